"""The effective conductivity of meshed cells, against exact results and what symmetry demands.

FEOSM_SEEDS=50 runs that many seeds of each random test.
"""
import itertools
import math
import os
import unittest

import numpy as np

import grids
import support

SEEDS = range(*map(int, os.environ.get("FEOSM_SEEDS", "2").split(":")))
SHAPES = {2: ["triangle", "quadrangle", "mixed"], 3: ["tetrahedron", "hexahedron", "mixed"]}


def case(conductivities, contacts=None, rest="", order=1, estimate=False):
    """For cell.msh. `contacts` gives a resistance for each pair of names."""
    lines = [f'mesh = {{ file = "cell.msh", order = {order} }}',
             f"accuracy.estimate = {str(estimate).lower()}", "[materials]"]
    lines += [f"{name}.conductivity = {k if isinstance(k, str) else np.asarray(k).tolist()}"
              for name, k in conductivities.items()]
    lines += ["[contacts]"] + [f'{a}_{b} = {{ between = ["{a}", "{b}"], resistance = {Rc} }}'
                               for (a, b), Rc in (contacts or {}).items()]
    return "\n".join([*lines, "[homogenization]", rest, ""])


def unmatched(*x):
    """Slides nodes along the sides of the unit box, differently on opposite ones. The plane
    x = 1/2 stays."""
    return [c + 0.05 * math.sin(2 * math.pi * c) * (sum(x) - c - 0.3) for c in x]


def random_tensor(rng, n):
    turn = np.linalg.qr(rng.normal(size=(n, n)))[0]
    k = turn @ np.diag(10 ** rng.uniform(-1, 1, n)) @ turn.T
    return (k + k.T) / 2


def laminate(layers, resistance):
    """The exact tensor of equally thick layers along x, with this resistance in a unit length."""
    across = 1 / (np.mean([1 / k[0, 0] for k in layers]) + resistance)
    slant = np.mean([k[0] / k[0, 0] for k in layers], axis=0)
    along = np.mean([k - np.outer(k[0], k[0]) / k[0, 0] for k in layers], axis=0)
    return along + across * np.outer(slant, slant)


def pixels(labels, shape, size=None, fineness=1):
    """A mesh of an array of names, in which "" is a hole."""
    size = size or [1] * labels.ndim
    return grids.Mesh().box(
        [fineness * n for n in labels.shape], shape,
        lambda *x: labels[tuple(int(c * n) for c, n in zip(x, labels.shape))],
        lambda *x: [c * length for c, length in zip(x, size)])


class Cell(support.Case):
    def tensor(self, mesh, text, *args, **options):
        self.write("cell.msh", mesh.text())
        self.result = self.solve(text, *args, **options)
        return np.array(self.result.run["effective_conductivity"], dtype=float)

    def assertTensor(self, found, expected, rel):
        np.testing.assert_allclose(found, expected, rtol=0, atol=rel * np.abs(expected).max())


