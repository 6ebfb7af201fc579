"""Transients."""
import math
import unittest
from xml.etree import ElementTree

from scipy.optimize import brentq
from scipy.special import erf

import grids
import support

# Two halves at one temperature each, since they conduct so well. Their difference decays as
# exp(-3t): the conductance is 1, and the capacities are 1/2 and 1.
LUMPS = """
    [mesh]
    file = "box.msh"
    [materials]
    a = { conductivity = 1e9, density = 1, specific_heat = 1, power = "3*cos(t)" }
    b = { conductivity = 1e9, density = 4, specific_heat = 0.5, power = "6*cos(t)" }
    [contacts]
    joint = { between = ["a", "b"], resistance = 1 }
    [time]
    end = 1
    step = 0.1
    initial = 300
    """


class Time(support.Case):
    def setUp(self):
        super().setUp()
        self.write("box.msh", grids.Mesh().box([4, 2], "triangle", grids.halves).text())

    def test_orders(self):
        """With 3 W more in one half, the difference is 2 (1 - exp(-3t))."""
        def error(scheme, step):
            run = self.solve(LUMPS, "--set", 'materials.a.power="3*cos(t) + 3"', "--set",
                             f"time.scheme={scheme}", "--set", f"time.step={step}", "--set",
                             "output.fields=false", "--set", "solver.tolerance=1e-9").run
            mean = 300 + 6 * math.sin(1) + 2
            return run["regions"]["a"]["T_mean"] - mean - 4 / 3 * (1 - math.exp(-3))

        for scheme, steps, order in (("bdf2", (0.02, 0.01), 2), ("euler", (0.02, 0.01), 1),
                                     ("bdf2", (0.03, 0.015), 2)):  # these end in a shorter step
            with self.subTest(scheme=scheme, steps=steps):
                errors = [error(scheme, step) for step in steps]
                self.assertClose(math.log2(errors[0] / errors[1]), order, delta=0.1)

    def test_factors_are_reused(self):
        run = self.solve(LUMPS, "--set", "time.step=0.01", "--set", "output.fields=false").run
        self.assertLessEqual(run["factorizations"], 2 * run["subdomains"])

    def test_series_and_histories(self):
        result = self.solve(LUMPS + "output_every = 4\n[probes]\np = [0.2, 0.2]\n")
        frames = ElementTree.parse(result.folder / "solution.pvd").findall(".//DataSet")
        self.assertEqual([round(float(frame.get("timestep")), 9) for frame in frames],
                         [0, 0.4, 0.8, 1])
        self.assertEqual(set(result.grid(frames[0].get("file")).point_data["temperature"]), {300})
        rows = result.rows()
        self.assertEqual(len(rows), 10)
        for row in rows:
            self.assertClose(row["probes.p"], 300 + 6 * math.sin(float(row["time"])), delta=0.05)
            self.assertClose(row["balance"], 0, delta=1e-7)

    def test_a_step_across_a_latent_heat_conserves_energy(self):
        """1000 J warm a unit mass by 100 K, once a peak of 900 J is passed."""
        for scheme in ("euler", "bdf2"):
            run = self.solve(f"""
                mesh.file = "box.msh"
                time = {{ end = 10, step = 2.5, initial = 300, scheme = "{scheme}" }}
                boundaries.left.heat_flux = 100
                """ + "".join(f"""
                [materials.{name}]
                conductivity = 1e9
                density = 1
                specific_heat.table = [[250, 1], [349, 1], [350, 901], [351, 1], [450, 1]]
                """ for name in "ab")).run
            self.assertClose(run["regions"]["b"]["T_mean"], 400, delta=1e-4)

    def test_a_melting_front_follows_neumanns_solution(self):
        self.write("box.msh", grids.Mesh().box([200, 1], "quadrangle").text())
        run = self.solve("""
            temperature_unit = "C"
            mesh.file = "box.msh"
            time = { end = 0.2, step = 0.002, initial = -0.1 }
            boundaries.left.temperature = 10
            output.fields = false
            [materials.body]
            conductivity = 1
            density = 1
            specific_heat.table = [[-1, 1], [-0.1, 1], [0, 101], [0.1, 1], [11, 1]]
            """).run
        root = brentq(lambda s: s * math.exp(s * s) * erf(s) * math.sqrt(math.pi) - 1, 0.1, 2)
        self.assertClose(run["boundaries"]["left"]["heat_flow"],
                         10 / (erf(root) * math.sqrt(math.pi * 0.2)), rel=0.01)

    def test_steps_too_short_for_the_mesh(self):
        """Islands that conduct well, in a material that heat hardly enters within a step."""
        self.write("box.msh", grids.Mesh().box(
            [20, 20], "triangle", lambda x, y: "ab"[int(5 * x) % 2 * int(5 * y) % 2]).text())
        case = """
            mesh.file = "box.msh"
            time = { end = 0.03, step = 0.01, initial = "300 + 200*x^2" }
            [materials]
            a = { conductivity = 0.01, density = 2000, specific_heat = "500 + T" }
            b = { conductivity = 1e4, density = 1, specific_heat = 500 }
            """
        whole, apart = (self.solve(case, "--set", option).run
                        for option in ("solver.method=monolithic", "solver.subdomains=2"))
        self.assertLessEqual(apart["sweeps"], 30)
        self.assertClose(apart["regions"]["b"]["T_max"], whole["regions"]["b"]["T_max"], delta=1e-5)

    def test_long_after_equilibrium(self):
        result = self.solve(support.WALL + "[time]\nend = 400\nstep = 4\ninitial = 250\n", "--set",
                            "parameters.hot=300", "--set", "output.fields=false")
        self.assertClose(result.run["regions"]["s1"]["T_min"], 300, delta=1e-6)
        self.assertNotIn("warning", result.stderr)


if __name__ == "__main__":
    unittest.main()
