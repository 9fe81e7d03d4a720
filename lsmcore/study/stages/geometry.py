"""A network as the second stage leaves it, before the config's material is given to it."""

from typing import Any, NamedTuple

import numpy as np

from lsmcore.io.storage.meanings import GEOMETRY, SPRING_PROPERTIES
from lsmcore.study.stages.rows import Row, Variable
from lsmcore.utils.arrays import Floats, Ints

# From each keyword of `SpringNetwork` to its name in a row.
STORED_AS = {name.removeprefix("spring_"): name for name in SPRING_PROPERTIES}
# One batch may hold boxes of both kinds, so each kind has a variable of its own.
BOX_VARIABLES = {
    "box": Variable(GEOMETRY["box"], ("axis",)),
    "box_vectors": Variable(GEOMETRY["box"], ("vector", "axis")),
}


class Geometry(NamedTuple):
    positions: Floats
    springs: Ints
    box: Floats | None
    offsets: Ints
    own: dict[str, Floats]  # the springs' properties that a file or a builder has set
    spacing: float | None  # of the points; None in a study from before it was kept

    def keywords(self) -> dict[str, Any]:
        """Of `SpringNetwork`."""
        return {name: getattr(self, name) for name in GEOMETRY} | self.own


def box_row(box: Floats | None) -> Row:
    return {} if box is None else {"box" if box.ndim == 1 else "box_vectors": box}


def box_in(row: Row) -> Floats | None:
    return next((row[k] for k in BOX_VARIABLES if not np.isnan(row.get(k, np.nan)).any()), None)


def geometry_from(row: Row) -> Geometry:
    own = {name: row[stored] for name, stored in STORED_AS.items() if len(row.get(stored, ()))}
    spacing = row.get("reference_spacing")
    return Geometry(row["positions"], row["springs"], box_in(row), row["offsets"], own, spacing)
