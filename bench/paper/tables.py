"""The paper's counts of sweeps, and ours."""
from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Iterator, Mapping

from ..program import ROOT, Program, Solved

ERROR_EQUATION = Path(__file__).with_name("error-equation.toml")
RECTIFIER = ROOT / "cases" / "rectifier.toml"
TOLERANCE = 1e-6


@dataclass
class Table:
    title: str
    columns: dict[str, dict[str, float]]  # the parameters of each heading
    standard: list[int]
    scaled: list[int]
    scaled_parameter: str = "optimized"


TABLES = [
    Table("Table 1: mesh size h (the scaled row takes the limit of p* as h -> 0)",
          {f"1/{n}": {"n": n} for n in (32, 64, 128, 256, 512)},
          [21, 21, 21, 21, 21], [9, 9, 9, 9, 9], "asymptotic"),
    Table("Table 2: contrast kappa1/kappa2",
          {f"{c:g}": {"kappa1": 0.01 * c} for c in (2, 20, 200, 2e3, 2e4)},
          [69, 28, 21, 9, 4], [67, 19, 6, 3, 2]),
    Table("Table 3: both conductivities times",
          {f"{m}": {"kappa1": 2 * m, "kappa2": 0.01 * m} for m in (1, 10, 100, 1000)},
          [21, 8, 4, 2], [6, 5, 4, 2]),
    Table("Table 4: contact resistance Rc",
          {f"1e{e}": {"Rc": 10.0 ** e} for e in range(-3, 4)},
          [31, 21, 10, 5, 3, 3, 2], [6, 6, 5, 4, 3, 3, 2]),
]


@dataclass
class Row:
    label: str
    published: list[int]
    ours: list[int | None]

    def misses(self) -> int:
        """Entries off by more than 2, or by more than 5% above 40."""
        return sum(ours is None or abs(ours - theirs) > (0.05 * theirs if theirs > 40 else 2)
                   for ours, theirs in zip(self.ours, self.published))

    def spell(self) -> str:
        cells = (f"{ours} ({theirs})" for ours, theirs in zip(self.ours, self.published))
        return spell_line(self.label, list(cells)) + ("   <- differs" if self.misses() else "")


def spell_line(label: str, cells: list[str]) -> str:
    return f"  {label:<10}" + "".join(f"{cell:>10}" for cell in cells)


def solve_error_equation(program: Program, parameters: Mapping[str, float],
                         **solver: object) -> Solved:
    changes: dict[str, object] = {f"parameters.{key}": value for key, value in parameters.items()}
    changes.update({f"solver.{key}": value for key, value in solver.items()})
    return program.solve(ERROR_EQUATION, changes, may_stall=True)


def count_sweeps(solved: Solved) -> int | None:
    """The paper stops when the error, not the change, is below its tolerance."""
    return next((int(row["sweep"]) for row in solved.sweeps if float(row["error"]) < TOLERANCE),
                None)


def measure(program: Program, table: Table) -> Iterator[Row]:
    for transmission, published, parameter in (("standard", table.standard, "optimized"),
                                               ("scaled", table.scaled, table.scaled_parameter)):
        yield Row(transmission, published,
                  [count_sweeps(solve_error_equation(program, parameters,
                                                     transmission=transmission,
                                                     parameter=parameter))
                   for parameters in table.columns.values()])


def measure_rectifier(program: Program, folder: Path | None) -> Row:
    solved = program.solve(RECTIFIER, {"solver.acceleration": "none", "solver.start": "random",
                                       "solver.seed": 1}, folder)
    return Row("scaled", [9, 5], [run["sweeps"] for run in solved.summary["runs"]])
