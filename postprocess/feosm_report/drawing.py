"""The look that all figures share."""
from __future__ import annotations

import io
import math
import re
import textwrap
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogFormatterSciNotation

from .raster import Raster
from .results import length_unit
from .vtk_file import Array

WIDTH = 7.2  # inches: two columns of a journal
DPI = 220
SIGNATURE = "fe-osm-report"
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999"]
DASHES = ["-", "--", ":", "-."]
MOST_IN_LEGEND = 24
SHARE = "share of its length"

# No text here is typeset as mathematics, which took a third of a report's time.
matplotlib.rcdefaults()
matplotlib.rcParams.update({
    "font.size": 9, "axes.titlesize": 9, "legend.fontsize": 8, "legend.frameon": False,
    "lines.linewidth": 1.3, "lines.markersize": 3.5, "axes.linewidth": 0.6, "grid.linewidth": 0.4,
    "grid.color": "#dddddd", "axes.formatter.useoffset": False, "axes.formatter.limits": (-4, 6),
    "figure.dpi": DPI, "figure.constrained_layout.use": True,
    "figure.constrained_layout.wspace": 0.06})
warnings.filterwarnings("ignore", "Glyph .* missing")


@dataclass
class Picture:
    file: str
    caption: str
    png: bytes


def finish(figure: Any, name: str, caption: str) -> Picture:
    """Lays the figure out once, where savefig would do it twice."""
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.get_layout_engine().execute(figure)
    box = figure.get_tightbbox(renderer).padded(0.05)
    png = io.BytesIO()
    with matplotlib.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        figure.savefig(png, format="png", bbox_inches=box, metadata={"Software": SIGNATURE},
                       pil_kwargs={"compress_level": 3})
    return Picture(f"report-{name}.png", caption, png.getvalue())


def is_our_picture(path: Path) -> bool:
    if not path.is_file():
        return False
    with open(path, "rb") as file:
        return f"Software\0{SIGNATURE}".encode() in file.read(200)


def literal(text: str, width: int = 44) -> str:
    """A user's words, which matplotlib must neither typeset as mathematics nor hide."""
    lines = textwrap.wrap(re.sub(r"[\x00-\x1f\x7f]", " ", text), width, max_lines=3,
                          placeholder="…")
    return re.sub("^_", "\u200b_", "\n".join(lines).replace("$", r"\$"))


