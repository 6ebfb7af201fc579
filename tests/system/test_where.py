"""Faces chosen by `where` and `region`, and materials by pattern, on meshes of any origin."""
import math
import random
import re
import unittest

import support


def blocks(names, dimension=2, n=4, gaps=()):
    """Unit squares or cubes in a row along x, n cells to a side, with no groups of faces.

    Those whose position is in `gaps` share no nodes with the one before.
    """
    nodes, cells = {}, []
    corners = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
    corners += [(x, y, 1) for x, y, _ in corners] * (dimension - 2)
    for i in range(n * len(names)):
        body, tag = sum(i // n >= gap for gap in gaps), i // n + 1
        for j in range(n ** (dimension - 1)):
            own = [nodes.setdefault((i + x, j % n + y, j // n + z, body), len(nodes) + 1)
                   for x, y, z in corners]
            cells.append(f"{len(cells) + 1} {2 * dimension - 1} 2 {tag} {tag} "
                         + " ".join(map(str, own)))
    sections = {"PhysicalNames": [f'{dimension} {i} "{name}"' for i, name in enumerate(names, 1)],
                "Nodes": [f"{i} {x / n} {y / n} {z / n}" for (x, y, z, _), i in nodes.items()],
                "Elements": cells}
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(lines)), *lines, f"$End{name}\n"])
        for name, lines in sections.items())


ROW = """
    mesh.file = "row.msh"
    materials."*" = { conductivity = 2, density = 3, specific_heat = 5 }
    boundaries.hot = { where = "x < 1e-9", temperature = 400 }
    boundaries.cold = { where = "x > 3 - 1e-9", temperature = 300 }
    """


class Row(support.Case):
    def setUp(self):
        super().setUp()
        self.write("row.msh", blocks(["fin1", "fin2", "base"]))

    def refusal(self, case, *args):
        return self.solve(case, *args, status=2).stderr


