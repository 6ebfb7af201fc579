"""Ranks against threads in time and memory, and the traffic between ranks:  scripts/bench ranks"""
from __future__ import annotations

import argparse
import json
import re
import sys
import tempfile
from pathlib import Path

from ..program import markdown_table, settings_of
from ..speed.meshes import LARGE_2D, LARGE_3D, MEDIUM_2D, Mesh
from ..speed.timing import FORWARD, Timing, time_feosm, time_process

HUGE_3D = Mesh("3D, 0.5M nodes", 3, 0.00133)
MOST_TIME, MOST_MEMORY = 1.3, 0.3  # of one process's
STAGES = ("mesh", "setup", "factor", "sweeps")


def median(timings: list[Timing]) -> Timing:
    return sorted(timings, key=lambda timing: timing.seconds)[len(timings) // 2]


def compare_times(exe: Path, folder: Path, repeats: int, misses: list[str]) -> str:
    """By turns, since the machine drifts."""
    rows = []
    for mesh in MEDIUM_2D, LARGE_2D, LARGE_3D:
        case = {"mesh.file": mesh.binary(folder)}
        turns = [(time_feosm(exe, case, repeats=1), time_feosm(exe, case, ranks=2, repeats=1),
                  time_process([exe.with_name("bench-empty")], 2, {"OMPI_MCA_pml": "ob1"}))
                 for _ in range(repeats)]
        threads, ranks, empty = (median(list(column)) for column in zip(*turns))
        ratio = ranks.seconds / threads.seconds
        if ratio > MOST_TIME:
            misses.append(f"{mesh.name}: two ranks take {ratio:.2f} times as long as two threads")
        rows.append([mesh.name, *(f"{t.seconds:.2f}" for t in (threads, ranks, empty)),
                     f"{ratio:.2f}", f"{(ranks.seconds - empty.seconds) / threads.seconds:.2f}",
                     *(" / ".join(f"{t.run['seconds'][stage]:.2f}" for t in (threads, ranks))
                       for stage in STAGES)])
    return markdown_table(["Seconds", "Two threads", "Two ranks", "An empty MPI program", "Ratio",
                           "Ratio without that", *(f"{s}, threads / ranks" for s in STAGES)], rows)


def count_traffic(exe: Path, mesh: Path, ranks: int, tolerance: float) -> Timing:
    with tempfile.TemporaryDirectory() as out:
        timing = time_process(
            ["env", f"LD_PRELOAD={exe.resolve().with_name('libbench-count.so')}", exe, FORWARD,
             "-o", out, *settings_of({"mesh.file": mesh, "solver.tolerance": tolerance})], ranks)
        timing.run = json.loads(Path(out, "summary.json").read_bytes())["runs"][0]
    return timing


def busiest(timing: Timing) -> list[float]:
    """Each of count.c's four numbers, on the rank where it is largest."""
    lines = re.findall(r"traffic (\d+) (\d+) (\d+) (\d+)", timing.stdout)
    return [max(map(float, column)) for column in zip(*lines)]


def compare_traffic(exe: Path, folder: Path, misses: list[str]) -> str:
    """A sweep's traffic is the difference between runs to two tolerances."""
    rows = []
    for mesh, counts in (LARGE_3D, (2, 4, 8)), (HUGE_3D, (8,)):
        alone = time_feosm(exe, {"mesh.file": mesh.binary(folder)}, repeats=1)
        for ranks in counts:
            short, full = (count_traffic(exe, mesh.binary(folder), ranks, tolerance)
                           for tolerance in (1e-3, 1e-6))
            sweep = [(more - less) / (full.run["sweeps"] - short.run["sweeps"])
                     for more, less in zip(busiest(full), busiest(short))]
            rest = [whole - full.run["sweeps"] * each for whole, each in zip(busiest(full), sweep)]
            share = full.gigabytes / alone.gigabytes
            if mesh == HUGE_3D and share > MOST_MEMORY:
                misses.append(f"{mesh.name}: each of {ranks} ranks takes {share:.0%} of the memory")
            rows.append([mesh.name, str(ranks), f"{full.gigabytes:.2f} ({share:.0%})",
                         str(full.run["sweeps"]),
                         *(f"{part[k]:.0f}, {part[k + 1] / 1e6:.2f}"
                           for part in (sweep, rest) for k in (0, 2))])
    return markdown_table(["", "Ranks", "GB a rank (of one process's)", "Sweeps",
                           *(f"{when}: {what}, MB" for when in ("A sweep", "The rest")
                             for what in ("collective calls", "messages"))], rows)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, required=True)
    parser.add_argument("--meshes", type=Path, help="the folder that keeps the meshes")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", choices=("times", "traffic"))
    args = parser.parse_args()
    folder = (args.meshes or args.exe.with_name("bench")).resolve()
    folder.mkdir(exist_ok=True)
    misses: list[str] = []
    if args.only != "traffic":
        print(compare_times(args.exe, folder, args.repeats, misses), flush=True)
    if args.only != "times":
        print(compare_traffic(args.exe, folder, misses))
    for miss in misses:
        print(f"Missed: {miss}", file=sys.stderr)
    return bool(misses)


if __name__ == "__main__":
    sys.exit(main())
