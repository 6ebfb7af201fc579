"""The rectifier's exact radial solution, by Kirchhoff's transform."""
import math

from scipy.integrate import quad
from scipy.optimize import brentq

RADII = (0.05, 0.10, 0.15)


def copper(T):
    return 413.4 - 0.0516 * T


def alumina(T):
    return 5.5 + 34.5 * math.exp(-0.0033 * (T - 237))


# The integrals of those two.
POTENTIALS = (lambda T: 413.4 * T - 0.0258 * T * T,
              lambda T: 5.5 * T - 34.5 / 0.0033 * math.exp(-0.0033 * (T - 237)))


def temperature(ring, T_fixed, flow, r):
    """In ring 0 or 1, which is held at T_fixed on its far side and carries `flow` outward."""
    potential = POTENTIALS[ring]
    wanted = potential(T_fixed) - flow / (2 * math.pi) * math.log(r / RADII[2 * ring])
    return brentq(lambda T: potential(T) - wanted, -500, 5000, xtol=1e-12)


def solve(T_in, T_out, resistance):
    """The outward flow, for resistance(T1, T2, Tmean1, Tmean2)."""
    def mean(ring, T_fixed, flow):
        low, high = RADII[ring:ring + 2]
        total = quad(lambda r: 2 * r * temperature(ring, T_fixed, flow, r), low, high)[0]
        return total / (high ** 2 - low ** 2)

    def excess(flow):
        T1, T2 = temperature(0, T_in, flow, RADII[1]), temperature(1, T_out, flow, RADII[1])
        Rc = resistance(T1, T2, mean(0, T_in, flow), mean(1, T_out, flow))
        return T1 - T2 - Rc * flow / (2 * math.pi * RADII[1])

    most = 2 * math.pi * (POTENTIALS[1](T_in) - POTENTIALS[1](T_out)) / math.log(1.5)
    return brentq(excess, 0, most, xtol=1e-9)
