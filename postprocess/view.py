"""Shows fe-osm's results in ParaView. Run it as: pvpython view.py RESULTS_DIR"""
from __future__ import annotations

import argparse
import math
import sys
import tempfile
from pathlib import Path
from typing import Any

from feosm_report.results import BadInput, Record, Results, length_unit
from feosm_report.stored import fit_for_paraview

try:
    from paraview import simple
except ImportError:
    sys.exit("error: this script needs ParaView's Python; run it with pvpython (python3-paraview)")

INK = [0.0, 0.0, 0.0]
SIZE = [1600, 1200]


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="pvpython view.py", description=__doc__)
    parser.add_argument("results", metavar="RESULTS_DIR", type=Path)
    parser.add_argument("--run", metavar="NAME", help="the run to show (default: the first)")
    parser.add_argument("--point", metavar="N", type=int, default=0,
                        help="the point of a sweep, from 0")
    parser.add_argument("--time", metavar="T", type=float,
                        help="show the stored time nearest to T seconds (default: the last)")
    parser.add_argument("--cut", choices=["x", "y", "z"],
                        help="open a 3D model by halving it across this axis")
    parser.add_argument("--save", metavar="FILE", type=Path,
                        help="write a .png picture or a .pvsm state, and open no window")
    arguments = parser.parse_args()
    if arguments.save and arguments.save.suffix not in (".png", ".pvsm"):
        parser.error("--save takes a file that ends in .png or .pvsm")
    return arguments


def find_run(results: Results, name: str | None, point: int) -> Record:
    if not results.runs:
        raise BadInput(f"{results.folder} holds no finished run: {results.error}")
    for run in results.runs:
        if name in (None, run["name"]) and run["point"] == point:
            return run
    names = ", ".join(dict.fromkeys(run["name"] for run in results.runs))
    raise BadInput(f"there is no such run (choose --run from: {names}; and --point from 0 to "
                   f"{results.runs[-1]['point']})")


def open_field(results: Results, run: Record, copies: Path) -> Any:
    path = results.file(run["series"] if run["transient"] else run["field"])
    if not path:
        raise BadInput(f"{results.folder} holds no field of this run; solve the case with "
                       "output.fields = true")
    return simple.OpenDataFile(str(fit_for_paraview(path, copies).resolve()))


def temperature_of(source: Any) -> list[str]:
    """An image has it in its voxels, a mesh at its points."""
    return ["CELLS" if "temperature" in source.CellData.keys() else "POINTS", "temperature"]


def range_of(source: Any) -> tuple[float, float]:
    data = source.CellData if "CELLS" in temperature_of(source) else source.PointData
    low, high = data["temperature"].GetRange()
    return low, high


def halve(source: Any, axis: str, toward: list[float]) -> Any:
    """Keeps the half that lies away from the camera."""
    if "POINTS" in temperature_of(source):  # Clip would weld quadratic cells at a contact
        source = simple.Tetrahedralize(Input=source)
        source.UpdatePipeline(simple.GetTimeKeeper().Time)
    normal = [x * (axis == name) for x, name in zip(toward, "xyz")]
    bounds = source.GetDataInformation().GetBounds()
    clip = simple.Clip(Input=source, ClipType="Plane", Invert=1)
    clip.ClipType.Origin = [(bounds[2 * i] + bounds[2 * i + 1]) / 2 for i in range(3)]
    clip.ClipType.Normal = normal
    return clip


def ticks(low: float, high: float, most: int) -> list[float]:
    """At most this many round numbers between two limits."""
    if high <= low:
        return []
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(decade * k for k in (1, 2, 5, 10, 20) if (high - low) / (decade * k) < most)
    first, last = math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6)
    return [i * step for i in range(first, last + 1)]


