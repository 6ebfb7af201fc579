"""How good the error estimate is, and what it and a tolerance cost."""
