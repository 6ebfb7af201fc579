"""Makes the field files of earlier releases fit for ParaView, which on a recent expat reads raw
data only after many blanks (see src/output/vtk_xml.c). It needs only the standard library."""
from __future__ import annotations

import shutil
from pathlib import Path
from xml.etree import ElementTree

from .results import BadInput

TAG = b'<AppendedData encoding="raw">'
BLANKS = b" " * 8192
LONGEST_HEAD = 1 << 16  # bytes that hold the XML before the data, and the blanks


def reached_from(path: Path) -> list[Path]:
    """A file, and all that it lists if it is a .pvd or .pvtu file."""
    if path.suffix not in (".pvd", ".pvtu"):
        return [path]
    try:
        names = [tag.get("file") or tag.get("Source") for tag in ElementTree.parse(path).iter()]
    except ElementTree.ParseError as error:
        raise BadInput(f"cannot read {path} ({error}); solve the case again") from error
    listed = [path.with_name(Path(name).name) for name in names if name]
    return [path, *(file for each in listed if each.is_file() and each.suffix != path.suffix
                    for file in reached_from(each))]


def lacks_blanks(path: Path) -> bool:
    with open(path, "rb") as file:
        return TAG + b"\n_" in file.read(LONGEST_HEAD)


def fit_for_paraview(path: Path, copies: Path) -> Path:
    """The file itself if it is fit; otherwise its mended copy, made in the folder `copies`."""
    files = reached_from(path)
    if not any(map(lacks_blanks, files)):
        return path
    copies.mkdir(exist_ok=True)
    for file in files:
        with open(file, "rb") as old, open(copies / file.name, "wb") as new:
            new.write(old.read(LONGEST_HEAD).replace(TAG, TAG + BLANKS, 1))
            shutil.copyfileobj(old, new)
    return copies / path.name