class Powers(LogFormatterSciNotation):  # type: ignore[misc]
    """Marks a logarithmic axis as matplotlib does, but in plain text."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        if not super().__call__(x, pos):
            return ""
        digits, power = f"{x:.2e}".split("e")
        raised = str(int(power)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        return f"10{raised}" if float(digits) == 1 else f"{float(digits):g}×10{raised}"


def logarithmic(graph: Any, axes: str) -> None:
    """For "x", "y" or "xy"."""
    for name in axes:
        graph.set(**{f"{name}scale": "log"})
        getattr(graph, f"{name}axis").set(major_formatter=Powers(), minor_formatter=Powers())


def positive(values: Any) -> Array:
    """With NaN for what a logarithmic axis cannot show."""
    values = np.array(values, dtype=float)
    return np.where(values > 0, values, np.nan)


def distance_scale(lengths: Sequence[float]) -> tuple[list[float], str]:
    """What to divide the distances along curves of these lengths by, and the unit that makes. Where
    the short ones would be lost beside the long ones, each is divided by its own length."""
    if max(lengths) > 3 * min(lengths):
        return list(lengths), SHARE
    metres, unit = length_unit(max(lengths))
    return [metres] * len(lengths), unit


def shade(index: int, count: int, family: int = 0) -> dict[str, Any]:
    """For curves in a sequence: from dark to light. Families differ in their dashes."""
    return {"color": ScalarMappable(Normalize(0, count - 0.5), "viridis").to_rgba(index),
            "linestyle": DASHES[family % len(DASHES)]}


def style(index: int, count: int) -> dict[str, Any]:
    """For curves in no order: distinct colours, as long as there are enough."""
    return {"color": COLOURS[index]} if count <= len(COLOURS) else shade(index, count)


def run_styles(runs: Sequence[dict[str, Any]]) -> list[dict[str, Any]]:
    """In a sweep, a colour for each point and dashes for each name; otherwise a colour a run."""
    points = sorted({run["point"] for run in runs})
    names = list(dict.fromkeys(run["name"] for run in runs))
    if len(points) == 1:
        return [style(i, len(runs)) for i in range(len(runs))]
    return [shade(points.index(run["point"]), len(points), names.index(run["name"]))
            for run in runs]


def plots(count: int, height: float = 2.7) -> tuple[Any, list[Any]]:
    """A figure with graphs side by side, two in a row."""
    rows, columns = math.ceil(count / 2), min(count, 2)
    figure = Figure(figsize=(WIDTH if count > 1 else 0.75 * WIDTH, height * rows))
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    for graph in axes:
        graph.grid(True)
        graph.set_axisbelow(True)
        graph.spines[["top", "right"]].set_visible(False)
    return figure, axes


def add_legend(graph: Any, shared: bool = False) -> None:
    """Below a graph, or below the whole figure, where it can hide no curve."""
    handles, labels = graph.get_legend_handles_labels()
    if not labels:
        return
    every = math.ceil(len(labels) / MOST_IN_LEGEND)
    room = 16 * (graph.figure.get_figwidth() if shared else 0.4 * WIDTH)  # characters
    columns = max(1, min(len(labels), int(room // (max(map(len, labels)) + 5))))
    place = {"loc": "upper center", "ncol": columns, "columnspacing": 1.2}
    if shared:
        graph.figure.legend(handles[::every], labels[::every], bbox_to_anchor=(0.5, 0), **place)
    else:
        graph.legend(handles[::every], labels[::every], bbox_to_anchor=(0.5, -0.25), **place)


@dataclass
class Panel:
    title: str
    raster: Raster
    line: Array | None = None  # [2, 3] the ends of the profile

    @property
    def unit(self) -> tuple[float, str]:
        return length_unit(float(np.ptp(self.raster.extent.reshape(2, 2), axis=1).max()))


def colour_scale(arrays: Sequence[Array], colours: str) -> Any:
    """One scale for all these values."""
    known = [values[np.isfinite(values)] for values in arrays]
    low = min((values.min() for values in known if values.size), default=0.0)
    high = max((values.max() for values in known if values.size), default=1.0)
    margin = 0 if high - low > 1e-9 * abs(high) else 0.01 * abs(high) or 1  # not rounding noise
    return ScalarMappable(Normalize(low - margin, high + margin), colours)


def coordinate_name(direction: Array, axisymmetric: bool, oblique: str) -> str:
    names = "ryz" if axisymmetric else "xyz"
    return names[direction.argmax()] if direction.max() > 1 - 1e-9 else oblique


def add_triad(graph: Any, axes: Array) -> None:
    """The directions of x, y and z, in the lower left corner."""
    for name, direction in zip("xyz", axes[:2].T):
        graph.annotate(name, (0, 0.04), xycoords="axes fraction", xytext=22 * direction,
                       textcoords="offset points", ha="center", va="center", fontsize=8,
                       arrowprops={"arrowstyle": "<-", "lw": 0.6, "shrinkA": 0, "shrinkB": 0},
                       bbox={"pad": 0, "fc": "none", "ec": "none"})


def add_line(graph: Any, ends: Array) -> None:
    graph.plot(*ends.T, color="white", linewidth=0.7, scalex=False, scaley=False,
               path_effects=[withStroke(linewidth=1.3, foreground="black")])
    for name, end in zip("AB", ends):
        graph.annotate(name, end, ha="center", va="center_baseline", fontsize=6,
                       bbox={"boxstyle": "circle,pad=0.15", "fc": "white", "lw": 0.4})


def paint(raster: Raster, scale: Any) -> Array:
    """Bytes of red, green, blue and alpha. matplotlib's masked arrays take three times as long."""
    low, high, count = scale.norm.vmin, scale.norm.vmax, scale.cmap.N
    palette = np.vstack([scale.cmap(np.arange(count), bytes=True), np.full(4, 255, np.uint8)])
    level = ((raster.values - low) * (count / (high - low))).clip(0, count - 1)
    level[np.isnan(level)] = count
    colours: Array = palette.take(level.astype(np.intp), axis=0)
    shaded = np.nonzero(raster.light < 1)
    colours[shaded + (slice(3),)] = colours[shaded][:, :3] * raster.light[shaded][:, None]
    return colours


