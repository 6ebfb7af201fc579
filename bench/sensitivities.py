"""The cost of sensitivities against finite differences, and that of a fit against one solve."""
from __future__ import annotations

import argparse
import statistics
import time
from pathlib import Path
from typing import Mapping

from .program import ROOT, Program, Record, Solved, markdown_table
from .speed.meshes import MEDIUM_2D

CASE = ROOT / "bench" / "sensitivities.toml"
STEP = 1e-3  # of the finite differences, as a share of each parameter


def flow(run: Record) -> float:
    return float(run["boundaries"]["inner"]["heat_flow"])


def differences(values: Record, signs: tuple[int, ...]) -> dict[str, object]:
    """All in one process, so that they share the mesh, the model and the orderings."""
    return {"runs.base": "{}", **{f"runs.{name}{sign}.{name}": value * (1 + sign * STEP)
                                  for name, value in values.items() for sign in signs}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--mesh", type=Path, help="default: the rings with 252k nodes")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    folder = arguments.exe.resolve().parent / "bench"
    folder.mkdir(exist_ok=True)
    mesh = (arguments.mesh or MEDIUM_2D.binary(folder)).resolve()

    def measure(changes: Mapping[str, object]) -> tuple[float, Solved]:
        seconds = []
        for _ in range(arguments.repeats):
            start = time.perf_counter()
            solved = Program(arguments.exe).solve(CASE, {"mesh.file": mesh, **changes})
            seconds.append(time.perf_counter() - start)
        return statistics.median(seconds), solved

    one, plain = measure({})
    values = plain.run["parameters"]
    exact, solved = measure({"sensitivity.parameters": list(values)})
    central, runs = measure(differences(values, (-1, 1)))
    forward, _ = measure(differences(values, (1,)))
    flows = {run["name"]: flow(run) for run in runs.summary["runs"]}
    miss = max(abs((flows[f"{name}1"] - flows[f"{name}-1"]) / (2 * STEP * value)
                   / flow(solved.run["sensitivity"][name]) - 1) for name, value in values.items())
    print(f"{plain.run['nodes']} nodes; the derivatives of the flow agree to {miss:.0e}\n")
    print(markdown_table(
        ["Five parameters", "Seconds", "Beyond one solve", "[sensitivity] over this"],
        [["one solve", f"{one:.2f}", "", ""],
         *([name, f"{seconds:.2f}", f"{seconds - one:.2f}",
            f"{(exact - one) / (seconds - one):.2f}"]
           for name, seconds in (("[sensitivity]", exact), ("central differences", central),
                                 ("forward differences", forward)))]))
    rows, measured = [], flow(plain.run)
    for start in (1e-5, 1e-3):
        seconds, solved = measure({
            "parameters.Rc": start, "fit.parameters.Rc": [1e-7, 1e-2],
            "fit.data": f'[{{ result = "boundaries.inner.heat_flow", value = {measured} }}]'})
        fit = solved.summary["fit"]
        rows.append([f"{start:g}", str(fit["evaluations"]), f"{seconds:.2f}",
                     f"{seconds / one:.1f}",
                     f"{abs(fit['parameters']['Rc']['value'] / values['Rc'] - 1):.0e}"])
    print(markdown_table(["Fit from Rc =", "Evaluations", "Seconds", "Solves", "Error of Rc"],
                         rows))


if __name__ == "__main__":
    main()
