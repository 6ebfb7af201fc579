"""[derived] and [sensitivity]. FEOSM_CAMPAIGN=N draws N random cases in place of a few."""
import math
import os
import random
import unittest

import grids
import support

WALL = """
[parameters]
hot = 400
Rc = 0.75
k = 4
size = 1

[mesh]
file = "wall.msh"
scale = "size"

[materials]
a = { conductivity = 1, density = 1, specific_heat = 1, exact = 350 }
b = { conductivity = "k", density = 1, specific_heat = 1 }

[boundaries]
left.temperature = "hot"
right.temperature = 300

[contacts]
joint = { between = ["a", "b"], resistance = "Rc" }

[probes]
"on joint" = [0.5, 0.5]

[derived]
R = "(boundaries.left.T_mean - boundaries.right.T_mean)/boundaries.left.heat_flow"

[sensitivity]
parameters = ["hot", "Rc", "k", "size"]
"""

# A unit disc with a hole of radius a at x = c.
SHAPES = """
SetFactory("OpenCASCADE");
DefineConstant[ a = 0.3, c = 0 ];
Disk(1) = {0, 0, 0, 1};
Disk(2) = {c, 0, 0, a};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
Physical Surface("body") = {3};
Physical Curve("hole") = Curve In BoundingBox{c - 1.1*a, -1.1*a, -1, c + 1.1*a, 1.1*a, 1};
Physical Curve("rim") = Curve{:};
Physical Curve("rim") -= Curve In BoundingBox{c - 1.1*a, -1.1*a, -1, c + 1.1*a, 1.1*a, 1};
Mesh.MeshSizeMax = 0.1;
"""

# A slab of thickness w, whose underside is heated from x = 0 to w.
PATCH = """
DefineConstant[ w = 0.4 ];
Point(1) = {0, 0, 0}; Point(2) = {w, 0, 0}; Point(3) = {1, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3};
a[] = Extrude{0, 1, 0}{ Curve{1}; };
b[] = Extrude{0, 1, 0}{ Curve{2}; };
u[] = Extrude{0, 0, w}{ Surface{a[1]}; };
v[] = Extrude{0, 0, w}{ Surface{b[1]}; };
Physical Volume("body") = {u[1], v[1]};
Physical Surface("heater") = {a[1]};
Physical Surface("sink") = {u[0], v[0]};
Mesh.MeshSizeMax = 0.3;
"""

BAR = """
DefineConstant[ a = 0.3, H = 0.1 ];
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {a, H/2, 0};
Line(1) = {1, 2};
e[] = Extrude{0, H, 0}{ Curve{1}; };
Point{3} In Surface{e[1]};
Physical Surface("body") = {e[1]};
Physical Curve("top") = {e[0]};
Physical Curve("right") = {e[2]};
Physical Curve("left") = {Abs(e[3])};
Physical Point("spot") = {3};
Mesh.MeshSizeMax = 0.06;
"""


def numbers(record, path=()):
    """Every number in a part of the summary, by its path."""
    if isinstance(record, (dict, list)):
        for key, item in record.items() if isinstance(record, dict) else enumerate(record):
            yield from numbers(item, (*path, key))
    else:
        yield path, record


