"""Faces that are partly covered or a hair apart, bodies that overlap, and the axis."""
import json
import math
import re
import unittest

import grids
import support

KINDS = (("triangle", False), ("quadrangle", True), ("tetrahedron", False), ("hexahedron", False))
CASE = """
    mesh.file = "box.msh"
    materials = { a.conductivity = 2, b.conductivity = 4 }
    """
JOINT = 'contacts.joint = { faces = ["a_top", "b_bottom"], resistance = 0.25 }\n'
HELD = "boundaries = { a_bottom.temperature = 400, b_top.temperature = 300 }\n"


def dimension(shape):
    return 2 if shape in ("triangle", "quadrangle") else 3


class Stack(support.Case):
    def stack(self, shape, counts=(3, 4), width=1.0, lift=lambda x: 0.0, extra=None):
        """Block b on the unit block a, from x = z = 0 to `width`."""
        d = dimension(shape)
        mesh = grids.Mesh().box([counts[0], 2, 3][:d], shape, lambda *x: "a", prefix="a_")
        mesh.box([counts[1], 2, 2][:d], shape, lambda *x: "b", prefix="b_",
                 place=lambda x, y, *z: (width * x, 1 + y + lift(x), *(width * c for c in z)))
        if extra:
            mesh.box([2] * d, shape, lambda *x: "c", extra, prefix="c_")
        self.write("box.msh", mesh.text())

    def run_kind(self, case, axisymmetric, *args, **options):
        return self.solve(case, "--set", f"mesh.axisymmetric={str(axisymmetric).lower()}", *args,
                          **options)


class Exposed(Stack):
    def test_the_uncovered_part_is_exterior(self):
        w = 0.55
        for shape, axisymmetric in KINDS:
            # The outside, and the integral of x over it.
            if axisymmetric:
                area, moment = math.pi * (4 + 2 * w), math.pi * (4 / 3 + 2 + 2 * w * w)
            elif dimension(shape) == 2:
                area, moment = 6, 2 + w
            else:
                area, moment = 6 + 4 * w, 3 + 2 * w * w
            for counts, order in (((3, 4), 1), ((8, 1), 1), ((3, 4), 2)):
                self.stack(shape, counts, w)
                with self.subTest(shape=shape, counts=counts, order=order):
                    run = self.run_kind(CASE + JOINT + """[boundaries]
                        exterior.heat_flux = "1 + x"
                        a_bottom.temperature = 300
                        """, axisymmetric, "--set", f"mesh.order={order}").run
                    bottom = (math.pi, 2 * math.pi / 3) if axisymmetric else (1, 0.5)
                    outside = run["boundaries"]["exterior"]
                    self.assertClose(outside["measure"], area - bottom[0], rel=1e-10)
                    self.assertClose(outside["heat_flow"], area + moment - sum(bottom), rel=1e-9)

    def test_two_contacts_share_a_face(self):
        self.stack("triangle", (1, 3), 0.3, extra=lambda x, y: (0.5 + 0.4 * x, 1 + y))
        case = CASE.replace("b.cond", "c.conductivity = 1, b.cond") + JOINT + \
            "boundaries.exterior.convection = { h = 1, ambient = 300 }\n"
        self.assertIn('"a" and "c" touch', self.solve(case).stderr)
        result = self.solve(case + JOINT.replace("joint", "second").replace("b_", "c_"))
        self.assertNotIn("touch", result.stderr)
        self.assertClose(result.run["boundaries"]["exterior"]["measure"], 8, rel=1e-12)

    def test_a_temperature_holds_the_uncovered_part(self):
        self.stack("triangle", (10, 4), 0.32)
        run = self.solve(CASE + JOINT + """[boundaries]
            exterior.temperature = 300
            a_bottom.temperature = 400
            """).run
        self.assertClose(run["boundaries"]["exterior"]["measure"], 5, rel=1e-12)
        self.assertGreater(run["contacts"]["joint"]["heat_flow"], 0)

    def test_a_face_that_heat_crosses_is_not_insulated(self):
        for shape, axisymmetric in KINDS:
            with self.subTest(shape):
                self.stack(shape)
                listed = HELD.replace("{ a_", "{ a_top = {}, a_right = {}, a_")
                result = self.run_kind(CASE + JOINT + listed, axisymmetric)
                self.assertIn("face of a contact", result.stderr)
                self.assertEqual([result.run["boundaries"][name]["insulated"]
                                  for name in ("a_top", "a_right")], [False, True])
                self.write("box.msh", grids.Mesh().box(
                    [2] * dimension(shape), shape, grids.halves,
                    inner=lambda x, y, *z: y == 0.5 and "cut").text())
                result = self.run_kind(CASE + "boundaries = { cut = {}, top.temperature = 300 }",
                                       axisymmetric)
                self.assertIn("inside the body", result.stderr)
                self.assertFalse(result.run["boundaries"]["cut"]["insulated"])


