"""Images as people save them, inspect and init, and what is refused."""
import io
import json
import re
import unittest

import numpy as np

import support
from images import CASE, blobs, sets, tiff

STACK = blobs((5, 19, 21), 1)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def by_pillow(pages, **options):
    from PIL import Image
    file = io.BytesIO()
    first, *rest = map(Image.fromarray, pages)
    first.save(file, "TIFF", save_all=True, append_images=rest, **options)
    return file.getvalue()


class Files(support.Case):
    def solve_file(self, name, content, status=0, ranks=1, case=CASE, **keys):
        self.write(name, content)
        return self.solve(case, *sets(mesh__file=name, output__fields="false", **keys),
                          status=status, ranks=ranks)

    def tensor(self, name, content, **keys):
        return self.solve_file(name, content, **keys).run["effective_conductivity"]

    def test_every_form_gives_the_same_bits(self):
        for image in (STACK, STACK[2]):
            pages, expected = image.reshape(-1, 19, 21), self.tensor("a.npy", npy(image))
            wide = pages.astype(np.uint16) * 256
            forms = [("a.npy", npy(np.asarray(image, kind, order)), {})
                     for kind, order in (("?", "F"), (">i2", "C"), ("<u4", "F"), (">u8", "C"))]
            forms += [("a.TIFF", content, {}) for content in (
                tiff(pages), tiff(wide, ">", deflate=True), tiff(wide, big=True, tile=16),
                by_pillow(pages, compression="tiff_lzw"), by_pillow(pages > 0))]
            forms += [("a.npy", npy(image * np.array(-300, kind)),
                       {"materials__filler__values": -300}) for kind in ("i2", "i8")]
            for i, (name, content, keys) in enumerate(forms):
                self.assertEqual(self.tensor(name, content, **keys), expected, i)

    def test_a_large_imagej_stack_has_one_directory(self):
        content = tiff([STACK.reshape(-1, 21)], strip=95, text="ImageJ=1.54\nimages=5\nslices=5\n")
        height = (257).to_bytes(2, "little") + b"\4\0\1\0\0\0"
        self.assertEqual(self.tensor("a.tif", content.replace(height + b"\x5f", height + b"\x13")),
                         self.tensor("a.npy", npy(STACK)))

    def test_inspect_and_init(self):
        self.write("scan.tif", tiff(STACK * np.uint16(700)))
        about = json.loads(self.call("inspect", "scan.tif", "--json").stdout)
        self.assertEqual(about["voxels"], [21, 19, 5])
        self.assertEqual([(v["value"], v["voxels"]) for v in about["values"]],
                         [(0, (STACK == 0).sum()), (700, STACK.sum())])
        self.assertRegex(self.call("inspect", "scan.tif").stdout, rf"700 +798 +{STACK.mean():.6f}")
        grey = STACK * 100000 + np.random.default_rng(1).integers(-20000, 20000, STACK.shape)
        self.write("grey.npy", npy(grey))
        self.assertIn("Otsu", self.call("inspect", "grey.npy").stdout)
        for name in ("scan.tif", "grey.npy"):
            draft = self.call("init", name).stdout
            case = self.write("draft.toml", re.sub(r"# (\[|between|resistance)", r"\1", draft))
            self.assertIn("21 x 19 x 5 voxels", self.call("check", case).stdout)
            fractions = self.solve(case).run["homogenization"]["fractions"]
            self.assertClose(fractions["filler"], 0.4, 1e-9)

    def test_bad_files(self):
        vast = npy(STACK).replace(b"(5, 19, 21), }         ", b"(90000, 90000, 9000), }")
        for name, content, words in (
                ("a.tif", tiff([np.zeros((4, 4, 3), np.uint8)]), "colour image"),
                ("a.npy", npy(np.zeros((4, 4, 4, 3), np.uint8)), "colour image"),
                ("a.tif", tiff([STACK[0], STACK[1, 1:]]),
                 "page 2 is 21 x 18, but page 1 is 21 x 19"),
                ("a.tif", tiff(STACK)[:-700], "truncated"),
                ("a.tif", by_pillow(STACK)[:-100], "truncated"),
                ("a.tif", tiff(STACK[:3], text="ImageJ=1.54\nimages=5\n"), "3 of the 5 pages"),
                ("a.tif", tiff(STACK.astype("f4")), "floating-point"),
                ("a.npy", npy(STACK)[:-1], "truncated"), ("a.npy", npy(STACK)[:40], "header"),
                ("a.npy", npy(STACK * 0.5), "floating-point"),
                ("a.npy", npy(STACK[0, 0]), "1 axis"),
                ("a.npy", npy(STACK[:0]), "empty"), ("a.tif", b"", "empty"),
                ("a.npy", vast, "too large for the memory")):
            with self.subTest(words):
                result = self.solve_file(name, content, status=1 if content is vast else 2)
                self.assertRegex(result.stderr, f"^error: .*{name} .*{words}.*\n$")

    def test_damage_never_crashes(self):
        random = np.random.default_rng(1)
        for name, content in (("a.tif", tiff(STACK[:2], deflate=True, strip=19)),
                              ("a.tif", tiff(STACK[:1, :5, :5], big=True)),
                              ("a.npy", npy(STACK[0, :2, :2]))):
            for _ in range(12):
                damaged = np.frombuffer(content, np.uint8).copy()
                damaged[random.integers(len(damaged), size=2)] = random.integers(256, size=2)
                self.assertIn(self.solve_file(name, damaged.tobytes(), None).status, (0, 1, 2))

    def test_bad_cases(self):
        for keys, words in (
                ({"materials__filler__values": 2}, "value 1 .*in no material's `values`"),
                ({"materials__matrix__values": "[0, { from = 7, to = 9 }]"},
                 'overlaps.*"matrix".* 7'),
                ({"materials__filler__values": "{ from = 9, to = 1 }"}, "holds no value"),
                ({"materials__third__conductivity": 1}, "values"),
                ({"case": CASE.replace("voxel = 1", "")}, r"case.toml:\d+: mesh .*no `voxel`"),
                ({"case": CASE.replace("[homogenization]", "")},
                 r"add the line \[homogenization\]"),
                ({"mesh__voxel": "[1, 1]"}, "two sizes"),
                ({"mesh__order": 2}, "order cannot be 2"),
                ({"mesh__scale": 0.001}, "scale cannot go with an image"),
                ({"accuracy": "{ tolerance = 0.01 }"}, "tolerance cannot go with an image"),
                ({"materials__matrix__conductivity": '"1 + x"'}, "reads the position"),
                ({"materials__matrix__conductivity": "[[2, 1, 0], [1, 2, 0], [0, 0, 1]]"},
                 "diagonal"),
                ({"contacts__skin__between": '["matrix", "filer"]'}, 'did you mean "filler"'),
                ({"contacts__skin__between": '["matrix", "matrix"]'}, "and itself"),
                ({"contacts__more": '{ between = ["filler", "matrix"], resistance = 1 }'},
                 "the same")):
            with self.subTest(words):
                self.assertRegex(self.solve_file("a.npy", npy(STACK), 2, **keys).stderr, words)

    @support.needs_mpi
    def test_a_value_that_one_rank_sees_stops_all(self):
        image = np.zeros((40, 6), np.int8)
        image[30, 2] = -5
        result = self.solve_file("a.tif", tiff([image], deflate=True, strip=7), 2, ranks=2)
        self.assertIn("the value -5 (at x = 2, y = 30", result.stderr)


if __name__ == "__main__":
    unittest.main()
