"""Sheets that conduct along themselves and store heat, against hand calculations."""
import math
import unittest

import grids
import support

KINDS = (("triangle", False), ("quadrangle", True), ("tetrahedron", False), ("mixed", False))
CASE = """
    mesh.file = "box.msh"
    solver.tolerance = 1e-9
    materials.a = { conductivity = 2, density = 1, specific_heat = 1 }
    materials.b = { conductivity = 4, density = 1, specific_heat = 1 }
    """
FOIL = "thickness = 0.01, conductivity = 300, density = 50, specific_heat = 4"


class Layers(support.Case):
    shape, kind = "", []

    def each_kind(self, counts=(3, 4, 2), kinds=KINDS, orders=(1, 2)):
        """Layer b on layer a, in the unit square or cube. Yields the area of a level."""
        for shape, axisymmetric in kinds:
            d = 2 if shape in ("triangle", "quadrangle") else 3
            self.write("box.msh", grids.Mesh().box(
                counts[:d], shape, lambda x, y, *_: "a" if y < 0.5 else "b",
                inner=lambda x, y, *_: "middle" if y == 0.5 else None).text())
            for order in orders:
                self.kind = ["--set", f"mesh.axisymmetric={str(axisymmetric).lower()}",
                             "--set", f"mesh.order={order}"]
                self.shape = shape
                yield math.pi if axisymmetric else 1

    def shortDescription(self):
        return f"{self.shape} {self.kind}"

    def run_case(self, text, *args, **options):
        return self.solve(CASE + text, *self.kind, *args, **options)


