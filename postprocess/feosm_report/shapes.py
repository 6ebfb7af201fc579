"""VTK's cells: their sides, and how each is split into simplices that follow its basis."""
from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .vtk_file import Array


@dataclass(frozen=True)
class Shape:
    factors: tuple[int, ...]  # the dimensions of the simplices whose product it is
    corners: str              # the reference coordinates of each
    middles: str = ""         # for each further node, the corners whose middle it is
    sides: str = ""           # the corners around each side of a solid

    @property
    def dimension(self) -> int:
        return len(self.corners.split()[0])

    @property
    def n_corners(self) -> int:
        return len(self.corners.split())

    @property
    def n_nodes(self) -> int:
        return self.n_corners + len(self.middles.split())

    @property
    def is_simplex(self) -> bool:
        return self.n_nodes == self.dimension + 1

    def quadratic(self, middles: str) -> Shape:
        return Shape(self.factors, self.corners, middles, self.sides)


def digits(words: str) -> list[list[int]]:
    return [[int(digit) for digit in word] for word in words.split()]


LINE = Shape((1,), "0 1")
TRIANGLE = Shape((2,), "00 10 01")
QUADRANGLE = Shape((1, 1), "00 10 11 01")
TETRAHEDRON = Shape((3,), "000 100 010 001", sides="021 013 032 123")
HEXAHEDRON = Shape((1, 1, 1), "000 100 110 010 001 101 111 011",
                   sides="0321 0154 0473 1265 2376 4567")
PRISM = Shape((2, 1), "000 100 010 001 101 011", sides="021 345 0143 0352 1254")
PYRAMID = Shape((), "000 100 110 010 001", sides="0321 014 124 234 304")
TRIANGLE6 = TRIANGLE.quadratic("01 12 20")
QUADRANGLE9 = QUADRANGLE.quadratic("01 12 23 30 0123")

# By VTK's type and the count of nodes, and numbered as in files of version 1.0.
SHAPES = {(kind, shape.n_nodes): shape for kind, shape in [
    (3, LINE), (5, TRIANGLE), (9, QUADRANGLE), (10, TETRAHEDRON), (12, HEXAHEDRON), (13, PRISM),
    (14, PYRAMID), (21, LINE.quadratic("01")), (22, TRIANGLE6), (28, QUADRANGLE9),
    (24, TETRAHEDRON.quadratic("01 12 20 03 13 23")),
    (72, HEXAHEDRON.quadratic("01 12 23 30 45 56 67 74 04 15 37 26 "
                              "0473 1265 0154 2376 0321 4567 01234567")),
    (73, PRISM.quadratic("01 12 20 34 45 53 03 14 25 0143 1254 0352"))]}


def sides_of(shape: Shape) -> list[tuple[Shape, list[int]]]:
    """The shape of each side of a solid, and the solid's nodes on it."""
    middle = {frozenset(parents): shape.n_corners + i
              for i, parents in enumerate(digits(shape.middles))}
    sides = []
    for corners in digits(shape.sides):
        side = ((TRIANGLE6, QUADRANGLE9) if middle else (TRIANGLE, QUADRANGLE))[len(corners) - 3]
        sides.append((side, corners + [middle[frozenset(corners[k] for k in parents)]
                                       for parents in digits(side.middles)]))
    return sides


def axes_by_factor(shape: Shape) -> list[Array]:
    return np.split(np.arange(shape.dimension), np.cumsum(shape.factors)[:-1])


def basis(shape: Shape, places: Array) -> Array:
    """[place, node] the Lagrange basis at reference coordinates."""
    corners = np.array(digits(shape.corners), dtype=float)
    nodes = np.array([*corners, *(corners[k].mean(axis=0) for k in digits(shape.middles))])
    degree = 2 if shape.middles else 1
    powers = np.array([p for p in itertools.product(range(3), repeat=shape.dimension)
                       if all(sum(p[k] for k in axes) <= degree for axes in axes_by_factor(shape))])
    at_places, at_nodes = ((x[:, None] ** powers).prod(axis=2) for x in (places, nodes))
    return np.asarray((at_places @ np.linalg.inv(at_nodes)).round(13))  # exact at the nodes


def lattice(shape: Shape, n: int) -> tuple[Array, Array]:
    """Kuhn's simplices in a cube of n cells a side. Those whose coordinates fall within each factor
    fill the shape, once each coordinate is replaced by its excess over the next."""
    d = shape.dimension
    paths = np.array([np.cumsum([[0] * d, *np.eye(d, dtype=int)[list(order)]], axis=0)
                      for order in itertools.permutations(range(d))])
    cubes = np.array(list(itertools.product(range(n), repeat=d)))
    corners = (cubes[:, None, None] + paths).reshape(-1, d + 1, d)
    for axes in axes_by_factor(shape):
        corners[..., axes[:-1]] -= corners[..., axes[1:]]
    inside = corners[(corners >= 0).all(axis=(1, 2))]
    places, simplices = np.unique(inside.reshape(-1, d), axis=0, return_inverse=True)
    return basis(shape, places / n), simplices.reshape(-1, d + 1)


def star(shape: Shape) -> tuple[Array, Array]:
    """Tetrahedra about the centres of a solid and of its quadrangles. Neighbours then agree on
    their common side, even if it is warped."""
    nodes = np.eye(shape.n_nodes)
    weights, centre = [*nodes, nodes.mean(axis=0)], shape.n_nodes
    simplices = []
    for side in digits(shape.sides):
        if len(side) == 3:
            simplices.append([*side, centre])
        else:
            simplices += [[side[k - 1], side[k], len(weights), centre] for k in range(4)]
            weights.append(nodes[side].mean(axis=0))
    return np.array(weights), np.array(simplices)


@lru_cache(maxsize=None)
def split(shape: Shape, n: int) -> tuple[Array, Array]:
    """[point, node] the weights that make new points from a cell's nodes, and the simplices between
    those points. A quadratic cell's edges are cut into n."""
    if shape.middles:
        return lattice(shape, n)
    return star(shape) if shape.dimension == 3 and not shape.is_simplex else lattice(shape, 1)
