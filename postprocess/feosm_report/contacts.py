"""The jump and the local Robin parameter along each contact."""
from __future__ import annotations

from collections import defaultdict
from typing import List, Tuple

import numpy as np

from . import drawing
from .drawing import Panel, Picture
from .raster import View, rasterise
from .results import Record, Results, length_unit, spread
from .simplices import Array, Simplices, normals, read_contacts

JUMP = "Jump $T_1 - T_2$ (K)"

# One contact in several runs: the run, the jump and the Robin parameter.
Samples = List[Tuple[Record, Simplices, Simplices]]


def chains(segments: Array) -> list[list[int]]:
    """Pairs of points joined into paths, each as a list of points. Open paths come first."""
    neighbours: dict[int, list[int]] = defaultdict(list)
    for a, b in segments.tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    paths = []
    for start in sorted(neighbours, key=lambda point: (len(neighbours[point]) == 2, point)):
        while neighbours[start]:
            path = [start]
            while neighbours[path[-1]]:
                path.append(min(neighbours[path[-1]]))
                neighbours[path[-2]].remove(path[-1])
                neighbours[path[-1]].remove(path[-2])
            paths.append(path)
    return paths


def unroll(contact: Simplices) -> tuple[Array, Array, int]:
    """Distances along each piece of a curve, followed by NaN; the point at each distance; and the
    count of pieces. Each piece begins at its least x, then y, then z."""
    places, first, welded = np.unique(contact.points, axis=0, return_index=True,
                                      return_inverse=True)
    paths = chains(welded.ravel()[contact.cells])
    distances, points = [], []
    for path in paths:
        steps = np.linalg.norm(np.diff(places[path], axis=0), axis=1)
        distances.append(np.r_[0, np.cumsum(steps), np.nan])
        points.append(first[path + path[-1:]])
    return np.concatenate(distances), np.concatenate(points), len(paths)


def has_parameter(samples: Samples) -> bool:
    """A perfect contact inside one subdomain has none."""
    return any((np.nan_to_num(p.values) > 0).any() for _, _, p in samples)


def parameter_label(results: Results) -> str:
    standard = results.summary.get("transmission") == "standard"
    return f"Robin parameter $p^*$ ({'W/(m² K)' if standard else '1/m'})"


def draw_curve(results: Results, samples: Samples, name: str, file: str) -> list[Picture]:
    figure, graphs = drawing.plots(1 + has_parameter(samples))
    metres, unit = length_unit(samples[0][1].size)
    for (run, jump, p), style in zip(samples, drawing.run_styles([run for run, _, _ in samples])):
        distances, points, n_pieces = unroll(jump)
        for graph, field in zip(graphs, (jump, p)):
            graph.plot(distances / metres, field.values[points], **style,
                       label=drawing.literal(results.label(run)))
    for graph, label in zip(graphs, (JUMP, parameter_label(results))):
        graph.update_datalim([(0, 0)])  # so that mesh noise on a constant does not fill the graph
        graph.autoscale_view()
        graph.set(xlabel=f"Distance along the contact ({unit})", ylabel=label)
    if len(samples) > 1 or not samples[0][0]["converged"]:
        drawing.add_legend(graphs[0], shared=True)
    what = "jump and the local Robin parameter" if len(graphs) > 1 else "jump"
    caption = f"The {what} along the contact “{name}”{when(samples)}."
    if n_pieces > 1:
        caption += f" Its {n_pieces} pieces are drawn over one another."
    return [drawing.finish(figure, file, caption)]


def view_of(surface: Simplices) -> View:
    """Square on to a flat surface, and otherwise from the corner that shows most of it."""
    facing = normals(surface.points[surface.cells])
    if np.ptp(surface.points @ facing[0]) <= 1e-6 * surface.size:
        return View.of_plane(facing[0])
    views = [View.from_corner(np.array([x, y, 1])) for y in (-1, 1) for x in (1, -1)]
    return max(views, key=lambda view: round(float(np.abs(facing @ view.axes[2]).mean()), 2))


def draw_surface(results: Results, samples: Samples, name: str, file: str) -> list[Picture]:
    if len(samples) > 6:
        results.note("Contact surfaces are drawn for six of the runs.")
    samples = spread(samples, 6)
    view, pixels = view_of(samples[0][1]), drawing.pixels_for(len(samples))
    kinds = [(file, "jump", JUMP, [jump for _, jump, _ in samples])]
    if has_parameter(samples):
        kinds.append((f"{file}-p", "local Robin parameter", parameter_label(results),
                      [p for _, _, p in samples]))
    pictures = []
    for stem, what, label, surfaces in kinds:
        panels = [Panel(results.heading(run), rasterise(surface, view, pixels))
                  for (run, _, _), surface in zip(samples, surfaces)]
        scale = drawing.colour_scale([surface.values for surface in surfaces], "viridis")
        figure = drawing.maps(panels, scale, label, tallest=2.4)
        pictures.append(drawing.finish(figure, stem,
                                       f"The {what} on the contact “{name}”{when(samples)}."))
    return pictures


def when(samples: Samples) -> str:
    return ", at the last time step" if samples[0][0]["transient"] else ""


def draw(results: Results, runs: list[Record], most: int) -> list[Picture]:
    stored = [(run, *read_contacts(path)) for run in runs
              if (path := results.file(run["contact_field"]))]
    if not stored:
        return []
    names = list(runs[0]["contacts"])
    if len(names) > most:
        results.note(f"{most} of the {len(names)} contacts are drawn; --most raises that limit.")
    draw_one = draw_surface if runs[0]["dimension"] == 3 else draw_curve
    pictures = []
    for index, name in enumerate(names[:most]):
        samples = [(run, jump.select(jump.groups == index), p.select(p.groups == index))
                   for run, jump, p in stored if index in jump.groups]
        if samples:
            pictures += draw_one(results, samples, name, f"contact-{index + 1}")
    return pictures
