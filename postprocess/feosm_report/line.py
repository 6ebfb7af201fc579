"""The line of the temperature profile: where it goes, and the temperature along it."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Iterable

import numpy as np

from .simplices import Body, Cells, Simplices, normals, unit
from .vtk_file import Array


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


def own_axes(body: Body) -> Array:
    """Rows: x, y and z; or, for a solid that is more nearly a box in others, those."""
    if not isinstance(body, Cells):
        return np.eye(3)
    corners = body.skin.points[body.skin.cells]
    sides = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    areas, facing = np.linalg.norm(sides, axis=1), unit(sides)

    def share(axes: Array) -> float:
        return float(areas[np.abs(facing @ axes.T).max(axis=1) > 1 - 1e-8].sum() / areas.sum())

    def commonest(among: Array) -> Array:
        tried = among[np.linspace(0, len(among) - 1, 40).astype(int)]
        return np.asarray(max(tried, key=lambda normal: share(normal[None])))

    if share(np.eye(3)) > 0.75:
        return np.eye(3)
    first = commonest(facing)
    across = facing[np.abs(facing @ first) < 1e-6]
    if not len(across):
        return np.eye(3)
    second = commonest(across)
    axes = np.array([first, second, np.cross(first, second)])
    if share(axes) < max(0.5, share(np.eye(3)) + 0.25):
        return np.eye(3)
    return np.asarray(axes * np.sign(axes[range(3), np.abs(axes).argmax(axis=1)])[:, None])


def straighten(direction: Array, axes: Array, into_plane: bool) -> Array:
    """Pointing forward, and turned onto an axis or a plane of two that is within ten degrees; or,
    if `into_plane`, at least into the nearest such plane."""
    parts = axes @ direction
    parts *= np.sign(parts[np.abs(parts).argmax()])
    parts[np.abs(parts) < np.sin(np.radians(10))] = 0
    if into_plane:
        parts[np.abs(parts).argmin()] = 0
    return unit(parts @ axes)


def plane_normal(body: Simplices) -> Array:
    """Of a 2D mesh."""
    return np.asarray(normals(body.points[body.cells[:1]])[0])


def distances(points: Array, point: Array) -> Array:
    return np.asarray(np.linalg.norm(points - point, axis=1))


def across_contact(body: Body, jump: Simplices) -> tuple[Array, Array]:
    """A point in the middle of where the jump is largest, and the contact's normal there."""
    sizes = np.nan_to_num(np.abs(jump.values[jump.cells].mean(axis=1)))
    corners = jump.points[jump.cells[sizes >= 0.95 * sizes.max()]]
    flat = None if isinstance(body, Cells) else plane_normal(body)
    directions = (normals(corners) if flat is None
                  else unit(np.cross(corners[:, 1] - corners[:, 0], flat)))
    centres = corners.mean(axis=1)
    off_centre = distances(centres, centres.mean(axis=0)) / body.size
    # Of equals, such as the parts of a ring, take one that faces an axis, and lies to the right.
    best = np.argmin(off_centre - 0.1 * np.abs(directions).max(axis=1)
                     - 0.01 * centres[:, 0] / body.size)
    # Where a plane of symmetry passes through that element, move onto it.
    middle = (body.points.min(axis=0) + body.points.max(axis=0)) / 2
    centre, direction = centres[best], directions[best]
    near = np.abs(middle - centre) <= np.ptp(corners[best], axis=0)
    across = True if flat is None else np.abs(flat) < 1e-9
    return np.where(near & across & (np.abs(direction) < 0.1), middle, centre), direction


def cell_at(body: Body, point: int) -> Array:
    """The places of the nodes of a cell that has this point."""
    blocks = [block.nodes for block in body.blocks] if isinstance(body, Cells) else [body.cells]
    cells = next((cells for cells in blocks if point in cells), blocks[0])
    return np.asarray(body.points[cells[(cells == point).any(axis=1).argmax()]])


def from_hot_to_cold(body: Body) -> tuple[Array, Array]:
    """A point just inside the hottest part, and the direction to the nearest of the coldest."""
    values = np.nan_to_num(body.values)
    margin = 0.01 * np.ptp(values)
    hot = np.flatnonzero(values >= values.max() - margin)
    start = hot[distances(body.points[hot], body.points[hot].mean(axis=0)).argmin()]
    cold = body.points[values <= values.min() + margin]
    reach = distances(cold, body.points[start])
    end = cold[reach.argmin() if margin > 0 else reach.argmax()]
    cell = cell_at(body, start)
    origin = 0.999 * body.points[start] + 0.001 * cell.mean(axis=0)
    faces_cold = (end == body.points[start]).all()  # across a contact
    return origin, unit(cell[1] - cell[0] if faces_cold else end - body.points[start])


def choose_line(body: Body, jump: Simplices | None) -> Line:
    """In a solid it lies in a plane of two of the solid's own axes, for its section's sake."""
    has_jump = jump is not None and np.nan_to_num(jump.values).any()
    origin, direction = across_contact(body, jump) if jump and has_jump else from_hot_to_cold(body)
    straight = straighten(direction, own_axes(body), isinstance(body, Cells))
    leaves_plane = isinstance(body, Simplices) and abs(straight @ plane_normal(body)) > 1e-6
    return Line(origin, direction if leaves_plane else straight)


def widest(body: Body, origin: Array, candidates: Iterable[Array]) -> Array:
    """Of these normals, that of the section through a point that reaches furthest."""
    return max(candidates, key=lambda normal: round(body.cut(origin, normal).size / body.size, 6))


def section_normal(body: Body, line: Line) -> Array:
    """Of the plane that holds the line. In a solid, the widest of those that most nearly face one
    of its own axes."""
    if isinstance(body, Simplices):
        return plane_normal(body)
    axes = own_axes(body)
    slant = np.abs(axes @ line.direction)
    return widest(body, line.origin, (unit(axis - (axis @ line.direction) * line.direction)
                                      for axis in axes[slant <= slant.min() + 0.01]))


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
