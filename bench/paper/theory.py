"""The convergence factor of two half spaces without reaction, apart from fe-osm's own code."""
from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass
class HalfSpaces:
    kappa1: float
    kappa2: float
    Rc: float
    h: float

    def frequencies(self) -> Any:
        return np.geomspace(math.pi, math.pi / self.h, 600)

    def rho(self, p: float, standard: bool) -> Any:
        k = self.frequencies()
        xi1, xi2 = 1 / (self.kappa1 * k), 1 / (self.kappa2 * k)
        tau1 = p if standard else 1 / (1 / (self.kappa2 * p) + self.Rc)
        tau2 = p if standard else 1 / (1 / (self.kappa1 * p) + self.Rc)
        return ((1 - tau1 * (self.Rc + xi2)) / (1 + tau1 * xi1)
                * (1 - tau2 * (self.Rc + xi1)) / (1 + tau2 * xi2))

    def best_p(self, standard: bool) -> float:
        """Minimises the largest |rho| on finer and finer grids of p."""
        low, high = 1e-6, 1e3 / self.h
        for _ in range(6):
            grid = np.geomspace(low, high, 41)
            best = int(np.argmin([np.abs(self.rho(p, standard)).max() for p in grid]))
            low, high = grid[max(best - 1, 0)], grid[min(best + 1, 40)]
        return float(grid[best])
