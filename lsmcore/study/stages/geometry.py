"""A network as the second stage leaves it, before the config's material is given to it."""

from typing import Any, NamedTuple

import numpy as np

from lsmcore.io.storage.meanings import GEOMETRY, SPRING_PROPERTIES
from lsmcore.study.stages.rows import Row
from lsmcore.utils.arrays import Floats, Ints

# From each keyword of `SpringNetwork` to its name in a row.
STORED_AS = {name.removeprefix("spring_"): name for name in SPRING_PROPERTIES}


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


def geometry_from(row: Row) -> Geometry:
    own = {name: row[stored] for name, stored in STORED_AS.items() if len(row.get(stored, ()))}
    box = None if np.isnan(row.get("box", np.nan)).any() else row["box"]
    spacing = row.get("reference_spacing")
    return Geometry(row["positions"], row["springs"], box, row["offsets"], own, spacing)
