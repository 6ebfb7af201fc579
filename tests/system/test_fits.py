"""[fit] and [optimize]. FEOSM_CAMPAIGN=200 makes 200 fits to noisy data in place of a share."""
import json
import math
import os
import random
import signal
import subprocess
import unittest

import grids
import support

# Its flow is (hot - 300)/(1/2 + Rc + 1/(2 k)).
WALL = """
parameters = { hot = 400, Rc = 0.01, k = 4, size = 1 }
mesh = { file = "wall.msh", scale = "size" }
materials = { a.conductivity = 1, b.conductivity = "k" }
boundaries = { left.temperature = "hot", right.temperature = 300 }
contacts.joint = { between = ["a", "b"], resistance = "Rc" }
probes.cold = ["0.75*size", "0.5*size"]
output.fields = false
"""
FLOW = WALL + """
[fit]
parameters = { Rc = [1e-4, 100] }
data = [{ result = "boundaries.left.heat_flow", value = 50 }]
"""

# Two lumps of capacity 1/2 meet across Rc, so the colder rises by 10 (1 - exp(-4 t/Rc)).
LUMPS = """
parameters = { Rc = 1, T0 = 320 }
mesh.file = "wall.msh"
materials.a = { conductivity = 1e5, density = 1, specific_heat = 1, initial = "T0" }
materials.b = { conductivity = 1e5, density = 1, specific_heat = 1, initial = 300 }
contacts.joint = { between = ["a", "b"], resistance = "Rc" }
probes.cold = [0.75, 0.5]
time = { end = 1, tolerance = 2e-4 }
output.fields = false
[fit]
parameters = { Rc = [0.01, 100] }
[[fit.data]]
result = "probes.cold"
"""


def flow(hot=400, Rc=0.01, k=4):
    return (hot - 300) / (0.5 + Rc + 0.5 / k)


def lump(t, Rc):
    return 310 - 10 * math.exp(-4 * t / Rc)


def draw(seed):
    """A case with noisy data, and the true Rc: a curve in time, or curves over a parameter."""
    rng = random.Random(seed)
    Rc = 10 ** rng.uniform(-0.3, 0.5)

    def table(arguments, truth, sigma):
        rows = [[x, truth(x) + rng.gauss(0, sigma)] for x in arguments]
        return f"table = {rows}\n" + f"sigma = {sigma}\n" * (seed % 4 < 2)
    if seed % 2:
        case = LUMPS + table([i / 40 for i in range(41)], lambda t: lump(t, Rc), 0.2)
        return case.replace("100] }", "100], T0 = [310, 350] }" if seed % 8 > 4 else "100] }"), Rc
    k, hots = rng.uniform(1, 3), [350, 400, 450] * 8
    return WALL + f"""[fit]
        parameters = {{ Rc = [1e-4, 100], k = [0.1, 100] }}
        [[fit.data]]
        result = "boundaries.left.heat_flow"
        of = "hot"
        {table(hots, lambda hot: flow(hot, Rc, k), 1.0)}
        [[fit.data]]
        result = "probes.cold"
        of = "hot"
        {table(hots, lambda hot: 300 + flow(hot, Rc, k) / 4 / k, 0.05)}""", Rc


class Search(support.Case):
    def setUp(self):
        super().setUp()
        self.write("wall.msh", grids.Mesh().box([4, 1], "quadrangle", grids.halves).text())

    def change(self, case, *settings, **options):
        return self.solve(case, *(word for each in settings for word in ("--set", each)), **options)


