"""The springs of points read before: from a file of their own, or from the points' file."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from lsmcore.io.formats.binary.archives import holds_arrays
from lsmcore.io.formats.binary.variables import springs_among
from lsmcore.io.formats.contents import Choices, Contents, Springs
from lsmcore.io.formats.lammps.dump import local_names, local_table
from lsmcore.io.formats.points import READERS
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.adjacency import read_text_matrix
from lsmcore.io.formats.tables.columns import consecutive
from lsmcore.io.formats.tables.edges import (
    EdgeChoices,
    networkx_table,
    plain_edge_table,
    springs_of_table,
)
from lsmcore.io.formats.text import FileError


def springs_in(
    source: Source, role: str, points: Contents, choices: EdgeChoices, frame: int | None = None
) -> Springs:
    """The springs in a file that was given as "edges" or as "adjacency"."""
    path, kind, n_points = source.path, source.kind, len(points.positions)
    if kind == "LAMMPS dump local":
        return _local_bonds(source, points, choices, frame)
    if kind in READERS and kind != "text" and not holds_arrays(source):
        choices.refuse(path, kind)
        other = READERS[kind](source, Choices(frame=frame if kind == "GSD" else None))
        if not other.springs or len(other.positions) != n_points:
            found = (
                f"{len(other.positions)} points, not {n_points}" if other.springs else "no bonds"
            )
            raise FileError.at(path, None, f"this {kind} file has {found}.")
        return other.springs
    if points.ids is not None and not consecutive(points.ids):
        problem = "the points' ids have gaps or repeats, so springs cannot be matched to them."
        raise FileError.at(path, None, f"{problem} Number the points 0, 1, 2, … or 1, 2, 3, …")
    if holds_arrays(source):
        return springs_among(source, points, choices, role)
    if kind == "networkx edge list":
        return springs_of_table(networkx_table(source), points, choices)
    if role == "edges":
        return springs_of_table(plain_edge_table(source), points, choices)
    choices.refuse(path, "a matrix")
    return {"springs": read_text_matrix(source, n_points)}


def refuse_ties(path: Path, contents: Contents) -> None:
    """Without offsets a spring goes to the nearest image, so there must be just one."""
    if "offsets" in contents.springs or contents.box is None:
        return
    ends = contents.springs["springs"].astype(np.int64)
    spans = np.diff(contents.positions[ends], axis=1)[:, 0] / contents.box
    if (tied := np.any(np.abs(spans % 1 - 0.5) < 1e-9, axis=1)).any():
        first, second = ends[np.argmax(tied)]
        problem = f"nodes {first} and {second} (from 0) are half a box apart, so their spring"
        advice = "Use an edge list with offset_x and offset_y columns."
        raise FileError.at(path, None, f"{problem} could go either way. {advice}")


def _local_bonds(
    source: Source, points: Contents, choices: EdgeChoices, frame: int | None
) -> Springs:
    """They name their atoms by id. Points that LAMMPS did not number count from 1."""
    table, ids = local_table(source, points.step, frame), points.ids
    if ids is None and points.format == "LAMMPS dump":
        message = "the points' dump has no ids, so bonds cannot be matched to them. Dump id too."
        raise FileError.at(source.path, None, message)
    if ids is None or ids[0] < 1 or choices.first_node is not None:
        first = 1 if choices.first_node is None else choices.first_node
        ids = np.arange(len(points.positions), dtype=float) + first
    if choices.columns is None:
        table = replace(table, names=local_names(table, ids))
    return springs_of_table(table, points, choices, ids)
