"""Times the default estimate against the solve, and a tolerance against uniform refinement at first
order, and prints the tables of docs/accuracy.md."""
from __future__ import annotations

import argparse
import json
import math
import tempfile
from pathlib import Path
from typing import Mapping

from ..program import ROOT, markdown_table, settings_of
from ..speed.timing import FORWARD, Timing, time_process

CHIP = ROOT / "cases" / "chip.toml"
RECTIFIER = {"mesh.file": ROOT / "geo" / "rectifier.geo"}
FORWARD_FLOW = 119415.542368  # exact, by Kirchhoff's transform
FIRST_ORDER: dict[str, object] = {"accuracy.estimate": "false"}
DEFAULTS: dict[str, object] = {}
Changes = Mapping[str, object]

ESTIMATED: dict[str, tuple[Path, Changes]] = {
    "rectifier": (FORWARD, {**RECTIFIER, "mesh.numbers.h": 0.0025, "output.fields": "true"}),
    "rectifier, order 2": (FORWARD, {**RECTIFIER, "mesh.numbers.h": 0.005, "mesh.order": 2,
                                     "output.fields": "true"}),
    "chip": (CHIP, {}),
    "chip, order 2": (CHIP, {"mesh.order": 2}),
    "laser flash, a transient": (ROOT / "cases" / "laser-flash.toml", {}),
    "rectifier with a gap, a sweep": (ROOT / "cases" / "rectifier-gap.toml", {}),
}


def solve(exe: Path, case: Path, changes: Changes, cold: bool = True) -> Timing:
    """A cold run finds no mesh in the cache."""
    with tempfile.TemporaryDirectory() as out:
        timing = time_process([exe, case, "-o", f"{out}/results", *settings_of(changes)],
                              environment={"XDG_CACHE_HOME": out} if cold else {})
        timing.run = json.loads(Path(out, "results", "summary.json").read_bytes())["runs"][0]
    return timing


def time_estimates(exe: Path) -> str:
    rows = []
    for name, (case, changes) in ESTIMATED.items():
        plain, estimated = (
            min((solve(exe, case, {**changes, **more}, cold=False) for _ in range(3)),
                key=lambda timing: timing.seconds) for more in (FIRST_ORDER, DEFAULTS))
        if "estimated_error" not in estimated.run:
            raise SystemExit(f"{name} was not estimated")
        rows.append([name, f"{plain.run['unknowns']:,}", f"{plain.seconds:.2f}",
                     f"{estimated.seconds:.2f}", f"{estimated.seconds / plain.seconds:.1f}"])
    return markdown_table(["Case", "Unknowns", "Without, s", "With, s", "Ratio"], rows)


def route(name: str, timing: Timing, error: float) -> list[str]:
    return [name, f"{timing.run['unknowns']:,}", f"{error:.1e}", f"{timing.seconds:.1f}"]


def time_rectifier(exe: Path) -> str:
    routes: dict[str, Changes] = {"order 1, h = 0.0006": {**FIRST_ORDER, "mesh.numbers.h": 0.0006},
                                  "tolerance = 1e-6": {"accuracy.tolerance": 1e-6}}
    timings = {name: solve(exe, FORWARD, {**RECTIFIER, **changes})
               for name, changes in routes.items()}
    return markdown_table(["Forward flow", "Unknowns", "Relative error", "Seconds"], [
        route(name, timing, abs(timing.run["boundaries"]["inner"]["heat_flow"] / FORWARD_FLOW - 1))
        for name, timing in timings.items()])


def time_chip(exe: Path) -> str:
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
    return (markdown_table(["Junction", "Unknowns", "Error, K", "Seconds"], rows)
            + f"\nThe junction is at {answer:.4f} C, within {bound / 2:.4f} K.\n")


def main() -> None:
    parts = {"estimate": time_estimates, "rectifier": time_rectifier, "chip": time_chip}
    parser = argparse.ArgumentParser(prog="python3 -m bench.accuracy.cost", description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    for name, part in parts.items():
        if arguments.only in (None, name):
            print(part(arguments.exe), flush=True)


if __name__ == "__main__":
    main()
