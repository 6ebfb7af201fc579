"""Structured meshes of any element type, written as MSH 2.2."""
import itertools
import math
import struct

# Gmsh's number of each shape, and its sides.
SHAPES = {
    "point": (15, []),
    "line": (1, []),
    "triangle": (2, [(0, 1), (1, 2), (2, 0)]),
    "quadrangle": (3, [(0, 1), (1, 2), (2, 3), (3, 0)]),
    "tetrahedron": (4, [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)]),
    "hexahedron": (5, [(0, 3, 2, 1), (4, 5, 6, 7), (0, 1, 5, 4), (1, 2, 6, 5), (2, 3, 7, 6),
                       (3, 0, 4, 7)]),
    "prism": (6, [(0, 1, 2), (3, 4, 5), (0, 1, 4, 3), (1, 2, 5, 4), (2, 0, 3, 5)]),
    "pyramid": (7, [(0, 1, 2, 3), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4)]),
}
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
CUBE = [(*corner, z) for z in (0, 1) for corner in SQUARE]
OUTER = [("left", "right"), ("bottom", "top"), ("front", "back")]


def fill(shape, index):
    """The cells of one grid square or cube, as shapes with corners in it."""
    if shape == "mixed" and len(index) == 2:
        shape = ("triangle", "quadrangle")[sum(index) % 2]
    if shape == "mixed":
        cells = fill(("hexahedron", "prism", "pyramid")[(index[0] + index[1]) % 3], index)
        if cells[0][0] == "pyramid" and index[2] == 0:
            a, b, c, d, apex = cells.pop(0)[1]
            cells += [("tetrahedron", [a, b, c, apex]), ("tetrahedron", [a, c, d, apex])]
        return cells
    corners = {
        "triangle": [[SQUARE[i] for i in half] for half in ((0, 1, 2), (0, 2, 3))],
        "quadrangle": [SQUARE],
        "hexahedron": [CUBE],
        "prism": [[CUBE[i + z] for z in (0, 4) for i in half] for half in ((0, 1, 2), (0, 2, 3))],
        "pyramid": [[CUBE[i] for i in side[::-1]] + [(0.5, 0.5, 0.5)]
                    for side in SHAPES["hexahedron"][1]],
        "tetrahedron": [[tuple(int(axis in order[:n]) for axis in range(3)) for n in range(4)]
                        for order in itertools.permutations(range(3))],
    }
    return [(shape, cell) for cell in corners[shape]]


def wavy(*x):
    """Distorts the inside of the unit square or cube, but not the plane x = 1/2."""
    bump = 0.05 * math.sin(2 * math.pi * x[0]) * math.prod(math.sin(math.pi * c) for c in x[1:])
    return [c + bump for c in x]


class Mesh:
    def __init__(self):
        self.nodes, self.elements, self.groups = [], [], {}

    def add(self, shape, dimension, name, nodes):
        tag = self.groups.setdefault((dimension, name), len(self.groups) + 1)
        self.elements.append(f"{SHAPES[shape][0]} 2 {tag} {tag} " + " ".join(map(str, nodes)))

    def box(self, counts, shape, region=lambda *x: "body", place=lambda *x: x, inner=None,
            prefix=""):
        """Adds the unit square or cube, moved by `place`. `region` names a grid cell by its centre,
        or leaves it out with None; `inner` may name an inner face by its centre."""
        numbers, sides = {}, {}

        def unit(point):
            return [c / n for c, n in zip(point, counts)]

        def number(point):
            if point not in numbers:
                self.nodes.append([*place(*unit(point)), 0][:3])
                numbers[point] = len(self.nodes)
            return numbers[point]

        for index in itertools.product(*map(range, counts)):
            name = region(*unit([i + 0.5 for i in index]))
            for kind, corners in fill(shape, index) if name else []:
                points = [tuple(i + c for i, c in zip(index, corner)) for corner in corners]
                self.add(kind, len(counts), name, [number(point) for point in points])
                for side in SHAPES[kind][1]:
                    sides[frozenset(points[k] for k in side)] = [points[k] for k in side]
        for points in sides.values():
            centre = unit([sum(c) / len(points) for c in zip(*points)])
            outer = [prefix + OUTER[axis][int(c)] for axis, c in enumerate(centre) if c in (0, 1)]
            name = outer[0] if outer else inner and inner(*centre)
            if name:
                self.add(("line", "triangle", "quadrangle")[len(points) - 2], len(counts) - 1, name,
                         [number(point) for point in points])
        return self

    def mark(self, name, *places):
        """Adds a physical point, or a curve through several places, on nodes of its own."""
        first = len(self.nodes) + 1
        self.nodes += [[*x, 0][:3] for x in places]
        if len(places) == 1:
            self.add("point", 0, name, [first])
        for node in range(first, len(self.nodes)):
            self.add("line", 1, name, [node, node + 1])
        return self

    def names(self, dimension):
        return [name for d, name in self.groups if d == dimension]

    def text(self):
        def section(name, lines):
            return f"${name}\n{len(lines)}\n" + "".join(f"{line}\n" for line in lines) + \
                f"$End{name}\n"

        return ("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
                + section("PhysicalNames",
                          [f'{d} {tag} "{name}"' for (d, name), tag in self.groups.items()])
                + section("Nodes", [f"{i + 1} " + " ".join(repr(float(c)) for c in x)
                                    for i, x in enumerate(self.nodes)])
                + section("Elements", [f"{i + 1} {line}" for i, line in enumerate(self.elements)]))

    def binary(self):
        """The same as a binary MSH 4.1, in which each group is an entity."""
        def section(name, body):
            return f"${name}\n".encode() + body + f"\n$End{name}\n".encode()

        dimensions = {tag: d for (d, _), tag in self.groups.items()}
        blocks = {}
        for i, line in enumerate(self.elements):
            kind, _, tag, _, *nodes = map(int, line.split())
            blocks.setdefault((dimensions[tag], tag, kind), []).append(
                struct.pack(f"<{1 + len(nodes)}Q", i + 1, *nodes))
        entities = [[struct.pack("<i3dQi" if d == 0 else "<i6dQi8x", tag, *[0] * (6 if d else 3), 1,
                                 tag) for tag in dimensions if dimensions[tag] == d]
                    for d in range(4)]
        top, n, m = max(blocks), len(self.nodes), len(self.elements)
        return (section("MeshFormat", b"4.1 1 8\n" + struct.pack("<i", 1))
                + section("PhysicalNames", "\n".join([str(len(self.groups))] + [
                    f'{d} {tag} "{name}"' for (d, name), tag in self.groups.items()]).encode())
                + section("Entities", struct.pack("<4Q", *map(len, entities))
                          + b"".join(sum(entities, [])))
                + section("Nodes", struct.pack(f"<4Q3iQ{n}Q{3 * n}d", 1, n, 1, n, *top[:2], 0, n,
                                               *range(1, n + 1), *itertools.chain(*self.nodes)))
                + section("Elements", struct.pack("<4Q", len(blocks), m, 1, m) + b"".join(
                    struct.pack("<3iQ", *key, len(records)) + b"".join(records)
                    for key, records in sorted(blocks.items()))))


def halves(x, *_):
    return "a" if x < 0.5 else "b"


def held(dimension, formula):
    """The [boundaries] that hold every side of a box at a temperature."""
    return "[boundaries]\n" + "".join(f'{name}.temperature = "{formula}"\n'
                                      for pair in OUTER[:dimension] for name in pair)
