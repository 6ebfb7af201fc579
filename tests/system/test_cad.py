"""STEP, IGES and BREP files, solved as they come."""
import html.parser
import json
import math
import random
import shutil
import subprocess
import unittest

import step
import support
from step import Part, box, rod

# 10 W cross 1 cm2, so the top is 10*(0.075 + 0.5 + 0.4 + 0.1 + 0.04) K above the sink.
LAYERS = [Part("base", box(0, 0, 0, 10, 10, 3)), Part("spreader", box(0, 0, 3, 10, 10, 1)),
          Part("die", box(0, 0, 0, 10, 10, 0.5), at=[(0, 0, 4)])]
MODULE = """
    temperature_unit = "C"
    mesh = { file = "part.step", size = 0.01 }
    [materials]
    base = { conductivity = 400, density = 9000, specific_heat = 400 }
    spreader = { conductivity = 25, density = 4000, specific_heat = 800 }
    die = { conductivity = 125, density = 2000, specific_heat = 700 }
    [contacts]
    grease = { between = ["spreader", "base"], resistance = 5e-5 }
    solder = { between = ["die", "spreader"], resistance = 1e-5 }
    [boundaries]
    top = { where = "z > 0.004499", heat_flow = 10 }
    sink = { where = "z < 1e-6", temperature = 25 }
    """
ANY = """
    mesh = { file = "part.step", size = 0.01 }
    materials."*".conductivity = 1
    boundaries.exterior.temperature = 300
    """


def iges_faces(quadrangles):
    """An IGES file in centimetres, with a bilinear patch for each set of four corners."""
    def cards(text, width):
        return [text[i:i + width].ljust(width) for i in range(0, len(text), width)]
    directory, data = [], []
    for i, (a, b, c, d) in enumerate(quadrangles):
        rows = ["128,1,1,1,1,0,0,1,0,0,", "0,0,1,1,0,0,1,1,1,1,1,1,",
                *("%g,%g,%g," % corner for corner in (a, b, d, c)), "0,1,0,1;"]
        directory += [("%8d" * 8 + "%08d") % (128, len(data) + 1, 0, 0, 0, 0, 0, 0, 0),
                      ("%8d" * 5 % (128, 0, 0, len(rows), 0)).ljust(72)]
        data += [f"{row:64}{2 * i + 1:8}" for row in rows]
    sections = {"S": [72 * " "], "D": directory, "P": data, "G": cards(
        "1H,,1H;,4Ha,b;,1Hf,1Hs,1Hv,32,38,6,308,15,1Hp,1.,10,2HCM,1,1.,15H20200101.000000,1.E-7,"
        "10.,1Ha,1Ho,11,0;", 72)}
    sections["T"] = ["".join(f"{key}{len(sections[key]):7}" for key in "SGDP").ljust(72)]
    return "".join(f"{line}{key}{i:7}\n" for key in "SGDPT"
                   for i, line in enumerate(sections[key], 1))


class Parts(support.Case):
    def part(self, *parts, **options):
        return self.write("part.step", step.write(parts, **options)).name

    def inspect(self, name="part.step"):
        return json.loads(self.call("inspect", name, "--json").stdout)

    def refusal(self, case=ANY, *args, **options):
        return self.solve(case, *args, **{"status": 2, **options}).stderr

    def mock_gmsh(self, script):
        """An environment whose gmsh is a shell script, with a cache of its own."""
        self.write("bin/gmsh", f"#!/bin/sh\nreal={shutil.which('gmsh')}\n{script}\n").chmod(0o755)
        return {"PATH": f"{self.folder}/bin:/usr/bin:/bin",
                "XDG_CACHE_HOME": f"{self.folder}/cache"}


