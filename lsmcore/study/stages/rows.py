"""A batch of realizations in one file.

A *row* is one realization's values by name. Arrays along a ragged dimension are stored end to end,
with a `<dimension>_count` for each realization. A failed realization has only the `COMMON` values.
"""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsmcore.io.storage.netcdf import Meaning, Writer, reading, writing
from lsmcore.study.quantity import Quantity

# A value is a `Quantity`, which describes itself, or is described in its stage's `VARIABLES`.
Row = dict[str, Any]


class Variable(NamedTuple):
    """`dims` are one realization's. With `ragged`, the length of the first of them varies."""

    meaning: Meaning
    dims: tuple[str, ...] = ()
    ragged: bool = False


COMMON = {
    "seed": Variable(Meaning("1", "the realization's seed; -1 for a user's file")),
    "failure": Variable(Meaning("1", "why the realization failed; empty if it did not")),
    "undefined": Variable(Meaning("1", "why each value that is NaN is so")),
    "warnings": Variable(Meaning("1", "what was implausible or ignored, a line each")),
}


def plain(row: Row) -> Row:
    """As it would be read back."""
    return {name: v.value if isinstance(v, Quantity) else v for name, v in row.items()}


def write_batch(
    path: Path, rows: list[Row], variables: Mapping[str, Variable], attributes: Mapping[str, Any]
) -> None:
    described, counted = COMMON | dict(variables), set()
    examples = {name: value for row in rows for name, value in row.items()}
    with writing(path, "batch", attributes) as file:
        for name, example in examples.items():
            if isinstance(example, Quantity):
                numbers = [row[name].value if name in row else np.nan for row in rows]
                meaning = Meaning(example.units, example.description)
                file.add(name, ("realization",), np.array(numbers, dtype=float), meaning)
                continue
            meaning, dims, ragged = described[name]
            if not ragged:
                _add_column(file, name, rows, example, described[name])
                continue
            file.add(name, dims, np.concatenate([r[name] for r in rows if name in r]), meaning)
            if dims[0] not in counted:
                counted.add(dims[0])
                counts = [len(row.get(name, ())) for row in rows]
                meaning = Meaning("1", f"rows along {dims[0]}")
                file.add(f"{dims[0]}_count", ("realization",), counts, meaning)


def read_rows(path: Path, rows: slice, names: Collection[str] | None = None) -> Iterator[Row]:
    """With all their variables, or those of `names` that the file has."""
    columns: dict[str, Any] = {}
    with reading(path) as file:
        ends: dict[str, NDArray[Any]] = {}
        for name in file.variables if names is None else filter(file.variables.__contains__, names):
            variable = file[name]
            if (dim := variable.dimensions[0]) == "realization":
                columns[name] = variable[rows]
                continue
            if dim not in ends:
                ends[dim] = np.append(0, np.cumsum(file[f"{dim}_count"][: rows.stop]))[rows.start :]
            first, *inner, last = ends[dim]
            columns[name] = np.split(variable[first:last], np.array(inner, dtype=int) - first)
    for values in zip(*columns.values(), strict=True):
        yield dict(zip(columns, values, strict=True))


def _add_column(file: Writer, name: str, rows: list[Row], example: Any, variable: Variable) -> None:
    gap = "" if isinstance(example, str) else np.full(np.shape(example), np.nan)
    column = np.array(
        [row.get(name, gap) for row in rows], object if isinstance(gap, str) else None
    )
    file.add(name, ("realization", *variable.dims), column, variable.meaning)
