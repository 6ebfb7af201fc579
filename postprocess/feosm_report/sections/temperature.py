"""Pictures of the temperature, and its profile along a line."""
from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Sequence

import numpy as np

from .. import drawing, workers
from ..drawing import Panel, Picture
from ..line import Line, Profile, choose_line, line_between, own_axes, section_normal, trace
from ..raster import View, facing_highest, rasterise
from ..results import BadInput, Frame, Results, length_unit, number, spell_point, spread
from ..section import Choice, Drawing, Section
from ..simplices import Body, Simplices, read_body, read_contacts
from ..vtk_file import Array


@dataclass
class Sight:
    """All that is drawn of one field."""
    frame: Frame
    extremes: Array
    skin: Panel | None
    section: Panel | None
    profile: Profile | None


def level(sights: list[Sight], unit: str) -> str:
    """Where steady fields lie so far apart that one scale would show each as uniform, measures each
    from its own lowest temperature. Returns the name of what they then show."""
    extremes = np.array([sight.extremes for sight in sights])
    widest, whole = np.ptp(extremes, axis=1).max(), np.ptp(extremes)
    if sights[0].frame.time is not None or not 1e-9 * whole < widest < 0.05 * whole:
        return f"Temperature ({unit})"
    for sight, lowest in zip(sights, extremes[:, 0]):
        sight.extremes -= lowest
        for panel in filter(None, (sight.skin, sight.section)):
            panel.raster.values -= lowest
        if sight.profile:
            sight.profile.temperatures -= lowest
    return "T above each run's lowest (K)"


def bounds_of(body: Body) -> Array:
    return np.array([body.points.min(axis=0), body.points.max(axis=0)])


class Survey:
    """One field fixes the line and the views for all."""

    def __init__(self, results: Results, first: Frame, ends: list[float] | None, pixels: int):
        self.first = first
        self.loaded = read_body(first.path)
        body, skin = self.loaded
        contacts = None if ends else results.file(first.run["contact_field"])
        self.line = (line_between(ends) if ends
                     else choose_line(body, read_contacts(contacts)[0] if contacts else None))
        self.normal = section_normal(body, self.line)
        self.facing = View.of_plane(self.normal, own_axes(body))
        self.outside = facing_highest(skin) if skin else None
        self.bounds = bounds_of(body)
        self.pixels = pixels

    def line_in(self, body: Body) -> Line:
        """A line that the user did not give grows with the model, and follows one that it would
        miss."""
        (low, high), (first_low, first_high) = bounds_of(body), self.bounds
        span, first_span = high - low, first_high - first_low
        similar = np.allclose(span / span.max(), first_span / first_span.max(), atol=1e-3)
        inside = ((low <= self.line.origin) & (self.line.origin <= high)).all()
        if self.line.length is not None or (inside and not similar):
            return self.line
        growth = np.divide(span, first_span, out=np.ones(3), where=first_span > 0)
        return replace(self.line, origin=low + growth * (self.line.origin - first_low))

    def look_at(self, frame: Frame) -> Sight:
        body, skin = self.loaded if frame is self.first else read_body(frame.path)
        line = self.line_in(body)
        plane = body if isinstance(body, Simplices) else body.cut(line.origin, self.normal)
        profile = trace(plane, self.normal, line)
        shown = np.concatenate([body.values, plane.values, (skin or plane).values])
        sight = Sight(frame, np.array([shown.min(), shown.max()]), None, None, profile)
        if skin and self.outside:
            sight.skin = Panel(frame.label, rasterise(skin, self.outside, self.pixels))
        if len(plane.cells):
            sight.section = Panel(frame.label, rasterise(plane, self.facing, self.pixels),
                                  profile.ends if profile else None)
        return sight


