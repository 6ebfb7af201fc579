"""Contacts that respond, and parts meshed apart."""
import math
import unittest

from scipy.optimize import brentq

import grids
import rings
import support

SIGMA = 5.670374419e-8
SLABS = """
    [mesh]
    file = "box.msh"
    scale = 0.01
    [materials]
    a.conductivity = 20
    b.conductivity = 5
    [boundaries]
    left.temperature = 900
    right.temperature = 300
    [contacts.joint]
    between = ["a", "b"]
    """
MODELS = {
    "pressed = { pressure = 1e6, hardness = 2e9, roughness = 2e-6, slope = 0.12 }":
        lambda T1, T2: 1.25 * 8 * 0.12 / 2e-6 * (1e6 / 2e9) ** 0.95,
    'gas = { conductivity = "1e-4*T", gap = 4e-5, jump_distance = 1e-5 }':
        lambda T1, T2: 1e-4 * (T1 + T2) / 2 / 5e-5,
    "radiation = { emissivity = [0.8, 0.5] }":
        lambda T1, T2: SIGMA * (T1 ** 2 + T2 ** 2) * (T1 + T2) / (1.25 + 2 - 1),
    "layer = { thickness = 1e-4, conductivity = 0.2 }": lambda T1, T2: 2000,
    'conductance = "10*(T1 - T2) + Tmean1 - Tmean2"':
        lambda T1, T2: 10 * (T1 - T2) + (900 + T1) / 2 - (T2 + 300) / 2,
}
APART = """
    parameters.Rc = 0.25
    mesh.file = "box.msh"
    contacts.joint = { faces = ["a_right", "b_left"], resistance = "Rc" }
    """


def slab_flux(paths):
    def excess(q):
        T1, T2 = 900 - q * 0.005 / 20, 300 + q * 0.005 / 5
        return sum(path(T1, T2) for path in paths) * (T1 - T2) - q
    return brentq(excess, 0, 600 / 0.00125, xtol=1e-9)


class Responding(support.Case):
    sweeps_alone = True

    def test_each_model_and_all_in_parallel(self):
        self.write("box.msh", grids.Mesh().box([8, 3], "triangle", grids.halves).text())
        for lines in [[line] for line in MODELS] + [list(MODELS)[:4]]:
            for method in ("osm", "monolithic"):
                with self.subTest(lines=lines, method=method):
                    run = self.solve(SLABS + "\n".join(lines), "--set",
                                     f"solver.method={method}").run
                    self.assertClose(run["contacts"]["joint"]["heat_flow"],
                                     0.01 * slab_flux([MODELS[line] for line in lines]), rel=1e-6)

    def test_expanding_gap(self):
        result = self.solve(support.ROOT / "cases" / "rectifier-gap.toml")
        self.assertEqual(len(result.summary["runs"]), 48)
        for run in result.summary["runs"]:
            given = run["parameters"]

            def resistance(T1, T2, mean1, mean2):
                gap = given["gap"] + 0.1 * (7.2e-6 * (mean2 - 300) - 17e-6 * (mean1 - 300))
                return (3e-6 + max(gap, 0)) / (0.0263 * ((T1 + T2) / 600) ** 0.8)

            with self.subTest(given):
                self.assertClose(run["boundaries"]["inner"]["heat_flow"],
                                 rings.solve(given["T_in"], given["T_out"], resistance), rel=4e-3)

    def test_a_switch_in_time(self):
        self.write("box.msh", grids.Mesh().box([8, 3], "triangle", grids.halves).text())
        case = SLABS.replace("20", "20\na.density = 1\na.specific_heat = 1").replace(
            "= 5", "= 5\nb.density = 1\nb.specific_heat = 1")
        rows = self.solve(case + """conductance = "t > 2.5 ? 800 : 0"
            [time]
            end = 6
            step = 1
            initial = 300
            """).rows()
        self.assertClose(rows[1]["contacts.joint.heat_flow"], 0, delta=1e-9)
        self.assertClose(rows[-1]["contacts.joint.heat_flow"], 2400, rel=1e-6)


