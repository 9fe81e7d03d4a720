"""Where the table stands in a text: under a title, a header of one row or several, or nothing."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain, takewhile

from lsmcore.io.formats.lines import Line, Lines
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import cells_of, delimiter_of, is_number, split
from lsmcore.io.formats.tables.table import UNIT, Table, pairs_in, table_of_rows, tidy_name
from lsmcore.io.formats.text import FileError

_SUMMARIES = ("total", "sum", "mean", "average")
IsHeader = Callable[[list[str]], bool]


def text_table(
    source: Source, lines: Lines, is_header: IsHeader, chosen: str | None = None
) -> Table:
    """The header is the line, in a comment or not, that has the titles which the user has `chosen`
    or that `is_header` accepts. Failing that, it is any line above the rows with a word for each.
    """
    path, wanted = source.path, {tidy_name(title) for _, title in pairs_in(chosen)}
    if not lines.filled:
        raise FileError.at(path, None, "the file has no data.")
    above = _above_the_rows(lines, is_header)
    if not (body := lines[len(above) :].filled):
        raise FileError.at(path, None, "found no rows of numbers. Is this the right file?")
    delimiter = _delimiter(body)
    width = len(split(body[0].text, delimiter))

    line = _header(above, width, delimiter, is_header, wanted)
    header = _titles(line) if line else []
    n_titles = len(header)
    if line and delimiter and line.text.rstrip(" ").endswith(delimiter):  # columns without titles
        n_cells = max(len(split(x.text, delimiter)) for x in body)
        header += map(str, range(n_titles + 1, min(n_cells, line.text.count(delimiter) + 1) + 1))
    if header and not delimiter and all(x.text.count("\t") == n_titles - 1 for x in body[:50]):
        delimiter = "\t" if n_titles > 1 else None  # so that a cell may be empty
    elif header and width == len(header) + 1 and delimiter != ",":
        header = ["", *header]  # an index column has no title
    under = [x for x in above if line and x.number > line.number and x.text]
    numeric = [x for x in above if x != line and any(map(is_number, cells_of(x)))]
    source.account.leave("line", sorted({x.number for x in numeric + under}))
    repeats = {x.text for x in [line, *under] if x}  # each frame may have the header again
    model = f"the header {_text_of(line).strip()!r}" if line else f"line {body[0].number}"
    rows = _rows(source, body, delimiter, len(header) or width, model, repeats)
    table = table_of_rows(path, header or None, rows)
    remarks = [row for x in under if len(row := split(x.text, delimiter)) == table.width]
    units = [" ".join(cells) for cells in zip(*remarks, strict=True)]
    return replace(table, decimal_mark=source.decimal_mark, units=units)


def _delimiter(rows: Lines) -> str | None:
    """Most rows', since a cell of text may hold any other."""
    found = Counter(delimiter_of(line.text) for line in rows[:50])
    return found.most_common(1)[0][0] or ("\t" if "\t" in found else None)


def _above_the_rows(lines: Lines, is_header: IsHeader) -> list[Line]:
    """A title may hold numbers; but a row with one bad value must not pass for a title."""
    rows = lines.filled[len(lines.filled) // 2 :]
    typical, delimiter, headed = rows[0].text, _delimiter(rows), False
    model = [*map(is_number, split(typical, delimiter))]

    def is_above(line: Line) -> bool:
        nonlocal headed
        if not line.text:
            return True
        prose = " = " in line.text or any(x in line.text and x not in typical for x in ";|")
        if not headed and is_header([*map(tidy_name, _titles(line))]):
            headed = not prose
            return True
        cells = split(line.text, delimiter)
        numeric = [*map(is_number, cells)]
        if headed:  # units and remarks may follow, unless the rows themselves are words
            fits = len(cells) == len(model) and any(numeric)
            return any(model) and not (fits or any(map(is_number, cells_of(line))))
        if (any(model) and numeric == model) or all(map(is_number, filter(None, cells_of(line)))):
            return False
        decimals = any(is_number(cell) and not cell.isdigit() for cell in cells)
        return prose or len(cells) != len(model) or not (numeric[0] or decimals)

    return list(takewhile(is_above, lines))


def _header(
    above: list[Line], width: int, delimiter: str | None, is_header: IsHeader, wanted: set[str]
) -> Line | None:
    names = {line: [*map(tidy_name, _titles(line))] for line in above}
    by_likelihood = [x for x in above if x.text] + [x for x in above[::-1] if not x.text]
    fitting = [x for x in by_likelihood if 0 <= width - len(names[x]) <= (delimiter != ",")]
    known = [x for x in by_likelihood if is_header(names[x])]
    candidates = (
        [x for x in fitting if wanted and wanted <= {*names[x]}],
        [x for x in fitting if x in known],
        # The first row may end in empty cells. Otherwise this ends in an error that quotes it.
        [x for x in known[::-1] if x.text and (";" in x.text) == (delimiter == ";")],
        [x for x in above[::-1] if len(names[x]) == width and _are_titles(names[x])],
    )
    return next(chain(*candidates), None)


def _are_titles(names: list[str]) -> bool:
    return len({*names}) == len(names) and not any(name[:1].isdecimal() for name in names)


def _text_of(line: Line) -> str:
    return line.text or line.comment


def _titles(line: Line) -> list[str]:
    """A unit stays with its title, whatever blanks or commas it has."""
    units = iter(UNIT.findall(_text_of(line)))
    text = UNIT.sub("\0", _text_of(line))
    return [re.sub("\0", lambda _: next(units), x) for x in split(text, delimiter_of(text))]


def _rows(
    source: Source, body: Lines, delimiter: str | None, width: int, model: str, repeats: set[str]
) -> Iterator[tuple[int, list[str]]]:
    for line in body:
        if line.text in repeats:
            continue
        row = split(line.text, delimiter)
        if len(row) != width and line.text.count(mark := delimiter or "\t") >= width - 1:
            row = (cells := split(line.text, mark)) + [""] * (width - len(cells))
        if row and row[0].lower().rstrip(":") in _SUMMARIES:
            message = f"{row[0]!r} is not a row of data. Remove it."
            raise FileError.at(source.path, line.number, message)
        if len(row) != width:
            cut = len(row) < width and line == body[-1]
            hint = "Is the file cut short?" if cut else "Check the separators, and any header."
            message = f"{len(row)} values, but {model} has {width}. {hint}"
            raise FileError.at(source.path, line.number, message)
        yield line.number, row
