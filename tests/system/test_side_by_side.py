"""Runs that are solved side by side leave what one thread would."""
import json
import os
import shutil
import signal
import subprocess
import time
import unittest

import grids
import support

# The flow is (hot - 300)/1.3 W/m. The table ends at 410 K, so later points warn of it.
BAR = """
[parameters]
hot = 400
k = 1
[mesh]
file = "bar.msh"
[materials]
a = { conductivity = { table = [[200, 1], [410, 1]] }, density = 1, specific_heat = 1 }
b = { conductivity = "k", density = 1, specific_heat = 1 }
[boundaries]
left.temperature = "hot"
right.temperature = 300
[contacts]
joint = { between = ["a", "b"], resistance = 0.3 }
[derived]
G = "boundaries.left.heat_flow/(hot - 300)"
"""
HOT = list(range(301, 561, 4))
SWEEP = f"[sweep]\nhot = {HOT}\n"
TIME = "[time]\nend = 1\nstep = 0.1\ninitial = 300\n"

# Stands before Gmsh, waits a while for a second copy, and notes if one came.
COUNTING_GMSH = """#!/bin/sh
touch "{folder}/running-$$"
for i in $(seq {patience}); do
  [ "$(ls "{folder}" | grep -c running-)" = 1 ] || touch "{folder}/met"
  [ -e "{folder}/met" ] && break
  sleep 0.05
done
"{gmsh}" "$@"
rm "{folder}/running-$$"
"""


def contents(result):
    """All that a call has left, but for its times."""
    files = {name: (result.folder / name).read_bytes() for name in result.files()}
    summary = result.summary
    for run in summary["runs"]:
        del run["seconds"]
    return {**files, "summary.json": summary, "stderr": result.stderr}


class SideBySide(support.Case):
    maxDiff = 2000

    def setUp(self):
        super().setUp()
        mesh = grids.Mesh()
        mesh.box((8, 4), "triangle", region=lambda x, y: "a" if x < 0.5 else "b")
        self.write("bar.msh", mesh.text())

    def compare(self, case, *args, status=0):
        """Solves on one thread and on three, and returns the latter."""
        seen = []
        for threads in (1, 3):
            shutil.rmtree(self.folder / "out", ignore_errors=True)
            result = self.solve(case, "--threads", threads, *args, status=status)
            seen.append(contents(result))
        self.assertEqual(sorted(seen[0]), sorted(seen[1]))
        for name, content in seen[0].items():
            self.assertEqual(content, seen[1][name], name)
        return result

    def test_steady_points(self):
        result = self.compare(BAR + SWEEP, "--set", "sensitivity.parameters=['k']")
        self.assertEqual(result.stderr.count("is a table"), 1)
        self.assertIn("to 413 there", result.stderr)
        for run, hot in zip(result.summary["runs"], HOT, strict=True):
            self.assertClose(run["boundaries"]["left"]["heat_flow"], (hot - 300) / 1.3, rel=1e-5)
            self.assertClose(run["derived"]["G"], 1 / 1.3, rel=1e-5)

    def test_nonlinear_runs_that_are_compared(self):
        result = self.compare(
            BAR + "[runs]\nforward = {}\nreverse = { k = 2 }\n[rectification]\nboundary = 'left'\n"
            f"[sweep]\nhot = {HOT[:11]}\n", "--set", "materials.b.conductivity=k*T/300")
        self.assertEqual(len(result.summary["rectification"]), 11)

    def test_transients(self):
        result = self.compare(BAR + TIME + "[sweep]\nhot = [350, 420, 450]\n")
        self.assertIn("solution_002.pvd", result.files())

    def test_a_failure_leaves_the_runs_before_it_and_no_others(self):
        for more, values in (("", HOT[:20]), (TIME, HOT[:4])):
            bad = len(values) // 2 - 1
            result = self.compare(
                BAR + more + f"[sweep]\nhot = {values}\n", "--set",
                f"materials.b.conductivity=1 - 2*(hot == {values[bad]})*(x > 0.7)", status=2)
            self.assertEqual([run["point"] for run in result.summary["runs"]], list(range(bad)))
            self.assertEqual([name for name in result.files() if f"n_{bad + 1:03}" in name], [])

    def test_an_interrupt_keeps_the_steps_of_every_run(self):
        self.write("case.toml", BAR + "[time]\nend = 1e6\nstep = 1\ninitial = 300\n"
                   "[sweep]\nhot = [350, 400]\n")
        out = self.folder / "out"
        with subprocess.Popen(support.command("case.toml", "-o", out, "--threads", 2, "--set",
                                              "time.report=[1]"),
                              cwd=self.folder, stderr=subprocess.DEVNULL,
                              stdout=subprocess.DEVNULL) as process:
            while process.poll() is None and len(list(out.glob("solution_00?_001.vtu"))) < 2:
                time.sleep(0.01)
            process.send_signal(signal.SIGINT)
        self.assertEqual(process.returncode, -signal.SIGINT)
        runs = json.loads((out / "summary.json").read_bytes())["runs"]
        self.assertEqual([(run["point"], run["converged"]) for run in runs],
                         [(0, False), (1, False)])

    def gmsh_runs_meet(self, ending, patience):
        self.write("strips.geo", (support.GEO / "strips.geo").read_text() + ending)
        self.write("bin/gmsh", COUNTING_GMSH.format(folder=self.folder, patience=patience,
                                                    gmsh=shutil.which("gmsh"))).chmod(0o755)
        result = self.solve(support.WALL, "--threads", 2, "--set", "mesh.file=strips.geo", "--set",
                            "parameters.h=1", "--set", "mesh.numbers.h=h", "--set",
                            "sweep.h=[0.5, 0.25]",
                            env={"PATH": f"{self.folder}/bin:{os.environ['PATH']}",
                                 "XDG_CACHE_HOME": str(self.folder)})
        coarse, fine = result.summary["runs"]
        self.assertLess(coarse["nodes"], fine["nodes"])
        self.assertClose(fine["boundaries"]["left"]["heat_flow"], 50, rel=1e-6)
        return (self.folder / "met").exists()

    def test_points_are_meshed_side_by_side(self):
        self.assertTrue(self.gmsh_runs_meet("", patience=400))

    def test_a_script_that_writes_files_runs_alone(self):
        self.assertFalse(self.gmsh_runs_meet('Printf("%g", h) > "note.txt";\n', patience=2))


if __name__ == "__main__":
    unittest.main()
