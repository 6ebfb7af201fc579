"""The data of [fit] against the model, and the parameters that were found."""
from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from .. import drawing
from ..drawing import Picture
from ..results import Record, Results, number
from ..section import Choice, Section
from ..tables import Table, spell


def column(data: Record, name: str) -> Any:
    return np.array([number(value) for value in data[name]])


def plot_residuals(graph: Any, x: Any, residuals: Any, sigma: float) -> None:
    graph.axhline(0, color="black", linewidth=0.6)
    if sigma > 0:
        graph.axhspan(-sigma, sigma, color="0.9", linewidth=0, zorder=0)
    graph.plot(x, residuals, "o", markersize=2.5, color=drawing.COLOURS[0])


def draw_curve(data: Record, index: int) -> list[Picture]:
    figure, (values, residuals) = drawing.plots(2)
    order = np.argsort(column(data, "argument"), kind="stable")
    x, measured, model = (column(data, name)[order] for name in ("argument", "measured", "model"))
    values.plot(x, measured, "o", markersize=2.5, color=drawing.COLOURS[0], label="Data")
    values.plot(x, model, color=drawing.COLOURS[1], label="Model")
    values.set_ylabel(drawing.literal(data["result"]))
    plot_residuals(residuals, x, measured - model, number(data["sigma"]))
    residuals.set_ylabel("Data − model")
    for graph in (values, residuals):
        graph.set_xlabel("Time (s)" if data["of"] == "t" else drawing.literal(data["of"]))
        if x[0] > 0 and np.median(x) < x[-1] / 30:
            drawing.logarithmic(graph, "x")
    drawing.add_legend(values, shared=True)
    return [drawing.finish(figure, f"fit-{index + 1}",
                           f"{data['result']} in run “{data['run']}”, as given and as fitted. The "
                           "band is one sigma; a pattern in the residuals is something that the "
                           "model lacks.")]


def draw_values(singles: list[Record]) -> list[Picture]:
    figure, (graph,) = drawing.plots(1)
    plot_residuals(graph, range(len(singles)),
                   [data["residual"][0] / data["sigma"] for data in singles], 1)
    graph.set_xticks(range(len(singles)), [drawing.literal(data["result"]) for data in singles],
                     rotation=30, ha="right")
    graph.set_ylabel("(Data − model) / sigma")
    return [drawing.finish(figure, "fit-values", "The residuals of the single values.")]


def tabulate_parameters(fit: Record) -> Table:
    names = list(fit["parameters"]) if len(fit["parameters"]) > 1 else []
    return Table(f"After {fit['evaluations']} evaluations. The standard deviation comes from the "
                 "data's scatter; the mesh and the time steps may add the error beside it.",
                 ["Parameter", "Value", "Standard deviation", "Mesh error",
                  *(f"Correlation with {name}" for name in names)], 1,
                 [[name + " (on its bound)" * found["on_bound"], spell(found["value"]),
                   spell(found["sigma"], 2), spell(found.get("estimated_error"), 2),
                   *(spell(fit["correlation"][name][other], 4) for other in names)]
                  for name, found in fit["parameters"].items()])


def tabulate_data(all_data: list[Record]) -> Table:
    def one(data: Record, name: str) -> str:
        return spell(data[name][0]) if len(data[name]) == 1 else ""
    return Table("", ["Result", "Run", "Rows", "Data", "Model", "RMS residual", "Sigma"], 2,
                 [[data["result"], data["run"], str(len(data["measured"])), one(data, "measured"),
                   one(data, "model"), spell(data["rms"], 3), spell(data["sigma"], 3)]
                  for data in all_data])


def section(results: Results, choice: Choice) -> Section:
    fit = results.summary.get("fit")
    if not fit:
        return Section("Fit")
    all_data = fit.get("data", [])
    with_curves = [data for data in all_data if data["of"]][:choice.most]
    singles = [data for data in all_data if not data["of"] and data["sigma"]]
    drawings = [partial(draw_curve, data, i) for i, data in enumerate(with_curves)]
    drawings += [partial(draw_values, singles)] * (len(singles) > 1)
    return Section("Fit" if fit["converged"] else "Fit (not found)", [*drawings],
                   [tabulate_parameters(fit), tabulate_data(all_data)])
