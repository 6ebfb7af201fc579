"""Families of seeded random problems whose answers are known in closed form."""
from __future__ import annotations

import cmath
import functools
import itertools
import math
from dataclasses import dataclass, field
from random import Random
from typing import Callable, Sequence

Point = Sequence[float]


@dataclass
class Problem:
    geo: str
    case: str  # all but [mesh] and [probes]
    answers: dict[str, float]  # by the path of a result
    axisymmetric: bool = False
    probes: list[Point] = field(default_factory=list)

    def probe(self, points: list[Point], exact: Callable[[Point], float]) -> Problem:
        self.probes = points
        self.answers.update({f"probes.p{i}": exact(x) for i, x in enumerate(points)})
        return self


def spread(random: Random, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return low * math.exp(random.random() * math.log(high / low))


@functools.lru_cache(maxsize=None)
def gauss(count: int = 24) -> list[tuple[float, float]]:
    """The points and weights of Gauss's rule on [0, 1]."""
    rule = []
    for i in range(count):
        x, slope = math.cos(math.pi * (i + 0.75) / (count + 0.5)), 1.0
        for _ in range(8):
            before, value = 1.0, x
            for n in range(2, count + 1):
                before, value = value, ((2 * n - 1) * x * value - (n - 1) * before) / n
            slope = count * (x * value - before) / (x * x - 1)
            x -= value / slope
        rule.append(((1 + x) / 2, 1 / ((1 - x * x) * slope * slope)))
    return rule


def polygon(corners: list[complex], h: float, random: Random) -> str:
    """Side i, from corner i on, is "s<i>". One mesh in four is of quadrangles."""
    n = len(corners)
    return "".join(
        [f"Point({i + 1}) = {{{z.real}, {z.imag}, 0, {h}}};\n" for i, z in enumerate(corners)]
        + [f'Line({i + 1}) = {{{i + 1}, {(i + 1) % n + 1}}}; '
           f'Physical Curve("s{i}") = {{{i + 1}}};\n' for i in range(n)]
        + [f'Curve Loop(1) = {{1:{n}}}; Plane Surface(1) = {{1}}; Physical Surface("a") = {{1}};\n',
           "Recombine Surface{1};\n" * (random.random() < 0.25)])


def smooth(random: Random) -> Problem:
    """With kappa = k (1 + b T), the function T + b T^2/2 is Re f(x + i y) for an analytic f, and a
    side's flow is k times the change of Im f along it."""
    corners = [z + complex(random.uniform(-.2, .2), random.uniform(-.2, .2))
               for z in (0, 1, 1 + 1j, 1j)]
    k, b, c = spread(random, 0.1, 100), random.uniform(0, 1), random.uniform(1, 3)
    size, slope, phase = math.exp(-c), random.uniform(0.2, 1), random.uniform(0, 6)

    def f(z: complex) -> complex:
        return 3 + slope * z + size * cmath.exp(c * z + 1j * phase)

    wave = f"{size}*exp({c}*x)*%s({c}*y + {phase})"
    exact = f"(sqrt(1 + 2*{b}*(3 + {slope}*x + {wave % 'cos'})) - 1)/{b}"
    case = f'[materials]\na.conductivity = "{k}*(1 + {b}*T)"\n[boundaries]\n'
    answers = {}
    for i, (start, end) in enumerate(zip(corners, corners[1:] + corners[:1])):
        normal = -1j * (end - start) / abs(end - start)
        flux = (f"{k}*({normal.real}*({slope} + {c}*{wave % 'cos'})"
                f" - ({normal.imag})*{c}*{wave % 'sin'})")
        h = k * spread(random, 1, 100)
        case += random.choice([
            f's{i}.temperature = "{exact}"\n', f's{i}.heat_flux = "{flux}"\n',
            f's{i}.convection = {{ h = {h}, ambient = "{exact} + {flux}/{h}" }}\n'][:3 if i else 1])
        answers[f"boundaries.s{i}.heat_flow"] = k * (f(end) - f(start)).imag
    return Problem(polygon(corners, spread(random, 0.05, 0.2), random), case, answers).probe(
        [(random.uniform(.25, .75), random.uniform(.25, .75)) for _ in range(3)],
        lambda x: (math.sqrt(1 + 2 * b * f(complex(*x)).real) - 1) / b)


def wedge(random: Random) -> tuple[list[complex], str, Callable[[complex], complex]]:
    """A fan about a re-entrant corner, with T = Re f: its corners, T as a formula, and f. The first
    side is held at 10, and the last is held too or insulated."""
    half = random.uniform(0.6, 0.97) * math.pi
    power = math.pi / (2 * half) / random.choice([1, 2])
    corners = [0j] + [cmath.rect(1, half * (i / 2 - 1)) for i in range(5)]
    exact = f"10 + (x^2 + y^2)^{power / 2}*sin({power}*(atan2(y, x) + {half}))"
    return corners, exact, lambda z: 10 - 1j * z ** power * cmath.exp(1j * power * half)


def corner(random: Random, solid: bool = False) -> Problem:
    """In 3D the fan is extruded, and the corner is an edge."""
    h = spread(random, 0.2, 0.35) if solid else spread(random, 0.06, 0.25)
    corners, exact, f = wedge(random)
    held = abs(f(corners[-1]).real - 10) < 1e-9
    k, height = spread(random, 0.1, 100), 0.5 if solid else 1
    geo = polygon(corners, h, random).replace("Recombine Surface{1};\n", "" if solid else
                                              "Recombine Surface{1};\n")
    if solid:
        geo += f"Delete Physicals;\nout[] = Extrude {{0, 0, {height}}} {{ Surface{{1}}; }};\n"
        geo += 'Physical Volume("a") = {out[1]};\n' + "".join(
            f'Physical Surface("s{i}") = {{out[{i + 2}]}};\n' for i in range(6))
    sides = range(6 if held else 5)
    case = f"[materials]\na.conductivity = {k}\n[boundaries]\n" + "".join(
        f's{i}.temperature = "{exact if i % 5 else 10}"\n' for i in sides)
    answers = {f"boundaries.s{i}.heat_flow":
               k * height * (f(corners[(i + 1) % 6]) - f(corners[i])).imag for i in sides}
    places = [cmath.rect(random.uniform(0.1, 0.6), random.uniform(-1.5, 1.5)) for _ in range(3)]
    return Problem(geo, case, answers).probe(
        [(z.real, z.imag, *[random.uniform(0, height)] * solid) for z in places],
        lambda x: f(complex(x[0], x[1])).real)


def checkerboard(random: Random) -> Problem:
    """Four squares between two plates conduct as the geometric mean, by Keller's duality."""
    contrast = spread(random, 2, 100)
    geo = f"""SetFactory("OpenCASCADE");
        For i In {{0:3}}
          Rectangle(i + 1) = {{i % 2, Floor(i/2), 0, 1, 1}};
        EndFor
        BooleanFragments{{ Surface{{:}}; Delete; }}{{ }}
        Physical Surface("a") = {{1, 4}}; Physical Surface("b") = {{2, 3}};
        Physical Curve("hot") = Curve In BoundingBox{{-1, -1, -1, 0.1, 3, 1}};
        Physical Curve("cold") = Curve In BoundingBox{{1.9, -1, -1, 3, 3, 1}};
        MeshSize{{ PointsOf{{ Surface{{:}}; }} }} = {spread(random, 0.08, 0.3)};\n"""
    case = f"""[materials]\na.conductivity = 1\nb.conductivity = {contrast}
        [boundaries]\nhot.temperature = 301\ncold.temperature = 300\n"""
    return Problem(geo, case, {"boundaries.hot.heat_flow": math.sqrt(contrast)})


def layers(random: Random) -> Problem:
    """A mean flux and a cosine cross three layers, of which the middle one is thin and meshed with
    stretched cells. Each mode is carried up from the cold face by its transfer matrix."""
    thickness = [random.uniform(.2, .5), spread(random, 1e-3, 3e-2), random.uniform(.1, .3)]
    kappa = [1, spread(random, 0.01, 100), spread(random, 0.1, 10)]
    Rc, n = random.choice([0, spread(random, 1e-4, 1)]), random.randint(6, 20)

    def climb(y: float, wave: float) -> tuple[float, float]:
        T, q = 0.0, 1.0
        for i, (t, k) in enumerate(zip(thickness, kappa)):
            d = min(max(y - sum(thickness[:i]), 0), t)
            T += Rc * q * (i == 1 and d > 0)
            c, s = math.cosh(wave * d), math.sinh(wave * d)
            T, q = T * c + q * (s / wave if wave else d) / k, q * c + T * k * wave * s
        return T, q

    def exact(x: Point) -> float:
        return 300 + climb(x[1], 0)[0] + (
            climb(x[1], math.pi)[0] / climb(2, math.pi)[1] * 3 * math.cos(math.pi * x[0]))

    geo = (f"Point(1) = {{0, 0, 0}}; e[] = Extrude {{1, 0, 0}} {{ Point{{1}}; Layers{{{n}}}; }};\n"
           'top = e[1]; Physical Curve("cold") = {top};\n')
    recombine = "Recombine;" * (random.random() < 0.4)
    for i, t in enumerate(thickness):
        geo += (f"e[] = Extrude {{0, {t}, 0}} {{ Curve{{top}}; Layers{{{math.ceil(n * t)}}}; "
                f'{recombine} }};\ntop = e[0]; Physical Surface("m{i}") = {{e[1]}};\n')
    case = "[materials]\n" + "".join(f"m{i}.conductivity = {k}\n" for i, k in enumerate(kappa))
    case += f"""[boundaries]\ncold.temperature = 300\nhot.heat_flux = "1 + 3*cos(pi*x)"
        [contacts]\njoint = {{ between = ["m0", "m1"], resistance = {Rc} }}\n"""
    answers = {"regions.m2.T_max": exact((0, 2)), "boundaries.hot.T_min": exact((1, 2)),
               "boundaries.hot.T_mean": exact((0.5, 2))}
    return Problem(geo + 'Physical Curve("hot") = {top};\n', case, answers).probe(
        [(random.random(), random.random() * sum(thickness)) for _ in range(3)], exact)


def inclusion(random: Random, kind: str = "plane") -> Problem:
    """A quarter of a disc, or an eighth of a ball, around a round inclusion with a contact, in a
    unit gradient along y: T = (r + B/r^(d - 1)) cos outside, and A r cos inside."""
    d, solid = 2 if kind == "plane" else 3, kind == "solid"
    a, k = random.uniform(0.3, 0.6), spread(random, 0.01, 100)
    Rc = random.choice([0, spread(random, 1e-3, 1)])
    apparent = k / (1 + Rc * k / a)
    B = a ** d * (1 - apparent) / (apparent + d - 1)
    A = (1 - (d - 1) * B / a ** d) / k
    h = spread(random, 0.13, 0.25) if solid else spread(random, 0.04, 0.15)
    cell, face = ("Volume", "Surface") if solid else ("Surface", "Curve")
    bodies = (f"Sphere(1) = {{0, 0, 0, {a}, 0, Pi/2, Pi/2}}; "
              f"Sphere(2) = {{0, 0, 0, 1, 0, Pi/2, Pi/2}};"
              if solid else f"""Disk(3) = {{0, 0, 0, {a}}}; Disk(4) = {{0, 0, 0, 1}};
              Rectangle(5) = {{0, 0, 0, 2, 2}};
              BooleanIntersection(1) = {{ Surface{{3}}; Delete; }}{{ Surface{{5}}; }};
              BooleanIntersection(2) = {{ Surface{{4}}; Delete; }}{{ Surface{{5}}; Delete; }};""")
    geo = f"""SetFactory("OpenCASCADE");\n{bodies}
        BooleanFragments{{ {cell}{{1, 2}}; Delete; }}{{ }}
        Physical {cell}("a") = {{1}}; Physical {cell}("b") = {{2}};
        e = 1e-3; base[] = {face} In BoundingBox{{-2, -e, -2, 2, e, 2}};
        rim[] = Abs(CombinedBoundary{{ {cell}{{1, 2}}; }});
        rim[] -= {{base[], {face} In BoundingBox{{-e, -2, -2, e, 2, 2}}}};
        {"rim[] -= Surface In BoundingBox{-2, -2, -e, 2, 2, e};" * solid}
        Physical {face}("base") = {{base[]}}; Physical {face}("rim") = {{rim[]}};
        Mesh.MeshSizeMin = {h}; Mesh.MeshSizeMax = {h};\n"""
    case = f"""[materials]\na.conductivity = {k}\nb.conductivity = 1
        [boundaries]\nbase.temperature = 300\nrim.temperature = "300 + {1 + B}*y"
        [contacts]\njoint = {{ between = ["a", "b"], resistance = {Rc} }}\n"""
    shadow = {"plane": 1, "axisymmetric": math.pi, "solid": math.pi / 4}[kind]
    answers = {"boundaries.rim.heat_flow": shadow * (1 - (d - 1) * B),
               "contacts.joint.heat_flow": -shadow * a ** (d - 1) * k * A,
               "regions.a.T_max": 300 + A * a,
               "regions.a.T_mean": 300 + A * a * (4 / (3 * math.pi) if d == 2 else 3 / 8)}
    points: list[Point] = []
    for r in (random.uniform(0.2, 0.8) * a, random.uniform(a + 0.05, 0.9)):
        way = [random.uniform(0.1, 1) for _ in range(2 + solid)]
        points.append([r * c / math.hypot(*way) for c in way])
    return Problem(geo, case, answers, kind == "axisymmetric").probe(
        points, lambda x: 300 + x[1] * (A if math.hypot(*x) < a else 1 + B / math.hypot(*x) ** d))


def ellipses(random: Random) -> Problem:
    """Between confocal ellipses, the flow is that between circles of radii a + b."""
    focus, inner = random.uniform(0, 0.8), random.uniform(0.5, 0.8)
    minor = [inner, inner + random.uniform(0.2, 1)]
    major = [math.hypot(b, focus) for b in minor]
    h = spread(random, 0.06, 0.2)
    geo = f"""SetFactory("OpenCASCADE");
        Ellipse(1) = {{0, 0, 0, {major[0]}, {minor[0]}}};
        Ellipse(2) = {{0, 0, 0, {major[1]}, {minor[1]}}};
        Curve Loop(1) = {{2}}; Curve Loop(2) = {{1}}; Plane Surface(1) = {{1, 2}};
        Physical Surface("a") = {{1}};
        Physical Curve("hot") = {{1}}; Physical Curve("cold") = {{2}};
        Mesh.MeshSizeMin = {h}; Mesh.MeshSizeMax = {h};\n"""
    case = """[materials]\na.conductivity = "T/100"
        [boundaries]\nhot.temperature = 500\ncold.temperature = 300\n"""
    ratio = (major[1] + minor[1]) / (major[0] + minor[0])
    return Problem(geo, case, {"boundaries.hot.heat_flow": 2 * math.pi * 800 / math.log(ratio)})


def hot_spot(random: Random, kind: str = "axisymmetric") -> Problem:
    """A source makes a Gaussian bump in the unit square or cube; its top lies between the nodes."""
    solid = kind == "solid"
    axes, width, k = "xyz"[:2 + solid], random.uniform(0.35, 0.6), spread(random, 0.1, 100)
    centre = [random.uniform(0.3, 0.7) * (solid or axis == "y") for axis in axes]
    squares = " + ".join(f"({axis} - {c})^2" for axis, c in zip(axes, centre))
    square = f"({squares})/{width ** 2}"
    exact = f"300 + 10*exp(-{square})"

    def T(x: Point) -> float:
        return 300 + 10 * math.exp(-math.dist(x, centre) ** 2 / width ** 2)

    def integral(of: Callable[[Point], float], dimension: int) -> float:
        return sum(of([x for x, _ in point]) * math.prod(w for _, w in point)
                   * (1 if solid else 2 * math.pi * point[0][0])
                   for point in itertools.product(gauss(), repeat=dimension))

    h = spread(random, 0.11, 0.22) if solid else spread(random, 0.04, 0.15)
    cell, face = ("Volume", "Surface") if solid else ("Surface", "Curve")
    geo = f"""SetFactory("OpenCASCADE");
        {"Box(1) = {0, 0, 0, 1, 1, 1}" if solid else "Rectangle(1) = {0, 0, 0, 1, 1}"};
        base[] = {face} In BoundingBox{{-1, -0.1, -1, 2, 0.1, 2}}; rest[] = {face}{{:}};
        rest[] -= base[]; {"rest[] -= Curve In BoundingBox{-1, -1, -1, 0.1, 2, 1};" * (not solid)}
        Physical {cell}("a") = {{1}}; Physical {face}("base") = {{base[]}};
        Physical {face}("rest") = {{rest[]}}; MeshSize{{ Point{{:}} }} = {h};\n"""
    case = f"""[materials.a]\nconductivity = {k}
        source = "{10 * k / width ** 2}*(6 - 4*{square})*exp(-{square})"
        [boundaries]\nrest.temperature = "{exact}"\nbase.temperature = "{exact}"\n"""
    answers = {"regions.a.T_max": 310,
               "regions.a.T_mean": integral(T, len(axes)) / (1 if solid else math.pi),
               "boundaries.base.heat_flow": -2 * k * centre[1] / width ** 2 * integral(
                   lambda x: T([x[0], 0, *x[1:]]) - 300, len(axes) - 1)}
    return Problem(geo, case, answers, not solid).probe(
        [[random.uniform(0.1, 0.9) for _ in axes] for _ in range(2)], T)


def uneven(random: Random, stretched: bool) -> Problem:
    """A box that conducts 10 to 1000 times as well along some axes, or else is the root of that
    times shorter there, in as many cells. T is a product of sines along all axes, or the others."""
    axes = range(random.choice([2, 3]))
    ratio, strong = spread(random, 10, 1000), random.sample(axes, random.randint(1, len(axes) - 1))
    k = [ratio if i in strong and not stretched else 1.0 for i in axes]
    sizes = [ratio ** -0.5 if i in strong and stretched else 1.0 for i in axes]
    varying = axes if random.random() < 0.5 else [i for i in axes if i not in strong]
    rates = {i: random.choice([0.5, 1.5]) * math.pi / sizes[i] for i in varying}
    wave = "100*" + "*".join(f"sin({rate}*{'xyz'[i]})" for i, rate in rates.items())
    count = random.randint(10, 30) if len(axes) == 2 else random.randint(4, 8)
    layers = f"Layers{{{count}}};" + " Recombine;" * (random.random() < 0.5)
    geo = (f"Point(1) = {{0, 0, 0}}; e[] = Extrude{{{sizes[0]}, 0, 0}} {{Point{{1}}; {layers}}};\n"
           f"s[] = Extrude{{0, {sizes[1]}, 0}} {{Curve{{e[1]}}; {layers}}};\n")
    if len(axes) == 2:
        geo += 'Physical Surface("a") = {s[1]}; Physical Curve("held") = {e[1], Abs(s[3])};\n'
    else:
        geo += (f"v[] = Extrude{{0, 0, {sizes[2]}}} {{Surface{{s[1]}}; {layers}}};\n"
                'Physical Volume("a") = {v[1]}; Physical Surface("held") = {s[1], v[2], v[5]};\n')
    case = f"""[materials]\na.conductivity = {k if not stretched else 1}
        a.source = "{sum(k[i] * rate ** 2 for i, rate in rates.items())}*{wave}"
        [boundaries]\nheld.temperature = "300 + {wave}"\n"""
    mean = 300 + 100 / math.prod(rate * sizes[i] for i, rate in rates.items())
    return Problem(geo, case, {"regions.a.T_mean": mean}).probe(
        [[random.uniform(0, size) for size in sizes] for _ in range(2)],
        lambda x: 300 + 100 * math.prod(math.sin(rate * x[i]) for i, rate in rates.items()))


def cooling(random: Random) -> Problem:
    """One mode of the unit square decays, in fixed steps or to a tolerance."""
    rate, end = math.pi ** 2 * 1.25, spread(random, 0.03, 0.2)
    steps = random.choice([f"step = {end / random.randint(10, 60)}",
                           f"tolerance = {spread(random, 1e-4, 1e-2)}"])
    case = f"""[materials]\na = {{ conductivity = 1, density = 1, specific_heat = 1 }}
        [boundaries]\ns3.temperature = 300
        [time]\nend = {end}\n{steps}\ninitial = "300 + 10*sin(pi*x/2)*(1 + cos(pi*y))"\n"""
    slow, fast = math.exp(-math.pi ** 2 / 4 * end), math.exp(-rate * end)
    answers = {"boundaries.s3.heat_flow": -5 * math.pi * slow,
               "regions.a.T_mean": 300 + 20 / math.pi * slow,
               "regions.a.T_max": 300 + 10 * (slow + fast)}
    geo = polygon([0, 1, 1 + 1j, 1j], spread(random, 0.06, 0.2), random)
    return Problem(geo, case, answers).probe(
        [(random.random(), random.random()) for _ in range(2)],
        lambda x: 300 + 10 * math.sin(math.pi * x[0] / 2) * (
            slow + fast * math.cos(math.pi * x[1])))


FAMILIES: dict[str, Callable[[Random], Problem]] = {
    "smooth, κ(T)": smooth,
    "re-entrant corner": corner,
    "checkerboard": checkerboard,
    "thin layer": layers,
    "round inclusion": inclusion,
    "ellipses, κ(T)": ellipses,
    "axisymmetric inclusion": lambda random: inclusion(random, "axisymmetric"),
    "axisymmetric hot spot": hot_spot,
    "3D inclusion": lambda random: inclusion(random, "solid"),
    "3D hot spot": lambda random: hot_spot(random, "solid"),
    "3D re-entrant edge": lambda random: corner(random, solid=True),
    "transient": cooling,
    "anisotropic": lambda random: uneven(random, False),
    "stretched cells": lambda random: uneven(random, True),
}
