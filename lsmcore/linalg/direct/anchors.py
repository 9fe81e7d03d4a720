"""Make a singular stiffness matrix regular, by tying one unknown to the ground for each zero mode.

An anchor bears no force, since the other unknowns can make up for its own.
"""

import numpy as np

from lsmcore.linalg.direct.cholesky import Cholesky
from lsmcore.linalg.direct.null_space import FIRM_PIVOT, FREE_STRETCH, ZERO_STRETCH
from lsmcore.linalg.direct.qr import dependent_columns
from lsmcore.utils.arrays import Floats, Ints

# An anchor is badly placed if its mode moves other unknowns this many times as far.
_MOST_GROWTH = 1e4


def anchor_zero_modes(factor: Cholesky, stiffness: Floats, n_last: int = 0) -> int:
    """Set the factor's ground, factor again, and return the number of zero modes.

    One of the `n_last` last unknowns is anchored only where no others will do. `stiffness` is in
    the factor's order.
    """
    if factor.smallest_pivot > FIRM_PIVOT:
        return 0
    anchors = _lost_pivots(factor, stiffness)
    _anchor(factor, stiffness, anchors)
    if _each_holds_a_zero_mode(factor, stiffness) and _leave_nothing_free(factor):
        return len(anchors)

    anchors, stretches = dependent_columns(factor.analysis, FREE_STRETCH, n_last)
    _anchor(factor, stiffness, anchors)
    if stretches.max(initial=0.0) > ZERO_STRETCH:
        return len(dependent_columns(factor.analysis, ZERO_STRETCH, n_last)[0])
    return len(anchors)


def _lost_pivots(factor: Cholesky, stiffness: Floats) -> Ints:
    """A quick guess at the anchors, which only the QR factorization can improve on."""
    pivots = factor.pivots() / factor.scale
    if not np.any((pivots > 1e-10) & (pivots < 1e-7)):
        return np.flatnonzero(pivots <= 1e-10)
    # Only a zero mode's pivot follows a shift of the diagonal.
    factor.ground = 1e-14 * factor.scale
    factor.factor(stiffness)
    return np.flatnonzero(factor.pivots() / factor.scale > 3 * pivots)


def _anchor(factor: Cholesky, stiffness: Floats, anchors: Ints) -> None:
    factor.ground = np.zeros(len(factor.scale))
    factor.ground[anchors] = factor.scale[anchors]
    factor.factor(stiffness)


def _each_holds_a_zero_mode(factor: Cholesky, stiffness: Floats) -> bool:
    """Whether the anchors, all moved at random, stretch no row and are well placed."""
    pull = factor.ground * np.random.default_rng(0).standard_normal(len(factor.ground))
    motion, stretch = np.zeros(len(pull)), np.zeros(len(stiffness))
    for _ in range(3):
        step, stretch = factor.balance(stiffness, stretch, pull - factor.ground * motion)
        motion += step
        if np.abs(stretch).max() < ZERO_STRETCH / 100:
            return bool(np.abs(motion).max() < _MOST_GROWTH)
    return False


def _leave_nothing_free(factor: Cholesky) -> bool:
    """Whether the softest motion, from inverse iteration, is well clear of being free.

    If that one is soft only for an anchor's poor grip on it, digits would be lost for nothing.
    """
    motion = np.random.default_rng(1).standard_normal(len(factor.scale))
    for _ in range(2):
        motion = factor.solve(factor.scale * motion)
        motion /= np.linalg.norm(motion)
    by_rows = np.linalg.norm(factor.stretch(motion))
    by_anchors = np.linalg.norm(motion[factor.ground > 0])
    if by_anchors > by_rows / 3:
        return bool(by_anchors > 1e-2)
    return bool(by_rows > 3 * FREE_STRETCH)
