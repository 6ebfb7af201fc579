"""Contacts laid out for drawing: curves unrolled, and surfaces faced."""
from __future__ import annotations

from collections import defaultdict

import numpy as np

from .raster import View
from .simplices import Simplices, normals
from .vtk_file import Array


def chains(segments: Array) -> list[list[int]]:
    """Pairs of points joined into paths, each as a list of points. Open paths come first."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    for a, b in segments.tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    paths = []
    for start in sorted(neighbours, key=lambda point: (len(neighbours[point]) == 2, point)):
        while neighbours[start]:
            path = [start]
            while neighbours[path[-1]]:
                path.append(min(neighbours[path[-1]]))
                neighbours[path[-2]].remove(path[-1])
                neighbours[path[-1]].remove(path[-2])
            paths.append(path)
    return paths


def unroll(contact: Simplices) -> tuple[Array, Array, int]:
    """Distances along each piece of a curve, followed by NaN; the point at each distance; and the
    count of pieces. Each piece begins at its least x, then y, then z."""
    places, first, welded = np.unique(contact.points, axis=0, return_index=True,
                                      return_inverse=True)
    paths = chains(welded.ravel()[contact.cells])
    distances, points = [], []
    for path in paths:
        steps = np.linalg.norm(np.diff(places[path], axis=0), axis=1)
        distances.append(np.r_[0, np.cumsum(steps), np.nan])
        points.append(first[path + path[-1:]])
    return np.concatenate(distances), np.concatenate(points), len(paths)


def view_of(surface: Simplices) -> View:
    """Square on to a flat surface, and otherwise from the corner that shows most of it."""
    facing = normals(surface.points[surface.cells])
    if np.ptp(surface.points @ facing[0]) <= 1e-6 * surface.size:
        return View.of_plane(facing[0])
    views = [View.from_corner(np.array([x, y, 1])) for y in (-1, 1) for x in (1, -1)]
    return max(views, key=lambda view: round(float(np.abs(facing @ view.axes[2]).mean()), 2))