class Solving(Parts):
    def test_millimetres_metres_and_inches(self):
        for unit in step.UNITS:
            with self.subTest(unit):
                self.part(*LAYERS, unit=unit)
                result = self.solve(MODULE)
                self.assertClose(result.run["boundaries"]["top"]["T_mean"], 36.15, delta=1e-5)
                self.assertClose(result.run["regions"]["die"]["measure"], 5e-8, rel=1e-9)
                self.assertNotIn("warning", result.stderr)

    def test_a_scale_is_for_the_files_own_unit(self):
        self.part(*LAYERS, unit="inch")
        result = self.solve(MODULE, "--set", "mesh.scale=0.0254")
        self.assertClose(result.run["regions"]["die"]["measure"], 5e-8, rel=1e-9)
        self.assertNotIn("warning", result.stderr)
        result = self.solve(ANY, "--set", "mesh.scale=0.0508", "--set", "mesh.size=0.02")
        self.assertClose(result.run["regions"]["*"]["measure"], 8 * 45e-8, rel=1e-9)
        self.assertIn("states a length unit of 0.0254 m", result.stderr)

    def test_a_transient_stores_the_heat_in_each_solids_capacity(self):
        self.part(*LAYERS)
        run = self.solve(MODULE.replace(", temperature = 25", "")
                         + "[time]\nend = 2\ninitial = 25\n").run
        capacities = {"base": 3.6e6 * 3e-7, "spreader": 3.2e6 * 1e-7, "die": 1.4e6 * 5e-8}
        self.assertClose(sum(c * (run["regions"][name]["T_mean"] - 25)
                             for name, c in capacities.items()),
                         20, rel=1e-6)

    @support.needs_mpi
    def test_two_ranks(self):
        self.part(*LAYERS)
        self.assertClose(self.solve(MODULE, ranks=2).run["boundaries"]["top"]["T_mean"], 36.15,
                         delta=1e-5)

    def test_a_shaft_in_a_sleeve_to_a_tolerance(self):
        self.part(Part("sleeve", rod(0, 0, 0, 10, 4, holes=[(0, 0, 5)])),
                  Part("liner", rod(0, 0, 0, 5, 4, holes=[(0, 0, 3)])))
        run = self.solve("""
            mesh = { file = "part.step", size = 0.006 }
            materials = { sleeve.conductivity = 2, liner.conductivity = 1 }
            contacts.fit = { between = ["liner", "sleeve"], resistance = 1e-3 }
            boundaries.bore = { where = "x^2 + y^2 < 0.00301^2", temperature = 400 }
            boundaries.rim = { where = "x^2 + y^2 > 0.00999^2", temperature = 300 }
            accuracy.tolerance = 2e-3
            """).run
        exact = 100 * 2 * math.pi * 0.004 / (math.log(5 / 3) + 1e-3 / 0.005 + math.log(2) / 2)
        self.assertClose(run["boundaries"]["bore"]["heat_flow"], exact, rel=2e-3)

    def test_cells_that_would_fold_at_second_order_are_straightened(self):
        self.part(Part("eye", rod(0, 0, 0, 10, 4, holes=[(0, 6.9, 3)])))
        result = self.solve(ANY, "--set", "mesh.order=2")
        self.assertIn("made straighter", result.stderr)
        self.assertNotIn("warning", result.stderr)
        self.assertClose(result.run["regions"]["*"]["measure"], math.pi * 91 * 4e-9, rel=0.005)

    def test_a_thin_tube_keeps_its_wall(self):
        self.part(Part("tube", rod(0, 0, 0, 10, 4, holes=[(0, 0, 9.95)])))
        run = self.solve("""
            mesh = { file = "part.step", size = 0.01 }
            materials.tube.conductivity = 1
            boundaries.bore = { where = "x^2 + y^2 < 0.00996^2", temperature = 301 }
            boundaries.rim = { where = "x^2 + y^2 > 0.00999^2", temperature = 300 }
            """).run
        self.assertClose(run["boundaries"]["bore"]["heat_flow"],
                         2 * math.pi * 0.004 / math.log(10 / 9.95), rel=0.01)

    def test_a_gap_of_rounding_is_joined_and_doubtful_contacts_are_pointed_out(self):
        self.part(Part("a", box(0, 0, 0, 9, 9, 9),
                       at=[(0, 0, 0), (9.000004, 0, 0), (18.0003, 0, 0)]),
                  Part("perched", box(-5, 0, 9, 5, 9, 5)))
        result = self.solve(ANY)
        self.assertRegex(result.stderr,
                         r'"a" \(solid [23]\) and "a" \(solid [23]\) touch near \(0.018.* in CAD')
        self.assertRegex(result.stderr, r'perched\) .*touch only along a line')
        self.assertEqual(result.stderr.count("warning"), 2)

    def test_the_mesh_is_cached_until_the_file_or_the_size_changes(self):
        env = self.mock_gmsh('echo >> calls; exec $real "$@"')
        self.part(LAYERS[0])
        counts = []
        for size in (0.01, 0.01, 0.002):
            counts.append(self.solve(ANY, "--set", f"mesh.size={size}", env=env).run["unknowns"])
        self.part(LAYERS[1])
        self.assertClose(self.solve(ANY, env=env).run["regions"]["*"]["measure"], 1e-7, rel=1e-9)
        self.assertEqual(len((self.folder / "calls").read_text()), 3)
        self.assertGreater(counts[2], 2 * counts[0])
        self.assertEqual({path.suffix for path in (self.folder / "cache/fe-osm").iterdir()},
                         {".msh"})


