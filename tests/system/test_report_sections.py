"""What the report's sections put in their graphs and tables. Nothing is rendered here."""
import json
import math
import os
import sys
import unittest
from types import SimpleNamespace
from unittest import mock

import numpy as np

import grids
import support
import test_field_files
from support import WALL

sys.path.insert(0, str(support.ROOT / "postprocess"))
from feosm_report import drawing, line, raster, simplices, stored, tables, workers  # noqa: E402
from feosm_report.results import BadInput, Results  # noqa: E402
from feosm_report.section import Choice  # noqa: E402
from feosm_report.sections import (  # noqa: E402
    SECTIONS, accuracy, contacts, groups, impedance, sweep, temperature, transient)

BOX = 'mesh.file = "box.msh"\n'
UP = np.array([0, 0, 1])


def show(module, result):
    """A section's figures, by the names of their files, and the rows of all its tables."""
    results, figures = Results(result.folder), {}

    def keep(figure, name, caption):
        figures[name] = figure

    with mock.patch.object(drawing, "finish", keep), mock.patch.object(drawing, "pixels_for",
                                                                       lambda _: 60):
        section = module.section(results, Choice(results.runs, 24, None))
        for draw in section.drawings:
            draw()
    return SimpleNamespace(figures=figures,
                           rows=[row for table in section.tables for row in table.rows])


def row_of(shown, *names):
    (row,) = [row[len(names):] for row in shown.rows if tuple(row[:len(names)]) == names]
    return row


class Case(test_field_files.Case):
    def assertShows(self, cell, exact, rel=0.0):
        """A cell such as "1.25 ± 0.03" holds the exact value."""
        value, error = [*map(float, cell.replace("−", "-").split(" ± ")), 0][:2]
        self.assertClose(value, exact, rel=rel, delta=error)
        self.assertLess(error, 0.1 * abs(exact))


class Shapes(Case):
    def test_a_cut_through_quadratic_cells_follows_their_basis(self):
        """A line through the nodes alone would be 0.03 K off."""
        for dimension, shape in test_field_files.SHAPES:
            body, skin = simplices.read_body(self.solve_box(dimension, shape, 2).folder
                                             / "solution.vtu")
            for part in [body.cut(np.array([0, 0, 0.3]), UP), skin] if skin else [body]:
                on_b = part.groups == part.groups.max()
                centres = part.points[part.cells].mean(axis=1)
                np.testing.assert_allclose(part.values[part.cells].mean(axis=1),
                                           test_field_files.exact(*centres.T, on_b), atol=3e-3)

    def test_a_coarse_quadratic_ring_is_drawn_round(self):
        def ring(u, v):
            return (1 + u) * math.cos(v * math.pi / 2), (1 + u) * math.sin(v * math.pi / 2)

        self.write("box.msh", grids.Mesh().box([1, 5], "triangle", place=ring).text())
        result = self.solve(BOX + """mesh.order = 2
            materials.body.conductivity = 1
            boundaries = { left.temperature = 400, right.temperature = 300 }""")
        body, _ = simplices.read_body(result.folder / "solution.vtu")
        outer = body.points[np.abs(body.values - 300) < 1e-9]
        self.assertGreater(len(np.unique(outer.round(9), axis=0)), 40)
        np.testing.assert_allclose(np.linalg.norm(outer, axis=1), 2, atol=2e-3)  # chords: 0.025

    def test_a_cut_through_warped_cells_has_no_cracks(self):
        for order in (1, 2):
            self.write("box.msh", grids.Mesh().box([3] * 3, "mixed", place=grids.wavy).text())
            result = self.solve(BOX + f"""mesh.order = {order}
                accuracy.estimate = false
                materials.body.conductivity = 1
                {grids.held(3, "300 + x")}""")
            body, _ = simplices.read_body(result.folder / "solution.vtu")
            cut = body.cut(np.array([0, 0, 0.37]), UP)
            picture = raster.rasterise(cut, raster.View.of_plane(UP), 400)
            self.assertFalse(np.isnan(picture.values[2:-2, 2:-2]).any())

    def test_the_section_of_a_box_is_parallel_to_a_face(self):
        """The heat goes from one corner to the opposite one."""
        c, s = math.cos(0.5), math.sin(0.5)
        turned = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]]) @ [[1, 0, 0], [0, c, -s], [0, s, c]]
        for axes in (np.eye(3), turned):
            self.write("box.msh", grids.Mesh().box(
                [2] * 3, "tetrahedron", place=lambda *x: np.multiply(x, [3, 2, 1.5]) @ axes).text())
            diagonal = "300 + {}*x + {}*y + {}*z".format(*axes.sum(axis=0))
            result = self.solve(BOX + "materials.body.conductivity = 1\n" + grids.held(3, diagonal))
            body, _ = simplices.read_body(result.folder / "solution.vtu")
            normal = line.section_normal(body, line.choose_line(body, None))
            self.assertClose(abs(axes[2] @ normal), 1, rel=1e-9)


