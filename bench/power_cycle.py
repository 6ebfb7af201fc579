"""Times a power cycle with chosen steps, and with the fixed step of equal error.

The error is the largest of the junction's temperature at the ends of the steps, against a run with
a thirtieth of the tolerance. That is kind to a long fixed step, which misses what lies between.
"""
from __future__ import annotations

import argparse
import bisect
import csv
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping

from .program import ROOT, Program, markdown_table

CASE = Path(__file__).with_name("power-cycle.toml")
TOLERANCE = 1e-3  # the default


@dataclass
class History:
    seconds: float
    times: list[float]
    junction: list[float]

    def at(self, t: float) -> float:
        i = min(max(bisect.bisect_left(self.times, t), 1), len(self.times) - 1)
        share = (t - self.times[i - 1]) / (self.times[i] - self.times[i - 1])
        return self.junction[i - 1] + share * (self.junction[i] - self.junction[i - 1])

    def error(self, reference: History) -> float:
        return max(abs(T - reference.at(t)) for t, T in zip(self.times, self.junction))


def follow(program: Program, changes: Mapping[str, object]) -> History:
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        program.solve(CASE, changes, Path(folder))
        seconds = time.perf_counter() - start
        with open(Path(folder, "results.csv"), newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
    return History(seconds, [float(row["time"]) for row in rows],
                   [float(row["regions.igbt.T_max"]) for row in rows])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--h", type=float, default=1.5, help="the size of the dies' cells, mm")
    parser.add_argument("--most", type=float, default=10,
                        help="stop halving the fixed step once it takes so many times as long")
    arguments = parser.parse_args()
    program, mesh = Program(arguments.exe), {"mesh.numbers.h": arguments.h}

    reference = follow(program, {**mesh, "time.tolerance": TOLERANCE / 30})
    chosen = follow(program, mesh)
    runs, step = {"chosen": chosen}, 0.02
    while True:
        fixed = runs[f"{step:g} s"] = follow(program, {**mesh, "time.step": step})
        equal = fixed.error(reference) <= chosen.error(reference)
        if equal or fixed.seconds > arguments.most * chosen.seconds:
            break
        step /= 2
    print(markdown_table(["Step", "Steps", "Error (K)", "Time (s)", "Over chosen steps"],
                         [[name, str(len(run.times)), f"{run.error(reference):.3f}",
                           f"{run.seconds:.2f}", f"{run.seconds / chosen.seconds:.1f}"]
                          for name, run in runs.items()]))
    print(f"The fixed step of equal error takes {'about' if equal else 'more than'} "
          f"{fixed.seconds / chosen.seconds:.0f} times as long.")


if __name__ == "__main__":
    main()
