"""fe-osm-report: what it draws, and that it draws something for every kind of case."""
import base64
import re
import subprocess
import sys
import unittest
from html.parser import HTMLParser

import numpy as np

import support
from support import WALL

sys.path.insert(0, str(support.ROOT / "postprocess"))
from feosm_report import contacts, line, raster, simplices  # noqa: E402

# WALL in other shapes. The first is turned out of every coordinate plane; the second is extruded
# into prisms.
TILTED = f"""Include "{support.GEO}/strips.geo";
Rotate {{{{1, 2, 3}}, {{0, 0, 0}}, 1}} {{ Surface{{1, 2}}; }}
"""
SOLID = f"""Include "{support.GEO}/strips.geo";
Extrude {{0, 0, 1}} {{ Surface{{1, 2}}; Layers{{2}}; Recombine; }}
Delete Physicals;
e = 1e-6;
For i In {{0:1}}
  Physical Volume(Sprintf("s%g", i + 1), i + 1) = Volume In BoundingBox{{i-e, -e, -e, i+1+e, 2, 2}};
EndFor
Physical Surface("left") = Surface In BoundingBox{{-e, -e, -e, e, 2, 2}};
Physical Surface("j1") = Surface In BoundingBox{{1-e, -e, -e, 1+e, 2, 2}};
Physical Surface("right") = Surface In BoundingBox{{2-e, -e, -e, 2+e, 2, 2}};
"""


