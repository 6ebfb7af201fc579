"""The paper's figures."""
from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from ..program import Program
from .tables import count_sweeps, solve_error_equation
from .theory import HalfSpaces


def new_figure(panels: int) -> tuple[Any, Any]:
    figure = Figure(figsize=(4.6 * panels, 3.9), layout="constrained")
    return figure, figure.subplots(1, panels)


def draw_factors(folder: Path) -> None:
    figure, panels = new_figure(2)
    for axes, kappa1 in zip(panels, (0.1, 2)):
        for index, Rc in enumerate((0, 1e-4, 1e-2, 1)):
            spaces = HalfSpaces(kappa1, 0.01, Rc, 1e-8)
            for standard in (False, True):
                axes.semilogx(spaces.frequencies(), spaces.rho(spaces.best_p(standard), standard),
                              ":" if standard else "-", color=f"C{index}",
                              label=None if standard else f"$R_c$ = {Rc:g}")
        axes.set(xlabel="frequency $k$", ylabel=r"convergence factor $\rho(k)$",
                 title=rf"$\kappa_1$ = {kappa1:g}, $\kappa_2$ = 0.01, $h = 10^{{-8}}$")
    panels[1].legend(title="solid: scaled\ndotted: standard", fontsize="small")
    figure.savefig(folder / "convergence-factor.png", dpi=150)


def draw_sweeps_against_p(program: Program, folder: Path, n: int) -> None:
    def measure(Rc: float, parameter: object) -> tuple[float, float]:
        solved = solve_error_equation(program, {"n": n, "Rc": Rc}, parameter=parameter,
                                      max_sweeps=60)
        return solved.run["contacts"]["joint"]["p_max"], count_sweeps(solved) or np.nan

    figure, panels = new_figure(3)
    for axes, Rc in zip(panels, (1e-4, 1e-2, 1)):
        axes.loglog(*zip(*(measure(Rc, p) for p in np.geomspace(2, 3000, 14))), ".-",
                    label="fe-osm")
        axes.loglog(*measure(Rc, "optimized"), "rD", fillstyle="none", markersize=9,
                    label="closed form $p^*$")
        axes.loglog(*measure(Rc, "asymptotic"), "g*", markersize=10, label=r"limit as $h \to 0$")
        axes.set(xlabel="Robin parameter $p$", ylabel="sweeps", ylim=(2, 70),
                 title=f"$R_c$ = {Rc:g}, $h$ = 1/{n}")
        axes.set_yticks([2, 5, 10, 20, 50], ["2", "5", "10", "20", "50"])
        axes.set_yticks([], minor=True)
    panels[2].legend()
    figure.savefig(folder / "sweeps-against-p.png", dpi=150)


def draw_p_against_h(program: Program, folder: Path) -> None:
    families: list[dict[str, tuple[float, float, float]]] = [
        {f"$R_c$ = {Rc:g}": (2, 0.01, Rc) for Rc in (1e-6, 1e-4, 1e-2, 1)},
        {rf"$\kappa_{{1,2}}$ = {2 * m:g}, {0.01 * m:g}": (2 * m, 0.01 * m, 0.01)
         for m in (1e-2, 1, 1e2, 1e4)}]
    sizes, counts = np.geomspace(1e-10, 0.1, 28), (32, 128)
    figure, panels = new_figure(2)
    for axes, family in zip(panels, families):
        for label, (kappa1, kappa2, Rc) in family.items():
            line, = axes.loglog(sizes, [HalfSpaces(kappa1, kappa2, Rc, h).best_p(False)
                                        for h in sizes], label=label)
            runs = [solve_error_equation(program, {"n": n, "kappa1": kappa1, "kappa2": kappa2,
                                                   "Rc": Rc}).run for n in counts]
            chosen = [run["contacts"]["joint"]["p_max"] for run in runs]
            axes.loglog([1 / n for n in counts], chosen, "o", color=line.get_color(),
                        fillstyle="none")
        axes.set(xlabel="mesh size $h$", ylabel="best parameter $p^*$")
        axes.legend(title="circles: chosen by fe-osm", fontsize="small")
    figure.savefig(folder / "p-against-h.png", dpi=150)


def draw_rectifier(results: Path, folder: Path) -> None:
    figure, panels = new_figure(2)
    for axes, name in zip(panels, ("forward", "reverse")):
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(results / f"{name}.vtu"))
        reader.Update()
        grid = reader.GetOutput()
        x, y, _ = vtk_to_numpy(grid.GetPoints().GetData()).T
        triangles = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(-1, 3)
        colours = axes.tripcolor(x, y, triangles,
                                 vtk_to_numpy(grid.GetPointData().GetArray("temperature")),
                                 shading="gouraud", cmap="inferno", vmin=300, vmax=700)
        axes.set(aspect="equal", xlabel="$x$ (m)", ylabel="$y$ (m)", title=name)
    figure.colorbar(colours, ax=panels, label="temperature (K)")
    figure.savefig(folder / "rectifier.png", dpi=150)
