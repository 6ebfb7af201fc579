"""Times the default estimate against the solve, and a tolerance against uniform refinement at first
order, and prints the tables of docs/accuracy.md. Exits with 1 if an estimate more than doubles a
run, or a tolerance is not ten times as fast."""
from __future__ import annotations

import argparse
import json
import math
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Mapping

from ..images import __main__ as images_bench
from ..program import ROOT, markdown_table, settings_of
from ..speed.meshes import SMALL_2D, SMALL_3D, Mesh
from ..speed.timing import FORWARD, Timing, time_process

CHIP = ROOT / "cases" / "chip.toml"
RECTIFIER = {"mesh.file": ROOT / "geo" / "rectifier.geo"}
FORWARD_FLOW = 119415.542368  # exact, by Kirchhoff's transform
FIRST_ORDER: dict[str, object] = {"accuracy.estimate": "false"}
DEFAULTS: dict[str, object] = {}
Changes = Mapping[str, object]

MOST_RATIO = 2  # of a run with the estimate to one without
LEAST_GAIN = 10  # of a tolerance over uniform refinement

# With the mesh in the cache, and the fields written.
SHIPPED: dict[str, tuple[Path, Changes]] = {
    "rectifier": (FORWARD, {**RECTIFIER, "mesh.numbers.h": 0.0025, "output.fields": "true"}),
    "rectifier, order 2": (FORWARD, {**RECTIFIER, "mesh.numbers.h": 0.005, "mesh.order": 2,
                                     "output.fields": "true"}),
    "chip": (CHIP, {}),
    "chip, order 2": (CHIP, {"mesh.order": 2}),
    "rectifier with a gap, a sweep": (ROOT / "cases" / "rectifier-gap.toml", {}),
}
# Likewise, as shipped and then just within the limits of "auto".
CASES = ROOT / "cases"
ONE_CELL = {"mesh.numbers.h": 0.035, "sweep.T0": [300]}
WARM_UP = {f"materials.{name}.{key}": value for name in ("die", "spreader", "sink")
           for key, value in (("density", 2700), ("specific_heat", 900))}
RESPONSES: dict[str, tuple[Path, Changes]] = {
    "transient: laser flash": (CASES / "laser-flash.toml", {}),
    "transient: fixed steps": (CASES / "transient.toml", {}),
    "transient: a jump in each step": (CASES / "transient.toml", {
        "boundaries.inner.heat_flow": '"sin(pi*t/5) > 0 ? 80e3 : 0"'}),
    "transient: melting": (CASES / "phase-change.toml", {}),
    "transient: 2D, at the limit": (CASES / "transient.toml", {
        **RECTIFIER, "mesh.numbers.h": 0.0015, "time.step": 20}),
    "transient: chip, at the limit": (CHIP, {
        **WARM_UP, "mesh.numbers.h": 0.85, "time.end": 60, "time.initial": 25}),
    "cell: fibres": (CASES / "fibre-cell.toml", {}),
    "cell: fibres, at the limit": (CASES / "fibre-cell.toml", ONE_CELL),
    "cell: fibres between plates": (CASES / "fibre-cell.toml", {
        **ONE_CELL, "homogenization.boundary": "plates"}),
    "cell: spheres": (CASES / "filled-polymer.toml", {}),
    "cell: spheres, at the limit": (CASES / "filled-polymer.toml", {
        "mesh.numbers.h": 0.048, "sweep.diameter": [1e-6]}),
    "impedance: module": (CASES / "power-module.toml", {}),
    "impedance: module, with its curves": (CASES / "power-module.toml", {"mesh.numbers.h": 3.5}),
    "impedance: module, at the limit": (CASES / "power-module.toml", {"mesh.numbers.h": 0.6}),
    "fit: laser flash": (CASES / "fit-flash.toml", {}),
    "optimum: rectifier": (CASES / "best-rectifier.toml", {}),
}
# From a stored mesh and without fields, where the solve is the whole run: a mesh and an order. The
# larger ones are just within the limits of "auto".
STORED = [(SMALL_2D, 1), (Mesh("2D, 196k nodes", 2, 0.000613), 1),
          (Mesh("2D, 49k nodes", 2, 0.00123), 2),
          (SMALL_3D, 1), (Mesh("3D, 92k nodes", 3, 0.0024), 1),
          (Mesh("3D, 12k nodes", 3, 0.005), 2)]
