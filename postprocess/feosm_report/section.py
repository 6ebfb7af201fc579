"""What a module of sections/ is given, and what it gives back."""
from __future__ import annotations

from dataclasses import dataclass, field
from typing import Callable, List

from .drawing import Picture
from .results import Record
from .tables import Table

# Drawings run side by side, each in a copy of the process: of all that one changes, only its
# pictures and Results.note come back.
Drawing = Callable[[], List[Picture]]


@dataclass
class Choice:
    """What the user has asked to have drawn. Tables hold every run."""
    runs: list[Record]
    most: int                 # of anything else that gets a figure each
    line: list[float] | None  # the coordinates of the profile's two ends


@dataclass
class Section:
    """It is left out if it comes to no picture and no row."""
    title: str
    drawings: list[Drawing] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)
