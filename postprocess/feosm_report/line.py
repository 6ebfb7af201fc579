"""The line of the temperature profile: where it goes, and the temperature along it."""
from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .simplices import Array, Simplices, normals, unit

AXES = np.eye(3)


@dataclass
class Line:
    origin: Array
    direction: Array
    length: float | None = None  # from the origin; None: as far as the body reaches either way

    @property
    def axis(self) -> int | None:
        """The coordinate that grows along the line, if the other two are constant."""
        return int(self.direction.argmax()) if self.direction.max() > 1 - 1e-12 else None


@dataclass
class Profile:
    ends: Array          # [2, 3] m
    positions: Array     # from the first end, m; NaN where the line leaves the body
    temperatures: Array


def line_between(coordinates: list[float]) -> Line:
    start, end = (np.pad(point, (0, 3 - len(point))) for point in np.reshape(coordinates, (2, -1)))
    return Line(start, unit(end - start), float(np.linalg.norm(end - start)))


def straighten(direction: Array) -> Array:
    """Turned onto an axis or a coordinate plane that is within ten degrees, pointing forward."""
    forward = direction * np.sign(direction[np.abs(direction).argmax()])
    return unit(np.where(np.abs(forward) < np.sin(np.radians(10)), 0, forward))


def plane_normal(body: Simplices) -> Array:
    """Of a 2D mesh."""
    return np.asarray(normals(body.points[body.cells[:1]])[0])


def distances(points: Array, point: Array) -> Array:
    return np.asarray(np.linalg.norm(points - point, axis=1))


def across_contact(body: Simplices, jump: Simplices) -> tuple[Array, Array]:
    """A point in the middle of where the jump is largest, and the contact's normal there."""
    sizes = np.nan_to_num(np.abs(jump.values[jump.cells].mean(axis=1)))
    corners = jump.points[jump.cells[sizes >= 0.95 * sizes.max()]]
    directions = (normals(corners) if corners.shape[1] == 3
                  else unit(np.cross(corners[:, 1] - corners[:, 0], plane_normal(body))))
    centres = corners.mean(axis=1)
    off_centre = distances(centres, centres.mean(axis=0)) / body.size
    # Of equals, such as the parts of a ring, take one that faces an axis, and lies to the right.
    best = np.argmin(off_centre - 0.1 * np.abs(directions).max(axis=1)
                     - 0.01 * centres[:, 0] / body.size)
    # Where a plane of symmetry passes through that element, move onto it.
    middle = (body.points.min(axis=0) + body.points.max(axis=0)) / 2
    centre, direction = centres[best], directions[best]
    near = np.abs(middle - centre) <= np.ptp(corners[best], axis=0)
    across = np.abs(plane_normal(body)) < 1e-9 if corners.shape[1] == 2 else True
    return np.where(near & across & (np.abs(direction) < 0.1), middle, centre), direction


def from_hot_to_cold(body: Simplices) -> tuple[Array, Array]:
    """A point just inside the hottest part, and the direction to the nearest of the coldest."""
    values = np.nan_to_num(body.values)
    margin = 0.01 * np.ptp(values)
    hot = np.flatnonzero(values >= values.max() - margin)
    start = hot[distances(body.points[hot], body.points[hot].mean(axis=0)).argmin()]
    cold = body.points[values <= values.min() + margin]
    reach = distances(cold, body.points[start])
    end = cold[reach.argmin() if margin > 0 else reach.argmax()]
    cell = body.cells[(body.cells == start).any(axis=1).argmax()]
    origin = 0.999 * body.points[start] + 0.001 * body.points[cell].mean(axis=0)
    return origin, unit(end - body.points[start])


def choose_line(body: Simplices, jump: Simplices | None) -> Line:
    has_jump = jump is not None and np.nan_to_num(jump.values).any()
    origin, direction = across_contact(body, jump) if jump and has_jump else from_hot_to_cold(body)
    if not direction.any():  # the hottest and the coldest point face each other on a contact
        direction = unit(np.diff(body.points[body.cells[0, :2]], axis=0)[0])
    straight = straighten(direction)
    leaves_plane = body.cells.shape[1] == 3 and abs(straight @ plane_normal(body)) > 1e-6
    return Line(origin, direction if leaves_plane else straight)


def section_normal(body: Simplices, line: Line) -> Array:
    """Of the plane that holds the line. In 3D, the one that reaches furthest of those that most
    nearly face an axis."""
    if body.cells.shape[1] == 3:
        return plane_normal(body)

    def reach(normal: Array) -> float:
        section = body.cut(line.origin, normal)
        return section.size if len(section.cells) else 0

    slant = np.abs(line.direction)
    return max((unit(axis - (axis @ line.direction) * line.direction)
                for axis in AXES[slant <= slant.min() + 0.01]), key=reach)


def trace(section: Simplices, normal: Array, line: Line) -> Profile | None:
    """The exact temperature along a line through a plane section; None if it misses."""
    if not len(section.cells) or abs(normal @ line.direction) > 1e-4 or \
            abs(normal @ (line.origin - section.points[0])) > 1e-4 * section.size:
        return None
    pieces = section.cut(line.origin, unit(np.cross(normal, line.direction)))
    s = ((pieces.points - line.origin) @ line.direction)[pieces.cells]
    order = np.argsort(s, axis=1)
    s = np.take_along_axis(s, order, axis=1)
    values = np.take_along_axis(pieces.values[pieces.cells], order, axis=1)

    inside = s if line.length is None else np.clip(s, 0, line.length)
    kept = np.flatnonzero(inside[:, 1] - inside[:, 0] > 1e-12 * section.size)
    if not len(kept):
        return None
    kept = kept[np.argsort(s[kept, 0])]
    s, inside, values = s[kept], inside[kept], values[kept]
    values = values[:, :1] + (inside - s[:, :1]) * np.diff(values) / np.diff(s)

    if line.length is None:  # stop at a wide hole, such as the bore of a tube
        stretch = np.cumsum(np.r_[0, s[1:, 0] - s[:-1, 1] > 0.1 * np.ptp(s)])
        near = stretch == stretch[np.abs(s).min(axis=1).argmin()]
        inside, values = inside[near], values[near]
    span = np.array([inside.min(), inside.max()] if line.length is None else [0, line.length])
    breaks = 2 + 2 * np.flatnonzero(inside[1:, 0] - inside[:-1, 1] > 1e-3 * np.ptp(span))
    return Profile(line.origin + span[:, None] * line.direction,
                   np.insert(inside.ravel() - span[0], breaks, np.nan),
                   np.insert(values.ravel(), breaks, np.nan))