def map_drawings(results: Results, survey: Survey, sights: list[Sight],
                 quantity: str) -> list[Drawing]:
    extent = np.ptp(survey.bounds, axis=0)
    metres, unit = length_unit(extent.max())
    sections = [sight.section for sight in sights if sight.section]
    kinds = [("temperature", sections, "Temperature.")]
    if survey.outside:
        box = " × ".join(f"{side / metres:.4g}" for side in extent)
        normal = ", ".join(f"{x:.3g}" for x in survey.normal.round(6) + 0.0)
        where = in_first_run(results, survey.first, sights)
        kinds = [("temperature", [sight.skin for sight in sights if sight.skin],
                  f"Temperature on the outer surface. The model measures {box} {unit}{where}."),
                 ("section", sections, f"Temperature in the cut with normal ({normal}) through "
                  f"{spell_point(survey.line.origin, extent.max())}{where}.")]
    scale = drawing.colour_scale([sight.extremes for sight in sights], "plasma")

    def draw(panels: Sequence[Panel], name: str, caption: str) -> list[Picture]:
        figure = drawing.maps(panels, scale, quantity, survey.first.run["axisymmetric"])
        return [drawing.finish(figure, name, caption)]

    return [partial(draw, batch, name, caption + drawing.explain_maps(panels))
            for kind, panels, caption in kinds for name, batch in drawing.batches(panels, kind)]


def in_first_run(results: Results, first: Frame, sights: list[Sight]) -> str:
    """Qualifies a place or a size that differs from run to run."""
    ends = np.array([sight.profile.ends for sight in sights if sight.profile])
    varies = len(ends) and np.ptp(ends, axis=0).max() > 1e-3 * np.ptp(ends[0], axis=0).max()
    return f" in the run “{results.name(first.run)}”" if varies else ""


def profile_styles(frames: list[Frame]) -> list[dict[str, Any]]:
    if frames[0].time is None:
        return drawing.run_styles([frame.run for frame in frames])
    times = sorted({number(frame.time) for frame in frames})
    runs = list(dict.fromkeys((frame.run["point"], frame.run["name"]) for frame in frames))
    return [drawing.shade(times.index(number(frame.time)), len(times),
                          runs.index((frame.run["point"], frame.run["name"]))) for frame in frames]


def draw_profile(results: Results, line: Line, sights: list[Sight], quantity: str) -> list[Picture]:
    frames = [sight.frame for sight in sights if sight.profile]
    profiles = [sight.profile for sight in sights if sight.profile]
    lengths = [float(np.linalg.norm(np.diff(profile.ends, axis=0))) for profile in profiles]
    scales, unit = drawing.distance_scale(lengths)
    axis = None if unit == drawing.SHARE else line.axis
    figure, (graph,) = drawing.plots(1, 3.2)
    for frame, profile, scale, style in zip(frames, profiles, scales, profile_styles(frames)):
        start = 0 if axis is None else profile.ends[0, axis]
        graph.plot((start + profile.positions) / scale, profile.temperatures,
                   label=drawing.literal(frame.label), **style)
    run, ends = frames[0].run, profiles[0].ends
    name = ("Distance along AB" if axis is None
            else drawing.coordinate_name(line.direction, run["axisymmetric"], ""))
    graph.set(xlabel=f"{name} ({unit})", ylabel=quantity)
    if len(frames) > 1 or not run["converged"]:
        drawing.add_legend(graph, shared=True)
    a, b = (spell_point(end, lengths[0])
            for end in ends[:, :3 if run["dimension"] == 3 or ends[:, 2].any() else 2])
    caption = f"Temperature from A {a} to B {b}{in_first_run(results, frames[0], sights)}."
    if run["contacts"]:
        caption += " A vertical step is the jump at a contact."
    return [drawing.finish(figure, "profile", caption)]


def section(results: Results, choice: Choice) -> Section:
    if "image" in results.runs[0] and results.runs[0]["field"]:
        return Section("Temperature")  # slices.py draws those
    each = 6 if len(choice.runs) <= 2 else 3 if len(choice.runs) <= 6 else 1
    by_run = [frames for run in choice.runs if (frames := spread(results.frames(run), each))]
    if not by_run:
        if not any(run["field"] for run in choice.runs):
            results.note("The case stored no fields; set output.fields = true to see them.")
        return Section("Temperature")
    frames = [frame for frames in by_run for frame in frames]
    survey = Survey(results, by_run[0][-1], choice.line, drawing.pixels_for(len(frames)))
    sights = workers.run_all(results, [partial(survey.look_at, frame) for frame in frames])
    quantity = level(sights, results.unit)
    drawings = map_drawings(results, survey, sights, quantity)
    if any(sight.profile for sight in sights):
        drawings.append(partial(draw_profile, results, survey.line, sights, quantity))
    elif choice.line:
        low, high = map(tuple, survey.bounds.tolist())
        raise BadInput(f"the line misses the model, which reaches from {low} to {high}; give "
                       "--line in metres")
    return Section("Temperature", drawings)