class Sections(Case):
    def test_each_profile_of_a_swept_scale_fills_the_graph(self):
        result = self.solve(WALL.replace("Rc = 0.75", "s = 1").replace('"Rc"', '"0.75*s"')
                            + "[sweep]\ns = [1e-6, 1e-3, 1]", "--set", "mesh.scale=s")
        figures = {**show(temperature, result).figures, **show(contacts, result).figures}
        for name in ("profile", "contact-1"):
            curves = figures[name].axes[0].lines
            np.testing.assert_allclose([np.nanmax(each.get_xdata()) for each in curves], [1] * 3)
        for curve in figures["profile"].axes[0].lines:
            np.testing.assert_allclose(np.interp([0.25, 0.75], *curve.get_data()), [375, 306.25])
        self.assertEqual([graph.get_ylabel() for graph in figures["temperature"].axes[:3]
                          if graph.yaxis.label.get_visible()], ["y (µm)", "y (mm)", "y (m)"])

    def test_small_gradients_at_distant_temperatures_stay_visible(self):
        result = self.solve(WALL.replace("= 300", '= "hot - 1"') + "[sweep]\nhot = [300, 900]")
        (graph,) = show(temperature, result).figures["profile"].axes
        self.assertIn("above", graph.get_ylabel())
        for curve in graph.lines:
            np.testing.assert_allclose(curve.get_ydata()[[0, -1]], [1, 0], atol=1e-6)

    def test_errors_as_bars_as_digits_and_as_a_field(self):
        """Only the right half has a source, so only there is T not linear: T(1) = 300 + 3q/8."""
        self.write("box.msh", grids.Mesh().box([6, 2], "quadrangle", grids.halves).text())
        result = self.solve(BOX + """parameters.q = 1
            sweep.q = [80, 160]
            materials = { a.conductivity = 1, b = { conductivity = 1, source = "q" } }
            boundaries.left.temperature = 300
            probes.p = [0.75, 0.5]""")
        for run, q in zip(result.summary["runs"], (80, 160)):
            cell, = row_of(show(groups, result), f"q = {q}", "p")
            self.assertIn(cell, result.stdout)
            self.assertIn("±", cell)
            self.assertShows(cell, 300 + q * 11 / 32)
        (bars,) = show(sweep, result).figures["sweep"].axes[1].collections
        np.testing.assert_allclose([np.ptp(bar[:, 1]) / 2 for bar in bars.get_segments()],
                                   [run["estimated_error"]["probes"]["p"]
                                    for run in result.summary["runs"]])
        self.assertIn("error", show(accuracy, result).figures)
        picture, largest, _ = accuracy.look_at(result.folder / result.run["field"], 60)
        self.assertClose(largest, 80 / 6**2 / 8, rel=0.05)  # q h^2 / 8
        self.assertLess(picture.values[30, 5], 0.01 * largest)
        self.assertClose(picture.values[30, -5], largest, rel=0.05)

    def test_digits(self):
        for value, error, text in [
                (119447.5, 66, "119450 ± 70"), (-0.12345, 0.0014, "−0.1234 ± 0.0015"),
                (2.5e-7, 3e-9, "(2.50 ± 0.03)e−7"), (-1e-13, 4e-3, "0.000 ± 0.004"),
                (74.3296, math.inf, "74.33 (singular)"), (74.3296412, math.nan, "74.32964"),
                (50.0, 0.0, "50"), (math.nan, 1, "–")]:
            self.assertEqual(tables.spell_with_error(value, error), text)

    def test_peaks_energy_and_melting(self):
        """A uniform square takes up 30 J/m in 2 s, and then gives back 10. It holds 1 J/(m K), and
        another 20 J/m as it melts from 305 to 315 K."""
        self.write("box.msh", grids.Mesh().box([2, 2], "quadrangle").text())
        result = self.solve(BOX + """time = { end = 3, initial = 300, report = [1], step = 0.5 }
            [materials.body]
            conductivity = 1
            density = 1
            specific_heat = 1
            melting = { from = 305, to = 315, latent_heat = 20 }
            source = "t < 2 ? 15 : -10" """)
        shown = show(transient, result)
        value, time = row_of(shown, "Region body", "Highest T (K)")
        self.assertShows(value, 305 + 25 / 3, rel=1e-5)
        self.assertEqual(time, "2")
        self.assertShows(*row_of(shown, "Region body", "Was stored"), 20, rel=1e-5)
        self.assertShows(shown.rows[-1][1], 1 / 3, rel=1e-4)
        self.assertShows(row_of(show(groups, result), "body")[-1], 1 / 2, rel=1e-4)
        melt = shown.figures["history"].axes[-1]
        self.assertEqual(melt.get_ylabel(), "Liquid fraction")
        self.assertClose(max(melt.lines[0].get_ydata()), 5 / 6, rel=1e-4)

    def test_impedance_on_logarithmic_axes(self):
        """A good conductor of 1 J/(m K) behind 0.5 K m/W."""
        self.write("box.msh", grids.Mesh().box([2, 2], "quadrangle").text())
        shown = show(impedance, self.solve(BOX + """
            materials.body = { conductivity = 1e6, density = 1, specific_heat = 1 }
            boundaries.left.convection = { h = 2, ambient = 300 }
            impedance = { heated = ["body"], times = { from = 1e-3, to = 10, per_decade = 2 } }"""))
        (graph,) = shown.figures["impedance"].axes
        self.assertEqual((graph.get_xscale(), graph.get_yscale(), graph.get_ylabel()),
                         ("log", "log", "Zth (K m/W)"))
        t, Z = graph.lines[0].get_data()
        np.testing.assert_allclose(Z, 0.5 * (1 - np.exp(-2 * np.array(t))), rtol=1e-3)
        self.assertLess(graph.get_ylim()[0], Z[0])
        self.assertShows(row_of(shown, "body", "body")[0], 0.5, rel=1e-5)


