"""Writes report.html and its figures from a folder of fe-osm's results."""
from __future__ import annotations

import argparse
import math
import os
import sys
from pathlib import Path

from feosm_report import page, workers
from feosm_report.drawing import Picture, is_our_picture
from feosm_report.results import BadInput, Results
from feosm_report.section import Choice
from feosm_report.sections import SECTIONS


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="fe-osm-report", description=__doc__)
    parser.add_argument("results", metavar="RESULTS_DIR", type=Path,
                        help="the folder that holds summary.json")
    parser.add_argument("-o", "--output", metavar="DIR", type=Path,
                        help="folder for the report (default: RESULTS_DIR)")
    parser.add_argument("--line", metavar="X", type=float, nargs="+",
                        help="the ends of the profile, in metres: x y x y, or x y z x y z "
                             "(default: across the largest jump)")
    parser.add_argument("--most", metavar="N", type=int, default=24,
                        help="draw at most N runs and N contacts (default: 24)")
    arguments = parser.parse_args()
    if arguments.most < 1:
        parser.error("--most takes a number from 1 up")
    if arguments.line:
        half = len(arguments.line) // 2
        if len(arguments.line) not in (4, 6) or not all(map(math.isfinite, arguments.line)):
            parser.error("--line takes two points: x y x y, or x y z x y z")
        if arguments.line[:half] == arguments.line[half:]:
            parser.error("the two ends of --line are the same point")
    return arguments


def save(path: Path, content: bytes) -> None:
    """Writes a file whole or not at all."""
    temporary = path.with_name(f".fe-osm-{os.getpid()}.part")
    try:
        temporary.write_bytes(content)
        temporary.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        temporary.unlink(missing_ok=True)


def save_report(folder: Path, html: str, pictures: list[Picture]) -> None:
    """Also removes the figures of an earlier report that this one has no use for."""
    folder.mkdir(parents=True, exist_ok=True)
    for picture in pictures:
        save(folder / picture.file, picture.png)
    save(folder / "report.html", html.encode("utf-8", "replace"))
    current = {picture.file for picture in pictures}
    for path in folder.glob("report-*.png"):
        if path.name not in current and is_our_picture(path):
            path.unlink()


def write_report(arguments: argparse.Namespace) -> Path:
    results = Results(arguments.results)
    choice = Choice(results.choose_runs(arguments.most), arguments.most, arguments.line)
    sections = [module.section(results, choice) for module in SECTIONS if results.runs]
    products = iter(workers.run_all(results, [job for each in sections for job in each.drawings]))
    drawn = [(section, [picture for _ in section.drawings for picture in next(products)])
             for section in sections]
    folder: Path = arguments.output or results.folder
    save_report(folder, page.compose(results, drawn),
                [picture for _, pictures in drawn for picture in pictures])
    if not results.runs:
        raise BadInput(f"{results.folder} holds no finished run: {results.error}")
    for label, lines in (("warning", results.problems()), ("note", results.notes)):
        for line in lines:
            print(f"{label}: {page.printable(line)}", file=sys.stderr)
    return folder / "report.html"


def main() -> int:
    try:
        print(f"The report is in {write_report(parse_arguments())}")
    except BadInput as error:
        print(f"error: {page.printable(str(error))}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"error: cannot write {error.filename}: {error.strerror}; choose another folder "
              "with -o", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
