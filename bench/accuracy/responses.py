"""Families of seeded random transients, impedances and unit cells with known answers."""
from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from random import Random
from typing import Callable

from ..program import ROOT
from .problems import Problem, gauss, polygon, spread


def invert(transform: Callable[[complex], complex], t: float, count: int = 20) -> float:
    """Laplace's transform at a time, on Talbot's contour as Abate and Valkó fix it."""
    if t <= 0:
        return 0
    r = 2 * count / (5 * t)
    total = transform(r).real * math.exp(r * t) / 2
    for angle in (k * math.pi / count for k in range(1, count)):
        cot = 1 / math.tan(angle)
        s = r * angle * complex(cot, 1)
        slope = complex(1, angle + (angle * cot - 1) * cot)
        total += (cmath.exp(s * t) * transform(s) * slope).real
    return r * total / count


@dataclass
class Wall:
    """A core of width or radius 1 with all properties 1, a contact, and a shell that is cooled. A
    source heats the core evenly. It is a slab in 2D or 3D, or an axisymmetric ball."""
    kind: str
    width: float
    k: float
    c: float
    rc: float
    h: float

    @staticmethod
    def draw(random: Random, kind: str) -> Wall:
        return Wall(kind, spread(random, 0.3, 1.5), spread(random, 0.2, 10), spread(random, 0.5, 3),
                    spread(random, 0.01, 1), spread(random, 0.5, 30))

    def respond(self, s: complex) -> tuple[complex, complex, complex]:
        """To a unit source: T at the centre, its mean in the core, and T on the cooled face. In a
        ball, r T obeys the slab's equation. Nothing grows with s, so nothing overflows."""
        ball, a, b = self.kind == "ball", cmath.sqrt(s), cmath.sqrt(s * self.c / self.k)
        outer = 1 + self.width if ball else 1
        loss = self.h / self.k - ball / outer
        tanh = cmath.tanh(b * self.width)
        shell = self.k * (b * (loss + b * tanh) / (b + loss * tanh) + ball)
        core = a / cmath.tanh(a) - 1 if ball else a * cmath.tanh(a)
        flux = 1 / s / (1 / core + self.rc + 1 / shell)
        fall, fall_in_shell = cmath.exp(-a), cmath.exp(-b * self.width)
        inward = 2 * fall * (a / (1 - fall ** 2) if ball else 1 / (1 + fall ** 2))
        outward = 2 * fall_in_shell / (1 + fall_in_shell ** 2) * b / (b + loss * tanh) / outer
        return (1 / s - flux / core * inward, (1 - (3 if ball else 1) * flux) / s,
                flux / shell * outward)

    def respond_to_face(self, s: complex) -> tuple[complex, complex]:
        """To a unit flux into a slab's cooled face: the mean T of the core, and T there."""
        a, b = cmath.sqrt(s), cmath.sqrt(s * self.c / self.k)
        core, tanh = 1 / (self.rc + 1 / (a * cmath.tanh(a))), cmath.tanh(b * self.width)
        inward = self.k * b * (core + self.k * b * tanh) / (self.k * b + core * tanh)
        return self.respond(s)[2], 1 / (self.h + inward)

    @property
    def measures(self) -> tuple[float, float]:
        """The volume of the core, and the area of the cooled face."""
        if self.kind == "ball":
            return 4 * math.pi / 3, 4 * math.pi * (1 + self.width) ** 2
        return (0.25, 0.25) if self.kind == "solid" else (0.5, 0.5)

    def geometry(self, random: Random) -> str:
        end, h = 1 + self.width, spread(random, 0.05, 0.2) * (1.6 if self.kind == "solid" else 1)
        head = f'SetFactory("OpenCASCADE"); Mesh.MeshSizeMax = {h};\n'
        whole, face = ("Volume", "Surface") if self.kind == "solid" else ("Surface", "Curve")
        groups = f'Physical {whole}("core") = {{1}}; Physical {whole}("shell") = {{2}};\n'
        if self.kind == "ball":
            return head + f"""Point(1) = {{0, 0, 0}}; Point(2) = {{0, -1, 0}};
                Point(3) = {{1, 0, 0}};
                Point(4) = {{0, 1, 0}}; Point(5) = {{0, {-end}, 0}}; Point(6) = {{{end}, 0, 0}};
                Point(7) = {{0, {end}, 0}}; Circle(1) = {{2, 1, 3}}; Circle(2) = {{3, 1, 4}};
                Circle(3) = {{5, 1, 6}}; Circle(4) = {{6, 1, 7}}; Line(5) = {{4, 2}};
                Line(6) = {{7, 4}}; Line(7) = {{2, 5}}; Curve Loop(1) = {{1, 2, 5}};
                Plane Surface(1) = {{1}}; Curve Loop(2) = {{3, 4, 6, -2, -1, 7}};
                Plane Surface(2) = {{2}}; Physical Curve("cooled") = {{3, 4}};\n""" + groups
        shape, rest = ("Box", "0.5, 0.5") if self.kind == "solid" else ("Rectangle", "0.5")
        return head + f"""{shape}(1) = {{0, 0, 0, 1, {rest}}};
            {shape}(2) = {{1, 0, 0, {self.width}, {rest}}};
            BooleanFragments{{{whole}{{1, 2}}; Delete;}}{{}}
            Physical {face}("cooled") = {face} In BoundingBox{{{end - 1e-3}, -1, -1, 9, 1, 1}};
            """ + groups

    def case(self, source: str) -> str:
        """The source is a TOML value."""
        return f"""[materials]
            core = {{ conductivity = 1, density = 1, specific_heat = 1, source = {source} }}
            shell = {{ conductivity = {self.k}, density = {self.c}, specific_heat = 1 }}
            [contacts.joint]\nbetween = ["core", "shell"]\nresistance = {self.rc}
            [boundaries]\ncooled.convection = {{ h = {self.h}, ambient = 300 }}\n"""


