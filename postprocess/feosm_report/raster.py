"""Triangles to pixels, without a display.

matplotlib blends the colours at a triangle's corners, not the values, and cannot hide the back of
a solid; VTK's renderer needs a screen. So this finds the nearest triangle at each pixel itself.
"""
from __future__ import annotations

from dataclasses import dataclass
from typing import Iterator

import numpy as np

from .simplices import Array, Simplices, normals, unit

LONGEST = 6      # a picture more slender than this is stretched
BATCH = 1 << 19  # pixels tested at a time


@dataclass
class View:
    """A parallel projection."""
    axes: Array  # rows: to the right, upward, and toward the viewer
    flat: bool   # what it shows lies in one plane

    @staticmethod
    def of_plane(normal: Array) -> View:
        first, second = np.delete(np.eye(3), np.abs(normal).argmax(), axis=0)
        right = unit(first - (first @ normal) * normal)
        up = unit(second - (second @ normal) * normal - (second @ right) * right)
        return View(np.array([right, up, np.cross(right, up)]), True)

    @staticmethod
    def from_corner(signs: Array) -> View:
        """From the octant that has these signs, with z upward."""
        toward = unit(signs * np.array([0.55, 0.8, 0.55]))
        right = unit(np.cross([0, 0, 1], toward))
        return View(np.array([right, np.cross(toward, right), toward]), False)


@dataclass
class Raster:
    """Rows of pixels, from the bottom up."""
    view: View
    extent: Array  # left, right, bottom, top; m
    values: Array  # NaN where there is nothing
    light: Array   # 1 shows a value's colour as it is, 0 is black
    stretched: bool


def candidates(low: Array, high: Array) -> Iterator[tuple[Array, Array]]:
    """Batches of (triangle, pixel) for all pixels in each triangle's box, low <= pixel < high."""
    sides = np.maximum(high - low, 0)
    ends = np.cumsum(sides.prod(axis=1))
    starts = ends - sides.prod(axis=1)
    for first in range(0, int(ends[-1]), BATCH):
        serial = np.arange(first, min(first + BATCH, ends[-1]))
        triangle = np.searchsorted(ends, serial, side="right")
        row, column = np.divmod(serial - starts[triangle], sides[triangle, 0])
        yield triangle, low[triangle] + np.column_stack([column, row])


def cross(a: Array, b: Array) -> Array:
    return np.asarray(a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0])


def scan(screen: Array, depth: Array, mesh: Simplices, shape: Array) -> tuple[Array, Array]:
    """The nearest triangle at each pixel, or -1, and its value there."""
    nearest = np.full(shape.prod(), -np.inf)
    owner, values = np.full(shape.prod(), -1), np.full(shape.prod(), np.nan, dtype=float)
    a, b, c = (screen[mesh.cells[:, corner]] for corner in range(3))
    area = cross(b - a, c - a)
    low = np.ceil(np.minimum(np.minimum(a, b), c)).astype(int)
    high = np.floor(np.maximum(np.maximum(a, b), c)).astype(int) + 1
    high[np.abs(area) < 1e-12] = 0  # seen edge on
    for triangle, pixel in candidates(low, high):
        to_a, to_b, to_c = a[triangle] - pixel, b[triangle] - pixel, c[triangle] - pixel
        weights = np.array([cross(to_b, to_c), cross(to_c, to_a), cross(to_a, to_b)])
        weights /= area[triangle]
        hit = weights.min(axis=0) >= -1e-9
        triangle, weights, at = triangle[hit], weights[:, hit].T, pixel[hit] @ [1, shape[0]]
        z = (weights * depth[mesh.cells[triangle]]).sum(axis=1)
        np.maximum.at(nearest, at, z)
        seen = z == nearest[at]
        owner[at[seen]] = triangle[seen]
        values[at[seen]] = (weights[seen] * mesh.values[mesh.cells[triangle[seen]]]).sum(axis=1)
    return owner.reshape(shape[::-1]), values.reshape(shape[::-1])


def light_of(mesh: Simplices, view: View, owner: Array) -> Array:
    """Dark lines around regions and along sharp edges, and faint shading on a solid."""
    group = np.where(owner < 0, -1, mesh.groups[owner])
    light = np.ones(owner.shape, dtype=np.float32)
    edge = np.zeros(owner.shape, dtype=bool)
    edge[1:] |= group[1:] != group[:-1]
    edge[:, 1:] |= group[:, 1:] != group[:, :-1]
    if not view.flat:
        normal = (normals(mesh.points[mesh.cells]) @ view.axes.T).astype(np.float32)[owner]
        edge[1:] |= np.abs((normal[1:] * normal[:-1]).sum(axis=2)) < 0.8
        edge[:, 1:] |= np.abs((normal[:, 1:] * normal[:, :-1]).sum(axis=2)) < 0.8
        light -= 0.15 * (1 - np.abs(normal @ unit(np.array([0.3, 0.5, 0.8])))) * (owner >= 0)
    edge[:-1] |= edge[1:]
    edge[:, :-1] |= edge[:, 1:]
    light[edge] = 0.3
    return light


def rasterise(mesh: Simplices, view: View, pixels: int) -> Raster:
    """`pixels` is the side of a square that has as many pixels as the picture."""
    projected = mesh.points @ view.axes.T
    low, span = projected[:, :2].min(axis=0), np.ptp(projected[:, :2], axis=0)
    stretched = bool(view.flat and span.max() > LONGEST * span.min())
    span = np.maximum(span, 1e-9 * span.max())
    sides = np.maximum(span / span.max(), 1 / LONGEST if view.flat else 0.01)
    count = np.round(pixels * sides / max(np.sqrt(sides.prod()), 0.4)).astype(int)
    pitch, margin = span / count, 2
    corner, shape = low - margin * pitch, count + 2 * margin
    owner, values = scan((projected[:, :2] - corner) / pitch - 0.5, projected[:, 2], mesh, shape)
    extent = np.column_stack([corner, corner + shape * pitch]).ravel()
    return Raster(view, extent, values, light_of(mesh, view, owner), stretched)
