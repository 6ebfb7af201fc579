"""ParaView itself, where it is installed. With FEOSM_ALL_CASES=1 it opens every shipped case."""
import os
import shutil
import subprocess
import unittest

import numpy as np
from matplotlib.image import imread

import support
import test_field_files

# Opens each file at each of its times.
OPEN_ALL = """import sys
from paraview import simple
for path in sys.argv[1:]:
    source = simple.OpenDataFile(path)
    for time in list(getattr(source, "TimestepValues", None) or [0]) if path[-3:] == "pvd" else [0]:
        source.UpdatePipeline(time)
        assert source.GetDataInformation().GetNumberOfCells(), path
        assert source.PointData.keys() or source.CellData.keys(), path
    simple.Delete(source)
print("opened", len(sys.argv) - 1)
"""


@unittest.skipUnless(shutil.which("pvpython") and shutil.which("xvfb-run"), "needs ParaView")
class ParaView(test_field_files.Case):
    def start(self, *command):
        done = subprocess.run(command, cwd=self.folder, text=True, capture_output=True,
                              timeout=support.TIMEOUT)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertNotIn("ERR|", done.stderr)
        return done.stdout

    def colours_across_view(self):
        """Those of the model, along the middle row of view.py's picture."""
        self.start("xvfb-run", "-a", "-s", "-noreset", "pvpython",
                   support.ROOT / "postprocess/view.py", "out", "--cut", "y", "--save", "view.png")
        row = imread(self.folder / "view.png")[600, :1250, :3]
        coloured = row[np.ptp(row, axis=1) > 0.3]
        self.assertGreater(len(coloured), 400)
        return coloured

    def test_the_view_of_quadratic_cells_in_the_form_of_the_first_release(self):
        field = self.solve_box(3, "mixed", 2).folder / "solution.vtu"
        stored = field.read_bytes().replace(b" " * 8192, b"", 1)
        field.write_bytes(stored)
        coloured = self.colours_across_view()
        self.assertEqual(field.read_bytes(), stored)
        self.assertGreater(np.abs(coloured[3:] - coloured[:-3])[100:-100].max(), 0.2)  # the jump

    def test_the_view_of_an_image(self):
        np.save(self.folder / "cell.npy", np.zeros((4, 4, 8), np.uint8))
        self.solve("""mesh = { file = "cell.npy", voxel = 1e-6 }
            homogenization = { boundary = "plates", axes = ["x"] }
            materials.solid = { values = 0, conductivity = 1 }""")
        self.assertGreater(np.ptp(self.colours_across_view(), axis=0).max(), 0.5)

    @unittest.skipUnless(os.environ.get("FEOSM_ALL_CASES"), "takes minutes")
    def test_every_field_file_of_every_shipped_case(self):
        cases = support.ROOT / "cases"
        for case in sorted(cases.rglob("*.toml")):
            self.solve(case, "--set", "accuracy.estimate=false", output=case.stem)
        for name in ("chip", "transient") * support.HAS_MPI:
            self.solve(cases / f"{name}.toml", "--set", "accuracy.estimate=false", ranks=2,
                       output=f"{name}-ranks")
        files = [path for path in self.folder.glob("*/*")
                 if path.suffix in (".vtu", ".pvtu", ".pvd", ".vti", ".pvti")]
        opened = self.start("pvpython", self.write("open.py", OPEN_ALL), *files)
        self.assertIn(f"opened {len(files)}", opened)
        print(opened)


if __name__ == "__main__":
    unittest.main()
