"""The project's scripts, on mocks of the package tools and of a source tree."""
import os
import subprocess
import sys
import unittest

import support

# Reports every package as installed but those in $ABSENT.
DPKG_QUERY = """#!/bin/sh
shift 3
for name; do case " $ABSENT " in *" $name "*) ;; *) echo "install ok installed" ;; esac; done
"""
APT_GET = '#!/bin/sh\necho "$*" >>calls\n'
SUDO = '#!/bin/sh\nexec "$@"\n'


class Packages(support.Case):
    def calls_of_apt(self, absent, group="vtk"):
        for name, text in (("dpkg-query", DPKG_QUERY), ("apt-get", APT_GET), ("sudo", SUDO)):
            self.write(f"bin/{name}", text).chmod(0o755)
        calls = self.write("calls", "")
        path = f"{self.folder / 'bin'}{os.pathsep}{os.environ['PATH']}"
        subprocess.run([support.ROOT / "scripts/packages", group], cwd=self.folder, check=True,
                       capture_output=True, env=support.environment(PATH=path, ABSENT=absent))
        return [line.split() for line in calls.read_text().splitlines()]

    def test_paraview_serves_for_vtk(self):
        self.assertEqual(self.calls_of_apt("python3-vtk9"), [])
        self.assertEqual(self.calls_of_apt("python3-paraview"), [])

    def test_the_report_needs_neither(self):
        self.assertEqual(self.calls_of_apt("python3-vtk9 python3-paraview", "report"), [])

    def test_installing_may_remove_nothing(self):
        install = self.calls_of_apt("python3-vtk9 python3-paraview")[-1]
        self.assertEqual((install[0], install[-1]), ("install", "python3-vtk9"))
        self.assertIn("--no-remove", install)


class Includes(support.Case):
    def faults(self, files):
        self.write("src/CMakeLists.txt", "feosm_folder(low)\nfeosm_folder(mid USES low)\n"
                   "feosm_folder(top USES mid LIBRARIES m)\n")
        for name, used in files.items():
            self.write(f"src/{name}", f'#include "{used}"\n')
        done = subprocess.run([sys.executable, support.ROOT / "tests/check_includes.py", "src"],
                              cwd=self.folder, text=True, capture_output=True)
        self.assertEqual(bool(done.returncode), bool(done.stderr))
        return done.stderr

    def test_a_folder_uses_only_those_above(self):
        self.assertEqual(self.faults({"top/a.c": "low/a.h", "top/b.c": "top/a.h"}), "")
        self.assertIn("mid/ may not use top/", self.faults({"mid/a.c": "top/a.h"}))

    def test_modules_in_a_circle(self):
        self.assertRegex(self.faults({"low/a.c": "low/b.h", "low/b.c": "low/a.h"}),
                         "circle low/. > low/. > low/.")

    def test_subfolders_in_a_circle(self):
        self.assertRegex(self.faults({"low/x/a.c": "low/y/b.h", "low/y/c.c": "low/x/d.h"}),
                         "circle low/./ > low/./ > low/./")


if __name__ == "__main__":
    unittest.main()
