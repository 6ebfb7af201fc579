"""Slices through an image: its materials, temperature and heat flux."""
from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .. import drawing
from ..drawing import Panel, Picture
from ..raster import LONGEST, Raster, View
from ..results import Record, Results, spread
from ..section import Choice, Section
from ..vtk_file import Array, VtkFile

MOST_RUNS = 6
MOST_PIXELS = 1200  # along a side
FINEST_LINES = 500  # pixels along the longer side, to which a coarse slice is enlarged


@dataclass
class Slice:
    """Through the middle. `across` and `up` are 0, 1 or 2 for x, y or z, in rising order."""
    run: Record
    path: Path
    across: int
    up: int

    def read(self, name: str) -> Array:
        """Rows from the bottom up. Only the pages of the file that hold them are read."""
        nx, ny, nz = [*self.run["image"]["voxels"], 1][:3]
        normal, parts, below = 3 - self.across - self.up, [], 0
        for piece in VtkFile(self.path).pieces():  # slabs along the last axis
            values = piece.array("CellData", name)
            shape = (1, -1, nx) if self.run["dimension"] == 2 else (-1, ny, nx)
            slab = values.reshape(*shape, *values.shape[1:])
            if normal < 2:
                parts.append(slab[:, ny // 2] if normal == 1 else slab[:, :, nx // 2])
            elif self.run["dimension"] == 2:
                parts.append(slab[0])
            elif below <= nz // 2 < below + len(slab):
                parts.append(slab[nz // 2 - below])
            below += len(slab)
        plane = np.concatenate(parts)
        every = -(-max(plane.shape[:2]) // MOST_PIXELS)
        return np.array(plane[::every, ::every])

    def panel(self, title: str, values: Array, outlined: bool = True) -> Panel:
        size = self.run["homogenization"]["size"]
        sides = np.array([size[self.up], size[self.across]])
        shown = np.maximum(sides / sides.max(), 1 / LONGEST)
        pixels = np.round(shown * max(FINEST_LINES, *values.shape)).astype(int)
        taken = np.ix_(*((np.arange(n) * m) // n for n, m in zip(pixels, values.shape)))
        light = np.ones(pixels, np.float32)
        if outlined:
            material = self.read("material")[taken]
            light[1:][material[1:] != material[:-1]] = 0.45
            light[:, 1:][material[:, 1:] != material[:, :-1]] = 0.45
        axes = np.eye(3)[[self.across, self.up, 3 - self.across - self.up]]
        return Panel(title, Raster(View(axes, True), np.array([0, sides[1], 0, sides[0]]),
                                   values[taken].astype(float), light,
                                   bool(sides.max() > LONGEST * sides.min())))


def first_axis(run: Record) -> int:
    """The direction of the run's `field`."""
    return next(axis for axis, count in enumerate(run["image"]["iterations"]) if count)


def draw_materials(run: Record, path: Path) -> list[Picture]:
    names = list(run["homogenization"]["fractions"])
    colours = (["#d9d9d9", *drawing.COLOURS] * len(names))[:len(names)]
    scale = drawing.colour_scale([np.array([-0.5, len(names) - 0.5])], "viridis")
    scale.set_cmap(ListedColormap(colours))
    planes = [(0, 1), (0, 2), (1, 2)][:1 if run["dimension"] == 2 else 3]
    figure = Figure(figsize=(drawing.WIDTH, 2.6) if len(planes) > 1 else (3.8, 3.6))
    for i, plane in enumerate(planes):
        cut = Slice(run, path, *plane)
        drawing.show_panel(figure.add_subplot(1, len(planes), i + 1),
                           cut.panel("", cut.read("material"), False), scale, False)
    figure.legend([Patch(color=colour) for colour in colours[:drawing.MOST_IN_LEGEND]],
                  [drawing.literal(name, 20) for name in names[:drawing.MOST_IN_LEGEND]],
                  loc="upper center", bbox_to_anchor=(0.5, 0), ncol=min(len(names), 4))
    where = ", in three slices through its middle" if len(planes) > 1 else ""
    return [drawing.finish(figure, "materials", f"The materials of the image{where}.")]


def draw_field(results: Results, cuts: list[Slice], name: str) -> list[Picture]:
    axis = first_axis(cuts[0].run)
    if name == "temperature":
        fields, label, colours = [cut.read(name) for cut in cuts], f"T ({results.unit})", "inferno"
    else:
        fields = [np.linalg.norm(cut.read(name).astype(float), axis=-1) for cut in cuts]
        label, colours = "Heat flux (W/m²)", "viridis"
    panels = [cut.panel(results.heading(cut.run), field) for cut, field in zip(cuts, fields)]
    caption = (f"The {name.replace('_', ' ')} for a fall of 1 K along {'xyz'[axis]}"
               + ", in a slice through the middle" * (cuts[0].run["dimension"] == 3) + "."
               + " Voids are white." * any(np.isnan(field).any() for field in fields))
    figure = drawing.maps(panels, drawing.colour_scale(fields, colours), label)
    return [drawing.finish(figure, name.replace("_", "-"), caption + drawing.explain_maps(panels))]


def section(results: Results, choice: Choice) -> Section:
    stored = [(run, path) for run in choice.runs
              if "image" in run and (path := results.file(run["field"]))]
    if not stored:
        return Section("Image")
    if len(stored) > MOST_RUNS:
        results.note(f"Slices are drawn for {MOST_RUNS} of the runs.")
    axis = first_axis(stored[0][0])
    cuts = [Slice(run, path, 0, axis or 1) for run, path in spread(stored, MOST_RUNS)]
    return Section("Image", [partial(draw_materials, *stored[0]),
                             partial(draw_field, results, cuts, "temperature"),
                             partial(draw_field, results, cuts, "heat_flux")])
