"""The files of a result, read back by other programs, and what is left after a failure."""
import json
import os
import resource
import signal
import subprocess
import time
import unittest
from xml.etree import ElementTree

import numpy as np

import support
from support import WALL

TRANSIENT = WALL + """
[probes]
middle = [0.5, 0.5]

[time]
end = 1
step = 0.125
initial = 300
output_every = 3
"""


def series(result, name):
    return [(float(entry.get("timestep")), entry.get("file"))
            for entry in ElementTree.parse(result.folder / name).iter("DataSet")]


def on_joint(grid):
    return np.abs(grid.points[:, 0] - 1) < 1e-12


class Fields(support.Case):
    def check_wall(self, grid):
        """Each cell's corners have the exact temperatures of that cell's own side."""
        corners = support.triangles(grid)
        x, left = grid.points[corners, 0], grid.cell_data["region"] == 1
        exact = np.where(left[:, None], 400 - 50 * x, 325 - 12.5 * x)
        np.testing.assert_allclose(grid.point_data["temperature"][corners], exact, atol=1e-5)
        np.testing.assert_allclose(grid.cell_data["heat_flux"] - [50, 0, 0], 0, atol=1e-4)
        np.testing.assert_allclose(grid.cell_data["conductivity"], np.where(left, 1, 4))
        self.assertClose(grid.measures.sum(), 2, rel=1e-12)

    def test_vtk_finds_the_jump(self):
        result = self.solve(WALL)
        self.assertEqual(result.files(), ["convergence.csv", "results.csv", "solution.vtu",
                                          "solution_contacts.vtu", "summary.json"])
        self.check_wall(result.grid())

    def test_points_are_doubled_on_resistive_contacts_alone(self):
        for Rc, doubled in ((0.75, 5), (0, 0)):
            grid = self.solve(WALL, "--set", f"parameters.Rc={Rc}",
                              "--set", "solver.subdomains=4").grid()
            self.assertEqual(len(grid.points) - len(np.unique(grid.points, axis=0)), doubled)
            self.assertEqual(on_joint(grid).sum(), 5 + doubled)
            self.assertGreater(len(set(grid.cell_data["subdomain"])), 2)

    def test_contact_file(self):
        grid = self.solve(WALL).grid("solution_contacts.vtu")
        self.assertTrue(on_joint(grid).all())
        self.assertClose(grid.measures.sum(), 1, rel=1e-12)
        for name, value in (("jump", 37.5), ("heat_flux", 50), ("resistance", 0.75)):
            np.testing.assert_allclose(grid.point_data[name], value, rtol=1e-6)
        # The optimum lies between the lowest and the highest frequency of the interface.
        self.assertTrue((np.pi < grid.point_data["p"]).all())
        self.assertTrue((grid.point_data["p"] < 4 * np.pi).all())

    def test_meshio_reads_what_vtk_reads(self):
        import meshio
        result = self.solve(WALL)
        for name, array in (("solution.vtu", "temperature"), ("solution_contacts.vtu", "jump")):
            mesh, grid = meshio.read(result.folder / name), result.grid(name)
            np.testing.assert_array_equal(mesh.points, grid.points)
            np.testing.assert_array_equal(mesh.point_data[array], grid.point_data[array])

    def test_no_fields(self):
        result = self.solve(WALL, "--set", "output.fields=false")
        self.assertEqual(result.files(), ["convergence.csv", "results.csv", "summary.json"])
        self.assertIsNone(result.run["field"])

    def test_a_field_replaces_that_of_earlier_ranks(self):
        self.write("out/solution.pvtu", "the field of an earlier study")
        self.assertNotIn("solution.pvtu", self.solve(WALL).files())

    @support.needs_mpi
    def test_ranks_write_pieces_of_one_field(self):
        self.write("out/solution.vtu", "the field of an earlier study")
        result = self.solve(WALL, ranks=3)
        self.assertEqual(result.run["field"], "solution.pvtu")
        self.assertNotIn("solution.vtu", result.files())
        self.check_wall(result.grid())
        self.assertClose(result.grid("solution_contacts.vtu").measures.sum(), 1, rel=1e-12)


