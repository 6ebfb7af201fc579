"""Gaps that are drawn at their real width, and heat that is made in joints."""
import math
import unittest

import grids
import support

KINDS = (("triangle", False), ("quadrangle", True), ("tetrahedron", False), ("hexahedron", False))
CASE = """
    mesh.file = "box.msh"
    solver.tolerance = 1e-9
    materials.a = { conductivity = 2, density = 1, specific_heat = 1 }
    materials.b = { conductivity = 4, density = 1, specific_heat = 1 }
    """
GAP = """
    [contacts.gap]
    faces = ["a_top", "b_bottom"]
    reach = 0.3
    gas = { conductivity = 0.8, gap = "distance" }
    """
HELD = "boundaries = { a_bottom.temperature = 400, b_top.temperature = 300 }\n"
# The blocks then keep their temperatures throughout.
STIFF = ["--set", "materials.a.conductivity=1e9", "--set", "materials.b.conductivity=1e9"]
STEFAN_BOLTZMANN = 5.670374419e-8


def dimension(shape):
    return 2 if shape in ("triangle", "quadrangle") else 3


def options(axisymmetric=False, order=1, estimate=False):
    return ["--set", f"mesh.axisymmetric={str(axisymmetric).lower()}",
            "--set", f"mesh.order={order}", "--set", f"accuracy.estimate={str(estimate).lower()}"]


