"""Pictures of the temperature, and its profile along a line."""
from __future__ import annotations

from typing import Any

import numpy as np

from . import drawing
from .drawing import Panel, Picture
from .line import Line, Profile, choose_line, line_between, section_normal, trace
from .raster import View, rasterise
from .results import BadInput, Frame, Record, Results, length_unit, number, spread
from .simplices import Array, Simplices, read_body, read_contacts


def facing_heat(skin: Simplices) -> View:
    """From the side on which the surface is hottest."""
    values = np.nan_to_num(skin.values)
    hot = skin.points[values >= values.max() - 0.05 * np.ptp(values)].mean(axis=0)
    place = (hot - skin.points.min(axis=0)) / np.ptp(skin.points, axis=0) - 0.5
    return View.from_corner(np.where(np.abs(place) > 0.15, np.sign(place), [1, -1, 1]))


class Survey:
    """Reads one field at a time, and keeps only what is drawn of it. The first field fixes the
    line and the views for all."""

    def __init__(self, results: Results, first: Frame, ends: list[float] | None, pixels: int):
        self.first = first
        self.loaded = read_body(first.path)
        body, skin = self.loaded
        contacts = None if ends else results.file(first.run["contact_field"])
        self.line = (line_between(ends) if ends
                     else choose_line(body, read_contacts(contacts)[0] if contacts else None))
        self.normal = section_normal(body, self.line)
        self.outside = facing_heat(skin) if skin else None
        self.extent: Array = np.ptp(body.points, axis=0)
        self.pixels = pixels
        self.skins: list[Panel] = []
        self.sections: list[Panel] = []
        self.profiles: list[tuple[Frame, Profile]] = []
        self.extremes: list[float] = []

    def add(self, frame: Frame) -> None:
        body, skin = self.loaded if frame is self.first else read_body(frame.path)
        self.extremes += [body.values.min(), body.values.max()]
        if skin and self.outside:
            self.skins.append(Panel(frame.label, rasterise(skin, self.outside, self.pixels)))
        section = body.cut(self.line.origin, self.normal) if skin else body
        profile = trace(section, self.normal, self.line)
        if profile:
            self.profiles.append((frame, profile))
        if len(section.cells):
            raster = rasterise(section, View.of_plane(self.normal), self.pixels)
            self.sections.append(Panel(frame.label, raster, profile.ends if profile else None))


def spell(point: Array, size: float) -> str:
    metres, unit = length_unit(size)
    rounded = np.where(np.abs(point) < 1e-9 * size, 0, point / metres)
    return f"({', '.join(f'{x:.4g}' for x in rounded)}) {unit}"


def draw_maps(results: Results, survey: Survey) -> list[Picture]:
    size = float(survey.extent.max())
    metres, unit = length_unit(size)
    box = " × ".join(f"{side / metres:.4g}" for side in survey.extent)
    kinds = [("temperature", survey.sections, "Temperature.")]
    if survey.skins:
        normal = ", ".join(f"{x:.3g}" for x in survey.normal.round(6) + 0.0)
        kinds = [("temperature", survey.skins,
                  f"Temperature on the outer surface. The model measures {box} {unit}."),
                 ("section", survey.sections, "Temperature in the cut through "
                  f"{spell(survey.line.origin, size)} with normal ({normal}).")]
    scale = drawing.colour_scale([np.array(survey.extremes)], "plasma")
    pictures = []
    for kind, panels, caption in kinds:
        caption += " Dark lines bound the regions."
        if len(panels) > 1:
            caption += " All panels share one scale."
        if any(panel.raster.stretched for panel in panels):
            caption += " The short side is stretched."
        for name, batch in drawing.batches(panels, kind):
            figure = drawing.maps(batch, scale, f"Temperature ({results.unit})",
                                  survey.first.run["axisymmetric"])
            pictures.append(drawing.finish(figure, name, caption))
    return pictures


def profile_styles(frames: list[Frame]) -> list[dict[str, Any]]:
    if frames[0].time is None:
        return drawing.run_styles([frame.run for frame in frames])
    times = sorted({number(frame.time) for frame in frames})
    runs = list(dict.fromkeys(id(frame.run) for frame in frames))
    return [drawing.shade(times.index(number(frame.time)), len(times), runs.index(id(frame.run)))
            for frame in frames]


def draw_profile(results: Results, line: Line, profiles: list[tuple[Frame, Profile]]) -> Picture:
    frames, ends = [frame for frame, _ in profiles], profiles[0][1].ends
    length = float(np.linalg.norm(ends[1] - ends[0]))
    metres, unit = length_unit(length)
    figure, (graph,) = drawing.plots(1, 3.2)
    for (frame, profile), style in zip(profiles, profile_styles(frames)):
        start = 0 if line.axis is None else profile.ends[0, line.axis]
        graph.plot((start + profile.positions) / metres, profile.temperatures,
                   label=drawing.literal(frame.label), **style)
    name = ("Distance from A" if line.axis is None
            else drawing.coordinate_name(line.direction, frames[0].run["axisymmetric"], ""))
    graph.set(xlabel=f"{name} ({unit})", ylabel=f"Temperature ({results.unit})")
    if len(frames) > 1 or not frames[0].run["converged"]:
        drawing.add_legend(graph, shared=True)
    shown = 3 if frames[0].run["dimension"] == 3 or ends[:, 2].any() else 2
    caption = (f"Temperature from A {spell(ends[0, :shown], length)} to "
               f"B {spell(ends[1, :shown], length)}.")
    if frames[0].run["contacts"]:
        caption += " A vertical step is the jump at a contact."
    return drawing.finish(figure, "profile", caption)


def draw(results: Results, runs: list[Record], ends: list[float] | None) -> list[Picture]:
    """`ends` holds the coordinates of the profile's two ends, if the user has given them."""
    each = 6 if len(runs) <= 2 else 3 if len(runs) <= 6 else 1
    by_run = [frames for run in runs if (frames := spread(results.frames(run), each))]
    if not by_run:
        if runs and not any(run["field"] for run in runs):
            results.note("The case stored no fields; set output.fields = true to see them.")
        return []
    survey = Survey(results, by_run[0][-1], ends, drawing.pixels_for(sum(map(len, by_run))))
    for frames in by_run:
        for frame in frames:
            survey.add(frame)
    if ends and not survey.profiles:
        points = survey.loaded[0].points
        raise BadInput("the line misses the model, which reaches from "
                       f"{tuple(points.min(axis=0).tolist())} to "
                       f"{tuple(points.max(axis=0).tolist())}; give --line in metres")
    profile = [draw_profile(results, survey.line, survey.profiles)] if survey.profiles else []
    return draw_maps(results, survey) + profile