class Where(Row):
    def test_plane_solid_and_second_order(self):
        for dimension, order in ((2, 1), (3, 1), (3, 2)):
            self.write("row.msh", blocks("abc", dimension, n=2))
            hot = self.solve(ROW, "--set", f"mesh.order={order}").run["boundaries"]["hot"]
            self.assertClose(hot["measure"], 1, rel=1e-12)
            self.assertClose(hot["heat_flow"], 2 * 100 / 3, rel=1e-7)

    def test_the_axis_is_no_face(self):
        run = self.solve("""
            mesh = { file = "row.msh", axisymmetric = true }
            materials."*".conductivity = 2
            boundaries.hot = { where = "y < 1e-9 || x < 1e-9 && y < 2", temperature = 400 }
            boundaries.cold = { where = "y == 1", temperature = 300 }
            """).run
        self.assertClose(run["boundaries"]["hot"]["heat_flow"], 2 * 100 * math.pi * 9, rel=1e-7)

    def test_it_is_in_metres_and_reads_short_decimals(self):
        self.assertNotEqual(3 * 0.1, 0.3)
        run = self.solve(ROW.replace("x > 3 - 1e-9", "x == 0.3"), "--set", "mesh.scale=0.1").run
        self.assertClose(run["boundaries"]["cold"]["measure"], 0.1, rel=1e-12)

    def test_a_transient_takes_in_what_the_face_is_given(self):
        self.write("row.msh", blocks("abc", 3, n=2))
        run = self.solve("""
            mesh.file = "row.msh"
            materials."?" = { conductivity = 2, density = 3, specific_heat = 5 }
            boundaries.lamp = { where = "z > 0.99", region = "b", heat_flux = 90 }
            time = { end = 2, initial = 300 }
            """).run
        self.assertClose(run["regions"]["?"]["T_mean"], 300 + 90 * 2 / (3 * 15), rel=1e-9)

    def test_it_follows_a_sweep(self):
        runs = self.solve(ROW + 'boundaries.pad = { where = "y > 0.9 && x < w", heat_flux = 1 }\n'
                          "parameters.w = 1\nsweep.w = [0.51, 2.01, 0.51]\n").summary["runs"]
        self.assertEqual([round(run["boundaries"]["pad"]["heat_flow"], 9) for run in runs],
                         [0.5, 2, 0.5])

    def test_a_derivative_by_its_edge_is_refused(self):
        said = self.refusal(ROW + 'boundaries.pad = { where = "y > 0.9 && x < w", heat_flux = 1 }\n'
                            'parameters.w = 1.01\nsensitivity.parameters = ["w"]\n')
        self.assertIn("boundaries.pad.where switches at a place that depends on w", said)
        # An edge that no comparison shows is found only as the parameter is nudged.
        said = self.refusal(ROW + 'boundaries.pad = { where = "max(0, w - x)", heat_flux = 1 }\n'
                            'parameters.w = 1.01\nsensitivity.parameters = ["w"]\n')
        self.assertIn("w moves a `where`", said)

    def test_refinement_keeps_the_choice_on_a_curved_face(self):
        self.write("ring.geo", """SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 2};
            Disk(2) = {0, 0, 0, 1};
            BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};
            """)
        run = self.solve("""
            mesh = { file = "ring.geo", size = 0.5 }
            materials.3.conductivity = 1
            boundaries.bore = { where = "abs(sqrt(x^2 + y^2) - 1) < 1e-9", temperature = 1 }
            boundaries.exterior.temperature = 0
            accuracy.tolerance = 2e-5
            """).run
        self.assertClose(run["boundaries"]["bore"]["heat_flow"], 2 * math.pi / math.log(2),
                         rel=2e-5)

    def test_it_overlaps_the_groups_of_the_file(self):
        case = support.WALL + '[boundaries.some]\nwhere = "x > 1.99 && y < 0.51"\nheat_flux = 0\n'
        boundaries = self.solve(case).run["boundaries"]
        self.assertClose(boundaries["right"]["heat_flow"], -50, rel=1e-7)
        self.assertClose(boundaries["some"]["measure"], 0.5, rel=1e-9)

    def test_it_replaces_a_group_of_its_name(self):
        result = self.solve(support.WALL, "--set", 'boundaries.top.where="y > 0.99 && x < 1.01"')
        self.assertClose(result.run["boundaries"]["top"]["measure"], 1, rel=1e-9)
        self.assertIn("not for that group", result.stderr)

    def test_it_names_the_faces_of_a_contact_and_leaves_the_rest_to_exterior(self):
        self.write("row.msh", blocks("abc", gaps=[1]))
        case = ROW + """
            boundaries.first = { region = "a", where = "x > 0.99 || y > 0.99" }
            boundaries.second = { region = "b", where = "x < 1.01" }
            contacts.joint = { faces = ["first", "second"], resistance = 0.5 }
            boundaries.exterior.heat_flux = 0
            """
        result = self.solve(case)
        self.assertClose(result.run["contacts"]["joint"]["heat_flow"], 100 / 2, rel=1e-7)
        self.assertClose(result.run["boundaries"]["exterior"]["measure"], 6, rel=1e-9)
        self.assertNotIn("warning", result.stderr)

    def test_an_edge_through_facets_is_pointed_out(self):
        pad = 'boundaries.pad = { where = "y > 0.99 && x < %g", heat_flux = 1 }\n'
        self.assertRegex(self.solve(ROW + pad % 0.95).stderr, '"pad" cuts through.*25% smaller')
        self.assertNotIn("cuts through", self.solve(ROW + pad % 1.001).stderr)

    def test_random_boxes_choose_the_facets_that_lie_in_them(self):
        self.write("row.msh", blocks("abc", 3))
        chance, case, areas = random.Random(5), ROW, {}
        for name in map(str, range(100, 130)):
            spans = [sorted(chance.sample(range(4 * size + 1), 2)) for size in (3, 1, 1)]
            spans[1][0] = 0
            dx, dy, dz = (high - low for low, high in spans)
            ends = [(low == 0) + (high == top) for (low, high), top in zip(spans, (12, 4, 4))]
            areas[name] = (ends[0] * dy * dz + ends[1] * dx * dz + ends[2] * dx * dy) / 16
            where = " && ".join(f"{k} >= {a / 4} && {k} <= {b / 4}"
                                for k, (a, b) in zip("xyz", spans))
            case += f'boundaries.{name}.where = "{where}"\n'
        boundaries = self.solve(case).run["boundaries"]
        self.assertEqual({name: round(boundaries[name]["measure"], 9) for name in areas}, areas)

    def test_mistakes(self):
        for setting, words in (
                ('cold.where="x > 3000"', r"case.toml|--set"),
                ('cold.where="x > 3000"', "selects nothing.*x = 0 to 3, y = 0 to 1 and z = 0 to 0"),
                ('cold.region="fin2"', '"fin2" of row.msh spans x = 1 to 2,'),
                ('cold.where="x < 0.3"',
                 r'"cold" shares faces with "hot" \(case.toml:4\).*near \(0, '),
                ('cold.where="T > 300"', "cannot depend on t or T"),
                ("cold.where=3", "must be a condition in quotes"),
                ('cold.region="bass"', 'did you mean "base"'),
                ("side.heat_flux=1", "or have a `where`")):
            with self.subTest(setting):
                self.assertRegex(self.refusal(ROW, "--set", "boundaries." + setting), words)
        self.assertIn("mesh.size cannot change", self.refusal(ROW, "--set", "mesh.size=0.1"))


