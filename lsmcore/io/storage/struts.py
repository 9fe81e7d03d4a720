"""What a result's file holds of struts, beyond what it holds of springs."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lsmcore.elements.choice import elements_of
from lsmcore.elements.fibres import FibreStruts
from lsmcore.elements.frames import Frames
from lsmcore.io.storage.netcdf import Meaning, Writer
from lsmcore.network.struts import StrutNetwork
from lsmcore.results.result import Result, hinges_in
from lsmcore.results.snapshots import RowStates, StrutSnapshot

_EACH = ("snapshot", "spring")
# In 2D, those that are vectors in 3D lack their last dimension.
_OF_BEAMS = {
    "rotations": (("snapshot", "node", "axis"), Meaning("rad", "of the nodes; anticlockwise")),
    "moments": (
        (*_EACH, "end", "axis"),
        Meaning(
            "force * length",
            "bending moment, anticlockwise, of the part towards the second node on the other part",
        ),
    ),
    "torques": (_EACH, Meaning("force * length", "likewise, about the strut's direction")),
    "surface_stress": (
        _EACH,
        Meaning(
            "stress", "|N|/A + |M| t / 2I at the worse end; nominal once the strut has yielded"
        ),
    ),
    "bending_share": (
        ("snapshot",),
        Meaning("1", "of the elastic energy: bending, with its shear and torsion"),
    ),
}
_OF_ROWS = RowStates._fields, ("force", "length", "length")
_FIBRES = "of each fibre, whose section stands for 1/6, 2/3 or 1/6 of the length"
_MODES = "of what no fibre carries, with angles times max(length, thickness): "
_SECTION = "share of the length from the first node"


def add_strut_states(file: Writer, result: Result, network: StrutNetwork) -> None:
    if not network.rigid_joints:
        stresses = np.abs([state.forces for state in result.snapshots]) / network.area
        file.add("surface_stress", _EACH, stresses, Meaning("stress", "|N|/A"))
        return
    for name, (dims, meaning) in _OF_BEAMS.items():
        values = np.array([getattr(state, name) for state in result.snapshots])
        file.add(name, dims[: values.ndim], values, meaning)
    hinges = [hinges_in(result, state) for state in result.snapshots]
    file.add("hinges", (*_EACH, "end"), hinges, Meaning("1", "whether the end is fully plastic"))
    across = Meaning("1", "unit vector across the strut, in each plane of bending")
    file.add("across", ("spring", "plane", "axis"), Frames(network).across, across)
    _add_rows(file, result)


def strut_snapshots(
    arrays: Mapping[str, NDArray[Any]], as_springs: Iterator[dict[str, Any]]
) -> Iterator[StrutSnapshot]:
    """`as_springs` gives the attributes that every `Snapshot` has."""
    for k, common in enumerate(as_springs):
        own = {name: arrays[name][k] for name in _OF_BEAMS}
        own["bending_share"] = float(own["bending_share"])
        rows = RowStates(*(_rows_from(arrays, name, k) for name in RowStates._fields))
        yield StrutSnapshot(**common, **own, rows=rows)


def _add_rows(file: Writer, result: Result) -> None:
    elements, count = elements_of(result.network), 0
    modes = "stretch, turn in each plane, slip in each plane"
    if isinstance(elements, FibreStruts):
        count, section, modes = elements.n_fibres, elements.section, "shear in each plane"
        places = Meaning("1", "from the strut's axis along `across`, in thicknesses")
        file.add("section", ("section",), [0.0, 0.5, 1.0], Meaning("1", _SECTION))
        file.add("fibre_places", ("fibre", "plane"), section.places, places)
        file.add("fibre_areas", ("fibre",), section.areas, Meaning("1", "share of the section"))
    modes += ", twist" * (result.network.dim == 3)
    rows = [state.rows for state in result.snapshots if isinstance(state, StrutSnapshot)]
    for name, units in zip(*_OF_ROWS, strict=True):
        values = np.array([getattr(each, name) for each in rows])
        meaning = Meaning(units, _MODES + modes)
        file.add(f"mode_{name}", (*_EACH, "mode"), values[..., count:], meaning)
        if count:
            fibres = values[..., :count].reshape(*values.shape[:2], 3, -1)
            file.add(f"fibre_{name}", (*_EACH, "section", "fibre"), fibres, Meaning(units, _FIBRES))


def _rows_from(arrays: Mapping[str, NDArray[Any]], name: str, snapshot: int) -> NDArray[Any]:
    parts = [arrays[key][snapshot] for key in (f"fibre_{name}", f"mode_{name}") if key in arrays]
    return np.hstack([part.reshape(len(part), -1) for part in parts])
