"""Points from a table: which columns are the coordinates, and what the others could be."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from lsmcore.io.formats.contents import Choices, Contents
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.evidence import (
    are_components,
    could_be_ids,
    is_consecutive,
    is_whole,
    overlap_as_frames,
)
from lsmcore.io.formats.tables.frames import FRAME, likely_frames, one_of, stated_frames
from lsmcore.io.formats.tables.table import SKIPPED, UNIT, UNNAMED, Table, pairs_in
from lsmcore.io.formats.text import FileError
from lsmcore.points.systems import NOISE, thickness
from lsmcore.utils.arrays import Floats

_INDEX_NAMES = ("", "index", "unnamed_0")
_OWN_ID_NAMES = ("node", "node_id", "particle", "particle_id")
_ID_NAMES = ("id", *_INDEX_NAMES, *_OWN_ID_NAMES)
_AXIS = re.compile(r"(?:(?:pos|position|coord|coordinate)_?)?([xyz])(?:_?(?:pos|position|coord))?")
_LENGTH = re.compile(r"\b(?:[kcmµμun]?m|px|pixels?|microns?|å)\b")
_SAME_LENGTH = {"um": "µm", "μm": "µm", "micron": "µm", "pixel": "px"}
_ADVICE = "Name the columns with --columns (columns in a config)"


def is_header(names: list[str]) -> bool:
    axes = set(map(_axis_of, names))
    only_known = "x" in axes and all(_axis_of(name) or name in _ID_NAMES for name in names)
    return {"x", "y"} <= axes or only_known or names in (["", "0", "1"], ["", "0", "1", "2"])


def read_columns(source: Source, table: Table, choices: Choices) -> Contents:
    """A table that may hold several frames."""
    names, frame = column_names(table, table.names, choices.columns), choices.frame
    chosen = {role for role, _ in pairs_in(choices.columns)}
    all_named = choices.columns is not None and not chosen
    unknown = not (all_named or is_header(names) or chosen & {*"xyz"})
    if unknown and not chosen:  # the header may be only a title, such as "Particle positions"
        is_wide = table.width > (2 if choices.box is None else len(choices.box))
        counts = [is_wide and is_whole(table.labels(k)) for k in range(table.width)]
        names = [name if yes else UNNAMED for name, yes in zip(names, counts, strict=True)]
    own_ids = _ids(table, names, ("id", *_OWN_ID_NAMES))[1]
    frames, marker = stated_frames(source, table, names, own_ids, frame)
    if len(frames) > 1:
        table, frame = table.take(one_of(source, frames, frame)), None
        if {*names} & {*_OWN_ID_NAMES}:
            names = [SKIPPED if name in _INDEX_NAMES else name for name in names]
    if marker is not None:
        names[marker] = "frame"
    if unknown:
        names = guess_names(source, table, names, choices.box)
    spare = [] if all_named else _spare(names)
    frames, likely = likely_frames(source, table, spare, _axes(table, names), frame)
    if len(rows := one_of(source, frames, frame)) < table.height:
        table = table.take(rows)
    if choices.columns is None:
        _check_units(table, _axes(table, names))
    contents = points_of(source, table, names)
    source.account.take("column", table.titles(k for k in (marker, likely) if k is not None))
    settled = all_named or (contents.ids is not None and "id" in chosen)
    return replace(contents, numberings={}) if settled else contents


def column_names(table: Table, own: list[str], columns: str | None) -> list[str]:
    """The `own` names as the user changes them, with the coordinates as x, y and z."""
    if own[:3] == ["", "0", "1"]:
        own = ["", *"xyz", *own[4:]][: len(own)]
    own = [_axis_of(name) or name for name in own]
    if {"x", "y"} <= dict(pairs_in(columns)).keys():
        own = [UNNAMED if name == "z" else name for name in own]
    names = table.named(own, columns, "--columns", (*"xyz", "id", "frame"))
    return [_axis_of(name) or name for name in names]


def points_of(source: Source, table: Table, names: list[str]) -> Contents:
    """One frame, where the `names` of the columns are known."""
    axes, (column, ids) = _axes(table, names), _ids(table, names, _ID_NAMES)
    source.account.leave("column", table.titles_but([*axes, column]))
    others = ((k, table.labels(k)) for k in _spare(names) if k != column)
    numberings = {table.titles([k])[0]: values for k, values in others if could_be_ids(values)}
    return Contents("columns", table.numbers(axes), ids=ids, numberings=numberings)


def _spare(names: list[str]) -> list[int]:
    return [k for k, name in enumerate(names) if name not in (*"xyz", SKIPPED, "frame")]


def guess_names(source: Source, table: Table, names: list[str], box: Floats | None) -> list[str]:
    """Find the coordinates among the columns whose `names` do not say what they are."""
    counted = table.width > 1 and [*table.first_row] == [*map(str, range(table.width))]
    if counted and not is_whole(table.numbers()):
        problem = f"{','.join(table.first_row)} could be a header or a point."
        ways = "For a header, name the columns x,y or x,y,z; for a point, write 0.0 for 0."
        raise table.error(0, f"{problem} {ways}")
    names = [*names]
    free = [
        k
        for k, name in enumerate(names)
        if not (name in (*_ID_NAMES, SKIPPED) or FRAME.fullmatch(name)) and table.has_numbers(k)
    ]
    if not free:
        raise table.error(0, f"no column holds coordinates. {_ADVICE}.")
    values, dim = table.numbers(free), None if box is None else len(box)
    for place, column in enumerate(values.T if len(free) > (dim or 2) else []):
        rest = np.delete(values, place, axis=1)
        stands_out = is_whole(column) and not any(map(is_whole, rest.T))
        if len(free) - 1 == dim and could_be_ids(column) and is_consecutive(column):
            if stands_out or not place:
                names[free.pop(place)] = "id"
                break
        elif stands_out and overlap_as_frames(column, rest):
            del free[place]
            break
        elif stands_out and place and could_be_ids(column) and is_consecutive(column):
            raise _cannot_tell(table, free, f"column {place + 1} could be an id or a coordinate")
    _refuse_doubts(table, free, dim)
    if len(free) > 3:
        raise _cannot_tell(table, free, f"there are {table.width} columns")
    for axis, k in zip("xyz", free, strict=False):
        names[k] = axis
    if table.header:
        source.account.note(f"coordinates from {', '.join(table.titles(free))}")
    return names


def _refuse_doubts(table: Table, free: list[int], dim: int | None) -> None:
    if 2 < len(free) <= 4 and free[0] == 0 and could_be_ids(table.labels(0)):
        raise _cannot_tell(table, free, "the first column could be an id or a coordinate")
    if len(free) != 3 or dim == 3:
        return
    values, titled = table.numbers(free), bool(table.header)
    spread = thickness(values[:, np.argsort(-np.ptp(values, axis=0))], None)
    # Radii, taken for a coordinate, would make a layer that is thinner than its spacing.
    thin = dim is None and table.height >= 8 and spread < 1
    if spread >= NOISE and (not are_components(table.titles(free)) if titled else thin):
        raise _cannot_tell(table, free, "one of three columns may be no coordinate")


def _cannot_tell(table: Table, free: Sequence[int], doubt: str) -> FileError:
    if not table.header:
        like = "id,x,y or x,y,- or x,y,z" if table.width == 3 else "id,x,y,- with - to skip one"
        return table.error(0, f"{doubt}, and there is no header. {_ADVICE}, as in {like}.")
    titles = [UNIT.sub("", title) for title in table.titles(free)]
    pairs = (pair for pair in pairwise(titles) if are_components(pair))
    like = "x={},y={}".format(*next(pairs, ("TITLE", "TITLE")))
    return table.error(0, f"{doubt}: {', '.join(titles)}. {_ADVICE}, as in {like}, and z if 3D.")


def _axis_of(name: str) -> str | None:
    return match[1] if (match := _AXIS.fullmatch(name)) else None


def _axes(table: Table, names: list[str]) -> list[int]:
    found = "".join(sorted(name for name in names if name in (*"xyz",)))
    if found not in ("x", "xy", "xyz"):
        raise _cannot_tell(table, range(table.width), "cannot tell the coordinates")
    return [names.index(axis) for axis in found]


def _ids(
    table: Table, names: list[str], wanted: Sequence[str]
) -> tuple[int, Floats] | tuple[None, None]:
    """The first such column that has numbers. Words say nothing of order."""
    for column in (names.index(name) for name in wanted if name in names):
        if (ids := table.labels(column)).dtype.kind == "f":
            return column, ids
    return None, None


def _check_units(table: Table, axes: list[int]) -> None:
    said = (" ".join(UNIT.findall(title)) for title in table.titles(axes))
    below = (table.units[k] if table.units else "" for k in axes)
    found = (_LENGTH.search(f"{a} {b}".lower()) for a, b in zip(said, below, strict=True))
    units = {_SAME_LENGTH.get(unit := x[0].removesuffix("s"), unit) for x in found if x}
    if len(units) > 1:
        problem = f"the coordinates are in different units: {' and '.join(sorted(units))}."
        advice = (
            "Convert them; or, to take the numbers as they are, name the columns with --columns."
        )
        raise FileError.at(table.path, None, f"{problem} {advice}")
