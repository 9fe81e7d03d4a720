"""A run as a ParaView time series: an index (.pvd) and a grid of lines (.vtu) for each snapshot."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from lsmcore.errors import InputError
from lsmcore.io.writers.columns import in_3d
from lsmcore.io.writers.vtu import Grid
from lsmcore.results.result import Result, Snapshot, break_order, row_of, sides_in
from lsmcore.utils.arguments import as_path, expect
from lsmcore.utils.atomic import write_atomically


def export_paraview(result: Result, path: str | Path) -> None:
    """Write `path` (.pvd) with a .vtu beside it for each snapshot; or the end alone as one .vtu."""
    expect("result", result, Result)
    path = as_path("path", path)
    if path.suffix == ".vtu":
        write_atomically(path, _grid(result, result.final))
        return
    if path.suffix != ".pvd":
        raise InputError(
            f"ParaView files end in .pvd (every snapshot) or .vtu (the last), not {path}."
        )
    index = Element("VTKFile", type="Collection", version="1.0")
    collection = SubElement(index, "Collection")
    # A series has one state at a time: of those within an avalanche, the last.
    for number, snapshot in enumerate({each.time: each for each in result.snapshots}.values()):
        name = f"{path.stem}_{number:04d}.vtu"
        write_atomically(path.with_name(name), _grid(result, snapshot))
        SubElement(collection, "DataSet", timestep=repr(float(snapshot.time)), file=name)
    write_atomically(path, tostring(index, encoding="utf-8", xml_declaration=True))


def _grid(result: Result, snapshot: Snapshot) -> bytes:
    network = result.network
    inside = network.cell.wrap(network.positions) if network.cell else network.positions
    grid = Grid.of(network, inside)
    strain = result.strain[row_of(result, snapshot)]
    shifts = grid.points - network.positions[grid.nodes]
    displacements = snapshot.displacements[grid.nodes] + shifts @ strain
    states = {
        "force": snapshot.forces,
        "at_limit": sides_in(result, snapshot),
        "plastic_elongation": snapshot.plastic_elongations,
    }
    if network.can_break:
        order = break_order(result, snapshot.n_broken)
        states |= {"broken": np.sign(order), "break_order": order}
    return grid.xml({"displacement": in_3d(displacements)}, states)