class Page(HTMLParser):
    """The tags, text, table rows and pictures of a report."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.text, self.rows, self.sources = set(), "", [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.figures = re.findall(r"report-([\w-]+)\.png", self.text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for key, value in attributes if key == "src"]
        if tag == "tr":
            self.rows.append([])

    def handle_data(self, data):
        self.text += data
        if self.lasttag in ("td", "th") and data.strip():
            self.rows[-1].append(data)


class Case(support.Case):
    def solve_shape(self, geo, *args, **options):
        self.write("shape.geo", geo)
        return self.solve(WALL, "--set", "mesh.file=shape.geo", *args, **options)


class Geometry(Case):
    def check_profile(self, result):
        """The chosen line crosses the wall, and its profile is the exact one, jump and all."""
        body, skin = simplices.read_body(result.folder / result.run["field"])
        jump, _ = simplices.read_contacts(result.folder / "solution_contacts.vtu")
        chosen = line.choose_line(body, jump)
        normal = line.section_normal(body, chosen)
        profile = line.trace(body.cut(chosen.origin, normal) if skin else body, normal, chosen)
        s, T = profile.positions.reshape(-1, 2), profile.temperatures.reshape(-1, 2)
        if T[0, 0] < T[-1, 1]:
            s = 2 - s
        self.assertClose(np.abs(np.diff(s)).sum(), 2, rel=1e-9)
        exact = np.where(s.mean(axis=1, keepdims=True) < 1, 400 - 50 * s, 325 - 12.5 * s)
        np.testing.assert_allclose(T, exact, atol=1e-4)

    def test_profile_in_2d(self):
        self.check_profile(self.solve(WALL))

    def test_profile_in_a_tilted_plane(self):
        self.check_profile(self.solve_shape(TILTED))

    def test_profile_in_3d(self):
        self.check_profile(self.solve_shape(SOLID))

    @support.needs_mpi
    def test_profile_across_ranks(self):
        self.check_profile(self.solve_shape(SOLID, ranks=2))

    def test_a_given_line_may_follow_an_edge_and_leave_the_body(self):
        body, _ = simplices.read_body(self.solve(WALL).folder / "solution.vtu")
        for y in (0, 1):
            profile = line.trace(body, np.array([0, 0, 1]), line.line_between([0.6, y, 5, y]))
            np.testing.assert_allclose(profile.positions[[0, -1]], [0, 1.4], atol=1e-12)
            np.testing.assert_allclose(profile.temperatures[[0, -1]], [370, 300], atol=1e-4)

    def test_every_pixel_has_the_exact_temperature_of_its_side(self):
        body, _ = simplices.read_body(self.solve(WALL).folder / "solution.vtu")
        picture = raster.rasterise(body, raster.View.of_plane(np.array([0, 0, 1])), 120)
        rows, columns = picture.values.shape
        left, right = picture.extent[:2]
        x = (left + (np.arange(columns) + 0.5) * (right - left) / columns)[2:-2]
        exact = np.where(x < 1, 400 - 50 * x, 325 - 12.5 * x)
        np.testing.assert_allclose(picture.values[2:-2, 2:-2], [exact] * (rows - 4), atol=1e-4)

    def test_a_solid_hides_its_far_side(self):
        _, skin = simplices.read_body(self.solve_shape(SOLID).folder / "solution.vtu")
        for side, seen in ((-1, 400), (1, 300)):
            view = raster.View(np.array([[0, side, 0], [0, 0, 1], [side, 0, 0]]), False)
            np.testing.assert_allclose(raster.rasterise(skin, view, 40).values[2:-2, 2:-2], seen)

    def test_each_piece_of_a_contact_is_unrolled(self):
        points = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [5, 0, 0], [7, 0, 0.0]])
        segments = np.array([[2, 3], [5, 4], [1, 0], [1, 2], [3, 0]])
        distances, order, count = contacts.unroll(
            simplices.Simplices(points, np.zeros(6), segments, np.zeros(5)))
        np.testing.assert_array_equal(distances, [0, 2, np.nan, 0, 1, 2, 3, 4, np.nan])
        self.assertEqual((order[np.isfinite(distances)].tolist(), count),
                         ([4, 5, 0, 3, 2, 1, 0], 2))


class Report(Case):
    def start(self, *args, status=0, env=None):
        done = subprocess.run([support.BUILD / "fe-osm-report", *args], cwd=self.folder, text=True,
                              capture_output=True, env=support.environment(**env or {}))
        self.assertEqual(done.returncode, status, done.stderr)
        self.assertNotRegex(done.stderr, "Warning|Traceback")
        return done.stderr

    def report(self, result, *args, **options):
        """Also checks that the page holds exactly the pictures that lie beside it."""
        self.start(result.folder, *args, **options)
        page = Page(result.folder / "report.html")
        pictures = [(result.folder / f"report-{name}.png").read_bytes() for name in page.figures]
        self.assertEqual(page.sources, ["data:image/png;base64," + base64.b64encode(png).decode()
                                        for png in pictures])
        return page

    def test_steady_case_with_a_python_on_the_path_that_lacks_the_modules(self):
        self.write("bin/python3", "#!/bin/sh\nexit 1\n").chmod(0o755)
        page = self.report(self.solve(WALL), env={"PATH": f"{self.folder}/bin:/usr/bin:/bin"})
        self.assertEqual(page.figures, ["temperature", "profile", "contact-1", "convergence"])
        self.assertIn(["Boundary", "Heat flow (W/m)", "Min T (K)", "Mean T (K)", "Max T (K)"],
                      page.rows)
        self.assertIn(["j1", "50", "350", "312.5", "37.5", "0.75"], page.rows)

    def test_rectification_sweep_with_awkward_names(self):
        title, name = "<script>alert(1)</script>", "=_$\\frac{$<i>"
        page = self.report(self.solve(
            f"title = '{title}'" + WALL + "[runs.forward]\n[runs.reverse]\nRc = 2.75\n"
            f"[runs.'{name}']\n[sweep]\nhot = [400, 450, 500]\n[rectification]\nboundary = 'left'\n"
            f"[probes]\n'{name}' = [0, 0]"), "--most", "6")
        self.assertLessEqual({"rectification", "sweep"}, set(page.figures))
        self.assertIn(["left", "450", "75", "37.5", "2"], page.rows)
        self.assertIn("6 of the 9 runs", page.text)
        self.assertIn(title, page.text)
        self.assertIn([f"{name}, hot = 450", name, "450"], page.rows)
        self.assertFalse(page.tags & {"script", "i", "link"})

    def test_axisymmetric_transient_in_celsius(self):
        page = self.report(self.solve(
            'temperature_unit = "C"' + WALL + "[time]\nend = 1\nstep = 0.25\ninitial = 300",
            "--set", "mesh.axisymmetric=true", "--set", "mesh.numbers.x0=1"))
        self.assertIn("history", page.figures)
        self.assertIn(["Boundary", "Heat flow (W)", "Min T (°C)", "Mean T (°C)", "Max T (°C)"],
                      page.rows)

    def test_solid(self):
        page = self.report(self.solve_shape(SOLID), "--line", "0", "0", "0", "2", "1", "1")
        self.assertEqual(page.figures, ["temperature", "section", "profile", "contact-1",
                                        "contact-1-p", "convergence"])
        self.assertIn("from A (0, 0, 0) m to B (2, 1, 1) m", page.text)

    def test_uniform_temperature_without_contacts(self):
        page = self.report(self.solve(WALL[:WALL.index("[contacts]")],
                                      "--set", "parameters.hot=300"))
        self.assertEqual(page.figures[:2], ["temperature", "profile"])
        self.assertNotIn("Contacts", page.text)

    def test_not_converged_and_no_fields_after_an_earlier_report(self):
        self.report(self.solve(WALL))
        mine = self.write("out/report-mine.png", "mine")
        result = self.solve(WALL, "--set", "materials.s1.conductivity=(T/300)^4", "--set",
                            "solver.max_sweeps=2", "--set", "output.fields=false", status=3)
        page = self.report(result)
        self.assertIn("Run solution did not converge", page.text)
        self.assertIn("output.fields = true", page.text)
        self.assertEqual(sorted(result.folder.glob("*.png")),
                         [result.folder / "report-convergence.png", mine])

    def test_bad_input_is_explained(self):
        self.assertIn("absent/summary.json", self.start("absent", status=2))
        result = self.solve(WALL)
        self.assertIn("misses the model", self.start("out", "--line", "0", "9", "1", "9", status=2))
        field = result.folder / "solution.vtu"
        field.write_bytes(field.read_bytes()[:2000])
        self.assertIn("solution.vtu is damaged", self.start("out", status=2))
        self.solve(WALL + "[solvr]", status=2)
        self.assertIn("solvr", self.start("out", status=2))


if __name__ == "__main__":
    unittest.main()
