"""The effective conductivity of images, against exact answers and its own symmetries."""
import signal
import subprocess
import unittest

import numpy as np

import support
from images import CASE, ball, blobs, dense_tensor, sets


class Images(support.Case):
    def solve_image(self, image, case=CASE, ranks=1, status=0, **keys):
        np.save(self.folder / "scan.npy", image)
        return self.solve(case, *sets(**keys), ranks=ranks, status=status)

    def tensor(self, image, **keys):
        return np.array(self.solve_image(image, **keys).run["effective_conductivity"], float)

    def assertAlike(self, tensor, expected, rel=1e-9):
        """Entries off the diagonal have the solver's error, and those on it its square."""
        scale = np.abs(expected).max()
        np.testing.assert_allclose(np.diag(tensor), np.diag(expected), rtol=rel, atol=1e-14 * scale)
        np.testing.assert_allclose(tensor, expected, rtol=0, atol=max(rel, 2e-6) * scale)


class Answers(Images):
    def test_random_cells_against_dense_least_squares(self):
        for seed in range(12):
            random = np.random.default_rng(seed)
            n = 2 + seed % 2
            image = random.choice(3, random.integers(1, 14 if n == 2 else 7, n), p=[.45, .35, .2])
            k = np.vstack([10 ** random.uniform(-1, 2, (2, n)), np.zeros(n)])
            voxel, Rc, periodic = random.uniform(0.5, 2, n), random.uniform(0, 2), seed % 4 < 2
            with self.subTest(seed=seed, shape=image.shape):
                found = self.tensor(
                    image, mesh__surfaces="voxel", mesh__voxel=voxel.tolist(), parameters__Rc=Rc,
                    homogenization__boundary="periodic" if periodic else "plates",
                    materials__matrix__conductivity=k[0].tolist(),
                    materials__filler=f"{{ values = 1, conductivity = {k[1].tolist()} }}",
                    materials__pore="{ values = 2, conductivity = 0 }", solver__tolerance=1e-9)
                np.testing.assert_allclose(found, dense_tensor(image, k, Rc, voxel, periodic),
                                           rtol=1e-8, atol=1e-7)

    def test_balls_meet_hasselman_johnson_within_their_errors(self):
        """At a tenth of the volume, the formula is right to 3e-4 for a square or cubic array."""
        for n, side, Rc_k_over_a in ((2, 96, 1), (2, 61, 0), (3, 40, 0.3)):
            image, a = ball(side, n, 0.1)
            inner = 100 / (1 + 100 * Rc_k_over_a)
            share = 0.1 * (inner - 1) / (inner + n - 1)
            exact = (1 + (n - 1) * share) / (1 - share)
            keys = {"parameters__k": 100, "parameters__Rc": Rc_k_over_a * a}
            run = self.solve_image(image, accuracy__estimate="true", **keys).run
            error = run["estimated_error"]["effective_conductivity"][0][0]
            self.assertClose(run["effective_conductivity"][0][0], exact, delta=error)
            self.assertClose(run["effective_conductivity"][0][0], exact, rel=0.01)
            self.assertLess(error, 0.06 * exact)
            self.assertClose(run["homogenization"]["specific_areas"]["skin"], n * 0.1 / a, rel=0.03)
            self.assertIn("segmentation", run["accuracy"]["notes"][0])

    def test_checkerboard_is_within_its_error_of_the_geometric_mean(self):
        board = np.kron(np.eye(2, dtype=int), np.ones((32, 32), int))
        for surfaces in ("smooth", "voxel"):
            for k in (3, 100):
                run = self.solve_image(board, parameters__k=k, parameters__Rc=0,
                                       mesh__surfaces=surfaces, accuracy__estimate="true").run
                missing = k**0.5 - run["effective_conductivity"][0][0]
                error = run["estimated_error"]["effective_conductivity"][0][0]
                self.assertTrue(0 < missing < error < 5 * missing, (surfaces, k, missing, error))

    def test_flat_layers_are_exact_at_any_thickness(self):
        layers = np.tile(np.array([0, 1, 0, 1, 1, 0, 0, 0, 1, 1, 1])[:, None, None], (1, 4, 5))
        for boundary, joints in (("periodic", 6), ("plates", 5)):
            self.assertAlike(self.tensor(layers, homogenization__boundary=boundary),
                             np.diag([65 / 11, 65 / 11, 11 / (5 + 0.6 + 0.5 * joints)]))

    def test_a_bar_among_islands_conducts_along_itself_alone(self):
        image = blobs((21, 23, 19), 3, 0.1)
        image[:6, :7], image[:, :, :2] = 0, 0
        image[1:4, 2:5] = 1
        for boundary in ("periodic", "plates"):
            result = self.solve_image(image, materials__matrix__conductivity=0,
                                      homogenization__boundary=boundary)
            tensor = np.array(result.run["effective_conductivity"])
            self.assertClose(tensor[0, 0], 10 * 9 / (21 * 23), rel=1e-9)
            self.assertEqual([tensor[1, 1], tensor[2, 2]], [0, 0])
            self.assertIn("no conducting path crosses scan.npy along z", result.stderr)

    def test_voxels_that_meet_at_corners_exchange_nothing(self):
        self.assertFalse(self.tensor(np.eye(9, dtype=int), materials__matrix__conductivity=0).any())

    def test_a_contrast_beyond_rounding_is_no_answer(self):
        image = ball(24, 2, 0.3)[0]
        result = self.solve_image(image, parameters__k=1e16, parameters__Rc=0, status=3)
        self.assertIn("conductivity = 0", result.run["failure"])
        self.assertAlike(self.tensor(image, parameters__k=1e-16),
                         self.tensor(image, parameters__k=0))

    def test_iterations_stay_level(self):
        for shape in ((37, 41), (331, 317), (17, 19, 23), (53, 47, 43)):
            result = self.solve_image(blobs(shape, 1, 0.2), homogenization__axes='["x"]',
                                      sweep__k="[0, 100, 1e6]", output__fields="false")
            self.assertLessEqual(max(run["sweeps"] for run in result.summary["runs"]), 24, shape)