class Fits(Search):
    def assertFound(self, result, rel, **truth):
        self.assertNotIn("warning", result.stderr)
        for name, value in truth.items():
            found = result.summary["fit"]["parameters"][name]["value"]
            self.assertClose(found, value, rel=rel)
            self.assertEqual(result.run["parameters"][name], found)

    def test_one_value(self):
        result = self.solve(FLOW)
        self.assertFound(result, 1e-6, Rc=1.375)
        self.assertIsNone(result.summary["fit"]["parameters"]["Rc"]["sigma"])
        self.assertIn("give sigma", result.stderr)
        fit = self.solve(FLOW.replace("value = 50", "value = 50, sigma = 0.5")).summary["fit"]
        self.assertClose(fit["parameters"]["Rc"]["sigma"], 0.5 * 2 ** 2 / 100, rel=1e-3)

    @support.needs_mpi
    def test_ranks(self):
        self.assertFound(self.solve(FLOW, ranks=2), 1e-6, Rc=1.375)

    def test_a_bound_of_zero_and_a_length(self):
        self.assertFound(self.change(FLOW, "fit.parameters.Rc=[0, 5]", "parameters.Rc=0"), 1e-6,
                         Rc=1.375)
        self.assertFound(self.change(FLOW, "fit.parameters={ size = [1e-3, 5] }"), 1e-6,
                         size=0.01 / 1.375)

    def test_a_start_too_small_to_matter(self):
        self.assertFound(self.change(FLOW, "fit.parameters.Rc=[1e-12, 1e6]", "parameters.Rc=1e-12"),
                         1e-6, Rc=1.375)

    def test_several_runs_and_a_sweep(self):
        result = self.solve(WALL + f"""
            runs = {{ dry = {{}}, greased = {{ Rc = 0.1 }} }}
            sweep.hot = [350, 500]
            derived.G = "boundaries.left.heat_flow/(hot - 300)"
            [fit]
            parameters = {{ Rc = [1e-4, 100], k = [1, 9] }}
            data = [
              {{ result = "derived.G", run = "dry", at.hot = 380, value = {flow(301, 2, 3)} }},
              {{ result = "boundaries.left.heat_flow", run = "greased", of = "hot", table = [
                [320, {flow(320, 0.1, 3)}]] }}]""")
        self.assertFound(result, 1e-6, Rc=2, k=3)
        self.assertEqual([run["parameters"]["Rc"] == 0.1 for run in result.summary["runs"]],
                         [False, True] * 2)

    def test_the_truth_is_within_one_deviation_in_two_fits_of_three(self):
        count, scores = int(os.environ.get("FEOSM_CAMPAIGN", 16)), []
        for seed in range(count):
            case, Rc = draw(seed)
            found = self.change(case, "accuracy.estimate=false").summary["fit"]["parameters"]["Rc"]
            scores.append(abs(found["value"] - Rc) / found["sigma"])
        share = sum(score <= 1 for score in scores) / count
        print(f"\n{share:.1%} of {count} fits are within one standard deviation")
        # 61 to 75% of 200.
        self.assertClose(share, 0.68, delta=0.07 * math.sqrt(200 / count))
        self.assertLess(max(scores), 4.5)

    def test_a_logger_file(self):
        rows = [f"{i};{1000 * t:.0f};{lump(t, 2) - 273.15:.4f};21,5".replace(".", ",")
                for i, t in enumerate(n / 10 for n in range(13))]
        rows[3], rows[5] = "3;300;;21,5", "5;500;NaN;21,5"
        self.write("log.csv", "\r\n".join(["Prüfstand 3", "", "Nr;Zeit [ms];Probe [°C];Raum [°C]",
                                           *rows]).encode("cp1252"))
        case = LUMPS + 'file = "log.csv"\ncolumn = "Probe [°C]"\nsigma = 0.05\n'
        self.assertRegex(self.solve(case, status=2).stderr, r"t = 1\.1 s \(log\.csv:15\), outside")
        result = self.solve(case + "window = [0, 1]")
        self.assertFound(result, 1e-3, Rc=2)
        self.assertIn("passed over (2 of them)", result.stderr)
        self.assertEqual(result.summary["fit"]["data"][0]["argument"][2:5], [0.2, 0.4, 0.6])

    def test_a_file_over_a_parameter(self):
        self.write("flows.csv", "Q (kW),hot (°C)\n" + "".join(
            f"{flow(C + 273.15, 2) / 1000},{C}\n" for C in (80, 120, 100)))
        case = FLOW.replace("value = 50", 'file = "flows.csv", of = "hot", sigma = 0.1')
        self.assertFound(self.solve(case), 1e-5, Rc=2)

    def test_an_impedance_curve(self):
        """The warm lump, heated, against a cold one that is held."""
        rows = [[t, 2 * (1 - math.exp(-t))] for t in (0.01, 0.1, 0.3, 1, 3)]
        case = LUMPS.replace("probes.cold\"", "impedance.a.a.Z\"").replace(
            "time = { end = 1, tolerance = 2e-4 }",
            'boundaries.right.temperature = 300\nimpedance = { heated = ["a"], times = [1] }')
        case = case.replace(', initial = "T0"', "").replace(", initial = 300", "")
        self.assertFound(self.solve(f"{case}table = {rows}\nsigma = 0.01"), 1e-3, Rc=2)

    def test_what_weakens_a_fit_is_said(self):
        for case, words in (
                (LUMPS + "table = [[0.1, 305], [0.2, 302], [0.9, 309]]\nsigma = 0.1",
                 "far above its sigma"),
                (LUMPS.replace("tolerance = 2e-4", "step = 0.2") + "table = [[0.2, 305]]\n"
                 "sigma = 0.01", "is above its sigma"),
                (FLOW.replace("value = 50", "value = 160.1, sigma = 1"), "on its lower bound")):
            self.assertRegex(self.solve(case).stderr, f"warning: .*{words}")

    def test_a_fit_that_is_not_found(self):
        twice = 'fit.data=[{ result = "boundaries.left.heat_flow", of = "hot", table = %s }]'
        for settings, words in (
                (["fit.parameters.k=[1, 9]"], "Rc and k cannot be told apart"),
                (["fit.parameters.k=[1, 9]", twice % [[400, 50], [500, 101], [600, 149]]],
                 "Rc and k cannot be told apart"),
                (["fit.parameters.Rc=[1e-4, 1]"], "ends on its upper bound"),
                (['fit.data=[{ result = "boundaries.left.T_mean", value = 390 }]'], "not change"),
                (["fit.max_evaluations=2"], "has not settled in 2")):
            result = self.change(FLOW, *settings, status=3)
            self.assertIn(words, result.stderr)
            self.assertFalse(result.summary["converged"] or result.summary["fit"]["converged"])
            self.assertTrue(result.run["converged"])

    def test_mistakes(self):
        for setting, words in (
                ("parameters.Rc=200", "starts at 200, its value in [parameters], which is outside"),
                ("fit.parameters.rc=[1, 2]", 'did you mean "Rc"'),
                ("fit.parameters.Rc=[2, 1]", "give the lower first"),
                ("sweep.Rc=[1, 2]", "is also in [sweep]"),
                ("sweep.k=[1, 2]", "at which point of [sweep]"),
                ("runs={ one = {}, two = {} }", 'add run = "one"'),
                ('fit.data=[{ result = "probes.colt", value = 1 }]', 'did you mean "probes.cold"'),
                ('fit.data=[{ result = "probes.cold", table = [[1, 2]] }]', "the case is steady"),
                ("optimize.minimize=k", "cannot be combined with [fit]")):
            self.assertIn(words, self.change(FLOW, setting, status=2).stderr)


