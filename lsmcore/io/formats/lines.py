"""Lines of text, with their comments split off, held in little more than their own size."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple, overload

import numpy as np

_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\ufeff": "", "\x1a": ""} | dict.fromkeys("\u00a0\u202f\u2009", " ")
)
# A spreadsheet's error, such as #DIV/0! or #N/A, is a bad value and no comment.
_HASH = r"#(?![A-Z/0]{3,}[!?]|N/[AD]\b|NV\b|#+[,;\t])"
_COMMENT = re.compile(rf'^\s*"?(?:{_HASH}|[%!]|//)|\s{_HASH}')
# Elsewhere in a line, these marks may be part of a name or a label.
_AFTER_NUMBERS = re.compile(r"([\d\s.,eEdD+-]*\d\.?)\s*(?://|!)(.*)")
_ANY_MARK = re.compile(r"[#%!/]")
_OPEN_CELL, _CELL_END = re.compile(r'(^|[,;\t])"([^"]|"")*$'), re.compile(r'([^"]|"")*"([,;\t]|$)')
_TALLEST_CELL = 10  # lines


class Line(NamedTuple):
    """`text` and `comment` are the `raw` line as a plain table's rules divide it."""

    number: int
    text: str
    comment: str
    raw: str


def line_of(number: int, raw: str) -> Line:
    raw = raw if raw.isascii() and "\x1a" not in raw else raw.translate(_LOOKALIKES)
    text, comment = raw, ""
    if _ANY_MARK.search(raw):
        if remarked := _AFTER_NUMBERS.match(raw):
            text, comment = remarked.groups()
        elif mark := _COMMENT.search(raw):
            text, comment = raw[: mark.start()], raw[mark.end() :]
    return Line(number, text if text.strip(' \t,;|"') else "", comment, raw)


def unbroken(raw_lines: Iterator[str]) -> Iterator[str]:
    """A quoted cell may hold line breaks. Join its lines, and keep the count with blank ones."""
    ahead: list[str] = []
    while (raw := ahead.pop(0) if ahead else next(raw_lines, None)) is not None:
        if raw.count('"') % 2 and _OPEN_CELL.search(raw) and line_of(0, raw).text:
            ahead += islice(raw_lines, _TALLEST_CELL - len(ahead))
            last = next((k for k, each in enumerate(ahead) if each.count('"') % 2), None)
            if last is not None and _CELL_END.match(ahead[last]):
                raw, ahead[: last + 1] = " ".join([raw, *ahead[: last + 1]]), [""] * (last + 1)
        yield raw


@dataclass(frozen=True)
class Lines:
    """A sequence of `Line`, each made when it is asked for: a list of them is ten times larger."""

    _bytes: bytearray
    _ends: array[int]
    _has_text: bytearray
    _first_number: int
    _places: Any  # a range or an array

    @classmethod
    def of(cls, raw_lines: Iterable[str], first_number: int = 1) -> Lines:
        held, ends, has_text = bytearray(), array("q", [0]), bytearray()
        for raw in raw_lines:
            held += raw.encode()
            ends.append(len(held))
            has_text.append(bool(line_of(0, raw).text))
        return cls(held, ends, has_text, first_number, range(len(has_text)))

    @cached_property
    def filled(self) -> Lines:
        """Without the lines that are blank or only a comment."""
        places = self._places
        if isinstance(places, range):
            places = np.arange(places.start, places.stop, places.step, dtype=np.uint32)
        return replace(self, _places=places[np.frombuffer(self._has_text, bool)[places]])

    def __len__(self) -> int:
        return len(self._places)

    def __iter__(self) -> Iterator[Line]:
        return map(self._line, self._places)

    @overload
    def __getitem__(self, which: int) -> Line: ...
    @overload
    def __getitem__(self, which: slice) -> Lines: ...
    def __getitem__(self, which: int | slice) -> Line | Lines:
        places = self._places[which]
        return replace(self, _places=places) if isinstance(which, slice) else self._line(places)

    def _line(self, place: int) -> Line:
        place = int(place)
        raw = self._bytes[self._ends[place] : self._ends[place + 1]].decode()
        return line_of(self._first_number + place, raw)
