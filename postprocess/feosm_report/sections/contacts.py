"""The jump and the local Robin parameter along each contact."""
from __future__ import annotations

from functools import partial
from typing import List, Tuple

import numpy as np

from .. import drawing
from ..contacts import unroll, view_of
from ..drawing import Panel, Picture
from ..raster import rasterise
from ..results import Record, Results, spread
from ..section import Choice, Section
from ..simplices import Simplices, read_contacts

JUMP = "Jump T₁ − T₂ (K)"

# One contact in several runs: the run, the jump and the Robin parameter.
Samples = List[Tuple[Record, Simplices, Simplices]]


def has_parameter(samples: Samples) -> bool:
    """A perfect contact inside one subdomain has none."""
    return any((np.nan_to_num(p.values) > 0).any() for _, _, p in samples)


def parameter_label(results: Results) -> str:
    standard = results.summary.get("transmission") == "standard"
    return f"Robin parameter p* ({'W/(m² K)' if standard else '1/m'})"


def draw_curve(results: Results, samples: Samples, name: str, file: str) -> list[Picture]:
    figure, graphs = drawing.plots(1 + has_parameter(samples))
    unrolled = [unroll(jump) for _, jump, _ in samples]
    lengths, unit = drawing.distance_scale([np.nanmax(distances) for distances, _, _ in unrolled])
    styles = drawing.run_styles([run for run, _, _ in samples])
    for (run, *fields), (distances, points, _), length, style in zip(samples, unrolled, lengths,
                                                                     styles):
        for graph, field in zip(graphs, fields):
            graph.plot(distances / length, field.values[points], **style,
                       label=drawing.literal(results.label(run)))
    for graph, label in zip(graphs, (JUMP, parameter_label(results))):
        graph.update_datalim([(0, 0)])  # so that mesh noise on a constant does not fill the graph
        graph.autoscale_view()
        graph.set(xlabel=f"Distance along the contact ({unit})", ylabel=label)
    if len(samples) > 1 or not samples[0][0]["converged"]:
        drawing.add_legend(graphs[0], shared=True)
    what = "jump and the local Robin parameter" if len(graphs) > 1 else "jump"
    caption = f"The {what} along the contact “{name}”{when(samples)}."
    if (n_pieces := unrolled[-1][2]) > 1:
        caption += f" Its {n_pieces} pieces are drawn over one another."
    return [drawing.finish(figure, file, caption)]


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


def section(results: Results, choice: Choice) -> Section:
    stored = [(run, *read_contacts(path)) for run in choice.runs
              if (path := results.file(run["contact_field"]))]
    names = list(stored[0][0]["contacts"]) if stored else []
    if len(names) > choice.most:
        results.note(f"{choice.most} of the {len(names)} contacts are drawn; --most raises that "
                     "limit.")

    def draw(index: int) -> list[Picture]:
        samples = [(run, jump.select(jump.groups == index), p.select(p.groups == index))
                   for run, jump, p in stored if index in jump.groups]
        if not samples:
            return []
        draw_one = draw_surface if samples[0][0]["dimension"] == 3 else draw_curve
        return draw_one(results, samples, names[index], f"contact-{index + 1}")

    return Section("Contacts", [partial(draw, index) for index in range(len(names[:choice.most]))])