def draw(seed):
    """A mesh, a case whose every value is a parameter, and those parameters."""
    rng = random.Random(seed)
    dimension, transient, celsius = rng.choice([2, 2, 3]), seed % 2, rng.random() < 0.3
    order = rng.choice([1, 2]) if dimension == 2 else 1
    shapes = ["triangle", "mixed"] if dimension == 2 else ["tetrahedron", "hexahedron"]
    mesh = grids.Mesh().box([4] + [2] * (dimension - 1), rng.choice(shapes), grids.halves)
    base = 0 if celsius else 273.15
    values = {"hot": base + rng.uniform(80, 200), "size": rng.uniform(0.5, 2),
              "k": 10 ** rng.uniform(-1, 1), "Rc": 10 ** rng.uniform(-2, 0),
              "h": rng.uniform(1, 5), "Q": rng.uniform(-20, 100), "eps": rng.uniform(0.2, 0.9),
              "x0": rng.uniform(0.13, 0.2)}
    if transient:
        values |= {"rho": rng.uniform(0.5, 2), "T0": base + rng.uniform(30, 60), "pulse": 0.13}
    law = rng.choice(["k", f"k*(1 + (T - {base})/300)", f"k*exp(({base} - T)/200)"])
    joint = rng.choice(['resistance = "Rc"', 'resistance = "Rc*(1 + abs(T1 - T2)/200)"',
                        'conductance = "1/Rc"'])
    capacity = ', density = "rho", specific_heat = 1' * transient
    start = rng.choice(['"T0"', '"T0"', '{ steady = { hot = "T0" } }'])
    case = f"""temperature_unit = "{'C' if celsius else 'K'}"
        mesh = {{ file = "box.msh", scale = "size", order = {order}, axisymmetric = {
        str(dimension == 2 and rng.random() < 0.4).lower()} }}
        materials.a = {{ conductivity = "{law}"{capacity} }}
        materials.b = {{ conductivity = 2, source = "Q{'*(t < pulse)' * transient}"{capacity} }}
        contacts.joint = {{ between = ["a", "b"], {joint} }}
        boundaries.bottom.temperature = "hot"
        boundaries.right.convection = {{ h = "h", ambient = {base + 20} }}
        boundaries.top.radiation = {{ emissivity = "eps", ambient = {base + 10} }}
        probes.inside = ["x0*size", "0.3*size"{', "0.4*size"' * (dimension == 3)}]
        derived.mix = "k*(probes.inside - hot)/boundaries.right.heat_flow"
        accuracy.estimate = false
        output.fields = false
        solver = {{ tolerance = 1e-10, method = "{rng.choice(['osm', 'monolithic'])}" }}
        """
    case += f"time = {{ end = 0.3, step = 0.05, report = [0.1], initial = {start} }}\n" * transient
    chosen = rng.sample(sorted(values), 4)
    case += "[parameters]\n" + "".join(f"{name} = {value!r}\n" for name, value in values.items())
    return mesh, case, {name: values[name] for name in chosen}


