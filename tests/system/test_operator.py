"""The operator's derivatives, by Taylor's test on seeded random cases that mix all features."""
import os
import random
import subprocess
import unittest

import grids
import support


def draw_law(rng, size, variables):
    """A smooth positive formula that reads the parameters and some of the variables."""
    factors = {"T": ["exp((T - 350)/90)", "(T/350)^(b + 0.5)", "(1 + 0.4*sin(a*T/40))"],
               "x": ["(1 + 0.3*a*x*y)", "(2 + cos(a*x))"], "t": ["(1 + a*t^2)"],
               "T1": ["(T1/T2)^2", "exp((Tmean1 - 0.8*Tmean2)/100)"]}
    chosen = [rng.choice(factors[name]) for name in variables if rng.random() < 0.6]
    return '"' + "*".join([repr(size), rng.choice(["a^2", "sqrt(b)"]), *chosen]) + '"'


def draw_material(rng, dimension, variables):
    def law(size, reads=variables):
        return draw_law(rng, size, reads)

    diagonal, shear = [law(rng.uniform(5, 20)) for _ in range(dimension)], law(0.1)
    rows = [[diagonal[i] if i == j else shear for j in range(dimension)] for i in range(dimension)]
    conductivity = rng.choice([law(10), law(3, ["T"]), law(10, ["T"]), f"[{', '.join(diagonal)}]",
                               "[" + ", ".join(f"[{', '.join(row)}]" for row in rows) + "]"])
    lines = [f"conductivity = {conductivity}", f"density = {law(3)}", f"specific_heat = {law(4)}"]
    loads = (("source", 20), ("power", 10), ("reaction", 0.1))
    lines += [f"{key} = {law(size)}" for key, size in loads if rng.random() < 0.5]
    return "\n".join(lines)


def draw_paths(rng, variables):
    def law(size):
        return draw_law(rng, size, [*variables, "T1"])

    paths = [rng.choice([f"resistance = {law(0.1)}", f"conductance = {law(10)}"]),
             f"pressed = {{ pressure = {law(1e3)}, hardness = {law(1e9)}, "
             "roughness = 1e-6, slope = 0.1 }",
             f"gas = {{ conductivity = {law(0.03)}, gap = {law(1e-2)}, jump_distance = 1e-3 }}",
             f"radiation.emissivity = [{law(0.01)}, 0.7]",
             f"layer = {{ thickness = {law(0.1)}, conductivity = {law(1)} }}"]
    return "\n".join(rng.sample(paths, rng.randint(1, 3)))


def draw(seed):
    """Three blocks that meet at a junction, and one that is meshed apart."""
    rng = random.Random(seed)
    dimension, transient, order = rng.choice([2, 2, 3]), rng.random() < 0.5, rng.choice([1, 1, 2])
    variables = ["T", "x", "t"] if transient else ["T", "x"]

    def law(size, reads=variables):
        return draw_law(rng, size, reads)

    shapes = ["triangle", "mixed"] if dimension == 2 else ["tetrahedron", "mixed"]
    mesh = grids.Mesh().box([4, 4, 1][:dimension], rng.choice(shapes),
                            lambda x, y, *_: "a" if x < 0.5 else "b" if y < 0.5 else "c",
                            lambda *x: [0.5 + c for c in grids.wavy(*x)])
    mesh.box([2, 3, 1][:dimension], rng.choice(shapes), lambda *_: "d",
             lambda x, *rest: [1.5 + x / 2, *(0.5 + c for c in rest)], prefix="d_")
    case = f"""
        temperature_unit = "{rng.choice("KC")}"
        parameters = {{ a = 1.1, b = "a^3/2" }}
        mesh.file = "box.msh"
        mesh.order = {order}
        mesh.axisymmetric = {str(dimension == 2 and rng.random() < 0.5).lower()}
        solver = {rng.choice(["{}", '{ method = "monolithic" }', "{ subdomains = 7 }"])}
        {"time = { end = 1, step = 0.1, initial = 350 }" if transient else ""}
        [boundaries]
        left.temperature = "330 + 10*a^2*y"
        top.heat_flux = {law(20)}
        top.convection = {{ h = {law(5)}, ambient = "300 + 9*b + T/20" }}
        d_right.heat_flow = {law(10)}
        d_right.radiation = {{ emissivity = {law(0.05)}, ambient = "320*a" }}
        [contacts.apart]
        faces = ["right", "d_left"]
        {draw_paths(rng, variables)}
        """
    for pair in rng.sample(["ab", "ac", "bc"], rng.randint(1, 3)):
        case += f"[contacts.{pair}]\nbetween = {list(pair)}\n{draw_paths(rng, variables)}\n"
    for name in "abcd":
        case += f"[materials.{name}]\n{draw_material(rng, dimension, variables)}\n"
    return mesh.text(), case


class Taylor(support.Case):
    def check(self, mesh, case, ranks=1):
        self.write("box.msh", mesh)
        launch = support.command(ranks=ranks)[:-1]
        driver = support.BUILD / "drivers" / "taylor"
        env = support.environment(**{"ASAN_OPTIONS": "detect_leaks=0"} if launch else {})
        done = subprocess.run([*launch, driver, self.write("case.toml", case)], env=env,
                              capture_output=True, text=True, timeout=support.TIMEOUT, check=False)
        self.assertEqual(done.returncode, 0, done.stderr)
        rows = [line.split() for line in done.stdout.splitlines()]
        for part in (1, 2):  # the heat at the unknowns, and the misfit of the links
            for name in ("state", "parameter"):
                derivative, *remainders = (float(row[part]) for row in rows if row[0] == name)
                self.assertGreater(derivative, 0)
                self.assertEqual(len(remainders), 3)
                if remainders[0] > 1e-11 * derivative:  # else it is linear, and this is rounding
                    for longer, shorter in zip(remainders, remainders[1:]):
                        self.assertClose(longer / shorter, 4, delta=0.2)
            change, left = (float(row[part]) for row in rows if row[0] == "response")
            self.assertLess(left, 1e-6 * change)


class Operator(Taylor):
    def test_remainders_are_of_second_order(self):
        """FEOSM_SEEDS=first:end tries others."""
        seeds = os.environ.get("FEOSM_SEEDS", "0:8" if support.SANITIZED else "0:40")
        for seed in range(*map(int, seeds.split(":"))):
            with self.subTest(seed=seed):
                self.check(*draw(seed))

    @support.needs_mpi
    def test_on_ranks(self):
        for seed in (100, 101):
            with self.subTest(seed=seed):
                self.check(*draw(seed), ranks=2)


if __name__ == "__main__":
    unittest.main()
