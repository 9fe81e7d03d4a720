"""A table of columns, with or without a header, from text or an array."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsmcore.io.formats.tables.cells import cells_of, delimiter_of, is_number, split, to_numbers
from lsmcore.io.formats.text import FileError, Line
from lsmcore.utils.arrays import Bools, Floats, Ints

_UNIT = re.compile(r"\s*[(\[][^)\]]*[)\]]")
_SUMMARIES = ("total", "sum", "mean", "average")
_FLAGS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}


@dataclass(frozen=True)
class Table:
    """`names` are lower case, without units, and with underscores between words."""

    path: Path
    names: list[str] | None
    rows: Sequence[Sequence[str]] | Floats
    line_numbers: Sequence[int]

    @property
    def width(self) -> int:
        return len(self.rows[0])

    def numbers(self, columns: Sequence[int] | None = None, *, finite: bool = True) -> Floats:
        columns = range(self.width) if columns is None else columns
        if not isinstance(self.rows, np.ndarray):
            cells = [[row[column] for column in columns] for row in self.rows]
            return to_numbers(self.path, cells, self.line_numbers, finite=finite)
        values = self.rows[:, columns]
        if (bad := ~np.isfinite(values) if finite else np.isnan(values)).any():
            raise self.error(int(np.argmax(bad.any(axis=1))), "a value is not a finite number.")
        return values

    def whole(self, columns: Sequence[int]) -> Ints:
        values = self.numbers(columns)
        if (bad := np.any((values != np.rint(values)) | (np.abs(values) > 2**53), axis=1)).any():
            raise self.error(int(np.argmax(bad)), "node numbers and offsets must be whole.")
        return values.astype(np.int64)

    def flags(self, column: int) -> Bools:
        words = [str(row[column]).strip().lower() for row in self.rows]
        flags = [_FLAGS.get(re.sub(r"[.,]0*(e[+-]?0+)?$", "", word)) for word in words]
        if None in flags:
            row = flags.index(None)
            raise self.error(row, f"{words[row]!r} is not true or false, 1 or 0.")
        return np.array(flags)

    def take(self, chosen: Iterable[int]) -> "Table":
        rows = list(chosen)
        kept = (
            self.rows[rows] if isinstance(self.rows, np.ndarray) else [self.rows[k] for k in rows]
        )
        return replace(self, rows=kept, line_numbers=[self.line_numbers[k] for k in rows])

    def error(self, row: int, message: str) -> FileError:
        if isinstance(self.rows, np.ndarray):
            return FileError(f"{self.path}, row {row} (from 0): {message}")
        return FileError.at(self.path, self.line_numbers[row], message)

    def named(self, given: str | None, option: str) -> list[str] | None:
        """The columns' names: those that the user gave in `option`, or else the header's."""
        if given is None:
            return self.names
        names = [tidy_name(name) for name in given.split(",")]
        if len(names) != self.width:
            message = f"there are {self.width} columns, but {option} names {len(names)}."
            raise self.error(0, message)
        return names


def tidy_name(name: str) -> str:
    return re.sub(r"[\W_]+", "_", _UNIT.sub("", name).lower()).strip("_")


def array_table(path: Path, array: NDArray[Any]) -> Table:
    """A matrix of numbers, or an array of records."""
    names = None
    if array.dtype.names and array.ndim == 1:
        names = [name for name in array.dtype.names if array.dtype[name].kind in "biuf"]
        array = np.array([array[name] for name in names]).T
    if array.ndim != 2 or not array.size or array.dtype.kind not in "biuf":
        found = f"shape {array.shape} and type {array.dtype}"
        raise FileError.at(path, None, f"expected a table of real numbers, but found {found}.")
    tidy = names and [tidy_name(name) for name in names]
    return Table(path, tidy, array.astype(np.float64), range(len(array)))


def fixed_table(
    path: Path,
    lines: Sequence[Line],
    width: int,
    words_of: Callable[[Line], list[str]] = cells_of,
) -> Table:
    """Lines that a format says have `width` values each."""
    rows = [words_of(line) for line in lines]
    for line, row in zip(lines, rows, strict=True):
        if len(row) != width:
            hint = " Is the file cut short?" * (len(row) < width and line is lines[-1])
            raise FileError.at(path, line.number, f"{len(row)} values; expected {width}.{hint}")
    return Table(path, None, rows, [line.number for line in lines])


def text_table(path: Path, lines: list[Line], is_header: Callable[[list[str]], bool]) -> Table:
    """Skip any title, and take the line that `is_header` accepts, in a comment or not."""
    names, header = None, ""
    body = [line for line in lines if line.text]
    if not body:
        raise FileError.at(path, None, "the file has no data.")
    width, first = len(cells_of(body[len(body) // 2])), None
    for place, line in enumerate(lines):
        text = _UNIT.sub("", line.text or line.comment)
        cells = split(text, delimiter_of(text))
        if is_header(tidy := [tidy_name(cell) for cell in cells]):
            names, header = tidy, text
            if line.text:
                first = place + 1
                break
        elif line.text and _looks_like_data(cells, width):
            first = place
            break
    body = [] if first is None else [line for line in lines[first:] if line.text]
    if names and first and lines[first - 1].text:  # each frame may repeat the header
        body = [line for line in body if line.text != lines[first - 1].text]
    if not body:
        raise FileError.at(path, None, "found no rows of numbers. Is this the right file?")

    delimiter = delimiter_of(next((x.text for x in body[:50] if "," in x.text), body[0].text))
    if names and delimiter is None and all(x.text.count("\t") == len(names) - 1 for x in body):
        delimiter = "\t" if len(names) > 1 else None  # so that a cell may be empty
    rows = [split(line.text, delimiter) for line in body]
    width = len(rows[0])
    if names and width == len(names) + 1 and delimiter != ",":
        names = ["", *names]  # an index column has no name
    elif names and width != len(names) and not lines[first - 1].text:  # type: ignore[operator]
        names = None  # only a comment after all
    width = len(names) if names else width
    for line, row in zip(body, rows, strict=True):
        if names and len(row) < width and delimiter and line.text.count(delimiter) >= width - 1:
            row += [""] * (width - len(row))
        if row and row[0].lower().rstrip(":") in _SUMMARIES:
            raise FileError.at(path, line.number, f"{row[0]!r} is not a row of data. Remove it.")
        if len(row) != width:
            cut = len(row) < width and line is body[-1]
            hint = "Is the file cut short?" if cut else "Check the separators, and any header."
            source = f"the header {header.strip()!r}" if names else f"line {body[0].number}"
            raise FileError.at(
                path, line.number, f"{len(row)} values, but {source} has {width}. {hint}"
            )
    return Table(path, names, rows, [line.number for line in body])


def _looks_like_data(cells: list[str], width: int) -> bool:
    """A title may hold numbers; but a row with one bad value must not pass for a title."""
    numeric = [is_number(cell) for cell in cells if cell]
    if numeric and all(numeric):
        return True
    decimals = any(is_number(cell) and not cell.isdigit() for cell in cells)
    return len(cells) == width and any(numeric) and (numeric[0] or decimals)