def draw_steps(random: Random, end: float) -> tuple[str, list[float]]:
    """The keys of [time] for fixed or chosen steps, and its reports: a few, or very many."""
    count = round(spread(random, 10, 300))
    many = round(spread(random, 8, 40))
    reports = random.choice([sorted(end * spread(random, 0.05, 1) for _ in range(3)),
                             [end * (i + 1) / many for i in range(many - 1)]])
    steps = random.choice([f"step = {end / count}", f'step = {end / count}\nscheme = "euler"',
                           f"step = {end / count / 2}", "", "",
                           f"tolerance = {spread(random, 1e-4, 1e-2)}"])
    return f"[time]\nend = {end}\n{steps}\nreport = {reports}\n", reports


def pulses(random: Random, kind: str = "") -> Problem:
    """The source is switched on and off up to four times."""
    wall, end = Wall.draw(random, kind or random.choice(["plane", "ball"])), spread(random, 0.3, 8)
    switches = [0.0] + sorted(end * random.randint(1, 19) / 20 + 1e-3 * i * random.random()
                              for i in range(random.choice([0, 1, 1, 3, 7])))
    source = " + ".join(f"(t >= {at} ? {10 * (-1) ** i} : 0)" for i, at in enumerate(switches))
    time, reports = draw_steps(random, end)

    def rise(which: int, t: float, power: int = 1) -> float:
        return math.fsum(
            10 * (-1) ** i * invert(lambda s: wall.respond(s)[which] / s ** power, t - at)
            for i, at in enumerate(switches))

    loss = -wall.h * wall.measures[1]
    answers = {"energy.boundaries.cooled": loss * rise(2, end, 2)}
    picked = random.sample(range(len(reports)), 3)
    for path, t in [("", end)] + [(f"reports.{i}.", reports[i]) for i in picked]:
        answers.update({path + "probes.p0": 300 + rise(0, t),
                        path + "regions.core.T_mean": 300 + rise(1, t),
                        path + "boundaries.cooled.heat_flow": loss * rise(2, t)})
    return Problem(wall.geometry(random), wall.case(f'"{source}"') + time + "initial = 300\n",
                   answers, wall.kind == "ball", [(0, 0, 0) if wall.kind == "solid" else (0, 0)])


