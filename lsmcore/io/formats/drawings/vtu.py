"""VTK's unstructured grids, through meshio: points as vertices, and springs as lines."""

import re
from contextlib import redirect_stderr
from dataclasses import replace
from io import StringIO
from typing import Any

import numpy as np

from lsmcore.io.formats.contents import FILE_FIELDS, Choices, Contents
from lsmcore.io.formats.drawings.polylines import Drawing, contents_of
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.text import FileError


def read_vtu(source: Source, choices: Choices) -> Contents:
    mesh = _mesh(source)
    labels = mesh.point_data.pop("node", np.arange(len(mesh.points))).ravel()
    _, firsts, node_of = np.unique(labels, return_index=True, return_inverse=True)
    lines = node_of[mesh.cells_dict.get("line", np.empty((0, 2), int))]
    on_lines = {key: each["line"] for key, each in mesh.cell_data_dict.items() if "line" in each}
    n_faces = sum(len(block) for block in mesh.cells if block.type not in ("vertex", "line"))
    source.account.leave("array", [*mesh.point_data, *mesh.cell_data])
    stated = mesh.field_data.pop("dimension", None)
    sizes = np.full(len(lines), 2)
    drawing = Drawing(mesh.points[firsts], lines.ravel(), sizes, n_faces, on_lines, mesh.field_data)
    contents = contents_of(source, drawing, choices, is_ours=stated is not None)
    contents = replace(contents, dim=None if stated is None else int(stated.item()))
    if "spring_offsets" not in on_lines:
        return contents
    # A network of ours is taken as it stands.
    springs = {"springs": lines}
    for name in (name for name in ("offsets", *FILE_FIELDS) if f"spring_{name}" in on_lines):
        values = on_lines[f"spring_{name}"].reshape(len(lines), -1)
        springs[name] = values if name == "offsets" else values[:, 0]
        source.account.take("array", [f"spring_{name}"])
    return replace(contents, springs=springs, own_springs=None, boxless=contents.box is None)


def _mesh(source: Source) -> Any:
    vtu = source.library("meshio.vtu")
    if b"vtkLZ4DataCompressor" in source.start:
        advice = "Save it again with ZLib, LZMA or no compression."
        message = f"this VTU file is compressed with LZ4, which meshio cannot unpack. {advice}"
        raise FileError.at(source.path, None, message)
    # meshio prints that it drops the cells which it does not know, and goes on.
    with source.unpacked() as name, source.naming_damage("VTU file"), redirect_stderr(StringIO()):
        mesh = vtu.read(name)
    announced = sum(map(int, re.findall(rb"NumberOfCells\s*=\s*[\"']\s*(\d+)", source.data)))
    if lost := announced - sum(map(len, mesh.cells)):
        problem = f"meshio cannot read {lost} of its cells, such as lines of several segments."
        raise FileError.at(source.path, None, f"{problem} Save it as legacy .vtk.")
    return mesh