def colour(source: Any, view: Any, unit: str, limits: tuple[float, float]) -> None:
    display = simple.Show(source, view)
    few = source.GetDataInformation().GetNumberOfCells() < 20_000
    display.NonlinearSubdivisionLevel = 3 if few else 1  # how smooth quadratic cells are drawn
    simple.ColorBy(display, temperature_of(source))
    table = simple.GetColorTransferFunction("temperature")
    table.ApplyPreset("Plasma (matplotlib)", True)
    table.AutomaticRescaleRangeMode = "Never"
    table.RescaleTransferFunction(*limits)
    display.SetScalarBarVisibility(view, True)
    simple.SetProperties(
        simple.GetScalarBar(table, view), Title=f"Temperature ({unit})", ComponentTitle="",
        TitleColor=INK, LabelColor=INK, TitleFontSize=36, LabelFontSize=32, ScalarBarThickness=30,
        ScalarBarLength=0.6, WindowLocation="Any Location", Position=[0.84, 0.2],
        AddRangeLabels=0, UseCustomLabels=1, CustomLabels=ticks(*limits, 10),
        AutomaticLabelFormat=0, LabelFormat="%.8g  ")


def temperature_limits(source: Any, times: list[float]) -> tuple[float, float]:
    """Over all stored times, so that an animation keeps one scale."""
    found: list[float] = []
    for time in times or [0.0]:
        source.UpdatePipeline(time)
        found += range_of(source)
    low, high = min(found), max(found)
    return (low, high) if high - low > 1e-9 * abs(high) else (low - 1, high + 1)


def plane_normal(source: Any) -> list[float]:
    corners = simple.servermanager.Fetch(source).GetCell(0).GetPoints()
    a, b, c = (corners.GetPoint(i) for i in range(3))
    u, v = ([far[k] - a[k] for k in range(3)] for far in (b, c))
    normal = [u[k - 2] * v[k - 1] - u[k - 1] * v[k - 2] for k in range(3)]
    largest = max(normal, key=abs)
    return [x / largest * (-1 if normal[1] == largest else 1) for x in normal]


def hot_corner(source: Any) -> list[float]:
    """The direction of the corner from which the hottest part shows."""
    low, high = range_of(source)
    hot = simple.Threshold(Input=source, Scalars=temperature_of(source), AllScalars=0,
                           LowerThreshold=high - 0.05 * (high - low), UpperThreshold=math.inf)
    hot.UpdatePipeline(simple.GetTimeKeeper().Time)
    part, whole = (each.GetDataInformation().GetBounds() for each in (hot, source))
    simple.Delete(hot)
    places = [(part[k] + part[k + 1] - whole[k] - whole[k + 1]) / (whole[k + 1] - whole[k])
              for k in (0, 2, 4)]
    return [math.copysign(usual, place) if abs(place) > 0.3 else usual
            for usual, place in zip([0.55, -0.8, 0.4], places)]


def aim(view: Any, source: Any, toward: list[float]) -> None:
    """Looks at the model from this direction, and leaves room for the colour bar."""
    view.CameraParallelProjection = 1
    view.CameraFocalPoint, view.CameraPosition = [0, 0, 0], toward
    view.CameraViewUp = [0, 1, 0] if toward[2] == 1 else [0, 0, 1]
    view.ResetCamera()
    camera = view.GetActiveCamera()
    rotation, bounds = camera.GetViewTransformMatrix(), source.GetDataInformation().GetBounds()
    width, height = (sum(abs(rotation.GetElement(row, k)) * (bounds[2 * k + 1] - bounds[2 * k])
                         for k in range(3)) for row in (0, 1))
    scale = max(height / 0.76, width / 0.56 * SIZE[1] / SIZE[0]) / 2
    shift = [0.18 * scale * rotation.GetElement(0, k) for k in range(3)]
    view.CameraParallelScale = scale
    view.CameraPosition = [x + d for x, d in zip(view.CameraPosition, shift)]
    view.CameraFocalPoint = [x + d for x, d in zip(view.CameraFocalPoint, shift)]


