"""Images: speed against hypre's PFMG, memory, and how the work grows with size and contrast."""
from __future__ import annotations

import argparse
import json
import os
import tempfile
from pathlib import Path
from typing import Callable

import numpy as np

from ..program import Program, markdown_table, settings_of
from ..speed.timing import Timing, number_after, time_process
from .packs import sphere_pack

CASE = Path(__file__).with_name("pack.toml")
RADIUS = 10  # voxels
CORES = len(os.sched_getaffinity(0))


def pack(exe: Path, side: int) -> Path:
    path = exe.resolve().parent / "bench" / f"pack-{side}.npy"
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        np.save(path, sphere_pack(side, RADIUS))
    return path


def solve(exe: Path, side: int, changes: dict[str, object], ranks: int = 1,
          repeats: int = 1) -> Timing:
    """The whole process, from its start to its summary; the median of some."""
    settings, timings = settings_of({"mesh.file": pack(exe, side), **changes}), []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as out:
            timings.append(time_process([exe, CASE, "-o", out, *settings], ranks))
            timings[-1].run = json.loads(Path(out, "summary.json").read_bytes())["runs"][0]
    return sorted(timings, key=lambda timing: timing.seconds)[repeats // 2]


def solve_with_pfmg(exe: Path, side: int, boundary: str, choices: str) -> Timing:
    timing = time_process([exe.with_name("bench-pfmg"), pack(exe, side), boundary, 100, 1e-6,
                           *choices], CORES, {"OMP_NUM_THREADS": "1"})
    timing.seconds = number_after("seconds", timing.stdout)
    timing.run = {"sweeps": int(number_after("iterations", timing.stdout)),
                  "effective_conductivity": [[number_after("conductivity", timing.stdout)]]}
    return timing


def tune(exe: Path, side: int) -> str:
    """PFMG's choices: Jacobi or symmetric red-black, Galerkin or 7 points, and skipping."""
    timings = {choices: solve_with_pfmg(exe, side, "periodic", choices)
               for choices in ("100", "101", "110", "111", "210", "211")}
    return markdown_table(["RelaxType, RAPType, SkipRelax", "Iterations", "s"],
                          [[", ".join(choices), str(t.run["sweeps"]), f"{t.seconds:.2f}"]
                           for choices, t in timings.items()])


def against_pfmg(exe: Path, side: int, choices: str) -> str:
    rows = []
    for boundary in ("periodic", "plates"):
        changes: dict[str, object] = {"homogenization.boundary": boundary}
        timings = {"PFMG-CG": solve_with_pfmg(exe, side, boundary, choices),
                   "fe-osm, threads": solve(exe, side, changes, repeats=3),
                   "fe-osm, ranks": solve(exe, side, changes, CORES)}
        rows += [[boundary, name, f"{t.run['effective_conductivity'][0][0]:.9f}",
                  str(t.run["sweeps"]), f"{t.seconds:.2f}",
                  f"{timings['PFMG-CG'].seconds / t.seconds:.1f}"] for name, t in timings.items()]
    return markdown_table([f"{side}³", "Solver", "k_xx", "Iterations", "s", "Speed"], rows)


def growth(exe: Path, sides: list[int]) -> str:
    rows = []
    for side in sides:
        t = solve(exe, side, {}, repeats=3 if side < 300 else 1)
        rows.append([f"{side}³", str(t.run["sweeps"]), f"{t.seconds:.2f}",
                     f"{1e9 * t.seconds / side**3:.0f}", f"{t.gigabytes:.2f}",
                     f"{1e9 * t.gigabytes / side**3:.1f}"])
    return markdown_table(["Voxels", "Iterations", "s", "ns a voxel", "GB", "Bytes a voxel"], rows)


def contrast(exe: Path, side: int) -> str:
    values = [0, 1e-4, 10, 100, 1e4, 1e6]
    return markdown_table(
        [f"Iterations at {side}³, filler's k", *(f"{k:g}" for k in values)],
        [[f"Rc = {Rc:g}", *(str(solve(exe, side, {"parameters.k": k, "parameters.Rc": Rc})
                                .run["sweeps"]) for k in values)] for Rc in (0, 1e-6, 1e-3)])


def coverage(exe: Path) -> str:
    """One disc or sphere at a random place, with a tenth of the volume, where Hasselman and
    Johnson's formula is right to 3e-4."""
    random, rows = np.random.default_rng(1), []
    for n, sides in ((2, (24, 280)), (3, (14, 50))):
        shares = []
        for _ in range(30):
            side, k = int(random.integers(*sides)), float(random.choice([0, 10, 100, 1e4]))
            radius = side * (0.1 / (np.pi if n == 2 else 4 / 3 * np.pi)) ** (1 / n)
            skin = float(random.choice([0, 0.1, 1]))  # Rc k/a
            offsets = np.indices((side,) * n).T - side / 2 + random.random(n)
            with tempfile.NamedTemporaryFile(suffix=".npy") as file:
                np.save(file.name, (offsets**2).sum(axis=-1) < radius**2)
                run = Program(exe).solve(CASE, {
                    "mesh.file": file.name, "parameters.k": k, "accuracy.estimate": "true",
                    "parameters.Rc": skin * radius * 1e-6}).run
            inner = k / (1 + k * skin)
            share = 0.1 * (inner - 1) / (inner + n - 1)
            error = run["effective_conductivity"][0][0] - (1 + (n - 1) * share) / (1 - share)
            shares.append(abs(error) / run["estimated_error"]["effective_conductivity"][0][0])
        rows.append([f"{n}D", f"{sum(share <= 1 for share in shares)} of {len(shares)}",
                     f"{np.median(shares):.2f}", f"{max(shares):.2f}"])
    return markdown_table(["Ball", "Covered", "Median error over estimate", "Largest"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, required=True)
    parser.add_argument("parts", nargs="*", default=["pfmg", "growth", "contrast"],
                        help="of pfmg, growth, contrast, coverage and tune")
    parser.add_argument("--side", type=int, default=256,
                        help="for pfmg, a power of 2; tune takes half, and contrast a quarter")
    parser.add_argument("--sides", type=int, nargs="+", default=[128, 256, 500])
    parser.add_argument("--choices", default="211", help="PFMG's fastest, as tune finds them")
    given = parser.parse_args()
    parts: dict[str, Callable[[], str]] = {
        "pfmg": lambda: against_pfmg(given.exe, given.side, given.choices),
        "growth": lambda: growth(given.exe, given.sides),
        "contrast": lambda: contrast(given.exe, given.side // 4),
        "coverage": lambda: coverage(given.exe),
        "tune": lambda: tune(given.exe, given.side // 2)}
    for part in given.parts:
        print(parts[part](), flush=True)


if __name__ == "__main__":
    main()
