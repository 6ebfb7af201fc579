"""Compares `fe-osm inspect` with a table of meshes:  check_meshes.py FE-OSM TABLE.tsv

The table's columns file, top_dim_elements and total_measure describe meshes that lie beside it.
"""
import csv
import json
import math
import subprocess
import sys
from pathlib import Path


def fault_of(exe, path, row):
    done = subprocess.run([exe, "inspect", path, "--json"], capture_output=True, check=False)
    if done.returncode:
        return done.stderr.decode(errors="replace").strip()
    found = json.loads(done.stdout)
    cells, measure = int(row["top_dim_elements"]), float(row["total_measure"])
    if found["cells"] == cells and math.isclose(found["measure"], measure, rel_tol=1e-6):
        return None
    return f"{found['cells']} cells of measure {found['measure']}, not {cells} of {measure}"


def main():
    exe, table = sys.argv[1], Path(sys.argv[2])
    with open(table, newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    failed = 0
    for row in rows:
        fault = fault_of(exe, table.parent / row["file"], row)
        if fault:
            print(f"FAIL {row['file']}: {fault}")
            failed += 1
    print(f"{len(rows) - failed} passed, {failed} failed")
    return 1 if failed or not rows else 0


if __name__ == "__main__":
    sys.exit(main())
