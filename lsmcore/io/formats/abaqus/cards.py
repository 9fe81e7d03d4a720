"""An input file as its keyword lines, each with its data lines, and with includes put in place."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from lsmcore.io.formats.lines import line_of
from lsmcore.io.formats.tables.cells import split, to_numbers
from lsmcore.io.formats.text import File, FileError

# What `write_network` puts before a box's vectors, and calls the nodes inside struts and the
# elements that are no struts.
BOX_MARK, INNER_NODES, STUBS = "** lsmcore box:", "INSIDE_STRUTS", "UNLOADED_STUBS"
_OPTION = re.compile(r"(?i)[a-z][\w ]*=|generate\b")


class Row(NamedTuple):
    path: Path
    number: int
    text: str

    @property
    def cells(self) -> list[str]:
        """Without the blank ones at the end."""
        return split(self.text, ",")

    def error(self, message: str) -> FileError:
        return FileError.at(self.path, self.number, message)

    def numbers(self, least: int, what: str) -> list[float]:
        """A blank is 0, as it is to Abaqus."""
        if len(cells := self.cells) < least:
            raise self.error(f"expected {what}, with commas between. Is the file cut short?")
        return to_numbers(self.path, ((self.number, cell or "0") for cell in cells)).tolist()

    def label(self, cell: str) -> int:
        if not (cell.isascii() and cell.isdecimal()):
            raise self.error(f"{cell!r} is not the number of a node or an element.")
        return int(cell)


@dataclass
class Card:
    """The `keyword` and the `options` are in upper case, but for the names of files."""

    row: Row
    keyword: str
    options: dict[str, str]
    data: list[Row] = field(default_factory=list)

    def __getitem__(self, option: str) -> str:
        if not self.options.get(option):
            raise self.row.error(f"*{self.keyword} needs {option}=…")
        return self.options[option]

    def numbers(self, place: int, least: int, what: str) -> list[float]:
        """Of one of its data lines."""
        if place >= len(self.data):
            last = [self.row, *self.data][-1]
            raise last.error(f"*{self.keyword} needs a line with {what}. Is the file cut short?")
        return self.data[place].numbers(least, what)


def cards_in(file: File) -> list[Card]:
    cards: list[Card] = []
    for item in _items(file, ()):
        if isinstance(item, Card):
            cards.append(item)
        elif cards:
            cards[-1].data.append(item)
        else:
            raise item.error("this comes before any keyword. Start a comment with **.")
    if not cards:
        raise FileError.at(file.path, None, "the file has no keyword, such as *NODE.")
    return cards


def included_by(file: File) -> list[Path]:
    """The other files that its keywords and data come from."""
    rows = (row for card in cards_in(file) for row in chain([card.row], card.data))
    return [path for path in dict.fromkeys(row.path for row in rows) if path != file.path]


def _items(file: File, within: tuple[Path, ...]) -> Iterator[Card | Row]:
    for row in _continued(_rows(file)):
        if row.text.startswith(BOX_MARK):
            yield Card(row, BOX_MARK, {}, [row._replace(text=row.text.removeprefix(BOX_MARK))])
        elif not row.text.startswith("*"):
            yield row
        else:
            if (card := _card(row)).keyword != "INCLUDE":
                yield card
            if card.keyword == "INCLUDE" or "INPUT" in card.options:
                yield from _included(card, (*within, file.path))


def _continued(rows: Iterator[Row]) -> Iterator[Row]:
    """A keyword line that ends in a comma goes on in the next, unless that holds data."""
    held = None
    for row in rows:
        if held and held.text[0] + held.text[-1] == "*," and _OPTION.match(row.text):
            held = held._replace(text=held.text + row.text)
        else:
            yield from [held] if held else []
            held = row
    yield from [held] if held else []


def _rows(file: File) -> Iterator[Row]:
    file.size()
    for number, raw in enumerate(file.raw_lines(), 1):
        text = (raw if raw.isascii() and "\x1a" not in raw else line_of(number, raw).raw).strip()
        if text.strip(", \t") and (not text.startswith("**") or text.startswith(BOX_MARK)):
            yield Row(file.path, number, text)


def _card(row: Row) -> Card:
    keyword, *settings = re.findall(r'(?:"[^"]*"|[^,])+', row.text[1:]) or [""]
    options = {}
    for name, _, value in (setting.partition("=") for setting in settings):
        name, value = " ".join(name.upper().split()), value.strip().strip('"')
        options[name] = value if name == "INPUT" else value.upper()
    return Card(row, " ".join(keyword.upper().split()), options)


def _included(card: Card, within: tuple[Path, ...]) -> Iterator[Card | Row]:
    """Abaqus looks from the main file's folder. One beside the including file is found too."""
    name = card["INPUT"].replace("\\", "/")
    places = [each.parent / name for each in (within[0], within[-1])]
    if (path := next((each for each in places if each.is_file()), None)) is None:
        raise card.row.error(f"there is no file {places[0]} to include.")
    if any(path.resolve() == each.resolve() for each in within):
        raise card.row.error(f"{path} includes itself.")
    return _items(File(path), within)
