"""The thermal impedance between heated and sensed parts, and its ladders."""
from __future__ import annotations

import itertools
from functools import partial
from typing import Any, Iterator

import numpy as np

from .. import drawing
from ..curves import first_few
from ..drawing import Picture
from ..results import Record, Results, error_of, spread
from ..section import Choice, Section
from ..tables import by_run, result, spell

MOST_RUNS = len(drawing.DASHES)  # in one graph, told apart by their dashes
DECADES_BELOW = 1  # how far a mutual impedance is followed below the least of the part's own


def unit_of(results: Results) -> str:
    return "K/W" if results.flow_unit == "W" else "K m/W"


def pairs(run: Record) -> Iterator[tuple[str, str, Record]]:
    for heated, row in run.get("impedance", {}).items():
        for sensed, curve in row.items():
            yield heated, sensed, curve


def plot_heated(graph: Any, results: Results, runs: list[Record], heated: str) -> None:
    """A mutual impedance starts at zero, so it must not set the range of the axis."""
    names = first_few(results, list(runs[0]["impedance"][heated]), "parts")
    shown = []
    for run, dashes in zip(runs, drawing.DASHES):
        for index, sensed in enumerate(names):
            curve = run["impedance"][heated][sensed]
            Z, colour = drawing.positive(curve["Z"]), drawing.style(index, len(names))["color"]
            label = ", ".join(filter(None, [sensed, results.heading(run)]))
            graph.plot(curve["time"], Z, linestyle=dashes, color=colour,
                       marker="o" if len(Z) < 15 else "", label=drawing.literal(label))
            errors = np.array([error_of(run, "impedance", heated, sensed, "Z", i)
                               for i in range(len(Z))])
            graph.fill_between(curve["time"], Z - errors, Z + errors, where=np.isfinite(errors),
                               color=colour, alpha=0.2, linewidth=0)
            shown += [*Z] if sensed == heated else [Z[-1]]
    drawing.logarithmic(graph, "xy")
    if np.isfinite(shown).any():
        least = np.nanmin(shown) / (10**DECADES_BELOW if len(names) > 1 else 1.5)
        highest = max(np.nanmax(line.get_ydata(), initial=0) for line in graph.lines)
        graph.set_ylim(least, 1.5 * highest)
    graph.set(xlabel="Time (s)", ylabel=f"Zth ({unit_of(results)})",
              title=drawing.literal(f"Heating {heated}"))
    drawing.add_legend(graph)


def draw(results: Results, runs: list[Record]) -> list[Picture]:
    if len(runs) > MOST_RUNS:
        results.note(f"The impedance is drawn for {MOST_RUNS} of the runs.")
    heated = first_few(results, list(runs[0]["impedance"]), "heated parts")
    figure, graphs = drawing.plots(len(heated), 3.4)
    for graph, name in zip(graphs, heated):
        plot_heated(graph, results, spread(runs, MOST_RUNS), name)
    caption = "The rise of each part's mean temperature for each watt, after a step of power."
    if "impedance" in runs[0].get("estimated_error", {}):
        caption += " Bands show the estimated errors."
    return [drawing.finish(figure, "impedance", caption)]


def steady_rows(run: Record) -> Iterator[list[str]]:
    for heated, sensed, curve in pairs(run):
        misfit = curve.get("foster", {}).get("misfit")
        yield [heated, sensed, result(run, "impedance", heated, sensed, "steady"), spell(misfit, 2)]


def ladder_rows(run: Record) -> Iterator[list[str]]:
    for heated, sensed, curve in pairs(run):
        if heated == sensed and "foster" in curve:
            foster, cauer = curve["foster"], curve.get("cauer", {})
            stages = itertools.zip_longest(foster["R"], foster["tau"], cauer.get("R", []),
                                           cauer.get("C", []))
            for number, stage in enumerate(stages, 1):
                yield [heated, str(number), *(spell(value, 5) for value in stage)]


def section(results: Results, choice: Choice) -> Section:
    timed = [run for run in choice.runs if any(curve.get("time") for _, _, curve in pairs(run))]
    unit, capacity = unit_of(results), "J/K" if results.flow_unit == "W" else "J/(K m)"
    return Section("Impedance", [partial(draw, results, timed)] if timed else [], [
        by_run(results, "The steady rise for each watt. The misfit is the largest error of the "
               "Foster ladder, over the largest Zth.",
               ["Heated", "Sensed", f"Steady ({unit})", "Misfit"], steady_rows, n_names=2),
        by_run(results, "Ladders of each heated part's own impedance. impedance.cir has them all.",
               ["Heated", "Stage", f"Foster R ({unit})", "Foster τ (s)", f"Cauer R ({unit})",
                f"Cauer C ({capacity})"], ladder_rows)])
