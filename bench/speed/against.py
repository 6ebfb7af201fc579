"""Times fe-osm against an older build of itself. Their runs take turns, so drift touches both."""
from __future__ import annotations

from pathlib import Path
from statistics import median
from typing import Mapping

from ..program import ROOT, markdown_table
from .meshes import Mesh
from .timing import FORWARD, Timing, time_feosm

ALLOWED = 1.1  # the ratio of times above which a build counts as slower
AGREEMENT = 1e-6  # of the heat flows


def race(exes: tuple[Path, Path], changes: tuple[Mapping[str, object], Mapping[str, object]],
         case: Path, ranks: int, repeats: int) -> list[list[Timing]]:
    """The timings of each, with the first place going to each in turn."""
    timings: list[list[Timing]] = [[], []]
    for repeat in range(repeats):
        for k in (repeat % 2, 1 - repeat % 2):
            timings[k].append(time_feosm(exes[k], changes[k], case, ranks, repeats=1))
    return timings


def print_against(old: Path, new: Path, meshes: list[Mesh], folder: Path, repeats: int,
                  only_new: Mapping[str, object]) -> bool:
    """Tells whether the new build is as fast, and agrees. `only_new` are keys for it alone."""
    tasks: list[tuple[str, dict[str, object], Path, int, int]] = [
        ("`cases/rectifier.toml`", {}, ROOT / "cases" / "rectifier.toml", 1, 4 * repeats)]
    variants: dict[str, dict[str, object]] = {
        "": {}, ", with fields": {"output.fields": "true"},
        ", `monolithic`": {"solver.method": "monolithic"},
        ", `picard`": {"solver.linearization": "picard"},
        ", a sweep of 20": {"sweep.hot": list(range(320, 701, 20))}}
    for mesh in meshes:
        file: dict[str, object] = {"mesh.file": mesh.binary(folder)}
        tasks += [(mesh.name + name, {**file, **keys}, FORWARD, 1, repeats)
                  for name, keys in variants.items()]
        tasks.append((f"{mesh.name}, two ranks", file, FORWARD, 2, repeats))
    rows, passed = [], True
    for name, keys, case, ranks, count in tasks:
        before, after = race((old, new), (keys, {**keys, **only_new}), case, ranks, count)
        ratio = median(b.seconds / a.seconds for a, b in zip(before, after))
        agrees = abs((after[0].heat_flow or 0) / (before[0].heat_flow or 1) - 1) <= AGREEMENT
        passed &= agrees and ratio <= ALLOWED
        rows.append([name, *(f"{median(t.seconds for t in ts):.3g}" for ts in (before, after)),
                     f"{ratio:.2f}" + (" SLOWER" if ratio > ALLOWED else ""),
                     f"{after[0].gigabytes / before[0].gigabytes:.2f}",
                     f"{before[0].run['sweeps']} / {after[0].run['sweeps']}",
                     "agree" if agrees else "DIFFER"])
    print(markdown_table(["", "Old, s", "New, s", "Ratio of times", "Ratio of memory",
                          "Sweeps, old / new", "Heat flows"], rows))
    return passed
