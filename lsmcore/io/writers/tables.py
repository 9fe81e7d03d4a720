"""Iconfig, CSV and extended XYZ out. In a network's CSV, rows hold the box, nodes and springs."""

import numpy as np

from lsmcore.io.formats.contents import Contents
from lsmcore.io.formats.tables.xyz import SPRING_KEYS
from lsmcore.io.writers.columns import in_3d, rows_of, spring_columns, vectors_in_3d
from lsmcore.points.box import Box
from lsmcore.utils.arrays import Floats


def iconfig_text(contents: Contents) -> str:
    assert contents.box is not None
    rows = rows_of(list(np.vstack([Box(contents.box).vectors, contents.positions]).T), "\t")
    return "\n".join([str(len(contents.positions)), *rows, ""])


def csv_text(contents: Contents) -> str:
    axes, nodes = "xyz"[: contents.positions.shape[1]], rows_of(list(contents.positions.T), ",")
    if not contents.springs:
        return "\n".join([",".join(axes), *nodes, ""])
    columns = dict(zip("ij", contents.springs["springs"].T, strict=True))
    columns |= spring_columns(contents.springs)
    box = [] if contents.box is None else rows_of(list(np.atleast_2d(contents.box).T), ",")
    rows = [
        ",".join(["kind", *axes, *columns]),
        *(f"box,{row}{',' * len(columns)}" for row in box),
        *(f"node,{row}{',' * len(columns)}" for row in nodes),
        *(f"spring,{',' * len(axes)}{row}" for row in rows_of(list(columns.values()), ",")),
    ]
    return "\n".join([*rows, ""])


def xyz_text(contents: Contents) -> str:
    count, dim = contents.positions.shape
    keys = {"Properties": "species:S:1:pos:R:3", "dimension": str(dim), "pbc": '"F F F"'}
    if contents.box is not None:
        vectors = vectors_in_3d(contents.box)
        keys = (
            {"Lattice": _array(vectors)} | keys | {"pbc": f'"{" ".join(("T" * dim + "FF")[:3])}"'}
        )
    keys |= {SPRING_KEYS[name]: _array(values) for name, values in contents.springs.items()}
    remark = " ".join(f"{key}={value}" for key, value in keys.items())
    rows = rows_of([np.full(count, "X"), *in_3d(contents.positions).T])
    return "\n".join([str(count), remark, *rows, ""])


def _array(values: Floats) -> str:
    """A property that all springs share is written once."""
    shared = values.ndim == 1 and np.all(values == values[0])
    return '"' + " ".join(map(str, (values[:1] if shared else values).ravel().tolist())) + '"'
