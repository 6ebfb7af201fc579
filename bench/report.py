"""How long the report takes, beside matplotlib drawing one bare graph:  scripts/bench report"""
from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from .program import ROOT, Program, markdown_table

MOST_SECONDS = 3  # for the rectifier, on two cores

ONE_GRAPH = """import io, matplotlib.figure
figure = matplotlib.figure.Figure()
figure.add_subplot().plot([0, 1])
figure.savefig(io.BytesIO(), dpi=220)"""


def seconds(command: list[str | Path], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        subprocess.run(command, check=True, capture_output=True)
        times.append(time.perf_counter() - start)
    return min(times)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("--cases", nargs="+", default=["rectifier", "chip", "laser-flash"])
    parser.add_argument("--against", metavar="SCRIPT", type=Path,
                        help="another version's fe-osm-report, to time as well")
    parser.add_argument("--repeats", type=int, default=3, help="the fastest counts")
    args = parser.parse_args()
    scripts = [ROOT / "postprocess/fe-osm-report", *filter(None, [args.against])]
    graph = seconds([sys.executable, "-c", ONE_GRAPH], args.repeats)
    rows, too_slow = [], False
    for case in args.cases:
        with tempfile.TemporaryDirectory() as scratch:
            Program(args.exe).solve(ROOT / f"cases/{case}.toml", {}, Path(scratch))
            ours, *others = [seconds([script, scratch, "-o", Path(scratch, str(i))], args.repeats)
                             for i, script in enumerate(scripts)]
            figures = len(list(Path(scratch, "0").glob("*.png")))
        rows.append([case, str(figures), f"{ours:.2f} s", f"{ours / graph:.1f}",
                     *(f"{other:.2f} s" for other in others)])
        too_slow |= case == "rectifier" and ours > MOST_SECONDS
    headings = ["Case", "Figures", "Report", f"Times one bare graph ({graph:.2f} s)", "Against"]
    print(markdown_table(headings[:len(rows[0])], rows))
    return int(too_slow)


if __name__ == "__main__":
    sys.exit(main())
