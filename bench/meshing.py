"""The wait for a fine mesh by each route, with an empty cache:  scripts/bench meshing"""
from __future__ import annotations

import argparse
import os
import tempfile
from dataclasses import dataclass
from functools import reduce
from operator import getitem
from pathlib import Path
from typing import Any

from .program import ROOT, Program, markdown_table


@dataclass(frozen=True)
class Part:
    name: str
    case: Path
    geometry: Path
    h: float
    halvings: int
    result: tuple[str, ...]
    solid: bool


PARTS = [Part("Chip, hottest point (°C)", ROOT / "cases/chip.toml", ROOT / "geo/chip.geo", 0.45, 1,
              ("regions", "die", "T_max"), True),
         Part("Rings, heat flow (W/m)", ROOT / "bench/speed/forward.toml",
              ROOT / "geo/rectifier.geo", 0.00054, 3, ("contacts", "joint", "heat_flow"), False)]


def time_routes(program: Program, part: Part, coarser: float) -> list[list[str]]:
    h = coarser * part.h
    routes: dict[str, dict[str, object]] = {
        "Gmsh's default": {"mesh.numbers.h": h},
        "`fast = true`": {"mesh.numbers.h": h, "mesh.fast": "true"},
        f"`refine = {part.halvings}`": {"mesh.numbers.h": h * 2 ** part.halvings,
                                        "mesh.refine": part.halvings}}
    if not part.solid:
        del routes["`fast = true`"]  # which changes nothing in 2D
    rows, slowest = [], 0.0
    for route, keys in routes.items():
        with tempfile.TemporaryDirectory() as cache:
            os.environ["XDG_CACHE_HOME"] = cache
            run: Any = program.solve(part.case, {"mesh.file": part.geometry, **keys,
                                                 "accuracy.estimate": "true"}).run
        seconds = run["seconds"]["mesh"]
        slowest = slowest or seconds
        value, error = (reduce(getitem, part.result, tree)
                        for tree in (run, run["estimated_error"]))
        rows.append([part.name, route, f"{seconds:.2f}", f"{slowest / seconds:.1f}",
                     f"{run['seconds']['total']:.1f}", f"{run['unknowns']:,}",
                     f"{value:.2f} ± {error:.2f}"])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--coarser", type=float, default=1, help="multiplies the cells' sizes")
    args = parser.parse_args()
    print(markdown_table(
        ["Part and result", "Meshed by", "Mesh, s", "Times as fast", "With solve and estimate, s",
         "Unknowns", "Result"],
        [row for part in PARTS for row in time_routes(Program(args.exe), part, args.coarser)]))


if __name__ == "__main__":
    main()
