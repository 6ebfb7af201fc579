"""`fe-osm inspect` and `fe-osm init`, on meshes that Gmsh writes."""
import json
import subprocess
import unittest
from concurrent.futures import ThreadPoolExecutor

import support

# A 2 x 1 plate of two squares. The names are awkward, and group 9 overlaps the other two.
PLATE = """
DefineConstant[ h = 0.5 ];
For i In {0:2}
  Point(1+i) = {i, 0, 0, h}; Point(4+i) = {i, 1, 0, h}; Line(1+i) = {1+i, 4+i};
EndFor
For i In {1:2}
  Line(10+i) = {i, i+1}; Line(20+i) = {3+i, 4+i};
  Curve Loop(i) = {10+i, i+1, -(20+i), -i}; Plane Surface(i) = {i};
EndFor
Recombine Surface{2};
"""
GROUPS = """
Physical Surface("Wärme: a.b", 1) = {1}; Physical Surface(2) = {2};
Physical Surface("all", 9) = {1, 2};
Physical Curve("hot [side] #1", 1) = {-1}; Physical Curve("joint", 2) = {2};
Physical Curve("7", 3) = {3};
"""

# Prisms and hexahedra, and a block of tetrahedra that pyramids join to them: volume 3.
HYBRID = PLATE + """
a[] = Extrude {0, 0, 1} { Surface{1}; Layers{2}; Recombine; };
b[] = Extrude {0, 0, 1} { Surface{2}; Layers{2}; Recombine; };
c[] = Extrude {0, 0, 1} { Surface{b[0]}; };
Physical Volume("body", 1) = {a[1], b[1], c[1]}; Physical Surface("top", 2) = {c[0]};
"""

APART = """
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0.2, 0, 1, 0.5};
Physical Surface("a", 1) = {1}; Physical Surface("b", 2) = {2};
Physical Curve("a_low") = {1}; Physical Curve("a_high") = {3}; Physical Curve("b_end") = {6};
"""


class Meshes(support.Case):
    def gmsh(self, script, *flags):
        self.write("m.geo", script)
        subprocess.run(["gmsh", "m.geo", "-3", "-v", "1", "-o", "m.msh", *flags], cwd=self.folder,
                       check=True, timeout=support.TIMEOUT)
        return "m.msh"

    def inspect(self, path, **options):
        return json.loads(self.call("inspect", path, "--json", **options).stdout)


class Inspect(Meshes):
    def test_all_that_gmsh_writes_reads_alike(self):
        expected = [(2, 1, "Wärme: a.b", 1), (2, 2, "", 1), (2, 9, "all", 2),
                    (1, 1, "hot [side] #1", 1), (1, 2, "joint", 1), (1, 3, "7", 1)]
        cells = set()
        for flags in ("-format msh22 -save_parametric", "-format msh22 -bin -order 2 -part 2",
                      "-format msh40 -part 2", "-format msh41 -order 3 -save_parametric",
                      "-format msh41 -bin -part 3 -part_ghosts", "-format msh41 -save_all"):
            with self.subTest(flags):
                mesh = self.inspect(self.gmsh(PLATE + GROUPS, *flags.split()))
                self.assertEqual([(g["dimension"], g["tag"], g["name"], round(g["measure"], 12))
                                  for g in mesh["groups"]], expected)
                self.assertClose(mesh["measure"], 2, rel=1e-12)
                self.assertEqual([(j["regions"], round(j["measure"], 12)) for j in mesh["joined"]],
                                 [([1, 2], 1)])
                self.assertEqual((mesh["bodies"], mesh["unjoined"]), (1, []))
                cells.add(mesh["cells"])
        self.assertEqual(len(cells), 1)

    def test_mixed_volumes_of_higher_order(self):
        mesh = self.inspect(self.gmsh(HYBRID, "-order", "2", "-bin"))
        self.assertEqual(set(mesh["shapes"]), {"tetrahedron", "hexahedron", "prism", "pyramid"})
        self.assertClose(mesh["measure"], 3, rel=1e-12)
        self.assertEqual(mesh["unjoined"], [])

    def test_text_gives_roles_and_unjoined_bodies(self):
        text = self.call("inspect", self.write("a.geo", PLATE + GROUPS)).stdout
        self.assertRegex(text, r"curve +2 +joint +2 +1 +interface")
        self.assertIn('"Wärme: a.b" and 2: joined, length 1', text)
        text = self.call("inspect", self.write("b.geo", APART)).stdout
        self.assertIn('"a" and "b": not joined, near (1, ', text)

    def test_missing_groups_are_explained(self):
        box = 'SetFactory("OpenCASCADE"); Box(1) = {0,0,0, 1,1,1}; Physical Surface(1) = {1:3};\n'
        for script, flags, words in ((PLATE + "Physical Curve(1) = {1};", [], "Physical Surface"),
                                     (box, [], "Physical Volume"),
                                     (PLATE + GROUPS, ["-format", "msh2", "-save_all"], "SaveAll")):
            with self.subTest(words):
                self.assertIn(words, self.call("init", self.gmsh(script, *flags), status=2).stderr)

    def test_errors_of_gmsh_reach_the_user(self):
        self.write("bad.geo", "Point(1) = {0, 0, 0};\nPoint(2) = {width, 0, 0};\n")
        said = self.call("inspect", "bad.geo", status=2).stderr
        self.assertIn("line 2", said)
        self.assertIn("width", said)

    def test_processes_share_one_meshing(self):
        path = self.write("a $(b); 'c'.geo", PLATE + GROUPS)
        cache = {"XDG_CACHE_HOME": str(self.folder / "cache")}
        with ThreadPoolExecutor(3) as pool:
            meshes = list(pool.map(lambda _: self.inspect(path, env=cache), range(3)))
        meshes.append(self.inspect(path, env={**cache, "PATH": str(self.folder)}))
        self.assertEqual(meshes, 4 * meshes[:1])
        self.assertEqual(len(list((self.folder / "cache/fe-osm").iterdir())), 1)


class Init(Meshes):
    def draft(self, script):
        return self.call("init", self.write("m.geo", script).name).stdout

    def test_the_draft_solves_wherever_it_is_saved(self):
        case = self.draft(PLATE + GROUPS)
        run = self.solve(self.write("elsewhere/case.toml", case)).run
        self.assertEqual(set(run["regions"]), {"Wärme: a.b", "2"})
        self.assertClose(run["boundaries"]["hot [side] #1"]["heat_flow"], 100 / 2, rel=1e-6)

    def test_a_suggested_contact_works(self):
        for groups in (GROUPS, GROUPS.replace('Physical Curve("joint", 2) = {2};', "")):
            case = self.draft(PLATE + groups).replace("1e-4", "2")
            for start in ("[contacts", "between", "resistance"):
                case = case.replace("\n# " + start, "\n" + start)
            (contact,) = self.solve(case).run["contacts"].values()
            self.assertClose(contact["heat_flow"], 100 / (2 + 2), rel=1e-6)

    def test_entities_stand_in_for_groups(self):
        run = self.solve(self.draft(PLATE)).run
        self.assertClose(run["boundaries"]["1"]["heat_flow"], 100 / 2, rel=1e-6)

    def test_every_body_gets_a_temperature(self):
        case = self.draft(APART)
        self.assertIn("faces = ", case)
        self.assertClose(self.solve(case).run["regions"]["b"]["T_mean"], 300, rel=1e-9)


if __name__ == "__main__":
    unittest.main()
