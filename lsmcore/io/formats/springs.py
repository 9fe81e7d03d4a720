"""The springs of points read before: from a file of their own, or from the points' file."""

from dataclasses import replace
from functools import partial

import numpy as np

from lsmcore.io.formats.binary.archives import holds_arrays, load_arrays
from lsmcore.io.formats.binary.variables import springs_among
from lsmcore.io.formats.binary.workbook import sheets_of, springs_on
from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    EdgeChoices,
    Springs,
    SpringsOf,
    refuse_options,
)
from lsmcore.io.formats.lammps.dump import local_names, local_table
from lsmcore.io.formats.points import READERS
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.adjacency import read_text_matrix
from lsmcore.io.formats.tables.edges import plain_edge_table, springs_of_table
from lsmcore.io.formats.tables.evidence import is_consecutive
from lsmcore.io.formats.tables.networkx_lists import networkx_table
from lsmcore.io.formats.text import FileError
from lsmcore.points.box import Box

# One numbering of the points is plainly right if any other makes the springs this much longer.
_PLAINLY = 1.3


def reader_of_springs(
    source: Source, role: str, choices: EdgeChoices, frame: int | None = None
) -> SpringsOf:
    """For a file that was given as "edges" or as "adjacency"."""
    if holds_arrays(source):
        return partial(springs_among, source, load_arrays(source), role=role)
    if source.kind == "Excel workbook":
        return partial(springs_on, source, sheets_of(source), role=role)
    refuse_options(source.path, f"a {source.kind} file", edge_array=choices.array)
    if source.kind == "LAMMPS dump local":
        return partial(_local_bonds, source, frame)
    if source.kind == "networkx edge list":
        return partial(springs_of_table, source, networkx_table(source))
    if source.kind != "text":
        return partial(_of_another_network, source, frame)
    if role == "edges":
        return partial(springs_of_table, source, plain_edge_table(source, choices))
    return partial(read_text_matrix, source)


def own_springs(source: Source, points: Contents, choices: EdgeChoices) -> Springs:
    """Those in the file of the `points`, if any."""
    if points.own_springs is not None:
        return points.own_springs(points, choices)
    choices.refuse(source.path, source.kind if points.springs else "points without an edge list")
    return points.springs


def with_springs(
    source: Source, points: Contents, springs_of: SpringsOf, choices: EdgeChoices
) -> Contents:
    """A column of the points' `source` that could be their ids is, if that shortens the springs."""
    readings: dict[str | None, Contents] = {}
    faults = []
    for title in (None, *points.numberings):
        numbered = points if title is None else points.in_order(points.numberings[title])
        try:
            readings[title] = replace(numbered, springs=springs_of(numbered, choices))
        except FileError as fault:
            faults.append(fault)
    if not readings:
        raise faults[0]
    if len(readings) > 1 and all(reading.springs for reading in readings.values()):
        lengths = {title: _mean_length(reading) for title, reading in readings.items()}
        best, *others = sorted(lengths, key=lengths.__getitem__)
        if rivals := [x for x in others if lengths[best] < lengths[x] < _PLAINLY * lengths[best]]:
            title = best or rivals[0]
            doubt = f"cannot tell whether the springs give their nodes by {title} or by their rows."
            advice = f"Say which with --columns id={title} or skip={title} (columns in a config)."
            raise FileError.at(source.path, None, f"{doubt} {advice}")
    else:
        best = next(iter(readings))
    if best is not None:
        source.account.note(f"nodes numbered by {best}")
        source.account.take("column", [best])
        source.account.take("array", [best])
    return readings[best]


def refuse_ties(source: Source, contents: Contents) -> None:
    """Without offsets a spring goes to the nearest image, so there must be just one."""
    if "offsets" in contents.springs or contents.box is None:
        return
    ends = contents.springs["springs"].astype(np.int64)
    spans = np.diff(contents.positions[ends], axis=1)[:, 0]
    if (tied := Box(contents.box).is_tied(spans)).any():
        first, second = ends[np.argmax(tied)]
        problem = f"nodes {first} and {second} (from 0) are half a box apart, so their spring"
        advice = "Use an edge list with offset_x and offset_y columns."
        raise FileError.at(source.path, None, f"{problem} could go either way. {advice}")


def _mean_length(contents: Contents) -> float:
    return float(contents.nearest_lengths(contents.springs["springs"]).mean())


def _of_another_network(
    source: Source, frame: int | None, points: Contents, choices: EdgeChoices
) -> Springs:
    kind, count = source.kind, len(points.positions)
    other = READERS[kind](source, Choices(frame=frame if kind == "GSD" else None))
    found = f"{len(other.positions)} points, not {count}"
    if not (other.springs or other.own_springs):
        found = "no bonds"
    elif len(other.positions) == count:
        source.account.leave("section", ["of points"])
        return own_springs(
            source, replace(other, positions=points.positions, box=points.box, ids=None), choices
        )
    raise FileError.at(source.path, None, f"this {kind} file has {found}.")


def _local_bonds(
    source: Source, frame: int | None, points: Contents, choices: EdgeChoices
) -> Springs:
    """They name their atoms by id. Points that LAMMPS did not number count from 1."""
    table, ids = local_table(source, points.step, frame), points.ids
    if ids is None and points.format == "LAMMPS dump":
        message = "the points' dump has no ids, so bonds cannot be matched to them. Dump id too."
        raise FileError.at(source.path, None, message)
    first = choices.first_node
    if ids is None or ids.dtype.kind == "T" or ids[0] < 1 or first is not None:
        ids = np.arange(len(points.positions), dtype=float) + (1 if first is None else first)
    columns = choices.columns or local_names(table, ids)
    first = int(ids[0]) if is_consecutive(ids) else None
    choices = choices._replace(columns=columns, first_node=first)
    return springs_of_table(source, table, replace(points, ids=ids), choices)
