"""Compares the estimated error with the true one on seeded random problems, and prints the table
of docs/verification.md. Exits with 1 unless the estimate covers 99% of the results, with a median
of at most 3 times the true error; for --responses, 10 times."""
from __future__ import annotations

import argparse
import math
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import Callable, Mapping

from ..program import ROOT, Program, markdown_table
from ..verify import look_up
from . import problems, responses

HEADINGS = ["Family", "Problems", "Results", "Covered", "Problems wholly covered",
            "Median of estimate/error", "Lowest"]
ROUNDING = 1e-12  # of the known answers, relative
Families = Mapping[str, Callable[[Random], problems.Problem]]


@dataclass
class Trial:
    seed: int
    family: str
    order: int
    ratios: dict[str, float]  # the estimate over the true error, by result


def run_trial(program: Program, families: Families, seed: int, folder: Path) -> Trial:
    """The seed goes through the families, and then through the two orders."""
    family, order = list(families)[seed % len(families)], seed // len(families) % 2 + 1
    problem = families[family](Random(seed))
    (folder / f"{seed}.geo").write_text(problem.geo, encoding="utf-8")
    probes = "".join(f"p{i} = {list(x)}\n" for i, x in enumerate(problem.probes))
    case = folder / f"{seed}.toml"
    case.write_text(f'{problem.case}[probes]\n{probes}[mesh]\nfile = "{seed}.geo"\n'
                    f"order = {order}\naxisymmetric = {str(problem.axisymmetric).lower()}\n",
                    encoding="utf-8")
    run = program.solve(case, {"output.fields": "false"}).run
    ratios = {}
    for path, answer in problem.answers.items():
        error = abs(look_up(run, path) - answer)
        if error > ROUNDING * abs(answer):
            ratios[path] = look_up(run["estimated_error"], path) / error
    return Trial(seed, family, order, ratios)


def ratios_of(trials: list[Trial]) -> list[float]:
    return [ratio for trial in trials for ratio in trial.ratios.values()]


def row(name: str, trials: list[Trial]) -> list[str]:
    ratios = ratios_of(trials)
    wholly = sum(min(trial.ratios.values(), default=math.inf) >= 1 for trial in trials)
    return [name, str(len(trials)), str(len(ratios)), str(sum(ratio >= 1 for ratio in ratios)),
            str(wholly), f"{statistics.median(ratios):.2f}", f"{min(ratios):.2f}"]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python3 -m bench.accuracy.campaign", description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--first", type=int,
                        help="the first seed; by default the first that no factor was chosen on")
    parser.add_argument("--count", type=int, help="by default 20 of each family")
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the cases")
    parser.add_argument("--responses", action="store_true",
                        help="take the families of transients, impedances and unit cells")
    arguments = parser.parse_args()
    families, most = (responses.FAMILIES, 10) if arguments.responses else (problems.FAMILIES, 3)
    if arguments.first is None:
        arguments.first = 1280 if arguments.responses else 1200
    if arguments.count is None:
        arguments.count = 20 * len(families)
    with tempfile.TemporaryDirectory() as scratch:
        trials = [run_trial(Program(arguments.exe), families, seed, arguments.keep or Path(scratch))
                  for seed in range(arguments.first, arguments.first + arguments.count)]
    groups = {name: [trial for trial in trials if trial.family == name] for name in families}
    groups.update({f"**order {order}**": [trial for trial in trials if trial.order == order]
                   for order in (1, 2)})
    groups["**all**"] = trials
    print(markdown_table(HEADINGS, [row(name, group) for name, group in groups.items() if group]))
    for trial in trials:
        for path, ratio in trial.ratios.items():
            if ratio < 1:
                print(f"seed {trial.seed}, {trial.family}, {path}: {ratio:.2f}")
    ratios = ratios_of(trials)
    covered = sum(ratio >= 1 for ratio in ratios) / len(ratios)
    return 0 if covered >= 0.99 and statistics.median(ratios) <= most else 1


if __name__ == "__main__":
    sys.exit(main())
