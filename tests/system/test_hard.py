"""The default solver on hard cases, and on those with no steady state or several."""
import math
import os
import unittest

import grids
import hard
import support

ONLY_SOLVE = ("--set", "accuracy.estimate=false")
LUMP = """
    mesh.file = "box.msh"
    materials.body = {{ conductivity = 1e5, source = "{source}" }}
    boundaries.left = {{ {cooling} }}
    """
SWITCH = """
    mesh.file = "box.msh"
    parameters.hot = 400
    sweep.hot = [800, 600, 540, 500, 420]
    materials = { a.conductivity = 1000, b.conductivity = 1000 }
    contacts.switch = { between = ["a", "b"], conductance = "50 + 5000/(1 + exp((350 - T2)/3))" }
    boundaries.left.temperature = "hot"
    boundaries.right.convection = { h = 500, ambient = 300 }
    """
COOLED = "convection = { h = 1, ambient = 300 }"


class RandomHardCases(support.Case):
    def test_all_converge_within_their_range(self):
        """FEOSM_SEEDS=0:200 is the whole campaign."""
        seeds = os.environ.get("FEOSM_SEEDS", "3:9" if support.SANITIZED else "3:27")
        for seed in range(*map(int, seeds.split(":"))):
            with self.subTest(seed=seed):
                drawn = hard.draw(seed)
                self.write("box.msh", drawn.mesh)
                run = self.solve(drawn.case, *ONLY_SOLVE).run
                self.assertEqual(run["method"], "osm")
                for region in run["regions"].values():
                    self.assertGreater(region["T_min"], drawn.low - 0.01)
                    self.assertLess(region["T_max"], drawn.high + 0.01)


class PhysicalAnswers(support.Case):
    """A square that has one temperature, and loses 1 W/K to 300 K."""

    def solve_lump(self, source, *args, cooling=COOLED, **options):
        self.write("box.msh", grids.Mesh().box([4, 4], "triangle").text())
        return self.solve(LUMP.format(source=source, cooling=cooling), *args, **options)

    def test_of_three_steady_states_the_first_is_reached(self):
        """The net gain is a cubic with its roots 10, 20 and 200 K above the surroundings."""
        source = "(T - 300) - 1e-3*(T - 310)*(T - 320)*(T - 500)"
        for options in ((), ("--set", "solver.subdomains=3")):
            run = self.solve_lump(source, *options).run
            self.assertClose(run["regions"]["body"]["T_mean"], 310, delta=1e-3)

    def test_a_switch_closes_only_once_the_heat_through_it_does_so(self):
        """Two slabs in a row, against the first root of their balance from 300 K. Up to 548 K on
        the hot side the switch may also be closed, since its own heat then keeps it so."""
        mesh = grids.Mesh().box([4, 2], "triangle", lambda x, y: "ab"[x > 0.5])
        self.write("box.msh", mesh.text())
        runs = self.solve(SWITCH, *ONLY_SOLVE).summary["runs"]
        self.assertEqual(len(runs), 5)
        for run in runs:
            hot, T = run["parameters"]["hot"], 300
            while (hot - T) / (5e-4 + 1 / (50 + 5000 / (1 + math.exp((350 - T) / 3)))) > \
                    (T - 300) / 2.5e-3:
                T += 0.01
            self.assertClose(run["contacts"]["switch"]["T2_mean"], T, delta=0.011)

    def test_a_source_that_outgrows_the_cooling_runs_away(self):
        for source in ("10 + 1.5*(T - 300)", "5*exp((T - 300)/10)"):
            self.assertIn("runaway", self.solve_lump(source, status=3).stderr)

    def test_a_radiating_part_cannot_fall_below_absolute_zero(self):
        result = self.solve_lump("-1000", cooling="radiation = { emissivity = 1, ambient = 300 }",
                                 status=3)
        self.assertIn("absolute zero", result.stderr)

    def test_a_linear_case_below_zero_is_solved_with_a_warning(self):
        result = self.solve_lump("-1000")
        self.assertClose(result.run["regions"]["body"]["T_mean"], -700, delta=0.01)
        self.assertIn("below absolute zero", result.stderr)


if __name__ == "__main__":
    unittest.main()
