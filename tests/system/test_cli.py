"""The command line: its arguments, what it prints, and its exit status."""
import os
import re
import unittest

import support
from support import WALL

NONLINEAR = ("--set", "materials.s1.conductivity=(T/300)^4")


class Arguments(support.Case):
    def test_help_and_version(self):
        self.assertIn("fe-osm CASE.toml", self.call("--help").stdout)
        self.assertRegex(self.call("--version").stdout, r"^fe-osm \d+\.\d+\.\d+\n$")

    def test_man_page_has_every_option(self):
        page = (support.ROOT / "docs/fe-osm.1").read_text().replace("\\-", "-")
        options = set(re.findall(r"--[a-z]+", self.call("--help").stdout))
        self.assertGreater(len(options), 5)
        self.assertEqual([option for option in options if option not in page], [])

    def test_misuse_says_what_to_type(self):
        self.write("case.toml", WALL)
        for args, words in [
                ((), "no case given"),
                (("inspect",), "no mesh given"),
                (("case.toml", "--thread-count"), 'unknown option "--thread-count"'),
                (("case.toml", "-o"), "-o needs a value"),
                (("case.toml", "-o", ""), "name of a folder"),
                (("case.toml", "--threads", "two"), "whole number"),
                (("case.toml", "--threads", "0"), "whole number"),
                (("case.toml", "--set", "Rc"), "KEY=VALUE"),
                (("case.toml", "parameters.Rc=1"), "--set parameters.Rc=1"),
                (("case.toml", "--json"), "belongs to inspect"),
                (("case.toml", "other.toml"), "one file at a time"),
                (("solve", "case.toml"), "fe-osm case.toml"),
                (("wall.msh",), "fe-osm init wall.msh"),
                (("inspect", "case.toml"), "fe-osm check case.toml"),
                (("absent.toml",), "absent.toml")]:
            with self.subTest(args):
                result = self.call(*args, status=2)
                self.assertIn(words, result.stderr)
                self.assertEqual(result.stdout, "")
        self.assertEqual(os.listdir(self.folder), ["case.toml"])

    def test_default_folder_is_under_the_working_directory(self):
        self.write("deep/wall.v2.toml", WALL)
        result = self.call("deep/wall.v2.toml", output="results/wall.v2")
        self.assertTrue(result.summary["converged"])
        self.assertIn("results/wall.v2/", result.stdout)

    def test_the_last_setting_wins(self):
        result = self.solve(WALL, "--set", "parameters.Rc=9", "--set=parameters.Rc=2.75",
                            "--set", "title=a=b")
        self.assertClose(result.run["boundaries"]["left"]["heat_flow"], 25, rel=1e-6)
        self.assertEqual(result.summary["title"], "a=b")

    def test_check_writes_nothing(self):
        self.write("case.toml", WALL)
        self.assertIn("j1", self.call("check", "case.toml").stdout)
        self.assertEqual(os.listdir(self.folder), ["case.toml"])


class Printing(support.Case):
    def row(self, text, name):
        """The numbers on the first line that begins with this name."""
        line = re.search(rf"^  {name} +(.*)$", text, re.MULTILINE)
        self.assertTrue(line, text)
        return [round(float(word), 3) for word in line[1].split()]

    def test_table_gives_flows_with_units_and_faces(self):
        text = self.solve(WALL + "[probes]\nmiddle = [0.5, 0.5]").stdout
        self.assertIn("Heat flow in (W/m)", text)
        self.assertIn("energy balance", text)
        self.assertEqual(self.row(text, "right"), [-50, 300])
        self.assertEqual(self.row(text, "j1"), [50, 350, 312.5, 37.5])
        self.assertEqual(self.row(text, "middle"), [375])

    def test_axisymmetric_flows_are_in_watts(self):
        text = self.solve(WALL, "--set", "mesh.axisymmetric=true", "--set", "mesh.numbers.x0=1",
                          "--set", "temperature_unit=C").stdout
        self.assertIn("Heat flow in (W) ", text)
        self.assertIn("Mean T (C)", text)

    def test_rectification_ratio(self):
        text = self.solve(WALL + '[runs.forward]\n[runs.reverse]\nhot = 200\nRc = 2.75\n'
                          '[rectification]\nboundary = "left"').stdout
        self.assertEqual(self.row(text[text.index("Rectification"):], "left"), [50, -25, 2])

    def test_a_long_sweep_prints_a_short_table(self):
        result = self.solve(WALL + f"[sweep]\nhot = {list(range(302, 402, 2))}",
                            "--set", "output.fields=false")
        self.assertEqual(self.row(result.stdout, "solution")[:3], [302, 1, -1])
        self.assertIn("... 26 more", result.stdout)
        self.assertEqual(len(result.rows()), 50)

    def test_quiet_prints_nothing(self):
        result = self.solve(WALL, "--quiet")
        self.assertEqual(result.stdout + result.stderr, "")

    def test_control_characters_do_not_reach_the_terminal(self):
        self.assertIn("a?[2Jb", self.solve('title = "a\\u001b[2Jb"' + WALL).stdout)

    def test_not_converged_exits_3_and_says_so_even_when_quiet(self):
        result = self.solve(WALL, *NONLINEAR, "--set", "solver.max_sweeps=1", "-q", status=3)
        self.assertIn("did not converge", result.stderr)
        self.assertFalse(result.summary["converged"])
        self.assertEqual(result.grid().field_data["converged"].tolist(), [0])

    def test_a_full_standard_output_is_a_failure(self):
        with open("/dev/full", "w") as full:
            result = self.call("init", support.GEO / "strips.geo", stdout=full, status=1)
        self.assertIn("standard output", result.stderr)

    def test_a_closed_pipe_loses_no_file(self):
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        self.assertTrue(self.solve(WALL, stdout=writer).summary["converged"])

    @support.needs_mpi
    def test_ranks_speak_with_one_voice(self):
        self.assertEqual(self.solve(WALL, ranks=2).stdout.count("Results are in"), 1)
        failed = self.solve(WALL, "--set", "solver.metod=osm", ranks=2, status=2)
        self.assertEqual(failed.stderr.count("error:"), 1)


if __name__ == "__main__":
    unittest.main()
