"""Lines into cells, and cells into numbers.

pandas reads such tables too, but cannot say on which line of the file a bad value stands.
"""

import csv
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from lsmcore.io.formats.lines import Line
from lsmcore.io.formats.text import FileError
from lsmcore.utils.arrays import Floats

DECIMAL_MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_EXPONENT = r"(?:[eEdD][+-]?[0-9]+)?"
_THOUSANDS = r"[+-]?[1-9][0-9]{0,2}"
# By the decimal mark: a number, perhaps with its thousands set apart.
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]+[{mark}]?[0-9]*|[{mark}][0-9]+){_EXPONENT}"
        rf"|{_THOUSANDS}(?P<gap>[{other} '’])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*(?:[{mark}][0-9]+)?"
    )
    for mark, other in _OTHER.items()
}
_SPACED = re.compile(
    rf"[+-]?[0-9]+(?:,[0-9]+)?{_EXPONENT}|{_THOUSANDS}(?:(?:,\d{{3}})*\.|(?:\.\d{{3}})+,)\d+|-?0\.\d+"
)
_NOT_FINITE = re.compile(r"[+-]?(?:nan|inf|infinity|na|n/a|null|none)|#.*", re.IGNORECASE)
_ORDINARY = re.compile(r"[0-9.eE+\n-]+")
_PERHAPS_GROUPED = re.compile(rf"(?:(?:{_THOUSANDS}\.[0-9]{{3}}|-?[0-9]{{1,3}})\n)*+")
_PLAIN = {mark: str.maketrans(f"{mark}dD", ".ee", f"{other} '’") for mark, other in _OTHER.items()}


def is_number(cell: str) -> bool:
    """Whether the cell is a number or stands for a missing one."""
    return any(form.fullmatch(cell) for form in (*_NUMBER.values(), _NOT_FINITE))


def delimiter_of(text: str) -> str | None:
    """None stands for any run of blanks."""
    bare = re.sub(r'"[^"]*"', "_", text) if '"' in text else text
    for mark in ";|":
        if mark in bare:
            return mark
    words = bare.split()
    within_numbers = len(words) > 1 and all(_SPACED.fullmatch(word) for word in words)
    if "," in bare and not within_numbers and ("\t" not in bare.strip() or ",\t" in bare):
        return ","
    # Tabs may pad as well as separate, so they count singly only where a cell holds a blank.
    return "\t" if "\t" in text and any(" " in cell.strip() for cell in text.split("\t")) else None


def split(text: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        if '"' in text and len(cells := re.findall(r'"[^"]*"|\S+', text)) > 1:
            return [cell.strip('" ') for cell in cells]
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


def plain_numbers(cells: Sequence[str]) -> Floats | None:
    """The quick way, for finite numbers that can be read in only one way."""
    joined = "\n".join(cells) + "\n"
    if _ORDINARY.fullmatch(joined) and not ("." in joined and _PERHAPS_GROUPED.fullmatch(joined)):
        with suppress(ValueError):
            if np.isfinite(values := np.array(cells, dtype=float)).all():
                return values
    return None


def to_numbers(
    path: Path, cells: Iterable[tuple[int, str]], mark: str = ".", *, finite: bool = True
) -> Floats:
    """From pairs of a line's number and a cell. Fortran's D exponents are understood."""

    def value_of(number: int, cell: str) -> float:
        if not finite and cell.lower().lstrip("+-") in ("inf", "infinity"):
            return float(cell)
        if not _NUMBER[mark].fullmatch(cell):
            if _NUMBER[_OTHER[mark]].fullmatch(cell):
                found, usual = ("comma", "point") if mark == "." else ("point", "comma")
                problem = f"{cell!r} has a {found}, but the decimal mark is a {usual}."
                raise FileError.at(path, number, f"{problem} Use one decimal mark.")
            what = f"{cell!r} is not a finite number" if cell else "a value is missing"
            raise FileError.at(path, number, f"{what}. Correct it, or start the line with #.")
        if abs(value := float(cell.translate(_PLAIN[mark]))) == np.inf:
            raise FileError.at(path, number, f"{cell!r} is too large a number.")
        return value

    return np.fromiter((value_of(*each) for each in cells), float)


def numbers_in(path: Path, number: int, cells: Sequence[str], *, finite: bool = True) -> Floats:
    """The cells of one line, which a program wrote: so a comma is a decimal one."""
    if (values := plain_numbers(cells)) is not None:
        return values
    mark = "," if any("," in cell and "." not in cell for cell in cells) else "."
    return to_numbers(path, ((number, cell) for cell in cells), mark, finite=finite)


def decimal_mark_of(path: Path, cells: Iterable[tuple[int, str]], *, whole: bool = False) -> str:
    """The mark that the cells show. Ask if a cell like 1,250 leaves a doubt, unless `whole`."""
    shown, unsure, largest_bare = "", dict[str, tuple[int, str]](), 0
    for number, cell in cells:
        marks = [mark for mark, form in _NUMBER.items() if form.fullmatch(cell)]
        if len(marks) == 1:
            if _OTHER[marks[0]] in cell:
                return marks[0]  # it sets its thousands apart, so others do
            shown = shown or marks[0]
        elif marks and (inner := cell.strip("+-0123456789")) in _OTHER:
            unsure.setdefault(inner, (number, cell))
        elif cell.isdecimal():
            largest_bare = max(largest_bare, int(cell))
    mark = shown or next(iter(unsure), ".")
    doubtful = unsure.get(_OTHER[mark])
    if not shown and len(unsure) == 1 and 99 < largest_bare < 1000:  # as in 950 and 1,050
        if whole:
            return _OTHER[mark]
        doubtful = unsure[mark]
    if doubtful:
        number, cell = doubtful
        problem = f"{cell!r} has a {'comma' if ',' in cell else 'point'} that may mark decimals"
        advice = "Give --decimal-mark point or comma (decimal_mark in a config)."
        raise FileError.at(path, number, f"{problem} or thousands. {advice}")
    return mark
