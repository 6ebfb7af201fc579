"""The project's scripts, with mocks of the package tools."""
import os
import subprocess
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
    def calls_of_apt(self, absent):
        for name, text in (("dpkg-query", DPKG_QUERY), ("apt-get", APT_GET), ("sudo", SUDO)):
            self.write(f"bin/{name}", text).chmod(0o755)
        calls = self.write("calls", "")
        path = f"{self.folder / 'bin'}{os.pathsep}{os.environ['PATH']}"
        subprocess.run([support.ROOT / "scripts/packages", "report"], cwd=self.folder, check=True,
                       capture_output=True, env=support.environment(PATH=path, ABSENT=absent))
        return [line.split() for line in calls.read_text().splitlines()]

    def test_paraview_serves_for_vtk(self):
        self.assertEqual(self.calls_of_apt("python3-vtk9"), [])
        self.assertEqual(self.calls_of_apt("python3-paraview"), [])

    def test_installing_may_remove_nothing(self):
        install = self.calls_of_apt("python3-vtk9 python3-paraview")[-1]
        self.assertEqual((install[0], install[-1]), ("install", "python3-vtk9"))
        self.assertIn("--no-remove", install)


if __name__ == "__main__":
    unittest.main()