class Exact(Cell):
    def test_laminates_on_sides_that_do_not_match(self):
        """Both orders hold the exact field. The cell's edge is the second joint."""
        rng = np.random.default_rng(1)
        for n, order in itertools.product((2, 3), (1, 2)):
            for shape in SHAPES[n]:
                with self.subTest(n=n, order=order, shape=shape):
                    a, b, Rc = random_tensor(rng, n), random_tensor(rng, n), rng.uniform(0.1, 1)
                    mesh = grids.Mesh().box([4, 3, 2][:n], shape, grids.halves, unmatched)
                    found = self.tensor(mesh, case({"a": a, "b": b}, {"ab": Rc}, order=order))
                    self.assertTensor(found, laminate([a, b], 2 * Rc), 1e-7)
                    self.assertEqual(self.result.run["factorizations"], 1)

    def test_plates_have_no_joint_at_the_edge(self):
        mesh = grids.Mesh().box([4, 3, 2], "tetrahedron", grids.halves,
                                lambda x, y, z: (2 * x - 5, 3 * y, z / 2))
        found = self.tensor(mesh, case({"a": 1, "b": [4, 5, 7]}, {"ab": 0.75},
                                       'boundary = "plates"'))
        self.assertTensor(found, np.diag([2 / (1 + 0.25 + 0.75), 3, 4]), 1e-9)
        self.assertNotIn("warning", self.result.stderr)
        oblique = [[4, 3, 0], [3, 4, 0], [0, 0, 1]]
        self.tensor(mesh, case({"a": 1, "b": oblique}, rest='boundary = "plates"'))
        self.assertIn("drives heat sideways", self.result.stderr)

    def test_a_contact_that_lies_only_across_the_edge(self):
        """Side 1 is c, and a law of temperature is taken at the cell's."""
        mesh = pixels(np.array([["a"], ["b"], ["c"]]), "triangle", fineness=2)
        text = case({"a": 1, "b": 2, "c": '"T/25"'}, {"ca": '"T1/200"'}, "temperature = 100")
        found = self.tensor(mesh, 'temperature_unit = "C"\n' + text)
        self.assertTensor(found, np.diag([1 / (1.75 / 3 + 0.5), 7 / 3]), 1e-9)
        bounds = self.result.run["homogenization"]["wiener"]
        self.assertClose(bounds["lower"][0], found[0, 0], rel=1e-9)
        self.assertClose(bounds["upper"][1], found[1, 1], rel=1e-9)

    def test_sweeps_pass_from_perfect_to_insulating(self):
        mesh = grids.Mesh().box([4, 3], "triangle", grids.halves, unmatched)
        text = case({"a": '"T/100"', "b": 4}, {"ab": '"Rc"'}, 'temperature = "T0"') + """
            [parameters]
            T0 = 0
            Rc = 0
            [sweep]
            Rc = [0, 1e-12, 1, 1e12, 1e70]
            T0 = [1e-4, 100, 1e7]"""
        self.tensor(mesh, text)
        for run in self.result.summary["runs"]:
            a, Rc = run["parameters"]["T0"] / 100, run["parameters"]["Rc"]
            (across, _), (_, along) = run["effective_conductivity"]
            self.assertClose(across, 1 / (0.5 / a + 0.125 + 2 * Rc), rel=1e-6,
                             delta=1e-12 * min(a, 4))
            self.assertClose(along, (a + 4) / 2, rel=1e-8)
        self.assertIn("k_yy", self.result.stdout)
        self.assertClose(self.result.rows()[1]["effective_conductivity.1.1"], 2.5, rel=1e-8)

    def test_holes_and_islands(self):
        """A bar along x, and beside it a loose piece, conduct as the bar alone."""
        labels = np.array([["a", "", "", "", "a"], ["a", "", "b", "", "a"], ["a", "", "", "", "a"]])
        for boundary in ("periodic", "plates"):
            found = self.tensor(pixels(labels, "quadrangle", fineness=2),
                                case({"a": 3, "b": 100}, rest=f'boundary = "{boundary}"'))
            self.assertTensor(found, np.diag([3 * 2 / 5, 0]), 1e-9)
            self.assertClose(self.result.run["homogenization"]["unmeshed"], 8 / 15, rel=1e-9)

    def test_turned_material_axes_and_principal_axes(self):
        text = case({"body": [5, 2]}).replace("[contacts]",
                                              "body.axes = [[3, 4], [-4, 3]]\n[contacts]")
        self.tensor(grids.Mesh().box([3, 3], "triangle", place=unmatched), text)
        cell = self.result.run["homogenization"]
        self.assertTensor([axis["conductivity"] for axis in cell["principal"]], [5, 2], 1e-9)
        self.assertClose(abs(np.dot(cell["principal"][0]["direction"], [0.6, 0.8])), 1, rel=1e-9)
        self.assertClose(cell["wiener"]["upper"][0], 5 * 0.36 + 2 * 0.64, rel=1e-9)
        self.assertIn("Principal axis", self.result.stdout)

    def test_a_fit_and_its_sensitivity(self):
        """Across the layers k = 1/(0.625 + 2 Rc)."""
        mesh = grids.Mesh().box([4, 3], "triangle", grids.halves, unmatched)
        self.tensor(mesh, case({"a": 1, "b": 4}, {"ab": '"Rc"'}) + """
            [parameters]
            Rc = 1
            [sensitivity]
            parameters = ["Rc"]
            [fit]
            parameters = { Rc = [0.01, 10] }
            data = [{ result = "effective_conductivity.0.0", value = 0.8, sigma = 0.01 }]""")
        self.assertClose(self.result.summary["fit"]["parameters"]["Rc"]["value"], 0.3125, rel=1e-4)
        slope = self.result.run["sensitivity"]["Rc"]["effective_conductivity"][0][0]
        self.assertClose(slope, -2 * 0.8 ** 2, rel=1e-3)

    def test_gmshs_periodic_links_draw_no_warning(self):
        links = "$Periodic\n1\n1 2 1\n1\n2 1\n$EndPeriodic\n"
        self.write("cell.msh", grids.Mesh().box([1, 1], "quadrangle").text() + links)
        result = self.solve(case({"body": 3}))
        self.assertTensor(result.run["effective_conductivity"], 3 * np.eye(2), 1e-9)
        self.assertNotIn("warning", result.stderr)

    def test_a_sheet_between_plates(self):
        mesh = grids.Mesh().box([4, 2], "triangle", inner=lambda x, y: "foil" if y == 0.5 else None)
        text = case({"body": 2}, rest='boundary = "plates"\n[sheets]\n'
                    "foil = { thickness = 0.01, conductivity = 300 }")
        self.assertTensor(self.tensor(mesh, text), np.diag([5, 2]), 1e-9)
        self.assertNotIn("wiener", self.result.run["homogenization"])
        refused = self.solve(text.replace("plates", "periodic"), status=2)
        self.assertIn('sheet "foil" reaches the edge of a periodic cell', refused.stderr)

    def test_a_field_for_each_axis(self):
        """1 K falls across the cell, so the mean flux is a column of the tensor over its length."""
        mesh = grids.Mesh().box([4, 3], "triangle", grids.halves, lambda x, y: (2 * x, 5 * y))
        found = self.tensor(mesh, case({"a": 1, "b": [[5, 2], [2, 3]]}, {"ab": 0.4}))
        grid = self.result.grid()
        for axis, (suffix, length) in enumerate((("", 2), ("_y", 5))):
            mean = np.average(grid.cell_data["heat_flux" + suffix], 0, grid.measures)
            self.assertTensor(mean[:2] * length, found[:, axis], 1e-6)
            self.assertClose(grid.point_data["temperature" + suffix].mean(), 300, delta=0.6)
        joint = self.result.grid(self.result.run["contact_field"]).point_data
        np.testing.assert_allclose(joint["jump"], 0.4 * found[0, 0] / 2, rtol=1e-6)


