"""The results of [derived]."""
from __future__ import annotations

from functools import partial

from .. import curves, drawing
from ..drawing import Picture
from ..results import Results
from ..section import Choice, Section
from ..tables import by_run, result


def draw(results: Results, names: list[str], parameter: str) -> list[Picture]:
    shown = curves.first_few(results, names, "derived results")
    figure, graphs = drawing.plots(len(shown))
    for graph, name in zip(graphs, shown):
        path = ["derived", name]
        curves.plot_against(graph, results, results.runs, parameter, lambda _: path)
        graph.set_ylabel(drawing.literal(name))
    drawing.add_legend(graphs[0], shared=True)
    caption = f"The derived results against {parameter}." + curves.explain_marks(results.runs)
    return [drawing.finish(figure, f"derived-{results.swept.index(parameter) + 1}", caption)]


def section(results: Results, choice: Choice) -> Section:
    names = list(dict.fromkeys(name for run in results.runs for name in run.get("derived", {})))
    parameters = curves.varying(results, results.runs) if names else []
    table = by_run(results, "", ["Name", "Value"], lambda run: (
        [name, result(run, "derived", name)] for name in run.get("derived", {})))
    return Section("Derived results",
                   [partial(draw, results, names, parameter) for parameter in parameters], [table])