def history(random: Random) -> Problem:
    """A source, or a flux into the cooled face, takes a new value every one to four steps: by
    turns, at random, or by a random walk."""
    wall, end = Wall.draw(random, "plane"), spread(random, 0.3, 30)
    count, every = round(spread(random, 40, 400)), random.choice([1, 1, 2, 3, 4])
    step, at_face, kind = end / count, random.random() < 0.5, random.randrange(3)
    loads = [10.0]
    while len(loads) * every < count:
        loads.append([10 - loads[-1], random.uniform(0, 10), loads[-1] + random.gauss(0, 1)][kind])
    rows = [[i * every * step, load] for i, load in enumerate(loads)]
    table = f'{{ table = {rows}, of = "t", interpolation = "step" }}'
    reports = sorted(random.sample(range(1, count), random.randint(1, 3)))

    def rise(which: int, steps: int) -> float:
        def transform(s: complex) -> complex:
            return (wall.respond_to_face(s) if at_face else wall.respond(s)[1:])[which] / s
        return math.fsum((load - before) * invert(transform, (steps - i * every) * step)
                         for i, (before, load) in enumerate(zip([0.0] + loads, loads)))

    answers = {"energy.regions.core.stored": wall.measures[0] * rise(0, count)}
    for path, steps in [("", count)] + [(f"reports.{i}.", k) for i, k in enumerate(reports)]:
        answers.update({path + "regions.core.T_mean": 300 + rise(0, steps),
                        path + "boundaries.cooled.T_mean": 300 + rise(1, steps)})
    case = (wall.case("0") + f"cooled.heat_flux = {table}\n" if at_face else wall.case(table))
    return Problem(wall.geometry(random), f"{case}[time]\nend = {end}\nstep = {step}\n"
                   f"report = {[k * step for k in reports]}\ninitial = 300\n", answers)


def swinging(random: Random) -> Problem:
    """T = 300 + 50 sin(wt) sin(pi x/2) with a conductivity and a capacity that follow T."""
    w, end, b = spread(random, 1, 30), spread(random, 0.5, 1.5), random.uniform(-0.008, 0.008)
    u, slope = f"50*sin({w}*t)*sin(pi*x/2)", f"25*pi*sin({w}*t)*cos(pi*x/2)"
    source = (f"(1 - {b}*{u})*50*{w}*cos({w}*t)*sin(pi*x/2) + (1 + {b}*{u})*pi^2/4*{u}"
              f" - {b}*({slope})^2")
    time, reports = draw_steps(random, end)
    case = f"""[materials.a]\nconductivity = "1 + {b}*(T - 300)"\ndensity = 1
        specific_heat = "1 - {b}*(T - 300)"\nsource = "{source}"
        [boundaries]\ns3.temperature = 300\n{time}initial = 300\n"""
    answers = {}
    picked = random.sample(range(len(reports)), 3)
    for path, t in [("", end)] + [(f"reports.{i}.", reports[i]) for i in picked]:
        answers.update({path + "regions.a.T_mean": 300 + 100 / math.pi * math.sin(w * t),
                        path + "boundaries.s3.heat_flow": -7.5 * math.pi * math.sin(w * t)})
    geo = polygon([0, 1, 1 + 0.3j, 0.3j], spread(random, 0.06, 0.2), random)
    return Problem(geo, case, answers)


def melting(random: Random) -> Problem:
    """A wall at 320 melts a solid at 295 from 300 on. T is a function of x/sqrt(t): an error
    function in each of the three ranges, which the slope at the wall has to lead to 295."""
    width, latent = spread(random, 0.3, 5), spread(random, 5, 100)

    def shoot(slope: float) -> float:
        place, T = 0.0, 320.0
        for c, lowest in ((1, 300 + width), (1 + latent / width, 300), (1, -math.inf)):
            root = math.sqrt(c)

            def fall(to: float) -> float:
                return slope * (to - place) * sum(
                    weight * math.exp(c * (place ** 2 - (place + x * (to - place)) ** 2))
                    for x, weight in gauss())

            far = math.hypot(place, 6 / root)
            if T - fall(far) > lowest:
                return T - fall(far)
            to = bisect(lambda x: T - fall(x) > lowest, place, far)
            place, T, slope = to, lowest, slope * math.exp(c * (place ** 2 - to ** 2))
        return T

    slope, end = bisect(lambda slope: shoot(slope) > 295, 1, 500), 0.015
    time, reports = draw_steps(random, end)
    case = f"""[materials.a]\nconductivity = 1\ndensity = 1\nspecific_heat = 1
        melting = {{ from = 300, to = {300 + width}, latent_heat = {latent} }}
        [boundaries]\ns3.temperature = 320\n{time}initial = 295\n"""
    answers = {"energy.boundaries.s3": 0.05 * slope * math.sqrt(end)}
    picked = random.sample(range(len(reports)), 3)
    for path, t in [("", end)] + [(f"reports.{i}.", reports[i]) for i in picked]:
        answers[path + "boundaries.s3.heat_flow"] = 0.05 * slope / (2 * math.sqrt(t))
    return Problem(polygon([0, 1, 1 + 0.05j, 0.05j], spread(random, 0.008, 0.025), random), case,
                   answers)