class Seeded(Cell):
    def composites(self):
        """Random pixels of three anisotropic materials, with contacts from tight to open."""
        for seed, n in itertools.product(SEEDS, (2, 3)):
            rng = np.random.default_rng([seed, n])
            counts = rng.integers(3, 7 if n == 2 else 4, n)
            labels = rng.permutation(np.resize(list("abc"), counts.prod())).reshape(counts)
            materials = {name: random_tensor(rng, n) for name in "abc"}
            contacts = {"ab": 10 ** rng.uniform(-6, 0), "cb": 10 ** rng.uniform(-2, 2)}
            yield rng, labels, list(rng.uniform(0.5, 2, n)), materials, contacts

    def test_symmetric(self):
        """Each column comes from a solve of its own."""
        for _, labels, size, materials, contacts in self.composites():
            mesh = pixels(labels, SHAPES[labels.ndim][0], size)
            k = np.array([self.tensor(mesh, case(materials, contacts, f'axes = ["{name}"]'))[:, j]
                          for j, name in enumerate("xyz"[:labels.ndim])])
            self.assertTensor(k, k.T, 1e-6)
            self.assertIsNone(self.result.run["effective_conductivity"][0][0])
            self.assertGreater(abs(k[0, 1]), 1e-4)

    def test_shifted_doubled_and_turned(self):
        """The mesh moves with the pixels, so the equations are the same."""
        for rng, labels, size, materials, contacts in self.composites():
            n, shape = labels.ndim, SHAPES[labels.ndim][1]
            contacts["ac"] = 0.1
            order = int(rng.integers(1, 3))
            text = case(materials, contacts, order=order)
            k = self.tensor(pixels(labels, shape, size), text)
            doubled = pixels(np.concatenate([labels, labels]), shape, [2 * size[0], *size[1:]])
            self.assertTensor(self.tensor(doubled, text), k, 1e-8)
            turn = np.eye(n)
            turn[:2, :2] = [[0, -1], [1, 0]]
            turned = {name: turn @ own @ turn.T for name, own in materials.items()}
            found = self.tensor(pixels(np.rot90(labels), shape, [size[1], size[0], *size[2:]]),
                                case(turned, contacts, order=order))
            self.assertTensor(found, turn @ k @ turn.T, 1e-8)
            shifted = np.roll(labels, rng.integers(1, 3, n), range(n))
            if order == 1:
                shape = SHAPES[n][0]
                k = self.tensor(pixels(labels, shape, size), text)
            self.assertTensor(self.tensor(pixels(shifted, shape, size), text), k, 1e-8)

    @support.needs_mpi
    def test_ranks_agree(self):
        """On every fifth composite, as ranks that share a core are slow."""
        for _, labels, _, materials, contacts in itertools.islice(self.composites(), 0, None, 5):
            n = labels.ndim
            mesh = pixels(labels, SHAPES[n][0], fineness=2)
            mesh.nodes = [unmatched(*x[:n]) + x[n:] for x in mesh.nodes]
            text = case(materials, contacts)
            k = self.tensor(mesh, text)
            for ranks in (2, 4):
                self.assertTensor(self.tensor(mesh, text, ranks=ranks), k, 1e-8)