# Other cells and laws, without fields and just within the limits too.
BLOCK = Path(__file__).with_name("block.toml")
WARMING = {"mesh.numbers.n": 24, "time.end": 1000, "time.initial": 300,
           "materials.lower.density": 8000, "materials.lower.specific_heat": 400,
           "materials.upper.density": 4000, "materials.upper.specific_heat": 800}
BLOCKS: dict[str, tuple[Path, Changes]] = {
    "block: quadrangles": (BLOCK, {"mesh.numbers": "{dimension = 2, cells = 2, n = 440}"}),
    "block: tetrahedra": (BLOCK, {}),
    "block: prisms": (BLOCK, {"mesh.numbers.cells": 1}),
    "block: hexahedra": (BLOCK, {"mesh.numbers.cells": 2}),
    "block: hexahedra, order 2": (BLOCK, {"mesh.numbers": "{cells = 2, n = 22}", "mesh.order": 2}),
    "block: thin hexahedra": (BLOCK, {"mesh.numbers": "{cells = 2, height = 0.04}"}),
    "block: a conductivity of x": (BLOCK, {"materials.lower.conductivity": '"400 + 10*x"'}),
    "block: one of x and T": (BLOCK, {"materials.lower.conductivity": '"400 + 10*x - T/10"'}),
    "block: a source of x": (BLOCK, {"materials.lower.source": '"1e4*exp(-x^2)"'}),
    "block: warming, 100 steps": (BLOCK, {**WARMING, "time.step": 10}),
}
# The kinds of run whose estimate is dearest.
DEARER: dict[str, tuple[Path, Changes]] = {
    "thin tetrahedra": (BLOCK, {"mesh.numbers.height": 0.04}),
    "a tensor of T": (BLOCK, {"materials.lower.conductivity": '["400 - T/10", "40 + T/100", 10]'}),
    "an anisotropy of 200": (BLOCK, {"materials.lower.conductivity": [5, 5, 1000]}),
    "warming, 20 steps": (BLOCK, {**WARMING, "time.step": 50}),
    "warming, 1 step": (BLOCK, {**WARMING, "time.step": 1000}),
    "a fan that switches in each step": (CASES / "transient.toml", {
        "boundaries.outer.convection.h": '"sin(pi*t/5) > 0 ? 150 : 10"'}),
}


@dataclass
class Table:
    text: str
    holds: bool  # the promise that it measures


def solve(exe: Path, case: Path, changes: Changes, cold: bool = True) -> Timing:
    """A cold run finds no mesh in the cache."""
    with tempfile.TemporaryDirectory() as out:
        timing = time_process([exe, case, "-o", f"{out}/results", *settings_of(changes)],
                              environment={"XDG_CACHE_HOME": out} if cold else {})
        timing.run = json.loads(Path(out, "results", "summary.json").read_bytes())["runs"][0]
    return timing


@dataclass
class Cost:
    unknowns: int
    plain: list[float]  # seconds without the estimate
    estimated: list[float]

    @property
    def ratio(self) -> float:
        """Of the fastest runs. A virtual machine that gives free memory back to its host adds about
        1 s/GB to every run that has to fetch it again."""
        return min(self.estimated) / min(self.plain)

    def row(self) -> list[str]:
        medians = statistics.median(self.estimated) / statistics.median(self.plain)
        return [f"{self.unknowns:,}", *(f"{value:.2f}" for value in (
            min(self.plain), min(self.estimated), self.ratio, medians))]


def time_estimate(exe: Path, case: Path, changes: Changes, repeats: int) -> Cost:
    """Runs without the estimate and with it take turns, after one that fills the caches."""
    first = solve(exe, case, changes, cold=False).run
    if "estimated_error" not in first:
        raise SystemExit(f"{case} with {changes} was not estimated")
    turns = [[solve(exe, case, {**changes, **more}, cold=False).seconds
              for more in (FIRST_ORDER, DEFAULTS)] for _ in range(repeats)]
    return Cost(first["unknowns"], [turn[0] for turn in turns], [turn[1] for turn in turns])


def time_estimates(exe: Path, runs: Mapping[str, tuple[Path, Changes]], repeats: int) -> Table:
    costs = {name: time_estimate(exe, *run, repeats) for name, run in runs.items()}
    return Table(markdown_table(["Case", "Unknowns", "Without, s", "With, s", "Ratio",
                                 "Of the medians"],
                                [[name, *cost.row()] for name, cost in costs.items()]),
                 all(cost.ratio <= MOST_RATIO for cost in costs.values()))


