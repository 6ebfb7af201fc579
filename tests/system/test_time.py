"""Transients."""
import math
import signal
import subprocess
import unittest
from xml.etree import ElementTree

from scipy.optimize import brentq
from scipy.special import erf

import grids
import support

# Two halves at one temperature each, since they conduct so well. Their difference decays as
# exp(-3t): the conductance is 1, and the capacities are 1/2 and 1.
LUMPS = """
    [mesh]
    file = "box.msh"
    [materials]
    a = { conductivity = 1e9, density = 1, specific_heat = 1, power = "3*cos(t)" }
    b = { conductivity = 1e9, density = 4, specific_heat = 0.5, power = "6*cos(t)" }
    [contacts]
    joint = { between = ["a", "b"], resistance = 1 }
    [time]
    end = 1
    step = 0.1
    initial = 300
    """


class Time(support.Case):
    def setUp(self):
        super().setUp()
        self.write("box.msh", grids.Mesh().box([4, 2], "triangle", grids.halves).text())

    def test_orders(self):
        """With 3 W more in one half, the difference is 2 (1 - exp(-3t))."""
        def error(scheme, step):
            run = self.solve(LUMPS, "--set", 'materials.a.power="3*cos(t) + 3"', "--set",
                             f"time.scheme={scheme}", "--set", f"time.step={step}", "--set",
                             "output.fields=false", "--set", "solver.tolerance=1e-9").run
            mean = 300 + 6 * math.sin(1) + 2
            return run["regions"]["a"]["T_mean"] - mean - 4 / 3 * (1 - math.exp(-3))

        for scheme, steps, order in (("bdf2", (0.02, 0.01), 2), ("euler", (0.02, 0.01), 1),
                                     ("bdf2", (0.03, 0.015), 2)):  # these end in a shorter step
            with self.subTest(scheme=scheme, steps=steps):
                errors = [error(scheme, step) for step in steps]
                self.assertClose(math.log2(errors[0] / errors[1]), order, delta=0.1)

    def test_factors_are_reused(self):
        run = self.solve(LUMPS, "--set", "time.step=0.01", "--set", "output.fields=false").run
        self.assertLessEqual(run["factorizations"], 2 * run["subdomains"])

    def test_series_and_histories(self):
        result = self.solve(LUMPS + "output_every = 4\n[probes]\np = [0.2, 0.2]\n")
        frames = ElementTree.parse(result.folder / "solution.pvd").findall(".//DataSet")
        self.assertEqual([round(float(frame.get("timestep")), 9) for frame in frames],
                         [0, 0.4, 0.8, 1])
        self.assertEqual(set(result.grid(frames[0].get("file")).point_data["temperature"]), {300})
        rows = result.rows()
        self.assertEqual(len(rows), 10)
        for row in rows:
            self.assertClose(row["probes.p"], 300 + 6 * math.sin(float(row["time"])), delta=0.05)
            self.assertClose(row["balance"], 0, delta=1e-7)

    def test_a_step_across_a_latent_heat_conserves_energy(self):
        """1000 J warm a unit mass by 100 K, once a peak of 900 J is passed."""
        for scheme in ("euler", "bdf2"):
            run = self.solve(f"""
                mesh.file = "box.msh"
                time = {{ end = 10, step = 2.5, initial = 300, scheme = "{scheme}" }}
                boundaries.left.heat_flux = 100
                """ + "".join(f"""
                [materials.{name}]
                conductivity = 1e9
                density = 1
                specific_heat.table = [[250, 1], [349, 1], [350, 901], [351, 1], [450, 1]]
                """ for name in "ab")).run
            self.assertClose(run["regions"]["b"]["T_mean"], 400, delta=1e-4)

    def test_sweeps_that_undo_themselves_across_a_latent_heat_give_way_to_newton(self):
        """The heat would warm the solid by 246 K, so it ends 54 K's worth into its melting."""
        self.write("box.msh", grids.Mesh().box([4, 2], "quadrangle").text())
        run = self.solve("""
            temperature_unit = "C"
            mesh = { file = "box.msh", scale = 0.01, order = 2 }
            time = { end = 195, step = 195, initial = 25 }
            boundaries.left.heat_flux = 21500
            accuracy.estimate = false
            [materials.body]
            conductivity = 50
            density = 7400
            specific_heat = 230
            melting = { from = 217, to = 217.01, latent_heat = 6e4 }
            """).run
        self.assertClose(run["regions"]["body"]["liquid_fraction"],
                         (21500 * 195 / 74 - 230 * 192) / 6e4, delta=0.01)

    def test_a_load_may_overflow_while_a_condition_switches_it_off(self):
        self.write("box.msh", grids.Mesh().box([1, 1], "quadrangle").text())
        for power in ("(t > 2)*1e6*exp(-(t - 2)/1e-5)", "15*sqrt(t - 2)*(t > 2 && t < 3)"):
            run = self.solve(f"""
                mesh.file = "box.msh"
                time = {{ end = 4, step = 1.3, initial = 300 }}
                [materials.body]
                conductivity = 1
                density = 1
                specific_heat = 1
                power = "{power}"
                """).run
            self.assertClose(run["regions"]["body"]["T_mean"], 310, delta=1e-5)

    def test_a_pulse_of_a_microsecond_after_a_day(self):
        self.write("box.msh", grids.Mesh().box([1, 1], "quadrangle").text())
        run = self.solve("""
            mesh.file = "box.msh"
            time = { end = 1e5, initial = 300 }
            output.fields = false
            [materials.body]
            conductivity = 1
            density = 1
            specific_heat = 1
            power = "t > 86400 && t < 86400 + 1e-6 ? 1e7 : 0"
            """).run
        self.assertClose(run["regions"]["body"]["T_mean"], 310, delta=1e-3)

    def test_a_melting_front_follows_neumanns_solution(self):
        self.write("box.msh", grids.Mesh().box([200, 1], "quadrangle").text())
        run = self.solve("""
            temperature_unit = "C"
            mesh.file = "box.msh"
            time = { end = 0.2, step = 0.002, initial = -0.1 }
            boundaries.left.temperature = 10
            output.fields = false
            [materials.body]
            conductivity = 1
            density = 1
            specific_heat.table = [[-1, 1], [-0.1, 1], [0, 101], [0.1, 1], [11, 1]]
            """).run
        root = brentq(lambda s: s * math.exp(s * s) * erf(s) * math.sqrt(math.pi) - 1, 0.1, 2)
        self.assertClose(run["boundaries"]["left"]["heat_flow"],
                         10 / (erf(root) * math.sqrt(math.pi * 0.2)), rel=0.01)

    def test_steps_too_short_for_the_mesh(self):
        """Islands that conduct well, in a material that heat hardly enters within a step."""
        self.write("box.msh", grids.Mesh().box(
            [20, 20], "triangle", lambda x, y: "ab"[int(5 * x) % 2 * int(5 * y) % 2]).text())
        case = """
            mesh.file = "box.msh"
            time = { end = 0.03, step = 0.01, initial = "300 + 200*x^2" }
            [materials]
            a = { conductivity = 0.01, density = 2000, specific_heat = "500 + T" }
            b = { conductivity = 1e4, density = 1, specific_heat = 500 }
            """
        whole, apart = (self.solve(case, "--set", option).run
                        for option in ("solver.method=monolithic", "solver.subdomains=2"))
        self.assertLessEqual(apart["sweeps"], 30)
        self.assertClose(apart["regions"]["b"]["T_max"], whole["regions"]["b"]["T_max"], delta=1e-5)

    def test_long_after_equilibrium(self):
        result = self.solve(support.WALL + "[time]\nend = 400\nstep = 4\ninitial = 250\n", "--set",
                            "parameters.hot=300", "--set", "output.fields=false")
        self.assertClose(result.run["regions"]["s1"]["T_min"], 300, delta=1e-6)
        self.assertNotIn("warning", result.stderr)