class Symmetries(Images):
    CELLS = [blobs((37, 30), 1), blobs((13, 18, 11), 2)]

    def test_one_axis_gives_the_row_that_another_gives_as_its_column(self):
        for image in self.CELLS:
            by_x, by_y = (self.tensor(image, homogenization__axes=f'["{a}"]')[0, 1] for a in "xy")
            self.assertGreater(abs(by_x), 0.01)
            self.assertClose(by_x, by_y, delta=3e-6)

    def test_shifting_doubling_and_turning(self):
        for image in self.CELLS:
            n, voxel = image.ndim, np.array([1, 1.5, 0.8][:image.ndim])
            tensor = self.tensor(image, mesh__voxel=voxel.tolist())
            shifted = np.roll(image, [5, 8, 3][:n], range(n))
            for same in (shifted, np.tile(image, [2, 1, 2][:n])):
                self.assertAlike(self.tensor(same, mesh__voxel=voxel.tolist()), tensor)
            turn = np.eye(n)[[1, 0, 2][:n]] * [-1, 1, 1][:n]  # x becomes -y, and y becomes x
            turned = np.flip(image, -1).swapaxes(-1, -2)
            self.assertAlike(self.tensor(turned, mesh__voxel=(abs(turn) @ voxel).tolist()),
                             turn @ tensor @ turn.T)

    def test_kellers_reciprocity(self):
        """With the two conductivities swapped, the tensor is k1 k2 K / det K. The voxels approach
        that from below, as they are split."""
        misses = []
        for split in (2, 8):
            image = np.kron(self.CELLS[0], np.ones((split, split), int))
            K, swapped = (self.tensor(i, parameters__k=4, parameters__Rc=0)
                          for i in (image, 1 - image))
            misses.append(np.abs(swapped - 4 * K / np.linalg.det(K)).max() / swapped.max())
        self.assertLess(misses[1], min(misses[0] / 4, 0.01))

    def test_threads_give_the_same_bits(self):
        np.save(self.folder / "scan.npy", blobs((61, 58, 67), 4))
        keys = sets(homogenization__axes='["y"]', output__fields="false")
        one, three = (self.solve(CASE, "--threads", n, *keys).run["effective_conductivity"]
                      for n in (1, 3))
        self.assertEqual(one, three)

    @support.needs_mpi
    def test_ranks_agree(self):
        cells = [(blobs((31, 36, 33), 5), "periodic", 2), (blobs((150, 131), 6), "plates", 4),
                 (np.asfortranarray(blobs((9, 8, 7), 7)), "periodic", 4),
                 (blobs((3, 12), 8), "periodic", 4)]
        for image, boundary, ranks in cells:
            keys = {"homogenization__boundary": boundary, "accuracy__estimate": "true"}
            found = []
            for result in (self.solve_image(image, ranks=n, **keys) for n in (1, ranks)):
                found.append((result.run, read_image(result.folder / result.run["field"])))
            (alone, whole), (shared, pieces) = found
            self.assertAlike(*(np.array(run["effective_conductivity"]) for run in (shared, alone)))
            self.assertClose(*(run["estimated_error"]["effective_conductivity"][1][1]
                               for run in (shared, alone)), rel=1e-3)
            self.assertLessEqual(shared["sweeps"], alone["sweeps"] + 6)
            for name, values in whole.items():
                np.testing.assert_allclose(pieces[name], values, atol=1e-4)


