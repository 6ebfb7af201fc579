"""mesh.refine: a coarse, curved mesh that is halved here."""
import math
import os
import shutil
import unittest

import grids
import support

RINGS = f"""
[parameters]
n = 2
r = 0.1
[mesh]
file = "{support.GEO}/rectifier.geo"
numbers = {{ h = 0.04, r = "r" }}
refine = "n"
[materials]
copper.conductivity = 400
alumina.conductivity = 20
[boundaries]
inner.temperature = 700
outer.temperature = 300
[contacts]
joint = {{ between = ["copper", "alumina"], resistance = 1e-3 }}
"""


def ring_flow(r=0.1):
    return 2 * math.pi * 400 / (math.log(r / 0.05) / 400 + 1e-3 / r + math.log(0.15 / r) / 20)


def flow(run):
    return run["boundaries"]["inner"]["heat_flow"]


class Refine(support.Case):
    def check_convergence(self, runs, exact, gain):
        errors = [abs(flow(run) - exact) for run in runs]
        for coarse, fine in zip(errors, errors[1:]):
            self.assertGreater(coarse / fine, gain)
        for run, error in zip(runs, errors):
            self.assertLess(error, flow(run["estimated_error"]))

    def test_the_rings_stay_round(self):
        runs = self.solve(RINGS + "[sweep]\nn = [3, 4]\n").summary["runs"]
        self.assertEqual([run["cells"] / runs[0]["cells"] for run in runs], [1, 4])
        self.check_convergence(runs, ring_flow(), 3.5)
        radii = [math.hypot(*x) for x in support.read_grid(self.folder / "out" /
                                                           runs[1]["contact_field"]).points]
        self.assertLess(max(abs(radius - 0.1) for radius in radii), 1e-9)

    def test_at_second_order_and_to_a_tolerance(self):
        runs = self.solve(RINGS + "[sweep]\nn = [0, 1, 2]\n", "--set",
                          "mesh.order=2").summary["runs"]
        self.check_convergence(runs, ring_flow(), 10)
        run = self.solve(RINGS, "--set", "parameters.n=1", "--set", "accuracy.tolerance=1e-5").run
        self.assertClose(flow(run), ring_flow(), rel=1e-5)

    def test_a_tube_and_a_ring_of_heat_on_it(self):
        self.write("tube.geo", (support.GEO / "tube.geo").read_text()
                   + 'Physical Curve("wire") = Curve In BoundingBox{-1, -1, -1e-3, 0.051, 0.051, '
                     '1e-3};\n')
        tube = ("--set", "mesh.file=tube.geo", "--set", "mesh.numbers={h=0.05}")
        runs = self.solve(RINGS + "[sweep]\nn = [1, 2]\n", *tube).summary["runs"]
        self.check_convergence(runs, ring_flow() * 0.1 / 4, 3)
        run = self.solve(RINGS, *tube, "--set", "boundaries.wire.heat_flow=1", "--set",
                         "accuracy.estimate=false").run
        self.assertClose(run["boundaries"]["wire"]["measure"], math.pi * 0.05 / 2, rel=2e-3)

    def test_sensitivity_to_the_shape(self):
        run = self.solve(RINGS, "--set", "sensitivity.parameters=['r']").run
        self.assertClose(flow(run["sensitivity"]["r"]),
                         (ring_flow(0.10001) - ring_flow(0.09999)) / 2e-5, rel=3e-3)

    @support.needs_mpi
    def test_ranks(self):
        self.assertClose(flow(self.solve(RINGS, ranks=2).run), flow(self.solve(RINGS).run),
                         rel=1e-8)

    def test_every_shape_of_a_stored_mesh_as_a_cell_and_about_an_axis(self):
        layers = ("[mesh]\nfile = 'box.msh'\nrefine = 1\n"
                  "[materials]\na.conductivity = 1\nb.conductivity = 4\n"
                  "[contacts]\nj = { between = ['a', 'b'], resistance = 0.375 }\n")
        self.write("box.msh", grids.Mesh().box((4, 3, 2), "mixed", grids.halves).text())
        tensor = self.solve(layers + "[homogenization]\n", "--set",
                            "homogenization.boundary=plates").run["effective_conductivity"]
        self.assertClose(tensor[0][0], 1, rel=1e-7)
        self.assertClose(tensor[1][1], 2.5, rel=1e-7)
        self.write("box.msh", grids.Mesh().box((4, 2), "mixed", grids.halves).text())
        run = self.solve(layers + "[boundaries]\nbottom.temperature = 301\ntop.temperature = 300\n",
                         "--set", "mesh.axisymmetric=true").run
        self.assertEqual(run["nodes"], 9 * 5)
        self.assertClose(run["boundaries"]["bottom"]["heat_flow"], math.pi * 3.25, rel=1e-7)

    def test_mistakes(self):
        self.assertIn("it counts halvings",
                      self.solve(RINGS, "--set", "parameters.n=12", "--set", "mesh.numbers.h=0.005",
                                 status=2).stderr)
        self.assertIn("whole number", self.solve(RINGS, "--set", "parameters.n=0.5",
                                                 status=2).stderr)

    def test_a_curved_cell_whose_straight_children_would_fold(self):
        self.write("bent.msh", "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n1 0 0 0\n2 1 0 0\n"
                   "3 0 1 0\n4 -0.1 -0.9 0\n5 1.6 1.4 0\n6 0.9 0.4 0\n$EndNodes\n"
                   "$Elements\n1\n1 9 2 1 1 1 2 3 4 5 6\n$EndElements\n")
        case = ("mesh = { file = 'bent.msh', refine = 1 }\nmaterials.1.conductivity = 1\n"
                "boundaries.exterior.temperature = 300\n")
        self.assertIn("bends too much", self.solve(case, status=2).stderr)

    def test_a_long_wait_for_gmsh_names_it(self):
        self.write("square.geo", 'SetFactory("OpenCASCADE");\nRectangle(1) = {0, 0, 0, 1, 1};\n'
                   "Transfinite Curve{:} = 160;\nTransfinite Surface{1};\n")
        self.write("bin/gmsh", f'#!/bin/sh\nsleep 3 &\n"{shutil.which("gmsh")}" "$@"\nwait\n'
                   ).chmod(0o755)
        env = {"PATH": f"{self.folder}/bin:{os.environ['PATH']}",
               "XDG_CACHE_HOME": str(self.folder)}
        self.assertIn("mesh.refine = 1", self.call("inspect", "square.geo", env=env).stderr)
        self.assertNotIn("mesh.refine", self.call("inspect", "square.geo", env=env).stderr)


if __name__ == "__main__":
    unittest.main()
