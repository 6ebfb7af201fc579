"""The summary's numbers as rows of text."""
from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Callable, Iterable

from .results import Key, Record, Results, error_of, number, value_of


@dataclass
class Table:
    caption: str
    headings: list[str]
    n_names: int  # the first columns hold names, the rest numbers
    rows: list[list[str]]


def spell(value: Any, digits: int = 7) -> str:
    if math.isnan(number(value)):
        return "–"
    return f"{value + 0.0:.{digits}g}".replace("-", "−")


def spell_with_error(value: float, error: float, digits: int = 7) -> str:
    """Only the digits that mean something, as the program prints them: 119450 ± 70. `digits` are
    shown of a value whose error is not known."""
    if math.isnan(error) or not math.isfinite(value):
        return spell(value, digits)
    if math.isinf(error):
        return f"{spell(value, 4)} (singular)"
    if error <= max(1e-10 * abs(value), 1e-200):
        return spell(value, 10)
    place = math.floor(math.log10(error / 2.5))  # so the error has one digit, or two up to 25
    unit = 10.0 ** place
    rounded = round(value / unit) * unit + 0.0
    error = unit * math.ceil((error + abs(rounded - value)) / unit * (1 - 1e-9))
    power = math.floor(math.log10(max(abs(rounded), error)))
    shift = 0 if -5 < power < 9 else power
    text = " ± ".join(f"{x / 10.0 ** shift:.{max(shift - place, 0)}f}" for x in (rounded, error))
    return (f"({text})e{shift}" if shift else text).replace("-", "−")


def result(record: Record, *path: Key, digits: int = 7) -> str:
    """The number at a path in a run, with its estimated error."""
    return spell_with_error(value_of(record, *path), error_of(record, *path), digits)


def by_run(results: Results, caption: str, headings: list[str],
           rows_of: Callable[[Record], Iterable[list[str]]], n_names: int = 1) -> Table:
    """The rows of every run, after a column that names the run unless there is no need."""
    named = bool(results.heading(results.runs[0]))
    return Table(caption, ["Run"] * named + headings, n_names + named,
                 [[results.label(run)] * named + row for run in results.runs
                  for row in rows_of(run)])