class Formats(Parts):
    def test_brep_has_no_unit_and_its_draft_follows_the_one_given(self):
        self.write("make.geo", 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 20, 2, 1};\n'
                   'Box(2) = {0, 0, 1, 20, 2, 2}; Save "part.brep";\n')
        subprocess.run(["gmsh", "make.geo", "-parse_and_exit"], cwd=self.folder, check=True,
                       stdout=subprocess.DEVNULL)
        draft = self.call("init", "part.brep")
        self.assertIn("states no length unit", draft.stderr)
        run = self.solve(draft.stdout.replace("# [boundaries.top]", "[boundaries.top]")
                         .replace('# where = "z/unit >', 'where = "z/unit >'),
                         "--set", "parameters.unit=0.001").run
        self.assertClose(run["regions"]["2"]["measure"], 8e-8, rel=1e-9)
        self.assertClose(run["boundaries"]["top"]["measure"], 4e-5, rel=1e-9)

    def test_a_file_as_windows_saves_it_under_an_awkward_name(self):
        text = step.write(LAYERS).replace("\n", "\r\n")
        for name, mark in (("my part/it's \"é\".STP", ""), ("marked.step", "\ufeff")):
            self.write(name, mark + text)
            run = self.solve(MODULE.replace('"part.step"', json.dumps(name))).run
            self.assertClose(run["boundaries"]["top"]["T_mean"], 36.15, delta=1e-5)

    def test_iges_solids_in_inches(self):
        shutil.copy(support.ROOT / "tests/data/layers.igs", self.folder / "part.Igs")
        result = self.solve(ANY.replace("part.step", "part.Igs") + "contacts.joint = "
                            "{ between = [1, 2], resistance = 1 }", "--set", "mesh.scale=0.0254")
        self.assertClose(result.run["regions"]["*"]["measure"], 4e-7, rel=1e-6)
        self.assertClose(result.run["contacts"]["joint"]["measure"], 1e-4, rel=1e-6)
        self.assertNotIn("warning", result.stderr)

    def test_iges_faces_enclose_a_solid_or_are_refused(self):
        square = [(0, 0), (1, 0), (1, 1), (0, 1)]
        faces = [[(*corner[:axis], side, *corner[axis:]) for corner in square]
                 for axis in range(3) for side in (0, 1)]
        self.write("part.igs", iges_faces(faces))
        case = ANY.replace("part.step", "part.igs")
        result = self.solve(case, "--set", "mesh.scale=0.01")
        self.assertClose(result.run["regions"]["*"]["measure"], 1e-6, rel=1e-9)
        self.assertIn("each space that they enclose", result.stderr)
        self.assertNotIn("length unit", result.stderr)
        self.write("part.igs", iges_faces(faces[:5]))
        self.assertIn("only surfaces (5 faces)", self.refusal(case))


