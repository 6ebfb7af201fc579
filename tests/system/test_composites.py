"""The default solver on awkward composites."""
import math
import os
import random
import unittest

import numpy as np

import composites
import grids
import support

FIBRES = support.ROOT / "cases" / "fibres.toml"
ENDS = """
    [mesh]
    file = "box.msh"
    [boundaries]
    left.temperature = 400
    right.temperature = 300
    """
MONOLITHIC = ("--set", "solver.method=monolithic", "--set", "solver.tolerance=1e-8")


def split(count):
    return "--set", f"solver.subdomains={count}"


class Composites(support.Case):
    sweeps_alone = True

    def solve(self, case, *args, **options):
        return super().solve(case, "--set", "accuracy.estimate=false", *args, **options)

    def assertMatchesMonolithic(self, case, *variants):
        """To ten times the tolerance, with the energy balanced. Returns the reference."""
        reference = self.solve(case, *MONOLITHIC, output="reference")
        expected = reference.grid().point_data["temperature"]
        for options in variants:
            result = self.solve(case, *options)
            np.testing.assert_allclose(result.grid().point_data["temperature"], expected, rtol=0,
                                       atol=1e-5, err_msg=str(options))
            self.assertClose(result.run["balance"], 0, delta=1e-6)
            flow = reference.run["boundaries"]["left"]["heat_flow"]
            self.assertClose(result.run["boundaries"]["left"]["heat_flow"], flow, rel=1e-5)
            for name, contact in result.run["contacts"].items():
                self.assertClose(contact["heat_flow"], reference.run["contacts"][name]["heat_flow"],
                                 delta=1e-4 * abs(flow))
        return reference

    def test_random_composites(self):
        """FEOSM_SEEDS=first:end tries others."""
        seeds = os.environ.get("FEOSM_SEEDS", "0:8" if support.SANITIZED else "0:40")
        for seed in range(*map(int, seeds.split(":"))):
            with self.subTest(seed=seed):
                mesh, case = composites.draw(seed)
                self.write("box.msh", mesh)
                self.assertMatchesMonolithic(case, (), split(1),
                                             split(random.Random(seed).randint(6, 16)))

    def test_layers_in_series_at_every_scale(self):
        """Here the answer is known, even where Rc kappa / L reaches 1e16."""
        self.write("box.msh", grids.Mesh().box([12, 3], "triangle",
                                               lambda x, y: "abc"[int(3 * x)]).text())
        for length in (1e-9, 1e-3, 1e3):
            for Rc in (0, 1e-9, 1e-3, 1e3):
                for options in ((), split(1), split(6), MONOLITHIC):
                    with self.subTest(length=length, Rc=Rc, options=options):
                        result = self.solve(ENDS + f"""
                            [materials]
                            a.conductivity = 1e-2
                            b.conductivity = 1e4
                            c.conductivity = 30
                            [contacts]
                            ab = {{ between = ["a", "b"], resistance = {Rc} }}
                            bc = {{ between = ["b", "c"], resistance = {3 * Rc} }}
                            """, "--set", f"mesh.scale={length}", *options)
                        flow = 100 * length / (length / 3 * (1e2 + 1e-4 + 1 / 30) + 4 * Rc)
                        self.assertClose(result.run["boundaries"]["left"]["heat_flow"], flow,
                                         rel=1e-6)
                        self.assertClose(result.run["contacts"]["bc"]["heat_flow"], flow, rel=1e-5)

    def test_crack_inside_one_material(self):
        """A slit of half-length a across the gradient G opens by 2 G a at its middle."""
        self.write("box.msh", grids.Mesh().box(
            [80, 80], "triangle",
            place=lambda *x: [0.5 + 4 * (c - 0.5) ** 3 * 0.9 + 0.1 * (c - 0.5) for c in x],
            inner=lambda x, y: x == 0.5 and abs(y - 0.5) < 0.2 and "crack").text())
        case = ENDS + "[materials]\nbody.conductivity = 2\n[contacts]\ncrack.resistance = 1e6\n"
        result = self.assertMatchesMonolithic(case, (), split(5))
        half_length = result.run["contacts"]["crack"]["measure"] / 2
        jump = abs(result.grid("solution_contacts.vtu").point_data["jump"])
        self.assertClose(jump.max(), 2 * 100 * half_length, rel=0.05)
        self.assertEqual(np.count_nonzero(jump == 0), 2)

    def test_contact_that_ends_inside_a_perfect_joint(self):
        self.write("box.msh", grids.Mesh().box(
            [16, 16], "triangle", grids.halves,
            inner=lambda x, y: x == 0.5 and ("loose" if y < 0.5 else "welded")).text())
        result = self.assertMatchesMonolithic(ENDS + """
            [materials]
            a.conductivity = "1 + T/100"
            b.conductivity = 40
            [contacts]
            loose.resistance = 0.1
            welded.resistance = 0
            """, (), split(1), split(6))
        self.assertEqual(result.run["unknowns"], 17 * 17 + 8)
        self.assertClose(sum(contact["heat_flow"] for contact in result.run["contacts"].values()),
                         result.run["boundaries"]["left"]["heat_flow"], rel=1e-8)

    def test_bodies_that_share_one_node(self):
        self.write("box.msh", grids.Mesh().box(
            [8, 8], "quadrangle",
            lambda x, y: grids.halves(x) if (x < 0.5) == (y < 0.5) else None).text())
        case = ENDS + "[materials]\na.conductivity = 1\nb.conductivity = 3\n"
        result = self.assertMatchesMonolithic(case, (), split(1), split(4))
        self.assertGreater(result.run["boundaries"]["left"]["heat_flow"], 1)

    def test_steep_laws(self):
        """One material carries the difference of its integral of kappa dT."""
        self.sweeps_alone = False
        self.write("box.msh", grids.Mesh().box([400, 2], "triangle", grids.halves).text())
        for law, flow in (("exp((T - 300)/20)", 20 * math.expm1(5)),
                          ("exp((300 - T)/20)", -20 * math.expm1(-5)),
                          ("1 + 49*(1 + tanh((T - 350)/3))", 5000),
                          ("0.01 + (400 - T)/100", 51)):
            case = ENDS + f'[materials]\na.conductivity = "{law}"\nb.conductivity = "{law}"\n'
            for options in ((), split(8), ("--set", "solver.method=monolithic"),
                            ("--set", "solver.linearization=picard")):
                with self.subTest(law=law, options=options):
                    run = self.solve(case, *options).run
                    self.assertClose(run["boundaries"]["left"]["heat_flow"], flow, rel=5e-3)

    def test_no_steady_state_exits_with_3(self):
        """Frank-Kamenetskii's slab has none past a source of 3.51 exp(T)."""
        self.sweeps_alone = False
        self.write("box.msh", grids.Mesh().box([40, 2], "quadrangle").text())
        case = """
            parameters.strength = 3
            mesh.file = "box.msh"
            materials.body = { conductivity = 1, source = "strength*exp(T - 300)" }
            boundaries = { left.temperature = 300, right.temperature = 300 }
            """
        self.assertClose(self.solve(case).run["regions"]["body"]["T_max"], 300.6401, delta=2e-3)
        result = self.solve(case, "--set", "parameters.strength=4", status=3)
        self.assertIn("steady state", result.stderr)
        self.assertFalse(result.summary["converged"])
        self.assertFalse(result.run["converged"])

    def test_sweeps_that_crawl_have_not_converged(self):
        """Plain sweeps hardly move the middle layer, which is 25 K from where it belongs."""
        self.write("box.msh", grids.Mesh().box([12, 3], "triangle",
                                               lambda x, y: "abc"[int(3 * x)]).text())
        result = self.solve(ENDS + """
            [materials]
            a.conductivity = 1e4
            b.conductivity = 1e4
            c.conductivity = 1e4
            [contacts]
            ab = { between = ["a", "b"], resistance = 1e6 }
            bc = { between = ["b", "c"], resistance = 3e6 }
            [solver]
            acceleration = "none"
            subdomains = 12
            """, "--set", "mesh.scale=1e-4", status=3)
        self.assertIn("acceleration", result.stderr)

    def test_hundred_floating_fibres(self):
        for run in self.solve(FIBRES, "--set", "parameters.hot=600", "--set", "sweep.Rc=[1e-6]",
                              "--set", "mesh.numbers.h=0.01").summary["runs"]:
            self.assertLessEqual(run["sweeps"], 60)
            self.assertClose(run["balance"], 0, delta=1e-7)

    def test_sweeps_hardly_grow_with_the_subdomains(self):
        def solve(count, threads=2):
            return self.solve(support.WALL, "--set", "mesh.numbers.h=0.012", *split(count),
                              "--threads", threads).run

        few, many = solve(4), solve(64)
        self.assertEqual((few["subdomains"], many["subdomains"]), (4, 64))
        self.assertLessEqual(many["sweeps"], 2 * few["sweeps"])
        self.assertClose(many["boundaries"]["left"]["heat_flow"], 50, rel=1e-7)
        for count, run in ((4, few), (64, many)):
            self.assertEqual({**solve(count, threads=1), "seconds": 0}, {**run, "seconds": 0})


if __name__ == "__main__":
    unittest.main()
