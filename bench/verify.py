"""Solves every benchmark, prints the table of docs/verification.md, and exits with 1 if an error is
past its limit."""
from __future__ import annotations

import argparse
import functools
import math
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .program import ROOT, Program, Record, markdown_table

PAGE = ROOT / "docs" / "verification.md"
HEADINGS = ["Case", "Quantity", "Reference", "Source", "fe-osm", "Error", "Limit"]


@dataclass
class Benchmark:
    case: str  # under cases/
    quantity: str
    path: str  # into summary.json
    reference: float
    source: str
    limit: float
    relative: bool = True


def fibre_composite(Rc: float) -> float:
    """Hasselman and Johnson's conductivity across the fibres of cases/fibres.toml, at 300.5 K."""
    matrix, fibre, fraction = 2 * math.sqrt(300.5 / 300), 60 * 300 / 300.5, 0.3
    apparent = fibre / (1 + Rc * fibre / (1e-5 * math.sqrt(fraction / math.pi)))
    dipole = fraction * (apparent - matrix) / (apparent + matrix)
    return matrix * (1 + dipole) / (1 - dipole)


RADIAL = "exact, by Kirchhoff's transform"
ISO_POINTS = dict(A=7.1, B=0.8, C=7.9, D=6.3, E=0.8, F=16.4, G=16.3, H=16.8, I=18.3)
BENCHMARKS = [
    Benchmark("rectifier", "forward flow, W/m", "runs.0.boundaries.inner.heat_flow", 119415.542,
              RADIAL, 4e-4),
    Benchmark("rectifier", "reverse flow, W/m", "runs.1.boundaries.inner.heat_flow", -13491.995,
              RADIAL, 4e-4),
    Benchmark("rectifier", "ratio", "rectification.0.ratio", 8.85084, RADIAL, 1e-3),
    Benchmark("verification/rectifier-axisymmetric", "forward flow, W",
              "runs.0.boundaries.left.heat_flow", 2388.31084, RADIAL, 3e-4),
    Benchmark("verification/rectifier-3d", "forward flow, W", "runs.0.boundaries.inner.heat_flow",
              2985.38855, RADIAL, 5e-3),
    Benchmark("verification/expanding-gap", "forward flow at 420 K, W/m",
              "runs.0.boundaries.inner.heat_flow", 31718.528, RADIAL, 2e-3),
    Benchmark("verification/expanding-gap", "ratio at 700 K", "rectification.1.ratio", 7.41974,
              RADIAL, 3e-3),
    Benchmark("verification/steep", "flow, W/m", "runs.0.boundaries.left.heat_flow", 3440.58092,
              RADIAL, 2e-3),
    Benchmark("verification/layers", "flow, W/m", "runs.0.boundaries.left.heat_flow", 51.81899797,
              "exact, resistances in series", 1e-6),
    Benchmark("verification/inclusion", "largest error, K", "runs.0.error.max", 0,
              "exact dipole field", 0.01, False),
    Benchmark("fibres", "conductivity at Rc = 1e-6, W/(m K)", "runs.2.boundaries.left.heat_flow",
              fibre_composite(1e-6), "Hasselman and Johnson's formula", 5e-3),
    Benchmark("verification/anisotropic", "largest error, K", "runs.0.error.max", 0,
              "manufactured solution", 2e-3, False),
    Benchmark("verification/non-matching", "largest error, K", "runs.0.error.max", 0, "patch test",
              1e-6, False),
    Benchmark("verification/nafems-t2", "radiating end, K", "runs.0.boundaries.right.T_mean",
              927.005, "NAFEMS T2 (927), exact root", 0.02, False),
    Benchmark("verification/nafems-t3", "T at 32 s, C", "runs.0.probes.p", 36.603,
              "NAFEMS T3 (36.60)", 0.03, False),
    Benchmark("verification/nafems-t4", "T at point E, C", "runs.0.probes.E", 18.254,
              "NAFEMS T4 (18.3), series solution", 0.03, False),
    Benchmark("verification/nafems-cylinder", "T at the test point, K", "runs.0.probes.p", 332.97,
              "NAFEMS axisymmetric cylinder", 0.1, False),
    Benchmark("verification/iso10211-2", "flow, W/m", "runs.0.boundaries.inside.heat_flow", 9.5,
              "ISO 10211, case 2", 0.1, False),
    *(Benchmark("verification/iso10211-2", f"T at {name}, C", f"runs.0.probes.{name}", T,
                "ISO 10211, case 2", 0.1, False) for name, T in ISO_POINTS.items()),
]


def look_up(summary: Record, path: str) -> float:
    value: Any = summary
    for key in path.split("."):
        value = value[int(key) if isinstance(value, list) else key]
    return float(value)


def replace_table(table: str) -> None:
    lines = PAGE.read_text(encoding="utf-8").splitlines(keepends=True)
    rows = [i for i, line in enumerate(lines) if line.startswith("|")]
    PAGE.write_text("".join([*lines[:rows[0]], table, *lines[rows[-1] + 1:]]), encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/verify", description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--write", action="store_true", help=f"also put the table in {PAGE.name}")
    arguments = parser.parse_args()

    @functools.lru_cache(maxsize=None)
    def solve(case: str) -> Record:
        return Program(arguments.exe).solve(ROOT / "cases" / f"{case}.toml",
                                            {"output.fields": "false"}).summary

    rows, misses = [], 0
    for mark in BENCHMARKS:
        value = look_up(solve(mark.case), mark.path)
        error = abs(value - mark.reference) / (abs(mark.reference) if mark.relative else 1)
        misses += not error <= mark.limit
        rows.append([f"`{Path(mark.case).name}`", mark.quantity, f"{mark.reference:.7g}",
                     mark.source, f"{value:.7g}" if mark.reference else f"{value:.1e}",
                     f"{error:.1e}" + " rel." * mark.relative,
                     f"{mark.limit:g}" + ("" if error <= mark.limit else " **missed**")])
    table = markdown_table(HEADINGS, rows)
    print(table, end="")
    if arguments.write:
        replace_table(table)
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
