"""The trials of [optimize], and where they ended."""
from __future__ import annotations

from functools import partial

import numpy as np

from .. import curves, drawing
from ..drawing import Picture
from ..results import Record, Results, number
from ..section import Choice, Section
from ..tables import Table, spell, spell_with_error


def formula_of(optimum: Record) -> str:
    return str(optimum.get("maximize") or optimum["minimize"])


def draw(results: Results, optimum: Record) -> list[Picture]:
    path = optimum["path"]
    values = np.array([number(value) for value in path["value"]])
    feasible, failed = np.array(path["feasible"]), np.isnan(values)
    names = curves.first_few(results, list(path["parameters"]), "parameters")
    figure, graphs = drawing.plots(1 + len(names))
    blue, red = drawing.COLOURS[:2]
    for graph, name in zip(graphs, ["", *names]):
        x = np.array(path["parameters"][name]) if name else np.arange(1, len(values) + 1)
        graph.plot(x[~failed], values[~failed], color="0.75", linewidth=0.6)
        graph.plot(x[feasible], values[feasible], "o", color=blue)
        graph.plot(x[~feasible], values[~feasible], "o", color=blue, markerfacecolor="white")
        graph.plot(x[failed], np.full(failed.sum(), 0.03), "x", color=red,
                   transform=graph.get_xaxis_transform())
        if name:
            graph.plot(optimum["parameters"][name], number(optimum["value"]), "*", color=red,
                       markersize=9)
        else:
            graph.locator_params(axis="x", integer=True)
        if name and x.min() > 0 and x.max() >= 100 * x.min():
            drawing.logarithmic(graph, "x")
        graph.set_xlabel(drawing.literal(name) if name else "Trial")
        graph.set_ylabel(drawing.literal(formula_of(optimum)))
    return [drawing.finish(figure, "optimum", "The trials in their order; the star is the best."
                           + " Open circles break a constraint." * any(~feasible & ~failed)
                           + " Crosses mark trials that failed." * any(failed))]


def section(results: Results, choice: Choice) -> Section:
    optimum = results.summary.get("optimum")
    if not optimum:
        return Section("Optimum")
    value = spell_with_error(number(optimum["value"]), number(optimum.get("estimated_error")))
    table = Table(f"After {optimum['evaluations']} evaluations.", ["Name", "Value"], 1,
                  [[f"{'Highest' if 'maximize' in optimum else 'Lowest'} {formula_of(optimum)}",
                    value],
                   *([name, spell(found)] for name, found in optimum["parameters"].items())])
    return Section("Optimum" if optimum["converged"] else "Optimum (not found)",
                   [partial(draw, results, optimum)], [table])
