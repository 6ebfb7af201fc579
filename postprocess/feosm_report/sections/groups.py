"""The numbers of each boundary, contact, region and probe."""
from __future__ import annotations

from typing import Callable

from ..results import Record, Results, error_of, value_of
from ..section import Choice, Section
from ..tables import Table, by_run, result, spell, spell_with_error

TEMPERATURES = ("T_min", "T_mean", "T_max")


def boundary_row(run: Record, name: str) -> list[str]:
    insulated = run["boundaries"][name]["insulated"]
    return ["insulated" if insulated else result(run, "boundaries", name, "heat_flow"),
            *(result(run, "boundaries", name, key) for key in TEMPERATURES)]


def jump(run: Record, name: str) -> str:
    (first, second), errors = ([read(run, "contacts", name, f"T{side}_mean") for side in (1, 2)]
                               for read in (value_of, error_of))
    perfect = run["contacts"][name]["resistance"] == 0
    return spell_with_error(first - second, 0.0 if perfect else errors[0] + errors[1], 5)


def contact_row(run: Record, name: str) -> list[str]:
    return [*(result(run, "contacts", name, key) for key in ("heat_flow", "T1_mean", "T2_mean")),
            jump(run, name), result(run, "contacts", name, "resistance", digits=5)]


def section(results: Results, choice: Choice) -> Section:
    def table(caption: str, kind: str, headings: list[str],
              row: Callable[[Record, str], list[str]]) -> Table:
        return by_run(results, caption, headings,
                      lambda run: ([name, *row(run, name)] for name in run[kind]))

    flow, unit, first = results.flow_unit, results.unit, results.runs[0]
    when = " at the last time step" if first["transient"] else ""
    temperatures = [f"{word} T ({unit})" for word in ("Min", "Mean", "Max")]
    columns = {**dict(zip(TEMPERATURES, temperatures)), "source": f"Source ({flow})"}
    if first["transient"]:
        columns["storage"] = f"Storage ({flow})"
    if any("liquid_fraction" in region for region in first["regions"].values()):
        columns["liquid_fraction"] = "Liquid fraction"
    return Section("Heat flows and temperatures", tables=[
        table(f"Boundaries{when}. Heat flow is positive inward.", "boundaries",
              ["Boundary", f"Heat flow ({flow})", *temperatures], boundary_row),
        table(f"Contacts{when}. Heat flow is positive from face 1 to face 2.", "contacts",
              ["Contact", f"Heat flow ({flow})", f"Face 1 ({unit})", f"Face 2 ({unit})",
               "Jump (K)", "Resistance (m² K/W)"], contact_row),
        table(f"Regions{when}.", "regions", ["Region", *columns.values()],
              lambda run, name: [result(run, "regions", name, key) for key in columns]),
        table(f"Probes{when}.", "probes", ["Probe", f"T ({unit})"],
              lambda run, name: [result(run, "probes", name)]),
        Table("Parameters.", ["Run", *first["parameters"]], 1,
              [[results.label(run), *map(spell, run["parameters"].values())]
               for run in results.runs if run["parameters"]])])
