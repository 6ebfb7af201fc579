"""Fields on lines, triangles and tetrahedra. Nothing here merges points, so jumps stay sharp."""
from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Union

import numpy as np

from . import shapes
from .shapes import Shape
from .vtk_file import Array, VtkFile, damaged

# Quadratic cells are split until there are about this many pieces, by their dimension: a few pixels
# each, or as many as are cut in a tenth of a second.
PIECES = {1: 400, 2: 20_000, 3: 100_000}
MOST_CUTS = 12  # of an edge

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

    @cached_property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.points, axis=0))) if len(self.points) else 0.0

    def select(self, chosen: Array) -> Simplices:
        used, cells = np.unique(self.cells[chosen], return_inverse=True)
        return Simplices(self.points[used], self.values[used],
                         cells.reshape(-1, self.cells.shape[1]), self.groups[chosen])

    def cut(self, origin: Array, normal: Array) -> Simplices:
        """The section by a plane, one dimension lower. A plane along the outside counts too."""
        height = (self.points - origin) @ normal
        height[np.abs(height) < 1e-9 * self.size] = 0
        if height.max(initial=0) <= 0:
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


@dataclass
class Block:
    """Cells of one shape."""
    shape: Shape
    nodes: Array   # [n_cells, n_nodes] into points
    groups: Array  # [n_cells]
    values: Array | None  # [n_cells] of a field that is constant in each cell

    def select(self, chosen: Array) -> Block:
        return Block(self.shape, self.nodes[chosen], self.groups[chosen],
                     None if self.values is None else self.values[chosen])


@dataclass
class Cells:
    """A field on cells as a file has them. Only those that are shown are split into simplices."""
    points: Array
    values: Array  # by point; of a field on cells, the largest around each
    blocks: list[Block]

    @cached_property
    def size(self) -> float:
        return float(np.linalg.norm(np.ptp(self.points, axis=0)))

    @property
    def dimension(self) -> int:
        return self.blocks[0].shape.dimension

    def with_blocks(self, blocks: list[Block]) -> Cells:
        return Cells(self.points, self.values, blocks)

    def simplices(self) -> Simplices:
        first, d = self.blocks[0], self.dimension
        if len(self.blocks) == 1 and first.shape.is_simplex and first.values is None and \
                first.nodes.size >= len(self.points):
            return Simplices(self.points, self.values, first.nodes, first.groups)
        n_cells = sum(len(block.nodes) for block in self.blocks)
        n_cuts = int(np.clip((PIECES[d] / max(n_cells, 1)) ** (1 / d), 2, MOST_CUTS))
        parts, n_points = [], 0
        for block in self.blocks:
            weights, simplices = shapes.split(block.shape, n_cuts)
            values = ((self.values[block.nodes] @ weights.T).ravel() if block.values is None
                      else block.values.repeat(len(weights)))
            starts = n_points + len(weights) * np.arange(len(block.nodes))
            parts.append(((weights @ self.points[block.nodes]).reshape(-1, 3), values,
                          (starts[:, None, None] + simplices).reshape(-1, d + 1),
                          block.groups.repeat(len(simplices))))
            n_points += len(values)
        return Simplices(*map(np.concatenate, zip(*parts)))

    def cut(self, origin: Array, normal: Array) -> Simplices:
        """As Simplices.cut."""
        height = (self.points - origin) @ normal
        near = []
        for block in self.blocks:
            low, high = np.full(len(block.nodes), np.inf), np.full(len(block.nodes), -np.inf)
            for column in block.nodes.T:
                heights = height.take(column)
                np.minimum(low, heights, out=low)
                np.maximum(high, heights, out=high)
            bulge = 1e-8 * self.size + 0.25 * (high - low) * bool(block.shape.middles)
            near.append(block.select((low <= bulge) & (high >= -bulge)))
        return self.with_blocks(near).simplices().cut(origin, normal)

    @cached_property
    def skin(self) -> Simplices:
        """The sides of a solid that no two cells share."""
        sides = [(block, shape, nodes) for block in self.blocks
                 for shape, nodes in shapes.sides_of(block.shape)]
        # The sum of random numbers at its corners names a side, in whatever order they come.
        marks = np.random.default_rng(0).integers(0, 1 << 61, len(self.points))
        names = [sum(marks[block.nodes[:, k]] for k in nodes[:shape.n_corners])
                 for block, shape, nodes in sides]
        ordered = np.concatenate(names)
        ordered.sort()
        differs = np.r_[True, ordered[1:] != ordered[:-1], True]
        lone = ordered[differs[1:] & differs[:-1]]
        sieve = np.zeros(1 << 22, dtype=bool)  # spares most sides the search
        sieve[lone % len(sieve)] = True
        outer = []
        for (block, shape, nodes), name in zip(sides, names):
            likely = np.flatnonzero(sieve[name % len(sieve)])
            found = block.select(likely[np.isin(name[likely], lone)])
            outer.append(Block(shape, found.nodes[:, nodes], found.groups, found.values))
        return self.with_blocks(outer).simplices()


Body = Union[Simplices, Cells]  # plane, or solid


def read_piece(file: VtkFile, field: str, groups: str, first_point: int) -> Cells:
    points, types = file.array("Points", "points"), file.array("Cells", "types")
    nodes, ends = file.array("Cells", "connectivity"), file.array("Cells", "offsets")
    on_points = file.has("PointData", field)
    values = file.array("PointData" if on_points else "CellData", field)
    tags = file.array("CellData", groups)
    by_point = values if on_points else np.zeros(len(points))
    blocks = []
    try:
        counts = np.diff(ends, prepend=0)
        kinds = 256 * counts + types
        for kind in np.flatnonzero(np.bincount(kinds.clip(0, 1 << 16))):
            shape, chosen = shapes.SHAPES[kind % 256, kind // 256], kinds == kind
            own = nodes[chosen.repeat(counts)].reshape(-1, shape.n_nodes)
            if own.min() < 0 or own.max() >= len(points) or len(by_point) != len(points):
                raise ValueError
            if not on_points:
                order = np.argsort(values[chosen])
                by_point[own[order]] = np.maximum(by_point[own[order]], values[chosen][order, None])
            blocks.append(Block(shape, own + first_point, tags[chosen],
                                None if on_points else values[chosen]))
    except (IndexError, KeyError, ValueError) as error:
        raise damaged(file.path) from error
    return Cells(points, by_point, blocks)


def read_cells(path: Path, field: str, groups: str = "region") -> Cells:
    """One array of a .vtu or .pvtu file. Sheets are left out: they lie on the cells' sides."""
    pieces: list[Cells] = []
    for file in VtkFile(path).pieces():
        pieces.append(read_piece(file, field, groups, sum(len(piece.points) for piece in pieces)))
    cells = Cells(np.concatenate([piece.points for piece in pieces]),
                  np.concatenate([piece.values for piece in pieces]),
                  [block for piece in pieces for block in piece.blocks])
    if not cells.blocks:
        raise damaged(path)
    dimension = max(block.shape.dimension for block in cells.blocks)
    return cells.with_blocks([each for each in cells.blocks if each.shape.dimension == dimension])


def read_body(path: Path, field: str = "temperature") -> tuple[Body, Simplices | None]:
    """A plane body's triangles and None; or a solid's cells and its skin."""
    cells = read_cells(path, field)
    if cells.dimension == 3:
        return cells, cells.skin
    return cells.simplices(), None


def read_contacts(path: Path) -> tuple[Simplices, Simplices]:
    """The jump, and the Robin parameter."""
    jump, p = (read_cells(path, field, "contact").simplices() for field in ("jump", "p"))
    return jump, p
