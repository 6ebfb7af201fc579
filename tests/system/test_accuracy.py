"""Estimated errors against known answers, and refinement to a tolerance."""
import cmath
import math
import random
import subprocess
import sys
import unittest

import grids
import support

# T = 300 + 10 cos(pi x) sinh(pi y)/sinh(pi), and 5 K/m along y, in the unit square or cube.
WAVE = """[mesh]\nfile = "box.msh"
    [materials]\nbody = { conductivity = 2, density = 1, specific_heat = 1 }
    [boundaries]\nbottom.temperature = 300\ntop.temperature = "305 + 10*cos(pi*x)"
    [probes]\np = [0.2, 0.7, 0]\n"""
WAVE_AT_P = 303.5 + 10 * math.cos(0.2 * math.pi) * math.sinh(0.7 * math.pi) / math.sinh(math.pi)

# Four squares between two plates conduct as the geometric mean, by Keller's duality.
BOARD = """[mesh]\nfile = "box.msh"\n[materials]\na.conductivity = 1\nb.conductivity = 9
    [boundaries]\nleft.temperature = 301\nright.temperature = 300\n"""

SLAB = """[mesh]\nfile = "box.msh"
    [materials]\nbody = { conductivity = 1, density = 1, specific_heat = 1 }
    [boundaries]\nleft.temperature = 400\n[probes]\np = [0.25, 0.5]
    [time]\nend = 0.3\ninitial = 300\nreport = [0.05]\n"""


def slab(x, time):
    rates = [(n + 0.5) * math.pi for n in range(40)]
    return 400 - sum(200 / k * math.sin(k * x) * math.exp(-k * k * time) for k in rates)


def at(tree, path):
    for key in path.split("."):
        tree = tree[int(key)] if isinstance(tree, list) else tree[key]
    return tree


def settings(**changes):
    return [word for key, value in changes.items()
            for word in ("--set", f"{key.replace('__', '.')}={value}")]


class Accuracy(support.Case):
    def box(self, counts, shape, **options):
        self.write("box.msh", grids.Mesh().box(counts, shape, **options).text())

    def board(self, shape="triangle"):
        self.box([6, 6], shape, region=lambda x, y: "ab"[(x < 0.5) != (y < 0.5)])

    def assertCovers(self, run, path, answer, at_most=math.inf):
        error = at(run["estimated_error"], path)
        self.assertClose(at(run, path), answer, delta=error)
        self.assertLessEqual(error, at_most)


