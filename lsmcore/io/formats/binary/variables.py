"""Which of a file's named arrays are the points, the box and the springs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from lsmcore.io.formats.binary.archives import Arrays, load_arrays
from lsmcore.io.formats.contents import (
    PROPERTY_FIELDS,
    Choices,
    Contents,
    Springs,
    box_sides,
    choose_frame,
    refuse_columns,
)
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.adjacency import springs_of_matrix
from lsmcore.io.formats.tables.columns import read_columns
from lsmcore.io.formats.tables.edges import PROPERTY_NAMES, EdgeChoices, springs_of_table
from lsmcore.io.formats.tables.table import Table, array_table
from lsmcore.io.formats.text import FileError, warn_at
from lsmcore.utils.arrays import Floats

_POINTS = ("positions", "position", "pos", "points", "coordinates", "coords", "xy", "xyz", "nodes")
_BOX = ("box", "box_size", "boxsize", "cell", "l")
_EDGES = ("springs", "edges", "bonds", "edge_list", "edgelist")
_MATRIX = ("adjacency", "adj", "adjacency_matrix", "connectivity", "a")


def read_variables(source: Source, choices: Choices) -> Contents:
    """The points and the box. Springs are read apart, unless the file is one of ours."""
    path, arrays = source.path, load_arrays(source)
    if "dimension" in arrays and "positions" in arrays and (_is_ours(arrays) or len(arrays) <= 3):
        return _ours(source, arrays, choices)
    array = _points(source, arrays)
    if array.ndim == 3:
        frames = np.moveaxis(array, 2, 0) if source.kind == "MATLAB .mat" else array
        array = frames[choose_frame(path, len(frames), choices.frame)]
        choices = choices._replace(frame=None)
    if array.ndim == 2 and len(array) in (2, 3) and array.shape[1] > 4 and not choices.columns:
        array = array.T
    contents = read_columns(array_table(path, array), choices)
    box = _box(source, arrays, contents.positions.shape[1])
    return replace(contents, format=source.kind, box=box)


def springs_among(
    source: Source, contents: Contents, choices: EdgeChoices, wanted: str | None
) -> Springs:
    """An edge list or a matrix. `wanted` is "edges" or "adjacency" if there must be one."""
    arrays, n_points = load_arrays(source), len(contents.positions)

    def is_matrix(array: Any) -> bool:
        return sparse.issparse(array) or (n_points > 3 and array.shape == (n_points, n_points))

    def is_list(array: Any) -> bool:
        return not sparse.issparse(array) and array.shape[1:] == (2,) and not np.any(array % 1)

    edges, matrix = _named(arrays, _EDGES), _named(arrays, _MATRIX)
    if matrix is None or not is_matrix(matrix):
        matrix = _only(arrays, is_matrix) if wanted else None
    if wanted and edges is None and matrix is None:
        lone = _only(arrays, lambda array: len(arrays) == 1 or is_list(array))
        edges, matrix = (lone, None) if wanted == "edges" else (None, lone)
    if matrix is not None and (edges is None or wanted == "adjacency"):
        choices.refuse(source.path, "a matrix")
        return {"springs": springs_of_matrix(source.path, matrix, n_points)}
    if edges is not None:
        return _listed(source, arrays, edges, contents, choices)
    if wanted:
        raise _cannot_tell(source, arrays, "springs", f"{wanted}")
    for name, array in arrays.items():
        if is_matrix(array) or (is_list(array) and len(array) != n_points and len(array) > 3):
            advice = "If it holds the springs, name it edges or adjacency."
            warn_at(source.path, None, f"the variable {name} is not used. {advice}")
    return {}


def _is_ours(arrays: Arrays) -> bool:
    return "springs" in arrays and "offsets" in arrays


def _ours(source: Source, arrays: Arrays, choices: Choices) -> Contents:
    refuse_columns(source.path, choices.columns, "--columns", "a file of named arrays")
    choose_frame(source.path, 1, choices.frame)
    positions = array_table(source.path, arrays["positions"]).numbers()
    springs = {k: arrays[k] for k in ("springs", "offsets", *PROPERTY_FIELDS) if k in arrays}
    box, dim = _box(source, arrays, positions.shape[1]), int(arrays["dimension"].item())
    kind = "netCDF" if source.kind == "HDF5" else source.kind
    boxless = box is None and bool(springs)
    return Contents(kind, positions, box, springs=springs, dim=dim, boxless=boxless)


def _named(arrays: Arrays, names: Sequence[str]) -> Any:
    """The first of `names` that exactly one variable has, in any case and in any struct."""
    for wanted in names:
        found = [a for name, a in arrays.items() if name.rpartition(".")[2].lower() == wanted]
        if len(found) == 1:
            return found[0]
    return None


def _only(arrays: Arrays, fits: Callable[[Any], bool]) -> Any:
    found = [array for array in arrays.values() if fits(array)]
    return found[0] if len(found) == 1 else None


def _cannot_tell(source: Source, arrays: Arrays, what: str, name: str) -> FileError:
    listed = ", ".join(f"{key} {array.shape}" for key, array in arrays.items()) or "none"
    message = f"cannot tell the {what} among its arrays: {listed}. Name the right one {name}."
    return FileError.at(source.path, None, message)


def _points(source: Source, arrays: Arrays) -> Any:
    dense = {name: array for name, array in arrays.items() if not sparse.issparse(array)}
    if arrays and not dense:
        message = f"this {source.kind} file holds a sparse matrix. Give it with --adjacency."
        raise FileError.at(source.path, None, message)
    if (array := _named(dense, ("", *_POINTS))) is not None:
        return array
    axes = [array for axis in "xyz" if (array := _named(dense, [axis])) is not None]
    if len(axes) > 1 and all(a.size == max(a.shape, default=0) == axes[0].size for a in axes):
        return np.column_stack([array.ravel() for array in axes])
    others = [_named(dense, names) for names in (_BOX, _EDGES, _MATRIX)]

    def fits(array: Any) -> bool:
        shaped = array.ndim > 1 and min(array.shape[:2]) > 1 and bool({2, 3} & {*array.shape})
        return len(dense) == 1 or (shaped and not any(array is other for other in others))

    array = _only(dense, fits)
    if array is None:
        array = _only(dense, lambda array: fits(array) and bool(np.any(array % 1)))
    if array is None:
        raise _cannot_tell(source, arrays, "points", "positions")
    return array


def _box(source: Source, arrays: Arrays, dim: int) -> Floats | None:
    box, sides = _named(arrays, _BOX), [_named(arrays, [f"l{axis}"]) for axis in "xyz"[:dim]]
    if all(side is not None and side.size == 1 for side in sides[:2]):
        box = np.array([side.item() for side in sides if side is not None])
    if box is None or sparse.issparse(box) or box.dtype.kind not in "iuf":
        return None
    if box.shape in ((2, 2), (3, 3)) and not np.any(np.diag(box) <= 0):
        return box_sides(source.path, None, box.astype(float))
    if box.size == 1:
        return np.full(dim, float(box.item()))
    return box.ravel().astype(float) if box.size <= 3 else None


def _listed(
    source: Source, arrays: Arrays, edges: Any, contents: Contents, choices: EdgeChoices
) -> Springs:
    """The edges, with the properties that stand beside them as variables."""
    wide = edges.ndim == 2 and len(edges) == 2 and edges.shape[1] > 4 and not choices.columns
    table = array_table(source.path, edges.T if wide else edges)
    names = table.named(choices.columns, "--edge-columns") or ["i", "j"]
    columns = [np.asarray(table.rows)]
    for name in [*PROPERTY_NAMES, "offsets"]:
        if (values := _named(arrays, [name])) is None or len(names) < table.width:
            continue
        if name == "offsets" and values.shape[:1] == (len(table.rows),):
            names += [f"offset_{axis}" for axis in "xyz"[: values[0].size]]
            columns.append(values)
        elif values.size in (1, len(table.rows)):
            names.append(name)
            columns.append(np.broadcast_to(values.ravel(), len(table.rows)))
        else:
            message = f"{name} has {values.size} values for {len(table.rows)} springs."
            raise FileError.at(source.path, None, message)
    table = Table(source.path, names, np.column_stack(columns), table.line_numbers)
    if source.kind == "MATLAB .mat" and choices.first_node is None and columns[0][:, :2].min() > 0:
        choices = choices._replace(first_node=1)
    return springs_of_table(table, contents, choices._replace(columns=None))
