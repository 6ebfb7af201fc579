"""How the sweeps converged, and what each run cost."""
from __future__ import annotations

from functools import partial

import numpy as np
from matplotlib.ticker import MaxNLocator

from .. import drawing
from ..drawing import Picture, positive
from ..results import Record, Results, value_of
from ..section import Choice, Section
from ..tables import Table, spell


def draw(results: Results, runs: list[Record]) -> list[Picture]:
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
    graphs[0].set(xlabel="Sweep", ylabel="Largest change of T (K)")
    if "image" in runs[0]:
        graphs[0].set(xlabel="Iteration, axis after axis", ylabel="Relative change of the flux")
    drawing.logarithmic(graphs[0], "y")
    if transient:
        graphs[1].set(xlabel="Time step", ylabel="Sweeps", ylim=(0, graphs[1].get_ylim()[1] + 1))
        graphs[1].yaxis.set_major_locator(MaxNLocator(integer=True))
    for graph in graphs:
        graph.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
    if len(runs) > 1:
        drawing.add_legend(graphs[0], shared=True)
    return [drawing.finish(figure, "convergence",
                           "Convergence in the slowest time step, and the sweeps that each took."
                           if transient else "Convergence of the sweeps.")]


def effort(results: Results) -> Table:
    counts = ("unknowns", "subdomains", "sweeps", "factorizations")
    return Table(
        "The balance is the net of all flows, sources and storage, over the largest of them.",
        ["Run", "Unknowns", "Subdomains", "Sweeps", "Factorisations", "Balance", "Time (s)"], 1,
        [[results.label(run), *(spell(run.get(key), 12) for key in counts),
          spell(run.get("balance"), 2), spell(value_of(run, "seconds", "total"), 3)]
         for run in results.runs])


def section(results: Results, choice: Choice) -> Section:
    return Section("Convergence", [partial(draw, results, choice.runs)], [effort(results)])
