"""Users' point sets in: each format's reader, and then the dimension and the box."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from lsmcore.errors import InputError
from lsmcore.io.formats.binary.hoomd import read_gsd
from lsmcore.io.formats.binary.variables import read_variables
from lsmcore.io.formats.binary.vtu import read_vtu
from lsmcore.io.formats.contents import Choices, Contents
from lsmcore.io.formats.lammps.data import read_data
from lsmcore.io.formats.lammps.dump import read_dump
from lsmcore.io.formats.plausible import check_points
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.columns import consecutive
from lsmcore.io.formats.tables.csv_files import read_network_csv
from lsmcore.io.formats.tables.headers import read_text
from lsmcore.io.formats.tables.xyz import read_xyz
from lsmcore.io.formats.text import FileError, warn_at
from lsmcore.points.pointset import PointSet
from lsmcore.points.systems import NOISE, thickness
from lsmcore.utils.arguments import as_path, expect
from lsmcore.utils.arrays import Floats, as_floats, require

READERS: dict[str, Callable[[Source, Choices], Contents]] = {
    "text": read_text,
    "extended XYZ": read_xyz,
    "LAMMPS dump": read_dump,
    "LAMMPS data": read_data,
    "GSD": read_gsd,
    "VTU": read_vtu,
    "network CSV": read_network_csv,
    **dict.fromkeys(
        ("NumPy .npy", "NumPy .npz", "MATLAB .mat", "Matrix Market", "HDF5"), read_variables
    ),
}
# In spacings: how rough a layer may be and still be flattened, by itself or by a box of two sides.
_SHEET, _LAYER = 0.05, 0.5


def read_points(
    path: str | Path,
    box: Sequence[float] | None = None,
    *,
    columns: str | None = None,
    frame: int | None = None,
    fractional: bool = False,
) -> PointSet:
    """Read Iconfig, columns, XYZ, LAMMPS, GSD, VTU, NumPy or MATLAB files, compressed or not.

    Points with ids are put in their order. A z that varies only by noise is dropped.

    Args:
        box: the side lengths, for a file without them or in place of its own.
        columns: names for the columns, such as "id,x,y". Other names are ignored.
        frame: which of several frames, from 0; -1 is the last.
        fractional: the coordinates are fractions of the box.
    """
    choices = choices_of(box, columns, frame, fractional)
    contents = points_in(Source(as_path("path", path)), choices)
    if contents.box is None:
        raise _needs_box(
            Path(path), "the file gives no periodic box. Give its sides with", contents
        )
    info = {"pattern": "file"}
    if contents.ids is not None:
        info["ids"] = "consecutive" if consecutive(contents.ids) else "irregular"
    return PointSet(contents.positions, contents.box, info)


def choices_of(
    box: Sequence[float] | None = None,
    columns: str | None = None,
    frame: int | None = None,
    fractional: bool = False,
    periodic: bool | None = True,
) -> Choices:
    """Check the arguments that a user gave."""
    sides = None if box is None else as_floats("box", np.atleast_1d(box), (None,))
    if sides is not None:
        require("box", sides, sides > 0, "positive")
        if periodic is False:
            raise InputError("A network that is not periodic has no box. Leave out box.")
    if columns is not None:
        expect("columns", columns, str)
    if frame is not None:
        expect("frame", frame, int, np.integer)
    return Choices(sides, columns, frame, fractional, periodic)


def points_in(source: Source, choices: Choices) -> Contents:
    """The points in order, in their true dimension, with the box that is to be used."""
    path = source.path
    if source.kind not in READERS:
        message = f"this {source.kind} holds springs, not points. Give it with --edges."
        raise FileError.at(path, None, message)
    contents = _without_unused_axes(path, READERS[source.kind](source, choices), choices.box)
    positions, ids, box = contents.positions, contents.ids, _box(path, contents, choices)
    if choices.fractional:
        if box is None or contents.format in ("LAMMPS dump", "LAMMPS data", "GSD"):
            reason = "needs a box" if box is None else f"does not apply to {contents.format}"
            raise FileError.at(path, None, f"--fractional {reason}. Leave it out.")
        positions = positions * box
    if ids is not None and len(np.unique(ids)) == len(ids):
        positions, ids = positions[np.argsort(ids)], np.sort(ids)
    if box is not None:
        # Offsets say which image is meant, wherever the points lie.
        check_points(path, positions, box, contents.unwrapped or "offsets" in contents.springs)
    return replace(contents, positions=positions, ids=ids, box=box)


def _without_unused_axes(path: Path, contents: Contents, box: Floats | None) -> Contents:
    positions, dim = contents.positions, contents.positions.shape[1]
    if dim > 3:
        raise FileError.at(path, None, f"the points have {dim} coordinates; at most 3 are allowed.")
    if contents.dim and not np.any(np.ptp(positions[:, contents.dim :], axis=0)):
        dim = min(dim, contents.dim)
    if dim == 3 and (len(box) == 2 if box is not None else contents.dim != 3):
        spread = thickness(positions, contents.box)
        # Without a box the third column may not be z, and a few points may be level by chance.
        unsure = contents.box is None or len(positions) < 8
        most = NOISE if unsure else _SHEET if box is None else _LAYER
        dim = 2 if spread < most else 3
        if NOISE <= spread < most:
            problem = f"z varies by only {spread:.2g} spacings, and is dropped."
            warn_at(path, None, f"{problem} To keep it, give --box LX LY LZ.")
    own_box = None if contents.box is None else contents.box[:dim]
    return replace(contents, positions=positions[:, :dim], box=own_box)


def _box(path: Path, contents: Contents, choices: Choices) -> Floats | None:
    box, dim = choices.box, contents.positions.shape[1]
    has_own = contents.box is not None and contents.box.min() > 0 and any(contents.periodic[:dim])
    may_lack = contents.boxless or (choices.periodic is None and not has_own)
    if choices.periodic is False or (may_lack and box is None):
        return None
    if box is None:
        if (box := contents.box) is None or not box.min() > 0:
            raise _needs_box(path, "the file gives no periodic box. Give its sides with", contents)
        if not all(contents.periodic[:dim]):
            problem = "the file's box is not periodic. To treat it as periodic, give"
            raise _needs_box(path, problem, contents)
    if len(box) != dim:
        problem = f"the points are {dim}D, but the box has {len(box)} sides."
        raise _needs_box(path, f"{problem} Name the columns with --columns, or give", contents)
    return box


def _needs_box(path: Path, problem: str, contents: Contents) -> FileError:
    sides = " ".join(["LX", "LY", "LZ"][: contents.positions.shape[1]])
    return FileError.at(path, None, f"{problem} --box {sides} (box in a config).")
