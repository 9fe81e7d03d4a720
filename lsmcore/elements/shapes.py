"""The bent shape of a beam between its joints.

Its curvature is M/EI, which is linear along it, and the plastic curvature of its middle section,
which is uniform. What its end sections have flowed beyond that is a kink at the joint: a hinge.
Shear is uniform, so it only tilts the chord.
"""

from typing import NamedTuple

import numpy as np

from lsmcore.elements.choice import elements_of
from lsmcore.elements.fibres import FibreStruts
from lsmcore.elements.struts import ElasticStruts
from lsmcore.network.struts import StrutNetwork
from lsmcore.results.snapshots import Snapshot, StrutSnapshot
from lsmcore.utils.arrays import Floats


class Bends(NamedTuple):
    """Curvatures, as vectors that point to the inside of the bend."""

    elastic: Floats  # (m, ends, d)
    plastic: Floats  # (m, d)


def bends_in(network: StrutNetwork, state: Snapshot) -> Bends:
    """Pin-jointed bars have none."""
    elements, plastic = elements_of(network), np.zeros_like(network.vectors)
    if not (isinstance(elements, ElasticStruts) and isinstance(state, StrutSnapshot)):
        return Bends(np.stack([plastic, plastic], axis=1), plastic)
    across, rigidity = elements.frames.across, network.solid_modulus * network.second_moment
    if isinstance(elements, FibreStruts):
        plastic = (elements.plastic_curvatures(state.rows)[:, None] @ across)[:, 0]
    moments = elements.resultants(state.rows.forces).moments
    return Bends(moments @ across / rigidity[:, None, None], plastic)


def deflections(bends: Bends, lengths: Floats, shares: Floats) -> Floats:
    """(m, k, d) from the chord between the displaced joints, at k `shares` of the length."""
    weights = np.column_stack([2 - shares, 1 + shares]) * (shares * (shares - 1) / 6)[:, None]
    return weights @ (bends.elastic + bends.plastic[:, None]) * lengths[:, None, None] ** 2
