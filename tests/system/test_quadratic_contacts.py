"""Contacts between quadratic cells, on matching meshes and on faces meshed apart."""
import math
import unittest

import grids
import support

HELD = ("left", "right", "bottom", "top", "front", "back")


def case(exact, sources, contact, held, conductivity=(2, 2)):
    """Regions a and b, whose boundaries in `held` have their exact temperatures."""
    text = 'mesh.file = "box.msh"\nmesh.order = 2\nsolver.tolerance = 1e-10\n'
    text += f"accuracy.estimate = false\ncontacts.joint = {{ {contact} }}\n"
    for name, T, source, kappa in zip("ab", exact, sources, conductivity):
        text += (f'materials.{name} = {{ conductivity = {kappa}, source = "{source}", '
                 f'exact = "{T}" }}\n')
    return text + "".join(f'boundaries.{name}.temperature = "{exact[name[0] == "b"]}"\n'
                          for name in held)


class Patch(support.Case):
    """Quadratic temperatures, whose flux 2 (3 + y + z) through x = 1 varies along the contact."""

    def exact(self, Rc):
        first = "400 - 3*(x - 1) - (x - 1)*(y + z) + y^2 - y*z"
        return first, f"{first} - {Rc}*2*(3 + y + z)"

    def check(self, text, dimension, *args):
        run = self.solve(text, *args).run
        self.assertLess(run["error"]["max"], 1e-7)
        self.assertClose(run["contacts"]["joint"]["heat_flow"], 5 + dimension, rel=1e-7)

    def fluxes(self, dimension):
        """The heat that enters through the four sides along x."""
        inflow = {"bottom": "x - 1 + z", "top": "3 - x - z",
                  "front": "x - 1 + y", "back": "1 - x - y"}
        return {name: f"2*({inflow[name]})" for name in HELD[2:2 * dimension]}

    def test_matching(self):
        for shape, d in (("triangle", 2), ("quadrangle", 2), ("tetrahedron", 3), ("hexahedron", 3)):
            self.write("box.msh", grids.Mesh().box(
                [4, 3, 2][:d], shape, grids.halves,
                lambda x, y, *z: (2 * x, y ** 1.3, *z)).text())
            exact = self.exact(0.25)
            text = case(exact, (-4, -4), 'between = ["a", "b"], resistance = 0.25', ["left"])
            text += f'boundaries.right.temperature = "{exact[1]}"\n'
            for name, flux in self.fluxes(d).items():
                sign = -1 if name in ("bottom", "front") else 1
                text += f'boundaries.{name}.heat_flux = "{flux} - (x > 1 ? {sign} : 0)"\n'
            for subdomains in ("auto", 5):
                with self.subTest(shape=shape, subdomains=subdomains):
                    self.check(text, d, "--set", f"solver.subdomains={subdomains}")

    def test_apart(self):
        for first, second in ((([2, 3], "triangle"), ([2, 7], "quadrangle")),
                              (([2, 2, 3], "tetrahedron"), ([1, 4, 5], "tetrahedron")),
                              (([1, 4, 5], "hexahedron"), ([2, 2, 3], "tetrahedron")),
                              (([1, 2, 3], "hexahedron"), ([1, 4, 5], "tetrahedron"))):
            d = len(first[0])
            mesh = grids.Mesh().box(*first, lambda *x: "a", prefix="a_")
            mesh.box(*second, lambda *x: "b", lambda x, *rest: (x + 1, *(c ** 1.3 for c in rest)),
                     prefix="b_")
            self.write("box.msh", mesh.text())
            for Rc in (0.25, 1e-9, 0):
                contact = f'faces = ["a_right", "b_left"], resistance = {Rc}'
                text = case(self.exact(Rc), (-4, -4), contact, ["a_left", "b_right"])
                for name, flux in self.fluxes(d).items():
                    sign = -1 if name in ("bottom", "front") else 1
                    text += f'boundaries.a_{name}.heat_flux = "{flux}"\n'
                    text += f'boundaries.b_{name}.heat_flux = "{flux} - {4 * sign * Rc}"\n'
                with self.subTest(first=first, second=second, Rc=Rc):
                    self.check(text, d)
                if d == 2 or first[1] == "hexahedron" and first[0][1] > second[0][1]:
                    rim = [f"{side}_{name}" for side in "ab" for name in HELD[2:2 * d]]
                    with self.subTest(first=first, Rc=Rc, rim="held"):
                        self.check(case(self.exact(Rc), (-4, -4), contact,
                                        ["a_left", "b_right", *rim]), d)

    def test_apart_about_the_axis(self):
        """The flux 2 (3 + x) along the axis is linear in the radius."""
        mesh = grids.Mesh().box([3, 2], "triangle", lambda *x: "a", prefix="a_")
        mesh.box([7, 2], "quadrangle", lambda *x: "b", lambda x, y: (x ** 1.3, y + 1), prefix="b_")
        self.write("box.msh", mesh.text())
        for Rc in (0.25, 0):
            first = "400 - (y - 1)*(3 + x) + x^2"
            run = self.solve(case((first, f"{first} - {Rc}*2*(3 + x)"),
                                  ("2*(y - 1)/x - 8", f"2*(y - 1 + 2*{Rc})/x - 8"),
                                  f'faces = ["a_top", "b_bottom"], resistance = {Rc}',
                                  ["a_bottom", "a_right", "b_right", "b_top"]),
                             "--set", "mesh.axisymmetric=true").run
            self.assertLess(run["error"]["max"], 1e-6)
            self.assertClose(run["contacts"]["joint"]["heat_flow"], 22 * math.pi / 3, rel=1e-7)


