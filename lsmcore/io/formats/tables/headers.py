"""Plain rows of points, under a header of numbers or none: Iconfig, and packing codes' files.

These have no specification, so a header is believed only where its count matches the rows.
"""

import re
from dataclasses import replace
from itertools import product, takewhile
from pathlib import Path

import numpy as np

from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    are_independent,
    box_of_vectors,
    check_rows,
    choose_frame,
    could_be_box,
)
from lsmcore.io.formats.lines import Line, Lines
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import cells_of, is_number, numbers_in
from lsmcore.io.formats.tables.columns import (
    column_names,
    guess_names,
    is_header,
    points_of,
    read_columns,
)
from lsmcore.io.formats.tables.evidence import is_consecutive
from lsmcore.io.formats.tables.header_rows import without_header_rows
from lsmcore.io.formats.tables.layout import text_table
from lsmcore.io.formats.tables.table import fixed_table
from lsmcore.io.formats.text import FileError
from lsmcore.points.box import Box
from lsmcore.utils.arrays import Floats

_LONGEST_HEADER = 12
_FLAGS = {"t": True, "true": True, "f": False, "false": False}


def read_text(source: Source, choices: Choices) -> Contents:
    lines = source.lines
    body = lines[:0] if _names_its_columns(lines) else _from_the_count(lines.filled)
    if size := _size_of_frames(body):
        start = size * choose_frame(source, len(body) // size, choices.frame)
        lines = body = body[start : start + size]
        choices = choices._replace(frame=None)
    contents = _under_a_header(source, body, choices)
    if contents is None:
        table = text_table(source, lines, is_header, choices.columns)
        return read_columns(source, without_header_rows(table, choices.box), choices)
    choose_frame(source, 1, choices.frame)
    return contents


def _under_a_header(source: Source, body: Lines, choices: Choices) -> Contents | None:
    """The first reading that fits, or else the fault of the last that nearly did."""
    faults = []
    # A title may start with a number too.
    worded = len([*takewhile(lambda line: _unremarked(line) != cells_of(line), body[:3])])
    starts = [body, _from_the_count(body[worded:])] if worded else [body]
    for lines, read in product(starts, (_as_iconfig, _as_packing, _as_counted)):
        try:
            if contents := read(source, lines, choices):
                source.account.leave("line", (x.number for x in body[: len(body) - len(lines)]))
                return contents
        except FileError as fault:
            faults.append(fault)
    if faults:
        raise faults[-1]
    return None


def _names_its_columns(lines: Lines) -> bool:
    """Whether a line near the top, before any count on its own, names the coordinates."""
    for line in lines[:50]:
        if (text := line.text.strip() or line.comment).isdecimal():
            return False
        if is_header(re.split(r"\W+", text.lower())):
            # A title or a comment may name the columns of rows that have a count above them.
            following = next((x.text for x in lines[line.number :] if x.text), "")
            return not following.strip().isdecimal()
    return False


def _from_the_count(body: Lines) -> Lines:
    """The lines from the first that starts with a count, if only a title is above."""
    for place, line in enumerate(body[:20]):
        cells = _unremarked(line) or [""]
        if cells[0].isdecimal() and int(cells[0]) > 0:
            return body[place:]
        if all(map(is_number, cells)):
            break
    return body[:0]


def _unremarked(line: Line) -> list[str]:
    """The cells of a header's line, without any words after its numbers."""
    cells = cells_of(line)
    if not cells or is_number(cells[-1]):
        return cells
    return [*takewhile(is_number, line.text.split())] or [*takewhile(is_number, cells)] or cells


def _size_of_frames(body: Lines) -> int | None:
    """Whole files may follow one another. Each has the same count in its first line or second."""
    for place, line in enumerate(body[:2]):
        cells = cells_of(line) or [""]
        count = int(cells[0]) if cells[0].isdecimal() else 0
        for size in range(count + 1, count + _LONGEST_HEADER):
            whole = count > 3 and len(body) > size and not len(body) % size
            if whole and all(cells_of(other) == cells for other in body[place::size]):
                return size
    return None


def _as_iconfig(source: Source, body: Lines, choices: Choices) -> Contents | None:
    """A count; the box as vectors, as sides or not at all; and the points."""
    path, head = source.path, [_unremarked(line) for line in body[:4]]
    if len(head) < 2 or not 1 <= (dim := len(head[1])) <= min(3, len(head) - 1):
        return None
    if not all(len(row) == dim and all(map(is_number, row)) for row in head[1 : dim + 1]):
        return None
    count, rest = int(head[0][0]), body[1:]
    vectors = fixed_table(path, rest[:dim], dim, _unremarked).numbers()
    diagonal = np.all((vectors > 0) == np.eye(dim, dtype=bool)) and vectors.min() >= 0
    # A row of a plain table has as many values as the next one; a count usually has not.
    plain = len(head[0]) == dim and all(map(is_number, head[0]))
    is_headed = len(rest) == count + dim
    if (
        plain
        and not (diagonal and (dim > 1 or is_headed))
        and not (is_headed and _hold(path, vectors, rest[dim:]))
    ):
        return None
    box = None
    one_more = not diagonal and len(rest) == count + 1
    if one_more and _bounds(vectors[0], fixed_table(path, rest[1:], dim).numbers()):
        box, rest = vectors[0], rest[1:]
    elif diagonal or len(rest) != count:
        if not diagonal and not is_headed:
            if len(cells_of(body[0])) > 1:
                return None
            check_rows(path, body[0], count, rest)
        box, rest = box_of_vectors(path, rest[0].number, vectors), rest[dim:]
    check_rows(path, body[0], count, rest)
    points = _rows(source, rest, None if box is None else dim, choices)
    if box is not None and box.ndim == 2:
        _check_skewed(path, body[1].number, box, points.positions, choices)
    return replace(points, format="Iconfig", box=box)


def _hold(path: Path, vectors: Floats, rows: Lines) -> bool:
    """Whether a plain table's rows lie in the box of these `vectors`, as is rare by chance."""
    if len(rows) < 4 or len(vectors) == 1 or not are_independent(vectors):
        return False
    fractions = Box(vectors).fractional(fixed_table(path, rows, len(vectors)).numbers())
    return bool(np.ptp(fractions, axis=0).max() < 1.001)


def _check_skewed(path: Path, line: int, box: Floats, positions: Floats, choices: Choices) -> None:
    """Under a count that is too low, the first points would pass for a skewed box."""
    if not could_be_box(box, positions, choices):
        doubt = "this may be a vector of a skewed box, but the points do not lie in that."
        advice = "Correct their count or, if they are unwrapped, give the same vectors with --box."
        raise FileError.at(path, line, f"{doubt} {advice}")


def _bounds(sides: Floats, points: Floats) -> bool:
    """Whether `sides` can be the box of these points, and not merely one of them."""
    return bool(np.all(sides >= np.maximum(np.ptp(points, axis=0), points.max(axis=0))))


def _as_packing(source: Source, body: Lines, choices: Choices) -> Contents | None:
    """The dimension, the count, sizes of particles, perhaps the box and its periodicity."""
    path, head = source.path, [_unremarked(line) for line in body[: _LONGEST_HEADER + 1]]
    if len(head) < 4 or not head[1] or not head[1][0].isdecimal():
        return None
    dim, count = int(head[0][0]), int(head[1][0])
    start = len(body) - count
    if dim not in (2, 3) or any(map(is_number, head[0][1:])) or len(cells_of(body[-2])) < dim:
        return None
    if not (count and 2 <= start <= _LONGEST_HEADER and len(head[start]) >= dim):
        rows = [line for line in body[2:] if len(cells_of(line)) >= dim]
        check_rows(path, body[1], count, rows)
        return None
    periodic: tuple[bool, ...] = (True, True, True)
    numbers, unused = [], []
    for line, cells in zip(body[2:start], head[2:start], strict=True):
        if all(cell.lower() in _FLAGS for cell in cells):
            periodic = tuple(_FLAGS[cell.lower()] for cell in cells)
        elif len(cells) in (dim, dim * dim):
            numbers.append((line.number, numbers_in(path, line.number, cells)))
        else:
            unused.append(line.number)
    points = _rows(source, body[start:], dim, choices)
    box, used = _packing_box(path, numbers, points.positions) if numbers else (None, 0)
    if box is not None and box.ndim == 2:
        _check_skewed(path, numbers[-1][0], box, points.positions, choices)
    source.account.leave("line", sorted(unused + [number for number, _ in numbers[:-used]]))
    return replace(
        points, format="packing", box=box, periodic=periodic, dim=points.positions.shape[1]
    )


def _as_counted(source: Source, body: Lines, choices: Choices) -> Contents | None:
    """Short lines of which one is the count. The others could be a side or a radius: unknown."""
    head = [_unremarked(line) for line in body[:_LONGEST_HEADER]]
    start = next((k for k, cells in enumerate(head) if len(cells) > 1), 0)
    if start < 2 or (count := [str(len(body) - start)]) not in head[:start]:
        return None
    points = _rows(source, body[start:], None, choices)
    source.account.leave("line", (body[k].number for k in range(start) if head[k] != count))
    return points


def _packing_box(
    path: Path, numbers: list[tuple[int, Floats]], positions: Floats
) -> tuple[Floats, int]:
    """The sides, and how many of the last lines gave them: as they are, or as vectors."""
    (line, last), dim = numbers[-1], positions.shape[1]
    if len(last) == dim and _bounds(last, positions):
        return last, 1
    vectors = last if len(last) > dim else np.concatenate([row for _, row in numbers[-dim:]])
    if len(vectors) != dim * dim:
        message = "this is neither the box nor one of the points announced. Is their count right?"
        raise FileError.at(path, line, message)
    return box_of_vectors(path, line, vectors.reshape(dim, dim)), 1 if len(last) > dim else dim


def _rows(source: Source, lines: Lines, dim: int | None, choices: Choices) -> Contents:
    """Beside `dim` coordinates there may be an id before them, or a radius after."""
    table = fixed_table(source.path, lines, max(len(cells_of(lines[0])), dim or 1))
    table = replace(table, decimal_mark=source.decimal_mark)
    if choices.columns is not None:
        return points_of(source, table, column_names(table, table.names, choices.columns))
    if dim is None:
        return points_of(source, table, guess_names(source, table, table.names, choices.box))
    values = table.numbers()
    if table.width == dim + 1 and len(values) > 2 and is_consecutive(values[:, 0]):
        return Contents("columns", values[:, 1:], ids=values[:, 0])
    radii, smallest = values[:, dim:], np.ptp(values[:, :dim], axis=0).min()
    if table.width > dim + 1 or not np.all((radii > 0) & (radii < smallest / 2)):
        advice = "Name them with --columns (columns in a config), as in id,x,y,-."
        raise table.error(0, f"there are {table.width} columns for {dim}D points. {advice}")
    source.account.leave("column", table.titles_but(range(dim)))
    return Contents("columns", values[:, :dim])
