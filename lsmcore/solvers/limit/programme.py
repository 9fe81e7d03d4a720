"""The static theorem of limit analysis, as a linear programme."""

from typing import NamedTuple

import numpy as np

from lsmcore.problem.laws import Laws
from lsmcore.utils.arrays import Floats


class Programme(NamedTuple):
    """Over forces σ within their limits, with Bᵀσ = `forces` + λ `rise`, maximize `imposed`·σ + λ.

    One of `imposed`, on the rows, and `rise`, on the dofs, is all zeros. With no rise, λ is 0.
    """

    imposed: Floats
    forces: Floats
    rise: Floats


def force_bounds(laws: Laws) -> tuple[Floats, Floats]:
    """A row that hardens has none."""
    hardens = laws.kinematic_hardening + laws.isotropic_hardening > 0
    lower = np.where(hardens, -np.inf, -laws.compression_limit)
    return lower, np.where(hardens, np.inf, laws.tension_limit)
