"""Times the impedance of cases/chip.toml from 1 us to 100 s, in steady solves of the same case.
Run nothing beside it. Exits with 1 above 10."""
from __future__ import annotations

import argparse
import sys
from pathlib import Path
from statistics import median

from .program import ROOT, Program, markdown_table

MOST_SOLVES = 10
CHIP = ROOT / "cases" / "chip.toml"
STEADY: dict[str, object] = {
    "output.fields": "false", "accuracy.estimate": "false",
    "materials.die.density": 2330, "materials.die.specific_heat": 700,
    "materials.spreader.density": 8930, "materials.spreader.specific_heat": 385,
    "materials.sink.density": 2700, "materials.sink.specific_heat": 900}
IMPEDANCE: dict[str, object] = {
    "impedance.heated": '["die"]',
    "impedance.times": "{from = 1e-6, to = 100, per_decade = 5}"}


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench impedance", description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--sizes", type=float, nargs="+", default=[1.2, 0.6], metavar="H",
                        help="of the cells, mm")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    program, rows, worst = Program(arguments.exe), [], 0.0
    for h in arguments.sizes:
        seconds: list[list[float]] = [[], []]
        for _ in range(arguments.repeats):
            for times, changes in zip(seconds, (STEADY, {**STEADY, **IMPEDANCE})):
                run = program.solve(CHIP, {**changes, "mesh.numbers.h": h}).run
                times.append(run["seconds"]["total"] - run["seconds"]["mesh"])
        steady, whole = median(seconds[0]), median(seconds[1])
        worst = max(worst, whole / steady)
        foster = run["impedance"]["die"]["die"]["foster"]
        rows.append([str(run["unknowns"]), f"{steady:.3g}", f"{whole:.3g}", f"{whole / steady:.1f}",
                     str(len(foster["R"])), f"{foster['misfit']:.1e}"])
    print(markdown_table(["Unknowns", "Steady solve, s", "With the impedance, s", "Ratio",
                          "Foster stages", "Misfit"], rows))
    return 0 if worst <= MOST_SOLVES else 1


if __name__ == "__main__":
    sys.exit(main())
