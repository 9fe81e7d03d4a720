"""Excel workbooks, through openpyxl. Each sheet is read as the text that it would be saved as."""

import csv
import io
import warnings
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from lsmcore.io.formats.binary.variables import EDGES, POINTS, named
from lsmcore.io.formats.contents import Choices, Contents, EdgeChoices, Springs
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.adjacency import read_text_matrix
from lsmcore.io.formats.tables.cells import cells_of
from lsmcore.io.formats.tables.columns import is_header
from lsmcore.io.formats.tables.edges import ends_in, plain_edge_table, springs_of_table
from lsmcore.io.formats.tables.evidence import could_be_nodes
from lsmcore.io.formats.tables.headers import read_text
from lsmcore.io.formats.tables.layout import IsHeader
from lsmcore.io.formats.tables.table import tidy_name
from lsmcore.io.formats.text import FileError

Sheets = dict[str, Source]


def read_workbook(source: Source, choices: Choices) -> Contents:
    sheets = sheets_of(source)
    names = named(sheets, POINTS) or _headed(sheets, is_header) or [*sheets]
    sheet = _take(source, sheets, names, choices.array, "--array (array in a config)")
    contents = read_text(sheet, choices)
    rest = {name: each for name, each in sheets.items() if each is not sheet}
    return replace(contents, format=source.kind, own_springs=partial(springs_on, source, rest))


def springs_on(
    source: Source, sheets: Sheets, points: Contents, choices: EdgeChoices, role: str | None = None
) -> Springs:
    """`role` is "edges" or "adjacency" if there must be springs."""
    count, option = len(points.positions), "--edge-array (edge_array in a config)"
    names = named(sheets, EDGES) or _headed(sheets, lambda names: bool(ends_in(names)))
    if not (names or role or choices.array):
        if likely := [name for name, sheet in sheets.items() if _could_be_springs(sheet, count)]:
            doubt = f"the springs may be on the sheet {' or '.join(likely)}."
            advice = (
                f"Name theirs with {option}, or give --edge-array none to join the points anew."
            )
            raise FileError.at(source.path, None, f"{doubt} {advice}")
        choices.refuse(source.path, "points without an edge list")
        return {}
    sheet = _take(source, sheets, names or [*sheets], choices.array, option)
    if role == "adjacency" or _is_matrix(sheet, count):
        return read_text_matrix(sheet, points, choices)
    return springs_of_table(sheet, plain_edge_table(sheet, choices), points, choices)


def sheets_of(source: Source) -> Sheets:
    """Those that are not empty. Their lines are numbered as their rows are."""
    openpyxl, sheets = source.library("openpyxl"), {}
    with source.naming_damage("Excel workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of styles and extensions that it drops
        book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state them wrongly
            if (text := _as_text([*sheet.values])).strip():
                part = Source(Path(f"{source.path}[{sheet.title}]"), source.decimal_mark, text)
                part.account, sheets[sheet.title] = source.account, part
    source.account.leave("sheet", sheets)
    return sheets


def _as_text(rows: list[tuple[Any, ...]]) -> bytes:
    """Without the empty columns. A float gets an exponent, so its point cannot mark thousands."""

    def word(cell: Any) -> str:
        if isinstance(cell, float):
            return f"{cell:.0f}" if cell.is_integer() else f"{cell:.16e}"
        return "" if cell is None else " ".join(str(cell).split())

    filled = sorted({k for row in rows for k, cell in enumerate(row) if word(cell)})
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";", lineterminator=";\n")
    writer.writerows([word(row[k]) for k in filled if k < len(row)] for row in rows)
    return text.getvalue().encode() if filled else b""


def _take(
    source: Source, sheets: Sheets, likely: list[str], given: str | None, option: str
) -> Source:
    if len(names := likely if given is None else named(sheets, [given])) != 1:
        doubt = "cannot tell which sheet to read" if given is None else f"no sheet is {given!r}"
        advice = f"Name one with {option}: {', '.join(sheets)}." if sheets else "All are empty."
        raise FileError.at(source.path, None, f"{doubt}. {advice}")
    source.account.take("sheet", names)
    return sheets[names[0]]


def _headed(sheets: Sheets, is_header: IsHeader) -> list[str]:
    return [
        name
        for name, sheet in sheets.items()
        if any(is_header([*map(tidy_name, cells_of(line))]) for line in sheet.lines.filled[:20])
    ]


def _is_matrix(sheet: Source, count: int) -> bool:
    lines = sheet.lines.filled
    return len(lines) >= count > 3 and len(cells_of(lines[-1])) >= count


def _could_be_springs(sheet: Source, count: int) -> bool:
    with suppress(FileError):
        table = plain_edge_table(Source(sheet.path, held=sheet.data), EdgeChoices())
        if sum(could_be_nodes(table.labels(k), count) for k in range(table.width)) >= 2:
            return True
    return _is_matrix(sheet, count)
