"""VTK's unstructured grids out. meshio does not write the field data that hold the box."""

from base64 import b64encode
from collections.abc import Mapping
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from numpy.typing import NDArray

from lsmcore.io.formats.contents import Contents
from lsmcore.io.writers.columns import in_3d
from lsmcore.network.springs import SpringNetwork
from lsmcore.utils.arrays import Floats, Ints

Data = Mapping[str, NDArray[Any]]


_CELL_TYPES = {1: 1, 2: 3, 4: 35}  # a vertex, a line and a cubic line, by their number of points
_NUMBER_TYPES = {"f": "Float64", "i": "Int64", "u": "UInt8"}


class Grid(NamedTuple):
    """`nodes` gives the node that each of the `points` is, or is an image of; −1 if none."""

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
        grid = Grid.of(contents.as_springs(), positions)
    whole: dict[str, NDArray[Any]] = {"dimension": np.array([positions.shape[1]])}
    whole |= {} if contents.box is None else {"box": contents.box}
    springs = {f"spring_{k}": values for k, values in contents.springs.items() if k != "springs"}
    return grid.xml({}, springs, whole)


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
