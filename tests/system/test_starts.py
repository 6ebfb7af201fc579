"""The states from which a transient can start."""
import math
import struct
import unittest

import grids
import support

# So short that the temperatures stay as they start.
INSTANT = "[time]\nend = 1e-12\nstep = 1e-12\n"
PROBES = "[probes]\nfirst = [0.3, 0.4]\nsecond = [1.7, 0.4]\n"


def from_file(path):
    return f'initial = {{ file = "{path}" }}\n'


def released_file(temperatures):
    """The two unit squares of support.WALL as the first release wrote them: raw appended data, last
    array first, and no unit. The temperatures are those of their four upright sides."""
    points = [c for x in (0, 1, 1, 2) for y in (0, 1) for c in (x, y, 0)]
    arrays = [("PointData", "temperature", "Float64", "d", [T for T in temperatures for _ in "01"]),
              ("CellData", "region", "Int32", "i", [1, 2]),
              ("Points", "points", "Float64", "d", points),
              ("Cells", "connectivity", "Int32", "i", [0, 2, 3, 1, 4, 6, 7, 5]),
              ("Cells", "offsets", "Int32", "i", [4, 8]), ("Cells", "types", "UInt8", "B", [9, 9])]
    data, sections = b"", {}
    for section, name, kind, code, values in reversed(arrays):
        sections[section] = (f'<DataArray type="{kind}" Name="{name}" format="appended" '
                             f'offset="{len(data)}"/>\n') + sections.get(section, "")
        block = struct.pack(f"<{len(values)}{code}", *values)
        data += struct.pack("<Q", len(block)) + block
    body = "".join(f"<{name}>\n{text}</{name}>\n" for name, text in reversed(sections.items()))
    return ('<?xml version="1.0"?>\n<VTKFile type="UnstructuredGrid" version="1.0" '
            'byte_order="LittleEndian" header_type="UInt64">\n<UnstructuredGrid>\n'
            f'<Piece NumberOfPoints="8" NumberOfCells="2">\n{body}</Piece>\n</UnstructuredGrid>\n'
            '<AppendedData encoding="raw">\n_').encode() + data + b"\n</AppendedData>\n</VTKFile>\n"