def add_axes(view: Any, source: Any, run: Record) -> None:
    bounds = source.GetDataInformation().GetBounds()
    size = max(bounds[k + 1] - bounds[k] for k in (0, 2, 4))
    metres, unit = length_unit(size)
    view.OrientationAxesVisibility = 0
    simple.SetProperties(view.AxesGrid, Visibility=1, GridColor=[0.5] * 3, DataScale=[metres] * 3,
                         AxesToLabel=63 if run["dimension"] == 3 else 7)
    for k, (axis, name) in enumerate(zip("XYZ", "ryz" if run["axisymmetric"] else "xyz")):
        low, high = bounds[2 * k] / metres, bounds[2 * k + 1] / metres
        marks = ticks(low, high, 3 + round(4 * (high - low) * metres / size))
        if run["dimension"] == 3:  # labels would collide where two edges meet
            marks = [x for x in marks if min(x - low, high - x) > 0.02 * size / metres] or marks
        simple.SetProperties(view.AxesGrid, **{
            f"{axis}Title": f" \n   {name} ({unit})   \n ", f"{axis}TitleColor": INK,
            f"{axis}TitleFontSize": 34, f"{axis}LabelColor": INK, f"{axis}LabelFontSize": 28,
            f"{axis}AxisUseCustomLabels": 1, f"{axis}AxisLabels": marks})


def add_title(view: Any, source: Any, results: Results, run: Record) -> None:
    # VTK typesets what stands between dollar signs, and splits a line at each bar.
    title = ": ".join(filter(None, [results.title, results.heading(run)]))
    text = simple.Text(Text=title.replace("$", "＄").replace("|", "¦"))
    simple.Show(text, view, Color=INK, FontSize=36, WindowLocation="Upper Center")
    if run["transient"]:
        clock = simple.AnnotateTimeFilter(Input=source, Format="t = {time:g} s")
        simple.Show(clock, view, Color=INK, FontSize=32, WindowLocation="Lower Right Corner")


def compose(results: Results, run: Record, arguments: argparse.Namespace, copies: Path) -> Any:
    source = open_field(results, run, copies)
    times = [frame.time for frame in results.frames(run) if frame.time is not None]
    limits = temperature_limits(source, times)
    view = simple.CreateRenderView(ViewSize=SIZE, UseColorPaletteForBackground=0,
                                   Background=[1, 1, 1])
    simple.AssignViewToLayout(view, simple.CreateLayout("fe-osm"))
    if times:
        wanted: float = times[-1] if arguments.time is None else arguments.time
        scene = simple.GetAnimationScene()
        scene.UpdateAnimationUsingDataTimeSteps()
        scene.AnimationTime = view.ViewTime = min(times, key=lambda time: abs(time - wanted))
    flat = run["dimension"] == 2
    source.UpdatePipeline(view.ViewTime)
    toward = plane_normal(source) if flat else hot_corner(source)
    shown = halve(source, arguments.cut, toward) if arguments.cut and not flat else source
    colour(shown, view, results.unit, limits)
    # Light would change the colours, so a solid gets only enough to show its shape.
    simple.SetDisplayProperties(shown, view, Ambient=1 if flat else 0.7, Diffuse=0 if flat else 0.4)
    add_axes(view, shown, run)
    add_title(view, source, results, run)
    simple.Render(view)
    aim(view, shown, toward)
    simple.SetActiveSource(shown)
    return view


def show(arguments: argparse.Namespace, scratch: Path) -> int:
    # A state names its files, so any copies of them must last.
    lasting = arguments.save and arguments.save.suffix == ".pvsm"
    copies = arguments.save.with_name(f"{arguments.save.stem}-fields") if lasting else scratch
    try:
        results = Results(arguments.results)
        run = find_run(results, arguments.run, arguments.point)
        view = compose(results, run, arguments, copies)
        if not arguments.save:
            simple.Interact(view)
            return 0
        arguments.save.touch()  # ParaView does not say when it cannot write
    except (BadInput, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, BadInput) else 1
    if arguments.save.suffix == ".pvsm":
        simple.SaveState(str(arguments.save))
    else:
        simple.SaveScreenshot(str(arguments.save), view, ImageResolution=SIZE)
    simple.Disconnect()  # closes the window while its display is still open
    return 0


def main() -> int:
    with tempfile.TemporaryDirectory(prefix="fe-osm-") as scratch:
        return show(parse_arguments(), Path(scratch))


if __name__ == "__main__":
    sys.exit(main())
