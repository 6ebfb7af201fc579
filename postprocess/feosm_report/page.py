"""The HTML of the report. It holds its pictures, and loads and runs nothing."""
from __future__ import annotations

import base64
import html
import itertools
import re
import struct
from typing import Iterator, Sequence

from .drawing import DPI, Picture
from .results import Results
from .section import Section
from .tables import Table

LONGEST_OPEN_TABLE = 30  # rows; a longer one scrolls

STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: white;
       max-width: 60rem; margin: 2.5rem auto; padding: 0 1.2rem; overflow-wrap: break-word; }
h1 { font-size: 1.7rem; line-height: 1.2; margin-bottom: .3rem; }
h2 { font-size: 1.2rem; margin-top: 2.4rem; border-bottom: 1px solid #ccc; break-after: avoid; }
a { color: #0b5c94; }
nav a { margin-right: 1.1rem; white-space: nowrap; }
figure { margin: 1.6rem 0; break-inside: avoid; }
img { display: block; max-width: 100%; margin: 0 auto .5rem; }
figcaption, .caption, .note, .about { color: #555; font-size: .92rem; }
.caption { margin: 1.4rem 0 .3rem; break-after: avoid; }
.problem { background: #fdecea; border-left: 4px solid #b3261e; padding: .6rem .9rem; }
code { white-space: nowrap; }
.table { overflow: auto; }
table { border-collapse: collapse; font-size: .92rem; font-variant-numeric: tabular-nums; }
th, td { padding: .2rem .75rem; text-align: right; white-space: nowrap; }
th { position: sticky; top: 0; background: #e9edf0; font-weight: 600; }
tr:nth-child(even) { background: #f6f7f8; }
.name { text-align: left; white-space: normal; }
@media screen { .long { max-height: 32rem; } }
"""


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def escape(text: str) -> str:
    return html.escape(printable(text))


def show_picture(picture: Picture, serial: int) -> str:
    width = struct.unpack(">I", picture.png[16:20])[0] * 125 // DPI
    data, caption = base64.b64encode(picture.png).decode(), escape(picture.caption)
    return (f'<figure><img width="{width}" alt="{caption}" src="data:image/png;base64,{data}">\n'
            f"<figcaption><b>Figure {serial}.</b> {caption} <code>{escape(picture.file)}"
            "</code></figcaption></figure>")


def show_table(table: Table, serial: int) -> str:
    def row(tag: str, cells: list[str]) -> str:
        kinds = itertools.chain([' class="name"'] * table.n_names, itertools.repeat(""))
        return "<tr>" + "".join(f"<{tag}{kind}>{escape(cell)}</{tag}>"
                                for cell, kind in zip(cells, kinds)) + "</tr>\n"

    long = " long" if len(table.rows) > LONGEST_OPEN_TABLE else ""
    return (f'<p class="caption"><b>Table {serial}.</b> {escape(table.caption)}</p>\n'
            f'<div class="table{long}"><table><thead>{row("th", table.headings)}</thead><tbody>'
            + "".join(row("td", cells) for cells in table.rows) + "</tbody></table></div>")


def describe(results: Results) -> str:
    facts = []
    if results.runs:
        run, count = results.runs[0], len(results.runs)
        space = ("3D" if run["dimension"] == 3 else "Axisymmetric" if run["axisymmetric"]
                 else "Plane 2D")
        facts = [space, "transient" if run["transient"] else "steady",
                 f"{count} runs" if count > 1 else "1 run"]
        facts += ["converged"] * results.summary["converged"]
    return " · ".join([*facts, f"fe-osm {results.summary['version']}"])


def body(results: Results, drawn: Sequence[tuple[Section, list[Picture]]]) -> Iterator[str]:
    drawn = [(section, pictures) for section, pictures in drawn
             if pictures or any(table.rows for table in section.tables)]
    yield f'<h1>{escape(results.title)}</h1>\n<p class="about">{escape(describe(results))}</p>'
    yield from (f'<p class="problem">{escape(text)}</p>' for text in results.problems())
    yield from (f'<p class="note">{escape(text)}</p>' for text in results.notes)
    yield "<nav>" + " ".join(f'<a href="#part{i}">{escape(section.title)}</a>'
                             for i, (section, _) in enumerate(drawn)) + "</nav>"
    figures, tables = itertools.count(1), itertools.count(1)
    for i, (section, pictures) in enumerate(drawn):
        yield f'<h2 id="part{i}">{escape(section.title)}</h2>'
        yield from (show_picture(picture, next(figures)) for picture in pictures)
        yield from (show_table(table, next(tables)) for table in section.tables if table.rows)


def compose(results: Results, drawn: Sequence[tuple[Section, list[Picture]]]) -> str:
    return "\n".join([
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" '
        'content="default-src \'none\'; img-src data:; style-src \'unsafe-inline\'">',
        f"<title>{escape(results.title)}</title>\n<style>{STYLE}</style>\n</head>\n<body>",
        *body(results, drawn), "</body>\n</html>\n"])
