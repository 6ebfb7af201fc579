"""The effective conductivity of a unit cell or an image."""
from __future__ import annotations

import itertools
from functools import partial
from typing import Any, Iterator

import numpy as np
from matplotlib.figure import Figure

from .. import curves, drawing
from ..drawing import Picture
from ..results import Record, Results, spread, value_of
from ..section import Choice, Drawing, Section
from ..tables import Table, by_run, result, spell
from ..vtk_file import Array

TENSOR = "effective_conductivity"
CELL = "homogenization"
UNIT = "W/(m K)"
MOST_TENSORS = 4
ISOTROPIC = 1e-3  # principal values that differ by less have no axes to speak of


def tensor_of(run: Record) -> Array:
    """With NaN for what was not solved."""
    return np.array(run[TENSOR], dtype=float)


def solved_axes(run: Record) -> list[int]:
    return [int(axis) for axis in np.flatnonzero(np.isfinite(tensor_of(run).diagonal()))]


def bound(run: Record, which: str, axis: int) -> float:
    return value_of(run, CELL, "wiener", which, axis)


def estimate(run: Record) -> float:
    return value_of(run, CELL, "hasselman_johnson", "conductivity")


def draw_plane(graph: Any, run: Record, plane: tuple[int, int]) -> None:
    k = tensor_of(run)[np.ix_(plane, plane)]
    angles = np.linspace(0, 2 * np.pi, 181)
    directions = np.array([np.cos(angles), np.sin(angles)])
    along = np.einsum("ia,ij,ja->a", directions, k, directions)
    graph.plot(*(directions * along), color=drawing.COLOURS[0], label="Along each direction")
    values, axes = np.linalg.eigh(k)
    for value, axis in zip(values, axes.T) if np.ptp(values) > ISOTROPIC * values[1] else []:
        graph.plot(*np.outer(axis, [-value, value]), color=drawing.COLOURS[1],
                   label="Principal axes" if value == values[1] else "")
    for i, axis in enumerate(plane):
        ends = [bound(run, which, axis) for which in ("lower", "upper")]
        if np.isfinite(ends).all():
            graph.plot(*np.outer(np.eye(2)[i], ends), color="#bbbbbb", linewidth=4, zorder=1,
                       solid_capstyle="butt", label="" if i else "Wiener bounds")
    reach = 1.6 * values[1] or 1.0
    graph.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal",
              xlabel=f"{'xyz'[plane[0]]} ({UNIT})", ylabel=f"{'xyz'[plane[1]]} ({UNIT})")
    graph.grid(True)
    graph.set_axisbelow(True)


