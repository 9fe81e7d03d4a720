"""Points from a table: which columns are the coordinates, and which rows are one frame."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from lsmcore.io.formats.contents import Choices, Contents, choose_frame
from lsmcore.io.formats.tables.table import Table
from lsmcore.io.formats.text import FileError, Line, warn_at
from lsmcore.utils.arrays import Floats, Ints

_INDEX_NAMES = ("", "index", "unnamed_0")
_OWN_ID_NAMES = ("node", "node_id", "particle", "particle_id")
_ID_NAMES = ("id", *_INDEX_NAMES, *_OWN_ID_NAMES)
_AXIS = re.compile(r"(?:(?:pos|position|coord|coordinate)_?)?([xyz])(?:_?(?:pos|position|coord))?")
_FRAME = re.compile(r"(?:frame|time_?step|snapshot)s?(?:_?(?:id|index|idx|no|num|number))?")
# These may also be a property of each point.
_PERHAPS_FRAME = ("step", "time", "t", "iteration", "config", "configuration", "realization")
_FRAME_REMARK = re.compile(r"\s*(frame|(time ?)?step|snapshot|time|t)\W+\d", re.IGNORECASE)


def is_header(names: list[str]) -> bool:
    axes = set(map(_axis_of, names))
    only_known = "x" in axes and all(_axis_of(name) or name in _ID_NAMES for name in names)
    return {"x", "y"} <= axes or only_known or names in (["", "0", "1"], ["", "0", "1", "2"])


def read_columns(table: Table, choices: Choices, lines: Sequence[Line] = ()) -> Contents:
    """A table that may hold several frames. `lines` are those of its file."""
    names = table.named(choices.columns, "--columns")
    frames = _frames_by_column(table, names or [], choices.frame)
    frames = frames or _frames_by_layout(table, lines, choices)
    table = table.take(frames[choose_frame(table.path, len(frames), choices.frame)])
    names = names or guess_names(table, choices.box)
    if choices.columns or (len(frames) > 1 and {*names} & {*_OWN_ID_NAMES}):
        skipped = ("",) if choices.columns else _INDEX_NAMES
        names = ["-" if name in skipped else name for name in names]
    positions, ids = coordinates(table, names)
    return Contents("columns", positions, ids=ids)


def named_coordinates(table: Table, columns: str) -> tuple[Floats, Floats | None]:
    """The coordinates and ids in columns that the user names, in place of the format's own."""
    return coordinates(table, [name or "-" for name in table.named(columns, "--columns") or []])


def coordinates(table: Table, names: list[str]) -> tuple[Floats, Floats | None]:
    if names[:3] == ["", "0", "1"]:
        names = ["", *"xyz"[: len(names) - 1]]
    axes = [_axis_of(name) for name in names]
    found = "".join(sorted(filter(None, axes)))
    if found not in ("x", "xy", "xyz"):
        message = f"cannot tell the coordinates among {names}. Name them with --columns."
        raise table.error(0, message)
    positions = table.numbers([axes.index(axis) for axis in found])
    return positions, _first_numbers(table, names, _ID_NAMES)


def guess_names(table: Table, box: Floats | None) -> list[str]:
    width, advice = table.width, "Name the columns with --columns (columns in a config)"
    counted = [str(k) for k in range(width)]
    if isinstance(table.rows, list) and table.rows[0] == counted and width > 1:
        rest = table.numbers()[1:]
        if np.any(rest != np.rint(rest)):
            problem = f"{','.join(counted)} could be a header or a point."
            ways = "For a header, name the columns x,y or x,y,z; for a point, write 0.0 for 0."
            raise table.error(0, f"{problem} {ways}")
    first = table.numbers([0])[:, 0]
    whole = len(first) > 2 and np.all(first % 1 == 0)
    counts = whole and len(np.unique(first)) == len(first)
    if counts and box is not None and width == len(box) + 1 and consecutive(first):
        return ["id", *"xyz"[: width - 1]]
    if counts and 2 < width <= 4:
        as_id = ",".join(["id", *"xyz"[: width - 1]])
        either = f"{as_id} or x,y,z" if width == 3 else as_id
        message = f"the first column could be an id or a coordinate. {advice}: {either}."
        raise table.error(0, message)
    if width > 3:
        raise table.error(0, f"there are {width} columns and no header. {advice}, as in id,x,y,-.")
    return list("xyz"[:width])


def consecutive(ids: Floats) -> bool:
    return bool(np.all(np.diff(np.sort(ids)) == 1))


def _axis_of(name: str) -> str | None:
    return match[1] if (match := _AXIS.fullmatch(name)) else None


def _first_numbers(table: Table, names: list[str], wanted: Sequence[str]) -> Floats | None:
    for name in wanted:
        if name in names:
            try:
                return table.numbers([names.index(name)])[:, 0]
            except FileError:  # labels, which say nothing of order
                continue
    return None


def _frames_by_column(table: Table, names: list[str], frame: int | None) -> list[Ints]:
    """The rows of each frame, where a column tells frames apart or the ids come round again."""
    ids = _first_numbers(table, names, ("id", *_OWN_ID_NAMES))
    repeats = ids is not None and len(np.unique(ids)) < len(ids)
    for name in [*filter(_FRAME.fullmatch, names), *filter(names.__contains__, _PERHAPS_FRAME)]:
        values = _first_numbers(table, names, [name])
        labels = [row[names.index(name)] for row in table.rows] if values is None else values
        distinct, frame_of, sizes = np.unique(labels, return_inverse=True, return_counts=True)
        alike = ids is None and sizes.min() > max(2, sizes.max() / 2)
        if _FRAME.fullmatch(name) or (len(sizes) > 1 and (repeats or alike)):
            place = distinct.tolist().index(frame) if frame in distinct.tolist() else frame
            if len(sizes) > 1 and place != frame:
                problem = f"frames count from 0, so the one whose {name} is {frame}"
                warn_at(table.path, None, f"{problem} would be --frame {place}.")
            return np.split(np.argsort(frame_of, kind="stable"), np.cumsum(sizes)[:-1])
    if ids is not None and repeats and (size := len(np.unique(ids))) > 2 and not len(ids) % size:
        rounds = np.sort(ids.reshape(-1, size))
        if np.all(rounds == rounds[0]):
            return list(np.arange(len(ids)).reshape(-1, size))
    return []


def _frames_by_layout(table: Table, lines: Sequence[Line], choices: Choices) -> list[Ints]:
    """A repeated header or a remark such as `# frame 2` starts a frame. A blank line may."""
    rows, numbers = np.arange(len(table.rows)), table.line_numbers
    gaps = {
        row: lines[before : after - 1]
        for row, (before, after) in enumerate(pairwise(numbers), start=1)
        if after > before + 1
    }
    marked = [
        row
        for row, gap in gaps.items()
        if any(line.text or _FRAME_REMARK.match(line.comment) for line in gap)
    ]
    if marked:
        return np.split(rows, marked)
    blocks = np.split(rows, list(gaps))
    if len(blocks) > 1 and len({len(block) for block in blocks}) == 1 and len(blocks[0]) > 3:
        if choices.frame is not None:
            return blocks
        problem = f"its {len(blocks)} blocks of {len(blocks[0])} rows are read as one point set."
        warn_at(table.path, None, f"{problem} If they are frames, choose one with --frame.")
    return [rows]
