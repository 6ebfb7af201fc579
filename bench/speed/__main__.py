"""Times fe-osm, FreeFEM, GetDP and DOLFINx on the forward rectifier, and prints the tables of
docs/performance.md. Run nothing beside it. Exits with 1 if the heat flows disagree."""
from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..program import ROOT, markdown_table
from .against import print_against
from .meshes import LARGE_2D, LARGE_3D, MEDIUM_2D, SMALL_2D, SMALL_3D, Mesh
from .timing import Timing, time_dolfinx, time_feosm, time_freefem, time_getdp

PHASES = ["mesh", "setup", "factor", "sweeps", "results"]
AGREEMENT = 1e-6  # the peers do not lump the contact's mass matrix, which costs far less than this


class Benchmark:
    def __init__(self, exe: Path, folder: Path):
        self.exe, self.folder = exe, folder
        self.plain: dict[Mesh, Timing] = {}
        self.agreed = True

    def ours(self, mesh: Mesh, repeats: int = 5, ranks: int = 1, **changes: object) -> Timing:
        keys = {key.replace("_", ".", 1): value for key, value in changes.items()}
        return time_feosm(self.exe, {"mesh.file": mesh.binary(self.folder), **keys}, ranks=ranks,
                          repeats=repeats)

    def default(self, mesh: Mesh) -> Timing:
        if mesh not in self.plain:
            self.plain[mesh] = self.ours(mesh)
        return self.plain[mesh]

    def race(self, mesh: Mesh, with_peers: bool) -> dict[str, Timing]:
        timings = {"fe-osm": self.default(mesh)}
        if mesh.dimension == 2:
            timings["fe-osm, reading the peers' ASCII file"] = self.ours(
                mesh, mesh_file=mesh.text(self.folder))
        timings["fe-osm, two ranks"] = self.ours(mesh, 3, ranks=2)
        timings["fe-osm, `monolithic`"] = self.ours(mesh, 1, solver_method="monolithic")
        timings["fe-osm, `picard`"] = self.ours(mesh, 1, solver_linearization="picard")
        if with_peers:
            time_dolfinx(SMALL_2D.binary(self.folder) if mesh.dimension == 2
                         else SMALL_3D.binary(self.folder), mesh.dimension)  # compiles its forms
            timings["DOLFINx, two ranks"] = time_dolfinx(mesh.binary(self.folder), mesh.dimension)
        if with_peers and mesh.dimension == 2:
            timings["FreeFEM"] = time_freefem(mesh.text(self.folder))
            timings["GetDP"] = time_getdp(mesh.text(self.folder))
        return timings

    def print_race(self, mesh: Mesh, with_peers: bool) -> None:
        base, rows = self.default(mesh), []
        for name, timing in self.race(mesh, with_peers).items():
            flow = ""
            if timing.heat_flow and base.heat_flow:
                self.agreed &= abs(timing.heat_flow / base.heat_flow - 1) <= AGREEMENT
                flow = f"{timing.heat_flow:.9g}"
            work = f"{timing.run['sweeps']} / {timing.run['factorizations']}" if timing.run else ""
            rows.append([name, f"{timing.seconds:.3g}", f"{timing.seconds / base.seconds:.1f}",
                         f"{timing.gigabytes:.2f}", work, flow])
            if timing.after_reading:
                rows.append(["DOLFINx, its part after reading", f"{timing.after_reading:.3g}",
                             f"{timing.after_reading / base.seconds:.1f}", "", "", ""])
        print(markdown_table([mesh.name, "Seconds", "Ratio", "GB a process",
                              "Sweeps / factorisations", "Heat flow"], rows), flush=True)

    def print_phases(self, meshes: list[Mesh]) -> None:
        rows = []
        for mesh in meshes:
            timing = self.default(mesh)
            phases = [timing.run["seconds"][phase] for phase in PHASES]
            rows.append([mesh.name, timing.run["linear"],
                         *(f"{s:.2f}" for s in (*phases, timing.seconds - sum(phases),
                                                timing.seconds))])
        print(markdown_table(["Seconds", "Solver", *PHASES, "the rest", "whole"], rows))

    def print_costs(self, meshes: list[Mesh]) -> None:
        rows = []
        for small, large in ((SMALL_2D, LARGE_2D), (SMALL_3D, LARGE_3D)):
            if large in meshes:
                a, b = self.ours(small, accuracy_estimate="false"), self.default(large)
                rows.append([f"{large.dimension}D: {b.run['nodes'] / a.run['nodes']:.1f} times the "
                             "nodes", f"{b.seconds / a.seconds:.1f} times the time"])
        for mesh in meshes:
            # Two runs differ by more than the writing takes, so it is timed within one.
            drawn = self.ours(mesh, output_fields="true")
            writing = drawn.run["seconds"]["output"]
            extra = writing / (drawn.seconds - writing)
            rows.append([f"{mesh.name}: writing the fields", f"{extra:+.0%}"])
            sweep = self.ours(mesh, 1, sweep_hot=list(range(320, 701, 20)))
            rows.append([f"{mesh.name}: a sweep of 20 hot temperatures",
                         f"{sweep.seconds / self.default(mesh).seconds:.1f} single solves"])
        shipped = time_feosm(self.exe, {}, ROOT / "cases" / "rectifier.toml", repeats=11)
        rows.append(["`cases/rectifier.toml`, both runs, with fields", f"{shipped.seconds:.3f} s"])
        print(markdown_table(["", "Cost"], rows))


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--meshes", type=Path, default=ROOT / "build" / "bench",
                        help="the folder that keeps them")
    parser.add_argument("--quick", action="store_true", help="only the 2D mesh of 252k nodes")
    parser.add_argument("--no-peers", action="store_true", help="time only fe-osm")
    parser.add_argument("--against", type=Path, metavar="OLD_EXE",
                        help="instead, time it against an older fe-osm, and exit with 1 if it is "
                             "10%% slower; --quick then takes the smallest 2D and 3D meshes")
    parser.add_argument("--repeats", type=int, default=5, help="with --against")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE",
                        help="with --against: a key for the new fe-osm alone")
    arguments = parser.parse_args()
    arguments.meshes.mkdir(parents=True, exist_ok=True)
    if arguments.against:
        sizes = [SMALL_2D, SMALL_3D] if arguments.quick else [MEDIUM_2D, LARGE_2D, LARGE_3D]
        return not print_against(arguments.against, arguments.exe, sizes,
                                 arguments.meshes.resolve(), arguments.repeats,
                                 dict(setting.split("=", 1) for setting in arguments.set))
    benchmark = Benchmark(arguments.exe, arguments.meshes.resolve())
    meshes = [MEDIUM_2D] if arguments.quick else [MEDIUM_2D, LARGE_2D, LARGE_3D]
    for mesh in meshes:
        benchmark.print_race(mesh, not arguments.no_peers)
    benchmark.print_phases(meshes if arguments.quick else
                           [SMALL_2D, MEDIUM_2D, LARGE_2D, SMALL_3D, LARGE_3D])
    benchmark.print_costs(meshes)
    print("The heat flows", "agree to" if benchmark.agreed else "DIFFER by more than", AGREEMENT)
    return 0 if benchmark.agreed else 1


if __name__ == "__main__":
    sys.exit(main())
