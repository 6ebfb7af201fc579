"""Ranks that share a mesh give all the numbers, fields and messages of one process.

Without an estimate even a small mesh is shared. FEOSM_SEEDS=first:end tries other random cases.
"""
import os
import random
import re
import subprocess
import unittest

import numpy as np

import grids
import support

NO_ESTIMATE = "[accuracy]\nestimate = false\n"
EFFORT = {"seconds", "sweeps", "factorizations", "newton_steps", "linear", "threads", "ranks",
          "field", "mesh_on_ranks", "balance", "predicted_factor", "observed_factor", "p_min",
          "p_max", "subdomains"}


def leaves(node, path=""):
    if isinstance(node, dict):
        return {key: value for name in node.keys() - EFFORT
                for key, value in leaves(node[name], f"{path}.{name}").items()}
    return leaves(dict(zip(map(str, range(len(node))), node)), path) if isinstance(node, list) \
        else {path: node}


def draw_mesh(rng, dimension, apart):
    """Two halves, the first perhaps around a core and with a hole, and perhaps a third body that is
    meshed apart. It is thick enough to have cells that touch no surface."""
    core, hole = rng.random() < 0.6, rng.random() < 0.3

    def region(*x):
        if core and max(abs(c - 0.25) for c in x) < 0.13:
            return "core"
        return None if hole and max(abs(c - 0.8) for c in x) < 0.08 else grids.halves(*x)

    n = 2 * (rng.randint(6, 14) if dimension == 2 else rng.randint(4, 5))
    shape = rng.choice(["triangle", "quadrangle", "mixed"] if dimension == 2
                       else ["tetrahedron", "hexahedron", "prism", "mixed"])
    mesh = grids.Mesh().box([n] * dimension, shape, region, grids.wavy,
                            lambda x, y, *_: "crack" if y == 0.5 and x > 0.7 else None)
    if apart:
        mesh.box([5] * dimension, shape, lambda *x: "c", lambda x, *rest: [1 + x / 2, *rest],
                 prefix="c_")
    return mesh


def draw(seed):
    """A mesh, the text of a case that calls it box.msh, and a count of ranks."""
    rng = random.Random(seed)
    dimension = (2, 3, 2)[seed % 3]
    apart, transient, sheet = (rng.random() < p for p in (0.3, 0.4, 0.3))
    mesh = draw_mesh(rng, dimension, apart)
    case = [NO_ESTIMATE, "[parameters]\nhot = 400", '[mesh]\nfile = "box.msh"',
            rng.choice(["", "", "order = 2"]) if dimension == 2 or rng.random() < 0.3 else "",
            rng.choice(["", "axisymmetric = true"]) if dimension == 2 else "",
            "[solver]\ntolerance = 1e-9",
            rng.choice(["", "", 'method = "monolithic"', 'linearization = "picard"'])]
    for name in mesh.names(dimension):
        case += [f"[materials.{name}]\ndensity = 2\nspecific_heat = 3",
                 "conductivity = " + rng.choice(["1", "20", '"600/T"', '"2 + x + T/300"']),
                 rng.choice(["", "source = 200", "power = 30", 'exact = "300 + 100*x"'])]
        if transient:
            case.append(rng.choice(["", 'initial = "320 + 30*sin(9*x)*y"',
                                    "melting = { from = 305, to = 330, latent_heat = 40 }"]))
    if sheet:
        case.append("[sheets.top]\nthickness = 0.01\nconductivity = 90\ndensity = 2\n"
                    "specific_heat = 3\nsource = 900")
    joints = ["resistance = 0", "resistance = 0.3", "resistance = 1e-4", "resistance = 0.1\n"
              "source = 20", 'resistance = "0.1 + abs(T1 - T2)/500"']
    for pair in [["a", "b"], ["core", "a"]][:1 + ("core" in mesh.names(dimension))]:
        if rng.random() < 0.8:
            case += [f"[contacts.{pair[0]}_joint]\nbetween = {pair}", rng.choice(joints)]
    case.append(rng.choice(["", "[contacts.crack]\nresistance = 2"]))
    if apart:
        case += ['[contacts.apart]\nfaces = ["right", "c_left"]', rng.choice(joints[:3])]
    case += ["[boundaries]",
             rng.choice(['bottom.temperature = "hot"', 'bottom.heat_flow = "hot/4"',
                         'patch = { where = "y < 1e-9", region = "a", temperature = "hot" }']),
             rng.choice(["exterior.convection = { h = 3, ambient = 300 }",
                         "exterior.radiation = { emissivity = 0.5, ambient = 300 }"]),
             "[probes]", f"joint = {[0.5, 0.3, 0.3][:dimension]}"]
    case += [f"p{i} = {[round(rng.uniform(0, 0.7), 3) for _ in range(dimension)]}"
             for i in range(4)]
    if transient:
        case += ["[time]\nend = 0.1", rng.choice(["step = 0.025", "tolerance = 0.03"]),
                 rng.choice(["initial = 300", 'initial = "300 + 50*x*y"',
                             "initial = { steady = { hot = 350 } }"])]
    return mesh, "\n".join(case) + "\n", rng.choice([2, 2, 3, 4])


