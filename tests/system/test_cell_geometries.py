"""The shipped cells of fibres and spheres, against published series and Keller's theorem."""
import math
import sys
import unittest

import numpy as np

import support

CELLS = support.GEO / "cells"
CASE = """
parameters = { k = 10, Rc = 0 }
accuracy.estimate = false
materials = { matrix.conductivity = 1, filler.conductivity = "k" }
contacts.skin = { between = ["matrix", "filler"], resistance = "Rc" }
[homogenization]
"""


def multipoles(lattice_sums, fraction, radius, k, Rc):
    """Rayleigh's method for an array of fibres in a matrix of conductivity 1. It takes the sums of
    z^-n over the lattice, for n = 4, 6, ..., in the radius' unit of length."""
    orders = np.arange(1, 30, 2)
    seen = k / (1 + orders * k * Rc / radius)
    contrast = (seen - 1) / (seen + 1)
    system = np.diag(1 / contrast)
    for i, n in enumerate(orders):
        for j, m in enumerate(orders):
            if n + m > 2:
                system[i, j] -= math.comb(n + m - 1, n) * lattice_sums(n + m) * radius ** (n + m)
    system[0, 0] -= fraction
    return 1 + 2 * fraction * np.linalg.solve(system, np.eye(len(orders))[0])[0]


def sums_over(first, second):
    """Over a disc of the lattice, whose rim adds next to nothing."""
    i, j = np.mgrid[-150:151, -150:151].reshape(2, -1)
    z = i * first + j * second
    z = z[(abs(z) > 0) & (abs(z) < 120 * abs(first))]
    known = {}
    return lambda n: known.get(n) or known.setdefault(n, np.sum((1 / z) ** n).real)


class Geometries(support.Case):
    def tensors(self, name, numbers, *settings, rest="", **options):
        listed = ", ".join(f"{key} = {value}" for key, value in numbers.items())
        text = f'mesh = {{ file = "{CELLS / name}.geo", numbers = {{ {listed} }} }}{CASE}{rest}'
        self.result = self.solve(text, *(word for s in settings for word in ("--set", s)),
                                 **options)
        return [np.array(run["effective_conductivity"], dtype=float)
                for run in self.result.summary["runs"]]

    def assertFraction(self, fraction, rel):
        self.assertClose(self.result.run["homogenization"]["fractions"]["filler"], fraction, rel)

    def test_arrays_of_fibres(self):
        """The error is covered by its estimate, and order 2 is far within it."""
        for name, fraction, turn in (("square", 0.6, 1j), ("hexagonal", 0.7, (-1) ** (1 / 3))):
            pitch = math.sqrt(math.pi / 4 / fraction / turn.imag)
            exact = multipoles(sums_over(pitch, pitch * turn), fraction, 0.5, 10, 0.02)
            numbers = {"fraction": fraction, "h": 0.08}
            k, = self.tensors(name, numbers, "parameters.Rc=0.02", "accuracy.estimate=true")
            errors = np.array(self.result.run["estimated_error"]["effective_conductivity"])
            self.assertTrue((abs(k - exact * np.eye(2)) <= errors).all(), (k, exact, errors))
            self.assertLess(errors.max(), 0.01 * exact)
            k, = self.tensors(name, numbers, "parameters.Rc=0.02", "mesh.order=2")
            np.testing.assert_allclose(k, exact * np.eye(2), atol=1e-4 * exact)
            self.assertFraction(fraction, 1e-5)

    def test_kellers_reciprocity(self):
        """Swapping two conductivities for their inverses turns the tensor into K / det K."""
        for seed in (1, 2):
            k, inverse = self.tensors("random-fibres", {"n": 5, "seed": seed, "h": 0.1},
                                      "mesh.order=2", rest="[sweep]\nk = [8, 0.125]")
            np.testing.assert_allclose(inverse, k / np.linalg.det(k), atol=2e-4)
            self.assertGreater(abs(k[0, 1]), 2e-3)
            self.assertFraction(0.5, 1e-5)

    def test_arrays_of_spheres(self):
        """At this fraction Maxwell's formula is within 0.03% for all three. A skin of Rc = a (1 -
        1/k) hides a sphere altogether."""
        for n, h in ((1, 0.25), (2, 0.3), (4, 0.35)):
            k, hidden = self.tensors("spheres", {"n": n, "fraction": 0.15, "h": h}, "mesh.order=2",
                                     'homogenization.axes=["y"]', rest="[sweep]\nRc = [0.05, 0.45]")
            beta = (5 - 1) / (5 + 2)
            maxwell = (1 + 2 * 0.15 * beta) / (1 - 0.15 * beta)
            self.assertClose(k[1, 1], maxwell, rel=2e-3)
            self.assertClose(hidden[1, 1], 1, rel=3e-4)
            estimate = self.result.run["homogenization"]["hasselman_johnson"]
            self.assertClose(estimate["conductivity"], maxwell, rel=1e-3)
            self.assertClose(estimate["radius"], 0.5, rel=3e-3)

    def test_random_spheres(self):
        """Hashin and Shtrikman bound the mean of the diagonal."""
        k, = self.tensors("random-spheres", {"n": 3, "fraction": 0.2, "h": 0.25})
        self.assertFraction(0.2, 0.1)
        f = self.result.run["homogenization"]["fractions"]["filler"]
        self.assertGreater(k.trace() / 3, 1 + 3 * f * 9 / (3 + (1 - f) * 9))
        self.assertLess(k.trace() / 3, 1.1 * (1 + 3 * f * 9 / (3 + (1 - f) * 9)))

    def test_a_fraction_that_cannot_be_met(self):
        text = f'mesh = {{ file = "{CELLS}/square.geo", numbers.fraction = 0.8 }}{CASE}'
        self.assertIn("below 0.7854", self.solve(text, status=2).stderr)


class Cases(support.Case):
    def example(self, name, *settings):
        result = self.solve(support.ROOT / "cases" / name, "--set", "accuracy.estimate=false",
                            *(word for s in settings for word in ("--set", s)))
        self.assertNotIn("warning", result.stderr)
        return result

    def test_filled_polymer(self):
        runs = self.example("filled-polymer.toml").summary["runs"]
        k = [run["effective_conductivity"][0][0] for run in runs]
        self.assertEqual(k, sorted(k))
        self.assertClose(k[1], 0.2, rel=0.01)

    def test_fibre_cell_and_its_report(self):
        result = self.example("fibre-cell.toml", "mesh.numbers.n=4", "mesh.numbers.h=0.15",
                              "sweep.T0=[300, 900]")
        for run in result.summary["runs"]:
            wiener = run["homogenization"]["wiener"]
            self.assertTrue(wiener["lower"][0] < run["effective_conductivity"][0][0]
                            < wiener["upper"][0])
        sys.path.insert(0, str(support.ROOT / "postprocess"))
        from feosm_report import results, section
        from feosm_report.sections import conductivity
        found = results.Results(result.folder)
        drawn = conductivity.section(found, section.Choice(found.runs[:1], 24, None))
        self.assertEqual([picture.file for draw in drawn.drawings for picture in draw()],
                         ["report-conductivity.png", "report-tensor.png"])
        tensor, principal, estimate, fractions = (table.rows for table in drawn.tables)
        self.assertEqual(tensor[2][:2], ["T0 = 900", "x"])
        self.assertClose(tensor[2][2], found.runs[1]["effective_conductivity"][0][0], rel=1e-6)
        self.assertEqual((len(principal), estimate[0][1], len(fractions)), (4, "matrix", 2))


if __name__ == "__main__":
    unittest.main()