class Steady(Layers):
    def test_in_parallel_with_the_solids(self):
        """The ends of the sheets are held with the solids, whether they have a contact or not."""
        text = f"""
            sheets = {{ top = {{ {FOIL} }}, inner = {{ {FOIL}, between = ["a", "b"] }} }}
            boundaries = {{ left.temperature = 350, right.temperature = 300 }}
            """
        glue = """contacts.top.resistance = 0.1
            contacts.under = { between = ["a", "inner"], resistance = 0.2 }"""
        for _ in self.each_kind(kinds=[kind for kind in KINDS if not kind[1]]):
            for contacts in ("", glue):
                result = self.run_case(text + contacts)
                self.assertEqual(result.stderr.count("warning"), 0, result.stderr)
                self.assertClose(result.run["boundaries"]["left"]["heat_flow"],
                                 50 * (1 + 2 + 3 + 3), rel=1e-8)
                self.assertClose(result.run["regions"]["inner"]["T_mean"], 325, rel=1e-9)

    def test_a_tube_about_the_axis(self):
        for _ in self.each_kind(kinds=[("quadrangle", True), ("triangle", True)]):
            run = self.run_case(f"""sheets.right = {{ {FOIL} }}
                boundaries = {{ bottom.temperature = 350, top.temperature = 300 }}""",
                                "--set", "materials.b.conductivity=2").run
            self.assertClose(run["boundaries"]["bottom"]["heat_flow"],
                             50 * (2 * math.pi + 3 * 2 * math.pi), rel=1e-8)
            self.assertClose(run["regions"]["right"]["measure"], 2 * math.pi, rel=1e-12)

    def test_a_heater_between_two_contacts(self):
        """The paths resist by 1/4 + 1/4 and 1/8 + 7/8, so they take 2/3 and 1/3 of the heat."""
        for area in self.each_kind():
            run = self.run_case(f"""
                sheets.middle = {{ {FOIL}, power = {60 * area}, source = 3000 }}
                contacts.under = {{ between = ["middle", "a"], resistance = 0.25 }}
                contacts.over = {{ between = ["b", "middle"], resistance = 0.875 }}
                boundaries = {{ bottom.temperature = 300, top.temperature = 300 }}
                probes.on = [0.3, 0.5, 0]""").run
            self.assertClose(run["probes"]["on"], 330, rel=1e-9)
            self.assertClose(run["regions"]["middle"]["source"], 90 * area, rel=1e-12)
            self.assertClose(run["contacts"]["under"]["heat_flow"], 60 * area, rel=1e-7)
            self.assertClose(run["contacts"]["over"]["heat_flow"], -30 * area, rel=1e-7)

    def test_a_boundary_acts_on_the_outer_face(self):
        for area in self.each_kind(orders=[1]):
            for name in ("top", "exterior"):
                ends = "" if self.shape in ("triangle", "quadrangle") else "front = {}\nback = {}"
                run = self.run_case(f"""sheets.top = {{ {FOIL} }}
                    contacts.top.resistance = 0.125
                    [boundaries]
                    bottom.temperature = 400
                    right = {{}}
                    left = {{}}
                    {ends}
                    {name}.convection = {{ h = 2, ambient = 300 }}""").run
                self.assertClose(run["boundaries"][name]["heat_flow"], -100 * area, rel=1e-7)
                self.assertClose(run["boundaries"][name]["T_mean"], 350, rel=1e-9)
                self.assertClose(run["contacts"]["top"]["T1_mean"], 362.5, rel=1e-9)

    def test_a_fin_within_its_estimate(self):
        """Cut off from the solid, the sheet is a fin with m = sqrt(h/(k t)) = 2."""
        exact = -50 * 2 * 3 * math.tanh(2)
        text = f"""sheets.top = {{ {FOIL} }}
            contacts.top.conductance = 0
            boundaries.left.temperature = 350
            boundaries.top.convection = {{ h = 12, ambient = 300 }}
            """
        for _ in self.each_kind((6, 2, 1), [KINDS[0], KINDS[2]]):
            run = self.run_case(text).run
            error = abs(run["boundaries"]["top"]["heat_flow"] - exact)
            bound = run["estimated_error"]["boundaries"]["top"]["heat_flow"]
            self.assertLess(error, bound)
            self.assertLess(bound, 10 * error)
        run = self.run_case(text + "accuracy.tolerance = 1e-5").run
        self.assertClose(run["boundaries"]["top"]["heat_flow"], exact, rel=1e-5)

    def test_around_a_bend(self):
        """A quarter ring from r = 1 to 2 with the sheet outside; T falls evenly with the angle."""
        def bend(x, y, *z):
            return ((1 + y) * math.cos(x * math.pi / 2), (1 + y) * math.sin(x * math.pi / 2), *z)

        exact = 50 * (2 * math.log(2) + 3 / 2) / (math.pi / 2)
        for shape, counts in (("triangle", [12, 4]), ("tetrahedron", [12, 4, 2])):
            self.write("box.msh", grids.Mesh().box(
                counts, shape, lambda x, y, *_: "a" if y < 0.5 else "b", bend).text())
            for order, tolerance in ((1, 1e-2), (2, 1e-4)):
                self.kind = ["--set", f"mesh.order={order}", "--set", "accuracy.estimate=false"]
                run = self.run_case(f"""sheets.top = {{ {FOIL} }}
                    boundaries = {{ left.temperature = 350, right.temperature = 300 }}""",
                                    "--set", "materials.b.conductivity=2").run
                self.assertClose(run["boundaries"]["left"]["heat_flow"], exact, rel=tolerance)

    def test_thickness_and_conductivity_that_vary(self):
        """With t = (1 + x)/100 and k = T, the flow is (350^2 - 300^2)/2 over 100 ln 2."""
        for _ in self.each_kind((8, 2, 1), [KINDS[0], KINDS[3]], [2]):
            run = self.run_case("""
                sheets.top = { thickness = "(1 + x)/100", conductivity = "T" }
                contacts.top.conductance = 0
                boundaries = { left.temperature = 350, right.temperature = 300 }""").run
            self.assertClose(run["boundaries"]["left"]["heat_flow"],
                             150 + 16250 / (100 * math.log(2)), rel=1e-5)

    def test_in_a_unit_cell(self):
        for _ in self.each_kind(kinds=KINDS[2:3], orders=[1]):
            run = self.run_case(f"""sheets.middle = {{ {FOIL} }}
                homogenization = {{ boundary = "plates", axes = ["x"] }}""").run
            self.assertClose(run["effective_conductivity"][0][0], 1 + 2 + 3, rel=1e-8)
            self.assertClose(run["homogenization"]["fractions"]["middle"], 0.01, rel=1e-12)

    def test_a_thick_sheet_is_warned_of(self):
        for _ in self.each_kind(kinds=KINDS[2:3], orders=[1]):
            text = """boundaries = { bottom.temperature = 330, top.temperature = 300 }
                sheets.middle = { thickness = 0.01, conductivity = %g }"""
            self.assertIn("a drop of about 4 K", self.run_case(text % 0.2).stderr)
            self.assertNotIn("warning", self.run_case(text % 20).stderr)

    def test_mistakes(self):
        sheet = f"sheets.middle = {{ {FOIL} }}\n"
        for _ in self.each_kind(kinds=KINDS[1:2], orders=[1]):
            for text, words in (
                    ("sheets.top.conductivity = 1", "has no thickness"),
                    ("sheets.top = { thickness = 0, conductivity = 1 }", "must be positive"),
                    ('sheets.top = { thickness = "x - 0.5", conductivity = 1 }', "be positive"),
                    (f"sheets.tpo = {{ {FOIL} }}", 'sheet "tpo" is not in'),
                    (f"sheets.a = {{ {FOIL} }}", "has the name of a material"),
                    (f"sheets.left = {{ {FOIL} }}", "lies on the axis"),
                    (sheet + f'sheets.twin = {{ {FOIL}, between = ["a", "b"] }}', "shares faces"),
                    (sheet + "contacts.middle.resistance = 1", 'between = ["a", "middle"]'),
                    (f"sheets.top = {{ {FOIL} }}\n"
                     'contacts.c = { between = ["a", "top"], resistance = 1 }', "does not lie on")):
                result = self.run_case("boundaries.bottom.temperature = 300\n" + text, status=2)
                self.assertIn(words, result.stderr)
                self.assertIn("case.toml:", result.stderr)