@support.needs_mpi
class Shares(support.Case):
    def assertSameAsAlone(self, case, ranks, how):
        alone = self.solve(case, output="alone")
        shared = self.solve(case, ranks=ranks)
        self.assertEqual({run["mesh_on_ranks"] for run in shared.summary["runs"]}, {how})
        expected, found = leaves(alone.summary["runs"]), leaves(shared.summary["runs"])
        self.assertEqual(found.keys(), expected.keys())
        for path, value in expected.items():
            if isinstance(value, (int, float)):
                self.assertAlmostEqual(found[path], value, delta=1e-6 * (1 + abs(value)), msg=path)
            else:
                self.assertEqual(found[path], value, path)
        # Of several places that are as bad as each other, a warning may name any.
        warnings = [re.findall(r"warning: [^(\n]*", result.stderr) for result in (alone, shared)]
        self.assertEqual(*warnings)
        return alone, shared

    def test_random_combinations(self):
        seeds = os.environ.get("FEOSM_SEEDS", "3:5" if support.SANITIZED else "1:5")
        for seed in range(*map(int, seeds.split(":"))):
            mesh, case, ranks = draw(seed)
            with self.subTest(seed=seed, ranks=ranks):
                binary = seed % 4 != 3
                self.write("box.msh", mesh.binary() if binary else mesh.text())
                read = binary and "order" not in case
                self.assertSameAsAlone(case, ranks, "read in shares" if read else "cut into shares")

    def wall(self, mesh, more=""):
        self.write("box.msh", mesh.binary())
        return (f'{NO_ESTIMATE}[mesh]\nfile = "box.msh"\n[materials]\nbody.conductivity = 2\n'
                f"[boundaries]\nleft.temperature = 400\nright.temperature = 300\n{more}")

    def test_the_pieces_of_a_field_hold_each_cell_once(self):
        case = self.wall(grids.Mesh().box([40, 40], "triangle", place=grids.wavy))
        result = self.solve(case, ranks=3)
        self.assertEqual(result.run["mesh_on_ranks"], "read in shares")
        self.assertClose(result.run["boundaries"]["left"]["heat_flow"], 200, rel=1e-7)
        grid = result.grid()
        self.assertEqual(len(grid.measures), 3200)
        self.assertClose(grid.measures.sum(), 1, rel=1e-6)
        np.testing.assert_allclose(grid.point_data["temperature"], 400 - 100 * grid.points[:, 0],
                                   atol=1e-4)

    def test_heat_at_a_point_keeps_the_mesh_whole(self):
        mesh = grids.Mesh().box([12, 12], "triangle").mark("spot", (0.52, 0.47))
        self.assertSameAsAlone(self.wall(mesh, "spot.heat_flow = 30\n"), 2, "whole")

    def test_cells_that_a_file_repeats_count_once(self):
        mesh = grids.Mesh().box([12, 12], "triangle")
        mesh.elements += mesh.elements
        self.assertSameAsAlone(self.wall(mesh), 2, "cut into shares")

    def test_a_fault_far_from_the_skeleton_is_reported_as_by_one_process(self):
        mesh = grids.Mesh().box([12, 12], "triangle")
        node = mesh.nodes.index([0.75, 0.75, 0])
        for fault, x in ("folded", 0.9), ("degenerate", 10 / 12):
            mesh.nodes[node][0] = x
            alone, shared = (self.solve(self.wall(mesh), ranks=n, status=2) for n in (1, 2))
            self.assertIn(fault, alone.stderr)
            self.assertEqual(shared.stderr.count(alone.stderr), 1, shared.stderr)

    def test_bodies_that_touch_or_overlap_are_found(self):
        def pair(place):
            return grids.Mesh().box([20, 20], "triangle").box([9, 9], "quadrangle", place=place,
                                                              prefix="other_")

        held = "other_top.temperature = 350\n"
        alone, _ = self.assertSameAsAlone(self.wall(pair(lambda x, y: (x, 1 + y)), held), 3,
                                          "read in shares")
        self.assertIn("without sharing nodes", alone.stderr)
        buried = pair(lambda x, y: (0.71 + x / 20, 0.71 + y / 20))
        self.assertIn("overlap", self.solve(self.wall(buried, held), ranks=3, status=2).stderr)

    def test_a_rank_without_memory_ends_all_alike(self):
        """FEOSM_STRIDE=1 fails every allocation."""
        case = self.wall(grids.Mesh().box([6, 6], "triangle"), "[probes]\np = [0.4, 0.6]\n")
        self.write("case.toml", case)
        stride = os.environ.get("FEOSM_STRIDE", "13")
        done = subprocess.run(
            ["mpirun", "--oversubscribe", "-n", "2", support.BUILD / "drivers" / "starve",
             "case.toml", stride], cwd=self.folder, capture_output=True, text=True, check=False,
            env=support.environment(ASAN_OPTIONS="detect_leaks=0"), timeout=support.TIMEOUT)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        self.assertGreater(int(done.stdout) * int(stride), 200)


if __name__ == "__main__":
    unittest.main()
