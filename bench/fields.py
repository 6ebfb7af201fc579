"""What writing the fields adds to a whole run, at a million nodes:  scripts/bench fields

The rectifier's materials and contact on a structured mesh, which Gmsh makes in seconds.
"""
from __future__ import annotations

import argparse
import sys
import tempfile
import time
from pathlib import Path

from .program import ROOT, Program, markdown_table
from .speed.meshes import make

MOST = 0.15  # of the time without fields

SQUARE = """Point(1) = {0, 0, 0};
left[] = Extrude {0, 0.1, 0} { Point{1}; Layers{n}; };
a[] = Extrude {0.05, 0, 0} { Curve{left[1]}; Layers{n / 2}; };
b[] = Extrude {0.05, 0, 0} { Curve{a[0]}; Layers{n / 2}; };
"""
CUBE = """Point(1) = {0, 0, 0};
edge[] = Extrude {0, 0.1, 0} { Point{1}; Layers{n}; };
left[] = Extrude {0, 0, 0.1} { Curve{edge[1]}; Layers{n}; };
a[] = Extrude {0.05, 0, 0} { Surface{left[1]}; Layers{n / 2}; };
b[] = Extrude {0.05, 0, 0} { Surface{a[0]}; Layers{n / 2}; };
"""
GROUPS = """Physical CELL("copper") = {a[1]};
Physical CELL("alumina") = {b[1]};
Physical FACE("inner") = {left[1]};
Physical FACE("outer") = {b[0]};
"""
SCRIPTS = {2: SQUARE + GROUPS.replace("CELL", "Surface").replace("FACE", "Curve"),
           3: CUBE + GROUPS.replace("CELL", "Volume").replace("FACE", "Surface")}


def mesh_of(dimension: int, nodes: float, folder: Path) -> Path:
    n = 2 * round(nodes ** (1 / dimension) / 2)
    script = folder / f"box-{dimension}d.geo"
    script.write_text(SCRIPTS[dimension], encoding="utf-8")
    return make(folder / f"box-{dimension}d-{n}.msh", str(script), f"-{dimension}", "-setnumber",
                "n", str(n), "-bin")


def measure(program: Program, mesh: Path, fields: bool) -> tuple[float, float, int, int]:
    """The seconds from start to exit and of the output alone; the nodes; the fields' bytes."""
    with tempfile.TemporaryDirectory() as scratch:
        start = time.perf_counter()
        solved = program.solve(ROOT / "bench/speed/forward.toml",
                               {"mesh.file": mesh, "output.fields": str(fields).lower()},
                               Path(scratch))
        seconds = time.perf_counter() - start
        size = sum(path.stat().st_size for path in Path(scratch).glob("*.vtu"))
    return seconds, solved.run["seconds"]["output"], solved.run["nodes"], size


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--nodes", type=float, default=1e6)
    parser.add_argument("--dimensions", type=int, nargs="+", choices=(2, 3), default=(2, 3))
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts")
    args = parser.parse_args()
    program = Program(args.exe.resolve())
    folder = program.exe.parent / "bench"
    folder.mkdir(exist_ok=True)
    rows, shares = [], []
    for dimension in args.dimensions:
        mesh = mesh_of(dimension, args.nodes, folder)
        pairs = [[measure(program, mesh, fields) for fields in (False, True)]
                 for _ in range(args.repeats)]
        without = min(pair[0] for pair in pairs)[0]
        with_fields, output, nodes, size = min(pair[1] for pair in pairs)
        shares.append(with_fields / without - 1)
        rows.append([f"{dimension}D", f"{nodes:,}", f"{size / 1e6:.0f} MB", f"{without:.2f} s",
                     f"{with_fields:.2f} s", f"{shares[-1]:.0%}", f"{output:.2f} s"])
    print(markdown_table(["Mesh", "Nodes", "Fields", "Without", "With", "Added",
                          "seconds.output"], rows))
    return int(max(shares) > MOST)


if __name__ == "__main__":
    sys.exit(main())
