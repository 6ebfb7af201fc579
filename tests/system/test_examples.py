"""The shipped cases, the table of benchmarks, and a coarse part of the paper."""
import subprocess
import sys
import unittest

import support

CASES = support.ROOT / "cases"


class Examples(support.Case):
    def run_module(self, name, *args):
        done = subprocess.run([sys.executable, "-B", "-m", name, "--exe", support.FEOSM, *args],
                              cwd=support.ROOT, capture_output=True, text=True, check=False)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def test_chip(self):
        result = self.solve(CASES / "chip.toml")
        run = result.run
        self.assertNotIn("warning", result.stderr)
        self.assertClose(run["boundaries"]["fins"]["heat_flow"], -40, rel=1e-6)
        fins, grease = run["boundaries"]["fins"], run["contacts"]["grease"]
        self.assertClose(fins["T_mean"], 25 + 40 / (120 * fins["measure"]), delta=1e-5)
        self.assertClose(grease["T1_mean"] - grease["T2_mean"], 40 / 0.012 ** 2 * 50e-6 / 3,
                         rel=1e-6)
        self.assertClose(run["probes"]["junction"], run["regions"]["die"]["T_max"], delta=0.05)

    def test_transient(self):
        result = self.solve(CASES / "transient.toml", "--set", "time.end=400")
        self.assertNotIn("warning", result.stderr)
        rows = result.rows()
        for row in rows:
            self.assertClose(row["balance"], 0, delta=1e-6)
        hottest = max(rows, key=lambda row: float(row["probes.copper"]))
        self.assertClose(hottest["time"], 305, delta=10)

    def test_benchmarks_are_within_their_limits_and_in_the_docs(self):
        def references(text):
            return [line.split("|")[1:5] for line in text.splitlines() if line.startswith("|")]
        page = (support.ROOT / "docs" / "verification.md").read_text(encoding="utf-8")
        table = page.split("\n## ")[0]
        self.assertEqual(references(self.run_module("bench.verify")), references(table))

    def test_paper(self):
        self.assertIn("Every entry agrees",
                      self.run_module("bench.paper", "--coarse", "-o", self.folder))
        self.assertEqual(len(list(self.folder.glob("*.png"))), 4)

    def test_paper_tables_that_do_not_depend_on_the_mesh(self):
        """The standard condition's published counts, at h = 1/64 in place of 1/512."""
        for Rc, published in ((0.1, 10), (1, 5), (1000, 2)):
            rows = self.solve(support.ROOT / "bench" / "paper" / "error-equation.toml", "--set",
                              "parameters.n=64", "--set", f"parameters.Rc={Rc}", "--set",
                              "solver.transmission=standard").rows("convergence.csv")
            sweeps = 1 + sum(float(row["error"]) >= 1e-6 for row in rows)
            self.assertClose(sweeps, published, delta=2)


if __name__ == "__main__":
    unittest.main()
