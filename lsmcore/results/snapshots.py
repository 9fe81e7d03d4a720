"""The state of a network at one time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from lsmcore.utils.arrays import Floats
from lsmcore.utils.reprs import Brief

if TYPE_CHECKING:
    pass


@dataclass(frozen=True, eq=False, repr=False)
class Snapshot(metaclass=Brief):
    """The state of every spring and node at one time.

    Attributes:
        forces: (m,) σ.
        displacements: (n, d) ζ, the box's strain included.
        plastic_elongations: (m,) p, the elongation less σ/k.
        accumulated_flow: (m,) the integral of |ṗ| since time 0.
        n_broken: how many of `Result.breaks` have happened. A broken spring carries no force, and
            keeps the plastic elongation and the flow with which it broke.
    """

    time: float
    forces: Floats
    displacements: Floats
    plastic_elongations: Floats
    accumulated_flow: Floats
    n_broken: int = 0

    def __repr__(self) -> str:
        flowed = np.count_nonzero(self.accumulated_flow)
        return f"Snapshot(time {self.time:.6g}, {flowed} of {len(self.forces)} springs have flowed)"


SNAPSHOT_ARRAYS = ("forces", "displacements", "plastic_elongations", "accumulated_flow")
