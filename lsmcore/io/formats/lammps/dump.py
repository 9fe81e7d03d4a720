"""LAMMPS dumps: of atoms, and of bonds (`dump local`).

lammpsio refuses a mix such as `xu yu z`, and ASE a dump without types. Neither reads `dump local`.
"""

import re
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    box_sides,
    check_count,
    choose_frame,
    places_of,
)
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.table import Table, fixed_table, tidy_name
from lsmcore.io.formats.text import FileError, Line
from lsmcore.utils.arrays import Floats

_ITEM = re.compile(r"\s*ITEM:\s*(\w+)", re.IGNORECASE)
_PREAMBLE = ("UNITS", "TIME", "TIMESTEP", "NUMBER", "BOX")
_SPELLINGS = ("", "u", "s", "su")
_NAMED_ENDS = (("batom1", "batom2"), ("patom1", "patom2"), ("natom1", "natom2"), ("i", "j"))


class _Item(NamedTuple):
    title: Line
    lines: list[Line]


# The atoms or entries, whatever their label, are under "ROWS".
_Frame = dict[str, _Item]


def read_dump(source: Source, choices: Choices) -> Contents:
    path, frames = source.path, _frames(source)
    frame = frames[choose_frame(path, len(frames), choices.frame)]
    table, names = _table(source, frame, "points")
    names = table.named(choices.columns, "--columns") or names
    origin, box = _box(path, frame["BOX"])
    spellings = [next((s for s in _SPELLINGS if axis + s in names), None) for axis in "xyz"]
    axes = []
    for k, spelling in enumerate(spellings):
        if spelling is not None:
            values = table.numbers([names.index("xyz"[k] + spelling)])[:, 0]
            axes.append(origin[k] + values * box[k] if "s" in spelling else values)
        elif k < 2:
            message = "no coordinates. Dump x y z, xu yu zu or xs ys zs, or give --columns."
            raise FileError.at(path, frame["ROWS"].title.number, message)
    flags = re.findall(r"\b[pfsm]{2}\b", frame["BOX"].title.text.lower())
    return Contents(
        "LAMMPS dump",
        np.column_stack(axes),
        box[: len(axes)],
        ids=table.numbers([names.index("id")])[:, 0] if "id" in names else None,
        periodic=tuple(flag == "pp" for flag in flags or ["pp"] * 3),
        unwrapped=any("u" in (spelling or "") for spelling in spellings),
        step=_step(frame),
    )


def local_table(source: Source, step: str | None, frame: int | None) -> Table:
    """The entries at the points' time step, where there are several frames and that is known."""
    frames = _frames(source)
    steps = [_step(each) for each in frames]
    if len(frames) == 1:
        chosen = 0
    elif step is None:
        chosen = choose_frame(source.path, len(frames), frame)
    elif step in steps:
        chosen = steps.index(step)
    else:
        raise FileError.at(source.path, None, f"no frame is at the points' time step, {step}.")
    table, names = _table(source, frames[chosen], "entries")
    return Table(table.path, names, table.rows, table.line_numbers)


def local_names(table: Table, ids: Floats) -> list[str]:
    """Find the atoms' columns. A compute's have no names, and a type may stand on either side."""
    names = table.names or []
    pairs = [(names.index(a), names.index(b)) for a, b in _NAMED_ENDS if {a, b} <= {*names}][:1]
    if not pairs:
        pairs = list(pairwise(k for k, name in enumerate(names) if name != "index"))
    if len(pairs) > 1:
        pairs = [pair for pair in pairs if _could_be_bonds(table, pair, ids)]
    if len(pairs) != 1:
        advice = "Name the columns with --edge-columns (edge_columns in a config), as in -,i,j."
        raise table.error(0, f"cannot tell which two columns are the bonds' atoms. {advice}")
    return [dict(zip(pairs[0], "ij", strict=True)).get(k, "") for k in range(len(names))]


def _could_be_bonds(table: Table, pair: tuple[int, int], ids: Floats) -> bool:
    try:
        ends = np.sort(places_of(ids, table.numbers(pair)), axis=1)
    except FileError:
        return False
    distinct = len(np.unique(ends, axis=0)) == len(ends)
    return bool(distinct and ends.min() >= 0 and np.all(ends[:, 0] < ends[:, 1]))


def _frames(source: Source) -> list[_Frame]:
    frames: list[_Frame] = []
    section: list[Line] = []
    for line in source.lines:
        if item := _ITEM.match(line.text):
            if not frames or "ROWS" in frames[-1]:
                frames.append({})
            name, section = item[1].upper(), []
            frames[-1][name if name in _PREAMBLE else "ROWS"] = _Item(line, section)
        elif line.text:
            section.append(line)
    return frames


def _step(frame: _Frame) -> str | None:
    lines = frame["TIMESTEP"].lines if "TIMESTEP" in frame else []
    return lines[0].text.strip() if lines else None


def _table(source: Source, frame: _Frame, what: str) -> tuple[Table, list[str]]:
    path = source.path
    needed = {"NUMBER", "ROWS", "BOX"} if what == "points" else {"NUMBER", "ROWS"}
    if not needed <= frame.keys() or not frame["NUMBER"].lines:
        message = "the frame is incomplete. Is the file cut short?"
        raise FileError.at(path, source.lines[-1].number, message)
    promise, (title, lines) = frame["NUMBER"].lines[0], frame["ROWS"]
    count = fixed_table(path, [promise], 1).numbers()[0, 0]
    check_count(path, promise, int(count), lines, what)
    names = [tidy_name(name) for name in title.text.partition(":")[2].split()[1:]]
    names = names or [""] * len(lines[0].text.split())
    return fixed_table(path, lines, len(names)), names


def _box(path: Path, item: _Item) -> tuple[Floats, Floats]:
    """Its origin and its sides."""
    words, number = item.title.text.lower().split(), item.title.number
    if len(item.lines) != 3:
        raise FileError.at(path, number, "the box is incomplete: it must have three lines.")
    if "abc" in words:
        general = fixed_table(path, item.lines, 4).numbers()
        return general[:, 3], box_sides(path, number, general[:, :3])
    bounds = fixed_table(path, item.lines, 3 if "xy" in words else 2).numbers()
    vectors = np.diag(bounds[:, 1] - bounds[:, 0])
    vectors[1, 0] = np.abs(bounds[:, 2:]).sum()
    return bounds[:, 0], box_sides(path, number, vectors)
