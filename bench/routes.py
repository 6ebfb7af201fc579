"""From the .geo to the rectifier's flow within 1e-6, meshing included:  scripts/bench routes

fe-osm finds its mesh itself. FreeFEM is given the coarsest that does, found with the exact answer.
"""
from __future__ import annotations

import argparse
import os
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Mapping, Sequence

from .program import ROOT, markdown_table
from .speed.timing import PEERS, time_feosm, time_freefem, time_process

EXACT = 119415.542368  # W/m, by Kirchhoff's transform
TOLERANCE = 1e-6
LEAST_RATIO = 50  # of FreeFEM's time with P1 to ours
RINGS = ROOT / "geo/rectifier.geo"
# After a change this small, in K, Newton's method has the flow to ten digits.
SETTLED = "-DSettled=0.1"


@dataclass
class Route:
    name: str
    meshing: float
    seconds: float
    heat_flow: float

    @property
    def error(self) -> float:
        return abs(self.heat_flow / EXACT - 1)


def take_ours(name: str, exe: Path, keys: Mapping[str, object]) -> Route:
    with tempfile.TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        timing = time_feosm(exe, {"mesh.file": RINGS, **keys}, repeats=1)
    return Route(name, timing.run["seconds"]["mesh"], timing.seconds, timing.heat_flow or 0)


def take_freefem(name: str, geometry: Path, numbers: Mapping[str, float],
                 macros: Sequence[str]) -> Route:
    with tempfile.TemporaryDirectory() as scratch:
        mesh = Path(scratch, "rings.msh")
        settings = [word for number in numbers.items() for word in ("-setnumber", *number)]
        gmsh = time_process(["gmsh", "-2", geometry, *settings, "-format", "msh22", "-o", mesh])
        timing = time_freefem(mesh, [SETTLED, *macros])
    return Route(name, gmsh.seconds, gmsh.seconds + timing.seconds, timing.heat_flow or 0)


def median(routes: list[Route]) -> Route:
    return sorted(routes, key=lambda route: route.seconds)[len(routes) // 2]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    exe = parser.parse_args().exe
    ours = median([take_ours("fe-osm, `accuracy.tolerance = 1e-6`", exe,
                             {"accuracy.tolerance": TOLERANCE}) for _ in range(5)])
    told = median([take_ours("fe-osm, `order = 2`, no estimate", exe,
                             {"mesh.order": 2, "accuracy.estimate": "false"}) for _ in range(5)])
    # P1 misses with h = 0.65 mm. P2 misses with n = 216; finer circles or cells are no quicker.
    linear = take_freefem("FreeFEM, P1, h = 0.64 mm", RINGS, {"h": 0.00064}, [])
    quadratic = median([take_freefem("FreeFEM, P2, graded", PEERS / "graded.geo",
                                     {"h": 0.008, "n": 224}, ["-DElement=P2", "-DRule=qf5pT"])
                        for _ in range(3)])
    routes = [ours, told, linear, quadratic]
    print(markdown_table(
        ["Route", "Seconds", "Of them in Gmsh", "Ratio", "Error of the flow"],
        [[route.name, f"{route.seconds:.3g}", f"{route.meshing:.3g}",
          f"{route.seconds / ours.seconds:.1f}", f"{route.error:.1e}"] for route in routes]))
    misses = [f"{route.name} is not within {TOLERANCE}" for route in routes
              if route.error > TOLERANCE]
    if linear.seconds < LEAST_RATIO * ours.seconds:
        misses.append(f"fe-osm is less than {LEAST_RATIO} times as fast as FreeFEM with P1")
    for miss in misses:
        print("MISSED:", miss)
    return int(bool(misses))


if __name__ == "__main__":
    sys.exit(main())
