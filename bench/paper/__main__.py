"""Reproduces "Heterogeneous optimized Schwarz methods for heat conduction in composites with
thermal contact resistance" by H. Zhang, H. Zhang, Y. Wang and Y. Xu. Exits with 1 if a count of
sweeps is off by more than 2 (by more than 5% above 40)."""
from __future__ import annotations

import argparse
import dataclasses
import sys
from pathlib import Path

from ..program import ROOT, Program
from . import figures, tables


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/paper", description=__doc__)
    parser.add_argument("--exe", type=Path, default=ROOT / "build" / "fe-osm")
    parser.add_argument("-o", "--output", type=Path, default=Path("results/paper"))
    parser.add_argument("--coarse", action="store_true",
                        help="only the first three columns of Table 1, and figures at h = 1/32")
    arguments = parser.parse_args()
    program, folder = Program(arguments.exe), arguments.output
    folder.mkdir(parents=True, exist_ok=True)
    chosen = tables.TABLES
    if arguments.coarse:
        chosen = [dataclasses.replace(chosen[0], columns=dict(list(chosen[0].columns.items())[:3]))]

    print("Alternating sweeps until the error is below 1e-6: fe-osm (published)")
    misses = 0
    for table in chosen:
        print(f"\n{table.title}\n{tables.spell_line('', list(table.columns))}")
        for row in tables.measure(program, table):
            print(row.spell(), flush=True)
            misses += row.misses()
    row = tables.measure_rectifier(program, folder / "rectifier")
    misses += row.misses()
    print(f"\nThe rectifier, from a random start\n{tables.spell_line('', ['forward', 'reverse'])}")
    print(row.spell(), flush=True)

    figures.draw_factors(folder)
    figures.draw_sweeps_against_p(program, folder, 32 if arguments.coarse else 256)
    figures.draw_p_against_h(program, folder)
    figures.draw_rectifier(folder / "rectifier", folder)
    print(f"\nThe figures are in {folder}/")
    print(f"{misses} entries differ from the paper." if misses else "Every entry agrees.")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