class Released(Case):
    def test_stored_results_still_open(self):
        """The first release wrote no blanks before the data, and none of the newer keys."""
        result = self.solve(WALL + "[time]\nend = 1\nstep = 0.5\ninitial = 300")
        expected = result.grid().point_data["temperature"]
        for path in result.folder.glob("*.vtu"):
            path.write_bytes(path.read_bytes().replace(stored.BLANKS, b"", 1))
        summary = result.summary
        for key in ("estimated_error", "peaks", "energy", "reports", "initial", "steps", "method"):
            summary["runs"][0].pop(key, None)
        self.write("out/summary.json", json.dumps(summary))
        self.assertLessEqual({"temperature", "profile", "history", "contact-1"},
                             {name for module in SECTIONS for name in show(module, result).figures})
        series = stored.fit_for_paraview(result.folder / "solution.pvd", self.folder / "copies")
        self.assertEqual(stored.fit_for_paraview(series, self.folder / "more"), series)
        mended = support.read_grid(stored.reached_from(series)[-1])
        np.testing.assert_array_equal(mended.point_data["temperature"], expected)


class Workers(Case):
    @unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "needs two cores")
    def test_jobs_run_elsewhere_and_their_notes_and_refusals_come_back(self):
        results = Results(self.solve(WALL).folder)

        def refuse():
            raise BadInput("no")

        products = workers.run_all(results, [os.getpid, lambda: results.note("left out")])
        self.assertNotIn(products[0], (os.getpid(), None))
        self.assertEqual(results.notes, ["left out"])
        self.assertRaises(BadInput, workers.run_all, results, [os.getpid, refuse])


if __name__ == "__main__":
    unittest.main()
