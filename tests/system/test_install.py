"""An installation, moved after it was made, and used from outside the checkout."""
import json
import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import support


def run(*command, cwd, status=0, **env):
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=support.environment(**env),
                          text=True, capture_output=True, timeout=support.TIMEOUT)
    if done.returncode != status:
        raise AssertionError(f"{command} exited with {done.returncode}: {done.stdout}{done.stderr}")
    return done.stdout + done.stderr


# A program that loads a sanitized library must be sanitized too.
FLAGS = ["-Wall", "-Wextra", "-Werror"] + ["-fsanitize=address,undefined"] * support.SANITIZED


class Installed(support.Case):
    @classmethod
    def setUpClass(cls):
        top = Path(tempfile.mkdtemp(prefix="fe-osm-test-"))
        cls.addClassCleanup(shutil.rmtree, top)
        run("cmake", "--install", support.BUILD, "--prefix", top / "first", cwd=top)
        cls.prefix = (top / "first").rename(top / "moved")
        cls.example = cls.prefix / "share/doc/fe-osm/docs/example"
        cls.library = next(cls.prefix.rglob("libfeosm.so"))

    def test_rectifier_and_its_report(self):
        run(self.prefix / "bin/fe-osm", self.prefix / "share/fe-osm/cases/rectifier.toml",
            cwd=self.folder)
        run(self.prefix / "bin/fe-osm-report", "results/rectifier", cwd=self.folder)
        results = self.folder / "results/rectifier"
        ratio = json.loads((results / "summary.json").read_text())["rectification"][0]["ratio"]
        self.assertClose(ratio, 8.85084, rel=2e-3)  # of the exact radial solutions
        self.assertIn(f"{ratio:.3f} ± ", (results / "report.html").read_text(encoding="utf-8"))

    def test_examples_and_manual_are_there(self):
        for folder in ("cases", "geo", "meshes"):
            self.assertEqual(set(os.listdir(self.prefix / "share/fe-osm" / folder)),
                             set(os.listdir(support.ROOT / folder)) - {"results"})
        self.assertIn(".TH FE-OSM", (self.prefix / "share/man/man1/fe-osm-report.1").read_text())

    def test_the_library_exports_just_its_header(self):
        header = (self.prefix / "include/feosm.h").read_text()
        names = run("nm", "-D", "--defined-only", "--format=just-symbols", self.library,
                    cwd=self.folder).split()
        ours = [name for name in names if name.startswith("feosm_")]
        self.assertEqual(len(ours), header.count("\nFEOSM_API "))
        self.assertEqual([name for name in ours if name + "(" not in header], [])

    def check_example(self, program, **env):
        """The wall carries 100/(1.25 + Rc) W/m."""
        case = self.write("wall.toml", support.WALL)
        found = run(program, case, "left", 20, cwd=self.folder, **env)
        self.assertClose(found.split()[2], 3.75, rel=1e-5)
        self.assertIn("no resistance gives",
                      run(program, case, "left", 90, cwd=self.folder, status=1, **env))

    def test_example_with_find_package(self):
        run("cmake", "-S", self.example, "-B", "build", f"-DCMAKE_PREFIX_PATH={self.prefix}",
            f"-DCMAKE_C_FLAGS={' '.join(FLAGS)}", cwd=self.folder)
        run("cmake", "--build", "build", cwd=self.folder)
        self.check_example(self.folder / "build/find-rc")

    def test_program_built_with_the_first_header(self):
        """Once it has settled, the wall carries 100/(1.25 + Rc) W/m."""
        run("cc", *FLAGS, support.ROOT / "tests/released/caller.c", self.library, "-o", "caller",
            cwd=self.folder)
        case = self.write("wall.toml", support.WALL + """
            [probes]
            first = [0.25, 0.5]
            second = [0.5, 0.5]
            [time]
            initial = 300
            end = 200
            step = 10
            scheme = "euler"
            [runs]
            forward = {}
            reverse.hot = 100
            [sweep]
            Rc = [0.25, 0.75]
            [rectification]
            boundary = "left"
            """)
        printed = run("./caller", case, cwd=self.folder, LD_LIBRARY_PATH=str(self.library.parent))
        self.assertEqual(printed, "reverse s2 200 100 0.75 second 150 20\nleft 0.5 1\n")

    def test_example_with_pkg_config(self):
        flags = run("pkg-config", "--cflags", "--libs", "feosm", cwd=self.folder,
                    PKG_CONFIG_PATH=str(self.library.parent / "pkgconfig")).split()
        run("cc", *FLAGS, self.example / "find_rc.c", *flags, "-lm", "-o", "find-rc",
            cwd=self.folder)
        self.check_example(self.folder / "find-rc", LD_LIBRARY_PATH=str(self.library.parent))


if __name__ == "__main__":
    unittest.main()
