"""Lines into cells, and cells into numbers.

pandas reads such tables too, but cannot say on which line of the file a bad value stands.
"""

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from lsmcore.io.formats.text import FileError, Line
from lsmcore.utils.arrays import Floats

_NUMBER = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eEdD][+-]?[0-9]+)?")
_SPACED = re.compile(r"[+-]?[0-9]+(?:,[0-9]+)?(?:[eEdD][+-]?[0-9]+)?")
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity|na|n/a|null|none)|#.*", re.IGNORECASE)
_ORDINARY = re.compile(r"[0-9.eE+-]+")
_PLAIN = str.maketrans(",dD", ".ee")


def is_number(cell: str) -> bool:
    """Whether the cell is a number or stands for a missing one."""
    return bool(_NUMBER.fullmatch(cell) or _NOT_FINITE.fullmatch(cell))


def delimiter_of(text: str) -> str | None:
    """None stands for any run of blanks."""
    for mark in ";|":
        if mark in text:
            return mark
    words = text.split()
    decimal_commas = len(words) > 1 and all(_SPACED.fullmatch(word) for word in words)
    if "," in text and not decimal_commas and ("\t" not in text.strip() or ",\t" in text):
        return ","
    # Tabs may pad as well as separate, so they count singly only where a cell holds a blank.
    return "\t" if "\t" in text and any(" " in cell.strip() for cell in text.split("\t")) else None


def split(text: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return text.replace('"', " ").split()
    quoted = '"' in text
    cells = (
        next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
        if quoted
        else text.split(delimiter)
    )
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def cells_of(line: Line) -> list[str]:
    return split(line.text, delimiter_of(line.text))


def to_numbers(
    path: Path, rows: Sequence[Sequence[str]], line_numbers: Sequence[int], *, finite: bool = True
) -> Floats:
    """Rows of equal length as an array. Decimal commas and Fortran's D exponents are understood."""
    if rows and _ORDINARY.fullmatch("".join(map("".join, rows))):
        with suppress(ValueError):  # the loop below names the cell
            if np.isfinite(array := np.array(rows, dtype=float)).all():
                return array
    marks: dict[str, tuple[int, str]] = {}
    values = []
    for number, row in zip(line_numbers, rows, strict=True):
        for cell in row:
            infinite = not finite and cell.lower().lstrip("+-") in ("inf", "infinity")
            if not (infinite or _NUMBER.fullmatch(cell)):
                what = f"{cell!r} is not a finite number" if cell else "a value is missing"
                raise FileError.at(path, number, f"{what}. Correct it, or start the line with #.")
            values.append(float(cell.translate(_PLAIN)))
            if not infinite and abs(values[-1]) == np.inf:
                raise FileError.at(path, number, f"{cell!r} is too large a number.")
            marks.setdefault("," if "," in cell else "." if "." in cell else "", (number, cell))
    if "," in marks and "." in marks:
        number, cell = marks[","]
        problem = f"{cell!r} has a comma, but line {marks['.'][0]} has a decimal point."
        advice = "Use one decimal mark, and no thousands separator."
        raise FileError.at(path, number, f"{problem} {advice}")
    return np.array(values).reshape(len(rows), len(rows[0]) if rows else 0)
