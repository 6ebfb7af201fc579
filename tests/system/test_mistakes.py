"""Mistakes that show only when a case meets its mesh."""
import unittest

import grids
import support


class Mistakes(support.Case):
    def assertRefused(self, case, *words):
        """Both by a solve and by `check`, with the file and a line."""
        self.write("case.toml", case)
        for result in (self.solve(case, status=2), self.call("check", "case.toml", status=2)):
            self.assertRegex(result.stderr, r"case\.toml:\d+")
            for word in words:
                self.assertIn(word, result.stderr)

    def test_names(self):
        wall = support.WALL
        self.assertRefused(wall.replace("right.", "rigth."), "rigth", '"right"')
        self.assertRefused(wall.replace("left.", "Left."), "Left", '"left"')
        self.assertRefused(wall.replace("s2 =", "# s2 ="), '"s2"', "no material")
        self.assertRefused(wall.replace("s2 =", "1 = { conductivity = 1 }\ns2 ="), '"s1"')
        self.assertRefused(wall.replace("j1.", "top."), "outer boundary", "faces")

    def test_an_ideal_thermostat(self):
        case = support.WALL.replace('left.temperature = "hot"', 'left.heat_flux = "100*(T < 350)"')
        chosen = "[time]\nend = 5\ninitial = 300\n"
        for time in ("", chosen, chosen + "step = 0.5\n"):
            self.assertRegex(self.solve(case + time, "--set", "solver.max_sweeps=30",
                                        status=3).stderr,
                             r"case.toml:\d+: boundaries.left.heat_flux switches at T = 350.*tanh")
        run = self.solve(case.replace("(T < 350)", "0.5*(1 - tanh((T - 350)/1))")).run
        self.assertClose(run["boundaries"]["left"]["T_mean"], 350.5, delta=0.1)

    def test_conductivities(self):
        def wall(law):
            return support.WALL.replace("conductivity = 1,", f"conductivity = {law},")
        self.assertRefused(wall('"390 - T"'), "s1.conductivity", "T = 400")
        self.assertRefused(wall('"sqrt(x - 0.5)"'), "s1.conductivity", "x = ")
        self.assertRefused(wall("[[1, 2], [2, 1]]"), "s1.conductivity", "positive definite")

    def test_a_conductivity_that_ends_below_the_solution(self):
        result = self.solve(support.WALL, "--set", 'materials.s1.conductivity="(450 - T)/100"',
                            "--set", "materials.s1.source=500", status=3)
        self.assertIn("s1.conductivity", result.stderr)

    def test_no_level(self):
        self.assertRefused(support.WALL.replace(".temperature", ".heat_flux"), "level")
        self.assertRefused(support.WALL.replace("right.temperature", "right.heat_flux").replace(
            'resistance = "Rc"', "conductance = 0"), "level", '"s2"')

    def test_probe_outside(self):
        self.assertRefused(support.WALL + "[probes]\nfar = [2.5, 0.5]\n", '"far"', "0.5 m outside")

    def test_negative_radius(self):
        self.assertRefused(support.WALL.replace("h = 0.25 }", "x0 = -1 }\naxisymmetric = true"),
                           "radius")

    def test_bodies_that_touch_without_sharing_nodes(self):
        mesh = grids.Mesh().box([3, 3], "triangle", lambda *x: "a", prefix="a_")
        mesh.box([3, 4], "triangle", lambda *x: "b", lambda x, y: (x + 1, y), prefix="b_")
        self.write("box.msh", mesh.text())
        result = self.solve("""
            mesh.file = "box.msh"
            materials = { a.conductivity = 1, b.conductivity = 1 }
            boundaries = { a_left.temperature = 400, b_right.temperature = 300 }
            """)
        for word in ("BooleanFragments", "Coherence", "faces"):
            self.assertIn(word, result.stderr)

    def test_the_size_is_echoed(self):
        self.assertIn("0.002 m x 0.001 m",
                      self.solve(support.WALL, "--set", "mesh.scale=1e-3").stderr)

    def test_check_says_what_would_be_solved_and_writes_nothing(self):
        self.write("case.toml", support.WALL)
        result = self.call("check", "case.toml")
        for words in ("2 m x 1 m", "left: 1 m, fixed temperature", "from s1 to s2", "top: 2 m"):
            self.assertIn(words, result.stdout)
        self.assertEqual([path.name for path in self.folder.iterdir()], ["case.toml"])


if __name__ == "__main__":
    unittest.main()