class Series(support.Case):
    def test_sweep(self):
        result = self.solve(WALL + "[runs.a]\n[runs.b]\nRc = 2.75\n[sweep]\nhot = [500, 400]")
        self.assertEqual(series(result, "b.pvd"), [(0, "b_000.vtu"), (1, "b_001.vtu")])
        for run, row, flow in zip(result.summary["runs"], result.rows(), (100, 50, 50, 25)):
            self.assertClose(row["boundaries.left.heat_flow"], flow, rel=1e-6)
            self.assertEqual(float(row["boundaries.left.heat_flow"]),
                             run["boundaries"]["left"]["heat_flow"])
            self.assertEqual(result.grid(run["field"]).point_data["temperature"].max(),
                             float(row["parameters.hot"]))
        self.assertEqual(len(result.rows("convergence.csv")),
                         sum(run["sweeps"] for run in result.summary["runs"]))

    def check_transient(self, result, name, rows):
        frames = series(result, name)
        self.assertEqual([t for t, _ in frames], [0, 0.375, 0.75, 1])
        history = {float(row["time"]): row for row in rows}
        self.assertEqual([t for t in history if t > 0], [i / 8 for i in range(1, 9)])
        for t, file in frames[1:]:
            grid = result.grid(file)
            means = grid.point_data["temperature"][support.triangles(grid)].mean(axis=1)
            self.assertClose(means @ (grid.measures * (grid.cell_data["region"] == 2)),
                             float(history[t]["regions.s2.T_mean"]), rel=1e-12)
        return frames[-1][1], history[1]

    def test_transient(self):
        result = self.solve(TRANSIENT)
        file, row = self.check_transient(result, "solution.pvd", result.rows())
        self.assertEqual(result.run["field"], file)
        self.assertEqual(result.run["probes"]["middle"], float(row["probes.middle"]))
        self.assertEqual(series(result, "solution_contacts.pvd")[-1],
                         (1, result.run["contact_field"]))

    def test_each_point_of_a_transient_sweep_has_its_series(self):
        result = self.solve(TRANSIENT + "[sweep]\nhot = [400, 500]")
        for point in (0, 1):
            self.check_transient(result, f"solution_00{point}.pvd",
                                 [row for row in result.rows() if row["point"] == str(point)])

    @support.needs_mpi
    def test_transient_on_two_ranks(self):
        result = self.solve(TRANSIENT, ranks=2)
        file, _ = self.check_transient(result, "solution.pvd", result.rows())
        self.assertEqual(file, "solution_003.pvtu")


class Names(support.Case):
    def test_names_stay_text_and_files_stay_in_the_folder(self):
        names = ["../up", f"{self.folder}/absolute", "=1+1", 'a,"b"', "<x>&é", "A", "a",
                 "a_contacts"]
        runs = "".join(f"[runs.{json.dumps(name)}]\nRc = {i + 1}\n" for i, name in enumerate(names))
        result = self.solve(WALL + runs + "[sweep]\nhot = [400]\n[probes]\n'=p,q' = [0, 0]")
        self.assertEqual(sorted(os.listdir(self.folder)), ["case.toml", "out"])
        self.assertEqual([run["name"] for run in result.summary["runs"]], names)
        self.assertEqual([row["run"] for row in result.rows()],
                         [name.replace("=", "'=") for name in names])
        self.assertClose(result.rows()[0]["probes.=p,q"], 400, rel=1e-12)
        for i, run in enumerate(result.summary["runs"]):
            self.assertEqual(series(result, run["series"]), [(0, run["field"])])
            self.assertClose(result.grid(run["field"]).cell_data["heat_flux"][0, 0],
                             100 / (i + 2.25), rel=1e-5)
            self.assertClose(result.grid(run["contact_field"]).point_data["resistance"][0], i + 1,
                             rel=1e-12)