class Names(Parts):
    def volumes(self, names):
        case = ANY.replace('materials."*".conductivity = 1', "\n".join(
            f"materials.{json.dumps(name, ensure_ascii=False)}.conductivity = 1" for name in names))
        result = self.solve(case, "--set", "accuracy.estimate=false")
        return result, {name: round(region["measure"] * 1e9, 6)
                        for name, region in result.run["regions"].items()}

    def test_bodies_parts_and_instances_in_any_order_of_records(self):
        halves = [step.Prism([(0, 0), (4, 0), (4, 4)], 0, 4, name="Body1"),
                  step.Prism([(0, 0), (4, 4), (1, 4), (0, 3)], 0, 4, name="wedge")]
        parts = [Part("pair", *halves),
                 Part("row",
                      Part("pin", box(0, 0, 0, 1, 1, 1, name="Fillet3"), at=[(0, 0, 0), (2, 0, 0)]),
                      Part("chip", box(0, 5, 0, 1, 1, 2, name="Body1"),
                           box(2, 5, 0, 1, 1, 3, name="lid")),
                      at=[(0, 0, 5), (0, 0, 10)]),
                 Part("Open CASCADE STEP translator 7.6 1.1", box(9, 0, 0, 1, 1, 5))]
        expected = {"pair/Body1": 32, "wedge": 30, "pin": 4, "chip/Body1": 4, "lid": 6, "*": 5}
        for seed in range(2):
            self.part(*parts,
                      arrange=lambda records: random.Random(seed).sample(records, len(records))
                      if seed else records)
            self.assertEqual(self.volumes(expected)[1], expected)

    def test_one_instance_by_its_number(self):
        self.part(Part("pin", box(0, 0, 0, 5, 5, 5), at=[(0, 0, 0), (5, 0, 0), (10, 0, 0)]))
        self.assertEqual(self.volumes(["pin", "2"])[1], {"pin": 250, "2": 125})
        self.assertRegex(self.refusal(ANY.replace('"*"', "2")),
                         'solid "pin" of part.step has no material')

    def test_names_stay_text(self):
        names = ['a"); SystemCall "touch ran"; //', "=1+1,%s%n", "<script>x</script>",
                 "l'été/Kühler 散热",
                 "back\\slash $(touch ran) #1;"]
        self.part(*(Part(name, box(4 * i, 0, 0, 4, 4, i + 1)) for i, name in enumerate(names)))
        result, volumes = self.volumes(names)
        self.assertEqual(volumes, {name: 16 * (i + 1) for i, name in enumerate(names)})
        self.assertEqual(list(self.folder.rglob("ran")), [])
        row = result.rows()[0]
        self.assertTrue(all(any(name in heading for heading in row) for name in names))
        self.assertFalse([cell for cell in row if cell is None or cell[0] in "=+-@"])

        subprocess.run([support.BUILD / "fe-osm-report", result.folder], check=True,
                       capture_output=True)
        page, seen = html.parser.HTMLParser(), []
        page.handle_data = seen.append
        page.feed((result.folder / "report.html").read_text(encoding="utf-8"))
        self.assertEqual([name for name in names if name not in seen], [])

        draft = self.call("init", "part.step").stdout
        self.assertEqual(list(self.solve(draft, "--set", "accuracy.estimate=false").run["regions"]),
                         names)


class Describing(Parts):
    def test_the_shipped_assembly_is_the_one_described_here(self):
        self.assertEqual((support.GEO / "cooler.step").read_text(), step.cooler())

    def test_solids_joints_and_faces(self):
        seen = self.inspect(support.GEO / "cooler.step")
        solids = [group for group in seen["groups"] if group["dimension"] == 3]
        self.assertEqual([solid["name"] for solid in solids], ["chip", "spreader", "base"]
                         + 5 * ["fin"])
        self.assertEqual((seen["format"], seen["unit"], solids[0]["high"]),
                         ("STEP", 0.001, [0.005, 0.005, 0.001]))
        areas = {tuple(joint["regions"]): joint["measure"] * 1e6 for joint in seen["joined"]}
        self.assertClose(areas.pop((2, 3)), math.pi * 144, rel=0.01)
        self.assertEqual({pair: round(area, 6) for pair, area in areas.items()},
                         {(1, 2): 100, **{(3, fin): 60 for fin in range(4, 9)}})
        under, = (face
                  for face in seen["faces"] if face["region"] == 1 and face["normal"] == [0, 0, -1])
        self.assertEqual(under["centre"], [0, 0, 0])
        self.assertEqual([face["region"] for face in seen["faces"] if not face["normal"]], [2])
        text = self.call("inspect", support.GEO / "cooler.step").stdout
        self.assertRegex(text, r'"base" and "fin" \(5\): joined, area 6e-05')
        self.assertRegex(text, r'0.00054 +\(-0.017, 0, 0.015\) +\(-1, 0, 0\) +"fin" \(4\)')

        # A face keeps its number on another mesh of the file.
        case = ANY.replace("part.step", str(support.GEO / "cooler.step"))
        run = self.solve(case + f"boundaries.{under['tag']}.heat_flux = 1e4").run
        self.assertClose(run["boundaries"][str(under["tag"])]["heat_flow"], 1, rel=1e-9)


