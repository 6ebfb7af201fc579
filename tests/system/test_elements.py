"""Patch tests and manufactured solutions, for every element type."""
import math
import unittest

import grids
import support

SHAPES = {2: ["triangle", "quadrangle", "mixed"],
          3: ["tetrahedron", "hexahedron", "prism", "pyramid", "mixed"]}
EVERY_SHAPE = [(dimension, shape) for dimension, shapes in SHAPES.items() for shape in shapes]
MESH = '[mesh]\nfile = "box.msh"\n'


class Elements(support.Case):
    def solve_box(self, case, dimension, n, shape, **box):
        self.write("box.msh", grids.Mesh().box([n] * dimension, shape, **box).text())
        return self.solve(case, "--set", "solver.tolerance=1e-10")

    def assertSecondOrder(self, case, dimension, shape, **box):
        n = 16 if dimension == 2 else 8
        coarse, fine = (self.solve_box(case, dimension, count, shape, **box).run["error"]["L2"]
                        for count in (n, 2 * n))
        self.assertClose(math.log2(coarse / fine), 2, delta=0.12)

    def test_patch_with_a_jump(self):
        """A flux of 60 crosses Rc = 0.1 between conductivities 2 and 5."""
        a, b = "300 - 30*x + 7*y - 3*z", "285 - 6 - 12*(x - 0.5) + 7*y - 3*z"
        for dimension, shape in EVERY_SHAPE:
            with self.subTest(shape=shape, dimension=dimension):
                ends = f"""{MESH}
                    [materials]
                    a = {{ conductivity = 2, exact = "{a}" }}
                    b = {{ conductivity = 5, exact = "{b}" }}
                    [contacts.joint]
                    between = ["a", "b"]
                    resistance = 0.1
                    [boundaries]
                    left.temperature = "{a}"
                    right.temperature = "{b}"
                    bottom.heat_flux = "-7*(x < 0.5 ? 2 : 5)"
                    top.heat_flux = "7*(x < 0.5 ? 2 : 5)"
                    """
                if dimension == 3:
                    ends += ('front.heat_flux = "3*(x < 0.5 ? 2 : 5)"\n'
                             'back.heat_flux = "-3*(x < 0.5 ? 2 : 5)"\n')
                result = self.solve_box(ends, dimension, 6, shape, region=grids.halves,
                                        place=grids.wavy)
                self.assertLess(result.run["error"]["max"], 1e-9)
                self.assertClose(result.run["contacts"]["joint"]["heat_flow"], 60, rel=1e-10)
                grid = result.grid()
                self.assertGreater(grid.measures.min(), 0)
                self.assertClose(grid.measures.sum(), 1, rel=1e-3)
                self.assertClose(abs(grid.cell_data["heat_flux"][:, 0] - 60).max(), 0, delta=1e-4)

    def test_second_order_with_a_nonlinear_conductivity(self):
        """With kappa = 1 + T, the function T + T^2/2 = sin(2x) exp(y) cosh(z) + 1 has Laplacian
        -3 (2D) or -2 (3D) times its varying part."""
        varying = "sin(2*x)*exp(y)*cosh(z)"
        exact = f"sqrt(3 + 2*{varying}) - 1"
        for dimension, shape in EVERY_SHAPE:
            with self.subTest(shape=shape, dimension=dimension):
                self.assertSecondOrder(f"""{MESH}
                    [materials.body]
                    conductivity = "1 + T"
                    source = "{5 - dimension}*{varying}"
                    exact = "{exact}"
                    {grids.held(dimension, exact)}""", dimension, shape, place=grids.wavy)

    def test_second_order_about_an_axis(self):
        exact = "cos(x^2)*exp(y)"
        for shape in SHAPES[2]:
            with self.subTest(shape):
                self.assertSecondOrder(f"""{MESH}axisymmetric = true
                    [materials.body]
                    conductivity = 3
                    reaction = 2
                    source = "3*exp(y)*(4*sin(x^2) + 4*x^2*cos(x^2)) - {exact}"
                    exact = "{exact}"
                    [boundaries]
                    right.temperature = "{exact}"
                    top.temperature = "{exact}"
                    bottom.heat_flux = "-3*{exact}"
                    """, 2, shape)

    def test_second_order_across_a_contact(self):
        """The flux pi cos(pi y) through x = 1/2 makes a jump of Rc times that."""
        a = "cos(pi*y)*(cosh(pi*(x - 0.5)) - sinh(pi*(x - 0.5)))"
        b = "cos(pi*y)*((1 - 0.2*pi)*cosh(pi*(x - 0.5)) - sinh(pi*(x - 0.5))/4)"
        for dimension, shape in ((2, "triangle"), (3, "tetrahedron")):
            with self.subTest(shape):
                self.assertSecondOrder(f"""{MESH}
                    [materials]
                    a = {{ conductivity = 1, exact = "{a}" }}
                    b = {{ conductivity = 4, exact = "{b}" }}
                    [contacts]
                    joint = {{ between = ["a", "b"], resistance = 0.2 }}
                    [boundaries]
                    left.temperature = "{a}"
                    right.temperature = "{b}"
                    """, dimension, shape, region=grids.halves)

    def test_second_order_with_a_tensor_of_position_and_temperature(self):
        """T = x + y^2 has the flux -(2 + x + 2y, 1 + 2y(3 + T)), in two subdomains."""
        self.assertSecondOrder(f"""{MESH}
            [materials.body]
            conductivity = [["2 + x", 1], [1, "3 + T"]]
            source = "-(7 + 2*x + 6*y^2)"
            exact = "x + y^2"
            [solver]
            subdomains = 2
            {grids.held(2, "x + y^2")}""", 2, "triangle", place=grids.wavy)

    def test_a_plane_mesh_anywhere_in_space(self):
        result = self.solve_box(f"""{MESH}
            [materials]
            body.conductivity = [9, 2, 2]
            [boundaries]
            left.temperature = 310
            right.temperature = 300
            [probes]
            p = [5, 0.15, 0.8]
            """, 2, 4, "mixed", place=lambda u, v: (5, 0.6 * u - 0.8 * v + 0.4, 0.8 * u + 0.6 * v
                                                    + 0.3))
        self.assertClose(result.run["boundaries"]["left"]["heat_flow"], 20, rel=1e-10)
        self.assertClose(result.run["probes"]["p"], 307.5, rel=1e-10)


if __name__ == "__main__":
    unittest.main()
