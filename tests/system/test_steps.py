"""Seeded random transients: their error in time, and their energy.

CI runs a few seeds of each. FEOSM_SEEDS=200 runs a campaign, and prints the errors that it finds.
"""
import math
import os
import random
import unittest

import numpy as np

import grids
import support

SEEDS = int(os.environ.get("FEOSM_SEEDS", "0").split(":")[-1])
CELLS = 24


class Slab:
    """Two layers and a contact on a row of cells. The left face has a load f(t), and the right one
    convects to 0. Its modes give the exact solution of the equations that the stepper is given."""

    def __init__(self, rng):
        self.kappa, self.capacity = ([10 ** rng.uniform(-1, 1) for _ in "ab"] for _ in "kc")
        self.Rc, self.h = 10 ** rng.uniform(-3, 0), 10 ** rng.uniform(-2, 2)
        self.kind = rng.choice(["heat_flux", "temperature", "convection.ambient"])
        half, n = CELLS // 2, CELLS + 2
        mass, stiffness = np.zeros(n), np.zeros((n, n))
        for i in range(n - 1):
            layer = i > half
            conductance = 1 / self.Rc if i == half else self.kappa[layer] * CELLS
            stiffness[i:i + 2, i:i + 2] += conductance * np.array([[1, -1], [-1, 1]])
            mass[i:i + 2] += 0 if i == half else self.capacity[layer] / CELLS / 2
        stiffness[-1, -1] += self.h
        load = np.eye(n)[0] * (1 if self.kind == "heat_flux" else 20)
        stiffness[0, 0] += 20 * (self.kind == "convection.ambient")
        self.first = int(self.kind == "temperature")
        if self.first:
            load, mass, stiffness = -stiffness[1:, 0], mass[1:], stiffness[1:, 1:]
        scale = mass ** -0.5
        self.rates, vectors = np.linalg.eigh(stiffness * np.outer(scale, scale))
        self.shapes = scale[:, None] * vectors * (vectors.T @ (scale * load))
        self.nodes = [i for i in range(self.first, n) if i != half + 1]  # those that probes read

    def case(self, load):
        probes = "".join(f"n{i} = [{(i - (i > CELLS // 2)) / CELLS}, 0]\n" for i in self.nodes)
        return f"""
            temperature_unit = "C"
            mesh.file = "slab.msh"
            output.fields = false
            accuracy.estimate = false
            contacts.joint = {{ between = ["a", "b"], resistance = {self.Rc} }}
            boundaries.right.convection = {{ h = {self.h}, ambient = 0 }}
            boundaries.left.{self.kind} = {load}
            {"boundaries.left.convection.h = 20" if self.kind == "convection.ambient" else ""}
            """ + "".join(f"materials.{name} = {{ conductivity = {k}, density = {c}, "
                          "specific_heat = 1 }\n"
                          for name, k, c in zip("ab", self.kappa, self.capacity)) + \
            f"[probes]\n{probes}"

    def temperatures(self, modes):
        return (self.shapes @ modes)[[i - self.first for i in self.nodes]]


def random_load(rng, end):
    """A law, and the response to it at time t of modes that decay at some rates."""
    kind = rng.choice(["switch", "steps", "ramps", "sine"])
    if kind == "sine":
        w = rng.uniform(2, 30) / end
        return f'"50*sin({w}*t)"', lambda t, r: 50 * (
            r * math.sin(w * t) - w * math.cos(w * t) + w * np.exp(-r * t)) / (r * r + w * w)
    times = [0] + sorted(rng.uniform(0, end) for _ in range(0 if kind == "switch" else 4))
    values = [rng.uniform(-50, 100) for _ in times]
    if kind == "ramps":  # a quiet spell, and then a steep ramp
        values[1] = values[0]
        times[2] = times[1] + (times[2] - times[1]) * 10 ** rng.uniform(-2, 0)
    rows = [[t, v] for t, v in zip(times + [2 * end], values + values[-1:])]
    if kind == "ramps":
        bends = np.diff([0] + [(b[1] - a[1]) / (b[0] - a[0]) for a, b in zip(rows, rows[1:])])
        jumps = values[:1] + [0] * len(times)
    else:
        bends, jumps = [0] * len(times), np.diff([0] + values)

    def response(t, r):
        return sum(-np.expm1(-r * (t - s)) / r * (jump - bend / r) + bend * (t - s) / r
                   for s, jump, bend in zip(times, jumps, bends) if s < t)

    how = "" if kind == "ramps" else ', interpolation = "step"'
    return f'{{ table = {rows}, of = "t"{how} }}', response