# One square of 1 J/K a metre of depth, which conducts so well that it has one temperature.
BLOCK = """
    mesh.file = "box.msh"
    output.fields = false
    accuracy.estimate = false
    [materials.body]
    conductivity = 1e7
    density = 1
    specific_heat = 1
    """


class ChosenSteps(support.Case):
    def setUp(self):
        super().setUp()
        self.write("box.msh", grids.Mesh().box([2, 2], "quadrangle").text())

    def frames(self, result):
        return [float(frame.get("timestep")) for frame in
                ElementTree.parse(result.folder / "solution.pvd").findall(".//DataSet")]

    def test_reports_are_hit_and_stored(self):
        case = BLOCK + "power = 2\n[time]\nend = 1\ninitial = 300\nreport = [0, 0.25, 0.7]\n"
        for args, stored in (((), [0, 0.25, 0.7, 1]),
                             (("--set", "time.step=0.5"), [0, 0.25, 0.5, 0.7, 1])):
            result = self.solve(case, "--set", "output.fields=true", *args)
            self.assertEqual(self.frames(result), stored)
            self.assertEqual([report["time"] for report in result.run["reports"]], [0, 0.25, 0.7])
            for report in result.run["reports"]:
                self.assertClose(report["regions"]["body"]["T_mean"], 300 + 2 * report["time"],
                                 delta=1e-6)
            self.assertEqual(result.run["steps"], len(result.rows()))

    def test_peaks_count_the_start_and_the_sign_of_a_flow(self):
        """Cooled through 1 W/K from 100 K above its surroundings, and by 200 W more at first."""
        peaks = self.solve(BLOCK + """
            [boundaries]
            left.convection = { h = 1, ambient = 300 }
            right.heat_flow = "t < 0.1 ? -200 : 5"
            [time]
            end = 5
            initial = 400
            """).run["peaks"]
        self.assertEqual(peaks["regions"]["body"]["T_max"], {"value": 400, "time": 0})
        self.assertEqual(peaks["regions"]["body"]["T_min"]["time"], 5)
        self.assertClose(peaks["boundaries"]["right"]["heat_flow"]["value"], -200, rel=1e-6)
        self.assertClose(peaks["boundaries"]["left"]["heat_flow"]["value"], -100, delta=0.5)

    def test_a_short_visit_to_a_furnace_is_not_missed(self):
        """It brings no net heat by the end of any long step."""
        case = BLOCK + "[time]\nend = 1000\ninitial = 300\n[boundaries.left]\n"
        visit = '"300 + 50*exp(-((t - 777.7)/0.01)^2)"'
        for boundary in (f"temperature = {visit}",
                         f"convection = {{ h = 1e6, ambient = {visit} }}"):
            peak = self.solve(case + boundary).run["peaks"]["regions"]["body"]["T_mean"]
            self.assertClose(peak["value"], 350, delta=0.05)
            self.assertClose(peak["time"], 777.7, delta=1e-3)
        self.assertIn("faster than time.step", self.solve(
            case + f"temperature = {visit}", "--set", "time.step=100").stderr)

    def test_a_fixed_temperature_is_read_before_its_jump(self):
        for args in ((), ("--set", "time.step=0.1")):
            run = self.solve(BLOCK + """
                [boundaries]
                left.temperature = "t < 0.3 ? 300 : 400"
                [time]
                end = 0.5
                initial = 300
                report = [0.3]
                """, *args).run
            self.assertClose(run["reports"][0]["regions"]["body"]["T_max"], 300, delta=1e-6)
            self.assertClose(run["energy"]["boundaries"]["left"], 100, rel=1e-6)

    def test_quadratic_cells_pass_on_a_jump_at_once(self):
        """That is no reason for steps far below their time of h^2/alpha = 0.25 s."""
        result = self.solve(BLOCK.replace("1e7", "1") + """
            [boundaries]
            left.temperature = 400
            [time]
            end = 1
            initial = 300
            """, "--set", "mesh.order=2")
        self.assertGreater(float(result.rows()[0]["time"]), 1e-6)
        self.assertClose(result.run["boundaries"]["right"]["T_mean"],
                         400 - 400 / math.pi * math.exp(-math.pi ** 2 / 4), delta=0.1)

    def test_a_moving_edge_of_a_fixed_temperature(self):
        """Each node jumps at a time of its own."""
        run = self.solve(BLOCK + """
            [boundaries]
            bottom.temperature = "x < t - 0.1 ? 400 : 300"
            [time]
            end = 30
            initial = 300
            """, "--set", "materials.body.conductivity=1").run
        self.assertClose(run["regions"]["body"]["T_min"], 400, delta=0.1)

    def test_long_steps_keep_to_the_bounds(self):
        """BDF2 alone takes this block 2.9 K below its surroundings in the second step."""
        result = self.solve(BLOCK + """
            [boundaries]
            left.convection = { h = 1, ambient = 300 }
            [time]
            end = 50
            step = 5
            initial = 400
            """)
        self.assertGreater(result.run["peaks"]["regions"]["body"]["T_min"]["value"], 300 - 1e-5)
        self.assertNotIn("warning", result.stderr)

    def test_a_cooler_keeps_a_law_within_its_range(self):
        """The capacity is no number below 4 K, where the cooler's power ends."""
        run = self.solve(BLOCK + """
            [boundaries]
            left.heat_flow = "4 - T"
            [time]
            end = 1e4
            step = 500
            initial = 300
            """, "--set", 'materials.body.specific_heat="1 + (T - 4)^1.5"').run
        self.assertGreater(run["peaks"]["regions"]["body"]["T_min"]["value"], 4 - 1e-5)
        self.assertClose(run["energy"]["boundaries"]["left"], -296 - 0.4 * 296 ** 2.5, rel=1e-6)

    def test_the_balance_of_a_step_in_which_the_load_is_nil(self):
        rows = self.solve(BLOCK + 'power = "100*(1 - t)"\n[time]\nend = 2\nstep = 0.25\n'
                          "initial = 300\n").rows()
        self.assertLess(max(abs(float(row["balance"])) for row in rows), 1e-6)

    def test_obtuse_cells_overshoot_under_euler_too(self):
        self.write("box.msh", grids.Mesh().box(
            [6, 6], "triangle", place=lambda x, y: (x + 2 * y, y)).text())
        result = self.solve(BLOCK + """
            [time]
            end = 0.004
            step = 0.001
            initial = "300 + 100*(abs(x - 1.5) + abs(y - 0.5) < 0.01)"
            scheme = "euler"
            """, "--set", "materials.body.conductivity=1")
        self.assertLess(result.run["peaks"]["regions"]["body"]["T_min"]["value"], 299)
        self.assertIn("outside the range that the loads allow", result.stderr)

    def test_cells_thicker_than_the_penetration_depth(self):
        """The cells are 0.05 thick, and heat gets that far at t = 0.0025."""
        self.write("box.msh", grids.Mesh().box([20, 1], "quadrangle").text())
        case = BLOCK.replace("1e7", "1") + "[boundaries]\nleft.heat_flux = 100\n" \
            "[time]\nend = 1\ninitial = 300\n"
        self.assertIn("penetration depth", self.solve(case + "report = [0.001]").stderr)
        self.assertNotIn("warning", self.solve(case + "report = [0.005]").stderr)

    def test_a_runaway_ends_when_it_happens(self):
        """T' = (T - 299)^2 from 300 has no solution past t = 1."""
        run = self.solve(BLOCK + 'source = "(T - 299)^2"\n[time]\nend = 2\ninitial = 300\n'
                         "tolerance = 0.01", status=3).run
        self.assertClose(run["time"], 1, delta=0.02)

    def test_growth_by_feedback_keeps_the_tolerance(self):
        """T' = T - 299, so errors grow as the temperature does."""
        run = self.solve(BLOCK + 'source = "T - 299"\n[time]\nend = 5\ninitial = 300\n').run
        self.assertClose(run["regions"]["body"]["T_mean"], 299 + math.exp(5),
                         delta=1e-3 * math.exp(5))

    def test_a_step_that_does_not_converge_is_shortened(self):
        case = BLOCK + """
            [boundaries]
            left.radiation = { emissivity = 1, ambient = 0 }
            [solver]
            max_sweeps = 6
            [time]
            end = 100
            initial = 2000
            """
        self.solve(case, "--set", "time.step=100", status=3)
        exact = (2000 ** -3 + 3 * 5.670374419e-8 * 100) ** (-1 / 3)
        self.assertClose(self.solve(case).run["regions"]["body"]["T_mean"], exact, delta=2)

    def test_the_liquid_fraction_follows_the_heat(self):
        """10 J warm it to the melting range, and 102 J more cross that."""
        result = self.solve(BLOCK + """
            power = 1
            melting = { from = 310, to = 312, latent_heat = 100 }
            [time]
            end = 120
            initial = 300
            report = [5, 35.5]
            """)
        fractions = [state["regions"]["body"]["liquid_fraction"]
                     for state in (*result.run["reports"], result.run)]
        for fraction, expected in zip(fractions, (0, 0.25, 1)):
            self.assertClose(fraction, expected, delta=1e-6)
        self.assertClose(result.run["energy"]["regions"]["body"]["stored"], 120, rel=1e-6)
        for row in result.rows():
            self.assertClose(row["regions.body.liquid_fraction"],
                             min(max((float(row["time"]) - 10) / 102, 0), 1), delta=1e-6)
        self.assertRegex(result.stdout, r"Peak liquid fraction.*\n  body +1")

    def test_a_long_run_shows_progress_and_an_interrupt_keeps_its_steps(self):
        self.write("case.toml", BLOCK + 'power = "sin(t)"\n[time]\nend = 1e5\ninitial = 300\n'
                   "output_every = 1000\n")
        folder = self.folder / "out"
        with subprocess.Popen(support.command("case.toml", "-o", "out", "--set",
                                              "output.fields=true"), cwd=self.folder,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
            progress = next(line for line in process.stderr if "step" in line)
            process.send_signal(signal.SIGINT)
            said = process.communicate(timeout=support.TIMEOUT)
        result = support.Result(subprocess.CompletedProcess([], process.returncode, *said), folder)
        self.assertRegex(progress, r"step \d+, t = \S+ of 100000 s")
        self.assertNotEqual(result.status, 0)
        self.assertFalse(result.run["converged"])
        self.assertIn("interrupted", result.run["failure"])
        self.assertEqual(len(result.rows()), result.run["steps"])
        self.assertClose(result.run["energy"]["regions"]["body"]["source"],
                         1 - math.cos(result.run["time"]), delta=1e-5)
        self.assertEqual(self.frames(result)[-1], result.run["time"])
        self.assertClose(result.grid().point_data["temperature"][0],
                         301 - math.cos(result.run["time"]), delta=1e-5)


class Examples(support.Case):
    def example(self, name):
        result = self.solve(support.ROOT / "cases" / name, "--set", "output.fields=false",
                            "--set", "accuracy.estimate=false")
        self.assertNotIn("warning", result.stderr)
        return result.run

    def test_laser_flash(self):
        run = self.example("laser-flash.toml")
        capacity = math.pi * 6.35e-3 ** 2 * 1e-3 * (8930 * 385 + 3900 * 770)
        self.assertClose(run["probes"]["rear"], 25 + 3 / capacity, delta=1e-3)
        self.assertClose(run["energy"]["boundaries"]["front"], 3, rel=1e-6)
        self.assertEqual(run["peaks"]["boundaries"]["front"]["T_max"]["time"], 3e-4)

    def test_power_module(self):
        """At 0.1 ms, most of the heat is still in the die."""
        impedance = self.example("power-module.toml")["impedance"]
        adiabatic = 1e-4 / (9e-3 ** 2 * 0.15e-3 * 2330 * 710)
        self.assertTrue(0.7 * adiabatic < impedance["igbt"]["igbt"]["Z"][0] < adiabatic)
        self.assertClose(impedance["igbt"]["diode"]["steady"], impedance["diode"]["igbt"]["steady"],
                         rel=1e-4)

    def test_phase_change(self):
        run = self.example("phase-change.toml")
        energy = run["energy"]
        self.assertClose(energy["boundaries"]["heated"], 1e4 * 3e-3 * 300, rel=1e-6)
        self.assertClose(sum(region["stored"] for region in energy["regions"].values()),
                         sum(energy["boundaries"].values()), delta=9000e-6)
        self.assertEqual(run["peaks"]["regions"]["aluminium"]["T_max"]["time"], 300)
        self.assertGreater(run["reports"][1]["regions"]["wax"]["liquid_fraction"], 0.5)


if __name__ == "__main__":
    unittest.main()
