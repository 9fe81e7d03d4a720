"""What VTK's formats and OBJ share. Each segment of a line is a spring."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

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
from lsmcore.io.formats.tables.edges import springs_of_table
from lsmcore.io.formats.tables.table import Table, array_table
from lsmcore.io.formats.text import FileError
from lsmcore.utils.arrays import Floats, Ints

Data = Mapping[str, NDArray[Any]]


class Drawing(NamedTuple):
    """`nodes` are those of all the lines, one line after another, and `sizes` counts each line's.

    `n_faces` counts the cells of more dimensions. The data have a row for each line, or any shape.
    """

    points: Floats
    nodes: Ints
    sizes: Ints
    n_faces: int
    on_lines: Data
    on_whole: Data


def contents_of(
    source: Source, drawing: Drawing, choices: Choices, is_ours: bool = False
) -> Contents:
    refuse_options(source.path, source.kind, columns=choices.columns)
    choose_frame(source, 1, choices.frame)
    points, nodes, sizes = array_table(source.path, drawing.points).numbers(), *drawing[1:3]
    if drawing.n_faces and not len(nodes):
        message = (
            "this is a mesh of faces or solid cells. Only lines are springs: extract its edges."
        )
        raise FileError.at(source.path, None, message)
    source.account.leave("section", [f"of {drawing.n_faces} faces"] * bool(drawing.n_faces))
    source.account.leave("array", [*drawing.on_lines, *drawing.on_whole])
    line_of = np.repeat(np.arange(len(sizes)), sizes)
    starts = np.flatnonzero(line_of[1:] == line_of[:-1])

    def own_springs(contents: Contents, edge_choices: EdgeChoices) -> Springs:
        refuse_options(source.path, source.kind, first_node=edge_choices.first_node)
        table = Table(source.path, ["i", "j"], [1.0 * nodes[starts], 1.0 * nodes[starts + 1]])
        beside = {name: values[line_of[starts]] for name, values in drawing.on_lines.items()}
        return springs_of_table(
            source, table, contents, edge_choices._replace(first_node=0), beside
        )

    box = box_among(source, dict(drawing.on_whole), points, None if is_ours else choices)
    return Contents(source.kind, points, box, own_springs=own_springs if len(starts) else None)
