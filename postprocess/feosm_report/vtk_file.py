"""Reads the VTK XML files that fe-osm writes: one piece, with raw appended data.

VTK's own reader cannot be relied on for this: with a recent expat it fails on the files of earlier
releases. Here an array is also read only if it is used.
"""
from __future__ import annotations

import mmap
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from .results import BadInput

Array = NDArray[Any]

LENGTH_BYTES = 8  # before each array


def damaged(path: Path) -> BadInput:
    return BadInput(f"{path} is damaged or incomplete; solve the case again")


class VtkFile:
    """`root` is the XML without the data."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with open(path, "rb") as file:
                self._bytes = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            tag = self._bytes.find(b'<AppendedData encoding="raw">')
            self._start = self._bytes.find(b"_", tag) + 1
            self.root = ElementTree.fromstring(
                self._bytes[:] if tag < 0 else self._bytes[:tag] + b"</VTKFile>")
        except OSError as error:
            raise BadInput(f"cannot read {path}: {error.strerror}") from error
        except (ValueError, ElementTree.ParseError) as error:
            raise damaged(path) from error
        if tag >= 0 and b"</VTKFile>" not in self._bytes[-32:]:
            raise damaged(path)

    def pieces(self) -> list[VtkFile]:
        """The files that a parallel file joins; of any other, itself."""
        names = [piece.get("Source") for piece in self.root.iter("Piece")]
        return [VtkFile(self.path.with_name(Path(name).name)) for name in names if name] or [self]

    def has(self, section: str, name: str) -> bool:
        return self.root.find(f".//{section}/DataArray[@Name='{name}']") is not None

    def array(self, section: str, name: str) -> Array:
        """Read-only, from a section such as "PointData"; a row for each tuple of several."""
        tag = self.root.find(f".//{section}/DataArray[@Name='{name}']")
        if tag is None:
            raise damaged(self.path)
        order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        try:
            kind = np.dtype(tag.attrib["type"].lower()).newbyteorder(order)  # type: ignore
            at = self._start + int(tag.attrib["offset"])
            length = int(np.frombuffer(self._bytes, f"{order}u{LENGTH_BYTES}", 1, at)[0])
            values = np.frombuffer(self._bytes, kind, length // kind.itemsize, at + LENGTH_BYTES)
            components = int(tag.get("NumberOfComponents", 1))
            return values.reshape(-1, components) if components > 1 else values
        except (KeyError, TypeError, ValueError, OverflowError) as error:
            raise damaged(self.path) from error
