"""Sweeps of many small runs, on one thread and on all:  scripts/bench sweeps"""
from __future__ import annotations

import argparse
import os
import tempfile
from pathlib import Path

from .program import ROOT, markdown_table, settings_of
from .speed.timing import FORWARD, time_process

RINGS: dict[str, object] = {"mesh.file": ROOT / "geo/rectifier.geo", "output.fields": "true"}
# Its name, case and keys, and whether its meshes are made in the time.
SWEEPS: list[tuple[str, Path, dict[str, object], bool]] = [
    ("40 temperatures, 12k nodes", FORWARD,
     {**RINGS, "mesh.numbers.h": 0.0025, "sweep.hot": list(range(310, 701, 10))}, False),
    ("16 powers of the chip", ROOT / "cases/chip.toml",
     {"sweep.watts": list(range(5, 81, 5))}, False),
    ("8 transients", ROOT / "cases/transient.toml",
     {"parameters.Rc": 0, "contacts.joint.resistance": "Rc",
      "sweep.Rc": [n * 2e-4 for n in range(1, 9)]}, False),
    ("8 radii, each meshed by Gmsh", FORWARD,
     {**RINGS, "mesh.numbers.h": 0.004, "parameters.r": 0.1, "mesh.numbers.r": "r",
      "sweep.r": [r / 100 for r in range(6, 14)]}, True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--against", metavar="EXE", type=Path, help="another build, on all threads")
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts")
    args = parser.parse_args()
    cores = len(os.sched_getaffinity(0))
    ways = [(args.exe, 1), (args.exe, cores)] + [(args.against, cores)] * bool(args.against)
    rows = []
    for name, case, keys, meshes in SWEEPS:
        best = [float("inf")] * len(ways)
        for repeat in range(args.repeats * len(ways)):
            exe, threads = ways[repeat % len(ways)]
            with tempfile.TemporaryDirectory() as out:
                timing = time_process([exe, case, "-o", out, "--threads", threads,
                                       *settings_of(keys)],
                                      environment={"XDG_CACHE_HOME": out} if meshes else None)
            best[repeat % len(ways)] = min(best[repeat % len(ways)], timing.seconds)
        rows.append([name, f"{best[0]:.2f}", f"{best[1]:.2f}", f"{best[0] / best[1]:.1f}",
                     *(f"{seconds:.2f}" for seconds in best[2:])])
    headings = ["Sweep", "One thread, s", f"{cores} threads, s", "Ratio", "Against, s"]
    print(markdown_table(headings[:len(rows[0])], rows))


if __name__ == "__main__":
    main()