RINGS = """
// Quarter rings from r = 1 to 2 to 3, or 1/2 long pieces of tube.
DefineConstant[ h = 0.4, apart = 0, solid = 0 ];
Geometry.AutoCoherence = 0;
Point(1) = {0, 0, 0};
For i In {1:4}
  r = 1 + Floor(i/2); size = (i > 2 && apart) ? 0.77*h : h;
  Point(10+i) = {r, 0, 0, size}; Point(20+i) = {0, r, 0, size}; Circle(i) = {10+i, 1, 20+i};
EndFor
For k In {0:1}
  i = k ? 2 + apart : 1; j = 2 + 2*k;
  Line(10+k) = {10+i, 10+j}; Line(20+k) = {20+i, 20+j};
  Curve Loop(1+k) = {10+k, j, -(20+k), -i}; Plane Surface(1+k) = {1+k};
EndFor
If (solid)
  e[] = Extrude {0, 0, 0.5} { Surface{1, 2}; };
  Physical Volume("a") = {e[1]}; Physical Volume("b") = {e[7]};
  Physical Surface("a_in") = {e[5]}; Physical Surface("a_face") = {e[3]};
  Physical Surface("b_face") = {e[11]}; Physical Surface("b_out") = {e[9]};
Else
  Physical Surface("a") = {1}; Physical Surface("b") = {2};
  Physical Curve("a_in") = {1}; Physical Curve("a_face") = {2};
  Physical Curve("b_face") = {2 + apart}; Physical Curve("b_out") = {4};
EndIf
"""


class Curved(support.Case):
    def test_third_order(self):
        """T = ln r + (r^2 + c/r^2) cos 2a, of which b has more by Rc dT/dr and as much slope."""
        self.write("rings.geo", RINGS.replace("Geometry.AutoCoherence = 0;",
                                              "Geometry.AutoCoherence = 1 - apart;"))
        wave = "(x^2 - y^2)"
        for solid, apart, Rc in ((0, 0, 0.25), (0, 1, 0.25), (0, 1, 0), (1, 0, 0.25), (1, 1, 0.25),
                                 (1, 1, 0)):
            first = f"5 + ln(x^2 + y^2)/2 + {wave}/4"
            second = f"{first} + {Rc}*(1/2 + {wave}*(1/8 + 2/(x^2 + y^2)^2))"
            where = 'faces = ["a_face", "b_face"]' if apart else 'between = ["a", "b"]'
            text = case((first, second), (0, 0), f"{where}, resistance = {Rc}", ["a_in", "b_out"],
                        (1, 1)).replace("box.msh", "rings.geo")
            text += f"mesh.numbers = {{ apart = {apart}, solid = {solid} }}\n"
            runs = [self.solve(text, "--set", f"mesh.numbers.h={h}").run
                    for h in ((0.36, 0.18) if solid else (0.2, 0.1))]
            errors = [run["error"]["L2"] for run in runs]
            with self.subTest(solid=solid, apart=apart, Rc=Rc):
                self.assertGreater(math.log2(errors[0] / errors[1]), 2.7)


if __name__ == "__main__":
    unittest.main()
