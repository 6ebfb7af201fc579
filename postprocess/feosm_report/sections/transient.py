"""A transient: its history, its peaks, the times that were asked for, and where the energy went."""
from __future__ import annotations

from functools import partial
from typing import Any, Iterator, Sequence

import numpy as np

from .. import drawing
from ..curves import first_few
from ..drawing import Picture
from ..results import Key, Record, Results, error_of, loaded_boundaries, value_of
from ..section import Choice, Section
from ..tables import Table, by_run, result, spell

KINDS = {"regions": "Region", "boundaries": "Boundary", "contacts": "Contact", "probes": "Probe"}
PEAKS = {"T_min": "Lowest T", "T_mean": "Highest mean T", "T_max": "Highest T", "": "Highest T",
         "T1_mean": "Highest mean T of face 1", "T2_mean": "Highest mean T of face 2",
         "heat_flow": "Largest heat flow", "liquid_fraction": "Largest liquid fraction"}

Path = Sequence[str]  # of a result at one time, such as ("regions", "die", "T_max")


def melting(run: Record) -> list[str]:
    return [name for name, region in run["regions"].items() if "liquid_fraction" in region]


def followed(results: Results, run: Record) -> dict[str, dict[str, Path]]:
    """For each quantity that the run has, the results that show it, by their groups' names."""
    def of(kind: str, names: Sequence[str], *key: str) -> dict[str, Path]:
        return {name: (kind, name, *key) for name in first_few(results, list(names), kind)}

    quantities = {
        f"Temperature at probes ({results.unit})": of("probes", run["probes"]),
        f"Highest temperature ({results.unit})": of("regions", run["regions"], "T_max"),
        f"Mean temperature ({results.unit})": of("regions", run["regions"], "T_mean"),
        f"Heat flow in ({results.flow_unit})": of("boundaries", loaded_boundaries(run),
                                                  "heat_flow"),
        "Liquid fraction": of("regions", melting(run), "liquid_fraction")}
    return {label: paths for label, paths in quantities.items() if paths}


def mark(graph: Any, run: Record, path: Path, colour: Any) -> None:
    """A result's peak, and its error bars at the reported times."""
    graph.plot(value_of(run, "peaks", *path, "time"), value_of(run, "peaks", *path, "value"), "^",
               color=colour, markersize=4.5, markerfacecolor="white", zorder=3)
    points = np.array([[value_of(run, "reports", i, "time"), value_of(run, "reports", i, *path),
                        error_of(run, "reports", i, *path)]
                       for i in range(len(run.get("reports", [])))]).reshape(-1, 3)
    points = points[np.isfinite(points).all(axis=1)]
    if len(points):
        graph.errorbar(*points.T, fmt="none", ecolor=colour, capsize=2, elinewidth=0.8)


def spans_decades(run: Record) -> bool:
    times = [report["time"] for report in run.get("reports", []) if report["time"] > 0]
    return len(times) > 2 and run["time"] >= 1000 * min(times)


def draw(results: Results, run: Record, columns: dict[str, list[float]],
         file: str) -> list[Picture]:
    quantities = followed(results, run)
    jumps = {name: np.subtract(columns[f"contacts.{name}.T1_mean"],
                               columns[f"contacts.{name}.T2_mean"])
             for name in first_few(results, list(run["contacts"]), "contacts")}
    figure, graphs = drawing.plots(len(quantities) + bool(jumps), 2.9)
    dots = "o" if len(columns["time"]) < 15 else ""
    for graph, (label, paths) in zip(graphs, quantities.items()):
        for index, (name, path) in enumerate(paths.items()):
            style = drawing.style(index, len(paths))
            if values := columns.get(".".join(path)):
                graph.plot(columns["time"], values, marker=dots, label=drawing.literal(name),
                           **style)
            mark(graph, run, path, style["color"])
        graph.set_ylabel(label)
    for index, (name, jump) in enumerate(jumps.items()):
        graphs[-1].plot(columns["time"], jump, marker=dots, label=drawing.literal(name),
                        **drawing.style(index, len(jumps)))
        graphs[-1].set_ylabel("Mean jump (K)")
    for graph in graphs:
        graph.set_xlabel("Time (s)")
        if spans_decades(run):
            drawing.logarithmic(graph, "x")
        drawing.add_legend(graph)
    caption = f"Every time step of the run “{results.label(run)}”."
    caption += " Triangles mark the peaks." * ("peaks" in run)
    if "reports" in run.get("estimated_error", {}):
        caption += " Bars show the estimated errors at the reported times."
    return [drawing.finish(figure, file, caption)]


def peak_rows(results: Results, run: Record) -> Iterator[list[str]]:
    units = {"heat_flow": f" ({results.flow_unit})", "liquid_fraction": ""}
    for kind, word in KINDS.items():
        for name, peaks in run.get("peaks", {}).get(kind, {}).items():
            if kind == "boundaries" and name not in loaded_boundaries(run):
                continue
            for key in [""] if kind == "probes" else filter(PEAKS.__contains__, peaks):
                path: list[Key] = ["peaks", kind, name, *[key] * bool(key)]
                yield [f"{word} {name}", PEAKS[key] + units.get(key, f" ({results.unit})"),
                       result(run, *path, "value"), spell(value_of(run, *path, "time"), 4)]


def energy_rows(run: Record) -> Iterator[list[str]]:
    energy = run.get("energy", {})
    for name in loaded_boundaries(run):
        if name in energy.get("boundaries", {}):
            yield [f"Boundary {name}", "Came in", result(run, "energy", "boundaries", name)]
    for name in energy.get("contacts", {}):
        yield [f"Contact {name}", "Crossed from face 1 to face 2",
               result(run, "energy", "contacts", name)]
    for name, region in energy.get("regions", {}).items():
        for key, what in (("source", "Was made"), ("stored", "Was stored")):
            if key == "stored" or region.get(key):
                yield [f"Region {name}", what, result(run, "energy", "regions", name, key)]


def reported(results: Results, label: str, paths: dict[str, Path]) -> Table:
    return by_run(results, f"{label}, at the reported times.", ["Time (s)", *paths],
                  lambda run: ([spell(report["time"]),
                                *(result(run, "reports", i, *path) for path in paths.values())]
                               for i, report in enumerate(run.get("reports", []))), n_names=0)


def section(results: Results, choice: Choice) -> Section:
    runs = [run for run in choice.runs if run["transient"]]
    if not runs:
        return Section("History")
    histories = [(run, columns) for run, columns in zip(runs, results.columns("results.csv", runs))
                 if columns]
    joules = results.flow_unit.replace("W", "J")
    return Section(
        "History",
        [partial(draw, results, run, columns, "history" if len(runs) == 1 else f"history-{i + 1}")
         for i, (run, columns) in enumerate(histories)],
        [by_run(results, "Peaks over the whole run.", ["Where", "Peak", "Value", "Time (s)"],
                partial(peak_rows, results), n_names=2),
         by_run(results, "Energy since t = 0.", ["Where", "What", f"Energy ({joules})"],
                energy_rows, n_names=2),
         *(reported(results, *quantity) for quantity in followed(results, runs[0]).items())])
