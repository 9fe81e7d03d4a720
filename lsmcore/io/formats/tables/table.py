"""A table of columns, with or without a header, from text or an array."""

import re
from array import array
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsmcore.io.formats.lines import Line, Lines
from lsmcore.io.formats.tables.cells import (
    DECIMAL_MARKS,
    cells_of,
    decimal_mark_of,
    is_number,
    plain_numbers,
    to_numbers,
)
from lsmcore.io.formats.text import FileError
from lsmcore.utils.arrays import Bools, Floats, Ints

# In place of a column's name: the user passes it over; it has none, or has lost it to another.
SKIPPED, UNNAMED = "-", "?"
UNIT = re.compile(r"\s*[(\[][^)\]]*[)\]]")
TEXT = np.dtypes.StringDType()
_FLAGS = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_CELLS_AT_ONCE = 5000


@dataclass(frozen=True)
class Table:
    """Each of the `columns` holds numbers, or text if that is not plainly numbers.

    Attributes:
        header: the columns' titles, as the file has them.
        line_numbers: of each row, in a text file.
        decimal_mark: "point" or "comma", if the user or the format says which.
        first_row: as the file has it.
        units: the rest of what the file says above each column.
    """

    path: Path
    header: Sequence[str] | None
    columns: Sequence[NDArray[Any]]
    line_numbers: Ints | None = None
    decimal_mark: str | None = None
    first_row: Sequence[str] = ()
    units: Sequence[str] = ()

    @property
    def width(self) -> int:
        return len(self.columns)

    @property
    def height(self) -> int:
        return len(self.columns[0])

    @property
    def names(self) -> list[str]:
        """The titles in lower case, without units, and with underscores between words."""
        return [*map(tidy_name, self.header)] if self.header else [UNNAMED] * self.width

    def titles(self, columns: Iterable[int]) -> list[str]:
        """What the user calls them. One without a title goes by its place, from 1."""
        return [(self.header[k] if self.header else "") or str(k + 1) for k in columns]

    def titles_but(self, used: Collection[int | None]) -> list[str]:
        return self.titles(k for k in range(self.width) if k not in used)

    def numbers(
        self, columns: Sequence[int] | None = None, *, finite: bool = True, whole: bool = False
    ) -> Floats:
        columns = range(self.width) if columns is None else columns
        if any(self.columns[k].dtype == TEXT for k in columns):
            mark = DECIMAL_MARKS.get(self.decimal_mark or "")
            mark = mark or decimal_mark_of(self.path, self._cells(columns), whole=whole)
            values = to_numbers(self.path, self._cells(columns), mark, finite=finite)
            return values.reshape(-1, len(columns))
        values = np.column_stack([self.columns[k] for k in columns])
        if (bad := ~np.isfinite(values) if finite else np.isnan(values)).any():
            raise self.error(int(np.argmax(bad.any(axis=1))), "a value is not a finite number.")
        return values

    def whole(self, columns: Sequence[int]) -> Ints:
        values = self.numbers(columns, whole=True)
        if (bad := np.any((values != np.rint(values)) | (np.abs(values) > 2**53), axis=1)).any():
            raise self.error(int(np.argmax(bad)), "node numbers and offsets must be whole.")
        return values.astype(np.int64)

    def labels(self, column: int) -> NDArray[Any]:
        """A column as numbers if it can be, and else as text."""
        if self.has_numbers(column):
            with suppress(FileError):
                return self.numbers([column], whole=True)[:, 0]
        return self.columns[column]

    def words(self, column: int) -> Iterator[str]:
        return _as_words(self.columns[column])

    def has_numbers(self, column: int) -> bool:
        return any(map(is_number, islice(self.words(column), 20)))

    def flags(self, column: int) -> Bools:
        words = [word.lower() for word in self.words(column)]
        flags = [_FLAGS.get(re.sub(r"[.,]0*(e[+-]?0+)?$", "", word)) for word in words]
        if None in flags:
            row = flags.index(None)
            raise self.error(row, f"{words[row]!r} is not true or false, 1 or 0.")
        return np.array(flags)

    def take(self, rows: Ints) -> "Table":
        numbers = None if self.line_numbers is None else self.line_numbers[rows]
        return replace(self, columns=[each[rows] for each in self.columns], line_numbers=numbers)

    def error(self, row: int, message: str) -> FileError:
        if self.line_numbers is None:
            return FileError(f"{self.path}, row {row} (from 0): {message}")
        return FileError.at(self.path, int(self.line_numbers[row]), message)

    def named(
        self, own: list[str], given: str | None, option: str, roles: Collection[str]
    ) -> list[str]:
        """The columns' `own` names, changed as the user says in `option`.

        That is a name for each column, or pairs such as x=XM of one of the `roles` and a title.
        """
        if given is None:
            return own
        if not (pairs := pairs_in(given)):
            names = [tidy_name(name) or SKIPPED for name in given.split(",")]
            if len(names) != self.width:
                problem = f"there are {self.width} columns, but {option} names {len(names)}."
                raise self.error(0, f"{problem} Name each, or choose by title: NAME=TITLE,…")
            return names
        names = [UNNAMED if name in dict(pairs) else name for name in own]
        for role, title in pairs:
            if role not in (*roles, "skip"):
                message = f"{option} has no {role!r}. Use {', '.join(roles)} or skip."
                raise FileError.at(self.path, None, message)
            names[self._place_of(title)] = SKIPPED if role == "skip" else role
        return names

    def _place_of(self, title: str) -> int:
        titles = self.titles(range(self.width))
        for known, wanted in (titles, title), (self.names, tidy_name(title)):
            if known.count(wanted) == 1:
                return known.index(wanted)
        if title.isdecimal() and 0 < int(title) <= self.width:
            return int(title) - 1
        message = f"no one column is called {title!r}. They are: {', '.join(titles)}."
        raise FileError.at(self.path, None, message)

    def _cells(self, columns: Sequence[int]) -> Iterator[tuple[int, str]]:
        numbers = range(self.height) if self.line_numbers is None else self.line_numbers
        for number, *row in zip(numbers, *map(self.words, columns), strict=True):
            yield from ((number, cell) for cell in row)