class Apart(support.Case):
    sweeps_alone = True

    def write_boxes(self, first, second, shift=1):
        mesh = grids.Mesh().box(*first, lambda *x: "a", grids.wavy, prefix="a_")
        mesh.box(*second, lambda *x: "b", lambda x, *rest: (x + shift, *(c ** 1.3 for c in rest)),
                 prefix="b_")
        self.write("box.msh", mesh.text())

    def test_patch(self):
        case = APART + """
            materials.a = { conductivity = 2, exact = "400 - 50*x" }
            materials.b = { conductivity = 4, exact = "350 - 100*Rc - 25*(x - 1)" }
            boundaries = { a_left.temperature = 400, b_right.temperature = "325 - 100*Rc" }
            solver.tolerance = 1e-10
            """
        for first, second in ((([3, 5], "triangle"), ([4, 13], "quadrangle")),
                              (([3, 3, 4], "tetrahedron"), ([2, 7, 5], "tetrahedron")),
                              (([4, 7, 6], "hexahedron"), ([2, 3, 4], "tetrahedron")),
                              (([3, 4, 4], "prism"), ([2, 4, 4], "pyramid"))):
            self.write_boxes(first, second)
            for Rc in (0.25, 0):
                for options in ((), ("--set", "solver.subdomains=4")):
                    with self.subTest(first=first, Rc=Rc, options=options):
                        run = self.solve(case, "--set", f"parameters.Rc={Rc}", *options).run
                        self.assertLess(run["error"]["max"], 1e-8)
                        self.assertClose(run["contacts"]["joint"]["heat_flow"], 100, rel=1e-9)
                        self.assertClose(run["contacts"]["joint"]["measure"], 1, rel=1e-12)
                        self.assertClose(run["balance"], 0, delta=1e-10)

    def test_second_order_on_curved_faces(self):
        """Quarter rings from r = 1 to 2 to 3, which carry the flux 1/r."""
        def ring(inner):
            return lambda u, v, *z: ((inner + u) * math.cos(v * math.pi / 2),
                                     (inner + u) * math.sin(v * math.pi / 2), *z)

        case = APART + """
            materials.a = { conductivity = 1, exact = "5 - ln(x^2 + y^2)/2" }
            materials.b = { conductivity = 2, exact = "5 - ln(2) - Rc/2 - ln((x^2 + y^2)/4)/4" }
            boundaries.a_left.temperature = 5
            boundaries.b_right.temperature = "5 - ln(2) - Rc/2 - ln(1.5)/2"
            """
        for shape, depth in (("triangle", []), ("hexahedron", [2])):
            for Rc in (0.25, 0):
                errors = []
                for n in (3, 6):
                    mesh = grids.Mesh().box([2 * n, 3 * n, *depth], shape, lambda *x: "a", ring(1),
                                            prefix="a_")
                    mesh.box([2 * n, 5 * n, *(d + 1 for d in depth)], shape, lambda *x: "b",
                             ring(2), prefix="b_")
                    self.write("box.msh", mesh.text())
                    run = self.solve(case, "--set", f"parameters.Rc={Rc}").run
                    errors.append(run["error"]["L2"])
                with self.subTest(shape=shape, Rc=Rc):
                    self.assertClose(math.log2(errors[0] / errors[1]), 2, delta=0.15)

    def test_faces_that_are_far_apart(self):
        self.write_boxes(([3, 5], "triangle"), ([4, 7], "triangle"), shift=1.25)
        result = self.solve(APART + """
            materials = { a.conductivity = 1, b.conductivity = 1 }
            boundaries = { a_left.temperature = 400, b_right.temperature = 300 }
            """, status=2)
        self.assertIn("0.25 m", result.stderr)


if __name__ == "__main__":
    unittest.main()
