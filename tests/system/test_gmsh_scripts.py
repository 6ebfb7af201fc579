"""The mesh of a script is the one that Gmsh would make of it now."""
import json
import unittest

import support

SQUARE = """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};
    Physical Surface("a") = {1};
    """
CUBE = 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Physical Volume("a") = {1};\n'
BUILT_IN = 'Include "%s/strips.geo";\n' % support.GEO
CASE = """
    mesh.file = "parts/m.geo"
    materials.a.conductivity = 1
    boundaries.exterior.temperature = 300
    """


class Scripts(support.Case):
    def cells(self, script=None):
        if script:
            self.write("parts/m.geo", script)
        said = self.call("inspect", "parts/m.geo", "--json",
                         env={"XDG_CACHE_HOME": str(self.folder / "cache")}).stdout
        return json.loads(said)["cells"]

    def assert_follows(self, script, name, text):
        """Halving the size in a file makes about four times the cells."""
        self.write(name, text.replace("SIZE", "0.1"))
        coarse = self.cells(script)
        self.write(name, text.replace("SIZE", "0.05"))
        self.assertGreater(self.cells(), 3 * coarse)

    def test_a_file_that_a_merged_script_includes(self):
        self.write("parts/shape.txt", 'Include "size.txt";\n')
        self.assert_follows(SQUARE + 'Merge "shape.txt";\n', "parts/size.txt",
                            "Mesh.MeshSizeMax = SIZE;\n")

    def test_the_options_beside_a_merged_file(self):
        self.write("parts/shape.geo", SQUARE)
        self.assert_follows('Merge "shape.geo";\n', "parts/shape.geo.opt",
                            "Mesh.MeshSizeMax = SIZE;\n")

    def test_the_data_of_a_field(self):
        self.assert_follows(SQUARE + """Field[1] = Structured; Field[1].FileName = "sizes.txt";
            Field[1].TextFormat = 1; Background Field = 1;
            """, "sizes.txt", "-1 -1 -1\n3 3 3\n2 2 2\n" + 8 * "SIZE ")

    def test_an_external_process_is_never_cached(self):
        self.cells(SQUARE + 'Field[1] = ExternalProcess; Field[1].CommandLine = "true";\n')
        self.assertEqual(list((self.folder / "cache/fe-osm").iterdir()), [])

    def test_a_number_that_only_a_merged_script_uses(self):
        self.write("parts/shape.txt",
                   "DefineConstant[ w = 1 ];\n" + SQUARE.replace("1, 1}", "w, 1}"))
        self.write("parts/m.geo", 'Merge "shape.txt";\n')
        run = self.solve(CASE, "--set", "mesh.numbers.w=2").run
        self.assertClose(run["regions"]["a"]["measure"], 2, rel=1e-12)

    def test_a_script_that_meshes(self):
        for script, dimension in ((CUBE, 3), (BUILT_IN, 2)):
            with self.subTest(dimension):
                plain = self.cells(script)
                self.assertEqual(self.cells(script + f"Mesh {dimension}; RefineMesh;\n"),
                                 2 ** dimension * plain)
                self.assertEqual(self.cells(script + "If (0) Mesh 3; RefineMesh; EndIf\n"), plain)
        self.assertGreater(self.cells(CUBE + "Mesh 2;\n"), 0)
        self.write("parts/m.geo", CUBE + "Mesh 3;\nBox(2) = {2, 0, 0, 1, 1, 1};\n")
        self.assertIn("volume 2", self.call("inspect", "parts/m.geo", status=2).stderr)

    def test_a_cube_that_refines_itself_keeps_every_node(self):
        self.write("parts/m.geo", CUBE + 'Mesh 3; RefineMesh;\nSave "own.msh";\n')
        env = {"XDG_CACHE_HOME": str(self.folder / "cache")}
        made, own = (json.loads(self.call("inspect", name, "--json", env=env).stdout)
                     for name in ("parts/m.geo", "parts/own.msh"))
        self.assertEqual((made["nodes"], made["quality"]), (own["nodes"], own["quality"]))
        self.assertIn("too late", self.solve(CASE, "--set", "mesh.size=0.1", status=2).stderr)

    def test_fast_methods_are_asked_for_and_yield_to_the_script(self):
        tell = 'Printf("%g %g", Mesh.Algorithm3D, General.NumThreads) > "seen";\n'
        for own, fast, expected in (("", "false", "1 1"), ("", "true", "10 3"),
                                    ("Mesh.Algorithm3D = 1;\n", "true", "1 3")):
            self.write("parts/m.geo", CUBE + own + tell)
            run = self.solve(CASE, "--set", f"mesh.fast={fast}", "--threads", 3,
                             env={"XDG_CACHE_HOME": str(self.folder / "cache")}).run
            self.assertClose(run["regions"]["a"]["measure"], 1, rel=1e-12)
            self.assertEqual((self.folder / "parts/seen").read_text().strip(), expected)

    def test_second_order_follows_the_geometry_whatever_the_script_sets(self):
        disk = SQUARE.replace("Rectangle(1) = {0, 0, 0, 1, 1}", "Disk(1) = {0, 0, 0, 1}")
        for ending in ("Mesh.ElementOrder = 1;\n", "Mesh 2;\n"):
            self.write("parts/m.geo", disk + ending)
            result = self.solve(CASE, "--set", "mesh.order=2")
            self.assertNotIn("first-order", result.stderr + result.stdout)
            self.assertClose(result.run["regions"]["a"]["measure"], 3.14159265, rel=1e-4)

    def test_what_is_no_mesh_gets_its_own_remedy(self):
        self.write("line.geo", "Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Line(1) = {1, 2};\n"
                   'Physical Curve("rod") = {1};\n')
        self.assertRegex(self.call("inspect", "line.geo", status=2).stderr, "1D mesh.*strip")
        self.write("part.msh", "ISO-10303-21;\nHEADER;\nENDSEC;\nEND-ISO-10303-21;\n")
        self.assertRegex(self.call("inspect", "part.msh", status=2).stderr, "CAD.*end in .step")


if __name__ == "__main__":
    unittest.main()
