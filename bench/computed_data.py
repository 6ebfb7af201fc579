"""Makes the data of cases/fit-*.toml, from exact solutions and seeded noise.

    python3 -m bench.computed_data flash > cases/data/flash.csv
    python3 -m bench.computed_data meter-bar
"""
from __future__ import annotations

import cmath
import math
import random
import sys
from typing import Callable

NOISE = 0.02  # K


def invert(transform: Callable[[complex], complex], time: float, terms: int = 24) -> float:
    """A Laplace transform's original, on the fixed Talbot contour of Abate and Valkó."""
    r = 0.4 * terms / time
    total = 0.5 * transform(r).real * math.exp(r * time)
    for k in range(1, terms):
        angle = k * math.pi / terms
        cot = 1 / math.tan(angle)
        s = r * angle * complex(cot, 1)
        slope = complex(1, angle + (angle * cot - 1) * cot)
        total += (cmath.exp(s * time) * transform(s) * slope).real
    return r / terms * total


def flash() -> None:
    Rc, joules, pulse, thickness, area = 5e-5, 3, 3e-4, 1e-3, math.pi * 0.00635 ** 2

    def rear(s: complex) -> complex:
        """The rise of the insulated rear face, from the flux that a unit of it needs in front."""
        T, flux = complex(1), complex(0)
        for kappa, capacity, joint in ((30, 3900 * 770, Rc), (400, 8930 * 385, 0)):
            m = cmath.sqrt(s * capacity / kappa)
            cosh, sinh = cmath.cosh(m * thickness), cmath.sinh(m * thickness)
            T, flux = T * cosh + flux * sinh / (kappa * m), flux * cosh + T * kappa * m * sinh
            T += joint * flux
        return joules / area * (1 - cmath.exp(-s * pulse)) / (s * pulse) / flux

    noise = random.Random(1)
    print("# Computed, not measured: by bench/computed_data.py, from the exact solution for two\n"
          f"# layers with Rc = {Rc} m2 K/W and {joules} J, and with noise of {NOISE} K.\n"
          "time (ms),rear (°C)")
    for ms in range(0, 601, 5):
        print(f"{ms},{25 + (invert(rear, ms / 1000) if ms else 0) + noise.gauss(0, NOISE):.3f}")


def meter_bar() -> None:
    """Each bar is a fin. Its Biot number is 1.5e-4, so its axis is within 0.002 K of that."""
    Rc, power, cold, ambient, kappa, h, radius = 8e-5, 40, 20, 22, 167, 2, 0.0127
    m = math.sqrt(2 * h / (kappa * radius))

    def rise(depth: float, top: float) -> float:
        """Above the ambient, given that of the heated face."""
        T, flux = top, power / (math.pi * radius ** 2)
        for length, joint in ((min(depth, 0.05), Rc * (depth > 0.05)), (max(depth - 0.05, 0), 0)):
            cosh, sinh = math.cosh(m * length), math.sinh(m * length)
            T, flux = T * cosh - flux * sinh / (kappa * m), flux * cosh - T * kappa * m * sinh
            T -= joint * flux
        return T

    top = (cold - ambient - rise(0.1, 0)) / (rise(0.1, 1) - rise(0.1, 0))
    noise = random.Random(1)
    for name, mm in (("A1", 15), ("A2", 30), ("A3", 45), ("B3", 55), ("B2", 70), ("B1", 85)):
        reading = ambient + rise(mm / 1000, top) + noise.gauss(0, NOISE)
        print(f'    {{ result = "probes.{name}", value = {reading:.3f}, sigma = {NOISE} }},')


if __name__ == "__main__":
    {"flash": flash, "meter-bar": meter_bar}[sys.argv[1]]()
