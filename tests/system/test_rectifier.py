"""The showcase, against its exact solution."""
import math
import unittest

import numpy as np

import rings
import support

SHIPPED = support.ROOT / "cases" / "rectifier.toml"
MESHED = ("--set", f"mesh.file={support.GEO}/rectifier.geo")
FROZEN = ("--set", "solver.linearization=frozen")
EXACT = [rings.solve(700, 300, lambda *_: 9.28e-5), rings.solve(300, 700, lambda *_: 0.01552)]


def flows(result):
    return [run["boundaries"]["inner"]["heat_flow"] for run in result.summary["runs"]]


class Rectifier(support.Case):
    sweeps_alone = True

    def test_shipped_case_needs_no_gmsh(self):
        result = self.solve(SHIPPED, env={"PATH": ""})
        for flow, exact in zip(flows(result), EXACT):
            self.assertClose(flow, exact, rel=4e-4)
        self.assertClose(result.summary["rectification"][0]["ratio"], 8.85084, rel=1e-3)
        for run in result.summary["runs"]:
            self.assertClose(run["balance"], 0, delta=1e-7)

    def test_flows_converge_at_second_order(self):
        results = [self.solve(SHIPPED, *MESHED, *FROZEN, "--set", f"mesh.numbers.h={h}",
                              output=f"h{h}") for h in (0.01, 0.0025)]
        refinement = math.sqrt(results[1].run["cells"] / results[0].run["cells"])
        for coarse, fine, exact in zip(flows(results[0]), flows(results[1]), EXACT):
            order = math.log((coarse - exact) / (fine - exact)) / math.log(refinement)
            self.assertClose(order, 2, delta=0.25)

    def test_all_methods_solve_the_same_equations(self):
        picard = self.solve(SHIPPED, output="picard")
        for options in (FROZEN, ("--set", "solver.method=monolithic"),
                        (*FROZEN, "--set", "solver.method=monolithic"),
                        (*FROZEN, "--set", "solver.order=parallel"),
                        (*FROZEN, "--set", "solver.transmission=standard"),
                        (*FROZEN, "--set", "solver.parameter=asymptotic"),
                        (*FROZEN, "--set", "solver.acceleration=none"),
                        (*FROZEN, "--set", "solver.subdomains=7")):
            with self.subTest(options):
                other = self.solve(SHIPPED, *options)
                np.testing.assert_allclose(flows(other), flows(picard), rtol=1e-7)
                np.testing.assert_allclose(other.grid().point_data["temperature"],
                                           picard.grid().point_data["temperature"], rtol=1e-7)

    def test_frozen_factors_each_subdomain_once(self):
        for run in self.solve(SHIPPED, *FROZEN).summary["runs"]:
            self.assertEqual(run["subdomains"], 2)
            self.assertLessEqual(run["factorizations"], 2)
            self.assertLessEqual(run["sweeps"], 11)

    def test_vtk_finds_the_jump(self):
        grid = self.solve(SHIPPED).grid("reverse.vtu")
        on_joint = np.isclose(np.hypot(*grid.points[:, :2].T), 0.1)
        faces = np.sort(grid.point_data["temperature"][on_joint]).reshape(2, -1)
        np.testing.assert_allclose(faces[0], 303.74138, atol=0.1)
        np.testing.assert_allclose(faces[1], 637.00509, atol=0.5)
        self.assertEqual(len(np.unique(grid.points, axis=0)), len(grid.points) - faces.shape[1])

    def test_p_follows_the_local_temperature(self):
        result = self.solve(SHIPPED, *FROZEN, "--set", 'boundaries.inner.temperature="600+4000*x"')
        body, contact = result.grid("forward.vtu"), result.grid("forward_contacts.vtu")
        length = contact.measures.sum()
        k0, k1 = math.pi / length, math.pi * len(contact.measures) / length
        for point, p in zip(contact.points, contact.point_data["p"]):
            pair = body.point_data["temperature"][(body.points == point).all(axis=1)]
            a = 9.28e-5 / (1 / rings.copper(pair.max()) + 1 / rings.alumina(pair.min()))
            root = math.sqrt(k0 * k1 * (1 + a * k0) * (1 + a * k1))
            self.assertClose(p, (a * k0 * k1 + root) / (1 + a * (k0 + k1)), rel=1e-6)
        self.assertGreater(np.ptp(contact.point_data["p"]), 0.01 * contact.point_data["p"].min())

    def test_a_sweep_reuses_its_work(self):
        hot = list(range(600, 701, 10))
        runs = self.solve(SHIPPED, *FROZEN, "--set", f"sweep.hot={hot}").summary["runs"]
        self.assertEqual([(run["parameters"]["hot"], run["name"]) for run in runs],
                         [(T, name) for T in hot for name in ("forward", "reverse")])
        self.assertLess(sum(run["factorizations"] for run in runs), len(runs) / 2)
        self.assertLess(runs[-2]["sweeps"], runs[0]["sweeps"])
        np.testing.assert_allclose([run["boundaries"]["inner"]["heat_flow"] for run in runs[-2:]],
                                   flows(self.solve(SHIPPED)), rtol=1e-7)

    def test_factors_are_reported(self):
        """On the paper's two squares, where the theory of half spaces nearly holds."""
        run = self.solve(support.ROOT / "bench" / "paper" / "error-equation.toml", "--set",
                         "parameters.n=32", "--set", "solver.tolerance=1e-30").run
        self.assertClose(run["predicted_factor"], 0.018498810, rel=1e-6)
        self.assertClose(run["observed_factor"], 0.0185, rel=0.3)

    def test_a_large_standard_p_is_warned_of(self):
        result = self.solve(SHIPPED, "--set", "solver.transmission=standard", "--set",
                            "solver.parameter=3e4", "--set", "solver.acceleration=none", status=3)
        self.assertIn("2/Rc", result.stderr)
        self.assertFalse(result.summary["converged"])

    def test_random_starts_follow_their_seed(self):
        def changes(seed):
            result = self.solve(SHIPPED, "--set", "solver.start=random", "--set",
                                f"solver.seed={seed}")
            return [row["change"] for row in result.rows("convergence.csv")]
        self.assertEqual(changes(1), changes(1))
        self.assertNotEqual(changes(1), changes(2))


if __name__ == "__main__":
    unittest.main()