class Sensitivities(support.Case):
    def setUp(self):
        super().setUp()
        self.write("wall.msh", grids.Mesh().box([4, 2], "triangle", grids.halves).text())

    def check_wall(self, run, Rc=0.75):
        """In plane 2D, R = 1/2 + 1/(2 k) + Rc/size."""
        R, by = 0.625 + Rc, run["sensitivity"]
        self.assertClose(run["derived"]["R"], R, rel=1e-7)
        for name, slope in (("hot", 0), ("Rc", 1), ("k", -1 / 32), ("size", -Rc)):
            self.assertClose(by[name]["derived"]["R"], slope, rel=1e-5, delta=1e-7)
        self.assertClose(by["hot"]["boundaries"]["left"]["heat_flow"], 1 / R, rel=1e-5)
        self.assertClose(by["Rc"]["probes"]["on joint"], 50 / R ** 2, rel=1e-5)

    def test_wall(self):
        result = self.solve(WALL)
        self.check_wall(result.run)
        self.assertClose(result.rows()[0]["derived.R"], 1.375, rel=1e-7)
        self.assertRegex(result.stdout, r"derived\.R +\S+ +1 +-0\.03125 +-0\.75\n")

    def test_a_perfect_contact_has_the_slope_of_its_one_side(self):
        self.check_wall(self.solve(WALL, "--set", "parameters.Rc=0").run, Rc=0)

    def test_the_flow_through_a_far_better_conductor(self):
        self.write("wall.msh", grids.Mesh().box([40, 20], "triangle", grids.halves).text())
        case = WALL.replace("left.temperature = \"hot\"", "left.temperature = 300").replace(
            "right.temperature = 300", "right.temperature = \"hot\"")
        k, R = 1e6, 1.25 + 0.5e-6
        by = self.solve(case, "--set", f"parameters.k={k}",
                        "--set", "solver.subdomains=6").run["sensitivity"]
        self.assertClose(by["hot"]["boundaries"]["right"]["heat_flow"], 1 / R, rel=1e-5)
        self.assertClose(by["k"]["boundaries"]["right"]["heat_flow"], 50 / (k * R) ** 2, rel=0.01)

    @support.needs_mpi
    def test_ranks(self):
        self.check_wall(self.solve(WALL, ranks=2).run)

    def test_parameters_that_are_zero_or_at_the_end_of_their_range(self):
        case = WALL.replace('right.temperature = 300', """right.temperature = 300
            top.radiation = { emissivity = "e", ambient = 300 }""").replace(
            "size = 1", 'size = 1\ne = 1\nQ = 0\nG = 0\nshare = "Q/2"').replace(
            'resistance = "Rc"', 'conductance = "G"').replace('"k",', '"k", source = "share",', 1)
        by = self.solve(case, "--set", 'sensitivity.parameters=["e", "Q", "G"]').run["sensitivity"]
        self.assertClose(by["Q"]["regions"]["b"]["source"], 0.25, rel=1e-6)
        self.assertClose(by["Q"]["parameters"]["share"], 0.5, rel=1e-6)
        self.assertLess(by["e"]["boundaries"]["top"]["heat_flow"], 0)
        run = self.solve(case, "--set", "boundaries.top={}",
                         "--set", 'sensitivity.parameters=["G"]').run
        self.assertClose(run["sensitivity"]["G"]["boundaries"]["left"]["heat_flow"], 100, rel=1e-5)

    def test_random_cases_match_central_differences(self):
        for seed in range(int(os.environ.get("FEOSM_CAMPAIGN", 8))):
            with self.subTest(seed=seed):
                self.compare(*draw(seed))

    def compare(self, mesh, case, parameters):
        """Each difference is taken between two more runs of the same call."""
        self.write("box.msh", mesh.text())
        listed = ", ".join(f'"{name}"' for name in parameters)
        by = self.solve(f"{case}[sensitivity]\nparameters = [{listed}]").run["sensitivity"]
        runs = self.solve(case + "[runs]\n" + "".join(
            f"{name}{sign} = {{ {name} = {value * (1 + sign * 1e-4)!r} }}\n"
            for name, value in parameters.items() for sign in (-1, 1))).summary["runs"]
        for (name, value), low, high in zip(parameters.items(), runs[::2], runs[1::2]):
            low, high, count = dict(numbers(low)), dict(numbers(high)), 0
            for path, slope in numbers(by[name]):
                # Where nodes or steps tie for an extreme, it has a kink.
                if slope is None or "peaks" in path or {"T_min", "T_max"} & set(path):
                    continue
                count += 1
                self.assertAlmostEqual(
                    slope * value, (high[path] - low[path]) / 2e-4, msg=(name, path),
                    delta=1e-4 * abs(slope * value) + 2e-6 * abs(low[path]) + 1e-4)
            self.assertGreater(count, 20)

    def test_chosen_steps_follow_a_pulse_and_an_end_that_move(self):
        """A lump that gains 1 W for `pulse` seconds, and loses h T."""
        run = self.solve("""temperature_unit = "C"
            parameters = { pulse = 0.3, h = 2, end = 1 }
            mesh.file = "wall.msh"
            materials."*" = { conductivity = 1e6, density = 1, specific_heat = 1 }
            boundaries.left.heat_flow = "t < pulse ? 1 : 0"
            boundaries.right.convection = { h = "h", ambient = 0 }
            time = { end = "end", initial = 0, tolerance = 1e-4 }
            sensitivity.parameters = ["pulse", "h", "end"]""").run
        by = {name: each["regions"]["*"]["T_mean"] for name, each in run["sensitivity"].items()}
        T = (math.exp(-1.4) - math.exp(-2)) / 2
        self.assertClose(by["pulse"], math.exp(-1.4), rel=3e-3)
        self.assertClose(by["end"], -2 * T, rel=5e-3)
        self.assertClose(by["h"], (math.exp(-2) - 0.7 * math.exp(-1.4) - T) / 2, rel=3e-3)
        pulse = run["sensitivity"]["pulse"]
        self.assertClose(pulse["energy"]["boundaries"]["left"], 1, rel=1e-5)
        self.assertClose(pulse["peaks"]["regions"]["*"]["T_max"]["value"], math.exp(-0.6), rel=3e-3)

    def test_errors_do_not_add_up_over_many_steps(self):
        """Of two lumps, the colder rises by 10 (1 - exp(-4 t/rho))."""
        run = self.solve("""parameters.rho = 1
            mesh.file = "wall.msh"
            materials.a = { conductivity = 1e5, density = "rho", specific_heat = 1, initial = 320 }
            materials.b = { conductivity = 1e5, density = "rho", specific_heat = 1, initial = 300 }
            contacts.joint = { between = ["a", "b"], resistance = 1 }
            time = { end = 0.25, step = 2.5e-4 }
            output.fields = false
            accuracy.estimate = false
            sensitivity.parameters = ["rho"]""").run
        self.assertClose(run["sensitivity"]["rho"]["regions"]["b"]["T_mean"], -10 / math.e,
                         rel=5e-5)

    def test_a_hole_that_grows_and_moves(self):
        """Eccentric circles have the shape factor 2 pi/acosh((1 + a^2 - c^2)/(2 a))."""
        def flow(a, c):
            return 2 * math.pi / math.acosh((1 + a * a - c * c) / (2 * a))
        self.write("shapes.geo", SHAPES)
        case = """parameters = { a = 0.3, c = 0.35 }
            mesh = { file = "shapes.geo", numbers = { a = "a", c = "c" }, order = 2 }
            materials.body.conductivity = 1
            boundaries = { hole.temperature = 301, rim.temperature = 300 }
            sensitivity.parameters = ["a", "c"]"""
        by = self.solve(case).run["sensitivity"]
        for name, da, dc in (("a", 1e-6, 0), ("c", 0, 1e-6)):
            slope = (flow(0.3 + da, 0.35 + dc) - flow(0.3 - da, 0.35 - dc)) / 2e-6
            self.assertClose(by[name]["boundaries"]["hole"]["heat_flow"], slope, rel=1e-3)

    def test_the_border_of_a_face_moves_in_3d(self):
        self.write("patch.geo", PATCH)
        by = self.solve("""parameters.w = 0.4
            mesh = { file = "patch.geo", numbers = { w = "w" } }
            materials.body.conductivity = 1
            boundaries = { heater.heat_flux = 7, sink.temperature = 300 }
            sensitivity.parameters = ["w"]""").run["sensitivity"]["w"]
        self.assertClose(by["boundaries"]["sink"]["heat_flow"], -7, rel=1e-5)
        self.assertClose(by["boundaries"]["sink"]["measure"], 0, delta=1e-5)
        self.assertClose(by["regions"]["body"]["measure"], 1, rel=1e-5)

    def test_impedance_and_unit_cell(self):
        run = self.solve(WALL, "--set", "boundaries.left={}", "--set", 'impedance.heated=["left"]',
                         "--set", "derived={}").run
        self.assertClose(run["sensitivity"]["k"]["impedance"]["left"]["left"]["steady"], -1 / 32,
                         rel=1e-5)
        cell = WALL[:WALL.index("[boundaries]")].replace(", exact = 350", "") + """
            [contacts]
            joint = { between = ["a", "b"], resistance = "Rc" }
            [homogenization]
            boundary = "plates"
            [derived]
            R = "1/effective_conductivity.0.0"
            [sensitivity]
            parameters = ["Rc", "k", "size"]"""
        by = self.solve(cell).run["sensitivity"]
        for name, slope in (("Rc", 1), ("k", -1 / 32), ("size", -0.75)):
            self.assertClose(by[name]["derived"]["R"], slope, rel=1e-5)

    def test_a_sheet_and_a_point_that_move(self):
        """A watt at x = a, in a bar with held ends and a sheet that conducts as well."""
        self.write("bar.geo", BAR)
        by = self.solve("""parameters = { a = 0.3, H = 0.1, d = 0.01 }
            mesh = { file = "bar.geo", numbers = { a = "a", H = "H" } }
            materials.body.conductivity = 1
            sheets.top = { thickness = "d", conductivity = 10 }
            boundaries = { left.temperature = 301, right.temperature = 300, spot.heat_flow = 1 }
            sensitivity.parameters = ["a", "H", "d"]""").run["sensitivity"]
        for name, slope in (("a", -1), ("H", -1), ("d", -10)):
            self.assertClose(by[name]["boundaries"]["right"]["heat_flow"], slope, rel=1e-5)

    def test_a_gap_between_faces_that_are_meshed_apart(self):
        def part(name, x0, rows):
            return mesh.box([2, rows], "triangle", lambda *_: name, lambda x, y: (x0 + x, y),
                            prefix=name)
        mesh = grids.Mesh()
        part("a", 0, 2)
        self.write("gap.msh", part("b", 1.1, 3).text())
        by = self.solve("""parameters = { size = 1, gas = 0.05 }
            mesh = { file = "gap.msh", scale = "size" }
            materials = { a.conductivity = 1, b.conductivity = 1 }
            boundaries = { aleft.heat_flux = 1, bright.temperature = 300 }
            sensitivity.parameters = ["size", "gas"]
            [contacts.gap]
            faces = ["aright", "bleft"]
            reach = 0.2
            gas = { conductivity = "gas", gap = "distance" }""").run["sensitivity"]
        self.assertClose(by["size"]["boundaries"]["aleft"]["T_mean"], 4, rel=1e-5)
        self.assertClose(by["gas"]["boundaries"]["aleft"]["T_mean"], -40, rel=1e-5)

    def test_with_a_tolerance(self):
        self.check_wall(self.solve(WALL, "--set", "accuracy.tolerance=1e-4").run)

    def test_jumps_that_a_derivative_cannot_see_are_named(self):
        for setting, status, words in (
                ("materials.a.source=x < Rc/2 ? 1 : 0", 2, "a place that depends on Rc"),
                ("boundaries.top={ where = 'y > 0.9 && x < k/5', heat_flux = 1 }", 2, "on k"),
                ("materials.a.conductivity=T < 500 ? 1 : 2", 0, "jumps at some temperature")):
            self.assertIn(words, self.solve(WALL, "--set", setting, status=status).stderr)
        self.assertNotIn("warning", self.solve(
            WALL, "--set", "materials.a.conductivity=T < 500 ? 1 : T/500").stderr)

    def test_a_count_has_no_derivative_but_the_run_is_kept(self):
        result = self.solve(WALL, "--set", "parameters.n=1", "--set", "mesh.order=n",
                            "--set", 'sensitivity.parameters=["n"]', status=2)
        self.assertIn("no derivative by n", result.stderr)
        self.assertClose(result.run["derived"]["R"], 1.375, rel=1e-7)


