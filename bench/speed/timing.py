"""Times whole processes: fe-osm and its peers."""
from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Mapping, Sequence

from ..program import ROOT, Record, settings_of

PEERS = ROOT / "bench" / "peers"
FORWARD = Path(__file__).with_name("forward.toml")


@dataclass
class Timing:
    seconds: float
    gigabytes: float  # the peak resident memory of the largest process
    stdout: str
    heat_flow: float | None = None
    after_reading: float | None = None  # DOLFINx's own account
    run: Record = field(default_factory=dict)  # fe-osm's


def time_process(command: Sequence[object], ranks: int = 1,
                 environment: Mapping[str, str] | None = None) -> Timing:
    settings = {**os.environ, "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                **(environment or {})}
    launcher = ["mpirun", "--oversubscribe", "-n", str(ranks)] if ranks > 1 else []
    with tempfile.NamedTemporaryFile("r") as peaks:
        words = [*launcher, "/usr/bin/time", "-a", "-o", peaks.name, "-f", "%M", *map(str, command)]
        start = time.perf_counter()
        done = subprocess.run(words, env=settings, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        if done.returncode:
            raise SystemExit(f"{' '.join(words)} failed:\n{done.stdout}{done.stderr}")
        return Timing(seconds, max(map(int, peaks.read().split())) * 1024 / 1e9, done.stdout)


def time_feosm(exe: Path, changes: Mapping[str, object], case: Path = FORWARD, ranks: int = 1,
               repeats: int = 5) -> Timing:
    """The run of median time."""
    timings = []
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as out:
            timing = time_process([exe, case, "-o", out, *settings_of(changes)], ranks)
            timing.run = json.loads(Path(out, "summary.json").read_bytes())["runs"][0]
            timing.heat_flow = timing.run["contacts"]["joint"]["heat_flow"]
            timings.append(timing)
    return sorted(timings, key=lambda timing: timing.seconds)[repeats // 2]


def number_after(pattern: str, text: str) -> float:
    return float(re.findall(pattern + r"\s+([-+.\de]+)", text, re.MULTILINE)[-1])


def time_freefem(mesh: Path, macros: Sequence[str] = ()) -> Timing:
    plugin = next(Path("/usr/lib").glob("**/freefem++/**/gmsh.so"))
    timing = time_process(["FreeFem++", "-nw", "-v", "0", PEERS / "rectifier.edp", *macros, mesh],
                          environment={"FF_LOADPATH": str(plugin.parent)})
    timing.heat_flow = number_after("heat_flow", timing.stdout)
    return timing


def time_getdp(mesh: Path) -> Timing:
    with tempfile.TemporaryDirectory() as scratch:  # it writes beside its script
        script = shutil.copy(PEERS / "rectifier.pro", scratch)
        timing = time_process(["getdp", script, "-msh", mesh.resolve(), "-solve", "Steady", "-pos",
                               "Report"])
    timing.heat_flow = number_after(r"^\s*0", timing.stdout)
    return timing


def time_dolfinx(mesh: Path, dimension: int) -> Timing:
    timing = time_process([sys.executable, PEERS / "rectifier_dolfinx.py", mesh, dimension], 2)
    timing.after_reading = number_after("seconds_after_reading", timing.stdout)
    return timing
