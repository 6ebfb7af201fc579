"""Where the estimated error arises, and the error against an exact solution."""
from __future__ import annotations

from functools import partial
from operator import itemgetter
from pathlib import Path

import numpy as np

from .. import drawing
from ..drawing import Panel, Picture
from ..line import own_axes, plane_normal, widest
from ..raster import Raster, View, rasterise
from ..results import Record, Results, spell_point, spread
from ..section import Choice, Section
from ..simplices import read_cells
from ..tables import Table, spell
from ..vtk_file import VtkFile

MOST_PANELS = 4
NOISE = 1e-9  # K: below this, a map would show rounding


def look_at(path: Path, pixels: int) -> tuple[Raster, float, str]:
    """The picture, the largest value, and where that lies. A solid is cut through that place."""
    cells = read_cells(path, "error")
    largest, nodes = max(((block.values.max(), block.nodes[block.values.argmax()])
                          for block in cells.blocks if block.values is not None), key=itemgetter(0))
    worst = cells.points[nodes].mean(axis=0)
    if cells.dimension == 3:
        axes = own_axes(cells)
        normal = widest(cells, worst, axes)
        plane, view = cells.cut(worst, normal), View.of_plane(normal, axes)
    else:
        plane = cells.simplices()
        view = View.of_plane(plane_normal(plane))
    shown = 3 if cells.dimension == 3 or worst[2] else 2
    return rasterise(plane, view, pixels), float(largest), spell_point(worst[:shown], cells.size)


def draw(results: Results, runs: list[Record]) -> list[Picture]:
    paths = [(run, results.file(run["field"])) for run in runs]
    stored = spread([(run, path) for run, path in paths
                     if path and VtkFile(path).pieces()[0].has("CellData", "error")], MOST_PANELS)
    seen = [look_at(path, drawing.pixels_for(2 * len(stored) + 1)) for _, path in stored]
    if not any(largest > NOISE for _, largest, _ in seen):
        return []
    _, largest, place = max(seen, key=itemgetter(1))
    panels = [Panel(results.heading(run), raster) for (run, _), (raster, _, _) in zip(stored, seen)]
    run = stored[0][0]
    figure = drawing.maps(panels, drawing.colour_scale([np.array([0, largest])], "YlOrRd"),
                          "Local error (K)", run["axisymmetric"])
    caption = ("Where the error is made" + " at the last time step" * run["transient"]
               + ": the part of the temperature that each cell is too coarse to hold. It is "
               f"largest at {place}" + ", and each cut passes through its run's largest"
               * (run["dimension"] == 3) + "." + drawing.explain_maps(panels))
    return [drawing.finish(figure, "error", caption)]


def section(results: Results, choice: Choice) -> Section:
    estimated = [run for run in choice.runs if run.get("estimated_error")]
    exact = Table("Error against the exact solution.", ["Run", "L2 norm", "Largest (K)"], 1,
                  [[results.label(run), spell(run["error"]["L2"], 4), spell(run["error"]["max"], 4)]
                   for run in results.runs if "error" in run])
    return Section("Accuracy", [partial(draw, results, estimated)] if estimated else [], [exact])
