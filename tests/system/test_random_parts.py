"""Seeded random cases that mix sheets, gaps, axes and heat in joints and at points with all else.

FEOSM_SEEDS=first:end tries others.
"""
import os
import random
import unittest

import grids
import support
import test_operator
from test_operator import draw_law, draw_material, draw_paths

AXES = ['{ cylindrical = { origin = ["a/9", 0.2, 0], direction = %s } }',
        '[["cos(a*x)", "sin(a*x)"], ["-sin(a*x)", "cos(a*x)"]]', '[[1, "b"], ["-b", 1]]']


def seeds(count):
    return range(*map(int, os.environ.get("FEOSM_SEEDS", f"0:{count}").split(":")))


def draw_mesh(rng, dimension, gap):
    """Three blocks that meet at a junction, and one across a gap that widens."""
    shapes = ["triangle", "mixed"] if dimension == 2 else ["tetrahedron", "mixed"]
    mesh = grids.Mesh().box([4, 4, 1][:dimension], rng.choice(shapes),
                            lambda x, y, *_: "a" if x < 0.5 else "b" if y < 0.5 else "c",
                            lambda *x: [0.5 + c for c in grids.wavy(*x)],
                            lambda x, y, *_: "trace" if y == 0.25 and x < 0.25 else None)
    mesh.box([2, 3, 1][:dimension], rng.choice(shapes), lambda *_: "d",
             lambda x, y, *z: [1.5 + x / 2 + gap * (1 + y), 0.5 + y, *(0.5 + c for c in z)],
             prefix="d_")
    places = [[rng.uniform(0.5, 1.5) for _ in range(dimension)] for _ in range(dimension - 1)]
    return mesh.mark("spot", *places[:rng.randint(1, 2)]).text()


def draw(seed, gentle=False):
    """If `gentle`, no load grows with T, so that there is just one solution."""
    rng = random.Random(seed)
    dimension, transient = rng.choice([2, 2, 3]), rng.random() < 0.4
    gap = rng.choice([0, 0.05])
    variables = ["T", "x", "t"] if transient else ["T", "x"]
    loads = variables[gentle:]

    def maybe(text):
        return text + "\n" if rng.random() < 0.5 else ""

    def material():
        text = draw_material(rng, dimension, loads if gentle else variables) + "\n"
        if gentle:
            text = "".join(line for line in text.splitlines(True) if "reaction" not in line)
            text = text.replace('conductivity = "', 'conductivity = "(T/350)*')
        axes = rng.choice(AXES).replace("%s", "[0, 0, 1]" if dimension == 2 else '[1, "b", 2]')
        return text + (maybe(f"axes = {axes}") if "conductivity = [" in text else "")

    def contact(name, sides):
        paths = draw_paths(rng, variables)
        if gentle:
            paths = rng.choice(["resistance = 0", 'resistance = "1e-4*a"', 'conductance = "30*b"',
                                "conductance = 9\nradiation.emissivity = 0.9"])
        if "reach" in sides and "gas" not in paths:
            paths += '\ngas = { conductivity = "a", gap = "b*distance" }'
        return f"[contacts.{name}]\n{sides}\n{paths}\n" + \
            maybe(f"source = {draw_law(rng, 50, loads)}")

    def sheet(name, place=""):
        return f"[sheets.{name}]\n{place}\nthickness = {draw_law(rng, 0.01, ['x'])}\n{material()}"

    case = f"""
        temperature_unit = "{rng.choice("KC")}"
        parameters = {{ a = 1.1, b = "a^3/2" }}
        solver.tolerance = 1e-8
        {"time = { end = 0.3, step = 0.1, initial = 350 }" if transient else ""}
        [mesh]
        file = "box.msh"
        order = {rng.choice([1, 1, 2])}
        axisymmetric = {str(dimension == 2 and rng.random() < 0.5).lower()}
        [boundaries]
        left.temperature = "330 + 10*a^2*y"
        top.convection = {{ h = {draw_law(rng, 5, loads)}, ambient = "300 + 9*b" }}
        d_right.radiation = {{ emissivity = 0.5, ambient = "320*a" }}
        {maybe(f"spot.heat_flow = {draw_law(rng, 10, [v for v in loads if v != 'x'])}")}
        """ + "".join(f"[materials.{name}]\n{material()}" for name in "abcd")
    case += contact("apart", 'faces = ["right", "d_left"]' + ("\nreach = 0.2" if gap else ""))
    case += maybe(contact("ac", 'between = ["a", "c"]'))
    case += maybe(sheet("top") + maybe(contact("top", "")))
    case += maybe(sheet("right") + maybe(contact("rb", 'between = ["right", "b"]')))
    case += maybe(sheet("trace") + maybe(contact("ta", 'between = ["a", "trace"]')))
    case += maybe(sheet("foil", 'between = ["b", "c"]')
                  + maybe(contact("fb", 'between = ["b", "foil"]'))
                  + maybe(contact("fc", 'between = ["foil", "c"]')))
    return draw_mesh(rng, dimension, gap), case


class Derivatives(test_operator.Taylor):
    def test_remainders_are_of_second_order(self):
        for seed in seeds(4 if support.SANITIZED else 16):
            with self.subTest(seed=seed):
                self.check(*draw(seed))


class Solutions(support.Case):
    def solve_drawn(self, seed, *settings, **options):
        mesh, case = draw(seed, gentle=True)
        self.write("box.msh", mesh)
        args = [word for setting in settings for word in ("--set", setting)]
        return self.solve(case, *args, **options).run

    def assertAlike(self, run, other):
        for name, region in run["regions"].items():
            self.assertClose(other["regions"][name]["T_mean"], region["T_mean"], delta=1e-5)
        for name, contact in run["contacts"].items():
            self.assertClose(other["contacts"][name]["heat_flow"], contact["heat_flow"],
                             rel=1e-4, delta=1e-2)

    def test_heat_is_conserved_however_it_is_solved(self):
        for seed in seeds(3 if support.SANITIZED else 10):
            with self.subTest(seed=seed):
                run = self.solve_drawn(seed)
                self.assertLess(abs(run["balance"]), 1e-6)
                self.assertGreater(run["estimated_error"]["boundaries"]["left"]["heat_flow"], 0)
                if run["transient"]:
                    energy = run["energy"]
                    gains = [*energy["boundaries"].values(),
                             *(r["source"] - r["stored"] for r in energy["regions"].values())]
                    self.assertClose(sum(gains), 0, delta=1e-6 * max(map(abs, gains)))
                other = ("solver.subdomains=6", "solver.method=monolithic")[seed % 3 == 0]
                self.assertAlike(run, self.solve_drawn(seed, "accuracy.estimate=false", other))

    def test_sensitivities_are_the_slopes(self):
        for seed in seeds(3):
            with self.subTest(seed=seed):
                run, low, high = (self.solve_drawn(seed, "accuracy.estimate=false", setting)
                                  for setting in ('sensitivity.parameters=["a"]',
                                                  "parameters.a=1.099", "parameters.a=1.101"))
                for name, slopes in run["sensitivity"]["a"]["regions"].items():
                    rise = high["regions"][name]["T_mean"] - low["regions"][name]["T_mean"]
                    self.assertClose(slopes["T_mean"], rise / 0.002, rel=1e-3, delta=1e-3)

    @support.needs_mpi
    def test_on_ranks(self):
        for seed in seeds(2):
            with self.subTest(seed=seed):
                self.assertAlike(self.solve_drawn(seed, "accuracy.estimate=false"),
                                 self.solve_drawn(seed, "accuracy.estimate=false", ranks=2))


if __name__ == "__main__":
    unittest.main()
