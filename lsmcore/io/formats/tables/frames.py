"""Which rows of a table of points are one frame."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsmcore.io.formats.contents import choose_frame
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.evidence import could_be_ids, overlap_as_frames
from lsmcore.io.formats.tables.table import Table
from lsmcore.io.formats.text import FileError, warn_at
from lsmcore.utils.arrays import Floats, Ints

FRAME = re.compile(r"(?:frame|time_?step|snapshot)s?(?:_?(?:id|index|idx|no|num|number))?")
# These may also be a property of each point.
_PERHAPS_FRAME = ("step", "time", "t", "iteration", "config", "configuration", "realization")
_FRAME_REMARK = re.compile(r"\s*(frame|(time ?)?step|snapshot|time|t)\W+\d", re.IGNORECASE)
# Half and half is the usual mixture, and the points of a random one overlap as frames do.
_OF_A_MIXTURE = re.compile(r"(\w+_)?(type|species|element|radius|diameter|r|mass|charge)(_?id)?")


def stated_frames(
    source: Source, table: Table, names: list[str], ids: Floats | None, frame: int | None
) -> tuple[list[Ints], int | None]:
    """The rows of each frame that the file marks as one, and the column that marks them, if any."""
    repeats = ids is not None and len(np.unique(ids)) < len(ids)
    marks = sorted(filter(FRAME.fullmatch, names), key=lambda name: name != "frame")
    for name in [*marks, *filter(names.__contains__, _PERHAPS_FRAME)]:
        labels = table.labels(column := names.index(name))
        sizes = np.unique(labels, return_counts=True)[1]
        alike = ids is None and sizes.min() > max(2, sizes.max() / 2)
        if len(sizes) > 1 and (name in marks or repeats or alike):
            return _by_label(source, name, labels, frame), column
    if ids is not None and (rounds := _rounds(ids)) is not None:
        return _by_label(source, "", rounds, None), None
    return _by_layout(source, table, frame), None


def likely_frames(
    source: Source, table: Table, spare: list[int], axes: list[int], frame: int | None
) -> tuple[list[Ints], int | None]:
    """Likewise, where only a `spare` column's values suggest frames. Without a `frame`, ask."""
    positions = table.numbers(axes) if spare else np.empty(0)
    for column, labels in _groupings(table, spare):
        if overlap_as_frames(labels, positions):
            (title,), count = table.titles([column]), len(np.unique(labels))
            if frame is not None:
                return _by_label(source, title, labels, frame), column
            doubt = f"column {title} divides the points into {count} sets that overlap like frames."
            like = f"skip={title}" if table.header else "x,y,z or x,y,-"
            advice = (
                f"Choose one with --frame (frame in a config): 0 to {count - 1}. If they are one "
                f"set, say what the column is with --columns, as in {like}."
            )
            raise FileError.at(source.path, None, f"{doubt} {advice}")
    return [np.arange(table.height)], None


def one_of(source: Source, frames: list[Ints], frame: int | None) -> Ints:
    return frames[choose_frame(source, len(frames), frame)]


def _groupings(table: Table, spare: list[int]) -> Iterator[tuple[int, NDArray[Any]]]:
    names = table.names
    for column in (k for k in spare if not _OF_A_MIXTURE.fullmatch(names[k])):
        yield column, (labels := table.labels(column))
        if (rounds := _rounds(labels)) is not None:
            yield column, rounds


def _rounds(ids: NDArray[Any]) -> Ints | None:
    """The round of each row, if the same ids come round again and again."""
    size = len(np.unique(ids))
    if size == len(ids) or len(ids) % size or not could_be_ids(ids[:size]):
        return None
    rounds = np.sort(ids.reshape(-1, size))
    return np.arange(len(ids)) // size if np.all(rounds == rounds[0]) else None


def _by_label(source: Source, name: str, labels: NDArray[Any], frame: int | None) -> list[Ints]:
    distinct, firsts, frame_of, sizes = np.unique(labels, True, True, True)
    if frame in distinct.tolist() and (place := distinct.tolist().index(frame)) != frame:
        problem = f"frames count from 0, so the one whose {name} is {frame}"
        warn_at(source.path, None, f"{problem} would be --frame {place}.")
    frames = np.split(np.argsort(frame_of, kind="stable"), np.cumsum(sizes)[:-1])
    # As text, t10 would come before t2.
    return [frames[k] for k in np.argsort(firsts)] if labels.dtype.kind == "T" else frames


def _by_layout(source: Source, table: Table, frame: int | None) -> list[Ints]:
    """A repeated header or a remark such as `# frame 2` starts a frame. A blank line may."""
    rows, numbers = np.arange(table.height), table.line_numbers
    if numbers is None:
        return [rows]
    starts = np.flatnonzero(np.diff(numbers) > 1) + 1
    marked = [
        row
        for row in starts
        if any(
            line.text or _FRAME_REMARK.match(line.comment)
            for line in source.lines[numbers[row - 1] : numbers[row] - 1]
        )
    ]
    if marked:
        return np.split(rows, marked)
    sizes = np.diff(starts, prepend=0, append=len(rows))
    if len(sizes) > 1 and sizes.min() == sizes.max() > 3:
        if frame is not None:
            return np.split(rows, starts)
        problem = f"its {len(sizes)} blocks of {sizes[0]} rows are read as one point set."
        warn_at(table.path, None, f"{problem} If they are frames, choose one with --frame.")
    return [rows]
