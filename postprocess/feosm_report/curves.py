"""Graphs of the numbers in the summary and the CSV files: sweeps, histories and convergence."""
from __future__ import annotations

from collections import defaultdict
from functools import partial
from typing import Any, Callable, Sequence

import numpy as np
from matplotlib.ticker import MaxNLocator

from . import drawing
from .drawing import Picture
from .results import Record, Results, loaded_boundaries, number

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
                 value: Callable[[Record], Any]) -> None:
    """A curve for each run's name and each setting of the other parameters."""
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
        y = np.array([number(value(record)) for record in members])
        good = np.array([record["converged"] for record in members])
        label = ", ".join(filter(None, [name if len(names) > 1 else "", setting]))
        graph.plot(x, np.where(good, y, np.nan), marker="o", label=drawing.literal(label), **style)
        graph.plot(x[~good], y[~good], "x", color=style["color"], markersize=6)
    values = swept_values(records, parameter)
    if min(values) > 0 and max(values) >= 100 * min(values):
        graph.set_xscale("log")
    graph.set_xlabel(drawing.literal(parameter))


def crosses(records: list[Record]) -> str:
    failed = not all(record["converged"] for record in records)
    return " Crosses mark runs that did not converge." if failed else ""


def draw_rectification(results: Results) -> list[Picture]:
    pairs = results.summary["rectification"]
    parameters = varying(results, pairs)
    if not parameters:
        return []
    figure, graphs = drawing.plots(len(parameters), 3.4)
    for graph, parameter in zip(graphs, parameters):
        plot_against(graph, results, pairs, parameter, lambda pair: pair["ratio"])
        graph.set_ylabel("Rectification ratio")
        drawing.add_legend(graph)
    caption = f"The forward over the reverse heat flow through “{pairs[0]['boundary']}”."
    return [drawing.finish(figure, "rectification", caption + crosses(pairs))]


def look_up(path: Sequence[str], record: Any) -> Any:
    for key in path:
        record = record[key]
    return record


def hottest(run: Record) -> float:
    return max(number(region["T_max"]) for region in run["regions"].values())


def draw_sweep(results: Results) -> list[Picture]:
    parameters = varying(results, results.runs)
    if not parameters:
        return []
    run = results.runs[0]
    quantities: list[tuple[str, Callable[[Record], Any]]] = [
        (f"Heat flow into {name} ({results.flow_unit})",
         partial(look_up, ("boundaries", name, "heat_flow")))
        for name in first_few(results, loaded_boundaries(run), "boundaries")]
    quantities += [(f"Temperature at {name} ({results.unit})", partial(look_up, ("probes", name)))
                   for name in first_few(results, list(run["probes"]), "probes")]
    quantities.append((f"Highest temperature ({results.unit})", hottest))
    figure, graphs = drawing.plots(len(quantities), 2.5)
    for graph, (label, value) in zip(graphs, quantities):
        plot_against(graph, results, results.runs, parameters[0], value)
        graph.set_ylabel(drawing.literal(label, 32))
    drawing.add_legend(graphs[0], shared=True)
    when = ", at the last time step" if run["transient"] else ""
    return [drawing.finish(figure, "sweep", f"Heat flows and temperatures against {parameters[0]}"
                           f"{when}.{crosses(results.runs)}")]


def histories(results: Results, run: Record,
              columns: dict[str, list[float]]) -> dict[str, dict[str, Any]]:
    """Curves by their names, for each quantity that the run has."""
    def of(kind: str, names: Sequence[str], field: str) -> dict[str, Any]:
        return {name: np.array(columns[f"{kind}.{name}{field}"])
                for name in first_few(results, list(names), kind)}

    first, second = (of("contacts", run["contacts"], f".T{side}_mean") for side in (1, 2))
    quantities = {
        f"Temperature at probes ({results.unit})": of("probes", run["probes"], ""),
        f"Mean temperature ({results.unit})": of("regions", run["regions"], ".T_mean"),
        f"Heat flow in ({results.flow_unit})":
            of("boundaries", loaded_boundaries(run), ".heat_flow"),
        "Mean jump (K)": {name: first[name] - second[name] for name in first}}
    return {label: curves for label, curves in quantities.items() if curves}


def draw_histories(results: Results, runs: list[Record]) -> list[Picture]:
    runs = [run for run in runs if run["transient"]]
    pictures: list[Picture] = []
    for run, columns in zip(runs, results.columns("results.csv", runs)):
        if not columns:
            continue
        quantities = histories(results, run, columns)
        figure, graphs = drawing.plots(len(quantities), 2.9)
        for graph, (label, curves) in zip(graphs, quantities.items()):
            for index, (name, values) in enumerate(curves.items()):
                graph.plot(columns["time"], values, marker="o" if len(values) < 15 else "",
                           label=drawing.literal(name), **drawing.style(index, len(curves)))
            graph.set(xlabel="Time (s)", ylabel=label)
            drawing.add_legend(graph)
        name = "history" if len(runs) == 1 else f"history-{len(pictures) + 1}"
        pictures.append(drawing.finish(figure, name,
                                       f"Every time step of the run “{results.label(run)}”."))
    return pictures


def positive(values: Any) -> Any:
    """With NaN for what a logarithmic axis cannot show."""
    return np.where(np.array(values) > 0, values, np.nan)


def draw_convergence(results: Results, runs: list[Record]) -> list[Picture]:
    tables = results.columns("convergence.csv", runs)
    if not any(np.isfinite(positive(table["change"])).any() for table in tables if table):
        return []
    transient = runs[0]["transient"]
    figure, graphs = drawing.plots(2 if transient else 1)
    for run, table, style in zip(runs, tables, drawing.run_styles(runs)):
        if not table:
            continue
        steps, counts = np.unique(table["step"], return_counts=True)
        slowest = np.array(table["step"]) == steps[counts.argmax()]
        sweeps = np.array(table["sweep"])[slowest]
        graphs[0].plot(sweeps, positive(table["change"])[slowest], marker="o", **style,
                       label=drawing.literal(results.label(run)))
        if transient:
            graphs[1].plot(steps, counts, drawstyle="steps-mid", **style)
    graphs[0].set(xlabel="Sweep", ylabel="Largest change of $T$ (K)", yscale="log")
    if transient:
        graphs[1].set(xlabel="Time step", ylabel="Sweeps", ylim=(0, graphs[1].get_ylim()[1] + 1))
        graphs[1].yaxis.set_major_locator(MaxNLocator(integer=True))
    for graph in graphs:
        graph.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if len(runs) > 1:
        drawing.add_legend(graphs[0], shared=True)
    return [drawing.finish(figure, "convergence",
                           "Convergence in the slowest time step, and the sweeps that each took."
                           if transient else "Convergence of the sweeps.")]