class Mistakes(Parts):
    def test_overlaps_are_refused_by_name(self):
        self.part(Part("block", box(0, 0, 0, 10, 10, 10)), Part("lid", box(0, 0, 9.999, 10, 10, 2)),
                  Part("aside", box(10, 0, 0, 1, 1, 1)), Part("core", box(2, 2, 2, 1, 1, 1)))
        said = self.refusal()
        self.assertIn('solid 1 ("block") and solid 2 ("lid") share 1e-10 m3, '
                      "within 0.01 x 0.01 x 1e-06 m", said)
        self.assertIn('solid 1 ("block") and solid 4 ("core")', said)
        self.assertNotIn("aside", said)

    def test_surfaces_are_refused_alone_and_pointed_out_beside_solids(self):
        skin = Part("skin", box(20, 0, 0, 5, 5, 5, closed=False))
        self.part(skin)
        self.assertRegex(self.refusal(),
                         r"part.step has no solid, only surfaces \(5 faces\).*stitch")
        self.part(LAYERS[0], skin)
        self.assertIn("surfaces that belong to no solid", self.solve(ANY).stderr)

    def test_a_face_that_gmsh_cannot_mesh_is_named(self):
        crossed = [(0, 0), (9, 0), (9, 9), (4, -2), (0, 9)]
        self.part(Part("sound", box(20, 0, 0, 5, 5, 5)), Part("knot", step.Prism(crossed, 0, 2)))
        said = self.refusal()
        self.assertIn('solid 2 ("knot")', said)
        self.assertNotIn('"sound"', said)

    def test_a_solid_that_its_cells_do_not_follow_is_pointed_out(self):
        self.part(LAYERS[0])
        env = self.mock_gmsh('$real "$@" "$PWD/shrink.geo"')
        self.write("shrink.geo", "Mesh.ScalingFactor = 0.95;\n")
        self.assertIn("solid 1 (base) have 14% less volume", self.solve(ANY, env=env).stderr)

    def test_a_crash_of_gmsh_names_the_solids(self):
        self.part(LAYERS[0])
        env = self.mock_gmsh('$real "$@" -parse_and_exit; kill -SEGV $$')
        self.assertRegex(self.refusal(env=env), r'(?s)Gmsh crashed.*solid 1 \("base"\)')

    def test_files_and_keys(self):
        whole = step.write(LAYERS)
        for text, words in ((whole[:5000], "cut short"), ("", "is empty"),
                            ("solid x", "not a STEP file")):
            self.write("part.step", text)
            self.assertIn(words, self.refusal())
        self.assertIn("fe-osm init part.step", self.call("part.step", status=2).stderr)
        self.part(*LAYERS)
        for setting, words in (("mesh.numbers.h=1", "give mesh.size"),
                               ("mesh.size=1e-6", "about 4e\\+11 nodes|about 5e\\+11 nodes"),
                               ("materials.dye.conductivity=1", 'did you mean "die"'),
                               ("boundaries.side.heat_flux=1", "choose them with where"),
                               ("contacts.bond.resistance=1", "add between"),
                               ('contacts.solder.between=["die", "base"]',
                                "share no face.*in CAD")):
            with self.subTest(setting):
                self.assertRegex(self.refusal(MODULE, "--set", setting), words)


if __name__ == "__main__":
    unittest.main()
