"""LAMMPS dumps: of atoms, and of bonds (`dump local`).

lammpsio refuses a mix such as `xu yu z`, and ASE a dump without types. Neither reads `dump local`.
"""

import re
from dataclasses import replace
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    box_of_vectors,
    check_rows,
    choose_frame,
    places_of,
)
from lsmcore.io.formats.lines import Line, Lines, line_of
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.table import SKIPPED, Table, fixed_table
from lsmcore.io.formats.text import FileError
from lsmcore.points.systems import box_along
from lsmcore.utils.arrays import Bools, Floats

_ITEM = re.compile(r"\s*ITEM:\s*(\w+)", re.IGNORECASE)
_PREAMBLE = ("UNITS", "TIME", "TIMESTEP", "NUMBER", "BOX")
_SPELLINGS = ("", "u", "s", "su")
_NAMED_ENDS = (("batom1", "batom2"), ("patom1", "patom2"), ("natom1", "natom2"), ("i", "j"))


class _Item(NamedTuple):
    title: Line
    lines: Lines


class _Span(NamedTuple):
    """A frame's lines, from 0, and its time step."""

    start: int
    stop: int | None = None
    step: str | None = None


# The atoms or entries, whatever their label, are under "ROWS".
_Frame = dict[str, _Item]


def read_dump(source: Source, choices: Choices) -> Contents:
    path, spans = source.path, _spans(source)
    frame = _frame(source, span := spans[choose_frame(source, len(spans), choices.frame)])
    table = _table(source, frame, "points")
    roles = ["id", *(axis + spelling for spelling in _SPELLINGS for axis in "xyz")]
    names = table.named(table.names, choices.columns, "--columns", roles)
    origin, box = _box(path, frame["BOX"])
    spellings = [next((s for s in _SPELLINGS if axis + s in names), None) for axis in "xyz"]
    axes, used = [], [names.index("id")] if "id" in names else []
    for k, spelling in enumerate(spellings):
        if spelling is not None:
            used.append(names.index("xyz"[k] + spelling))
            axes.append(table.numbers(used[-1:])[:, 0])
        elif k < 2:
            message = "no coordinates. Dump x y z, xu yu zu or xs ys zs, or give --columns."
            raise FileError.at(path, frame["ROWS"].title.number, message)
    source.account.leave("column", table.titles_but(used))
    flags = re.findall(r"\b[pfsm]{2}\b", frame["BOX"].title.text.lower())
    scaled = np.array(["s" in (spelling or "") for spelling in spellings[: len(axes)]])
    if (own := box_along(box, [*range(len(axes))])) is None:
        message = "the box leans out of the xy plane, but the atoms have no z. Dump it too."
        raise FileError.at(path, frame["ROWS"].title.number, message)
    return Contents(
        "LAMMPS dump",
        _unscaled(np.column_stack(axes), scaled, origin[: len(axes)], own),
        own,
        ids=table.numbers([names.index("id")])[:, 0] if "id" in names else None,
        periodic=tuple(flag == "pp" for flag in flags or ["pp"] * 3),
        unwrapped=any("u" in (spelling or "") for spelling in spellings),
        step=span.step,
    )


def _unscaled(values: Floats, scaled: Bools, origin: Floats, box: Floats) -> Floats:
    """Positions, where the `scaled` columns are fractions of the box's vectors."""
    if box.ndim == 1 or not scaled.any():
        return np.where(scaled, origin + values * box, values) if scaled.any() else values
    # Each column fixes one combination of an atom's fractions.
    combinations = np.where(scaled, np.eye(len(box)), box)
    fractions = np.where(scaled, values, values - origin) @ np.linalg.pinv(combinations)
    return origin + fractions @ box


def local_table(source: Source, step: str | None, frame: int | None) -> Table:
    """The entries at the points' time step, where there are several frames and that is known."""
    spans = _spans(source)
    steps = [span.step for span in spans]
    if len(spans) == 1:
        chosen = 0
    elif step is None:
        chosen = choose_frame(source, len(spans), frame)
    elif step in steps:
        chosen = steps.index(step)
    else:
        raise FileError.at(source.path, None, f"no frame is at the points' time step, {step}.")
    return _table(source, _frame(source, spans[chosen]), "entries")


