"""Seeded random composites."""
import itertools
import random

import grids


def draw_law(rng, kappa):
    return rng.choice([f"{kappa!r}", f"{kappa!r}", f'"{kappa!r}*(300/T)"',
                       f'"{kappa!r}*(1 + T/300)"', f'"{kappa!r}*exp((T - 300)/150)"'])


def draw_mesh(rng, dimension, length):
    """Blocks of random materials on a graded grid. Returns the mesh and the pairs that touch."""
    blocks = [rng.randint(2, 5 if dimension == 2 else 3) for _ in range(dimension)]
    names = [f"m{i}" for i in range(rng.randint(2, 5))]
    material = {index: rng.choice(names) for index in itertools.product(*map(range, blocks))}
    grading = [rng.uniform(1, 1.7) for _ in blocks]
    per_block = rng.randint(2, 8 if dimension == 2 else 3)
    mesh = grids.Mesh().box(
        [n * per_block for n in blocks],
        rng.choice(["triangle", "mixed"] if dimension == 2 else ["tetrahedron", "mixed"]),
        region=lambda *x: material[tuple(int(c * n) for c, n in zip(x, blocks))],
        place=lambda *x: [length * c ** power for c, power in zip(x, grading)])
    pairs = {tuple(sorted((name, material[other])))
             for index, name in material.items() for axis in range(dimension)
             for other in [tuple(i + (a == axis) for a, i in enumerate(index))]
             if material.get(other, name) != name}
    return mesh, sorted(pairs)


def draw(seed):
    """The texts of a mesh and of a case that calls it box.msh."""
    rng = random.Random(seed)
    dimension, length = rng.choice([2, 2, 3]), 10 ** rng.uniform(-9, 3)
    mesh, pairs = draw_mesh(rng, dimension, length)
    kappas = {name: 10 ** rng.choice([-2, 4, rng.uniform(-2, 4)]) for name in mesh.names(dimension)}
    least = min(kappas.values())
    case = ['[mesh]\nfile = "box.msh"\n[materials]']
    case += [f"{name}.conductivity = {draw_law(rng, kappa)}" for name, kappa in kappas.items()]
    case.append("[contacts]")
    largest = 0
    for a, b in pairs:
        Rc = rng.choice([None, 0, 10 ** rng.uniform(-9, 3),
                         min(length / rng.choice([kappas[a], kappas[b]]) * 10 ** rng.uniform(-3, 1),
                             1e3)])
        if Rc is not None:
            case.append(f'{a}_{b} = {{ between = ["{a}", "{b}"], resistance = {Rc!r} }}')
            largest = max(largest, Rc)
    flux = 20 / (length / least + largest)
    case += ["[boundaries]",
             rng.choice(["left.temperature = 500"] * 3 + [f"left.heat_flux = {flux!r}"]),
             rng.choice(["right.temperature = 300"] * 2
                        + [f"right.convection = {{ h = {least / length!r}, ambient = 300 }}"])]
    return mesh.text(), "\n".join(case) + "\n"
