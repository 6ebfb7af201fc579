"""Multigrid, and several MPI ranks, give the answers of Cholesky on one."""
import unittest

import numpy as np

import composites
import support

CASES = support.ROOT / "cases"


def numbers(result):
    """The flows and mean temperatures of every run."""
    return [group[key] for run in result.summary["runs"]
            for kind, key in (("boundaries", "heat_flow"), ("contacts", "heat_flow"),
                              ("regions", "T_mean")) for group in run[kind].values()]


@support.needs_mpi
class Ranks(support.Case):
    sweeps_alone = True

    def assertSameOn(self, counts, case, *options):
        alone = self.solve(case, *options, "--set", "solver.linear=cholmod", output="alone")
        for count in counts:
            with self.subTest(ranks=count):
                result = self.solve(case, *options, "--set", "solver.linear=amg", ranks=count,
                                    output=f"ranks{count}")
                self.assertEqual(result.run["linear"], "amg")
                flow = max(abs(b["heat_flow"]) for b in alone.run["boundaries"].values())
                np.testing.assert_allclose(numbers(result), numbers(alone), rtol=1e-6,
                                           atol=1e-6 * flow)
        return alone, result

    def test_rectifier(self):
        alone, spread = self.assertSameOn((1, 2, 4), CASES / "rectifier.toml", "--set",
                                          "solver.linearization=frozen")
        self.assertEqual(spread.run["field"], "forward.pvtu")
        self.assertEqual(spread.stdout.count("forward"), alone.stdout.count("forward"))
        whole, pieces = alone.grid(), spread.grid()
        self.assertEqual(len(pieces.measures), len(whole.measures))
        self.assertClose(pieces.measures @ pieces.cell_data["conductivity"],
                         whole.measures @ whole.cell_data["conductivity"], rel=1e-6)

    def test_ranks_that_hold_whole_subdomains_sweep_as_one_process_does(self):
        split = ("--set", "solver.linearization=frozen", "--set", "solver.subdomains=6")
        for options in ((), split):
            alone = self.solve(CASES / "rectifier.toml", *options, output="alone")
            shared = self.solve(CASES / "rectifier.toml", *options, ranks=2)
            np.testing.assert_allclose(numbers(shared), numbers(alone), rtol=1e-7)
            self.assertEqual(shared.run["linear"], alone.run["linear"])
            self.assertLessEqual(shared.run["sweeps"], alone.run["sweeps"] + 1)

    def test_floating_bodies_in_3d(self):
        self.assertSameOn((1, 2), CASES / "chip.toml")

    def test_transient(self):
        self.assertSameOn((2,), CASES / "transient.toml", "--set", "time.end=20")

    def test_responding_contact(self):
        self.assertSameOn((2,), CASES / "rectifier-gap.toml", "--set", "sweep.gap=[2e-4]", "--set",
                          "sweep.hot=[420]")

    def test_random_composites(self):
        for seed in range(2 if support.SANITIZED else 5):
            mesh, case = composites.draw(seed)
            self.write("box.msh", mesh)
            self.assertSameOn((3,), case)

    def test_more_ranks_than_cells(self):
        self.assertSameOn((5,), support.WALL, "--set", "mesh.numbers.h=2")

    def test_an_error_on_one_rank_ends_all_with_one_message(self):
        result = self.solve(support.WALL, "--set", "mesh.numbers.h=0.05", "--set",
                            'materials.s1.conductivity="abs(x - 0.9) + abs(y - 0.1) - 0.05"',
                            ranks=4, status=2)
        self.assertEqual(result.stderr.count("materials.s1.conductivity"), 1)


if __name__ == "__main__":
    unittest.main()