def local_names(table: Table, ids: Floats) -> str:
    """As for --edge-columns. A compute's have no names, and a type may stand on either side."""
    names = table.names
    pairs = [(names.index(a), names.index(b)) for a, b in _NAMED_ENDS if {a, b} <= {*names}][:1]
    if not pairs:
        pairs = list(pairwise(k for k, name in enumerate(names) if name != "index"))
    if len(pairs) > 1:
        pairs = [pair for pair in pairs if _could_be_bonds(table, pair, ids)]
    if len(pairs) != 1:
        advice = "Name the columns with --edge-columns (edge_columns in a config), as in -,i,j."
        raise table.error(0, f"cannot tell which two columns are the bonds' atoms. {advice}")
    ends = dict(zip(pairs[0], "ij", strict=True))
    return ",".join(ends.get(k, SKIPPED) for k in range(table.width))


def _could_be_bonds(table: Table, pair: tuple[int, int], ids: Floats) -> bool:
    try:
        ends = np.sort(places_of(ids, table.numbers(pair)), axis=1)
    except FileError:
        return False
    distinct = len(np.unique(ends, axis=0)) == len(ends)
    return bool(distinct and ends.min() >= 0 and np.all(ends[:, 0] < ends[:, 1]))


def _spans(source: Source) -> list[_Span]:
    """Where the frames are. A dump may be far larger than memory, so none is kept."""
    spans: list[_Span] = []
    name, awaits_step = "ROWS", False
    for place, raw in enumerate(source.raw_lines()):
        if ":" in raw and (item := _ITEM.match(raw)):
            if name == "ROWS":
                spans[-1:] = [*(last._replace(stop=place) for last in spans[-1:]), _Span(place)]
            awaits_step = (name := _name_of(item)) == "TIMESTEP"
        elif awaits_step and (step := line_of(place + 1, raw).text.strip()):
            spans[-1], awaits_step = spans[-1]._replace(step=step), False
    return spans


def _frame(source: Source, span: _Span) -> _Frame:
    lines = Lines.of(islice(source.raw_lines(), span.start, span.stop), span.start + 1).filled
    items = {k: item for k, line in enumerate(lines) if (item := _ITEM.match(line.text))}
    return {
        _name_of(items[start]): _Item(lines[start], lines[start + 1 : stop])
        for start, stop in pairwise([*items, len(lines)])
    }


def _name_of(item: re.Match[str]) -> str:
    return name if (name := item[1].upper()) in _PREAMBLE else "ROWS"


def _table(source: Source, frame: _Frame, what: str) -> Table:
    path = source.path
    needed = {"NUMBER", "ROWS", "BOX"} if what == "points" else {"NUMBER", "ROWS"}
    if not needed <= frame.keys() or not frame["NUMBER"].lines:
        message = "the frame is incomplete. Is the file cut short?"
        raise FileError.at(path, [*frame.values()][-1].title.number, message)
    promise, (title, lines) = frame["NUMBER"].lines[0], frame["ROWS"]
    count = fixed_table(path, [promise], 1).numbers()[0, 0]
    check_rows(path, promise, int(count), lines, what)
    titles = title.text.partition(":")[2].split()[1:]
    table = fixed_table(path, lines, len(titles) or len(lines[0].text.split()))
    return replace(table, header=titles or None)


def _box(path: Path, item: _Item) -> tuple[Floats, Floats]:
    """Its origin, and its sides or vectors."""
    words, number = item.title.text.lower().split(), item.title.number
    if len(item.lines) != 3:
        raise FileError.at(path, number, "the box is incomplete: it must have three lines.")
    if "abc" in words:
        general = fixed_table(path, item.lines, 4).numbers()
        return general[:, 3], box_of_vectors(path, number, general[:, :3])
    bounds = fixed_table(path, item.lines, 3 if "xy" in words else 2).numbers()
    tilts = np.zeros((3, 3))
    tilts[[1, 2, 2], [0, 0, 1]] = bounds[:, 2] if "xy" in words else 0
    # A dump gives the bounds of the whole box, which its tilts widen.
    low = bounds[:, 0] - np.minimum(tilts, 0).sum(axis=0)
    high = bounds[:, 1] - np.maximum(tilts, 0).sum(axis=0)
    return low, box_of_vectors(path, number, np.diag(high - low) + tilts)
