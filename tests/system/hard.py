"""Seeded random cases that are hard to converge on, each with what is known of its answer."""
import math
import random
from types import SimpleNamespace

import grids

# NIST's fits for cryogenic materials, which hold from 4 to 300 K: log10 of the conductivity and of
# the specific heat as polynomials in log10 T, and the density.
COPPER_CONDUCTIVITY = ("10^((2.2154 - 0.88068*T^0.5 + 0.29505*T - 0.048310*T^1.5 + 0.003207*T^2)/"
                       "(1 - 0.47461*T^0.5 + 0.13871*T - 0.02043*T^1.5 + 0.001281*T^2))")
FITS = {
    "copper": (None, [-1.91844, -0.15973, 8.61013, -18.996, 21.9661, -12.7328, 3.54322, -0.3797],
               8960),
    "steel": ([-1.4087, 1.3982, 0.2543, -0.626, 0.2334, 0.4256, -0.4658, 0.165, -0.0199],
              [22.0061, -127.5528, 303.647, -381.0098, 274.0328, -112.9212, 24.7593, -2.239153],
              7900),
    "g10": ([-4.1236, 13.788, -26.068, 26.272, -14.663, 4.4954, -0.6905, 0.0397],
            [-2.4083, 7.6006, -8.2982, 7.3301, -4.2386, 1.4294, -0.24396, 0.015236], 1800)}
SIGMA = 5.670374419e-8


def fit(coefficients):
    return "10^(" + " + ".join(f"({c})*log10(T)^{k}" for k, c in enumerate(coefficients)) + ")"


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def layers(rng, count, length):
    """Layers m0, m1, ... along x in a box, and the [mesh] table that calls it box.msh."""
    kind = rng.choice(["plane", "plane", "axisymmetric", "3D"])
    cells = [count * rng.randint(3, 12)] + ([2, 2] if kind == "3D" else [rng.randint(2, 5)])
    shapes = ["tetrahedron", "hexahedron"] if kind == "3D" else ["triangle", "quadrangle"]
    width, shift = length * rng.uniform(0.1, 0.5), length * (kind == "axisymmetric")
    mesh = grids.Mesh().box(cells, rng.choice(shapes), lambda x, *_: f"m{int(count * x)}",
                            place=lambda x, *rest: [shift + length * x, *(width * c for c in rest)])
    return mesh.text(), ('[mesh]\nfile = "box.msh"\n'
                         f'axisymmetric = {str(kind == "axisymmetric").lower()}\n'
                         "[output]\nfields = false\n")


def contacts(count, draw_law):
    """`draw_law` may return None, for a perfect joint."""
    laws = {i: draw_law() for i in range(count - 1)}
    return "[contacts]\n" + "".join(f'c{i} = {{ between = ["m{i}", "m{i + 1}"], {law} }}\n'
                                    for i, law in laws.items() if law)


def cool_down(rng):
    """From 300 K toward 4 K, through contacts whose conductance goes as a power of T."""
    count, length = rng.randint(2, 4), log_uniform(rng, 0.02, 0.3)
    mesh, case = layers(rng, count, length)
    for i in range(count):
        conductivity, heat, density = FITS[rng.choice(list(FITS))]
        case += (f'[materials.m{i}]\ndensity = {density}\nspecific_heat = "{fit(heat)}"\n'
                 f'conductivity = "{fit(conductivity) if conductivity else COPPER_CONDUCTIVITY}"\n')
    case += contacts(count, lambda: rng.choice(
        [None] + [f'conductance = "{log_uniform(rng, 0.1, 100)!r}*T^{rng.randint(1, 3)}"'] * 3))
    case += "[boundaries]\n" + rng.choice(["left.temperature = 4\n"] * 2 + [
        f"left.convection = {{ h = {log_uniform(rng, 100, 1e4)!r}, ambient = 4 }}\n"])
    anchored = rng.random() < 0.6
    case += "right.temperature = 300\n" if anchored else ""
    if not anchored or rng.random() < 0.7:
        end = length ** 2 * log_uniform(rng, 1e5, 1e8)
        case += f"[time]\nend = {end!r}\ninitial = 300\n"
        case += f"step = {end / rng.randint(5, 40)!r}\n" if rng.random() < 0.7 else ""
    return SimpleNamespace(mesh=mesh, case=case, low=4, high=300)