class Patterns(Row):
    def case(self, **conductivities):
        return re.sub("materials.*", "\n".join(f'materials."{name}".conductivity = {k}'
                                               for name, k in conductivities.items()), ROW)

    def test_the_narrowest_name_wins_in_any_order(self):
        for given, resistance in (({"*": 1, "fin?": 2}, 2), ({"fin?": 2, "*": 1}, 2),
                                  ({"*": 1, "fin*": 2, "fin2": 4}, 1.75), ({"1": 4, "*": 1}, 2.25),
                                  ({"fin[1]": 4, "*[e2]": 1}, 2.25)):
            with self.subTest(given):
                run = self.solve(self.case(**given)).run
                self.assertEqual(list(run["regions"]), list(given))
                self.assertClose(run["boundaries"]["hot"]["heat_flow"], 100 / resistance, rel=1e-7)

    def test_contacts_between_and_within_patterns(self):
        run = self.solve(ROW + 'contacts.root = { between = ["base", "fin*"], resistance = 0.5 }\n'
                         'contacts.seam = { between = ["fin*", "fin*"], resistance = 2 }\n').run
        self.assertClose(run["contacts"]["root"]["heat_flow"], -100 / 4, rel=1e-7)

    def test_a_name_that_looks_like_a_pattern_is_a_name_first(self):
        self.write("row.msh", blocks(["a[1]", "a1", "b"]))
        run = self.solve(self.case(**{"a[1]": 1, "a1": 1, "b": 1})).run
        self.assertClose(run["regions"]["a[1]"]["measure"], 1, rel=1e-12)

    def test_mistakes(self):
        for given, words in (({"Fin*": 1, "base": 1},
                              r'"Fin\*" matches no region.*fin1, fin2, base'),
                             ({"fin*": 1}, '"base" of row.msh has no material'),
                             ({"fin*": 1, "*[2e]": 1}, 'both match "fin2", and neither'),
                             ({"*": 1, "fin*": 1, "base": 1}, r'all that "\*" matches has a')):
            with self.subTest(given):
                self.assertRegex(self.refusal(self.case(**given)), words)


if __name__ == "__main__":
    unittest.main()
