"""The ratio of the forward to the reverse heat flow."""
from __future__ import annotations

from functools import partial

from .. import curves, drawing
from ..drawing import Picture
from ..results import Record, Results, error_of, value_of
from ..section import Choice, Section
from ..tables import Table, result, spell, spell_with_error


def draw(results: Results, pairs: list[Record], parameters: list[str]) -> list[Picture]:
    figure, graphs = drawing.plots(len(parameters), 3.4)
    for graph, parameter in zip(graphs, parameters):
        curves.plot_against(graph, results, pairs, parameter, lambda _: ["ratio"])
        graph.set_ylabel("Rectification ratio")
        drawing.add_legend(graph)
    caption = f"The forward over the reverse heat flow through “{pairs[0]['boundary']}”."
    return [drawing.finish(figure, "rectification", caption + curves.explain_marks(pairs))]


def tabulate(results: Results, pairs: list[Record]) -> Table:
    runs = {(run["point"], run["name"]): run for run in results.runs}

    def flow(pair: Record, way: str) -> str:
        run = runs.get((pair["point"], way), {})
        return spell_with_error(value_of(pair, f"{way}_flow"),
                                error_of(run, "boundaries", pair["boundary"], "heat_flow"))

    unit = results.flow_unit
    return Table("The ratio is |forward flow| / |reverse flow|.",
                 ["Boundary", *results.swept, f"Forward ({unit})", f"Reverse ({unit})", "Ratio"], 1,
                 [[pair["boundary"] + ("" if pair["converged"] else " (not converged)"),
                   *(spell(pair["parameters"].get(name)) for name in results.swept),
                   flow(pair, "forward"), flow(pair, "reverse"), result(pair, "ratio", digits=5)]
                  for pair in pairs])


def section(results: Results, choice: Choice) -> Section:
    pairs = results.summary.get("rectification", [])
    parameters = curves.varying(results, pairs)
    drawings = [partial(draw, results, pairs, parameters)] if parameters else []
    return Section("Rectification", [*drawings], [tabulate(results, pairs)])
