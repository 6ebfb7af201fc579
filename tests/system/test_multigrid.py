"""Multigrid on a mesh where a cycle misses some errors, and so seems to converge."""
import math
import random
import unittest

import numpy

import grids
import support

LAYERS = {"a": (1e-4, 400), "b": (1e-6, 1), "c": (3e-4, 20)}  # thickness and conductivity
FOIL = """
    mesh.file = "foil.msh"
    boundaries.left.temperature = 400
    boundaries.back.convection = {{ h = {h}, ambient = 300 }}
    solver.linear = "amg"
    mesh.order = 2
    accuracy.estimate = false
    output.fields = false
    """


class Foil(support.Case):
    def test_layers_of_cells_that_are_far_wider_than_thick(self):
        """A fin with mL = 1, whose mean rise is tanh(1) of that at its root."""
        rng, shifts = random.Random(1), {}
        heights = numpy.cumsum([0] + [thickness for thickness, _ in LAYERS.values()])

        def place(x, y, z):
            dx, dy = shifts.setdefault((x, y), [rng.uniform(-0.05, 0.05) for _ in "xy"])
            return (x + dx * x * (1 - x), y + dy * y * (1 - y),
                    float(numpy.interp(3 * z, range(4), heights)))

        mesh = grids.Mesh().box([5, 5, 27], "prism", lambda x, y, z: "abc"[int(3 * z)], place)
        self.write("foil.msh", mesh.text())
        case = FOIL.format(h=sum(thickness * kappa for thickness, kappa in LAYERS.values()))
        case += "".join(f"materials.{name}.conductivity = {kappa}\n    "
                        for name, (_, kappa) in LAYERS.items())
        exact = self.solve(case, "--set", "solver.linear=cholmod").run["regions"]["a"]
        self.assertClose(exact["T_mean"], 300 + 100 * math.tanh(1), delta=1e-3)
        for ranks in range(1, 2 + support.HAS_MPI):
            run = self.solve(case, ranks=ranks).run
            self.assertEqual(run["linear"], "amg")
            for key in "T_min", "T_mean":  # each solve is within its tolerance of 1e-6 K
                self.assertClose(run["regions"]["a"][key], exact[key], delta=2e-6)


if __name__ == "__main__":
    unittest.main()
