"""The benchmark's meshes. Gmsh takes minutes for them, so they are kept."""
from __future__ import annotations

import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from ..program import ROOT


@dataclass(frozen=True)
class Mesh:
    name: str
    dimension: int
    h: float

    def binary(self, folder: Path) -> Path:
        """MSH 4.1, binary."""
        geometry = ROOT / "geo" / ("rectifier.geo" if self.dimension == 2 else "tube.geo")
        return make(folder / f"{self.dimension}d-{self.h}.msh", str(geometry), f"-{self.dimension}",
                    "-setnumber", "h", str(self.h), "-bin", "-format", "msh41")

    def text(self, folder: Path) -> Path:
        """The same mesh as MSH 2.2, ASCII, which is all that FreeFEM and GetDP read."""
        return make(folder / f"{self.dimension}d-{self.h}-text.msh", str(self.binary(folder)), "-0",
                    "-format", "msh22")


SMALL_2D, MEDIUM_2D, LARGE_2D = (Mesh("2D, 101k nodes", 2, 0.000854),
                                 Mesh("2D, 252k nodes", 2, 0.00054),
                                 Mesh("2D, 1.0M nodes", 2, 0.00027))
SMALL_3D, LARGE_3D = Mesh("3D, 24k nodes", 3, 0.0039), Mesh("3D, 248k nodes", 3, 0.0017)


def make(path: Path, *arguments: str) -> Path:
    if not path.exists():
        print(f"Meshing {path}", file=sys.stderr, flush=True)
        partial = path.with_name(f"partial-{path.name}")
        subprocess.run(["gmsh", *arguments, "-o", partial], stdout=subprocess.DEVNULL, check=True)
        partial.rename(path)
    return path
