"""VTK's unstructured grids: points as vertices, and springs as lines, through meshio."""

import numpy as np

from lsmcore.io.formats.contents import (
    Choices,
    Contents,
    choose_frame,
    refuse_columns,
)
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.text import FileError
from lsmcore.network.springs import SPRING_FIELDS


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
