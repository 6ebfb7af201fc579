"""What a results folder says: summary.json, the CSV files and the .pvd series.

It needs only the standard library, so that it also runs in ParaView's Python.
"""
from __future__ import annotations

import csv
import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Dict, Iterable, Sequence, TypeVar, Union
from xml.etree import ElementTree

Record = Dict[str, Any]  # an object of summary.json
Key = Union[str, int]
Item = TypeVar("Item")

MISSING = object()


class BadInput(Exception):
    """Its text gives the cause and the remedy."""


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """At most `most` items, evenly spaced and ending with the last."""
    if len(items) <= most:
        return list(items)
    step = (len(items) - 1) / max(most - 1, 1)
    return [items[len(items) - 1 - round(i * step)] for i in reversed(range(most))]


def number(value: Any) -> float:
    """NaN for JSON's null and for an empty cell."""
    return math.nan if value in (None, "") else float(value)


def look_up(record: Any, path: Sequence[Key]) -> Any:
    """What lies at a path such as ("probes", "rear"); MISSING if nothing does."""
    for key in path:
        try:
            record = record[int(key) if isinstance(record, list) else str(key)]
        except (IndexError, KeyError, TypeError):
            return MISSING
    return record


def value_of(record: Record, *path: Key) -> float:
    """NaN if there is none."""
    value = look_up(record, path)
    return math.nan if value is MISSING else number(value)


def error_of(record: Record, *path: Key) -> float:
    """A result's estimated error: NaN if it has none, infinite if it does not converge."""
    error = look_up(record, ("estimated_error", *path))
    return math.nan if error is MISSING else math.inf if error is None else float(error)


def length_unit(size: float) -> tuple[float, str]:
    """The unit that suits a model of this size, as its metres and its name."""
    for metres, name in ((1.0, "m"), (1e-3, "mm"), (1e-6, "µm")):
        if size >= 0.9 * metres:
            return metres, name
    return 1e-9, "nm"


def spell_point(point: Iterable[float], size: float) -> str:
    """In the unit that suits a model of this size."""
    metres, unit = length_unit(size)
    coordinates = (f"{x / metres:.4g}" if abs(x) >= 1e-9 * size else "0" for x in point)
    return f"({', '.join(coordinates)}) {unit}"


@dataclass
class Frame:
    """One stored field of a run."""
    run: Record
    label: str
    path: Path
    time: float | None = None


def read_summary(path: Path) -> Record:
    remedy = "give the folder in which fe-osm wrote its results"
    try:
        summary = json.loads(path.read_bytes())
    except OSError as error:
        raise BadInput(f"cannot read {path}: {error.strerror}; {remedy}") from error
    except ValueError as error:
        raise BadInput(f"{path} is not JSON ({error}); solve the case again") from error
    if not isinstance(summary, dict) or summary.get("program") != "fe-osm":
        raise BadInput(f"{path} was not written by fe-osm; {remedy}")
    if summary.get("format") != 1:
        raise BadInput(f"{path} has format {summary.get('format')}, and this version reads format "
                       "1; use the version of fe-osm that wrote it")
    return summary


