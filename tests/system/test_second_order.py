"""Quadratic cells: patch tests, third order on curved contacts, and files of higher order."""
import math
import re
import subprocess
import unittest

import grids
import support

EVERY_SHAPE = [(2, "mixed"), (3, "tetrahedron"), (3, "mixed")]
MESH = '[mesh]\nfile = "box.msh"\norder = 2\n[accuracy]\nestimate = false\n'

DISC = """SetFactory("OpenCASCADE");
    Circle(1) = {0, 0, 0, 1}; Circle(2) = {0, 0, 0, %g};
    Curve Loop(1) = {2}; Curve Loop(2) = {1}; Plane Surface(1) = {1, 2};
    Physical Surface("a") = {1}; Physical Curve("inner") = {1}; Physical Curve("outer") = {2};
    Transfinite Curve{1} = %d; Transfinite Curve{2} = %d;
    """
RING = """[materials]\na.conductivity = 1
    [boundaries]\ninner.temperature = 301\nouter.temperature = 300
    [accuracy]\nestimate = false\n[mesh]\norder = 2\n"""


def ring(u, v, *w):
    return ((1 + u) * math.cos(v), (1 + u) * math.sin(v), *[c / 2 for c in w])


class SecondOrder(support.Case):
    def solve_box(self, case, dimension, n, shape, **box):
        self.write("box.msh", grids.Mesh().box([n] * dimension, shape, **box).text())
        return self.solve(MESH + case, "--set", "solver.tolerance=1e-11").run

    def test_a_parabola_is_exact_on_distorted_cells(self):
        exact = "300 + x^2 - 2*x*y + 3*y^2 + z^2 + y*z"
        for dimension, shape in EVERY_SHAPE:
            with self.subTest(shape=shape, dimension=dimension):
                run = self.solve_box(f"""
                    [materials]
                    body = {{ conductivity = 2, source = {-8 - 4 * dimension}, exact = "{exact}" }}
                    {grids.held(dimension, exact)}""", dimension, 3, shape, place=grids.wavy)
                self.assertLess(run["error"]["max"], 1e-9)

    def test_third_order_with_a_curved_contact_and_a_nonlinear_conductivity(self):
        """Inside r = 3/2, kappa = 1 + T, and T + T^2/2 = x + 1 - sin(z) is harmonic but for the
        source. Outside, kappa = 2 and T is made to take that flux, x/r, after a jump of Rc times
        it. The circles are recovered from the corners of the cells."""
        r = "sqrt(x^2 + y^2)"
        on = "sqrt(3 + 3*c - 2*sin(z))"  # 1 + T on the contact, with c = x/r
        inside = "sqrt(3 + 2*x - 2*sin(z)) - 1"
        outside = f"{on} - 1 + 0.3*c + ({r} - 1.5)*c/2"
        by_angle = (f"(-c*(1.5/{on} + 0.3 + ({r} - 1.5)/2) - (1 - c^2)*2.25/{on}^3)/(x^2 + y^2)")
        source = f"-2*(c/(2*{r}) + {by_angle} + sin(z)/{on} - cos(z)^2/{on}^3*ALONG)"
        for dimension, shape, n in ((2, "triangle", 8), (2, "quadrangle", 8), (3, "tetrahedron", 4),
                                    (3, "mixed", 4)):
            def formula(text):
                return re.sub(r"\bc\b", f"(x/{r})", text).replace("ALONG", str(dimension - 2))

            either = formula(f"{r} < 1.5 ? {inside} : {outside}")
            sides = "".join(f'{name}.heat_flux = "{formula(flux)}"\n' for name, flux in [
                ("top", f"{r} < 1.5 ? -sin(1) : -2*sin(1)*(1.5/{on} + 0.3 + ({r} - 1.5)/2)/{r}"),
                ("front", f"{r} < 1.5 ? 1 : 2/{on}"),
                ("back", f"-cos(z)*({r} < 1.5 ? 1 : 2/{on})")][:2 * dimension - 3])
            case = f"""[materials]
                a = {{ conductivity = "1 + T", source = "-sin(z)", exact = "{inside}" }}
                b.conductivity = 2
                b.source = "{formula(source)}"
                b.exact = "{formula(outside)}"
                [contacts]
                joint = {{ between = ["a", "b"], resistance = 0.3 }}
                [boundaries]
                left.temperature = "{either}"\nright.temperature = "{either}"\n{sides}"""
            with self.subTest(shape=shape, dimension=dimension):
                coarse, fine = (
                    self.solve_box(case, dimension, count, shape, region=grids.halves,
                                   place=ring)["error"]["L2"]
                    for count in (n, 2 * n))
                self.assertGreater(math.log2(coarse / fine), 2.85)

    def test_the_middles_of_files_of_any_order_are_used(self):
        """Eight edges turn by 45 degrees, so in MSH 2 only their middles tell of a circle."""
        self.write("ring.geo", DISC % (3, 9, 17))
        for options in ("-order 2", "-order 3", "-order 4 -bin", "-order 5",
                        "-order 2 -string Mesh.RecombineAll=1;Mesh.SecondOrderIncomplete=1;"):
            with self.subTest(options):
                subprocess.run(["gmsh", "-2", "ring.geo", "-format", "msh2", *options.split()],
                               cwd=self.folder, check=True, capture_output=True)
                run = self.solve(RING + 'file = "ring.msh"').run
                self.assertClose(run["boundaries"]["inner"]["measure"], 2 * math.pi, rel=1e-3)
                self.assertClose(run["boundaries"]["inner"]["heat_flow"], 2 * math.pi / math.log(3),
                                 rel=3e-3)

    def test_an_inverted_curved_cell_is_refused(self):
        self.write("ring.geo", DISC % (1.05, 8, 40))
        subprocess.run(["gmsh", "-2", "ring.geo", "-order", "2"], cwd=self.folder, check=True,
                       capture_output=True)
        result = self.solve(RING + 'file = "ring.msh"', status=2)
        self.assertRegex(result.stderr, r"ring\.msh.* curved cell at \(.*\) .* is inverted")

    def test_a_script_whose_cells_would_invert_is_solved_with_its_error(self):
        self.write("ring.geo", DISC % (1.05, 8, 40))
        result = self.solve(RING + 'file = "ring.geo"', "--set", "accuracy.estimate=true")
        self.assertIn("are made straighter", result.stderr)
        self.assertClose(result.run["boundaries"]["inner"]["heat_flow"],
                         2 * math.pi / math.log(1.05),
                         delta=result.run["estimated_error"]["boundaries"]["inner"]["heat_flow"])


if __name__ == "__main__":
    unittest.main()
