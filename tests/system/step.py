"""Writes STEP assemblies of extruded solids, with no help from OpenCASCADE.

    step.write([step.Part("base", step.box(0, 0, 0, 10, 10, 3)),
                step.Part("pin", step.rod(0, 0, 0, 1, 8), at=[(2, 2, 3), (8, 8, 3)])])

Run as a program, it prints geo/cooler.step.
"""
import math
from dataclasses import dataclass

UNITS = {"mm": 1, "m": 1000, "inch": 25.4}  # millimetres in each


@dataclass
class Prism:
    """Its outline and each hole is a list of corners, anticlockwise, or a circle (x, y, r)."""
    outline: object
    bottom: float
    top: float
    holes: tuple = ()
    name: str = ""
    closed: bool = True  # else its faces are written as a surface


def box(x, y, z, dx, dy, dz, **more):
    return Prism([(x, y), (x + dx, y), (x + dx, y + dy), (x, y + dy)], z, z + dz, **more)


def rod(x, y, z, radius, height, **more):
    return Prism((x, y, radius), z, z + height, **more)


class Part:
    """A product of solids or of other parts, which is placed once for each point in `at`."""

    def __init__(self, name, *members, at=((0, 0, 0),)):
        self.name, self.members, self.at = name, members, at


def quote(text):
    wide = "".join(c if " " <= c <= "~" else f"\\X2\\{c.encode('utf-16-be').hex().upper()}\\X0\\"
                   for c in text.replace("\\", "\\\\"))
    return "'" + wide.replace("'", "''") + "'"


def listed(items):
    return "(" + ",".join(items) + ")"