def usual_runs(exe: Path, meshes: Path) -> dict[str, tuple[Path, Changes]]:
    stored = {f"stored, {mesh.dimension}D, order {order}, h = {mesh.h}":
              (FORWARD, {"mesh.file": mesh.binary(meshes), "mesh.order": order})
              for mesh, order in STORED}
    images = {f"image: {surfaces} surfaces": (images_bench.CASE, {
        "mesh.file": images_bench.pack(exe, 96), "mesh.surfaces": surfaces,
        "accuracy.estimate": "auto"}) for surfaces in ("smooth", "voxel")}
    return {**SHIPPED, **stored, **BLOCKS, **RESPONSES, **images}


def route(name: str, timing: Timing, error: float) -> list[str]:
    return [name, f"{timing.run['unknowns']:,}", f"{error:.1e}", f"{timing.seconds:.2f}"]


def time_rectifier(exe: Path) -> Table:
    routes: dict[str, Changes] = {"order 1, h = 0.0006": {**FIRST_ORDER, "mesh.numbers.h": 0.0006},
                                  "tolerance = 1e-6": {"accuracy.tolerance": 1e-6}}
    timings = {name: solve(exe, FORWARD, {**RECTIFIER, **changes})
               for name, changes in routes.items()}
    errors = {name: abs(timing.run["boundaries"]["inner"]["heat_flow"] / FORWARD_FLOW - 1)
              for name, timing in timings.items()}
    uniform, adapted = timings.values()
    return Table(markdown_table(["Forward flow", "Unknowns", "Relative error", "Seconds"],
                                [route(name, timings[name], errors[name]) for name in routes]),
                 max(errors.values()) <= 1e-6 and uniform.seconds >= LEAST_GAIN * adapted.seconds)


def time_chip(exe: Path) -> Table:
    """The finest run is the reference. Uniform refinement is carried on to 0.01 K by the powers of
    the unknowns that its error and its time follow between its first and its last mesh."""
    adapted = {share: solve(exe, CHIP, {"accuracy.tolerance": share}) for share in (1.3e-3, 5e-4)}
    uniform = {h: solve(exe, CHIP, {**FIRST_ORDER, "mesh.numbers.h": h}) for h in (0.8, 0.5, 0.32)}
    finest = adapted[5e-4].run
    bound = finest["estimated_error"]["probes"]["junction"]
    answer = finest["probes"]["junction"] + bound / 2  # it is approached from below

    def error(timing: Timing) -> float:
        return float(abs(timing.run["probes"]["junction"] - answer))

    first, last = uniform[0.8], uniform[0.32]
    further = math.log(error(last) / 0.01) / math.log(error(first) / error(last))
    unknowns = last.run["unknowns"] * (last.run["unknowns"] / first.run["unknowns"]) ** further
    seconds = last.seconds * (last.seconds / first.seconds) ** further
    rows = [route(f"order 1, h = {h}", timing, error(timing)) for h, timing in uniform.items()]
    rows.append(["order 1, extrapolated", f"{unknowns:,.0f}", "1.0e-02", f"{seconds:.0f}"])
    rows += [route(f"tolerance = {share}", timing, error(timing))
             for share, timing in adapted.items()]
    return Table(markdown_table(["Junction", "Unknowns", "Error, K", "Seconds"], rows)
                 + f"\nThe junction is at {answer:.4f} C, within {bound / 2:.4f} K.\n",
                 bound <= 0.01 and seconds >= LEAST_GAIN * adapted[5e-4].seconds)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m bench.accuracy.cost", description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--meshes", type=Path, default=ROOT / "build" / "bench",
                        help="where the stored meshes are kept; missing ones are made")
    parser.add_argument("--repeats", type=int, default=9, help="of each run that is estimated")
    parser.add_argument("--only", choices=["estimate", "dearer", "rectifier", "chip"])
    arguments = parser.parse_args()
    arguments.meshes.mkdir(parents=True, exist_ok=True)
    parts: dict[str, Callable[[Path], Table]] = {
        "estimate": lambda exe: time_estimates(exe, usual_runs(exe, arguments.meshes.resolve()),
                                               arguments.repeats),
        "dearer": lambda exe: time_estimates(exe, DEARER, arguments.repeats),
        "rectifier": time_rectifier, "chip": time_chip}
    missed = []
    for name, part in parts.items():
        if arguments.only in (None, name):
            table = part(arguments.exe)
            print(table.text, flush=True)
            missed += [] if table.holds else [name]
    if missed:
        print(f"The targets of {' and '.join(missed)} are missed.", file=sys.stderr)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
