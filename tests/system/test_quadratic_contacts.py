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
        """The flux 2 (3 + x) along the axis is linear in the radius, from a narrow bore on."""
        bore = 0.02
        mesh = grids.Mesh().box([3, 2], "triangle", lambda *x: "a", lambda x, y: (bore + x, y),
                                prefix="a_")
        mesh.box([7, 2], "quadrangle", lambda *x: "b", lambda x, y: (bore + x ** 1.3, y + 1),
                 prefix="b_")
        self.write("box.msh", mesh.text())
        inside, outside = (4 * math.pi * (1.5 + r / 3) * r * r for r in (bore, bore + 1))
        for Rc in (0.25, 0):
            first = "400 - (y - 1)*(3 + x) + x^2"
            run = self.solve(case((first, f"{first} - {Rc}*2*(3 + x)"),
                                  ("2*(y - 1)/x - 8", f"2*(y - 1 + 2*{Rc})/x - 8"),
                                  f'faces = ["a_top", "b_bottom"], resistance = {Rc}',
                                  ["a_bottom", "a_right", "b_right", "b_top"])
                             + 'boundaries.a_left.heat_flux = "2*(y - 1 - 2*x)"\n'
                             + f'boundaries.b_left.heat_flux = "2*(y - 1 - 2*x + 2*{Rc})"\n',
                             "--set", "mesh.axisymmetric=true").run
            self.assertLess(run["error"]["max"], 1e-6)
            self.assertClose(run["contacts"]["joint"]["heat_flow"], outside - inside, rel=1e-7)


def ring(start, width):
    """Bends the unit square or cube into a quarter of a ring or a tube, with x outward."""
    def place(x, y, *z):
        r, angle = start + width * x, y * math.pi / 2
        return (r * math.cos(angle), r * math.sin(angle), *z)
    return place


class Curved(support.Case):
    def error(self, shape, n, apart, Rc):
        """T = ln r + (r^2 + c/r^2) cos 2a, of which b has more by Rc dT/dr and as much slope."""
        d, mesh = 2 if shape == "triangle" else 3, grids.Mesh()
        if apart:
            mesh.box([n, 4 * n, 3][:d], shape, lambda *x: "a", ring(1, 1), prefix="a_")
            mesh.box([n, 5 * n, 3][:d], shape, lambda *x: "b", ring(2, 1), prefix="b_")
        else:
            mesh.box([2 * n, 4 * n, 3][:d], shape, grids.halves, ring(1, 2))
        self.write("box.msh", mesh.text().replace('"left', '"a_left').replace('"right', '"b_right'))
        first = "5 + ln(x^2 + y^2)/2 + (x^2 - y^2)/4"
        second = f"{first} + {Rc}*(1/2 + (x^2 - y^2)*(1/8 + 2/(x^2 + y^2)^2))"
        where = 'faces = ["a_right", "b_left"]' if apart else 'between = ["a", "b"]'
        text = case((first, second), (0, 0), f"{where}, resistance = {Rc}", ["a_left", "b_right"],
                    (1, 1))
        return self.solve(text).run["error"]["L2"]

    def test_third_order(self):
        for shape, n in (("triangle", 4), ("tetrahedron", 2)):
            for apart, Rc in ((False, 0.25), (True, 0.25), (True, 0)):
                with self.subTest(shape=shape, apart=apart, Rc=Rc):
                    coarse, fine = (self.error(shape, m, apart, Rc) for m in (n, 2 * n))
                    self.assertGreater(math.log2(coarse / fine), 2.7)


if __name__ == "__main__":
    unittest.main()
