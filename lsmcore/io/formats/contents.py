"""What a file holds, whatever its format, and the checks that formats share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsmcore.io.formats.text import FileError, Line
from lsmcore.network.springs import SPRING_FIELDS
from lsmcore.points.systems import SKEWED, sides_of
from lsmcore.utils.arrays import Floats, Ints

# Arrays with a row for each spring, by their keywords in SpringNetwork.
Springs = dict[str, NDArray[Any]]

PROPERTY_FIELDS = tuple(name for name in SPRING_FIELDS if name not in ("springs", "offsets"))
OFFSET_COLUMNS = ("offset_x", "offset_y", "offset_z")


class Choices(NamedTuple):
    """What the user says of a file of points."""

    box: Floats | None = None
    columns: str | None = None
    frame: int | None = None
    fractional: bool = False
    periodic: bool | None = True  # None: only if there is a periodic box


@dataclass(frozen=True, eq=False)
class Contents:
    """One frame. `springs` refer to the points in the order of their ids.

    Attributes:
        periodic: what the file says of each axis.
        dim: the dimension, where the file states it.
        boxless: the file is one of our networks, and says that it has no box.
        unwrapped: the file says that points may lie far outside the box.
        step: the frame's time step.
    """

    format: str
    positions: Floats
    box: Floats | None = None
    ids: Floats | None = None
    springs: Springs = field(default_factory=dict)
    periodic: tuple[bool, ...] = (True, True, True)
    dim: int | None = None
    boxless: bool = False
    unwrapped: bool = False
    step: str | None = None


def from_spring_columns(path: Path, columns: Mapping[str, Floats]) -> Springs:
    if unknown := columns.keys() - {*OFFSET_COLUMNS, *PROPERTY_FIELDS}:
        raise FileError.at(path, None, f"springs have no property {min(unknown)!r}.")
    offsets = [columns[name] for name in OFFSET_COLUMNS if name in columns]
    properties = {name: columns[name] for name in PROPERTY_FIELDS if name in columns}
    return properties | ({"offsets": np.column_stack(offsets)} if offsets else {})


def choose_frame(path: Path, n_frames: int, frame: int | None) -> int:
    if not n_frames:
        raise FileError.at(path, None, "the file has no data.")
    if n_frames == 1 and frame not in (None, 0, -1):
        raise FileError.at(path, None, f"there is one frame, so no frame {frame}.")
    if (frame is None and n_frames > 1) or not -n_frames <= (frame or 0) < n_frames:
        advice = f"Choose one with --frame (frame in a config): 0 to {n_frames - 1}, or -1"
        raise FileError.at(path, None, f"there are {n_frames} frames. {advice} for the last.")
    return (frame or 0) % n_frames


def check_count(
    path: Path, promise: Line, count: int, rows: Sequence[Line], what: str = "points"
) -> None:
    if len(rows) != count or not rows:
        hint = "Is the file cut short?" if len(rows) < count else "Correct the count."
        problem = f"the {what} end after {len(rows)}, but line {promise.number} announces {count}."
        message = f"{problem} {hint}" if rows or count else f"there are no {what}."
        raise FileError.at(path, (rows or [promise])[-1].number, message)


def box_sides(path: Path, line: int | None, vectors: Floats) -> Floats:
    if (sides := sides_of(vectors)) is None:
        raise FileError.at(path, line, SKEWED)
    return sides


def places_of(ids: Floats, nodes: NDArray[Any]) -> Ints:
    """Where each of `nodes` stands among the rising `ids`, or -1."""
    places = np.minimum(np.searchsorted(ids, nodes), len(ids) - 1)
    return np.where(ids[places] == nodes, places, -1)


def refuse_columns(path: Path, given: str | None, option: str, kind: str) -> None:
    if given is not None:
        raise FileError.at(path, None, f"{option} does not apply to {kind}. Leave it out.")
