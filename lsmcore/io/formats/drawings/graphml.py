"""GraphML, through networkx. The nodes' attributes are one table, and the edges' another."""

import io
import re
from collections.abc import Mapping, Sequence
from math import isqrt
from typing import Any

import numpy as np

from lsmcore.io.formats.binary.variables import box_among
from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    EdgeChoices,
    Springs,
    choose_frame,
    refuse_options,
)
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import is_number
from lsmcore.io.formats.tables.columns import column_names, points_of
from lsmcore.io.formats.tables.edges import springs_of_table
from lsmcore.io.formats.tables.table import SKIPPED, TEXT, Table
from lsmcore.io.formats.text import FileError, decode
from lsmcore.utils.arrays import Floats


def read_graphml(source: Source, choices: Choices) -> Contents:
    path, networkx = source.path, source.library("networkx")
    choose_frame(source, 1, choices.frame)
    # As directed, each edge keeps its own source and target, on which its offsets depend.
    text = re.sub(
        r"<\?xml[^>]*>|\s(edgedefault|directed)\s*=\s*[\"']\w+.", "", decode(path, source.data)[0]
    )
    text = re.sub(r"<graph\b", '<graph edgedefault="directed"', text).lstrip()
    with source.naming_damage("GraphML file"):
        graph = networkx.read_graphml(io.BytesIO(text.encode()), force_multigraph=True)
    node_default, edge_default = (graph.graph.pop(f"{x}_default", {}) for x in ("node", "edge"))
    nodes = _table(source, [node_default | each for each in graph.nodes.values()])
    if not nodes.width:
        raise FileError.at(path, None, "its nodes have no attributes, so no coordinates.")
    # The edges give their nodes by GraphML's own ids, so no attribute is one.
    names = column_names(nodes, nodes.names, choices.columns)
    positions = points_of(
        source, nodes, [x if x in (*"xyz",) else SKIPPED for x in names]
    ).positions
    place = {node: k for k, node in enumerate(graph)}
    edges = [
        {"i": place[a], "j": place[b]} | edge_default | each
        for a, b, each in graph.edges(data=True)
    ]

    def own_springs(contents: Contents, edge_choices: EdgeChoices) -> Springs:
        refuse_options(path, "GraphML", first_node=edge_choices.first_node)
        table = _table(source, edges)
        return springs_of_table(source, table, contents, edge_choices._replace(first_node=0))

    source.account.leave("array", graph.graph)
    whole = {name: _array(value) for name, value in graph.graph.items()}
    box = box_among(source, {k: x for k, x in whole.items() if x.size}, positions, choices)
    return Contents("GraphML", positions, box, own_springs=own_springs if edges else None)


def _table(source: Source, items: Sequence[Mapping[str, Any]]) -> Table:
    """GraphML has no vectors, so people write them as text. Each becomes a column for each axis."""
    rows = [dict(pair for each in item.items() for pair in _cells(*each)) for item in items]
    titles = list(dict.fromkeys(title for row in rows for title in row))
    columns = [np.array([row.get(title, "") for row in rows], TEXT) for title in titles]
    return Table(source.path, titles, columns, decimal_mark="point")


def _cells(name: str, value: Any) -> list[tuple[str, str]]:
    if len(parts := _vector(value)) not in (2, 3):
        return [(name, str(value))]
    return [(f"{name}_{axis}", part) for axis, part in zip("xyz", parts, strict=False)]


def _array(value: Any) -> Floats:
    """A matrix if it is written as one, in nested brackets."""
    numbers = np.array(_vector(value), float)
    is_matrix = numbers.size in (4, 9) and re.match(r"\s*[\[(]\s*[\[(]", str(value))
    return numbers.reshape(isqrt(numbers.size), -1) if is_matrix else numbers


def _vector(value: Any) -> list[str]:
    parts = re.findall(r"[^\s,;()\[\]]+", re.sub(r"np\.\w+", "", str(value)))
    return parts if all(is_number(part) and part[-1] in "0123456789." for part in parts) else []