class Blocks(support.Case):
    def stack(self, shape, gap=lambda x: 0.2, width=1.0, counts=(3, 4)):
        """Block b above the unit block a, from x = z = 0 to `width`."""
        d = dimension(shape)
        mesh = grids.Mesh().box([counts[0], 1, 3][:d], shape, lambda *x: "a", prefix="a_")
        mesh.box([counts[1], 1, 2][:d], shape, lambda *x: "b", prefix="b_",
                 place=lambda x, y, *z: (width * x, 1 + y + gap(x), *(width * c for c in z)))
        self.write("box.msh", mesh.text())

    def rings(self, shape, radii, counts):
        """Quarter rings, or pieces of tube 1 long, whose y goes outward."""
        def ring(inner, outer):
            return lambda x, y, *z: ((inner + (outer - inner) * y) * math.sin(x * math.pi / 2),
                                     (inner + (outer - inner) * y) * math.cos(x * math.pi / 2), *z)

        mesh, d = grids.Mesh(), dimension(shape)
        for name, n, ends in zip("ab", counts, (radii[:2], radii[2:])):
            mesh.box([n, 2, n // 4][:d], shape, lambda *x: name, ring(*ends), prefix=name + "_")
        self.write("box.msh", mesh.text())


class Gaps(Blocks):
    def test_flat(self):
        """The resistances are 1/2, 0.2/0.8 and 1/4."""
        for shape, axisymmetric in KINDS:
            self.stack(shape)
            for order in (1, 2):
                with self.subTest(shape=shape, order=order):
                    run = self.solve(CASE + HELD + GAP, *options(axisymmetric, order, True)).run
                    self.assertClose(run["contacts"]["gap"]["heat_flow"],
                                     100 * (math.pi if axisymmetric else 1), rel=1e-8)
                    self.assertClose(run["contacts"]["gap"]["resistance"], 0.25, rel=1e-10)

    def test_a_wedge_is_coupled_as_far_as_the_reach(self):
        """The gap grows from 0.01 to 0.03, so 0.8 dx/d sums to 40 ln(d/0.01)."""
        for shape in ("triangle", "tetrahedron"):
            self.stack(shape, lambda x: 0.01 + 0.02 * x, counts=(17, 24))
            for reach, widest in ((0.3, 0.03), (0.03, 0.03), (0.023, 0.023)):
                with self.subTest(shape=shape, reach=reach):
                    result = self.solve(CASE + HELD + GAP, *STIFF, *options(),
                                        "--set", f"contacts.gap.reach={reach}")
                    gap = result.run["contacts"]["gap"]
                    self.assertClose(gap["heat_flow"], 4000 * math.log(widest / 0.01), rel=2e-3)
                    self.assertClose(gap["measure"], (widest - 0.01) / 0.02, rel=2e-3)
                    self.assertEqual("coupled only" in result.stderr, widest < 0.03)

    def test_curved(self):
        """Over its mid-surface, a gap conducts as a ring would. The narrow one is a third as wide
        as the facets sag, and parabolas miss its circles by a thousandth of it."""
        for shape in ("triangle", "hexahedron"):
            for gap, order, tolerance in ((0.2, 1, 1e-2), (0.2, 2, 3e-4), (1e-3, 1, 1e-2),
                                          (1e-3, 2, 2e-3)):
                self.rings(shape, (0.8, 1, 1 + gap, 1.5), (8, 11))
                with self.subTest(shape=shape, gap=gap, order=order):
                    result = self.solve(CASE + HELD + GAP, *STIFF, *options(order=order))
                    run, area = result.run, (1 + gap / 2) * math.pi / 2
                    self.assertEqual("narrower than their facets sag" in result.stderr, gap < 0.1)
                    self.assertClose(run["contacts"]["gap"]["measure"], area, rel=tolerance)
                    self.assertClose(run["contacts"]["gap"]["heat_flow"], 80 * area / gap,
                                     rel=tolerance)

    def test_a_ball_in_its_socket(self):
        """The faces are chosen without groups, and the script gives their true shape."""
        self.write("ball.geo", """SetFactory("OpenCASCADE");
            Sphere(1) = {0, 0, 0, 1, 0, Pi/2, Pi/2}; Sphere(2) = {0, 0, 0, 1.5, 0, Pi/2, Pi/2};
            Sphere(3) = {0, 0, 0, 1.1};
            BooleanDifference(4) = {Volume{2}; Delete;}{Volume{3}; Delete;};
            Physical Volume("a") = {1}; Physical Volume("b") = {4}; Mesh.MeshSizeMax = 0.3;
            """)
        case = CASE.replace("box.msh", "ball.geo") + GAP + """[boundaries]
            a_top = { where = "x^2 + y^2 + z^2 > 0.999", region = "a" }
            b_bottom = { where = "x^2 + y^2 + z^2 < 1.211", region = "b" }
            b_top = { where = "x^2 + y^2 + z^2 > 2.249", temperature = 300 }"""
        run = self.solve(case, *STIFF, *options(order=2), "--set", "materials.a.power=8").run
        self.assertClose(run["regions"]["a"]["T_mean"] - 300, 2 / (math.pi * 1.05 ** 2), rel=1e-3)

    def test_around_corners(self):
        """A square or a cube of side 1 in a hole of side 1.2 has a mid-surface of side 1.1."""
        def shell(*x):
            return "b" if any(abs(c - 0.5) > 0.3 for c in x) else None

        def hole(*x):
            return "hole" if abs(max(abs(c - 0.5) for c in x) - 0.3) < 1e-9 else None

        for d, shape in ((2, "triangle"), (3, "tetrahedron")):
            mesh = grids.Mesh().box([10] * 2 + [10] * (d - 2), "quadrangle" if d == 2 else
                                    "hexahedron", shell, lambda *x: [2 * c - 0.5 for c in x], hole)
            self.write("box.msh", mesh.box([4] * d, shape, lambda *x: "a", prefix="a_").text())
            case = CASE + """boundaries.left.temperature = 300
                boundaries.peg = { region = "a" }
                """ + GAP.replace('"a_top", "b_bottom"', '"peg", "hole"')
            run = self.solve(case, *STIFF, *options(), "--set", "materials.a.power=8").run
            area = 2 * d * 1.1 ** (d - 1)
            self.assertClose(run["contacts"]["gap"]["measure"], area, rel=1e-6)
            self.assertClose(run["regions"]["a"]["T_mean"], 300 + 1 / area, delta=1e-6)

    def test_the_rest_of_a_wall_is_exterior(self):
        for shape, axisymmetric in KINDS[::2]:
            self.stack(shape, width=0.6)
            run = self.solve(CASE + GAP + """[boundaries]
                a_bottom.temperature = 400
                exterior.heat_flux = -1""", *options(axisymmetric)).run
            d = dimension(shape)
            self.assertClose(run["contacts"]["gap"]["measure"], 0.6 ** (d - 1), rel=1e-9)
            self.assertClose(run["boundaries"]["exterior"]["measure"],
                             5 if d == 2 else 5 + 4 * 0.6, rel=1e-9)

    def test_radiation_reads_the_distance(self):
        self.stack("tetrahedron")
        gap = GAP.replace("gas =", 'radiation.emissivity = ["2.5*distance", 1] #')
        flow = STEFAN_BOLTZMANN * (400 ** 4 - 300 ** 4) / 2
        run = self.solve(CASE + HELD + gap, *STIFF).run
        self.assertClose(run["contacts"]["gap"]["heat_flow"], flow, rel=1e-6)
        run = self.solve("parameters.distance = 0.4\n" + CASE + HELD + gap, *STIFF).run
        self.assertClose(run["contacts"]["gap"]["heat_flow"], 2 * flow, rel=1e-6)

    def test_cooling_through_a_gap(self):
        """Block b holds 1 J/K, and loses 4 W/K."""
        self.stack("tetrahedron")
        run = self.solve(CASE + """time = { end = 0.25, initial = 300, tolerance = 1e-4 }
            boundaries.a_bottom.temperature = 300""" + GAP,
                         *STIFF, "--set", "materials.b.initial=400").run
        self.assertClose(run["regions"]["b"]["T_mean"], 300 + 100 / math.e, delta=0.01)
        self.assertClose(run["energy"]["contacts"]["gap"],
                         run["energy"]["regions"]["b"]["stored"], rel=1e-6)

    def test_mistakes(self):
        self.stack("triangle")
        for old, new, words in (("0.3", "0.1", "at least 0.2 m apart"), ("0.3", "0", "positive"),
                                ("b_bottom", "b_top", "do not face each other"),
                                ('"a_top", "b_bottom"', '"a_bottom", "b_top"', "do not face"),
                                ("reach = 0.3", "", "`reach`"),
                                ('faces = ["a_top", "b_bottom"]', "", "the two walls")):
            result = self.solve(CASE + HELD + GAP.replace(old, new), status=2)
            self.assertIn(words, result.stderr)
            self.assertIn("case.toml:", result.stderr)


class Joints(Blocks):
    def test_half_goes_to_each_face(self):
        """With 2 and 4 W/(m2 K) to the ends and 4 across, 160 W/m2 raise the faces by 30 and 25 K.
        Without resistance, both rise by 160/6 K."""
        ends = "boundaries = { a_bottom.temperature = 300, b_top.temperature = 300 }\n"
        for shape, axisymmetric in KINDS:
            d, area = dimension(shape), math.pi if axisymmetric else 1
            for gap in (None, 0, 0.2):
                if gap is None:
                    self.write("box.msh", grids.Mesh().box(
                        [3, 2, 2][:d], shape, lambda x, y, *_: "a" if y < 0.5 else "b",
                        lambda x, y, *z: (x, 2 * y, *z)).text().replace(
                            '"bottom', '"a_bottom').replace('"top', '"b_top'))
                else:
                    self.stack(shape, lambda x: gap)
                joint = 'between = ["a", "b"]' if gap is None else \
                    'faces = ["a_top", "b_bottom"]' + (", reach = 0.3" if gap else "")
                for order, Rc, rises in ((1, 0.25, (30, 25)), (2, 0.25, (30, 25)),
                                         (1, 0, (160 / 6,) * 2)):
                    with self.subTest(shape=shape, gap=gap, order=order, Rc=Rc):
                        run = self.solve(
                            CASE + ends + f"contacts.j = {{ {joint}, resistance = {Rc}, "
                            "source = 160 }", *options(axisymmetric, order)).run
                        faces = run["contacts"]["j"]
                        self.assertClose(faces["T1_mean"], 300 + rises[0], rel=1e-9)
                        self.assertClose(faces["T2_mean"], 300 + rises[1], rel=1e-9)
                        self.assertClose(faces["heat_flow"], (80 - 2 * rises[0]) * area, rel=1e-6)
                        self.assertClose(run["regions"]["b"]["source"], 80 * area, rel=1e-9)

    def test_a_pulse_of_friction(self):
        """3 x W/m2 for 0.01 s leave 0.015 J, which the blocks of 1 J/K each come to share."""
        self.stack("tetrahedron", lambda x: 0)
        run = self.solve(CASE + """time = { end = 10, initial = 300 }
            [contacts.j]
            faces = ["a_top", "b_bottom"]
            resistance = 0.1
            source = "t > 1 && t < 1.01 ? 3*x : 0"
            """, *options()).run
        for name in "ab":
            self.assertClose(run["energy"]["regions"][name]["source"], 0.0075, rel=1e-6)
            self.assertClose(run["regions"][name]["T_mean"], 300.0075, delta=1e-5)

    def test_a_curved_gap_makes_heat_over_its_mid_surface(self):
        self.rings("triangle", (0.8, 1, 1.2, 1.5), (8, 11))
        run = self.solve(CASE + HELD + GAP + "source = 10", *options(order=2)).run
        for name in "ab":
            self.assertClose(run["regions"][name]["source"], 5 * 1.1 * math.pi / 2, rel=3e-4)


if __name__ == "__main__":
    unittest.main()