class Derived(support.Case):
    def setUp(self):
        super().setUp()
        self.write("wall.msh", grids.Mesh().box([4, 2], "triangle", grids.halves).text())

    def test_formulas_of_each_other_and_of_several_runs(self):
        case = WALL + """
            [runs]
            forward = {}
            reverse = { Rc = "3*hot/400" }
            [sweep]
            k = [4, 0.5]
            [rectification]
            boundary = "left"
            """
        summary = self.solve(
            case, "--set", "derived.G=1/R", "--set", "derived.T=probes.'on joint' - hot", "--set",
            "derived.gain=runs.reverse.R/runs.forward.derived.R - rectification.ratio").summary
        for run, R in zip(summary["runs"], (1.375, 3.625, 2.25, 4.5)):
            self.assertClose(run["derived"]["G"], 1 / R, rel=1e-7)
            self.assertClose(run["derived"]["T"], -50 / R, rel=1e-7)
            self.assertClose(run["derived"]["gain"], 0, delta=1e-7)
            self.assertClose(run["sensitivity"]["Rc"]["derived"]["G"], -1 / R ** 2, rel=1e-5)
        self.assertClose(summary["rectification"][0]["sensitivity"]["hot"]["ratio"],
                         3 / 400 / 1.375, rel=1e-4)

    def test_errors_cover_the_truth(self):
        """A source of 8 between two faces at 300 K lifts the mean by 2/3."""
        run = self.solve("""mesh.file = "wall.msh"
            materials."*" = { conductivity = 1, source = 8 }
            boundaries = { left.temperature = 300, right.temperature = 300 }
            derived.G = "regions.'*'.source/(regions.'*'.T_mean - 300)"
            derived.pole = "1/(regions.'*'.T_mean - 300.65)"
            """).run
        miss, error = abs(run["derived"]["G"] - 12), run["estimated_error"]["derived"]["G"]
        self.assertTrue(0.1 < miss <= error < 5 * miss, (miss, error))
        self.assertIsNone(run["estimated_error"]["derived"]["pole"])

    def test_mistakes_are_found_before_solving(self):
        for formula, words in (("boundaries.lefft.heat_flow", 'mean "boundaries.left.heat_flow"'),
                               ("boundaries.left", "not one number"),
                               ("peaks.probes.top.value", "unknown result"),
                               ("1/derived.x", "depends on itself"),
                               ("hott", 'did you mean "hot"'),
                               ("rectification.ratio", "no [rectification]"),
                               ("runs.other.probes.top", "a run's name")):
            self.write("case.toml", WALL)
            result = self.call("check", "case.toml", "--set", f"derived.x={formula}", status=2)
            self.assertIn(words, result.stderr)

    def test_a_value_that_is_not_finite_is_named(self):
        result = self.solve(WALL, "--set", "derived.x=1/boundaries.top.heat_flow")
        self.assertIn("derived.x has no finite value", result.stderr)
        self.assertIsNone(result.run["derived"]["x"])


if __name__ == "__main__":
    unittest.main()
