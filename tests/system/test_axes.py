"""Conductivities along a material's own axes."""
import math
import unittest

import grids
import support

CASE = """
    mesh = { file = "box.msh", order = 2 }
    accuracy.estimate = false
    solver.tolerance = 1e-9
    [materials.body]
    """


def tube(x, y, *z):
    """A quarter of a ring from r = 1 to 2 about (1, 2), with x outward."""
    return (1 + (1 + x) * math.cos(y * math.pi / 2), 2 + (1 + x) * math.sin(y * math.pi / 2), *z)


class Axes(support.Case):
    def flow(self, material, hot, cold, *args):
        run = self.solve(CASE + material + f"""
            [boundaries]
            {hot}.temperature = 301
            {cold}.temperature = 300""", *args).run
        return run["boundaries"][hot]["heat_flow"]

    def test_a_wound_tube_along_each_axis(self):
        """The tube lies along x."""
        def along_x(*x):
            u, v, w = tube(*x)
            return w, u, v

        self.write("box.msh", grids.Mesh().box([4, 8, 3], "hexahedron", place=along_x).text())
        wound = """conductivity = [1, 4, 2]
            axes.cylindrical = { origin = [7, 1, 2], direction = [-3, 0, 0] }"""
        self.assertClose(self.flow(wound, "left", "right"), math.pi / 2 / math.log(2), rel=2e-4)
        self.assertClose(self.flow(wound, "bottom", "top"), 8 * math.log(2) / math.pi, rel=2e-4)
        self.assertClose(self.flow(wound, "front", "back"), 2 * 3 * math.pi / 4, rel=2e-4)

    def test_rows_that_follow_the_position(self):
        self.write("box.msh", grids.Mesh().box([4, 8], "triangle", place=tube).text())
        for axes in ('[["x - 1", "y - 2"], ["2 - y", "x - 1"]]', "{ cylindrical.origin = [1, 2] }"):
            self.assertClose(self.flow(f"conductivity = [1, 4]\naxes = {axes}", "bottom", "top"),
                             8 * math.log(2) / math.pi, rel=2e-4)

    def test_about_the_axis_of_symmetry(self):
        self.write("box.msh", grids.Mesh().box([3, 3], "triangle").text())
        wound = "conductivity = [1, 4, 2]\naxes.cylindrical.direction = [0, 1, 0]"
        self.assertClose(self.flow(wound, "bottom", "top", "--set", "mesh.axisymmetric=true"),
                         2 * math.pi, rel=1e-9)

    def test_a_tilted_laminate_warms_evenly(self):
        """With u, v and w along the rows, u^2 + 2 v^2 + 3 w^2 + 2 (1 + 8 + 6) t solves it."""
        exact = "300 + ((x + 2*y + 2*z)^2 + 2*(2*x + y - 2*z)^2 + 3*(2*x - 2*y + z)^2)/9 + 30*t"
        self.write("box.msh", grids.Mesh().box([2, 2, 2], "tetrahedron").text())
        run = self.solve(f'time = {{ end = 1, step = 0.25, initial = "{exact}" }}'.replace(
            " + 30*t", "") + CASE + f"""conductivity = [1, 4, 2]
            axes = [[1, 2, 2], [2, 1, -2], [2, -2, 1]]
            density = 1
            specific_heat = 1
            exact = "{exact}"
            """ + grids.held(3, exact)).run
        self.assertLess(run["error"]["max"], 1e-7)

    def test_mistakes(self):
        self.write("box.msh", grids.Mesh().box([2, 2], "triangle").text())
        for axes, words, *args in (
                ("[[1, 0], [1, 1]]", "not perpendicular"),
                ("[[0, 0], [0, 1]]", "not perpendicular"),
                ('[[1, 0], ["x", 1]]', "not perpendicular directions at"),
                ("[[1, 0, 1], [0, 1, 0]]", "give three"), ("[1, 0]", "[x, y] or [x, y, z]"),
                ("{ cylindrical.direction = [0, 0, 0] }", "has no length"),
                ("{ spherical = {} }", "cylindrical"),
                ("{ cylindrical = {} }", "needs a direction", "--set", "mesh.axisymmetric=true")):
            result = self.solve(CASE + f"conductivity = [1, 4]\naxes = {axes}\n"
                                + grids.held(2, 300), *args, status=2)
            self.assertIn(words, result.stderr)
            self.assertIn("case.toml:7", result.stderr)


if __name__ == "__main__":
    unittest.main()