def read_image(path):
    """The arrays of a .vti or .pvti file by z, y and x, as VTK's own reader sees them."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLPImageDataReader
    reader = vtkXMLPImageDataReader() if path.suffix == ".pvti" else vtkXMLImageDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    shape = [max(n - 1, 1) for n in grid.GetDimensions()[::-1]]
    arrays = {name: vtk_to_numpy(grid.GetCellData().GetArray(name)).reshape(*shape, -1)
              for name in ("material", "temperature", "heat_flux")}
    return {**arrays, "bounds": np.array(grid.GetBounds())}


class WithOtherFeatures(Images):
    LAYERS = np.array([0, 0, 0, 1])[None, :] * np.ones((3, 1), int)

    def test_fields(self):
        image = blobs((7, 9, 11), 1)
        result = self.solve_image(image, mesh__voxel="[1, 2, 3]", parameters__k=0)
        for j, name in enumerate(("solution.vti", "solution~y.vti", "solution~z.vti")):
            field = read_image(result.folder / name)
            np.testing.assert_array_equal(field["bounds"], [0, 11, 0, 18, 0, 21])
            np.testing.assert_array_equal(field["material"][..., 0], image)
            np.testing.assert_array_equal(np.isnan(field["temperature"][..., 0]), image)
            np.testing.assert_allclose(
                field["heat_flux"].mean(axis=(0, 1, 2), dtype=float) * field["bounds"][2 * j + 1],
                result.run["effective_conductivity"][j], atol=1e-5)

    def test_a_sweep_of_temperature_in_celsius(self):
        result = self.solve_image(
            self.LAYERS, temperature_unit="C", parameters__warm=20, sweep__warm="[-10, 40]",
            homogenization='{ temperature = "warm", boundary = "plates" }',
            materials__filler__conductivity='"k + T/10"', contacts__skin__resistance='"1 + T/100"')
        for run, row, T in zip(result.summary["runs"], result.rows(), (-10, 40)):
            resistance = 3 + 1 / (10 + T / 10) + 1 + T / 100
            self.assertClose(run["effective_conductivity"][0][0], 4 / resistance, rel=1e-10)
            self.assertIn(repr(run["effective_conductivity"][0][0]), row.values())
            first = read_image(result.folder / run["field"])["temperature"][0, 0, 0, 0]
            self.assertClose(first, T + 0.5 - 0.5 / resistance, delta=1e-5)

    def test_a_swept_threshold_segments_again(self):
        result = self.solve_image(np.arange(4) * np.ones((3, 1), int), parameters__cut=1,
                                  sweep__cut="[1, 3]",
                                  materials__matrix__values='{ to = "cut - 1" }',
                                  materials__filler__values='{ from = "cut" }')
        for run, expected in zip(result.summary["runs"], (31 / 4, 13 / 4)):
            self.assertClose(run["effective_conductivity"][1][1], expected, rel=1e-10)

    def test_sensitivity_and_fit(self):
        """Across the layers k = 4/(3.1 + 2 Rc)."""
        run = self.solve_image(self.LAYERS, sensitivity__parameters='["Rc"]').run
        self.assertClose(run["sensitivity"]["Rc"]["effective_conductivity"][0][0], -8 / 4.1**2,
                         rel=1e-6)
        fit = self.solve_image(self.LAYERS, CASE + """
            [fit]
            parameters = { Rc = [0.01, 10] }
            data = [{ result = "effective_conductivity.0.0", value = 0.8, sigma = 0.01 }]
            """).summary["fit"]
        self.assertClose(fit["parameters"]["Rc"]["value"], 0.95, rel=1e-5)

    def test_progress_is_shown_until_an_interrupt(self):
        np.save(self.folder / "scan.npy", blobs((40, 40, 40), 1))
        keys = sets(sweep__k=list(range(2, 300)), output__fields="false")
        process = subprocess.Popen(
            support.command(self.write("case.toml", CASE), "-o", "out", *keys), cwd=self.folder,
            env=support.environment(), stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)
        with process:
            self.assertTrue(any("along" in line for line in iter(process.stderr.readline, "")))
            process.send_signal(signal.SIGINT)
            self.assertIn("interrupted", process.stderr.read())
        self.assertNotEqual(process.returncode, 0)


if __name__ == "__main__":
    unittest.main()
