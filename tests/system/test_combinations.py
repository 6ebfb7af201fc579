"""Seeded random mixtures of all features, on two layers in series whose heat flow is known."""
import math
import os
import random
import unittest
from types import SimpleNamespace

from scipy.optimize import brentq

import grids
import support

INNER, JOINT, OUTER, WIDTH = 0.01, 0.02, 0.03, 0.004  # m; radii if axisymmetric
FEATURES = {"celsius": 0.5, "millimetres": 0.5, "quadratic": 0.3, "apart": 0.3, "where": 0.4,
            "nonlinear": 0.6, "transient": 0.25, "tolerance": 0.2, "sweep": 0.25, "ranks": 0.2,
            "sensitivity": 0.4, "fit": 0.25, "impedance": 0.25}
SOLVERS = ["{}", "{}", '{ method = "monolithic" }', "{ subdomains = 5 }",
           '{ linearization = "picard" }']


def exact_flow(c, Rc, rise=100):
    """The first layer has kappa = 10 (1 + slope (T - cold)), and the second has 2."""
    if c.kind == "axisymmetric":
        shapes = [math.log(b / a) / (2 * math.pi * WIDTH)
                  for a, b in ((INNER, JOINT), (JOINT, OUTER))]
        area = 2 * math.pi * JOINT * WIDTH
    else:
        area = WIDTH ** (2 if c.kind == "3D" else 1)
        shapes = [(JOINT - INNER) / area, (OUTER - JOINT) / area]

    def potential(T):
        return 10 * (T + c.slope * T ** 2 / 2)

    def excess(flow):
        return potential(rise) - potential(flow * (Rc / area + shapes[1] / 2)) - flow * shapes[0]

    return brentq(excess, 0, 2 * rise / shapes[1], xtol=1e-14)


def draw_mesh(c, rng):
    shape = rng.choice(["tetrahedron", "hexahedron"] if c.kind == "3D"
                       else ["triangle", "quadrangle"])
    across = [1, 1] if c.kind == "3D" else [2]

    def between(a, b):
        return lambda x, *rest: [v / c.scale for v in (a + (b - a) * x, *(WIDTH * r for r in rest))]

    if not c.apart:
        return grids.Mesh().box([8, *across], shape, grids.halves, between(INNER, OUTER))
    mesh = grids.Mesh().box([4, *across], shape, lambda *_: "a", between(INNER, JOINT))
    return mesh.box([3, *(n + 1 for n in across)], shape, lambda *_: "b", between(JOINT, OUTER),
                    prefix="b_")


def draw(seed):
    rng = random.Random(seed)
    c = SimpleNamespace(**{name: rng.random() < share for name, share in FEATURES.items()})
    c.kind = rng.choice(["plane", "axisymmetric", "3D"])
    c.scale, c.cold = 1e-3 if c.millimetres else 1, 20 if c.celsius else 300
    c.slope, c.Rc = 0.01 * c.nonlinear, 10 ** rng.uniform(-3.5, -2)
    c.ranks = rng.choice([2, 3]) if c.ranks and support.HAS_MPI else 1
    if c.transient and c.fit:  # thousands of steps, each of which waits for a core
        c.ranks = 1
    c.mesh = draw_mesh(c, rng).text()
    far = "far" if c.where else "b_right" if c.apart else "right"
    c.case = f"""
        temperature_unit = "{"C" if c.celsius else "K"}"
        parameters = {{ Rc = {c.Rc * (2 if c.fit else 1)!r}, rise = 100 }}
        solver = {rng.choice(SOLVERS)}
        derived.R = "rise/boundaries.left.heat_flow"
        {"accuracy.tolerance = 1e-3" if c.tolerance else ""}
        {"sweep.rise = [100, 50]" if c.sweep and not c.fit else ""}
        {'sensitivity.parameters = ["Rc"]' if c.sensitivity else ""}
        {'impedance.heated = ["b"]' if c.impedance else ""}
        {f"time = {{ end = 30, initial = {c.cold} }}" if c.transient else ""}
        [mesh]
        file = "box.msh"
        scale = {c.scale}
        order = {1 + c.quadratic}
        axisymmetric = {str(c.kind == "axisymmetric").lower()}
        [materials]
        a.conductivity = "10*(1 + {c.slope}*(T - {c.cold}))"
        b.conductivity = 2
        a.density = 100
        b.density = 100
        a.specific_heat = 100
        b.specific_heat = 100
        [contacts.joint]
        {'faces = ["right", "b_left"]' if c.apart else 'between = ["a", "b"]'}
        resistance = "Rc"
        [boundaries]
        left.temperature = "{c.cold} + rise"
        {far}.temperature = {c.cold}
        {f'far.where = "x > {OUTER - 1e-6}"' if c.where else ""}
        """
    if c.fit:
        c.case += f"""
            [fit]
            parameters.Rc = [1e-5, 1]
            data = [{{ result = "boundaries.left.heat_flow", value = {exact_flow(c, c.Rc)!r} }}]
            """
    return c


class Combinations(support.Case):
    def check_run(self, c, run):
        Rc, rise = run["parameters"]["Rc"], run["parameters"]["rise"]
        flow, errors = exact_flow(c, Rc, rise), run["estimated_error"]
        error = errors["boundaries"]["left"]["heat_flow"]
        self.assertClose(run["boundaries"]["left"]["heat_flow"], flow, delta=error, rel=1e-12)
        self.assertLess(error, (1e-3 if c.tolerance else 0.02) * flow)
        self.assertClose(run["derived"]["R"], rise / flow, delta=errors["derived"]["R"], rel=1e-12)
        if c.sensitivity:
            slope = (exact_flow(c, 1.001 * Rc, rise) - exact_flow(c, Rc / 1.001, rise)) / (
                Rc * (1.001 - 1 / 1.001))
            self.assertClose(run["sensitivity"]["Rc"]["boundaries"]["left"]["heat_flow"], slope,
                             rel=0.02)
        if c.impedance:  # heat made inside has two ways out, each shorter than the wall
            self.assertLess(0, run["impedance"]["b"]["b"]["steady"])
            self.assertLess(run["impedance"]["b"]["b"]["steady"], rise / flow / 4)

    def test_each_result_is_within_its_error_of_the_truth(self):
        """FEOSM_SEEDS=first:end tries others."""
        seeds = os.environ.get("FEOSM_SEEDS", "0:5" if support.SANITIZED else "0:16")
        for seed in range(*map(int, seeds.split(":"))):
            c = draw(seed)
            with self.subTest(seed=seed, on=[key for key in FEATURES if vars(c)[key] is True]):
                self.write("box.msh", c.mesh)
                summary = self.solve(c.case, ranks=c.ranks).summary
                for run in summary["runs"]:
                    self.check_run(c, run)
                if c.fit:
                    self.assertClose(summary["fit"]["parameters"]["Rc"]["value"], c.Rc, rel=0.1)


if __name__ == "__main__":
    unittest.main()
