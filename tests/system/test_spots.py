"""Heat at physical points, and along the physical curves of a 3D mesh."""
import math
import unittest

import grids
import support

CASE = """
    mesh.file = "box.msh"
    solver.tolerance = 1e-9
    materials.body = { conductivity = 2, density = 1, specific_heat = 3 }
    [boundaries]
    """


def mesh(shape, *places):
    counts = [4, 5] if shape == "triangle" else [3, 4, 2]
    return grids.Mesh().box(counts, shape).mark("spot", *places).text()


class Spots(support.Case):
    def test_the_ends_share_the_heat_by_the_lever_rule(self):
        """By reciprocity, heat at the height y sends the share y to the top, on any mesh."""
        ends = "bottom.temperature = 300\ntop.temperature = 300\nspot.heat_flow = 10\n"
        for shape, axisymmetric, places, height in (
                ("triangle", False, [(0.5, 0.4)], 0.4), ("triangle", True, [(0, 0.33)], 0.33),
                ("triangle", True, [(0.7, 0.33)], 0.33), ("mixed", False, [(0.2, 0.3, 0.7)], 0.3),
                ("tetrahedron", False, [(0, 0.1, 0), (0.6, 0.4, 0.2), (0.9, 0.55, 0.3)], 0.325)):
            self.write("box.msh", mesh(shape, *places))
            for order in (1, 2):
                with self.subTest(shape=shape, places=places, order=order):
                    result = self.solve(CASE + ends, "--set", f"mesh.order={order}", "--set",
                                        f"mesh.axisymmetric={str(axisymmetric).lower()}")
                    flows = result.run["boundaries"]
                    self.assertClose(flows["spot"]["heat_flow"], 10, rel=1e-12)
                    self.assertClose(flows["top"]["heat_flow"], -10 * height, rel=1e-7)
                    self.assertIn("depends on the mesh", result.stderr)

    def test_a_line_source_from_a_script(self):
        """Away from a wire of 5 W/m, T = 300 - 5 ln(r)/(2 pi k). The script is in millimetres."""
        self.write("wire.geo", """
            Point(1) = {0, 0, 0, 50}; Point(2) = {1e3, 0, 0, 150}; Point(3) = {0, 1e3, 0, 150};
            Line(1) = {1, 2}; Circle(2) = {2, 1, 3}; Line(3) = {3, 1};
            Curve Loop(1) = {1:3}; Plane Surface(1) = {1};
            e[] = Extrude {0, 0, 200} { Surface{1}; Layers{2}; Recombine; };
            Physical Volume("body") = {e[1]}; Physical Surface("rim") = {e[3]};
            Physical Curve("wire") = Curve In BoundingBox{-1, -1, -1, 1, 1, 201};
            """)
        run = self.solve("probes.away = [0.3, 0.4, 0.1]" + CASE.replace("box.msh", "wire.geo")
                         + "rim.temperature = 300\nwire.heat_flow = 0.25",
                         "--set", "mesh.scale=1e-3", "--set", "mesh.order=2",
                         "--set", "accuracy.estimate=false").run
        self.assertClose(run["boundaries"]["wire"]["measure"], 0.2, rel=1e-12)
        self.assertClose(run["probes"]["away"] - 300, 5 * math.log(2) / (4 * math.pi), rel=1e-3)

    def test_a_pulse_is_stored(self):
        for places in ([(0.2, 0.3, 0.7)], [(0, 0, 0), (1, 0.5, 1)]):
            self.write("box.msh", mesh("tetrahedron", *places))
            run = self.solve("time = { end = 5, initial = 300 }\naccuracy.estimate = false" + CASE
                             + 'spot.heat_flow = "t < 0.5 ? 12 : 0"').run
            self.assertClose(run["energy"]["boundaries"]["spot"], 6, rel=1e-9)
            self.assertClose(run["regions"]["body"]["T_max"], 302, delta=2e-3)

    def test_mistakes(self):
        for place, line, words in (((0.5, 0.5), "temperature = 300", "a heat_flow and nothing"),
                                   ((0.5, 0.5), 'heat_flow = "x"', "cannot depend on x"),
                                   ((0.5, 1.5), "heat_flow = 1", "0.5 m outside")):
            self.write("box.msh", mesh("triangle", place))
            result = self.solve(CASE + "top.temperature = 300\nspot." + line, status=2)
            self.assertIn(words, result.stderr)


if __name__ == "__main__":
    unittest.main()
