"""Heat flows and temperatures against the swept parameter that has most values."""
from __future__ import annotations

from functools import partial
from typing import Callable, Sequence

from .. import curves, drawing
from ..drawing import Picture
from ..results import Key, Record, Results, loaded_boundaries, value_of
from ..section import Choice, Section

PathIn = Callable[[Record], Sequence[Key]]


def at(*path: Key) -> PathIn:
    return lambda _: path


def hottest(run: Record) -> Sequence[Key]:
    """In a transient, at any time."""
    paths = [("peaks", "regions", name, "T_max", "value") if "peaks" in run
             else ("regions", name, "T_max") for name in run["regions"]]
    return max(paths, key=lambda path: value_of(run, *path))


def quantities(results: Results) -> list[tuple[str, PathIn]]:
    run = results.runs[0]
    found = [(f"Heat flow into {name} ({results.flow_unit})", at("boundaries", name, "heat_flow"))
             for name in curves.first_few(results, loaded_boundaries(run), "boundaries")]
    found += [(f"Temperature at {name} ({results.unit})", at("probes", name))
              for name in curves.first_few(results, list(run["probes"]), "probes")]
    if any("T_max" in region for region in run["regions"].values()):
        found.append((f"Highest temperature{' at any time' * ('peaks' in run)} ({results.unit})",
                      hottest))
    return found


def draw(results: Results, parameter: str) -> list[Picture]:
    shown = quantities(results)
    if not shown:
        return []
    figure, graphs = drawing.plots(len(shown), 2.5)
    for graph, (label, path_in) in zip(graphs, shown):
        curves.plot_against(graph, results, results.runs, parameter, path_in)
        graph.set_ylabel(drawing.literal(label, 32))
    drawing.add_legend(graphs[0], shared=True)
    when = ", at the last time step" if results.runs[0]["transient"] else ""
    return [drawing.finish(figure, "sweep", f"Heat flows and temperatures against {parameter}"
                           f"{when}.{curves.explain_marks(results.runs)}")]


def section(results: Results, choice: Choice) -> Section:
    return Section("Sweep", [partial(draw, results, parameter)
                             for parameter in curves.varying(results, results.runs)[:1]])