class Starts(support.Case):
    def assertSteadyWall(self, run, offset=0):
        """The temperatures of support.WALL, with their jump at the contact."""
        found = [run["contacts"]["j1"]["T1_mean"], run["contacts"]["j1"]["T2_mean"],
                 run["probes"]["first"], run["probes"]["second"]]
        for value, expected in zip(found, (350, 312.5, 385, 303.75)):
            self.assertClose(value + offset, expected, delta=1e-5)

    def test_a_steady_state_stays(self):
        self.assertSteadyWall(self.solve(
            support.WALL + PROBES + "[time]\nend = 5\ninitial = { steady = true }\n").run)

    def test_a_steady_state_of_other_parameters(self):
        """Those may make a contact perfect, or open one, and so change the unknowns."""
        run = self.solve(support.WALL + PROBES + INSTANT + "initial = { steady = { Rc = 0 } }").run
        self.assertClose(run["contacts"]["j1"]["T1_mean"], 320, delta=1e-5)
        self.assertClose(run["contacts"]["j1"]["T2_mean"], 320, delta=1e-5)
        run = self.solve(support.WALL + PROBES + INSTANT + "initial = { steady = { Rc = 0.75 } }",
                         "--set", "parameters.Rc=0").run
        self.assertClose(run["probes"]["first"], 385, delta=1e-5)
        self.assertClose(run["contacts"]["j1"]["T1_mean"], 331.25, delta=2)

    def test_each_point_of_a_sweep_has_its_own_steady_start(self):
        runs = self.solve(support.WALL + PROBES + INSTANT + "initial = { steady = true }\n"
                          "[sweep]\nhot = [400, 500]\n").summary["runs"]
        self.assertSteadyWall(runs[0])
        self.assertClose(runs[1]["probes"]["first"], 470, delta=1e-5)

    def test_a_start_without_a_steady_state_fails(self):
        result = self.solve(support.WALL + INSTANT + "initial = { steady = true }\n", "--set",
                            'materials.s1.source="1e4*exp((T - 300)/20)"', status=3)
        self.assertIn("time.initial", result.run["failure"])

    def test_a_field_from_another_mesh_keeps_its_jump(self):
        for ranks, order in ((1, 1), (1, 2)) + ((2, 1),) * support.HAS_MPI:
            with self.subTest(ranks=ranks, order=order):
                old = self.solve(support.WALL, "--set", f"mesh.order={order}", output="old",
                                 ranks=ranks).run["field"]
                self.assertSteadyWall(self.solve(
                    support.WALL + PROBES + INSTANT + from_file(f"old/{old}"),
                    "--set", "mesh.numbers.h=0.11").run)

    def test_a_curved_contact_keeps_its_sides(self):
        """The coarse mesh's chords cut through the fine mesh's cells."""
        case = f"""
            mesh = {{ file = "{support.GEO}/rectifier.geo", numbers.h = 0.02 }}
            contacts.joint.resistance = 1
            [materials]
            copper = {{ conductivity = 1, density = 1, specific_heat = 1 }}
            alumina = {{ conductivity = 1, density = 1, specific_heat = 1 }}
            """ + INSTANT
        old = self.solve(case + "initial = 300", "--set", "materials.copper.initial=400",
                         output="old").run["field"]
        regions = self.solve(case + from_file(f"old/{old}"), "--set",
                             "mesh.numbers.h=0.008").run["regions"]
        self.assertClose(regions["copper"]["T_min"], 400, delta=1e-5)
        self.assertClose(regions["alumina"]["T_max"], 300, delta=1e-5)

    def test_fields_of_every_solid_shape(self):
        case = """
            mesh.file = "box.msh"
            materials.body = { conductivity = 1, density = 1, specific_heat = 1 }
            probes.p = [0.3, 0.6, 0.8]
            """ + INSTANT
        for order, law, expected in ((1, "x + 2*y + 3*z", 3.9), (2, "x*x + y*z", 0.57)):
            self.write("box.msh", grids.Mesh().box([3, 2, 2], "mixed").text())
            old = self.solve(case + f'initial = "300 + {law}"', "--set", f"mesh.order={order}",
                             output="old").run["field"]
            self.write("box.msh", grids.Mesh().box([3, 3, 3], "tetrahedron").text())
            run = self.solve(case + from_file(f"old/{old}"), "--set", f"mesh.order={order}").run
            self.assertClose(run["probes"]["p"], 300 + expected, delta=1e-6)

    def test_the_unit_of_a_field_is_converted(self):
        self.solve(support.WALL, output="old")
        (self.folder / "old" / "summary.json").unlink()
        self.assertSteadyWall(self.solve(
            'temperature_unit = "C"\n' + support.WALL + PROBES + INSTANT
            + from_file("old/solution.vtu")).run, offset=273.15)

    def test_a_field_of_the_first_release(self):
        case = support.WALL + PROBES + INSTANT + from_file("old/solution.vtu")
        self.write("old/solution.vtu", released_file([T - 273.15 for T in (400, 350, 312.5, 300)]))
        self.assertIn("taken to be in K", self.solve(case).stderr)
        self.write("old/summary.json", '{\n  "format": 1,\n  "temperature_unit": "C"\n}\n')
        self.assertSteadyWall(self.solve(case).run)

    def test_a_run_goes_on_in_its_own_folder(self):
        """Its start is a file that it writes over, and each point of a sweep needs it."""
        case = support.WALL + PROBES + "[sweep]\nhot = [400, 500]\n" + INSTANT
        self.solve(case + "initial = { steady = true }")
        runs = self.solve(case + from_file("out/solution_000_001.vtu"), "--set", "time.end=1",
                          "--set", "time.step=1", "--set", "sweep.hot=[0, 400]").summary["runs"]
        self.assertSteadyWall(runs[1])

    def test_files_that_will_not_do(self):
        whole = released_file([400, 350, 312.5, 300])
        self.solve(support.WALL, output="old")
        self.write("cut.vtu", whole[:-60])
        self.write("wild.vtu", whole.replace(struct.pack("<2i", 6, 7), struct.pack("<2i", 6, 99)))
        self.write("packed.vtu", whole.replace(b"<VTKFile", b'<VTKFile compressor="zlib"'))
        self.write("series.pvd", '<VTKFile type="Collection">')
        for name, words, *args in (
                ("none.vtu", "none.vtu"), ("cut.vtu", "cut short"), ("wild.vtu", "not valid"),
                ("packed.vtu", "compressed"), ("series.pvd", "series"), ("case.toml", "no VTK"),
                ("old/solution_contacts.vtu", "temperature"),
                ("old/solution.vtu", "does not cover", "--set", "mesh.scale=1.01")):
            with self.subTest(name=name):
                case = support.WALL + INSTANT + from_file(name)
                said = self.solve(case, *args, status=2).stderr
                self.assertIn(f"case.toml:{len(case.splitlines())}", said)
                self.assertIn(words, said)

    def test_a_material_that_the_field_lacks_has_its_own_start(self):
        self.write("old.vtu", released_file([400, 350, 312.5, 300]))
        run = self.solve(support.WALL + PROBES + INSTANT + from_file("old.vtu"), "--set",
                         "mesh.numbers.n=3", "--set", "materials.s3={ conductivity = 1, "
                         "density = 1, specific_heat = 1, initial = 300 }").run
        self.assertSteadyWall(run)

    def test_materials_in_perfect_contact_keep_their_heat(self):
        """Their capacities are 1 and T/100, so 400 - T = (T^2 - 300^2)/200."""
        self.write("box.msh", grids.Mesh().box([2, 1], "triangle", grids.halves).text())
        run = self.solve("""
            mesh.file = "box.msh"
            materials.a = { conductivity = 1, density = 1, specific_heat = 1, initial = 400 }
            materials.b = { conductivity = 1, density = 1, specific_heat = "T/100", initial = 300 }
            time.end = 100
            output.fields = false
            """).run
        self.assertClose(run["regions"]["a"]["T_mean"], math.sqrt(180000) - 100, delta=1e-4)


if __name__ == "__main__":
    unittest.main()
