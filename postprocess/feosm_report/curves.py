"""Graphs of results against swept parameters."""
from __future__ import annotations

from collections import defaultdict
from typing import Any, Callable, Sequence

import numpy as np

from . import drawing
from .results import Key, Record, Results, error_of, number, value_of

MOST_GROUPS = 8  # boundaries, probes or regions in one graph


def first_few(results: Results, names: Sequence[str], kind: str) -> Sequence[str]:
    if len(names) > MOST_GROUPS:
        results.note(f"Graphs show {MOST_GROUPS} of the {len(names)} {kind}; results.csv has all.")
    return names[:MOST_GROUPS]


def swept_values(records: list[Record], name: str) -> list[float]:
    return [number(record["parameters"].get(name)) for record in records]


def varying(results: Results, records: list[Record]) -> list[str]:
    """The swept parameters that take several values, the one with most first."""
    counts = {name: len(set(swept_values(records, name))) for name in results.swept}
    return sorted((name for name in counts if counts[name] > 1), key=lambda name: -counts[name])


def plot_against(graph: Any, results: Results, records: list[Record], parameter: str,
                 path_in: Callable[[Record], Sequence[Key]]) -> None:
    """A curve, with error bars, for each run's name and each setting of the other parameters."""
    curves: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in records:
        curves[record.get("name", ""), results.setting(record, parameter)].append(record)
    names = list(dict.fromkeys(name for name, _ in curves))
    settings = list(dict.fromkeys(setting for _, setting in curves))
    styles = drawing.run_styles([{"name": name, "point": settings.index(setting)}
                                 for name, setting in curves])
    for ((name, setting), members), style in zip(curves.items(), styles):
        members.sort(key=lambda record: swept_values([record], parameter))
        x = np.array(swept_values(members, parameter))
        y, errors = (np.array([read(record, *path_in(record)) for record in members])
                     for read in (value_of, error_of))
        good = np.array([record["converged"] for record in members])
        label = ", ".join(filter(None, [name if len(names) > 1 else "", setting]))
        graph.plot(x, np.where(good, y, np.nan), marker="o", label=drawing.literal(label), **style)
        bounded = good & np.isfinite(errors)
        if bounded.any():
            graph.errorbar(x[bounded], y[bounded], errors[bounded], fmt="none", capsize=2.5,
                           elinewidth=0.8, ecolor=style["color"])
        graph.plot(x[~good], y[~good], "x", color=style["color"], markersize=6)
    values = swept_values(records, parameter)
    if min(values) > 0 and max(values) >= 100 * min(values):
        drawing.logarithmic(graph, "x")
    graph.set_xlabel(drawing.literal(parameter))


def explain_marks(records: list[Record]) -> str:
    """To end the caption of such graphs."""
    estimated = any(record.get("estimated_error") for record in records)
    failed = not all(record["converged"] for record in records)
    return (" Bars show the estimated errors." * estimated
            + " Crosses mark runs that did not converge." * failed)
