"""The report's sections, in order.

Each is one module with `def section(results: Results, choice: Choice) -> Section`, which is called
if there is at least one run. It returns at once if the results hold nothing for it, and leaves slow
work to its drawings. rectification.py is a short example.
"""
from . import (
    accuracy,
    conductivity,
    contacts,
    convergence,
    derived,
    fit,
    groups,
    impedance,
    optimum,
    rectification,
    sensitivities,
    slices,
    sweep,
    temperature,
    transient,
)

SECTIONS = [
    fit,
    optimum,
    conductivity,
    slices,
    temperature,
    rectification,
    derived,
    sensitivities,
    sweep,
    transient,
    impedance,
    groups,
    contacts,
    accuracy,
    convergence,
]
