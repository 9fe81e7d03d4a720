"""Catalogues of unit cells, .lat, as Grega's package `lattices` writes them.

Positions are fractions of the cell. Struts are cut at its faces, and are made whole again here:
with a pin at the cut, a strut would be a mechanism.
"""

import re
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from lsmcore.io.formats.contents import Choices, Contents, Springs, refuse_options
from lsmcore.io.formats.joints import spliced, without_bare_nodes
from lsmcore.io.formats.lines import Line, line_of
from lsmcore.io.formats.repeats import first_listings
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import cells_of
from lsmcore.io.formats.tables.table import Table, fixed_table
from lsmcore.io.formats.text import FileError, decode
from lsmcore.points.box import Box
from lsmcore.utils.arrays import Floats, Ints

# Fractions have five decimals. Nodes nearer than this are one, and a smaller kink is rounding.
_ROUNDING = 5e-5
_NAME = re.compile(r"^[ \t\"\ufeff]*name[ \t]*:(.*)", re.IGNORECASE | re.MULTILINE)
_SECTIONS = {
    "unit cell parameters": r"(normali[sz]ed )?unit cell param",
    "nodal positions": r"nodal positions",
    "bar connectivities": r"bar connectivit",
    "fundamental edge adjacency": r"fundamental edge adjacency",
    "fundamental tesselation vectors": r"fundamental tessell?ation vec",
    "compliance tensors": r"compliance tensors|-> *at relative density",
}
_PARAMETERS, _NODES, _BARS, _EDGES, _OFFSETS, _ = _SECTIONS


class Entry(NamedTuple):
    name: str
    line: int
    text: str


def cells_in(source: Source) -> tuple[Entry, ...]:
    return _entries(source.path, source.data)


def read_unit_cell(source: Source, choices: Choices) -> Contents:
    """`frame` chooses a cell by its place, and `array` by its name."""
    given = {"columns": choices.columns, "fractional": choices.fractional or None}
    refuse_options(source.path, "a catalogue of unit cells", **given, box=choices.box)
    cell = _Cell(source, _chosen(source, choices))
    vectors, fractions = cell.vectors(), cell.table(_NODES, 3).numbers()
    if _BARS in cell.sections or _EDGES not in cell.sections:
        springs = _whole_struts(cell, fractions, vectors)
    else:
        springs = cell.fundamental_struts(len(fractions))
    source.account.leave("section", [name for name in cell.sections if name not in cell.used])
    positions, springs = without_bare_nodes(fractions @ vectors, springs)
    if choices.periodic is False:
        advice = "Read it as periodic, and cut a specimen from it."
        raise FileError.at(source.path, None, f"a unit cell has no free edges. {advice}")
    return Contents(source.kind, positions, Box(vectors).array, springs=springs, dim=3)


@lru_cache(maxsize=1)  # a study comes back for each of thousands of cells
def _entries(path: Path, data: bytes) -> tuple[Entry, ...]:
    text, entries, line = decode(path, data)[0], [], 1
    names = list(_NAME.finditer(text))
    if not names:
        raise FileError.at(path, None, "there is no cell. Each starts with a line Name: …")
    line += text.count("\n", 0, names[0].start())
    for name, end in zip(names, [*(each.start() for each in names[1:]), None], strict=True):
        entries.append(Entry(name[1].strip(' \t",;'), line, body := text[name.start() : end]))
        line += body.count("\n")
    return tuple(entries)


def _chosen(source: Source, choices: Choices) -> Entry:
    entries, place = cells_in(source), choices.frame
    count = len(entries)
    if choices.array is not None:
        refuse_options(source.path, "a cell that is chosen by name", frame=place)
        places = [k for k, each in enumerate(entries) if each.name == choices.array] or [
            k for k, each in enumerate(entries) if each.name.startswith(choices.array)
        ]
        if len(places) != 1:
            some = ", ".join(entries[k].name for k in (places or range(count))[:3])
            problem = f"{len(places) or 'no'} cells have a name that starts with {choices.array!r}."
            raise FileError.at(source.path, None, f"{problem} The first names are {some}.")
        place = places[0]
    if (place is None and count > 1) or not -count <= (place or 0) < count:
        advice = f"Choose one with --frame, from 0 to {count - 1}, or by name with --array"
        problem = f"the catalogue has {count} cell{'s' * (count > 1)}."
        raise FileError.at(source.path, None, f"{problem} {advice} (frame, array in a config).")
    return entries[place or 0]


