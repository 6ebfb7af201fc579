"""Triangles to pixels, without a display.

matplotlib blends the colours at a triangle's corners, not the values, and cannot hide the back of
a solid; VTK's renderer needs a screen. So this finds the nearest triangle at each pixel itself.
"""
from __future__ import annotations

from dataclasses import dataclass
from typing import Iterator

import numpy as np

from .simplices import Simplices, normals, unit
from .vtk_file import Array

LONGEST = 6      # a picture more slender than this is stretched
BATCH = 1 << 16  # rows or pixels at a time, which then stay in the cache


@dataclass
class View:
    """A parallel projection."""
    axes: Array  # rows: to the right, upward, and toward the viewer
    flat: bool   # what it shows lies in one plane

    @staticmethod
    def of_plane(normal: Array, axes: Array = np.eye(3)) -> View:
        """Upright in the two of these axes that lie most nearly in the plane."""
        first, second = np.delete(axes, np.abs(axes @ normal).argmax(), axis=0)
        right = unit(first - (first @ normal) * normal)
        up = unit(second - (second @ normal) * normal - (second @ right) * right)
        return View(np.array([right, up, np.cross(right, up)]), True)

    @staticmethod
    def from_corner(signs: Array) -> View:
        """From the octant that has these signs, with z upward."""
        toward = unit(signs * np.array([0.55, 0.8, 0.55]))
        right = unit(np.cross([0, 0, 1], toward))
        return View(np.array([right, np.cross(toward, right), toward]), False)


def facing_highest(skin: Simplices) -> View:
    """From the side on which a solid's surface has its highest values."""
    values = np.nan_to_num(skin.values)
    hot = skin.points[values >= values.max() - 0.05 * np.ptp(values)].mean(axis=0)
    place = (hot - skin.points.min(axis=0)) / np.ptp(skin.points, axis=0) - 0.5
    return View.from_corner(np.where(np.abs(place) > 0.15, np.sign(place), [1, -1, 1]))


@dataclass
class Raster:
    """Rows of pixels, from the bottom up."""
    view: View
    extent: Array  # left, right, bottom, top; m
    values: Array  # NaN where there is nothing
    light: Array   # 1 shows a value's colour as it is, 0 is black
    stretched: bool


def ranges(first: Array, counts: Array) -> Iterator[tuple[Array, Array]]:
    """Batches of (i, k) for all first[i] <= k < first[i] + counts[i]."""
    chosen = np.flatnonzero(counts > 0)
    batch = np.cumsum(counts[chosen]) // BATCH
    for items in np.split(chosen, np.flatnonzero(np.diff(batch)) + 1):
        n = counts[items]
        yield items.repeat(n), np.arange(n.sum()) + (first[items] - np.cumsum(n) + n).repeat(n)


def spans(x: Array, y: Array) -> Iterator[tuple[Array, Array, Array, Array, Array]]:
    """Cuts triangles, given as [corner, triangle], into rows of pixels. Gives batches of: the
    triangle, the row, the first column, the count of columns, and the corners' weights as
    [at the first column | for each further one, corner, span]."""
    slack = 1e-9  # so that no pixel slips between two triangles
    area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])
    low = np.ceil(y.min(axis=0) - slack).astype(int)
    heights = np.floor(y.max(axis=0) + slack).astype(int) + 1 - low
    heights[np.abs(area) < 1e-12] = 0  # seen edge on
    after, before = [1, 2, 0], [2, 0, 1]
    for triangle, row in ranges(low, heights):
        u, v = x[:, triangle], y[:, triangle] - row
        left, right = np.ceil(u.min(axis=0) - slack), np.floor(u.max(axis=0) + slack)
        u = u - left
        start = (u[after] * v[before] - u[before] * v[after]) / area[triangle]
        slope = (v[after] - v[before]) / area[triangle]
        with np.errstate(all="ignore"):
            zero = -(start + slack) / slope
        skipped = np.ceil(np.minimum(np.where(slope > 0, zero, 0).max(axis=0), 1e6)).clip(0)
        last = np.floor(np.minimum(np.where(slope < 0, zero, 1e6).min(axis=0), right - left))
        yield (triangle, row, (left + skipped).astype(int),
               (last + 1 - skipped).clip(0).astype(int), np.array([start + skipped * slope, slope]))


def scan(screen: Array, depth: Array | None, mesh: Simplices, shape: Array) -> tuple[Array, Array]:
    """The nearest triangle at each pixel, or -1, and its value there. A plane needs no depth."""
    nearest = np.full(shape.prod(), -np.inf)
    owner, values = np.full(shape.prod(), -1, np.int32), np.full(shape.prod(), np.nan)
    corners = mesh.cells.T
    for triangle, row, column, count, weights in spans(screen[corners, 0], screen[corners, 1]):
        value = (weights * mesh.values[corners[:, triangle]]).sum(axis=1)
        height = None if depth is None else (weights * depth[corners[:, triangle]]).sum(axis=1)
        for span, k in ranges(np.zeros_like(count), count):
            at = (row * shape[0] + column)[span] + k
            if height is not None:
                z = height[0, span] + k * height[1, span]
                nearer = np.flatnonzero(z > nearest[at])
                while len(nearer):  # of several writes to one pixel, any may have lasted
                    nearest[at[nearer]] = z[nearer]
                    nearer = nearer[z[nearer] > nearest[at[nearer]]]
                seen = z == nearest[at]
                span, k, at = span[seen], k[seen], at[seen]
            owner[at] = triangle[span]
            values[at] = value[0, span] + k * value[1, span]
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
        edge[1:] |= np.abs(np.einsum("ijk,ijk->ij", normal[1:], normal[:-1])) < 0.8
        edge[:, 1:] |= np.abs(np.einsum("ijk,ijk->ij", normal[:, 1:], normal[:, :-1])) < 0.8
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
    owner, values = scan((projected[:, :2] - corner) / pitch - 0.5,
                         None if view.flat else projected[:, 2], mesh, shape)
    extent = np.column_stack([corner, corner + shape * pitch]).ravel()
    return Raster(view, extent, values, light_of(mesh, view, owner), stretched)
