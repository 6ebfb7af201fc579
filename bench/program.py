"""Runs fe-osm, and reads what it wrote."""
from __future__ import annotations

import csv
import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Dict, Mapping

ROOT = Path(__file__).resolve().parents[1]
Record = Dict[str, Any]  # an object of summary.json


def settings_of(changes: Mapping[str, object]) -> list[str]:
    """The --set arguments for some dotted keys."""
    return [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]


@dataclass
class Solved:
    summary: Record
    sweeps: list[dict[str, str]]  # the rows of convergence.csv

    @property
    def run(self) -> Record:
        first: Record = self.summary["runs"][0]
        return first


@dataclass
class Program:
    exe: Path

    def solve(self, case: Path, changes: Mapping[str, object], folder: Path | None = None,
              may_stall: bool = False) -> Solved:
        with tempfile.TemporaryDirectory() as scratch:
            out = folder or Path(scratch)
            done = subprocess.run([self.exe, case, "-o", out, *settings_of(changes)],
                                  capture_output=True, text=True, check=False)
            if done.returncode not in ((0, 3) if may_stall else (0,)):
                raise SystemExit(f"fe-osm failed on {case} {dict(changes)}:\n{done.stderr}")
            with open(out / "convergence.csv", newline="", encoding="utf-8") as file:
                return Solved(json.loads((out / "summary.json").read_bytes()),
                              list(csv.DictReader(file)))


def markdown_table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join("| " + " | ".join(line) + " |\n" for line in lines)
