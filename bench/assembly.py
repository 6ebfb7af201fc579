"""Where the time goes on a STEP assembly of 200 solids:  python3 -m bench.assembly

A board carries 99 chips, each under a round lid, and lies on a plate. Every chip has a material and
two contacts of its own. Gmsh is timed from outside, by a wrapper on the PATH.
"""
from __future__ import annotations

import argparse
import itertools
import json
import os
import re
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

from .program import ROOT, markdown_table

MOST = 0.25  # of the time, outside Gmsh and the solve


def write_assembly(folder: Path, n_chips: int) -> None:
    side = 10 * round(n_chips ** 0.5 + 0.49)
    solids = {"plate": f"Box(1) = {{0, 0, -4, {side}, {side}, 4}};",
              "board": f"Box(2) = {{0, 0, 0, {side}, {side}, 1.6}};"}
    corners = itertools.product(range(2, side, 10), repeat=2)
    for i, (x, y) in zip(range(n_chips), corners):
        solids[f"chip{i}"] = f"Box({2 * i + 3}) = {{{x}, {y}, 1.6, 6, 6, 1}};"
        solids[f"lid{i}"] = f"Cylinder({2 * i + 4}) = {{{x + 3}, {y + 3}, 2.6, 0, 0, 2, 2.5}};"
    script = ['SetFactory("OpenCASCADE");', *solids.values(), 'Save "board.step";\n']
    (folder / "board.geo").write_text("\n".join(script))
    subprocess.run(["gmsh", "board.geo", "-parse_and_exit"], cwd=folder, check=True,
                   stdout=subprocess.DEVNULL)
    names = list(solids)
    text = (folder / "board.step").read_text().replace("\n", "")
    text = re.sub(r"'Open CASCADE STEP translator [\d.]+ \d+\.(\d+)'",
                  lambda found: f"'{names[int(found[1]) - 1]}'", text)
    (folder / "board.step").write_text(text.replace(";#", ";\n#"))


def write_case(folder: Path, n_chips: int) -> None:
    lines = ['mesh.file = "board.step"', "materials.plate.conductivity = 200",
             "materials.board.conductivity = 20", 'materials."lid*".conductivity = 390',
             'boundaries.sink = { where = "z < -0.003999", temperature = 300 }',
             'boundaries.air = { region = "lid*", convection = { h = 50, ambient = 300 } }']
    for i in range(n_chips):
        lines += [f"materials.chip{i} = {{ conductivity = 130, power = 1 }}",
                  f'contacts.solder{i} = {{ between = ["chip{i}", "board"], resistance = 1e-5 }}',
                  f'contacts.glue{i} = {{ between = ["chip{i}", "lid{i}"], resistance = 1e-4 }}']
    (folder / "board.toml").write_text("\n".join(lines))


def time_run(exe: Path, folder: Path) -> tuple[float, float, float, int]:
    """The seconds in all, in Gmsh and in the solve, and the unknowns."""
    clock = folder / "clock"
    clock.write_text("")
    env = {**os.environ, "PATH": f"{folder}:{os.environ['PATH']}", "XDG_CACHE_HOME": str(folder)}
    start = time.perf_counter()
    subprocess.run([exe, "board.toml", "-o", "out"], cwd=folder, env=env, check=True,
                   capture_output=True)
    total = time.perf_counter() - start
    stamps = [float(word) for word in clock.read_text().split()]
    run = json.loads((folder / "out/summary.json").read_bytes())["runs"][0]
    left = -sum(boundary["heat_flow"] for boundary in run["boundaries"].values())
    if abs(left / (len(run["regions"]) - 3) - 1) > 1e-6:
        raise SystemExit(f"each chip makes 1 W, but {left} W leave")
    solve = sum(run["seconds"].get(key, 0) for key in ("factor", "sweeps", "estimate"))
    return total, sum(stamps[1::2]) - sum(stamps[::2]), solve, run["unknowns"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--solids", type=int, default=200)
    arguments = parser.parse_args()
    n_chips = arguments.solids // 2 - 1
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_assembly(folder, n_chips)
        write_case(folder, n_chips)
        stamp = f"date +%s.%N >> {folder}/clock"
        (folder / "gmsh").write_text(
            f'#!/bin/sh\n{stamp}\n{shutil.which("gmsh")} "$@"\nstatus=$?\n{stamp}\nexit $status\n')
        (folder / "gmsh").chmod(0o755)
        runs = {name: time_run(arguments.exe.resolve(), folder) for name in ("first", "cached")}
    shares = {name: 1 - (gmsh + solve) / total for name, (total, gmsh, solve, _) in runs.items()}
    print(markdown_table(
        ["Run", "Unknowns", "In all (s)", "Gmsh (s)", "Solve and estimate (s)", "The rest"],
        [[name, str(run[3]), *(f"{seconds:.2f}" for seconds in run[:3]), f"{shares[name]:.0%}"]
         for name, run in runs.items()]))
    if shares["first"] > MOST:
        raise SystemExit(f"more than {MOST:.0%} of the time is outside Gmsh and the solve")


if __name__ == "__main__":
    main()