class Gaps(Stack):
    def test_a_hairline_conducts_on_any_mesh(self):
        for shape, axisymmetric in KINDS:
            area = math.pi if axisymmetric else 1
            for lift in (1e-3, -1e-5):
                self.stack(shape, (40, 57), lift=lambda x: lift)
                with self.subTest(shape=shape, lift=lift):
                    run = self.run_kind(CASE + JOINT + HELD, axisymmetric).run
                    joint = run["contacts"]["joint"]
                    self.assertClose(joint["measure"], area, rel=1e-10)
                    self.assertClose(joint["heat_flow"], 100 * area, rel=1e-6)

    def test_a_wedge_conducts_alike_on_any_mesh(self):
        measures = []
        for counts in ((1, 2), (5, 7), (150, 201)):
            self.stack("triangle", counts, lift=lambda x: 1e-3 * x)
            result = self.solve(CASE + JOINT + HELD)
            self.assertIn("conduct only where", result.stderr)
            measures.append(result.run["contacts"]["joint"]["measure"])
        for measure in measures:
            self.assertClose(measure, 0.2, rel=1e-5)

    def test_foils_couple_to_their_neighbours_alone(self):
        mesh = grids.Mesh()
        for i in range(4):
            mesh.box([3 + i, 1], "quadrangle", lambda *x: "a", lambda x, y: (x, 5e-5 * (i + y)))
        self.write("box.msh", mesh.text())
        run = self.solve("""
            mesh.file = "box.msh"
            materials.a.conductivity = 1
            contacts.joint = { faces = ["top", "bottom"], resistance = 1 }
            boundaries.left.temperature = 300
            """).run
        self.assertClose(run["contacts"]["joint"]["measure"], 3, rel=1e-9)


class Overlaps(Stack):
    def test_bodies_that_overlap_are_refused(self):
        for shape, axisymmetric in KINDS:
            self.stack(shape, width=0.5, lift=lambda x: -0.01)
            with self.subTest(shape):
                said = self.run_kind(CASE + JOINT + HELD, axisymmetric, status=2).stderr
                flaw = json.loads(self.call("inspect", "box.msh", "--json").stdout)["flaw"]
                for text in (said, flaw):
                    self.assertRegex(text, '"[ab]" and "[ab]" overlap near .* BooleanFragments')
                    self.assertClose(re.search(r"at least ([\d.e-]+)", text)[1], 0.01, rel=0.02)

    def test_a_fold_is_refused(self):
        for shape, axisymmetric in KINDS:
            self.write("box.msh", grids.Mesh().box(
                [4] * dimension(shape), shape, grids.halves,
                lambda x, y, *z: (x, 0.8 if y == 0.5 else y, *z)).text())
            with self.subTest(shape):
                said = self.run_kind(CASE + "boundaries.top.temperature = 300", axisymmetric,
                                     status=2).stderr
                self.assertRegex(said, "overlap near .* at least 0.05 m.* folded")
                self.assertIn("folded", self.call("inspect", "box.msh").stdout)

    def test_curved_faces_may_cross_by_their_sag(self):
        self.write("m.geo", """SetFactory("OpenCASCADE");
            DefineConstant[ solid = 0, r = 1 ];
            If (solid)
              Sphere(1) = {0, 0, 0, r}; Sphere(2) = {0, 0, 0, 1}; Sphere(3) = {0, 0, 0, 1.5};
              Rotate {{1, 1, 0}, {0, 0, 0}, 1} { Volume{1}; }
              BooleanDifference(4) = { Volume{3}; Delete; }{ Volume{2}; Delete; };
              Physical Volume("a") = {1}; Physical Volume("b") = {4};
              MeshSize{:} = 0.7; MeshSize{ PointsOf{ Volume{1}; } } = 0.3;
            Else
              Disk(1) = {0, 0, 0, r}; Disk(2) = {0, 0, 0, 1}; Disk(3) = {0, 0, 0, 2};
              BooleanDifference(4) = { Surface{3}; Delete; }{ Surface{2}; Delete; };
              Physical Surface("a") = {1}; Physical Surface("b") = {4};
              MeshSize{:} = 0.9; MeshSize{ PointsOf{ Surface{1}; } } = 0.1;
            EndIf
            """)
        case = CASE.replace("box.msh", "m.geo") + \
            "boundaries.exterior.convection = { h = 1, ambient = 300 }"
        for solid in (0, 1):
            with self.subTest(solid=solid):
                said = self.solve(case, "--set", f"mesh.numbers.solid={solid}").stderr
                self.assertIn("touch", said)
        self.assertIn("overlap", self.solve(case, "--set", "mesh.numbers.r=1.4", status=2).stderr)


class Axis(support.Case):
    def solve_rod(self, start, boundaries="", **options):
        self.write("box.msh", grids.Mesh().box(
            [20, 2], "quadrangle",
            place=lambda x, y: (start + (0.01 - start) * x, y / 1000)).text())
        return self.solve("""
            mesh = { file = "box.msh", axisymmetric = true }
            materials.body = { conductivity = 10, source = "4e6 + 0*sqrt(x)" }
            probes.centre = [0, 0]
            [boundaries]
            right.temperature = 300
            """ + boundaries, **options)

    def test_rounding_leaves_it_the_axis(self):
        for start in (-1e-7, -1e-12, 0, 1e-9):
            with self.subTest(start):
                result = self.solve_rod(start)
                self.assertNotIn("axis,", result.stderr)
                self.assertClose(result.run["probes"]["centre"], 310, delta=0.05)
                self.assertIn("temperature on the axis",
                              self.solve_rod(start, "left.temperature = 300").stderr)

    def test_a_bore_and_a_negative_radius_are_not(self):
        self.assertIn("cannot be negative", self.solve_rod(-1e-4, status=2).stderr)
        said = self.solve_rod(1e-4, "left.temperature = 300", status=2).stderr
        self.assertIn("outside the mesh", said)
        self.assertNotIn("on the axis", said)


if __name__ == "__main__":
    unittest.main()
