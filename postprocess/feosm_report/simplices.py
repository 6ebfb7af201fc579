"""Fields on lines, triangles and tetrahedra. Nothing here merges points, so jumps stay sharp."""
from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules import vtkCommonCore, vtkFiltersGeneral, vtkFiltersGeometry, vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy

from .results import BadInput

Array = NDArray[Any]

# The simplices in which a plane meets a simplex, by its count of corners and of those below the
# plane. Their corners lie on the listed edges; corners below the plane are numbered first.
CUTS = {(3, 1): [[(0, 1), (0, 2)]],
        (3, 2): [[(0, 2), (1, 2)]],
        (4, 1): [[(0, 1), (0, 2), (0, 3)]],
        (4, 2): [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
        (4, 3): [[(0, 3), (1, 3), (2, 3)]]}


@dataclass
class Simplices:
    points: Array  # [n_points, 3] m
    values: Array  # [n_points]
    cells: Array   # [n_cells, n_corners] into points
    groups: Array  # [n_cells] the region, or the contact

    @property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.points, axis=0)))

    def select(self, chosen: Array) -> Simplices:
        used, cells = np.unique(self.cells[chosen], return_inverse=True)
        return Simplices(self.points[used], self.values[used],
                         cells.reshape(-1, self.cells.shape[1]), self.groups[chosen])

    def cut(self, origin: Array, normal: Array) -> Simplices:
        """The section by a plane, one dimension lower. A plane along the outside counts too."""
        height = (self.points - origin) @ normal
        height[np.abs(height) < 1e-9 * self.size] = 0
        if height.max() <= 0:
            height = -height
        n_corners = self.cells.shape[1]
        n_below = (height <= 0)[self.cells].sum(axis=1)
        edges, groups = [], []
        for count in range(1, n_corners):
            cells = self.cells[n_below == count]
            cells = np.take_along_axis(cells, np.argsort(height[cells], axis=1), axis=1)
            for simplex in CUTS[n_corners, count]:
                edges.append(cells[:, np.array(simplex)].reshape(-1, 2))
                groups.append(self.groups[n_below == count])
        a, b = np.concatenate(edges).T
        t = height[a] / (height[a] - height[b])
        return Simplices(self.points[a] + t[:, None] * (self.points[b] - self.points[a]),
                         self.values[a] + t * (self.values[b] - self.values[a]),
                         np.arange(len(a)).reshape(-1, n_corners - 1), np.concatenate(groups))


def unit(vectors: Array) -> Array:
    """Scaled to length 1 along the last axis; zero stays zero."""
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(vectors / np.where(length > 0, length, 1))


def normals(corners: Array) -> Array:
    """Unit normals of triangles, given as [n, 3, 3]."""
    return unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))


def apply(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def convert(data: Any, cells: Any, values: str, groups: str) -> Simplices:
    return Simplices(
        vtk_to_numpy(data.GetPoints().GetData()),
        vtk_to_numpy(data.GetPointData().GetArray(values)),
        vtk_to_numpy(cells.GetConnectivityArray()).reshape(data.GetNumberOfCells(), -1),
        vtk_to_numpy(data.GetCellData().GetArray(groups)))


def read_grid(path: Path, needed: str) -> Any:
    """A .vtu or .pvtu file, with every cell split into simplices."""
    vtkCommonCore.vtkObject.GlobalWarningDisplayOff()
    reader = (vtkIOXML.vtkXMLPUnstructuredGridReader() if path.suffix == ".pvtu"
              else vtkIOXML.vtkXMLUnstructuredGridReader())
    complaints: list[bool] = []
    reader.AddObserver("ErrorEvent", lambda *_: complaints.append(True))
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    if complaints or not grid.GetNumberOfCells() or not grid.GetPointData().HasArray(needed):
        raise BadInput(f"{path} is damaged or incomplete; solve the case again")
    if np.isin(vtk_to_numpy(grid.GetCellTypesArray()), (3, 5, 10)).all():
        return grid
    return apply(vtkFiltersGeneral.vtkDataSetTriangleFilter(), grid)


def read_body(path: Path) -> tuple[Simplices, Simplices | None]:
    """The temperature on the cells, and in 3D on the faces that no two cells share."""
    grid = read_grid(path, "temperature")
    body = convert(grid, grid.GetCells(), "temperature", "region")
    if body.cells.shape[1] == 3:
        return body, None
    skin = apply(vtkFiltersGeometry.vtkDataSetSurfaceFilter(), grid)
    return body, convert(skin, skin.GetPolys(), "temperature", "region")


def read_contacts(path: Path) -> tuple[Simplices, Simplices]:
    """The jump, and the Robin parameter."""
    grid = read_grid(path, "jump")
    jump = convert(grid, grid.GetCells(), "jump", "contact")
    return jump, replace(jump, values=vtk_to_numpy(grid.GetPointData().GetArray("p")))
