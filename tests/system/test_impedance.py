"""Thermal impedances, against series, networks, transients and ngspice."""
import math
import random
import shutil
import subprocess
import unittest

import numpy as np
from scipy import linalg, special

import support

# A bar of length 1 and section 0.04, with unit properties, held at its far end.
BAR = f"""
mesh = {{ file = "{support.GEO}/strips.geo", numbers = {{ n = 1, H = 0.04, h = 0.02 }} }}
materials.s1 = {{ conductivity = 1, density = 1, specific_heat = 1 }}
boundaries.right.temperature = 300
impedance = {{ heated = ["left"], times = {{ from = 0.01, to = 10, per_decade = 2 }} }}
"""

BOX = """SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 0.2, 0.2};
Transfinite Curve{:} = 3; Transfinite Curve{9:12} = 51; Transfinite Surface{:};
Recombine Surface{:}; Transfinite Volume{1};
Physical Volume("s1") = {1}; Physical Surface("left") = {1}; Physical Surface("right") = {2};
"""

# Two dies on the ends of a plate. SPICE could take neither name as it is.
MODULE_GEO = f"""n = 3; w = 0.002; H = 0.0005; h = 0.0001; Include "{support.GEO}/strips.geo";
Delete Physicals;
Physical Surface("Die (1)") = {{1}}; Physical Surface("plate") = {{2}};
Physical Surface("gnd") = {{3}};
Physical Curve("cooled") = {{202}};
"""
MODULE = """
parameters = { P1 = 0, P2 = 0 }
mesh.file = "module.geo"
boundaries.cooled.convection = { h = 1e5, ambient = 300 }
contacts.a = { between = ["Die (1)", "plate"], resistance = 1e-5 }
contacts.b = { between = ["gnd", "plate"], resistance = 3e-5 }
[materials]
"Die (1)" = { conductivity = 150, density = 2330, specific_heat = 700, power = "P1" }
gnd = { conductivity = 120, density = 3200, specific_heat = 750, power = "P2" }
plate = { conductivity = 400, density = 8900, specific_heat = 385 }
"""
OF_BOTH_DIES = """[impedance]
heated = ["Die (1)", "gnd"]
times = { from = 1e-3, to = 10, per_decade = 3 }
"""
QUICK = ("--set", "output.fields=false", "--set", "accuracy.estimate=false")


def sets(changes):
    return [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]


def bar_rise(t):
    """Of the heated end, over the steady rise."""
    waves = (np.arange(400) + 0.5) * math.pi
    return 1 - np.exp(-np.outer(t, waves**2)) @ (2 / waves**2)


def foster_rise(ladder, t):
    return -np.expm1(-np.outer(t, 1 / np.array(ladder["tau"]))) @ np.array(ladder["R"])


