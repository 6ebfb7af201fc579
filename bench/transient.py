"""Times a 3D transient with conductivities that vary with T and a gap conductance, in fe-osm and in
CalculiX, on the same mesh and steps. Run nothing beside it. Exits with 1 if they disagree."""
from __future__ import annotations

import argparse
import os
import sys
import tempfile
import tomllib
from contextlib import chdir
from pathlib import Path
from typing import Mapping

import meshio
import numpy as np

from .peers.calculix import Model, Reals
from .program import ROOT, Program, markdown_table
from .speed.meshes import Mesh
from .speed.timing import Timing, time_feosm, time_process

CASE = Path(__file__).with_suffix(".toml")
# fe-osm lumps the capacity at the nodes and CalculiX does not, which makes them differ by a
# multiple of h^2. This is twice the largest multiple seen, in K/m^2.
AGREEMENT = 3.5e4


def time_calculix(model: Model, solver: str) -> tuple[Timing, list[Reals]]:
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        job = Path("tube")
        model.write(job, solver)
        threads = os.environ.get("OMP_NUM_THREADS", str(len(os.sched_getaffinity(0))))
        timing = time_process(["ccx", job], environment={"OMP_NUM_THREADS": threads})
        return timing, model.temperatures(job)


def in_order(points: Reals, T: Reals) -> Reals:
    return np.asarray(T[np.lexsort(points.T)])


def largest_difference(program: Program, changes: Mapping[str, object], model: Model,
                       theirs: list[Reals]) -> float:
    """Over all nodes at the end, with both sides of the contact. Writing the field is not timed."""
    with tempfile.TemporaryDirectory() as out:
        program.solve(CASE, {**changes, "output.fields": "true", "time.output_every": 10**6},
                      Path(out))
        field = meshio.read(max(Path(out).glob("solution_[0-9]*.vtu")))
    regions, largest = field.cell_data["region"][0], []
    for region, body, T in zip(np.unique(regions), model.bodies, theirs):
        nodes = np.unique(field.cells[0].data[regions == region])
        ours = in_order(field.points[nodes], field.point_data["temperature"][nodes])
        largest.append(np.abs(ours - in_order(model.mesh.points[body.nodes], T)).max())
    return float(np.max(largest))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--meshes", type=Path, default=ROOT / "build" / "bench",
                        help="where meshes are kept")
    parser.add_argument("--h", type=float, default=0.0028, help="the size of the cells, m")
    parser.add_argument("--solver", default="ITERATIVE SCALING", help="CalculiX's",
                        choices=["ITERATIVE SCALING", "ITERATIVE CHOLESKY", "SPOOLES"])
    arguments = parser.parse_args()
    arguments.meshes.mkdir(parents=True, exist_ok=True)
    mesh = Mesh("", 3, arguments.h).binary(arguments.meshes).resolve()
    model = Model(tomllib.loads(CASE.read_text(encoding="utf-8")), mesh)
    changes = {"mesh.file": mesh}

    ours = time_feosm(arguments.exe, changes, CASE)
    peer, temperatures = time_calculix(model, arguments.solver)
    rows = {"fe-osm": (ours, f"{ours.run['sweeps']} sweeps"),
            f"CalculiX, `{arguments.solver}`":
            (peer, f"{peer.stdout.count('largest residual')} iterations")}
    time = model.case["time"]
    print(markdown_table(
        [f"3D, {len(model.mesh.points) / 1000:.0f}k nodes, {time['end'] // time['step']} steps",
         "Seconds", "Ratio", "GB", "Work"],
        [[name, f"{timing.seconds:.3g}", f"{timing.seconds / ours.seconds:.1f}",
          f"{timing.gigabytes:.2f}", work] for name, (timing, work) in rows.items()]))
    difference = largest_difference(Program(arguments.exe), changes, model, temperatures)
    limit = AGREEMENT * arguments.h**2
    print(f"At the end the nodes differ by at most {difference:.2g} K; the limit is {limit:.2g} K.")
    if not difference <= limit:
        sys.exit("error: fe-osm and CalculiX disagree")


if __name__ == "__main__":
    main()
