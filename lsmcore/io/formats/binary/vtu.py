"""VTK's unstructured grids: points as vertices, and springs as lines.

meshio reads them. It does not write the field data that hold the box, so the writer is ours.
"""

from base64 import b64encode
from collections.abc import Mapping
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from numpy.typing import NDArray

from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    choose_frame,
    in_3d,
    refuse_columns,
)
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.text import FileError
from lsmcore.network.springs import SPRING_FIELDS, SpringNetwork
from lsmcore.utils.arrays import Floats, Ints

Data = Mapping[str, NDArray[Any]]

_CELL_TYPES = {1: 1, 2: 3}  # a vertex and a line, by their number of points
_NUMBER_TYPES = {"f": "Float64", "i": "Int64", "u": "UInt8"}


class Grid(NamedTuple):
    """`nodes` gives the node that each of the `points` is, or is an image of."""

    points: Floats
    cells: Ints
    nodes: Ints

    @classmethod
    def of(cls, network: SpringNetwork, positions: Floats) -> "Grid":
        """A spring across the boundary ends on an extra point: the image of its second node."""
        first, second = network.springs.T
        tips = positions[first] + network.vectors
        crossing = np.linalg.norm(tips - positions[second], axis=1) > 1e-6 * network.lengths.mean()
        nodes = np.concatenate([np.arange(network.n_nodes), second[crossing]])
        lines = network.springs.copy()
        lines[crossing, 1] = np.arange(network.n_nodes, len(nodes))
        return cls(np.vstack([positions, tips[crossing]]), lines, nodes)

    def xml(self, on_points: Data, on_cells: Data, on_whole: Data | None = None) -> bytes:
        layout = {"version": "1.0", "byte_order": "LittleEndian", "header_type": "UInt64"}
        root = Element("VTKFile", {"type": "UnstructuredGrid"} | layout)
        grid, (count, width) = SubElement(root, "UnstructuredGrid"), self.cells.shape
        if on_whole:
            _add(grid, "FieldData", on_whole)
        sizes = {"NumberOfPoints": str(len(self.points)), "NumberOfCells": str(count)}
        piece = SubElement(grid, "Piece", sizes)
        cells: Data = {
            "connectivity": self.cells.ravel(),
            "offsets": width * np.arange(1, count + 1),
            "types": np.full(count, _CELL_TYPES[width], np.uint8),
        }
        _add(piece, "Points", {"position": in_3d(self.points)})
        _add(piece, "Cells", cells)
        _add(piece, "PointData", {**on_points, "node": self.nodes})
        if on_cells:
            _add(piece, "CellData", on_cells)
        return tostring(root, encoding="utf-8", xml_declaration=True)


def vtu_bytes(contents: Contents) -> bytes:
    positions, nodes = contents.positions, np.arange(len(contents.positions))
    grid = Grid(positions, nodes[:, None], nodes)
    if contents.springs:
        grid = Grid.of(SpringNetwork(positions, box=contents.box, **contents.springs), positions)
    whole: dict[str, NDArray[Any]] = {"dimension": np.array([positions.shape[1]])}
    whole |= {} if contents.box is None else {"box": contents.box}
    springs = {f"spring_{k}": values for k, values in contents.springs.items() if k != "springs"}
    return grid.xml({}, springs, whole)


def read_vtu(source: Source, choices: Choices) -> Contents:
    path, vtu = source.path, source.library("meshio.vtu")
    refuse_columns(path, choices.columns, "--columns", "VTU")
    choose_frame(path, 1, choices.frame)
    with source.unpacked() as name, source.naming_damage("VTU file"):
        mesh = vtu.read(name)
    if others := {block.type for block in mesh.cells} - {"vertex", "line"}:
        message = (
            f"this is a mesh of {min(others)} cells. Only lines are springs: extract its edges."
        )
        raise FileError.at(path, None, message)
    labels = mesh.point_data.get("node", np.arange(len(mesh.points))).ravel()
    _, firsts, nodes = np.unique(labels, return_index=True, return_inverse=True)
    springs = {}
    if "line" in mesh.cells_dict:
        springs["springs"] = nodes[mesh.cells_dict["line"]]
        for key, blocks in mesh.cell_data_dict.items():
            if (name := key.removeprefix("spring_")) in SPRING_FIELDS and key != "offsets":
                values = blocks["line"].reshape(len(springs["springs"]), -1)
                springs[name] = values if name == "offsets" else values[:, 0]
    box, stated = mesh.field_data.get("box"), mesh.field_data.get("dimension")
    return Contents(
        "VTU",
        mesh.points[firsts].astype(float),
        None if box is None else box.ravel(),
        springs=springs,
        dim=None if stated is None else int(stated.item()),
        boxless=box is None and "offsets" in springs,
    )


def _add(parent: Element, title: str, arrays: Data) -> None:
    section = SubElement(parent, title)
    for name, values in arrays.items():
        kind = _NUMBER_TYPES[values.dtype.kind]
        element = SubElement(section, "DataArray", type=kind, Name=name, format="binary")
        if values.ndim > 1:
            element.set("NumberOfComponents", str(values.shape[1]))
        if title == "FieldData":
            element.set("NumberOfTuples", str(len(values)))
        element.text = b64encode(values.nbytes.to_bytes(8, "little") + values.tobytes()).decode()
