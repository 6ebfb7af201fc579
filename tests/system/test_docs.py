"""The commands and cases of the manual work as they are written."""
import os
import re
import shutil
import subprocess
import unittest

import support

DOCS = support.ROOT / "docs"
README = support.ROOT / "README.md"
FROM_SCRIPT, FROM_CAD, FROM_SCAN = re.split(r"## \d+\. Start from a (?:STEP file|scan)",
                                            (DOCS / "tutorial.md").read_text(encoding="utf-8"))


def blocks(page, *languages):
    """The fenced blocks of these languages, in order, as (language, text)."""
    found = re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    return [block for block in found if block[0] in languages]


class Docs(support.Case):
    def shell(self, commands):
        path = f"{support.BUILD}{os.pathsep}{os.environ['PATH']}"
        done = subprocess.run(["sh", "-ec", commands], cwd=self.folder, capture_output=True,
                              env=support.environment(PATH=path), encoding="utf-8", check=False)
        self.assertEqual(done.returncode, 0, commands + done.stderr)
        self.assertNotIn("warning", done.stderr)
        return done.stdout

    def follow(self, chapters, name):
        """Saves the chapters' files under this name, and returns what their commands print."""
        printed = ""
        for language, text in blocks(self.write("chapters.md", chapters), "geo", "toml", "sh"):
            if language == "sh":
                printed += self.shell(text)
            else:
                self.write(f"{name}.{language}", text)
        return printed

    def test_tutorial_from_a_step_file(self):
        shutil.copy(support.GEO / "cooler.step", self.folder)
        printed = [float(word) for word in re.findall(r"\d+\.\d+", self.follow(FROM_CAD, "cooler"))]
        figures = re.findall(r"`([\d.]+)`", FROM_CAD)
        self.assertEqual(len(figures), 2)
        for figure in figures:
            self.assertIn(float(figure), printed)
        self.assertTrue((self.folder / "results/cooler/report-temperature.png").exists())

    def test_tutorial_from_a_scan(self):
        shutil.copy(support.ROOT / "cases/data/scan.tif", self.folder)
        printed = self.follow(FROM_SCAN, "scan").split()
        figures = re.findall(r"`([\d.]+)`", FROM_SCAN)
        self.assertEqual(len(figures), 2)
        for figure in figures:
            self.assertIn(figure, printed)
        for name in ("materials", "temperature", "heat-flux"):
            self.assertTrue((self.folder / f"results/scan/report-{name}.png").exists(), name)

    def test_tutorial(self):
        printed = self.follow(FROM_SCRIPT, "plates")
        figures = re.findall(r"`([\d.]+)`", FROM_SCRIPT)
        self.assertEqual(len(figures), 3)
        for figure in figures:
            self.assertIn(figure, printed.split())
        for name in ("plates/report.html", "plates/solution.vtu", "joints/results.csv"):
            self.assertTrue((self.folder / "results" / name).exists(), name)

    def test_readme(self):
        for name in ("cases", "geo", "meshes"):
            (self.folder / name).symlink_to(support.ROOT / name)
        (self.folder / "build").symlink_to(support.BUILD)
        (_, case), = blocks(README, "toml")
        self.write("rings.toml", case)
        commands = [line for _, text in blocks(README, "sh") for line in text.splitlines()
                    if line.startswith("build/")]
        self.assertIn("1194", self.shell("\n".join(commands)))

    def test_troubleshooting_quotes_real_messages(self):
        source = "".join(path.read_text() for path in (support.ROOT / "src").rglob("*.c"))
        source = re.sub(r'"\s*\n\s*"', "", source)
        page = (DOCS / "troubleshooting.md").read_text(encoding="utf-8")
        quoted = re.findall(r"^\| `(.*?)`", page, re.M)
        self.assertGreater(len(quoted), 10)
        self.assertEqual([words for words in quoted if words not in source], [])

    def test_links_lead_somewhere(self):
        for page in [README, *DOCS.glob("*.md")]:
            for target in re.findall(r"\]\(([^):#]+)[)#]", page.read_text(encoding="utf-8")):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")


if __name__ == "__main__":
    unittest.main()
