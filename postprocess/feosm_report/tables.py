"""The summary's numbers as rows of text."""
from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from .results import Record, Results, number


@dataclass
class Table:
    caption: str
    headings: list[str]
    n_names: int  # the first columns hold names, the rest numbers
    rows: list[list[str]]


def spell(value: Any, digits: int = 7) -> str:
    if math.isnan(number(value)):
        return "–"
    return f"{value + 0.0:.{digits}g}".replace("-", "−")


def cells(record: Record, *keys: str) -> list[str]:
    return [spell(record[key]) for key in keys]


def by_group(results: Results, caption: str, headings: list[str], kind: str, row: Any) -> Table:
    """A row for each group of one kind in each run. `row` spells a group's numbers."""
    named = bool(results.heading(results.runs[0]))
    return Table(caption, ["Run"] * named + headings, 1 + named,
                 [[results.label(run)] * named + [name] + row(group)
                  for run in results.runs for name, group in run[kind].items()])


def groups(results: Results) -> list[Table]:
    if not results.runs:
        return []
    flow, unit, run = results.flow_unit, results.unit, results.runs[0]
    when = " at the last time step" if run["transient"] else ""
    temperatures = [f"{word} T ({unit})" for word in ("Min", "Mean", "Max")]
    spread = ("T_min", "T_mean", "T_max")
    stored = ["storage"] * run["transient"]
    return [
        by_group(results, f"Boundaries{when}. Heat flow is positive inward.",
                 ["Boundary", f"Heat flow ({flow})", *temperatures], "boundaries",
                 lambda b: ["insulated" if b["insulated"] else spell(b["heat_flow"]),
                            *cells(b, *spread)]),
        by_group(results, f"Contacts{when}. Heat flow is positive from face 1 to face 2.",
                 ["Contact", f"Heat flow ({flow})", f"Face 1 ({unit})", f"Face 2 ({unit})",
                  "Jump (K)", "Resistance (m² K/W)"], "contacts",
                 lambda c: [*cells(c, "heat_flow", "T1_mean", "T2_mean"),
                            spell(number(c["T1_mean"]) - number(c["T2_mean"]), 5),
                            spell(c["resistance"], 5)]),
        by_group(results, f"Regions{when}.",
                 ["Region", *temperatures, *(f"{key.title()} ({flow})"
                                             for key in ["source", *stored])], "regions",
                 lambda region: cells(region, *spread, "source", *stored)),
        by_group(results, f"Probes{when}.", ["Probe", f"T ({unit})"], "probes",
                 lambda value: [spell(value)]),
        Table("Parameters.", ["Run", *run["parameters"]], 1,
              [[results.label(each), *map(spell, each["parameters"].values())]
               for each in results.runs if each["parameters"]])]


def rectification(results: Results) -> list[Table]:
    flow = results.flow_unit
    return [Table("The ratio is |forward flow| / |reverse flow|.",
                  ["Boundary", *results.swept, f"Forward ({flow})", f"Reverse ({flow})", "Ratio"],
                  1,
                  [[pair["boundary"] + ("" if pair["converged"] else " (not converged)"),
                    *(spell(pair["parameters"].get(name)) for name in results.swept),
                    *cells(pair, "forward_flow", "reverse_flow"), spell(pair["ratio"], 5)]
                   for pair in results.summary["rectification"]])]


def effort(results: Results) -> list[Table]:
    return [
        Table("The balance is the net of all flows, sources and storage, over the largest of them.",
              ["Run", "Unknowns", "Subdomains", "Sweeps", "Factorisations", "Balance", "Time (s)"],
              1,
              [[results.label(run),
                *(str(run[key]) for key in ("unknowns", "subdomains", "sweeps", "factorizations")),
                spell(run["balance"], 2), spell(run["seconds"]["total"], 3)]
               for run in results.runs]),
        Table("Error against the exact solution.", ["Run", "L2 norm", "Largest (K)"], 1,
              [[results.label(run), spell(run["error"]["L2"], 4), spell(run["error"]["max"], 4)]
               for run in results.runs if "error" in run])]