class Optima(Search):
    # The heat that reaches the contact's far side is made most of at a matched load.
    MATCH = WALL + """
        [optimize]
        maximize = "boundaries.left.heat_flow^2*Rc"
        parameters = { Rc = [1e-3, 100] }"""

    def found(self, *settings, **options):
        result = self.change(self.MATCH, *settings, **options)
        optimum = result.summary["optimum"]
        self.assertEqual(optimum["evaluations"], len(optimum["path"]["value"]))
        return optimum["parameters"], optimum["value"], result

    def test_a_matched_load(self):
        parameters, value, result = self.found()
        self.assertClose(parameters["Rc"], 0.625, rel=1e-3)
        self.assertClose(value, 4000, rel=1e-6)
        self.assertEqual(result.run["parameters"]["Rc"], parameters["Rc"])

    def test_a_constraint_holds_in_every_run(self):
        parameters, _, result = self.found(
            "runs={ mild = {}, harsh = { hot = 500 } }", "optimize.parameters.k=[1, 8]",
            "optimize.maximize=runs.mild.boundaries.left.heat_flow - k",
            'optimize.subject_to=["boundaries.left.heat_flow <= 100", "k >= 2"]')
        self.assertClose(parameters["k"], 2, rel=1e-4)
        self.assertClose(parameters["Rc"], 1.25, rel=1e-4)
        self.assertLess(result.summary["runs"][1]["boundaries"]["left"]["heat_flow"], 100 + 1e-5)

    def test_an_equality(self):
        parameters, _, _ = self.found('optimize.subject_to=["boundaries.left.heat_flow == 50"]')
        self.assertClose(parameters["Rc"], 1.375, rel=1e-4)

    def test_a_start_where_the_slope_is_zero(self):
        _, value, _ = self.found("parameters.Rc=0.625", 'optimize={ parameters.Rc = [0.5, 1], '
                                 'minimize = "boundaries.left.heat_flow^2*Rc" }')
        self.assertLess(value, flow(Rc=0.5) ** 2 * 0.5 * (1 + 1e-6))

    def test_failed_trials_are_stepped_back_from(self):
        parameters, _, result = self.found("materials.a.conductivity=Rc < 0.7 ? 1 : -1",
                                           "parameters.Rc=0.2")
        self.assertClose(parameters["Rc"], 0.625, rel=1e-3)
        self.assertIn(None, result.summary["optimum"]["path"]["value"])
        parameters, _, result = self.found("materials.a.conductivity=Rc < 0.3 ? 1 : -1")
        self.assertClose(parameters["Rc"], 0.29, delta=0.03)
        self.assertIn("beside values at which the trials fail", result.stderr)

    def test_constraints_that_cannot_be_met(self):
        parameters, _, result = self.found(
            'optimize.subject_to=["boundaries.left.heat_flow >= 170"]', status=3)
        self.assertIn('cannot be met', result.stderr)
        self.assertIn(f'>= 170" is missed by {170 - flow(Rc=1e-3):.4g}', result.stderr)

    def test_mistakes(self):
        for setting, words in (("sweep.k=[1, 2]", "cannot be combined with [sweep]"),
                               ("runs={ one = {}, two = {} }", "put runs.one."),
                               ('optimize.subject_to=["k"]', "must compare"),
                               ("optimize.minimize=k", "just one of maximize and minimize")):
            self.assertIn(words, self.change(self.MATCH, setting, status=2).stderr)

    def test_an_interrupt_keeps_the_best_point(self):
        """Gmsh's stand-in sends the signal in the third trial."""
        self.write("wall.geo", "DefineConstant[ n = 1 ];\nPoint(1) = {n, 0, 0};")
        self.write("bin/gmsh", f"""#!/bin/sh
            echo >> {self.folder}/calls
            [ $(wc -l < {self.folder}/calls) -le 6 ] || kill -INT $PPID
            while [ "$1" != -o ]; do shift; done
            cp {self.folder}/wall.msh "$2"\n""").chmod(0o755)
        self.write("case.toml", self.MATCH.replace('"wall.msh"', '"wall.geo", numbers.n = "Rc"'))
        done = subprocess.run(
            support.command("case.toml", "-o", "out"), cwd=self.folder, text=True, check=False,
            capture_output=True, env=support.environment(
                PATH=f"{self.folder}/bin:{os.environ['PATH']}", XDG_CACHE_HOME=str(self.folder)))
        self.assertEqual(done.returncode, -signal.SIGINT, done.stderr)
        optimum = json.loads((self.folder / "out/summary.json").read_bytes())["optimum"]
        self.assertEqual(optimum["value"], max(optimum["path"]["value"]))
        self.assertGreater(optimum["parameters"]["Rc"], 0.01)
        self.assertFalse(optimum["converged"])
        self.assertIn(f"{optimum['parameters']['Rc']:.7g}", done.stdout)