def bisect(is_below: Callable[[float], bool], low: float, high: float) -> float:
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if is_below(middle) else (low, middle)
    return low


def impedance(random: Random, kind: str = "") -> Problem:
    wall = Wall.draw(random, kind or random.choice(["plane", "ball"]))
    first = spread(random, 1e-3, 0.1)
    times = [first * 10 ** (i / 2) for i in range(random.randint(3, 9))]
    case = (wall.case("0") + f'[impedance]\nheated = ["core", "cooled"]\ntimes = {times}\n'
            "[accuracy]\nestimate = true\n")
    answers = {}
    for which, sensed in ((1, "core"), (2, "cooled")):
        path, volume = f"impedance.core.{sensed}.", wall.measures[0]
        answers[path + "steady"] = invert(lambda s: wall.respond(s)[which] / s, 1e4) / volume
        for i, t in enumerate(times):
            Z = invert(lambda s: wall.respond(s)[which] / s, t) / volume
            if Z > 1e-5 * answers[path + "steady"]:
                answers[path + f"Z.{i}"] = Z
    return Problem(wall.geometry(random), case, answers, wall.kind == "ball")


def fibres(random: Random) -> Problem:
    """Rayleigh's multipoles for a square array of period 1, with a contact."""
    fraction, k, rc = random.uniform(0.1, 0.6), spread(random, 0.01, 100), spread(random, 1e-3, 1)
    radius, orders = math.sqrt(fraction / math.pi), range(1, 24, 2)
    lattice = [complex(i, j) for i in range(1, 12) for j in range(12)]
    sums = {n: 0.0 if n % 4 else 4 * sum(z ** -n for z in lattice).real for n in range(2, 48, 2)}
    sums.update({2: math.pi, 4: math.gamma(0.25) ** 8 / (960 * math.pi ** 2)})
    sums[8] = 3 / 7 * sums[4] ** 2
    poles = dict.fromkeys(orders, 0.0)
    for _ in range(100):
        for n in orders:
            felt = 1 / (1 / k + 2 * n * rc)  # with a diameter of 1 as the unit of rc
            poles[n] = (felt - 1) / (felt + 1) * radius ** (2 * n) * ((n == 1) + sum(
                math.comb(n + m - 1, n) * sums[n + m] * poles[m] for m in orders))
    geo = (f"fraction = {fraction}; h = {spread(random, 0.04, 0.15)};\n"
           f'Include "{ROOT / "geo" / "cells" / "square.geo"}";\n')
    case = f"""[materials]\nmatrix.conductivity = 1\nfiller.conductivity = {k}
        [contacts.skin]\nbetween = ["matrix", "filler"]\nresistance = {rc}
        [homogenization]\nboundary = "{random.choice(["periodic", "plates"])}"\n"""
    return Problem(geo, case, {f"effective_conductivity.{i}.{i}": 1 + 2 * math.pi * poles[1]
                               for i in range(2)})


def graded(random: Random) -> Problem:
    """A cube whose conductivity is a product of waves along the axes, each with a mean of 1."""
    sizes = [random.uniform(0.2, 0.9) for _ in range(3)]
    law = "*".join(f"(1 + {size}*cos(2*pi*{x} + {random.uniform(0, 6)}))"
                   for size, x in zip(sizes, "xyz"))
    geo = (f'SetFactory("OpenCASCADE"); Box(1) = {{0, 0, 0, 1, 1, 1}};\n'
           f'Mesh.MeshSizeMax = {spread(random, 0.13, 0.2)}; Physical Volume("a") = {{1}};\n')
    case = f"""[materials]\na.conductivity = "{law}"
        [homogenization]\nboundary = "{random.choice(["periodic", "plates"])}"\n"""
    return Problem(geo, case, {f"effective_conductivity.{i}.{i}": math.sqrt(1 - size ** 2)
                               for i, size in enumerate(sizes)})


FAMILIES: dict[str, Callable[[Random], Problem]] = {
    "pulses": pulses,
    "3D pulses": lambda random: pulses(random, "solid"),
    "load history": history,
    "swinging, κ(T) and c(T)": swinging,
    "melting": melting,
    "impedance": impedance,
    "3D impedance": lambda random: impedance(random, "solid"),
    "cell of fibres": fibres,
    "3D graded cell": graded,
}
