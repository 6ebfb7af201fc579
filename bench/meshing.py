"""The wait for the fine chip's mesh, against Gmsh as it comes:  python3 -m bench.meshing"""
from __future__ import annotations

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

from .program import ROOT, Program, markdown_table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--size", type=float, default=0.45, help="the script's h, in mm")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = scratch
        start = time.perf_counter()
        subprocess.run(["gmsh", "-3", "-bin", "-v", "2", "-setnumber", "h", str(arguments.size),
                        "-o", f"{scratch}/chip.msh", ROOT / "geo/chip.geo"], check=True)
        plain = time.perf_counter() - start
        rows = [["`gmsh -3`", f"{plain:.1f}", "1.0", "", ""]]
        for fast in ("false", "true"):
            run = Program(arguments.exe).solve(
                ROOT / "cases/chip.toml", {"mesh.numbers.h": arguments.size, "mesh.fast": fast,
                                           "accuracy.estimate": "true"}).run
            seconds = run["seconds"]["mesh"]
            error = run["estimated_error"]["regions"]["die"]["T_max"]
            rows.append([f"`fast = {fast}`", f"{seconds:.1f}", f"{plain / seconds:.1f}",
                         str(run["unknowns"]),
                         f"{run['regions']['die']['T_max']:.3f} ± {error:.3f}"])
    print(markdown_table(["Meshed by", "Seconds", "Times as fast", "Unknowns",
                          "Hottest point (°C)"],
                         rows))


if __name__ == "__main__":
    main()