class Mistakes(Cell):
    def refuse(self, mesh, text, *words):
        self.write("cell.msh", mesh.text())
        message = self.call("check", self.write("case.toml", text), status=2).stderr
        for word in ("case.toml:", *words):
            self.assertIn(word, message)

    def test_a_mesh_that_is_no_box(self):
        corner = pixels(np.array([["a", "a"], ["a", ""]]), "triangle")
        slanted = grids.Mesh().box([2, 2], "triangle", lambda *_: "a", lambda x, y: (x + y / 4, y))
        for boundary, mesh in itertools.product(("periodic", "plates"), (corner, slanted)):
            self.refuse(mesh, case({"a": 1}, rest=f'boundary = "{boundary}"'), "is no box")
        staggered = pixels(np.array([["", "a"], ["a", "a"], ["a", ""]]), "triangle")
        self.refuse(staggered, case({"a": 1}), "is no box", "100% of its side at x")

    def test_what_cannot_go_with_a_cell(self):
        mesh, text = grids.Mesh().box([4, 2], "triangle", grids.halves), case({"a": 1, "b": 2})
        for name, more in (("boundaries", "left.temperature = 1"), ("time", "end = 1"),
                           ("probes", "p = [0, 0]"), ("impedance", 'heated = ["a"]'),
                           ("rectification", 'boundary = "left"')):
            self.refuse(mesh, f"{text}[{name}]\n{more}", f"{name} cannot go with [homogenization]")
        for key in ("source", "power", "reaction"):
            self.refuse(mesh, text.replace("[contacts]", f"a.{key} = 1\n[contacts]"),
                        f"a.{key} cannot go with")
        self.refuse(mesh, text.replace("order", "axisymmetric = true, order"),
                    "axisymmetric cannot go with")
        self.refuse(mesh, text + 'axes = ["z"]', "is 2D")
        self.refuse(mesh, text + 'axes = ["x", "x"]', "twice")
        self.refuse(mesh, text + "temperature = -1", "absolute zero")
        self.refuse(mesh, text.replace("a.conductivity = 1", 'a.conductivity = "1 - T/100"'),
                    "positive")
        self.refuse(pixels(np.array([["a"], ["b"], ["c"], ["b"]]), "triangle"),
                    case({"a": 1, "b": 1, "c": 1}, {"ac": 1}), "meet neither inside")

    def test_warnings(self):
        mesh = grids.Mesh().box([4, 2], "triangle", grids.halves,
                                inner=lambda x, y: "joint" if x == 0.5 else None)
        text = case({"a": "{ table = [[100, 1], [200, 2]] }", "b": 2})
        found = self.tensor(mesh, text.replace("[contacts]", "[contacts]\njoint.resistance = 1.5"))
        self.assertClose(found[0, 0], 0.5, rel=1e-9)
        for words in ("also meet across the cell's edge", "but the cell is at 300", "at 300 K"):
            self.assertIn(words, self.result.stderr)


if __name__ == "__main__":
    unittest.main()