def show_panel(graph: Any, panel: Panel, scale: Any, axisymmetric: bool) -> None:
    raster = panel.raster
    metres, unit = panel.unit
    graph.imshow(paint(raster, scale), origin="lower", extent=raster.extent / metres,
                 aspect="auto", interpolation="antialiased")
    graph.set_box_aspect(raster.values.shape[0] / raster.values.shape[1])
    if not raster.view.flat:
        graph.set_axis_off()
        return
    graph.spines[["top", "right"]].set_visible(False)
    graph.spines[["left", "bottom"]].set_position(("outward", 3))
    graph.set_xlabel(f"{coordinate_name(raster.view.axes[0], axisymmetric, 'u')} ({unit})")
    graph.set_ylabel(f"{coordinate_name(raster.view.axes[1], axisymmetric, 'v')} ({unit})")
    if panel.line is not None:
        add_line(graph, panel.line @ raster.view.axes[:2].T / metres)


def maps(panels: Sequence[Panel], scale: Any, quantity: str, axisymmetric: bool = False,
         tallest: float = 3.6) -> Any:
    """A figure of fields, with one colour bar. No panel is higher than `tallest` inches."""
    height, width = panels[0].raster.values.shape
    aspect = height / width
    fitting = 1 if aspect < 0.25 else 2 if aspect < 0.7 or len(panels) == 4 else 3
    columns = min(len(panels), fitting)
    rows = math.ceil(len(panels) / columns)
    side = min((WIDTH - 1) / columns - 0.65, tallest / aspect)
    titles = [literal(panel.title, max(int(14 * side), 22)) for panel in panels]
    above = 0.75 + 0.25 * max(title.count("\n") for title in titles)
    figure = Figure(figsize=(columns * (max(side, 1.2) + 0.65) + 1, rows * (side * aspect + above)))
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(len(panels))]
    several_units = len({panel.unit for panel in panels}) > 1
    for i, (graph, panel) in enumerate(zip(axes, panels)):
        show_panel(graph, panel, scale, axisymmetric)
        graph.set_title(titles[i])
        graph.yaxis.label.set_visible(several_units or i % columns == 0)
        graph.xaxis.label.set_visible(several_units or i + columns >= len(panels))
    if not panels[0].raster.view.flat:
        add_triad(axes[(rows - 1) * columns], panels[0].raster.view.axes)
    bar = figure.colorbar(scale, ax=axes, label=quantity, shrink=min(1.0, 1.6 / rows),
                          aspect=7 * min(figure.get_figheight(), 3.5), pad=0.03)
    bar.outline.set_linewidth(0.4)
    return figure


def explain_maps(panels: Sequence[Panel]) -> str:
    """To end their caption."""
    return (" Dark lines bound the regions." + " All panels share one scale." * (len(panels) > 1)
            + " The short side is stretched." * any(panel.raster.stretched for panel in panels))


def batches(panels: Sequence[Panel], name: str) -> list[tuple[str, Sequence[Panel]]]:
    """Panels by the figureful, each with the name for its file."""
    return [(name if len(panels) <= 6 else f"{name}-{start // 6 + 1}", panels[start:start + 6])
            for start in range(0, len(panels), 6)]


def pixels_for(n_panels: int) -> int:
    """Somewhat finer than a panel is printed, which smooths its lines."""
    return 1000 if n_panels == 1 else 750 if n_panels <= 4 else 520