class Transient(Layers):
    """The sheet holds 2 J/(m2 K), and has 1/2 m2 K/W to a solid that stores next to nothing."""
    TEXT = f"""
        sheets.top = {{ {FOIL}, power = "P" }}
        contacts.top.resistance = 0.125
        boundaries.bottom.temperature = 300
        """
    LIGHT = ["--set", "materials.a.density=1e-9", "--set", "materials.b.density=1e-9"]

    def test_warming(self):
        for area in self.each_kind((2, 2, 1)):
            run = self.run_case(self.TEXT + f"""parameters.P = {40 * area}
                time = {{ end = 1.5, initial = 300, tolerance = 1e-4 }}
                accuracy.estimate = {str(area > 1).lower()}""", *self.LIGHT).run
            rise = 20 * (1 - math.exp(-1.5))
            self.assertClose(run["regions"]["top"]["T_mean"], 300 + rise, delta=2e-3)
            energy = run["energy"]
            self.assertClose(energy["regions"]["top"]["stored"], 2 * area * rise, rel=2e-4)
            self.assertClose(energy["regions"]["top"]["source"], 60 * area, rel=1e-9)
            self.assertClose(energy["regions"]["top"]["stored"]
                             - energy["boundaries"]["bottom"], 60 * area, rel=1e-6)

    def test_a_start_from_a_stored_field(self):
        for _ in self.each_kind((2, 2, 1), KINDS[::2], [1]):
            self.run_case(self.TEXT + "parameters.P = 40", output="old")
            run = self.run_case(self.TEXT + """parameters.P = 0
                time = { end = 1, initial.file = "old/solution.vtu", tolerance = 1e-4 }
                accuracy.estimate = false""", *self.LIGHT).run
            self.assertClose(run["regions"]["top"]["T_mean"], 300 + 20 / math.e, delta=2e-3)

    def test_impedance(self):
        for area in self.each_kind((2, 2, 1), KINDS[1:3]):
            run = self.run_case(self.TEXT + """parameters.P = 0
                impedance = { heated = ["top"], times = [0.1, 1] }""", *self.LIGHT).run
            for t, Z in zip((0.1, 1), run["impedance"]["top"]["top"]["Z"]):
                self.assertClose(Z, 0.5 * (1 - math.exp(-t)) / area, rel=1e-4)


if __name__ == "__main__":
    unittest.main()
