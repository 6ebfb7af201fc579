"""The parameters of [sensitivity], ranked by how far each moves a result."""
from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, Iterator, Sequence

from .. import curves, drawing
from ..drawing import Picture
from ..results import Record, Results, loaded_boundaries, look_up, value_of
from ..section import Choice, Section
from ..tables import by_run, spell

MOST_BARS = 12


@dataclass
class Effect:
    parameter: str
    slope: float
    change: float  # of the result, for 1% more of the parameter


def main_results(run: Record) -> Iterator[Sequence[str]]:
    """The paths of what is most often asked for, in that order."""
    yield from (("derived", name) for name in run.get("derived", {}))
    for axis in map(str, range(len(run.get("effective_conductivity", [])))):
        yield "effective_conductivity", axis, axis
    yield from (("impedance", name, name, "steady") for name in run.get("impedance", {}))
    paths = [*(("probes", name) for name in run["probes"]),
             *(("boundaries", name, "heat_flow") for name in loaded_boundaries(run)),
             *(("regions", name, "T_max") for name in run["regions"])]
    for path in paths:
        yield path
        if "peaks" in run and path[0] != "boundaries":
            yield ("peaks", *path, "value")


def rank(record: Record, path: Sequence[str], values: Record) -> list[Effect]:
    """The largest effect first. Nothing if no parameter moves the result beyond its rounding."""
    effects = [Effect(name, slope, slope * abs(values.get(name, math.nan)) / 100)
               for name in record.get("sensitivity", {})
               for slope in [value_of(record, "sensitivity", name, *path)] if math.isfinite(slope)]
    moved = any(abs(each.change or each.slope) > 1e-9 * abs(value_of(record, *path))
                for each in effects)
    return sorted(effects, key=lambda each: -abs(each.change)) if moved else []


def rankings(results: Results, run: Record) -> list[tuple[str, list[Effect]]]:
    """The ratio goes with the first of its two runs."""
    if "sensitivity" not in run:
        return []
    ranked = [(".".join(path), rank(run, path, run["parameters"])) for path in main_results(run)]
    first = next(each for each in results.runs if each["point"] == run["point"])
    for pair in results.summary.get("rectification", []) if run is first else []:
        if pair["point"] == run["point"] and isinstance(look_up(pair, ["sensitivity"]), dict):
            ranked.insert(0, ("rectification.ratio", rank(pair, ["ratio"], run["parameters"])))
    return [(name, effects) for name, effects in ranked if effects]


def draw_bars(graph: Any, name: str, effects: list[Effect]) -> None:
    graph.barh(range(len(effects)), [each.change for each in effects], 0.6,
               color=[drawing.COLOURS[each.change > 0] for each in effects])
    graph.set_yticks(range(len(effects)), [drawing.literal(each.parameter) for each in effects])
    graph.axvline(0, color="black", linewidth=0.6)
    graph.invert_yaxis()
    graph.locator_params(axis="x", nbins=5)
    graph.set_xlabel(drawing.literal(name))


def draw(results: Results, run: Record, index: int) -> list[Picture]:
    ranked = rankings(results, run)[:curves.MOST_GROUPS]
    if not ranked:
        return []
    n_bars = min(len(run["sensitivity"]), MOST_BARS)
    figure, graphs = drawing.plots(len(ranked), 0.9 + 0.22 * n_bars)
    for graph, (name, effects) in zip(graphs, ranked):
        draw_bars(graph, name, effects[:n_bars])
    heading = results.heading(run)
    return [drawing.finish(figure, f"sensitivities-{index + 1}",
                           f"How far 1% more of each parameter moves a result{heading and ' of '}"
                           f"{heading}, in the result's own unit.")]


def section(results: Results, choice: Choice) -> Section:
    table = by_run(results, "For each result, the parameter that moves it most comes first.",
                   ["Result", "Parameter", "Derivative", "Change for 1% more"],
                   lambda run: ([name, each.parameter, spell(each.slope, 5), spell(each.change, 3)]
                                for name, effects in rankings(results, run) for each in effects), 2)
    drawn = [run for run in choice.runs if "sensitivity" in run]
    return Section("Sensitivities",
                   [partial(draw, results, run, i) for i, run in enumerate(drawn)], [table])