class _Cell:
    """The rows of numbers under each of one cell's headings."""

    def __init__(self, source: Source, entry: Entry) -> None:
        self.path, self.entry, self.used = source.path, entry, set[str]()
        self.sections: dict[str, list[Line]] = {}  # each starts with its heading
        rows: list[Line] | None = None
        lines = [line_of(k, raw) for k, raw in enumerate(entry.text.split("\n"), entry.line)]
        self.lines = [line for line in lines if line.text]
        for line in self.lines[1:]:
            words = " ".join(line.text.strip(' \t"').lower().split())
            name = next((k for k, form in _SECTIONS.items() if re.match(form, words)), None)
            if name in self.sections and name != "compliance tensors":
                raise self.error(line, f"has {name} twice. Is a line Name: … missing?")
            if name:
                rows = self.sections[name] = [line]
            elif "lattice_transition" in words:
                rows = None
            elif re.match(r"[a-z][a-z_ ]{3}", words):
                rows = self.sections[words.partition(":")[0].strip(",;")] = [line]
            elif rows is None:
                raise self.error(line, "has numbers under no heading.")
            else:
                rows.append(line)

    def error(self, line: Line, problem: str) -> FileError:
        return FileError.at(self.path, line.number, f"the cell {self.entry.name} {problem}")

    def table(self, name: str, width: int) -> Table:
        if len(lines := self.sections.get(name, [])) < 2:
            raise self.error((lines or self.lines)[-1], f"has no {name}. Is the file cut short?")
        self.used.add(name)
        return fixed_table(self.path, lines[1:], width, cells_of)

    def vectors(self) -> Floats:
        """The first lies along x, and the second in the xy plane."""
        table = self.table(_PARAMETERS, 6)
        lengths, angles = table.numbers()[0].reshape(2, 3)
        a, b, c = np.cos(np.radians(angles)).round(15)
        cosines = np.array([[1, c, b], [c, 1, a], [b, a, 1]])
        if table.height > 1:
            raise table.error(1, "a cell has one line of parameters.")
        if lengths.min() <= 0 or np.linalg.eigvalsh(cosines)[0] < 1e-9:
            raise table.error(0, "these lengths and angles, in degrees, enclose no volume.")
        return lengths[:, None] * np.linalg.cholesky(cosines)

    def pairs(self, name: str, n_nodes: int) -> tuple[Table, Ints]:
        ends = (table := self.table(name, 2)).whole([0, 1])
        if (unknown := np.any((ends < 0) | (ends >= n_nodes), axis=1)).any():
            raise table.error(int(np.argmax(unknown)), f"the nodes go from 0 to {n_nodes - 1}.")
        return table, ends

    def fundamental_struts(self, n_nodes: int) -> Springs:
        _, ends = self.pairs(_EDGES, n_nodes)
        if (table := self.table(_OFFSETS, 3)).height != len(ends):
            counts = f"{table.height} vectors for {len(ends)} edges"
            raise table.error(-1, f"there are {counts}. Is the file cut short?")
        return {"springs": ends, "offsets": table.whole([0, 1, 2])}


def _whole_struts(cell: _Cell, fractions: Floats, vectors: Floats) -> Springs:
    table, ends = cell.pairs(_BARS, len(fractions))
    if len(bare := np.setdiff1d(np.arange(len(fractions)), ends)):
        raise table.error(-1, f"the bars end, and node {bare[0]} has none. Is the file cut short?")
    wrapped = Box(np.ones(3)).wrap(fractions)
    twins = KDTree(wrapped, boxsize=1).query_ball_point(wrapped, _ROUNDING)
    node_of = np.array([min(each) for each in twins])
    shifts = np.rint(fractions - fractions[node_of]).astype(np.int64)
    springs = {"springs": node_of[ends], "offsets": np.diff(shifts[ends], axis=1)[:, 0]}
    is_point = ~(np.diff(springs["springs"]).any(axis=1) | springs["offsets"].any(axis=1))
    if (repeated := ends[:, 0] == ends[:, 1]).any():
        raise table.error(int(np.argmax(repeated)), "a bar joins a node to itself.")
    # A strut in a face is listed for each image, and one that grazes an edge leaves a mere point.
    kept = [k for k in np.unique(first_listings(springs)[0]) if not is_point[k]]
    on_faces = np.any(np.abs(fractions - np.rint(fractions)) < _ROUNDING, axis=1)
    springs = {name: values[kept] for name, values in springs.items()}
    tolerance = _ROUNDING * np.abs(vectors).max()
    whole = spliced(fractions @ vectors, vectors, springs, np.unique(node_of[on_faces]), tolerance)
    if _EDGES in cell.sections:  # which says the same again, and so shows whether bars are missing
        listed = len(cell.fundamental_struts(len(fractions))["springs"])
        if listed < len(whole["springs"]) or listed > len(kept):
            problem = f"the bars make {len(whole['springs'])} struts, but {listed} edges follow."
            raise table.error(-1, f"{problem} Correct one of the lists.")
    return whole