def random_train(rng, folder):
    """A train of pulses of 1 J each within 0 < t < 1, in one of its spellings, and their count."""
    count = rng.choice([1, 2, 4, 5])
    period = 1 / count
    width, middle = period * 10 ** rng.uniform(-6, -1.3), period * rng.uniform(0.4, 0.6)
    phase = f"(t - {period}*floor(t/{period}))"
    begin, end, height = middle - width / 2, middle + width / 2, 1 / width
    starts = [i * period for i in range(count)]
    (folder / "load.csv").write_text("time (ms),P\n0,0\n" + "".join(
        f"{1e3 * (s + middle + k * width)!r},{height * (k == 0)!r}\n"
        for s in starts for k in (-1, 0, 1)) + "1000,0\n")
    return rng.choice([
        f'"{phase} >= {begin} && {phase} < {end} ? {height} : 0"',
        '"' + " + ".join(f"(t > {s + begin})*(t <= {s + end})*{height}" for s in starts) + '"',
        f'"{height}*max(0, 1 - abs({phase} - {middle})/{width})"',
        f'"{height}/sqrt(pi)*exp(-(({phase} - {middle})/{width})^2)"',
        f'{{ table = [[0, 0], [{begin}, {height}], [{end}, 0]], of = "t", interpolation = "step", '
        f'period = {period} }}',
        '{ file = "load.csv" }']), count