class NothingLost(support.Case):
    def check_whole(self, result):
        for name in result.files():
            self.assertRegex(name, r"^\w+\.(vtu|pvd|csv|json)$")
            if name.endswith(".vtu"):
                self.assertTrue((result.folder / name).read_bytes().endswith(b"</VTKFile>\n"))
            if name.endswith(".pvd"):
                self.assertLessEqual({file for _, file in series(result, name)},
                                     set(result.files()))

    def test_an_old_summary_never_passes_for_a_failed_case(self):
        old = self.solve(WALL).summary
        for case in (WALL + "[[", WALL + "[solvr]", WALL.replace("left.", "lift.")):
            result = self.solve(case, status=2)
            self.assertEqual((result.summary["converged"], result.summary["runs"]), (False, []))
            self.assertIn(result.summary["error"], result.stderr)
            self.assertEqual(json.loads((result.folder / "summary.previous.json").read_text()), old)
        self.assertNotIn("summary.previous.json", self.solve(WALL).files())

    def test_a_bad_case_makes_no_folder(self):
        self.assertFalse(self.solve(WALL.replace("left.", "lift."), status=2).folder.exists())

    def test_other_files_are_untouched(self):
        names = ["notes.txt", "mine.vtu", "solution_007.vtu", "summary.previous.json", "sub/a.csv"]
        paths = [self.write(f"out/{name}", name) for name in names]
        self.solve(WALL)
        self.solve(WALL + "[solvr]", status=2)
        self.solve(WALL, "--set", "output.fields=false")
        self.assertEqual([path.read_text() for path in paths], names)

    def test_a_link_in_the_folder_is_not_written_through(self):
        target = self.write("precious", "mine")
        (self.folder / "out").mkdir()
        (self.folder / "out/results.csv").symlink_to(target)
        self.assertEqual(len(self.solve(WALL).rows()), 1)
        self.assertEqual(target.read_text(), "mine")

    def test_a_folder_that_cannot_be_made(self):
        self.write("file", "mine")
        self.assertIn("file/out", self.solve(WALL, output="file/out", status=1).stderr)

    def test_a_full_disk_keeps_the_old_field_whole(self):
        fine = ("--set", "mesh.numbers.h=0.05")
        old = (self.solve(WALL, *fine).folder / "solution.vtu").read_bytes()
        limit = (len(old) // 2,) * 2
        result = self.solve(WALL, *fine, "--set", "parameters.hot=500", status=1,
                            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, limit))
        self.assertIn("cannot write out/solution.vtu", result.stderr)
        self.assertEqual((result.folder / "solution.vtu").read_bytes(), old)
        self.assertFalse(result.summary["converged"])
        self.check_whole(result)

    def test_finished_runs_survive_a_later_failure(self):
        result = self.solve(WALL + "[sweep]\nhot = [400, 500, 900]",
                            "--set", "materials.s1.conductivity=T < 800 ? 1 : -1", status=2)
        self.assertIn("2 of 3 runs had finished", result.stderr)
        self.assertFalse(result.summary["converged"])
        self.assertEqual([round(float(row["boundaries.left.heat_flow"])) for row in result.rows()],
                         [50, 100])
        self.assertEqual(len(result.summary["runs"]), 2)
        self.assertEqual(len(series(result, "solution.pvd")), 2)

    @support.needs_mpi
    def test_one_rank_that_cannot_write_ends_all(self):
        self.write("out/solution~rank1.vtu/mine", "a folder is in the way")
        result = self.solve(WALL, ranks=2, status=1)
        self.assertEqual(result.stderr.count("error: cannot write"), 1)
        self.assertNotIn("solution.pvtu", result.files())
        self.assertFalse(result.summary["converged"])

    def stop(self, number):
        """Sends a signal once the first run is stored, while the second has far to go."""
        self.write("case.toml", TRANSIENT.replace("end = 1", 'end = "end"')
                   + "[runs.short]\n[runs.long]\nend = 10000")
        command = support.command("case.toml", "-o", "out", "--set", "parameters.end=1",
                                  "--set", "mesh.numbers.h=0.02", "--set", "time.output_every=20",
                                  "--set", "boundaries.right.temperature=300 + 50*sin(t)")
        with subprocess.Popen(command, cwd=self.folder, stderr=subprocess.PIPE, text=True) as child:
            awaited = [self.folder / "out" / name for name in ("long_001.vtu", "summary.json")]
            while child.poll() is None and not all(path.exists() for path in awaited):
                time.sleep(0.01)
            child.send_signal(number)
            stderr = child.communicate(timeout=support.TIMEOUT)[1]
        self.assertEqual(child.returncode, -number, stderr)
        result = support.Result(subprocess.CompletedProcess(command, -number, "", stderr),
                                self.folder / "out")
        self.assertFalse(result.summary["converged"])
        self.assertEqual([run["name"] for run in result.summary["runs"] if run["converged"]],
                         ["short"])
        self.assertEqual([row for row in result.rows() if row["run"] == "short"][-1]["time"], "1")
        return result

    def test_interrupt(self):
        result = self.stop(signal.SIGINT)
        self.assertIn("interrupted", result.summary["error"])
        self.assertGreaterEqual(len(series(result, "long.pvd")), 2)
        self.check_whole(result)

    def test_kill(self):
        self.assertIn("not finished", self.stop(signal.SIGKILL).summary["error"])


if __name__ == "__main__":
    unittest.main()
