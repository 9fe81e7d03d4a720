"""The second stage: which points are joined. What the springs are made of mostly comes later."""

import warnings
from inspect import signature
from typing import Any

import numpy as np

from lsmcore.errors import InputError, InputWarning
from lsmcore.io.storage.meanings import GEOMETRY
from lsmcore.io.storage.netcdf import Meaning
from lsmcore.model.struts import stated_by
from lsmcore.network.laws import MATERIAL_KEYS, overruled
from lsmcore.network.springs import SpringNetwork, keywords_of
from lsmcore.network.struts import StrutNetwork
from lsmcore.points.box import spacing_of
from lsmcore.points.pointset import PointSet
from lsmcore.study.planning.recipes import Call, Files, GeneratedPoints, Networks
from lsmcore.study.quantity import Quantity
from lsmcore.study.settings.functions import BUILDER
from lsmcore.study.stages.calls import call, title_of
from lsmcore.study.stages.geometry import (
    BOX_VARIABLES,
    OWN_VARIABLES,
    STORED_AS,
    Geometry,
    box_row,
    geometry_from,
    own_row,
)
from lsmcore.study.stages.rows import Row, Variable
from lsmcore.study.stages.task import Task

_DEFAULTS = {name: each.default for name, each in signature(SpringNetwork).parameters.items()}
_DEFAULTS["compression_limit"] = _DEFAULTS["tension_limit"]
_SPACING = "mean spacing of the points: the length of the bar that has spring_stiffness"
VARIABLES = {
    "positions": Variable(GEOMETRY["positions"], ("node", "axis"), ragged=True),
    **BOX_VARIABLES,
    "springs": Variable(GEOMETRY["springs"], ("spring", "end"), ragged=True),
    "offsets": Variable(GEOMETRY["offsets"], ("spring", "axis"), ragged=True),
    **OWN_VARIABLES,
    "springs_file": Variable(Meaning("1", "the user's file of springs")),
    "idle_keys": Variable(Meaning("1", "config keys that a file or a builder overrules")),
}


def run(settings: Networks, points: PointSet | None, task: Task) -> Row:
    paths = settings.files.of(task.realization) if settings.files else {}
    given = _read(settings.files, task) if settings.files else {}
    if "springs" in given:
        keywords, idle = given, ["network"] * bool(settings.builder) + _overruled(given)
    elif not settings.builder:
        keywords, idle = _geometry_of(_crystal(task)), []
    else:
        network = (
            _build(settings.builder, points, task) if points else _open(settings.builder, given)
        )
        own = {name: getattr(network, name) for name in _set_by(settings.builder, network)}
        idle = [key for key in _overruled(own) if key not in settings.builder.arguments]
        keywords = _geometry_of(network) | own
    if settings.tiling > 1 or settings.node_perturbation:
        from lsmcore.model.tiling import arranged  # which other studies are spared

        how = settings.tiling, settings.node_perturbation, task.seed_for("nodes")
        keywords = arranged(keywords, *how)
    if (offsets := keywords.get("offsets")) is None:
        offsets = SpringNetwork(keywords["positions"], keywords["springs"], keywords["box"]).offsets

    joined = (points.positions, points.box) if points else (given["positions"], given["box"])
    return {
        "reference_spacing": Quantity(spacing_of(*joined), "length", _SPACING),
        "positions": keywords["positions"],
        "springs": keywords["springs"].astype(np.int32),
        "offsets": offsets.astype(np.int8) if np.abs(offsets).max() < 128 else offsets,
        **box_row(keywords["box"]),
        **own_row(keywords),
        **(
            {"springs_file": listed}
            if (listed := paths.get("edges") or paths.get("adjacency"))
            else {}
        ),
        **({"idle_keys": " ".join(idle)} if idle else {}),
    }


def restore(settings: Networks, row: Row, points: PointSet | None, task: Task) -> Geometry:
    return geometry_from(row)


def _read(files: Files, task: Task) -> dict[str, Any]:
    from lsmcore.model.network_files import geometry_in  # which a generated study is spared

    geometry = geometry_in(files.of(task.realization), files.options)
    if geometry.remarks:  # without the file's name, so that a group's files share one note
        warnings.warn(f"Of the files: {'; '.join(geometry.remarks)}.", InputWarning, stacklevel=1)
    return geometry.keywords


def _overruled(given: dict[str, Any]) -> list[str]:
    return overruled(given) + sorted(stated_by(given))


def _geometry_of(network: SpringNetwork) -> dict[str, Any]:
    return {name: getattr(network, name) for name in GEOMETRY}


def _crystal(task: Task) -> SpringNetwork:
    from lsmcore.network.lattices import lattice_network
    from lsmcore.points.crystals import crystal_size

    points = task.points
    assert isinstance(points, GeneratedPoints) and points.unit_cell
    count, length = crystal_size(points.unit_cell, points.shape.n_points, points.shape.density)
    return lattice_network(points.unit_cell, count, length=length)


def _open(builder: Call, given: dict[str, Any]) -> SpringNetwork:
    """Join points that have no box."""
    from lsmcore.network.cutting.specimens import TESSELLATIONS, specimen_from_points

    if builder.file or builder.name not in TESSELLATIONS:
        raise InputError(f"{title_of(builder)} needs points in a periodic box. Give them one.")
    return specimen_from_points(given["positions"], builder.name)


def _build(builder: Call, points: PointSet, task: Task) -> SpringNetwork:
    is_seeded = builder.file or builder.supplied
    made = call(BUILDER, builder, task.seed_for("network") if is_seeded else 0, points)
    try:
        if not isinstance(made, SpringNetwork):
            made = SpringNetwork(points.positions, made, points.box)
        if made.dim != points.dim:
            raise InputError(f"It is {made.dim}D, but the points are {points.dim}D.")
    except InputError as error:
        wanted = "a SpringNetwork or (M, 2) pairs of points"
        raise InputError(f"{title_of(builder)} must return {wanted}. {error}") from None
    return made


def _set_by(builder: Call, network: SpringNetwork) -> list[str]:
    """The properties that are not at their defaults, or whose keys the builder itself takes."""
    stated = (name for name in STORED_AS if name in _DEFAULTS)
    own = {name for name in stated if np.any(getattr(network, name) != _DEFAULTS[name])}
    if isinstance(network, StrutNetwork):
        own |= {*MATERIAL_KEYS, *keywords_of(network).keys() - _DEFAULTS.keys()}
    own |= {name for name, key in MATERIAL_KEYS.items() if key in builder.arguments}
    return sorted(own | {"compression_limit"} if "tension_limit" in own else own)