class ShippedCases(support.Case):
    def check(self, name, **truth):
        result = self.solve(support.ROOT / "cases" / name, "--set", "output.fields=false")
        self.assertNotIn("warning", result.stderr)
        fit = result.summary["fit"]
        self.assertClose(fit["reduced_chi_squared"], 1, delta=0.9)
        for key, value in truth.items():
            found = fit["parameters"][key]
            self.assertClose(found["value"], value, delta=3 * found["sigma"])
            self.assertLess(found["sigma"], 0.01 * value)

    def test_laser_flash(self):
        self.check("fit-flash.toml", Rc=5e-5, joules=3)

    def test_meter_bar(self):
        self.check("fit-meter-bar.toml", Rc=8e-5, power=40, cold=20)

    def test_best_rectifier(self):
        """The exact ratio is largest at r = 0.139692. A near start saves calls of Gmsh."""
        optimum = self.solve(support.ROOT / "cases" / "best-rectifier.toml", "--set",
                             "mesh.numbers.h=0.025", "--set", "parameters.r=0.139", "--set",
                             "optimize.parameters.r=[0.135, 0.143]").summary["optimum"]
        self.assertClose(optimum["value"], 1.2541625, delta=optimum["estimated_error"])
        self.assertClose(optimum["parameters"]["r"], 0.139692, delta=1e-4)


if __name__ == "__main__":
    unittest.main()