class Estimates(Accuracy):
    def test_a_share_of_the_campaign(self):
        done = subprocess.run([sys.executable, "-B", "-m", "bench.accuracy.campaign", "--exe",
                               support.FEOSM, "--first", "5", "--count", "14"],
                              cwd=support.ROOT, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def test_a_share_of_the_transients_impedances_and_cells(self):
        done = subprocess.run([sys.executable, "-B", "-m", "bench.accuracy.campaign", "--exe",
                               support.FEOSM, "--responses", "--first", "0", "--count", "9"],
                              cwd=support.ROOT, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    def test_thin_cells_hide_no_error(self):
        """A fin, 1/100 as thick as long, in four layers. At a Biot number of 1e-3, the fin
        equation is right to 1e-4 K."""
        case = """[mesh]\nfile = "box.msh"\n[materials]\nbody.conductivity = 1
            [boundaries]\nleft.temperature = 301\ntop.convection = { h = 0.1, ambient = 300 }\n"""
        for counts, shape, ranks in (([6, 4], "quadrangle", 1), ([6, 4], "triangle", 1),
                                     ([6, 4, 2], "hexahedron", 1 + support.HAS_MPI)):
            with self.subTest(shape):
                self.box(counts, shape, place=lambda x, y, *z: (x, y / 100, *z))
                run = self.solve(case, ranks=ranks).run
                self.assertCovers(run, "regions.body.T_mean",
                                  300 + math.tanh(math.sqrt(10)) / math.sqrt(10), 0.04)
                self.assertCovers(run, "boundaries.left.heat_flow",
                                  math.tanh(math.sqrt(10)) * math.sqrt(10) / 100, 0.02)

    def test_anisotropy_hides_no_error(self):
        """T varies only along the weak axis. Cells that are long along it have the same effect."""
        for ratio, stretch, ranks in ((900, 1, 1), (100, 1, 1 + support.HAS_MPI), (1, 6, 1)):
            with self.subTest(ratio=ratio, stretch=stretch):
                self.box([12, 12], "quadrangle", place=lambda x, y: (x, y / stretch))
                wave = "sin(3*pi*x/2)"
                run = self.solve(f"""[mesh]\nfile = "box.msh"\norder = 2
                    [materials]\nbody.conductivity = [1, {ratio}]
                    body.source = "225*pi^2*{wave}"\n[boundaries]\nleft.temperature = 300
                    bottom.temperature = "300 + 100*{wave}"
                    [probes]\np = [0.27, {0.6 / stretch}]\n""", ranks=ranks).run
                self.assertCovers(run, "probes.p", 300 + 100 * math.sin(0.405 * math.pi), 0.3)

    def test_a_load_that_jumps_in_each_step(self):
        """A plate that conducts so well that it has one temperature, with a time constant of 1."""
        self.box([2, 2], "triangle")
        dice, step = random.Random(1), 0.05
        loads, rises = [dice.uniform(0, 100) for _ in range(150)], [0]
        for load in loads:
            rises.append(load + (rises[-1] - load) * math.exp(-step))
        rows = [[i * step, load] for i, load in enumerate(loads)]
        case = f"""temperature_unit = "C"\n[mesh]\nfile = "box.msh"\n[output]\nfields = false
            [materials]\nbody = {{ conductivity = 1e6, density = 1, specific_heat = 1 }}
            [boundaries]\nright.convection = {{ h = 1, ambient = 20 }}
            left.heat_flux = {{ table = {rows}, of = "t", interpolation = "step" }}
            [time]\nend = 7.5\nstep = {step}\ninitial = 20\nreport = [1.5]\n"""
        for ranks in {1, 1 + support.HAS_MPI}:
            run = self.solve(case, ranks=ranks).run
            self.assertCovers(run, "regions.body.T_mean", 20 + rises[-1], 2)
            self.assertCovers(run, "reports.0.regions.body.T_mean", 20 + rises[30], 2)
            self.assertCovers(run, "peaks.regions.body.T_mean.value", 20 + max(rises), 2)

    def test_a_ripple_that_the_steps_average_away(self):
        """The same plate. For all of the run or only at its end, the load rises from 0 to 100 in
        one step and falls in the next, which soon makes T periodic."""
        self.box([2, 2], "triangle")
        for start in (0, 280):
            rows = [[t, 50 if t < start else 100 * (t % 2)] for t in range(301)]
            run = self.solve(f"""[mesh]\nfile = "box.msh"\n[output]\nfields = false
                [materials]\nbody = {{ conductivity = 1e6, density = 1, specific_heat = 1 }}
                [boundaries]\nright.convection = {{ h = 1, ambient = 300 }}
                left.heat_flux = {{ table = {rows}, of = "t" }}
                [time]\nend = 300\nstep = 1\ninitial = 300\n""").run
            self.assertCovers(run, "regions.body.T_mean", 300 + 100 * math.tanh(0.5), 25)

    def test_threads_change_no_bit_of_a_curved_contact(self):
        """A quarter of a tube in two layers, large enough for threads to share all the work."""
        def place(x, y, z):
            return (1 + x) * math.cos(y * math.pi / 2), (1 + x) * math.sin(y * math.pi / 2), z

        self.box([8, 24, 20], "tetrahedron", place=place, region=lambda x, y, z: "ab"[x > 0.5])
        case = """[mesh]\nfile = "box.msh"\n[output]\nfields = false
            [materials]\na.conductivity = 2\nb.conductivity = "T/300"
            [contacts.joint]\nbetween = ["a", "b"]\nresistance = 0.1
            [boundaries]\nleft.heat_flow = 500\nright.temperature = 300\n"""
        rate = 500 / (math.pi / 2)
        joint = math.sqrt(300**2 + 600 * rate * math.log(2 / 1.5)) + 0.1 * rate / 1.5
        one, three = ({**self.solve(case, "--threads", n).run, "seconds": 0} for n in (1, 3))
        self.assertEqual(one, three)
        self.assertCovers(one, "boundaries.left.T_mean", joint + rate / 2 * math.log(1.5), 0.5)

    def test_every_shape_at_both_orders(self):
        for counts, order, at_most in (([6, 6], 1, 0.5), ([6, 6], 2, 0.05), ([5, 5, 1], 1, 0.8),
                                       ([4, 4, 1], 2, 0.2)):
            with self.subTest(counts=counts, order=order):
                self.box(counts, "mixed")
                run = self.solve(WAVE, *settings(mesh__order=order)).run
                self.assertCovers(run, "probes.p", WAVE_AT_P, at_most)

    def test_an_iteration_that_stops_early_is_covered(self):
        run = self.solve(support.WALL, *settings(
            solver__tolerance=3, solver__parameter=0.3, solver__acceleration="none")).run
        self.assertGreater(abs(run["contacts"]["j1"]["T1_mean"] - 350), 1e-6)
        self.assertCovers(run, "contacts.j1.T1_mean", 350, 10)
        self.assertCovers(run, "boundaries.left.heat_flow", 50, 10)

    def test_random_joints_ranks_and_orders(self):
        """Two blocks in series, the first heated: a parabola, whatever else is chosen."""
        for seed in range(8):
            dice = random.Random(seed)
            dimension, Rc = dice.choice([2, 3]), dice.choice([0, 1e-7, 0.1, 30])
            k = dice.uniform(1, 50)
            shape = dice.choice(["triangle" if dimension == 2 else "tetrahedron", "mixed"])
            mesh, rest = grids.Mesh(), dimension - 1
            if seed % 2:
                mesh.box([3] + [2] * rest, shape, lambda *x: "a", lambda x, *y: (x / 2, *y))
                mesh.box([2] + [3] * rest, shape, lambda *x: "b", lambda x, *y: (0.5 + x / 2, *y),
                         prefix="b_")
            else:
                mesh.box([6] + [2] * rest, shape, grids.halves)
            self.write("box.msh", mesh.text())
            case = f"""[mesh]\nfile = "box.msh"\norder = {dice.choice([1, 1, 2])}
                [materials]\na = {{ conductivity = 1, source = 8 }}\nb.conductivity = {k}
                [boundaries]\n{"b_" * (seed % 2)}right.temperature = 300
                [solver]\nsubdomains = {dice.choice([2, 4])}\n[contacts.joint]\nresistance = {Rc}
                {'faces = ["right", "b_left"]' if seed % 2 else 'between = ["a", "b"]'}\n"""
            with self.subTest(seed=seed):
                run = self.solve(case, ranks=2 if seed == 1 and support.HAS_MPI else 1).run
                self.assertCovers(run, "regions.a.T_mean", 300 + 2 / k + 4 * Rc + 2 / 3, 0.2)
                self.assertCovers(run, "contacts.joint.heat_flow", 4, 0.05)

    def test_the_reports_of_a_transient_and_its_sudden_peak(self):
        self.box([12, 1], "quadrangle")
        result = self.solve(SLAB + "step = 0.005")
        self.assertCovers(result.run, "reports.0.probes.p", slab(0.25, 0.05), 5)
        self.assertCovers(result.run, "probes.p", slab(0.25, 0.3), 0.3)
        self.assertRegex(result.stderr, r"peaks\.boundaries\.left\.heat_flow.* not converge")
        error = result.grid().cell_data["error"]
        self.assertTrue(error.argmax() < 4 and error.max() > 0, error)

    def test_results_that_do_not_converge_are_named_and_spare_the_rest(self):
        self.box([6, 6], "triangle")
        case = '[mesh]\nfile = "box.msh"\n[materials]\nbody.conductivity = 1\n[boundaries]\n'
        cold = "".join(f"{side}.temperature = 300\n" for side in ("left", "right", "bottom"))
        result = self.solve(case + cold + "top.temperature = 400\n[probes]\np = [0.5, 0.5]",
                            *settings(accuracy__tolerance=1e-4))
        self.assertRegex(result.stderr, r"boundaries\.top\.heat_flow.* do not converge")
        self.assertCovers(result.run, "probes.p", 325, 0.01)
        result = self.solve(case + 'top.temperature = 300\nbottom.heat_flux = "1/x"',
                            *settings(mesh__axisymmetric="true"))
        self.assertRegex(result.stderr, r"regions\.body\.T_max.* singular point, as at \(0, 0, 0\)")

    def test_it_can_be_left_out(self):
        self.assertNotIn("estimated_error",
                         self.solve(support.WALL, *settings(accuracy__estimate="false")).run)

    def test_a_curve_that_the_file_does_not_tell_is_said_to_be_left_out(self):
        self.box([8, 2], "triangle", place=lambda x, y: (x, y * (1 + 0.01 * (-1) ** round(8 * x))))
        for order in (1, 2):
            result = self.solve(WAVE, *settings(mesh__order=order))
            self.assertIn("leave out the curvature", result.stderr)
            self.assertIn("leave out the curvature", result.run["accuracy"]["notes"][0])


class Tolerance(Accuracy):
    def test_a_pass_that_only_shortens_the_steps_keeps_cells_of_any_shape(self):
        """A body of one temperature, which cools as exp(-t)."""
        case = """mesh.file = "box.msh"
            materials.body = { conductivity = 1e7, density = 1, specific_heat = 1 }
            boundaries.left.convection = { h = 1, ambient = 300 }
            time = { end = 1, initial = 400, tolerance = 0.05 }
            accuracy.tolerance = 1e-4"""
        for counts, shape in (([2, 2], "quadrangle"), ([2, 1, 1], "hexahedron"),
                              ([2, 1, 1], "prism"), ([1, 1, 1], "pyramid")):
            with self.subTest(shape):
                self.write("box.msh", grids.Mesh().box(counts, shape).text())
                result = self.solve(case)
                self.assertIn("pass 2", result.stderr)
                body = result.run["regions"]["body"]
                self.assertClose(body["measure"], 1, delta=1e-12)
                self.assertClose(body["T_mean"], 300 + 100 / math.e, delta=0.01)

    def test_chords_that_no_quadric_fits_count_in_the_errors(self):
        """w = z + z^4/4 maps a sector of a ring onto a wall with wavy faces, and keeps its flow."""
        def place(x, y):
            z = cmath.rect(0.4 + 0.3 * x, 3 * y)
            return (z + z**4 / 4).real, (z + z**4 / 4).imag

        self.box([3, 12], "triangle", place=place)
        result = self.solve("""[mesh]\nfile = "box.msh"\n[materials]\nbody.conductivity = 1
            [boundaries]\nleft.temperature = 301\nright.temperature = 300\n""",
                            *settings(accuracy__tolerance=1e-4), status=3)
        self.assertIn("tells too little of its curved surfaces", result.stderr)
        self.assertCovers(result.run, "boundaries.left.heat_flow", 3 / math.log(7 / 4), 0.3)

    def test_a_singular_point_takes_few_unknowns(self):
        self.board()
        result = self.solve(BOARD, *settings(accuracy__tolerance=1e-4))
        self.assertCovers(result.run, "boundaries.left.heat_flow", 3, 3e-4)
        self.assertLess(result.run["unknowns"], 15000)
        passes = result.run["accuracy"]["passes"]
        self.assertIn(f"pass {len(passes)}: {result.run['unknowns']} unknowns", result.stderr)

    def test_a_miss_keeps_the_best_result(self):
        for shape, remedy in (("triangle", "raise that"), ("quadrangle", "with triangles")):
            with self.subTest(shape):
                self.board(shape)
                result = self.solve(BOARD, *settings(accuracy__tolerance=1e-8,
                                                     accuracy__max_unknowns=900), status=3)
                self.assertRegex(result.stderr, f"1e-08 is not met.*max_unknowns.*{remedy}")
                self.assertTrue(169 < result.run["unknowns"] <= 900)
                self.assertCovers(result.run, "boundaries.left.heat_flow", 3, 0.3)
                self.assertIn(result.run["field"], result.files())

    def test_tetrahedra_on_two_ranks(self):
        self.box([3, 3, 1], "tetrahedron")
        run = self.solve(WAVE, *settings(accuracy__tolerance=3e-3), ranks=1 + support.HAS_MPI).run
        self.assertGreater(len(run["accuracy"]["passes"]), 1)
        self.assertCovers(run, "probes.p", WAVE_AT_P, 0.06)

    def test_curves_and_contacts_are_kept(self):
        run = self.solve(support.ROOT / "cases/rectifier.toml", *settings(
            mesh__file=support.GEO / "rectifier.geo", mesh__numbers__h=0.04,
            accuracy__tolerance=3e-5)).run
        self.assertCovers(run, "boundaries.inner.heat_flow", 119415.542368, 3.6)
        self.assertClose(run["contacts"]["joint"]["measure"], 0.2 * math.pi, rel=1e-6)

    def test_a_transient_refines_its_steps_too(self):
        self.box([3, 1], "triangle")
        result = self.solve(SLAB + "tolerance = 0.01", *settings(accuracy__tolerance=2e-3))
        run = result.run
        self.assertGreater(len(run["accuracy"]["passes"]), 1)
        frames = [name for name in result.files() if name.endswith(".vtu")]
        self.assertEqual([len(result.grid(name).points) for name in frames], [run["nodes"]] * 3)
        self.assertCovers(run, "reports.0.probes.p", slab(0.25, 0.05), 0.3)

    def test_the_dip_ahead_of_a_sudden_flux_is_not_chased(self):
        self.box([4, 1], "triangle")
        case = SLAB.replace("temperature = 400", "heat_flux = 10").replace("report = [0.05]", "")
        run = self.solve(case, *settings(accuracy__tolerance=2e-4, accuracy__max_unknowns=300)).run
        waves = sum(math.cos(k / 4) * math.exp(-0.3 * k * k) / k ** 2
                    for k in (math.pi * n for n in range(1, 9)))
        self.assertCovers(run, "probes.p", 303 + 10 / 3 - 2.5 + 0.3125 - 20 * waves, 1.3e-3)
        self.assertCovers(run, "peaks.regions.body.T_min.value", 300, 0.1)

    def test_nor_is_the_first_flow_of_a_quench(self):
        self.box([4, 1], "triangle")
        case = SLAB.replace("temperature = 400", "convection = { h = 10, ambient = 400 }")
        case = case.replace("report = [0.05]", "")
        run = self.solve(case, *settings(accuracy__tolerance=1e-3, accuracy__max_unknowns=300)).run
        self.assertCovers(run, "peaks.boundaries.left.heat_flow.value", 1000, 200)

    def test_one_that_cannot_be_met_is_refused(self):
        for tolerance in (0, 1e-15):
            result = self.solve(support.WALL, *settings(accuracy__tolerance=tolerance), status=2)
            self.assertRegex(result.stderr, "accuracy.tolerance .* no computation can meet")


if __name__ == "__main__":
    unittest.main()
