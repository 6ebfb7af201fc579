"""Boundary loads, sources and tables, against hand calculations."""
import math
import unittest

from scipy.optimize import brentq

import grids
import support

SIGMA = 5.670374419e-8
BAR = '[mesh]\nfile = "box.msh"\n'


class Loads(support.Case):
    def bar(self, counts=(20, 2), shape="quadrangle", **box):
        self.write("box.msh", grids.Mesh().box(counts, shape, **box).text())

    def test_loads_add_up_on_one_boundary(self):
        """In Celsius. A bar of conductance 20 ends in a face that gains 300 W/m2 and loses heat."""
        def gain(T):
            return 300 + 15 * (10 - T) + 0.8 * SIGMA * (323.15 ** 4 - (T + 273.15) ** 4)

        face = brentq(lambda T: gain(T) - 20 * (T - 400), 0, 400, xtol=1e-12)
        for counts, shape, area, mesh in (((6, 2), "triangle", 1, ""),
                                          ((2, 6), "quadrangle", math.pi, "axisymmetric = true"),
                                          ((6, 2, 2), "hexahedron", 1, "")):
            with self.subTest(shape):
                cold, hot = ("top", "bottom") if mesh else ("right", "left")
                self.bar(counts, shape)
                run = self.solve(f"""temperature_unit = "C"\n{BAR}{mesh}
                    [materials]
                    body.conductivity = 20
                    [boundaries.{hot}]
                    temperature = 400
                    [boundaries.{cold}]
                    heat_flux = 100
                    heat_flow = {200 * area}
                    convection = {{ h = 15, ambient = 10 }}
                    radiation = {{ emissivity = 0.8, ambient = 50 }}
                    """).run
                self.assertClose(run["boundaries"][cold]["T_mean"], face, delta=1e-5)
                self.assertClose(run["boundaries"][cold]["heat_flow"], area * gain(face), rel=1e-6)
                self.assertClose(run["balance"], 0, delta=1e-7)

    def test_a_beam_narrower_than_the_cells(self):
        """All of its 10 W arrive, and a warning says that the peak under it is not resolved."""
        case = BAR + """
            [parameters]
            w = 1e-3
            [materials]
            body.conductivity = 1
            [boundaries]
            bottom.temperature = 300
            """
        line = '"10/(w*sqrt(pi))*exp(-((x - 0.43)/w)^2)"'
        spot = '"10/(pi*w^2)*exp(-(%s)/w^2)"'
        for counts, shape, *changes in (
                ((4, 4), "triangle", f"boundaries.top.heat_flux={line}"),
                ((4, 4), "triangle",
                 "materials.body.source=" + spot % "(x - 0.43)^2 + (y - 0.6)^2"),
                ((4, 4), "quadrangle", "boundaries.top.heat_flux=" + spot % "x^2",
                 "mesh.axisymmetric=true", "mesh.order=2"),
                ((2, 2, 2), "tetrahedron",
                 "boundaries.top.heat_flux=" + spot % "(x - 0.43)^2 + (z - 0.6)^2")):
            with self.subTest(changes):
                self.bar(counts, shape)
                result = self.solve(case, *(word for c in changes for word in ("--set", c)))
                self.assertClose(result.run["boundaries"]["bottom"]["heat_flow"], -10, rel=1e-6)
                self.assertIn("not resolved", result.stderr)
        self.bar((40, 2))
        wide = self.solve(case + f"top.heat_flux = {line}", "--set", "parameters.w=0.1")
        self.assertNotIn("not resolved", wide.stderr)

    def test_power_radiated_to_deep_space(self):
        self.bar(region=grids.halves)
        run = self.solve(BAR + """
            [materials]
            a = { conductivity = 200, power = 5000 }
            b.conductivity = "50 + 0.1*T"
            [contacts]
            joint = { between = ["a", "b"], resistance = 0.01 }
            [boundaries]
            right.radiation = { emissivity = 0.5, ambient = 3 }
            """).run
        self.assertClose(run["boundaries"]["right"]["T_mean"], (1e4 / SIGMA + 81) ** 0.25, rel=1e-7)
        joint = run["contacts"]["joint"]
        self.assertClose(joint["T1_mean"] - joint["T2_mean"], 50, rel=1e-6)
        self.assertClose(run["regions"]["a"]["source"], 5000, rel=1e-12)

    def test_no_power_at_the_end_of_a_sweep(self):
        case = support.WALL.replace("hot = 400", "hot = 300\nP = 1") + "[sweep]\nP = [20, 10, 0]\n"
        run = self.solve(case, "--set", "materials.s1.power=P").summary["runs"][-1]
        self.assertEqual([run["boundaries"]["left"]["heat_flow"], run["balance"]], [0, 0])

    def test_the_exterior_is_what_is_left_but_the_axis(self):
        self.bar((40, 2))
        run = self.solve(BAR + """axisymmetric = true
            [materials]
            body = { conductivity = 2, source = 80 }
            [boundaries]
            exterior.temperature = 300
            top = {}
            bottom = {}
            """).run
        self.assertClose(run["boundaries"]["exterior"]["heat_flow"], -80 * math.pi, rel=1e-9)
        self.assertClose(run["regions"]["body"]["T_max"], 310, delta=0.05)

    def test_boiling_in_any_number_of_subdomains(self):
        for count in (1, 8):
            run = self.solve(f"""
                mesh.file = "{support.GEO}/strips.geo"
                mesh.numbers = {{ n = 1, w = 0.1, H = 0.1, h = 0.005 }}
                materials.s1.conductivity = 400
                solver.subdomains = {count}
                [boundaries]
                left.heat_flux = 1e6
                right.convection = {{ h = "150*max(T - 373, 0)^2 + 10", ambient = 373 }}
                """).run
            excess = brentq(lambda d: 150 * d ** 3 + 10 * d - 1e6, 0, 100, xtol=1e-12)
            self.assertClose(run["boundaries"]["right"]["T_mean"], 373 + excess, delta=1e-5)

    def test_sweeps_that_stall_keep_their_subdomains(self):
        """Insulation at 3 K that has to radiate nearly all of a large flux."""
        result = self.solve(f"""
            mesh.file = "{support.GEO}/strips.geo"
            mesh.numbers = {{ n = 2, w = 0.1, H = 0.1, h = 0.005 }}
            materials = {{ s1.conductivity = 0.05, s2.conductivity = 0.05 }}
            contacts.j1.resistance = 1e-3
            solver = {{ subdomains = 12 }}
            [boundaries]
            left = {{ heat_flux = 1e5, radiation = {{ emissivity = 0.9, ambient = 3 }} }}
            right.temperature = 3
            """)
        face = brentq(lambda T: 0.9 * SIGMA * (T ** 4 - 81) + (T - 3) / 4.001 - 1e5, 3, 2000,
                      xtol=1e-12)
        self.assertClose(result.run["boundaries"]["left"]["T_mean"], face, delta=1e-5)
        self.assertEqual((result.run["method"], result.run["subdomains"]), ("osm", 12))

    def test_natural_convection(self):
        self.bar()
        run = self.solve(BAR + """
            [materials]
            body.conductivity = 100
            [boundaries]
            left.heat_flux = 800
            right.convection = { h = "1.5*abs(T - 290)^0.25", ambient = 290 }
            """).run
        self.assertClose(run["boundaries"]["right"]["T_mean"], 290 + (800 / 1.5) ** 0.8, rel=1e-7)

    def test_a_fin_as_a_reaction_or_as_a_source_of_T(self):
        self.bar((200, 1))
        for terms in ("reaction = 18, source = 5400", 'source = "18*(300 - T)"'):
            run = self.solve(BAR + f"""
                [materials]
                body = {{ conductivity = 2, {terms} }}
                [boundaries]
                left.temperature = 400
                """).run
            self.assertClose(run["boundaries"]["left"]["heat_flow"], 600 * math.tanh(3), rel=1e-4)
            self.assertClose(run["balance"], 0, delta=1e-7)

    def test_a_table_is_held_beyond_its_ends_with_a_warning(self):
        self.bar((400, 1))
        case = BAR + """
            [materials]
            body.conductivity.table = [[300, 1], [400, 3]]
            [boundaries]
            left.temperature = 400
            right.temperature = 300
            """
        result = self.solve(case)
        self.assertClose(result.run["boundaries"]["left"]["heat_flow"], 200, rel=1e-7)
        self.assertNotIn("warning", result.stderr)
        result = self.solve(case, "--set", "boundaries.left.temperature=450")
        self.assertClose(result.run["boundaries"]["left"]["heat_flow"], 350, rel=1e-5)
        self.assertIn("held constant", result.stderr)

    def test_flows_of_fixed_boundaries_that_meet(self):
        self.bar((5, 7), "triangle", place=grids.wavy)
        run = self.solve(BAR + "[materials]\nbody.conductivity = 2\n"
                         + grids.held(2, "300 + 10*x + 30*y")).run
        for name, flow in (("left", -20), ("right", 20), ("bottom", -60), ("top", 60)):
            self.assertClose(run["boundaries"][name]["heat_flow"], flow, rel=1e-9)


if __name__ == "__main__":
    unittest.main()