def draw_tensors(results: Results, runs: list[Record]) -> list[Picture]:
    panels = [(run, (a, b)) for run in runs for a, b in itertools.combinations(solved_axes(run), 2)]
    columns = 3 if len(panels) % 3 == 0 else min(len(panels), 2)
    rows = -(-len(panels) // columns)
    side = min(drawing.WIDTH / columns, 3.2)
    figure = Figure(figsize=(side * columns, side * rows))
    for i, (run, plane) in enumerate(panels):
        graph = figure.add_subplot(rows, columns, i + 1)
        draw_plane(graph, run, plane)
        graph.set_title(drawing.literal(results.heading(run), 30))
    drawing.add_legend(max(figure.axes, key=lambda graph: len(graph.lines)), shared=True)
    caption = ("The conductivity along each direction, as the distance from the centre. Principal "
               "axes are those within each plane; a bound may reach past the frame.")
    return [drawing.finish(figure, "tensor", caption)]


def add_references(graph: Any, results: Results, parameter: str, axis: int) -> None:
    """Only for a single curve, as those of several could not be told apart."""
    if len({(run["name"], results.setting(run, parameter)) for run in results.runs}) > 1:
        return
    runs = sorted(results.runs, key=lambda run: curves.swept_values([run], parameter))
    x = curves.swept_values(runs, parameter)
    lower, upper = ([bound(run, which, axis) for run in runs] for which in ("lower", "upper"))
    estimates = [estimate(run) for run in runs]
    if np.isfinite(estimates).any():
        graph.plot(x, estimates, "--", color=drawing.COLOURS[1], label="Hasselman–Johnson")
    if np.isfinite(upper).any():
        low, high = graph.get_ylim()  # the bounds of a high contrast would flatten the curve
        graph.fill_between(x, lower, upper, color="#eeeeee", zorder=0, label="Wiener bounds")
        graph.set_ylim(max(low - (high - low) / 2, 0), high + (high - low) / 2)


def draw_sweep(results: Results, parameter: str, name: str) -> list[Picture]:
    axes = sorted({axis for run in results.runs for axis in solved_axes(run)})
    if not axes:
        return []
    figure, graphs = drawing.plots(len(axes), 3.0)
    for graph, axis in zip(graphs, axes):
        curves.plot_against(graph, results, results.runs, parameter,
                            partial(lambda i, _: [TENSOR, i, i], axis))
        add_references(graph, results, parameter, axis)
        graph.set_ylabel(f"Conductivity along {'xyz'[axis]} ({UNIT})")
    drawing.add_legend(graphs[0], shared=True)
    caption = "The effective conductivity." + curves.explain_marks(results.runs)
    return [drawing.finish(figure, name, caption)]


def tensor_rows(run: Record) -> Iterator[list[str]]:
    n = len(run[TENSOR])
    for i in range(n):
        yield ["xyz"[i], *(result(run, TENSOR, i, j) for j in range(n)),
               *(spell(bound(run, which, i), 4) for which in ("lower", "upper"))]


def principal_rows(run: Record) -> Iterator[list[str]]:
    principal = run[CELL].get("principal", []) if run["converged"] else []
    values = [axis["conductivity"] for axis in principal]
    for i, axis in enumerate(principal):
        alike = sum(abs(value - values[i]) <= ISOTROPIC * values[0] for value in values) > 1
        direction = ", ".join(spell(round(x, 4)) for x in axis["direction"])
        yield [str(i + 1), result(run, CELL, "principal", i, "conductivity"),
               "not unique" if alike else f"({direction})"]


def estimate_rows(run: Record) -> Iterator[list[str]]:
    found = run[CELL].get("hasselman_johnson")
    if found and run["converged"]:
        mean = float(np.nanmean(tensor_of(run).diagonal()))
        yield [found["matrix"], spell(found["radius"], 4), spell(estimate(run), 4), spell(mean, 4)]


def fraction_rows(run: Record) -> Iterator[list[str]]:
    yield from ([name, spell(share, 5)] for name, share in run[CELL]["fractions"].items())
    if run[CELL]["unmeshed"]:
        yield ["(not meshed: void)", spell(run[CELL]["unmeshed"], 5)]


def tabulate(results: Results) -> list[Table]:
    first = results.runs[0]
    boundary = "between plates" if first[CELL]["boundary"] == "plates" else "of the periodic cell"
    temperatures = {run[CELL]["temperature"] for run in results.runs}
    at = f" at {min(temperatures):g} {results.unit}" if len(temperatures) == 1 else ""
    fractions = by_run(results, "Volume fractions.", ["Material", "Fraction"], fraction_rows)
    if len({str(list(fraction_rows(run))) for run in results.runs}) == 1:
        fractions = Table(fractions.caption, ["Material", "Fraction"], 1, [*fraction_rows(first)])
    return [
        by_run(results, f"The conductivity {boundary}{at}, in {UNIT}. Wiener's bounds on the "
               "diagonal put all materials and contacts in series, and all side by side.",
               ["", *"xyz"[:len(first[TENSOR])], "Lower bound", "Upper bound"], tensor_rows),
        by_run(results, "Principal axes.", ["Axis", f"Conductivity ({UNIT})", "Direction"],
               principal_rows),
        by_run(results, f"Hasselman and Johnson's estimate, in {UNIT}. It holds for equal round "
               "inclusions that are far apart, and is no bound.",
               ["Matrix", "Radius (m)", "Estimate", "Mean of the diagonal"], estimate_rows),
        fractions]


def section(results: Results, choice: Choice) -> Section:
    if not all(TENSOR in run for run in results.runs):
        return Section("Effective conductivity")
    drawings: list[Drawing] = [
        partial(draw_sweep, results, parameter, "conductivity" + f"-{i + 1}" * (i > 0))
        for i, parameter in enumerate(curves.varying(results, results.runs))]
    runs = spread([run for run in choice.runs if len(solved_axes(run)) > 1], MOST_TENSORS)
    if runs:
        drawings.append(partial(draw_tensors, results, runs))
    return Section("Effective conductivity", drawings, tabulate(results))
