"""Writes CalculiX's deck for bench/transient.toml, and reads its temperatures."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Iterator

import meshio
import numpy as np
from numpy.typing import NDArray

from ..program import Record

Indices = NDArray[np.int64]
Reals = NDArray[np.float64]
FACES = [[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]  # S1 to S4 of a C3D4


@dataclass
class Body:
    """A region with nodes of its own, since contact joins separate bodies. CalculiX's number for
    the node `nodes[i]` of the mesh is `first_node + i`."""
    name: str
    nodes: Indices
    cells: Indices  # in the mesh's numbers
    first_node: int
    first_cell: int

    def numbers(self, nodes: Indices) -> Indices:
        return np.asarray(self.first_node + np.searchsorted(self.nodes, nodes))


class Model:
    def __init__(self, case: Record, mesh_file: Path):
        self.case, self.mesh = case, meshio.read(mesh_file, "gmsh")
        self.bodies: list[Body] = []
        first_node = first_cell = 1
        for name in case["contacts"]["joint"]["between"]:
            cells = self.group(name, "tetra")
            self.bodies.append(Body(name, np.unique(cells), cells, first_node, first_cell))
            first_node += len(self.bodies[-1].nodes)
            first_cell += len(cells)

    def group(self, name: str, shape: str) -> Indices:
        return np.asarray(self.mesh.cells_dict[shape][self.mesh.cell_sets_dict[name][shape]])

    def body_cards(self, body: Body) -> Iterator[str]:
        yield "*NODE, NSET=everything"
        for number, x in enumerate(self.mesh.points[body.nodes], body.first_node):
            yield f"{number}, {x[0]:.12e}, {x[1]:.12e}, {x[2]:.12e}"  # it reads 20 characters
        yield f"*ELEMENT, TYPE=C3D4, ELSET={body.name}"
        for number, nodes in enumerate(body.numbers(body.cells).tolist(), body.first_cell):
            yield ", ".join(map(str, [number, *nodes]))
        material = self.case["materials"][body.name]
        yield from [f"*MATERIAL, NAME={body.name}", "*CONDUCTIVITY"]
        yield from (f"{kappa}, {T}" for T, kappa in material["conductivity"]["table"])
        yield from ["*DENSITY", str(material["density"]),
                    "*SPECIFIC HEAT", str(material["specific_heat"]),
                    f"*SOLID SECTION, ELSET={body.name}, MATERIAL={body.name}"]

    def contact_cards(self) -> Iterator[str]:
        shared = np.intersect1d(self.bodies[0].nodes, self.bodies[1].nodes)
        for body in self.bodies:
            yield f"*SURFACE, NAME={body.name}_face"
            for cell, face in np.argwhere(np.isin(body.cells, shared)[:, FACES].all(axis=2)):
                yield f"{body.first_cell + cell}, S{face + 1}"
        # Nothing moves, so the stiffness and the tension of the springs play no part.
        yield from ["*CONTACT PAIR, INTERACTION=joint, TYPE=NODE TO SURFACE, SMALL SLIDING",
                    ", ".join(f"{body.name}_face" for body in self.bodies),
                    "*SURFACE INTERACTION, NAME=joint",
                    "*SURFACE BEHAVIOR, PRESSURE-OVERCLOSURE=LINEAR", "1e7, 1",
                    "*GAP CONDUCTANCE", f"{1 / self.case['contacts']['joint']['resistance']:.12e}"]

    def step_cards(self, solver: str) -> Iterator[str]:
        time = self.case["time"]
        steps = round(time["end"] / time["step"])
        yield from ["*INITIAL CONDITIONS, TYPE=TEMPERATURE", f"everything, {time['initial']}",
                    f"*STEP, INC={steps + 1}", f"*HEAT TRANSFER, DIRECT, SOLVER={solver}",
                    f"{time['step']}, {time['end']}", "*BOUNDARY"]
        for name, boundary in self.case["boundaries"].items():
            for body in self.bodies:
                for node in body.numbers(np.intersect1d(self.group(name, "triangle"), body.nodes)):
                    yield f"{node}, 11, 11, {boundary['temperature']}"
        yield from [f"*NODE PRINT, NSET=everything, FREQUENCY={steps}", "NT", "*END STEP"]

    def write(self, job: Path, solver: str) -> None:
        cards = [card for body in self.bodies for card in self.body_cards(body)]
        cards += [*self.contact_cards(), *self.step_cards(solver)]
        job.with_suffix(".inp").write_text("\n".join(cards) + "\n", encoding="ascii")

    def temperatures(self, job: Path) -> list[Reals]:
        """At the end, for the nodes of each body."""
        last = job.with_suffix(".dat").read_text(encoding="ascii").rpartition("and time")[2].split()
        if not last or abs(float(last[0]) / self.case["time"]["end"] - 1) > 1e-6:
            raise SystemExit("CalculiX stopped before the end")
        T = np.array(last[2::2], float)
        return [T[body.numbers(body.nodes) - 1] for body in self.bodies]
