"""How the time grows with the count of contacts and of probes:  python3 -m bench.growth

Each case is solved at two sizes, a factor of ten apart. The mesh grows with the contacts.
"""
from __future__ import annotations

import argparse
import itertools
import math
import random
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Callable

from .program import ROOT, markdown_table

MOST = 14  # times the time, for ten times as many


class Mesh:
    """Unit squares and their sides, in named groups."""

    def __init__(self) -> None:
        self.nodes: dict[tuple[int, int, int], int] = {}
        self.tags: dict[tuple[int, str], int] = {}
        self.elements: list[str] = []

    def add(self, name: str, corners: list[int]) -> None:
        tag = self.tags.setdefault((len(corners) // 2, name), len(self.tags) + 1)
        self.elements.append(f"{len(corners) - 1} 2 {tag} {tag} {' '.join(map(str, corners))}")

    def square(self, name: str, x: int, y: int, body: int) -> list[int]:
        """Returns its corners, which it shares with the other squares of its body."""
        corners = [self.nodes.setdefault((x + dx, y + dy, body), len(self.nodes) + 1)
                   for dx, dy in ((0, 0), (1, 0), (1, 1), (0, 1))]
        self.add(name, corners)
        return corners

    def text(self) -> str:
        sections = {
            "PhysicalNames": [f'{d} {tag} "{name}"' for (d, name), tag in self.tags.items()],
            "Nodes": [f"{n} {x} {y} 0" for (x, y, _), n in self.nodes.items()],
            "Elements": [f"{n + 1} {line}" for n, line in enumerate(self.elements)]}
        return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
            "\n".join([f"${name}", str(len(lines)), *lines, f"$End{name}\n"])
            for name, lines in sections.items())


def tiles(side: int, apart: bool) -> str:
    """A mesh of side x side squares "t_i_j". Their sides are "r_i_j" (right), "l_i_j", "u_i_j" (up)
    and "d_i_j" if they are apart; "hot" and "cold" are the two ends."""
    mesh = Mesh()
    for i, j in itertools.product(range(side), repeat=2):
        corners = mesh.square(f"t_{i}_{j}", i, j, apart * (i * side + j))
        for k, name in enumerate("drul"):
            end = {("l", 0): "hot", ("r", side - 1): "cold"}.get((name, i))
            if end or apart:
                mesh.add(end or f"{name}_{i}_{j}", [corners[k], corners[(k + 1) % 4]])
    return mesh.text()


def tiles_case(side: int) -> str:
    return ('mesh.file = "tiles.msh"\nboundaries.hot.temperature = 400\n'
            "boundaries.cold.temperature = 300\n[materials]\n"
            + "".join(f"t_{i}_{j}.conductivity = {1 + (i + j) % 3}\n"
                      for i, j in itertools.product(range(side), repeat=2)))


def contacts(count: int, apart: bool) -> tuple[str, str]:
    side = round(0.5 + math.sqrt(count / 2))
    lines = ["[contacts]"]
    for i, j in itertools.product(range(side), repeat=2):
        for near, far, k, m in (("r", "l", i + 1, j), ("u", "d", i, j + 1)):
            where = (f'faces = ["{near}_{i}_{j}", "{far}_{k}_{m}"]' if apart
                     else f'between = ["t_{i}_{j}", "t_{k}_{m}"]')
            if max(k, m) < side:
                lines.append(f"c{near}_{i}_{j} = {{ {where}, resistance = 0.5 }}")
    return tiles(side, apart), tiles_case(side) + "\n".join(lines)


def parts(count: int) -> tuple[str, str]:
    """A row of squares that stand on one face of a board, each with a contact of its own."""
    mesh, lines = Mesh(), ["[contacts]"]
    for i in range(count):
        board = mesh.square("board", i, 0, 0)
        mesh.add("top", board[2:])
        mesh.add("cold", board[:2])
        if i % 2:
            part = mesh.square("part", i, 1, 1)
            mesh.add(f"foot_{i}", part[:2])
            lines.append(f'c{i} = {{ faces = ["foot_{i}", "top"], resistance = 0.5 }}')
    return mesh.text(), """mesh.file = "tiles.msh"
        materials = { board.conductivity = 1, part = { conductivity = 2, source = 1 } }
        boundaries = { cold.temperature = 300, exterior.convection = { h = 1, ambient = 300 } }
        """ + "\n".join(lines)


def probes(count: int) -> tuple[str, str]:
    place = random.Random(1)
    return tiles(10, False), tiles_case(10) + "[probes]\n" + "".join(
        f"p{n} = [{place.uniform(0, 10):.5f}, {place.uniform(0, 10):.5f}]\n" for n in range(count))


CASES: dict[str, tuple[int, Callable[[int], tuple[str, str]]]] = {
    "contacts": (16_000, lambda count: contacts(count, False)),
    "contacts meshed apart": (16_000, lambda count: contacts(count, True)),
    "contacts on one face": (16_000, lambda count: parts(2 * count)),
    "probes": (100_000, probes),
}


def seconds(exe: Path, mesh: str, case: str, repeats: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tiles.msh").write_text(mesh, encoding="utf-8")
        Path(folder, "case.toml").write_text(case, encoding="utf-8")
        times = []
        for _ in range(repeats):
            start = time.perf_counter()
            done = subprocess.run([exe, "case.toml", "-o", "out"], cwd=folder, capture_output=True,
                                  text=True, check=False)
            times.append(time.perf_counter() - start)
            if done.returncode:
                raise SystemExit(done.stderr)
    return min(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--scale", type=float, default=1, help="of the counts")
    parser.add_argument("--repeats", type=int, default=3)
    args = parser.parse_args()
    rows, ratios = [], []
    for name, (count, make) in CASES.items():
        count = round(count * args.scale)
        few, many = (seconds(args.exe.resolve(), *make(n), args.repeats)
                     for n in (count // 10, count))
        ratios.append(many / few)
        rows.append([name, f"{count:,}", f"{few:.2f}", f"{many:.2f}", f"{many / few:.1f}"])
    print(markdown_table(["Case", "About", "A tenth, s", "All, s", "Ratio"], rows), end="")
    return int(max(ratios) > MOST)


if __name__ == "__main__":
    raise SystemExit(main())
