"""Legacy VTK files of polygonal data or unstructured grids, as text or binary, up to version 5.1.

meshio reads neither POLYDATA nor a line of several segments, and these are how networks are saved.
"""

import re
from itertools import islice
from typing import Any
from urllib.parse import unquote

import numpy as np
from numpy.typing import NDArray

from lsmcore.io.formats.contents import Choices, Contents
from lsmcore.io.formats.drawings.polylines import Drawing, contents_of
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.text import FileError, decode
from lsmcore.utils.arrays import Ints

_TYPES = {"float": "f4", "double": "f8", "char": "i1", "short": "i2", "int": "i4", "long": "i8"}
_TYPES |= {"idtype": "i4"} | {f"int{8 * size}": f"i{size}" for size in (1, 2, 4, 8)}
_WIDTHS = {"VECTORS": 3, "NORMALS": 3, "TENSORS": 9, "GLOBAL_IDS": 1, "PEDIGREE_IDS": 1}
# By the section of polygonal data, in the order that cell data follow: VTK's type of cell.
_CELL_TYPES = {"VERTICES": 2, "LINES": 4, "POLYGONS": 7, "TRIANGLE_STRIPS": 6}
_LINE, _POLYLINE = 3, 4


class _Stream:
    def __init__(self, data: bytes) -> None:
        _, _, style, self._data = data.lstrip().split(b"\n", 3)
        self.binary, self._at = style.strip().upper() == b"BINARY", 0

    def heading(self) -> list[str]:
        """The words of the next line, past any METADATA, which ends at a blank line."""
        found = re.compile(rb"\s*(METADATA.*?\n\s*?\n\s*)?([^\n]*)\n?", re.DOTALL)
        match = found.match(self._data, self._at)
        assert match
        self._at = match.end()
        return match[2].decode(errors="replace").split()

    def skips(self, keyword: str) -> list[str]:
        """The next heading if it starts with `keyword`. Otherwise nothing is read."""
        before, words = self._at, self.heading()
        if words[:1] != [keyword]:
            self._at, words = before, []
        return words

    def values(self, count: int, kind: str, width: int = 1) -> NDArray[Any]:
        signed = re.sub("^vtk(type)?|^(un)?signed_|(?<=type)u", "", kind.lower()).removeprefix("u")
        if signed not in _TYPES:
            raise ValueError(f"it has values of the type {kind}")
        if self.binary:
            code = _TYPES[signed].replace("i", "u" if "u" in kind.replace("doub", "") else "i")
            values = np.frombuffer(self._data, f">{code}", count * width, self._at)
            self._at += values.nbytes
            return values.reshape(count, width).astype(float)
        values = np.empty(count * width)
        words = re.compile(rb"\S+").finditer(self._data, self._at)
        n_read = 0
        for n_read, word in enumerate(islice(words, len(values)), start=1):
            values[n_read - 1], self._at = float(word[0]), word.end()
        if n_read < len(values):
            raise ValueError("it is cut short")
        return values.reshape(count, width)

    def cells(self, count: int, size: int) -> tuple[Ints, Ints]:
        """All their nodes, and how many each has."""
        if offsets := self.skips("OFFSETS"):
            sizes = np.diff(self.values(count, offsets[1])[:, 0]).astype(np.int64)
            return self.values(size, self.heading()[1])[:, 0].astype(np.int64), sizes
        values, starts = self.values(size, "int")[:, 0].astype(np.int64), [0]
        for _ in range(count):
            starts.append(starts[-1] + 1 + values[starts[-1]])
        return np.delete(values, starts[:-1]), np.diff(starts) - 1


def read_legacy_vtk(source: Source, choices: Choices) -> Contents:
    with source.naming_damage("legacy VTK file"):
        binary = re.search(rb"(?i)\nBINARY\s", source.start)
        text = source.data if binary else decode(source.path, source.data)[0].encode()
        drawing = _drawing(source, _Stream(text))
    return contents_of(source, drawing, choices)


def _drawing(source: Source, stream: _Stream) -> Drawing:
    points, cells, types, count, owner = np.empty((0, 3)), {}, None, 0, "DATASET"
    data: dict[str, dict[str, NDArray[Any]]] = {"DATASET": {}, "POINT_DATA": {}, "CELL_DATA": {}}
    while heading := stream.heading():
        keyword, *words = heading
        if (keyword := keyword.upper()) == "DATASET":
            if words[0].upper() not in ("POLYDATA", "UNSTRUCTURED_GRID"):
                raise FileError.at(
                    source.path, None, f"this is a grid ({words[0]}), with no lines."
                )
        elif keyword == "POINTS":
            points = stream.values(int(words[0]), words[1], 3)
        elif keyword in ("CELLS", *_CELL_TYPES):
            cells[keyword] = stream.cells(int(words[0]), int(words[1]))
        elif keyword == "CELL_TYPES":
            types = stream.values(int(words[0]), "int")[:, 0]
        elif keyword in data:
            owner, count = keyword, int(words[0])
        else:
            data[owner] |= _arrays(stream, keyword, words, count)
    order = [name for name in ("CELLS", *_CELL_TYPES) if name in cells]
    nodes, sizes = (np.concatenate([[], *(cells[x][k] for x in order)]).astype(int) for k in (0, 1))
    if types is None:
        types = np.repeat([_CELL_TYPES[x] for x in order], [len(cells[x][1]) for x in order])
    lines = np.isin(types, (_LINE, _POLYLINE))
    source.account.leave("array", data["POINT_DATA"])
    on_lines = {name: values[lines] for name, values in data["CELL_DATA"].items()}
    n_faces = int(np.count_nonzero(types > _POLYLINE))
    nodes = nodes[np.repeat(lines, sizes)]
    return Drawing(points, nodes, sizes[lines], n_faces, on_lines, data["DATASET"])


def _arrays(stream: _Stream, keyword: str, words: list[str], count: int) -> dict[str, NDArray[Any]]:
    if keyword == "FIELD":
        headings = (stream.heading() for _ in range(int(words[1])))
        return {unquote(x[0]): stream.values(int(x[2]), x[3], int(x[1])) for x in headings}
    name, colour = unquote(words[0]), "unsigned_char"
    if keyword == "SCALARS":
        stream.skips("LOOKUP_TABLE")
        return {name: stream.values(count, words[1], int(words[2]) if words[2:] else 1)}
    if keyword == "LOOKUP_TABLE":
        stream.values(int(words[1]), colour, 4)
        return {}
    if keyword in ("COLOR_SCALARS", "TEXTURE_COORDINATES"):
        return {name: stream.values(count, [*words, colour][2], int(words[1]))}
    if keyword not in _WIDTHS:
        raise ValueError(f"{keyword[:20]!r} stands where a section should start")
    return {name: stream.values(count, words[1], _WIDTHS[keyword])}
