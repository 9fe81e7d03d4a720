"""Springs as a list: a row for each, with its two nodes and perhaps its properties."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lsmcore.io.formats.contents import (
    OFFSET_COLUMNS,
    PROPERTY_FIELDS,
    Contents,
    Springs,
    places_of,
    refuse_columns,
)
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import is_number
from lsmcore.io.formats.tables.table import Table, text_table, tidy_name
from lsmcore.io.formats.text import FileError
from lsmcore.utils.arrays import Floats, Ints

PROPERTY_NAMES = {"k": "stiffness", "limit": "tension_limit"} | {k: k for k in PROPERTY_FIELDS}
_ENDS = (
    *map(tuple, ("ij", "uv", "ab")),
    ("source", "target"),
    ("from", "to"),
    ("start", "end"),
    *((f"node{a}", f"node{b}") for a, b in ("12", ("_1", "_2"), ("_i", "_j"), ("_a", "_b"))),
)
_IGNORED = ("", "id", "index", "unnamed_0", "spring", "edge", "label", "length")
_TEXT = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"({_TEXT})\s*:\s*((?:{_TEXT}|\([^)]*\)|\[[^\]]*\]|[^,}}])+)")
_WRAPPED = re.compile(r"(?:np|numpy)\.\w+\((.*)\)")


class EdgeChoices(NamedTuple):
    """What the user says of an edge list."""

    first_node: int | None = None
    columns: str | None = None

    def refuse(self, path: Path, kind: str) -> None:
        refuse_columns(path, self.columns, "--edge-columns", kind)
        refuse_columns(path, None if self.first_node is None else "", "--first-node", kind)


def plain_edge_table(source: Source) -> Table:
    return text_table(source.path, source.lines, lambda names: bool(_ends_in(names)))


def networkx_table(source: Source) -> Table:
    """Lines such as `0 1 {'stiffness': 2.0}`.

    networkx's own reader merges repeated edges, and fails on the `np.float64(2.0)` that it writes.
    """
    ends, attributes, numbers = [], [], []
    for line in filter(lambda line: line.text, source.lines):
        nodes, brace, rest = line.raw.partition("{")
        ends.append(re.findall(r"[^\s,;]+", nodes if brace else line.text))
        if len(ends[-1]) != 2 or not all(map(is_number, ends[-1])):
            advice = "Renumber them with networkx.convert_node_labels_to_integers."
            message = f"a networkx edge must start with its two nodes, as numbers. {advice}"
            raise FileError.at(source.path, line.number, message)
        if brace and "}" not in rest:
            raise FileError.at(source.path, line.number, "no closing }. Is the file cut short?")
        attributes.append(
            dict(pair for found in _ATTRIBUTE.findall(rest) for pair in _cells(*found))
        )
        numbers.append(line.number)
    names = list(dict.fromkeys(name for each in attributes for name in each))
    rows = [
        [*a, *(b.get(name, "") for name in names)] for a, b in zip(ends, attributes, strict=True)
    ]
    return Table(source.path, ["i", "j", *names], rows, numbers)


def springs_of_table(
    table: Table, contents: Contents, choices: EdgeChoices, ids: Floats | None = None
) -> Springs:
    """Nodes are given by the rising `ids`, or else by their places."""
    n_points, dim = contents.positions.shape
    names = table.named(choices.columns, "--edge-columns") or ["i", "j"]
    ends = _check_names(table, names, dim)
    nodes = table.whole(ends)
    if ids is None:
        ids = np.arange(n_points, dtype=float) + _first_node(table, nodes, n_points, choices)
    given: Springs = {"springs": places_of(ids, nodes)}
    if (bad := given["springs"].min(axis=1) < 0).any():
        row = int(np.argmax(bad))
        span = f"the {n_points} points are numbered {ids[0]:.0f} to {ids[-1]:.0f}"
        raise table.error(row, f"the spring joins {nodes[row, 0]} and {nodes[row, 1]}, but {span}.")
    if any(name in OFFSET_COLUMNS for name in names):
        given["offsets"] = offsets = np.zeros((len(nodes), dim), dtype=np.int64)
        for axis, name in enumerate(OFFSET_COLUMNS[:dim]):
            offsets[:, axis] = table.whole([names.index(name)])[:, 0] if name in names else 0
    _refuse_repeats(table, given["springs"], given.get("offsets"))
    for column, name in enumerate(names):
        if (key := PROPERTY_NAMES.get(name)) is None:
            continue
        if key in given:
            raise table.error(0, f"two columns give the {key}. Keep one.")
        if key == "breaks_in_compression":
            given[key] = table.flags(column)
            continue
        values = table.numbers([column], finite=key == "stiffness")[:, 0]
        if key == "compression_limit" and values.max() <= 0:
            values = -values
        bad = values <= 0 if key == "stiffness" else values < 0
        if bad.any() and key != "initial_force":
            raise table.error(
                int(np.argmax(bad)),
                f"the {name} must be {'0 or more' if key == 'ductility' else 'positive'}.",
            )
        given[key] = values
    return given


def _cells(key: str, value: str) -> list[tuple[str, str]]:
    name = tidy_name(key)
    if name in ("offset", "offsets"):
        parts = re.findall(r"(?<![\w.])-?\d+(?:\.\d*)?", value)
        return list(zip(OFFSET_COLUMNS, parts, strict=False))
    wrapped = _WRAPPED.fullmatch(value.strip())
    return [(name, wrapped[1] if wrapped else value.strip())]


def _ends_in(names: list[str]) -> list[int]:
    return next(([names.index(a), names.index(b)] for a, b in _ENDS if {a, b} <= set(names)), [])


def _check_names(table: Table, names: list[str], dim: int) -> list[int]:
    """The columns of the two nodes."""
    ends = _ends_in(names)
    known = {*PROPERTY_NAMES, *OFFSET_COLUMNS[:dim], *_IGNORED, *(names[end] for end in ends)}
    # A column of remarks is harmless; one of numbers may be a mistyped property.
    columns = zip(names, zip(*table.rows[:20], strict=True), strict=False)
    unknown = [
        n for n, cells in columns if n not in known and any(is_number(str(c)) for c in cells)
    ]
    if len(names) != table.width or not ends or unknown:
        problem = f"column {unknown[0]!r} is unknown" if unknown else "the columns need names"
        advice = (
            "Name them in a header or with --edge-columns (edge_columns in a config): i, j, then "
            f"any of {', '.join(PROPERTY_NAMES)}, offset_x, …, or - to skip one."
        )
        square = table.width == len(table.rows) > 3
        raise table.error(0, f"{problem}. {advice}" + " For a matrix, use --adjacency." * square)
    return ends


def _first_node(table: Table, nodes: Ints, n_points: int, choices: EdgeChoices) -> int:
    if choices.first_node is not None:
        return choices.first_node
    if nodes.min() > 0 and nodes.max() < n_points:
        problem = "cannot tell whether nodes are numbered from 0 or from 1."
        advice = "Say which with --first-node (first_node in a config)."
        raise FileError.at(table.path, None, f"{problem} {advice}")
    return int(nodes.min() > 0)


def _refuse_repeats(table: Table, springs: Ints, offsets: Ints | None) -> None:
    offsets = np.zeros((len(springs), 1), dtype=np.int64) if offsets is None else offsets
    both_ways = np.vstack([np.hstack([springs, offsets]), np.hstack([springs[:, ::-1], -offsets])])
    labels = np.unique(both_ways, axis=0, return_inverse=True)[1].reshape(2, -1)
    if (loops := labels[0] == labels[1]).any():
        raise table.error(int(np.argmax(loops)), "the spring joins a node to itself.")
    firsts = np.unique(labels.min(axis=0), return_index=True)[1]
    if len(firsts) < len(springs):
        row = int(np.setdiff1d(np.arange(len(springs)), firsts)[0])
        raise table.error(row, "this spring was listed before. List each once, in one direction.")