def melt(rng):
    """A peak of capacity 0.1 to 5 K wide, spelled in several ways, that the run passes through."""
    count, length = rng.randint(1, 3), log_uniform(rng, 0.005, 0.05)
    mesh, case = layers(rng, count, length)
    start, width = rng.uniform(310, 350), log_uniform(rng, 0.1, 5)
    latent, heat, middle = log_uniform(rng, 5e4, 3e5), rng.uniform(200, 2500), start + width / 2
    kappa = log_uniform(rng, 0.2, 60)
    peak = rng.choice([
        f"specific_heat = {heat!r}\nmelting = {{ from = {start!r}, to = {start + width!r}, "
        f"latent_heat = {latent!r} }}",
        f"specific_heat = {{ table = [[200, {heat!r}], [{start!r}, {heat!r}], [{middle!r}, "
        f"{heat + 2 * latent / width!r}], [{start + width!r}, {heat!r}], [9000, {heat!r}]] }}",
        f'specific_heat = "{heat!r} + (abs(T - {middle!r}) < {width / 2!r} ? '
        f'{latent / width!r} : 0)"',
        f'specific_heat = "{heat!r} + {4 * latent / width!r}/sqrt(pi)*'
        f'exp(-(4*(T - {middle!r})/{width!r})^2)"'])
    law = rng.choice([f"{kappa!r}", f'"{kappa!r}*(0.75 - 0.25*tanh((T - {middle!r})/{width!r}))"'])
    melts = rng.randrange(count)
    for i in range(count):
        case += f"[materials.m{i}]\n" + (
            f"conductivity = {law}\ndensity = 1000\n{peak}\n" if i == melts else
            f"conductivity = {log_uniform(rng, 1, 400)!r}\ndensity = 2700\nspecific_heat = 900\n")
    case += contacts(count, lambda: rng.choice(
        [None, f"resistance = {log_uniform(rng, 1e-6, 1e-3)!r}"]))
    first, last = rng.choice([(300, 400), (400, 300)])
    end = length ** 2 * 1000 * (heat + latent / 50) / kappa * log_uniform(rng, 0.05, 3)
    flux = math.copysign(1000 * length / count * latent / end / 2, last - first)
    load = rng.choice([f"temperature = {last}", f"heat_flux = {abs(flux)!r}",
                       f"convection = {{ h = {10 * kappa / length!r}, ambient = {last} }}"])
    first = 300 if "flux" in load else first
    case += f"[boundaries]\nleft.{load}\n[time]\nend = {end!r}\ninitial = {first}\n"
    case += f"step = {end / rng.randint(3, 40)!r}\n" if rng.random() < 0.8 else ""
    return SimpleNamespace(mesh=mesh, case=case, low=300, high=math.inf if "flux" in load else 400)


def radiate(rng):
    """Heat crosses conductivities that vary a thousandfold, and leaves by radiation."""
    count, length = rng.randint(1, 3), log_uniform(rng, 0.01, 1)
    mesh, case = layers(rng, count, length)
    cold, hot = rng.choice([3, 77, 300]), rng.uniform(800, 2500)
    least = math.inf
    for i in range(count):
        kappa, share = log_uniform(rng, 0.01, 1), f"min(max((T - {cold})/{hot - cold!r}, 0), 1)"
        least = min(least, kappa)
        law = rng.choice([f"1000^{share}", f"1000^(1 - {share})", f"1 + 999*{share}^3",
                          f"500.5 + 499.5*tanh({rng.choice([-20, 20])}*({share} - 0.5))"])
        case += f'[materials.m{i}]\nconductivity = "{kappa!r}*({law})"\n'
    case += contacts(count, lambda: rng.choice(
        [None, f"resistance = {log_uniform(rng, 1e-5, 1e-1)!r}", "radiation.emissivity = 0.6"]))
    flux = min(0.1 * SIGMA * hot ** 4, 30 * least * hot / length)
    load = rng.choice([f"temperature = {hot!r}", f"heat_flux = {flux!r}",
                       f"radiation = {{ emissivity = 0.9, ambient = {hot!r} }}"])
    case += (f"[boundaries]\nleft.{load}\nright.radiation = "
             f"{{ emissivity = {rng.uniform(0.05, 1)!r}, ambient = {cold} }}\n")
    return SimpleNamespace(mesh=mesh, case=case, low=cold, high=math.inf if "flux" in load else hot)


def draw(seed):
    """The texts of a mesh and a case, and the range that the temperature cannot leave."""
    return (cool_down, melt, radiate)[seed % 3](random.Random(seed))