class Steps(support.Case):
    def error_over_tolerance(self, seed):
        rng = random.Random(seed)
        slab = Slab(rng)
        end = 10 ** rng.uniform(-1.5, 2) / slab.rates[0]
        load, response = random_load(rng, end)
        scheme, tolerance = rng.choice([("bdf2", 1e-2), ("bdf2", 1e-3), ("bdf2", 1e-3),
                                        ("bdf2", 1e-4), ("euler", 1e-2)])
        rows = self.solve(slab.case(load) + f"[time]\nend = {end}\ninitial = 0\n"
                          f'scheme = "{scheme}"\ntolerance = {tolerance}\n').rows()
        worst, extremes = 0, [0]
        for row in rows:
            exact = slab.temperatures(response(float(row["time"]), slab.rates))
            worst = max(worst, *abs(exact - [float(row[f"probes.n{i}"]) for i in slab.nodes]))
            extremes += [float(row[f"regions.{r}.T_{e}"]) for r in "ab" for e in ("min", "max")]
        return worst / (tolerance * np.ptp(extremes))

    def test_the_error_stays_within_the_tolerance(self):
        self.write("slab.msh", grids.Mesh().box([CELLS, 1], "quadrangle", grids.halves).text())
        shares = [self.error_over_tolerance(seed) for seed in range(SEEDS or 8)]
        if SEEDS:
            print(f"\nerror over tolerance: median {np.median(shares):.2f}, most {max(shares):.2f} "
                  f"(seed {np.argmax(shares)})")
        self.assertLessEqual(max(shares), 1, f"seed {np.argmax(shares)}")
        self.assertGreater(np.median(shares), 0.1)  # else the steps are needlessly short

    def test_fouriers_series(self):
        """A slab at 1 whose face is held at 0, read at its insulated back and its middle."""
        self.write("slab.msh", grids.Mesh().box([200, 1], "quadrangle").text())
        run = self.solve("""
            mesh.file = "slab.msh"
            materials.body = { conductivity = 1, density = 1, specific_heat = 1 }
            boundaries.left.temperature = 300
            probes = { back = [1, 0], middle = [0.5, 0] }
            time = { end = 1, initial = 301, report = { from = 0.01, to = 1, per_decade = 3 } }
            output.fields = false
            """).run
        self.assertEqual(len(run["reports"]), 7)
        for i, report in enumerate(run["reports"]):
            self.assertClose(report["time"], 0.01 * 10 ** (i / 3), rel=1e-12)
            for name, x in (("back", 1), ("middle", 0.5)):
                exact = sum(2 / k * math.sin(k * x) * math.exp(-k * k * report["time"])
                            for k in math.pi * (np.arange(50) + 0.5))
                self.assertClose(report["probes"][name], 300 + exact, delta=1e-3)

    def check_train(self, seed):
        """Also with axisymmetry, Celsius, a scale, a sweep, second order and ranks."""
        rng = random.Random(seed)
        counts, shape = rng.choice([([4, 2], "triangle"), ([4, 2], "quadrangle"),
                                    ([2, 1, 1], "hexahedron")])
        self.write("box.msh", grids.Mesh().box(counts, shape, grids.halves).text())
        load, joules = random_train(rng, self.folder)
        scale, axisymmetric = rng.choice([1, 0.5]), len(counts) == 2 and rng.random() < 0.5
        cooled, start = rng.random() < 0.5, rng.choice([20, 300])
        place = rng.choice(["materials.a.power", "boundaries.bottom.heat_flow"])
        step = rng.choice(["", "", "step = 0.5", f"step = {rng.uniform(0.02, 0.3)}"])
        result = self.solve(f"""
            temperature_unit = "{"C" if start == 20 else "K"}"
            mesh = {{ file = "box.msh", scale = {scale}, order = {rng.choice([1, 1, 2])}, \
                      axisymmetric = {str(axisymmetric).lower()} }}
            parameters.c = 1
            sweep.c = {rng.choice([[2], [2], [2, 3]])}
            materials.a.conductivity = {rng.choice([1, '"1 + T/300"'])}
            materials.a.density = 1
            materials.a.specific_heat = "c"
            materials.b = {{ conductivity = 5, density = 1, specific_heat = "c" }}
            contacts.joint = {{ between = ["a", "b"], resistance = {rng.choice([0, 0.1])} }}
            {place} = {load}
            {f"boundaries.right.convection = {{ h = 3, ambient = {start} }}" if cooled else ""}
            output.fields = false
            accuracy.estimate = false
            solver.tolerance = 1e-7
            [time]
            end = 1
            initial = {start}
            tolerance = 0.01
            scheme = "{rng.choice(["bdf2", "bdf2", "euler"]) if step else "bdf2"}"
            {step}
            """, ranks=2 if support.HAS_MPI and seed % 10 == 3 else 1)
        for run in result.summary["runs"]:
            energy = run["energy"]
            a, b = energy["regions"]["a"], energy["regions"]["b"]
            given = a["source"] + energy["boundaries"].get("bottom", 0)
            lost = -energy["boundaries"]["right"] if cooled else 0
            held = sum(run["parameters"]["c"] * region["measure"] * (region["T_mean"] - start)
                       for region in run["regions"].values())
            self.assertClose(given, joules, rel=1e-6)
            self.assertClose(held + lost, joules, rel=1e-6)
            self.assertClose(a["stored"] + b["stored"], held, delta=1e-6 * joules)
            if "power" in place:
                self.assertClose(energy["contacts"]["joint"], b["stored"] + lost,
                                 delta=1e-6 * joules)

    def test_pulse_trains_close_their_energy(self):
        for seed in range(SEEDS or 12):
            with self.subTest(seed=seed):
                self.check_train(seed)


if __name__ == "__main__":
    unittest.main()
