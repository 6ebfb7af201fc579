"""What the system tests share: running fe-osm in a temporary folder, and reading what it wrote.

    class Wall(support.Case):
        def test_flow(self):
            result = self.solve(support.WALL, "--set", "parameters.Rc=0")
            self.assertClose(result.run["boundaries"]["left"]["heat_flow"], 80, rel=1e-9)
"""
import csv
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path
from types import SimpleNamespace

ROOT = Path(__file__).resolve().parents[2]
GEO = ROOT / "geo"
BUILD = Path(os.environ.get("FEOSM_BUILD", ROOT / "build")).resolve()
FEOSM = Path(os.environ.get("FEOSM", BUILD / "fe-osm")).resolve()
SANITIZED = os.environ.get("FEOSM_SANITIZE") == "1"
HAS_MPI = os.environ.get("FEOSM_HAS_MPI", "1") == "1" and bool(shutil.which("mpirun"))
TIMEOUT = 600  # seconds; only so that a hang ends

needs_mpi = unittest.skipUnless(HAS_MPI, "needs MPI")

# Two unit squares in series. The resistances 1 + Rc + 1/4 carry 100/(1.25 + Rc) = 50 W/m, so the
# faces of the contact are at 350 K and 312.5 K.
WALL = f"""
[parameters]
hot = 400
Rc = 0.75

[mesh]
file = "{GEO}/strips.geo"
numbers = {{ n = 2, h = 0.25 }}

[materials]
s1 = {{ conductivity = 1, density = 1, specific_heat = 1 }}
s2 = {{ conductivity = 4, density = 1, specific_heat = 1 }}

[boundaries]
left.temperature = "hot"
right.temperature = 300

[contacts]
j1.resistance = "Rc"
"""


def command(*args, ranks=1):
    """The command line that starts fe-osm, under mpirun for several ranks."""
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    return [*launcher, str(FEOSM), *map(str, args)]


def environment(**changes):
    """This process's environment, in which mpirun also starts in a container."""
    allowed = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
               "OMPI_MCA_mpi_yield_when_idle": "1"}
    return {**allowed, **os.environ, **changes}


def read_grid(path):
    """A .vtu or .pvtu file as VTK's own reader sees it, in numpy arrays."""
    from vtkmodules import vtkIOXML
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

    def arrays(data):
        return {data.GetArrayName(i): vtk_to_numpy(data.GetArray(i))
                for i in range(data.GetNumberOfArrays())}

    parallel = Path(path).suffix == ".pvtu"
    reader = (vtkIOXML.vtkXMLPUnstructuredGridReader() if parallel
              else vtkIOXML.vtkXMLUnstructuredGridReader())
    complaints = []
    reader.AddObserver("ErrorEvent", lambda *_: complaints.append(path))
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    if complaints or grid.GetNumberOfCells() == 0:
        raise AssertionError(f"VTK cannot read {path}")
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    measured = arrays(sizes.GetOutput().GetCellData())
    return SimpleNamespace(
        vtk=grid, points=vtk_to_numpy(grid.GetPoints().GetData()),
        types=vtk_to_numpy(grid.GetCellTypesArray()),
        measures=measured["Length"] + measured["Area"] + measured["Volume"],
        point_data=arrays(grid.GetPointData()), cell_data=arrays(grid.GetCellData()),
        field_data=arrays(grid.GetFieldData()))


def triangles(grid):
    """The points of each cell, for a grid of triangles."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    return vtk_to_numpy(grid.vtk.GetCells().GetConnectivityArray()).reshape(-1, 3)


class Result:
    """One finished call: `status`, `stdout`, `stderr`, and the files in `folder`."""

    def __init__(self, done, folder):
        self.status, self.stdout, self.stderr = done.returncode, done.stdout, done.stderr
        self.folder = folder

    @property
    def summary(self):
        def refuse(word):
            raise AssertionError(f"{word} is not JSON")
        return json.loads((self.folder / "summary.json").read_bytes(), parse_constant=refuse)

    @property
    def run(self):
        """The first run of the summary."""
        return self.summary["runs"][0]

    def rows(self, name="results.csv"):
        """A CSV file, as a dictionary of strings for each row."""
        with open(self.folder / name, newline="", encoding="utf-8") as file:
            return list(csv.DictReader(file))

    def grid(self, name=None):
        """A VTK file; by default the first run's field."""
        return read_grid(self.folder / (name or self.run["field"]))

    def files(self):
        return sorted(path.name for path in self.folder.iterdir())


class Case(unittest.TestCase):
    """Gives each test an empty working directory, `self.folder`."""

    sweeps_alone = False  # then a run that needed Newton's method fails the test

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="fe-osm-test-"))
        self.addCleanup(shutil.rmtree, self.folder)

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def call(self, *args, status=0, ranks=1, output="out", env=None, **popen):
        """Runs fe-osm with just these arguments, and checks its exit status unless that is None."""
        env = environment(**env or {})
        if ranks > 1:  # Open MPI keeps memory to the end.
            env["ASAN_OPTIONS"] = "detect_leaks=0"
        popen = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **popen}
        done = subprocess.run(command(*args, ranks=ranks), cwd=self.folder, env=env, check=False,
                              encoding="utf-8", errors="replace", timeout=TIMEOUT, **popen)
        if status is not None:
            self.assertEqual(done.returncode, status, done.stderr)
        return Result(done, self.folder / output)

    def solve(self, case, *args, output="out", **options):
        """Solves a case, given as its text or as a Path. Takes the options of `call`."""
        path = case if isinstance(case, Path) else self.write("case.toml", case).name
        result = self.call(path, "-o", output, *args, output=output, **options)
        if self.sweeps_alone and result.status == 0:
            self.assertEqual({run["newton_steps"] for run in result.summary["runs"]}, {0})
        return result

    def assertClose(self, value, expected, rel=0.0, delta=0.0):
        self.assertLessEqual(abs(float(value) - expected), rel * abs(expected) + delta,
                             f"{value} is not {expected}")