def tidy_name(name: str) -> str:
    return re.sub(r"[\W_]+", "_", UNIT.sub("", name).lower()).strip("_")


def pairs_in(given: str | None) -> list[tuple[str, str]]:
    """From an option such as x=XM,y=YM. None, if it only lists names."""
    pairs = [pair.partition("=") for pair in re.split(r",(?=[^,]*=)", given or "")]
    return [(tidy_name(role), title.strip()) for role, _, title in pairs if "=" in (given or "")]


def array_table(path: Path, values: NDArray[Any]) -> Table:
    """A matrix of numbers, or an array of records."""
    if values.dtype.names and values.ndim == 1 and values.size:
        names = [name for name in values.dtype.names if values.dtype[name].kind in "biufSU"]
        return Table(path, names, [column_of(values[name]) for name in names])
    if values.ndim != 2 or not values.size or values.dtype.kind not in "biuf":
        found = f"shape {values.shape} and type {values.dtype}"
        raise FileError.at(path, None, f"expected a table of real numbers, but found {found}.")
    return Table(path, None, list(values.T.astype(np.float64)))


def column_of(values: NDArray[Any]) -> NDArray[Any]:
    return values.astype(np.float64 if values.dtype.kind in "biuf" else TEXT)


def table_of_rows(
    path: Path, header: Sequence[str] | None, rows: Iterable[tuple[int, Sequence[str]]]
) -> Table:
    """From each row's line number and cells. Only a few rows are held as Python's strings."""
    rows, numbers, first_row = iter(rows), array("I"), list[str]()
    parts: list[list[NDArray[Any]]] = []
    while chunk := list(islice(rows, 1 + _CELLS_AT_ONCE // (len(parts) or 20))):
        first_row = first_row or [*chunk[0][1]]
        parts = parts or [[] for _ in first_row]
        numbers.extend(number for number, _ in chunk)
        for part, cells in zip(parts, zip(*(row for _, row in chunk), strict=True), strict=True):
            part.append(np.array(cells, TEXT) if (v := plain_numbers(cells)) is None else v)
    columns = [_joined(parts.pop(0)) for _ in first_row]
    return Table(path, header, columns, np.frombuffer(numbers, np.uint32), None, first_row)


def fixed_table(
    path: Path,
    lines: Lines | Sequence[Line],
    width: int,
    words_of: Callable[[Line], list[str]] = cells_of,
) -> Table:
    """Lines that a format says have `width` values each."""

    def row_of(line: Line) -> tuple[int, list[str]]:
        if len(row := words_of(line)) != width:
            hint = " Is the file cut short?" * (len(row) < width and line == lines[-1])
            raise FileError.at(path, line.number, f"{len(row)} values; expected {width}.{hint}")
        return line.number, row

    return table_of_rows(path, None, map(row_of, lines))


def _joined(parts: list[NDArray[Any]]) -> NDArray[Any]:
    if any(part.dtype == TEXT for part in parts):
        parts = [p if p.dtype == TEXT else np.array([*_as_words(p)], TEXT) for p in parts]
    return np.concatenate(parts)


def _as_words(column: NDArray[Any]) -> Iterator[str]:
    """A number gets an exponent unless it is whole, so that its point cannot mark thousands."""
    if column.dtype == TEXT:
        return iter(column)
    return (f"{x:.0f}" if x.is_integer() else np.format_float_scientific(x) for x in column)