class Writer:
    def __init__(self, unit):
        self.records, self.size = [], UNITS[unit]
        prefix = "$" if unit == "m" else ".MILLI."
        length = self.add(f"(LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT({prefix},.METRE.))")
        if unit == "inch":
            measure = self.add(f"LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),{length})")
            powers = self.add("DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.)")
            length = self.add(
                f"(CONVERSION_BASED_UNIT('INCH',{measure}) LENGTH_UNIT() NAMED_UNIT({powers}))")
        angle = self.add("(NAMED_UNIT(*) PLANE_ANGLE_UNIT() SI_UNIT($,.RADIAN.))")
        self.space = self.add("(GEOMETRIC_REPRESENTATION_CONTEXT(3) GLOBAL_UNIT_ASSIGNED_CONTEXT("
                              f"({angle},{length})) REPRESENTATION_CONTEXT('',''))")
        application = self.add("APPLICATION_CONTEXT('mechanical design')")
        self.market = self.add(f"PRODUCT_CONTEXT('',{application},'mechanical')")
        self.stage = self.add(f"PRODUCT_DEFINITION_CONTEXT('part',{application},'design')")
        self.origin = self.axes((0, 0, 0))

    def add(self, record):
        self.records.append(record)
        return f"#{len(self.records)}"

    @staticmethod
    def real(value):
        text = f"{value:.12G}"
        return text if "." in text else text.replace("E", ".E") if "E" in text else text + "."

    def point(self, x):
        return self.add(f"CARTESIAN_POINT('',{listed(self.real(c / self.size) for c in x)})")

    def direction(self, d):
        return self.add(f"DIRECTION('',{listed(self.real(c / math.hypot(*d)) for c in d)})")

    def axes(self, x, normal=(0, 0, 1), along=(1, 0, 0)):
        return self.add(f"AXIS2_PLACEMENT_3D('',{self.point(x)},{self.direction(normal)},"
                        f"{self.direction(along)})")

    def vertex(self, x):
        return x, self.add(f"VERTEX_POINT('',{self.point(x)})")

    def line(self, a, b):
        way = self.add(f"VECTOR('',{self.direction([q - p for p, q in zip(a[0], b[0])])},1.)")
        curve = self.add(f"LINE('',{self.point(a[0])},{way})")
        return self.add(f"EDGE_CURVE('',{a[1]},{b[1]},{curve},.T.)")

    def face(self, surface, loops, sense=True):
        """Each loop is a list of edges, with whether they run forwards."""
        bounds = []
        for loop in loops:
            uses = [self.add(f"ORIENTED_EDGE('',*,*,{e},.{'FT'[ahead]}.)") for e, ahead in loop]
            ring = self.add(f"EDGE_LOOP('',{listed(uses)})")
            bounds.append(self.add(f"FACE_BOUND('',{ring},.T.)"))
        return self.add(f"ADVANCED_FACE('',{listed(bounds)},{surface},.{'FT'[sense]}.)")

    def walls(self, ring, heights, outer):
        """The faces along an outline or a hole, and its edges at the bottom and at the top."""
        circle = not isinstance(ring, list)
        corners = [(ring[0] + ring[2], ring[1])] if circle else ring
        n, faces = len(corners), []
        ends = [[self.vertex((*corner, z)) for corner in corners] for z in heights]
        posts = [self.line(*pair) for pair in zip(*ends)]
        if circle:
            radius = self.real(ring[2] / self.size)
            arcs = [self.add(f"CIRCLE('',{self.axes((*ring[:2], z))},{radius})") for z in heights]
            rims = [[self.add(f"EDGE_CURVE('',{v[1]},{v[1]},{arc},.T.)")]
                    for (v,), arc in zip(ends, arcs)]
        else:
            rims = [[self.line(row[i], row[(i + 1) % n]) for i in range(n)] for row in ends]
        for i in range(n):
            dx, dy = (q - p for p, q in zip(corners[i], corners[(i + 1) % n]))
            surface = self.add(
                f"CYLINDRICAL_SURFACE('',{self.axes((*ring[:2], heights[0]))},{radius})" if circle
                else f"PLANE('',{self.axes(ends[0][i][0], (dy, -dx, 0), (dx, dy, 0))})")
            loop = [(rims[0][i], True), (posts[(i + 1) % n], True), (rims[1][i], False),
                    (posts[i], False)]
            faces.append(self.face(surface, [loop if outer else turned(loop)], outer))
        return faces, [[(edge, True) for edge in rim] for rim in rims]

    def solid(self, prism):
        heights, faces, caps = (prism.bottom, prism.top), [], ([], [])
        for ring in (prism.outline, *prism.holes):
            outer = ring is prism.outline
            walls, rims = self.walls(ring, heights, outer)
            faces += walls
            for top in (0, 1):
                caps[top].append(rims[top] if top == outer else turned(rims[top]))
        for top in (0, 1):
            plane = self.add(f"PLANE('',{self.axes((0, 0, heights[top]))})")
            faces.append(self.face(plane, caps[top], bool(top)))
        if not prism.closed:
            shell = self.add(f"OPEN_SHELL('',{listed(faces[:-1])})")
            return self.add(f"SHELL_BASED_SURFACE_MODEL({quote(prism.name)},({shell}))")
        shell = self.add(f"CLOSED_SHELL('',{listed(faces)})")
        return self.add(f"MANIFOLD_SOLID_BREP({quote(prism.name)},{shell})")

    def product(self, part):
        """Returns its definition and its shape."""
        name = quote(part.name)
        product = self.add(f"PRODUCT({name},{name},'',({self.market}))")
        version = self.add(f"PRODUCT_DEFINITION_FORMATION('','',{product})")
        definition = self.add(f"PRODUCT_DEFINITION('design','',{version},{self.stage})")
        uses = [(made, self.axes(x)) for member in part.members if isinstance(member, Part)
                for made in [self.product(member)] for x in member.at]
        places = listed([self.origin, *(place for _, place in uses)])
        shape = self.add(f"SHAPE_REPRESENTATION('',{places},{self.space})")
        described = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{definition})")
        self.add(f"SHAPE_DEFINITION_REPRESENTATION({described},{shape})")
        solids = [self.solid(member) for member in part.members if isinstance(member, Prism)]
        if solids:
            body = self.add(f"ADVANCED_BREP_SHAPE_REPRESENTATION('',{listed(solids)},{self.space})")
            self.add(f"SHAPE_REPRESENTATION_RELATIONSHIP('','',{shape},{body})")
        for (child, child_shape), place in uses:
            use = self.add(f"NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',{definition},{child},$)")
            move = self.add(f"ITEM_DEFINED_TRANSFORMATION('','',{self.origin},{place})")
            link = self.add(f"(REPRESENTATION_RELATIONSHIP('','',{child_shape},{shape}) "
                            f"REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({move}) "
                            "SHAPE_REPRESENTATION_RELATIONSHIP())")
            placed = self.add(f"PRODUCT_DEFINITION_SHAPE('','',{use})")
            self.add(f"CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({link},{placed})")
        return definition, shape


def turned(loop):
    return [(edge, not ahead) for edge, ahead in reversed(loop)]


def write(parts, unit="mm", name="assembly", arrange=list):
    """Lengths are given in millimetres. `arrange` may put the records in another order."""
    writer = Writer(unit)
    writer.product(Part(name, *parts))
    records = arrange([f"#{i}={record};\n" for i, record in enumerate(writer.records, 1)])
    return ("ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n"
            f"FILE_NAME({quote(name)},'',(''),(''),'','','');\n"
            "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 1 1 1 1 }'));\nENDSEC;\nDATA;\n"
            f"{''.join(records)}ENDSEC;\nEND-ISO-10303-21;\n")


def cooler():
    """A chip under a round copper spreader, a base plate and five fins."""
    return write([Part("chip", box(-5, -5, 0, 10, 10, 1)),
                  Part("spreader", rod(0, 0, 1, 12, 2)),
                  Part("base", box(-17, -15, 3, 34, 30, 3)),
                  Part("fin", box(-1, -15, 0, 2, 30, 18),
                       at=[(x, 0, 6) for x in range(-16, 17, 8)])],
                 name="cooler")


if __name__ == "__main__":
    print(cooler(), end="")