class Results:
    """`notes` collects what a report has to leave out, and why."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder.parent if folder.name == "summary.json" else folder
        self.summary = read_summary(self.folder / "summary.json")
        self.runs: list[Record] = self.summary["runs"]
        for run in self.runs:  # that of an image has no groups, and may have no fields
            for key in ("regions", "boundaries", "contacts", "probes"):
                run.setdefault(key, {})
            for key in ("field", "contact_field", "series"):
                run.setdefault(key, None)
        self.swept: list[str] = self.summary.get("swept", [])
        self.title: str = self.summary.get("title") or self.folder.resolve().name
        self.error: str = self.summary.get("error", "")
        self.unit = "°C" if self.summary.get("temperature_unit") == "C" else "K"
        self.flow_unit: str = self.runs[0].get("flow_unit", "") if self.runs else ""
        self.notes: list[str] = []
        self._names = {run["name"] for run in self.runs}

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def setting(self, record: Record, leave_out: str = "") -> str:
        """The swept parameters of a run or a rectification, as in "hot = 700, gap = 0.0002"."""
        return ", ".join(f"{name} = {number(record['parameters'].get(name)):g}"
                         for name in self.swept if name != leave_out)

    def name(self, run: Record) -> str:
        parts = [run["name"] if len(self._names) > 1 or not self.swept else "", self.setting(run)]
        return ", ".join(filter(None, parts))

    def label(self, run: Record) -> str:
        return self.name(run) + ("" if run["converged"] else " (not converged)")

    def heading(self, run: Record) -> str:
        """The label, unless the run is the only one and needs no warning."""
        return self.label(run) if len(self.runs) > 1 or not run["converged"] else ""

    def problems(self) -> list[str]:
        """Why the numbers are incomplete or cannot be trusted."""
        failed = [f"Run {self.name(run)} did not converge: {run.get('failure')}"
                  for run in self.runs if not run["converged"]]
        if len(failed) > 5:
            failed[5:] = [f"{len(failed)} runs in all did not converge."]
        failed += [f"No {kind} was found: {self.summary[kind]['failure']}"
                   for kind in ("fit", "optimum") if "failure" in self.summary.get(kind, {})]
        return ([f"The study is incomplete: {self.error}"] if self.error else []) + failed

    def choose_runs(self, most: int) -> list[Record]:
        """The runs to draw. Those of one point of a sweep stay together."""
        points = sorted({run["point"] for run in self.runs})
        kept = set(spread(points, max(most // max(len(self._names), 1), 1)))
        runs = spread([run for run in self.runs if run["point"] in kept], most)
        if len(runs) < len(self.runs):
            self.note(f"Fields and curves are drawn for {len(runs)} of the {len(self.runs)} runs; "
                      "--most raises that limit. The tables hold all runs.")
        return runs

    def file(self, name: str | None) -> Path | None:
        """A file that the results name; None if they name none, or if it is gone."""
        if not name:
            return None
        path = self.folder / Path(name).name
        if path.is_file():
            return path
        self.note(f"{path.name} is missing, so its figures are left out.")
        return None

    def frames(self, run: Record) -> list[Frame]:
        """The field of a steady run, or all stored fields of a transient."""
        series = self.file(run["series"]) if run["transient"] else None
        if not series:
            path = self.file(run["field"])
            return [Frame(run, self.heading(run), path)] if path else []
        try:
            listed = [(float(entry.attrib["timestep"]), self.file(entry.attrib["file"]))
                      for entry in ElementTree.parse(series).iter("DataSet")]
        except (OSError, ElementTree.ParseError, KeyError, ValueError) as error:
            raise BadInput(f"cannot read {series} ({error}); solve the case again") from error
        named = self.heading(run) and f"{self.heading(run)}, "
        return [Frame(run, f"{named}t = {time:g} s", path, time) for time, path in listed if path]

    def columns(self, name: str, runs: list[Record]) -> list[dict[str, list[float]]]:
        """For each of the runs, its rows of a CSV file, by heading."""
        found: dict[tuple[str, int], dict[str, list[float]]] = {
            (as_cell(run["name"]), run["point"]): {} for run in runs}
        path = self.file(name) if runs else None
        try:
            if path:
                with open(path, newline="", encoding="utf-8") as file:
                    for row in csv.DictReader(file):
                        table = found.get((row.pop("run"), int(row["point"])), {})
                        for heading, cell in row.items():
                            table.setdefault(heading, []).append(number(cell))
        except (OSError, csv.Error, KeyError, TypeError, ValueError) as error:
            raise BadInput(f"{path} is not as fe-osm wrote it; solve the case again") from error
        return [found[as_cell(run["name"]), run["point"]] for run in runs]


def as_cell(name: str) -> str:
    """A run's name as the CSV files spell it, where it must not pass for a formula."""
    return "'" + name if name.lstrip(" \t\r\n").startswith(tuple("=+-@")) else name


def loaded_boundaries(run: Record) -> list[str]:
    return [name for name, boundary in run["boundaries"].items() if not boundary["insulated"]]
