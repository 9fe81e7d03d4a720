"""Wavefront OBJ: its vertices, v, and its lines, l. meshio drops the lines without a word."""

import numpy as np

from lsmcore.io.formats.contents import Choices, Contents
from lsmcore.io.formats.drawings.polylines import Drawing, contents_of
from lsmcore.io.formats.lines import Line
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.table import table_of_rows
from lsmcore.io.formats.text import FileError


def read_obj(source: Source, choices: Choices) -> Contents:
    vertices, nodes, sizes, n_faces, begun = [], list[int](), [], 0, list[str]()
    for line in source.lines.filled:
        words = begun + line.text.split()
        if begun := words[:-1] if words[-1] == "\\" else []:  # it goes on in the next line
            continue
        keyword, *values = words
        if keyword == "v":  # a weight or a colour may follow
            if len(values) < 3:
                raise FileError.at(source.path, line.number, "a vertex needs three coordinates.")
            vertices.append((line.number, values[:3]))
        elif keyword == "l":
            nodes += _nodes(source, line, values, len(vertices))
            sizes.append(len(values))
        elif keyword == "f":
            n_faces += 1
        else:
            source.account.leave("keyword", [keyword])
    points = table_of_rows(source.path, None, vertices).numbers()
    drawing = Drawing(points, np.array(nodes, int), np.array(sizes, int), n_faces, {}, {})
    return contents_of(source, drawing, choices)


def _nodes(source: Source, line: Line, words: list[str], n_before: int) -> list[int]:
    """Vertices count from 1, or back from the latest. A texture's number may follow a slash."""
    numbers = [word.partition("/")[0] for word in words]
    if len(numbers) < 2 or not all(x.removeprefix("-").isdecimal() for x in numbers):
        raise FileError.at(source.path, line.number, "a line needs the numbers of two vertices.")
    return [k + n_before if k < 0 else k - 1 for k in map(int, numbers)]