class Impedance(support.Case):
    def impedance(self, case, changes=None, **options):
        return self.solve(case, *sets({"accuracy.estimate": "false", **(changes or {})}),
                          **options).run["impedance"]

    def check_bar(self, entry, steady, time_scale=1.0, rel=2e-3):
        self.assertClose(entry["steady"], steady, rel=1e-7)
        exact = steady * bar_rise(np.array(entry["time"]) / time_scale)
        np.testing.assert_allclose(entry["Z"], exact, rtol=rel)

    def test_bar_and_its_ladders(self):
        entry = self.impedance(BAR)["left"]["left"]
        self.check_bar(entry, 25, rel=4e-3)  # the mesh's error at the first time is h^2/(16 t)
        foster, cauer = entry["foster"], entry["cauer"]
        self.assertGreater(min(foster["R"] + foster["tau"] + cauer["R"] + cauer["C"]), 0)
        fitted = foster_rise(foster, entry["time"])
        np.testing.assert_allclose(fitted, entry["Z"], rtol=2.2e-3)
        error = max(abs(fitted - entry["Z"])) / max(entry["Z"])
        self.assertTrue(error <= foster["misfit"] * (1 + 1e-9) <= 2.2e-3)
        self.assertClose(sum(cauer["R"]), 25, rel=1e-6)

    def test_beside_a_transient(self):
        """The step of 1 W that the transient takes is the one that the impedance stands for."""
        both = BAR + 'time = { end = 0.3, initial = 300, report = [0.1] }\n'
        step = {"boundaries.left.heat_flow": "t > 0", "output.fields": "false"}
        result = self.solve(both, *sets(step))
        entry = result.run["impedance"]["left"]["left"]
        self.check_bar(entry, 25, rel=4e-3)
        self.assertClose(result.run["reports"][0]["boundaries"]["left"]["T_mean"] - 300,
                         entry["Z"][2], rel=2e-3)
        self.assertRegex(result.stdout, r"Since t = 0(.|\n)*Zth of left")
        insulated = both.replace("right.temperature = 300", "right.heat_flow = 0")
        self.assertIn("[impedance] needs a steady state", self.solve(insulated, status=2).stderr)

    def test_second_order_and_scale(self):
        entry = self.impedance(BAR, {"mesh.order": 2, "mesh.scale": 0.1,
                                     "impedance.times": [1e-4, 1e-3, 1e-2]})["left"]["left"]
        self.check_bar(entry, 25, time_scale=0.01, rel=1e-4)

    def test_solid_bar_by_multigrid(self):
        self.write("box.geo", BOX)
        changes = {"mesh": "{file = 'box.geo'}", "solver.subdomains": 3,
                   "solver.linear": "amg"}
        entry = self.impedance(BAR, changes)["left"]["left"]
        rates = (100 * np.sin((np.arange(50) + 0.5) * math.pi / 100)) ** 2  # of 50 lumped cells
        exact = foster_rise({"R": 50 / rates, "tau": 1 / rates}, entry["time"])
        np.testing.assert_allclose(entry["Z"], exact, rtol=1e-4)

    def test_perfect_contact_of_faces_meshed_apart(self):
        case = f"""
            mesh = {{ file = "{support.GEO}/apart.geo" }}
            materials.a = {{ conductivity = 1, density = 1, specific_heat = 1 }}
            materials.b = {{ conductivity = 1, density = 1, specific_heat = 1 }}
            contacts.joint = {{ faces = ["a_face", "b_face"], resistance = 0 }}
            boundaries.right.temperature = 300
            impedance = {{ heated = ["left"], times = [0.5, 2, 8] }}"""
        self.check_bar(self.impedance(case)["left"]["left"], 2, time_scale=4)

    def test_heated_cylinder(self):
        entry = self.impedance(BAR, {"mesh.axisymmetric": "true",
                                     "impedance.heated": '["s1"]'})["s1"]["s1"]
        roots = special.jn_zeros(0, 200)
        exact = -np.expm1(-np.outer(entry["time"], roots**2)) @ (4 / (math.pi * 0.04 * roots**4))
        np.testing.assert_allclose(entry["Z"], exact, rtol=4e-3)
        self.assertClose(entry["steady"], 1 / (8 * math.pi * 0.04), rel=1e-3)

    def check_network(self, seed, ranks=1):
        """Blocks that conduct so well are the nodes of a network, whose modes are known."""
        rng, n = random.Random(seed), 4
        capacity = [10**rng.uniform(-4, 2) for _ in range(n)]
        conductance = [10**rng.uniform(-1, 1) for _ in range(n)]  # to the next block, or the air
        names = [f"s{k + 1}" for k in range(n)]
        case = f"""
            temperature_unit = "{rng.choice("KC")}"
            mesh.file = "{support.GEO}/strips.geo"
            mesh.numbers = {{ n = {n}, h = 0.5 }}
            mesh.order = {rng.choice([1, 2])}
            solver.method = "{rng.choice(["osm", "monolithic"])}"
            boundaries.right.convection = {{ h = {conductance[-1]}, ambient = 20 }}
            impedance = {{ heated = {names}, times = {{ from = 1e-4, to = 1e4, per_decade = 2 }} }}
            """
        K = np.diag(conductance)
        for k, name in enumerate(names):
            case += (f"materials.{name} = {{ conductivity = 1e7, density = {capacity[k]}, "
                     "specific_heat = 1 }\n")
            if k + 1 < n:
                case += f"contacts.j{k + 1}.resistance = {1 / conductance[k]}\n"
                K[k + 1, k + 1] += conductance[k]
                K[k, k + 1] = K[k + 1, k] = -conductance[k]
        rates, modes = linalg.eigh(K, np.diag(capacity))
        found = self.impedance(case, ranks=ranks)
        for i, j in np.ndindex(n, n):
            entry, R = found[names[i]][names[j]], modes[i] * modes[j] / rates
            exact = foster_rise({"R": R, "tau": 1 / rates}, entry["time"])
            floor = 0 if i == j else sum(R)
            self.assertClose(entry["steady"], sum(R), rel=1e-5)
            np.testing.assert_allclose(entry["Z"], exact, rtol=1e-3, atol=1e-4 * floor)
            np.testing.assert_allclose(foster_rise(entry["foster"], entry["time"]), exact,
                                       rtol=3e-3, atol=3e-3 * floor)
            self.assertEqual("cauer" in entry, i == j)

    def test_random_networks(self):
        for seed in range(2 if support.SANITIZED else 6):
            with self.subTest(seed=seed):
                self.check_network(seed)

    @support.needs_mpi
    def test_ranks(self):
        self.check_network(100, ranks=2)

    def test_steady_matrix_along_a_sweep_needs_no_capacity(self):
        """With kappa = T/300, Kirchhoff's potential T^2/600 rises by P L/H, so dT/dP = 25/kappa."""
        changes = {"materials.s1": "{conductivity = '(T + 273.15)/300'}", "temperature_unit": "C",
                   "boundaries.right.temperature": 26.85, "boundaries.left.heat_flow": "P",
                   "parameters.P": 0, "sweep.P": [0, 10, 30], "impedance": "{heated = ['left']}"}
        result = self.solve(BAR, *sets(changes))
        for run, power in zip(result.summary["runs"], (0, 10, 30)):
            kappa = math.sqrt(300**2 + 600 * 25 * power) / 300
            self.assertEqual(list(run["impedance"]["left"]["left"]), ["steady"])
            self.assertClose(run["impedance"]["left"]["left"]["steady"], 25 / kappa, rel=1e-4)
        self.assertEqual(len(list(result.folder.rglob("*.cir"))), 3)

    def test_nonlinear_response_is_that_of_a_small_step(self):
        self.write("module.geo", MODULE_GEO)
        times = [0.003, 0.03, 0.1, 0.3]
        hot = {"parameters.P1": 4000, "contacts.a.resistance": "1e-5*(T/300)^2",
               "materials.plate.conductivity": "400*(T/300)^-1.3",
               "materials.plate.specific_heat": "385*T/300",
               "boundaries.cooled.convection.h": "1e5*T/300"}
        found = self.impedance(MODULE + OF_BOTH_DIES, {**hot, "impedance.times": times})
        step = f"[time]\nend = 0.3\nstep = 0.001\nreport = {[0] + times}\n" \
               "initial = { steady = { P2 = 0 } }\n"
        reports = self.solve(MODULE + step, *sets({**hot, "parameters.P2": 1}),
                             *QUICK).run["reports"]
        for name in ("Die (1)", "gnd"):
            T = np.array([report["regions"][name]["T_mean"] for report in reports])
            np.testing.assert_allclose(found["gnd"][name]["Z"], T[1:] - T[0],
                                       atol=1e-3 * found["gnd"][name]["steady"])
        self.assertGreater(found["gnd"]["Die (1)"]["steady"],
                           1.05 * found["Die (1)"]["gnd"]["steady"])

    def spice(self, folder, elements, probes):
        """The times, and the voltages of some nodes."""
        deck = self.write("deck.cir", f"test\n.include {folder}/impedance.cir\n{elements}\n"
                          f".control\ntran 20u 0.2\nwrdata table {probes}\nquit\n.endc\n.end\n")
        done = subprocess.run(["ngspice", "-b", deck], cwd=self.folder, text=True, check=True,
                              capture_output=True)
        self.assertNotRegex((done.stdout + done.stderr).lower(), "error|warning")
        table = np.loadtxt(self.folder / "table")
        return table[:, 0], table[:, 1::2].T

    @unittest.skipUnless(shutil.which("ngspice"), "needs ngspice")
    def test_ngspice_matches_a_transient_of_pulses(self):
        self.write("module.geo", MODULE_GEO)
        folder = self.solve(MODULE + OF_BOTH_DIES, output="impedance").folder
        first, second = "pulse(0 2000 0 1n 1n 10m 40m)", "pulse(0 1000 0 1n 1n 30m 70m)"
        t, rises = self.spice(folder, f"X1 a b 0 impedance\nIa 0 a {first}\nIb 0 b {second}\n"
                              f"X2 c d 0 impedance\nIc 0 c {first}\n"
                              f"X3 e 0 cauer_p1_die__1_\nIe 0 e {first}", "v(a) v(b) v(c) v(e)")
        pulses = MODULE.replace('"P1"', '"t - 0.04*floor(t/0.04) < 0.01 ? 2000 : 0"').replace(
            '"P2"', '"t - 0.07*floor(t/0.07) < 0.03 ? 1000 : 0"')
        times = [k / 200 for k in range(1, 41)]
        reports = self.solve(pulses + f"[time]\nend = 0.2\ninitial = 300\nreport = {times}\n",
                             *QUICK).run["reports"]
        for name, rise in zip(("Die (1)", "gnd"), rises):
            direct = [report["regions"][name]["T_mean"] - 300 for report in reports]
            np.testing.assert_allclose(np.interp(times, t, rise), direct, rtol=0.01)
        np.testing.assert_allclose(rises[3], rises[2], atol=1e-4 * max(rises[2]))

    def test_cells_too_thick_for_the_first_time(self):
        self.assertNotIn("penetration depth", self.solve(BAR).stderr)
        self.assertIn("penetration depth",
                      self.solve(BAR, "--set", "impedance.times=[1e-5]").stderr)

    def test_parts_that_cannot_be_heated(self):
        self.write("case.toml", BAR)
        for changes, words in (({"impedance.heated": '["lefft"]'}, 'did you mean "left"'),
                               ({"impedance.heated": '["right"]'}, "its temperature is fixed"),
                               ({"mesh.axisymmetric": "true"}, "it has no area")):
            with self.subTest(words):
                self.assertIn(words,
                              self.call("check", "case.toml", *sets(changes), status=2).stderr)


if __name__ == "__main__":
    unittest.main()
