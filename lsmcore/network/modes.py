"""The elastic stiffness matrix of a network, factored, and the motions that it does not resist."""

import numpy as np

from lsmcore.arrays import Floats, Ints
from lsmcore.linalg.cholesky import Cholesky
from lsmcore.linalg.rows import Rows, to_scipy
from lsmcore.linalg.symbolic import analyse

# A motion is free if the springs stretch by less than this share of it. The stiffness matrix holds
# the square, so below this nothing can be told from rounding.
FREE_STRETCH = 1e-7


def factor_stiffness(
    compatibility: Rows, stiffness: Floats, nodes: Ints, n_last: int = 0
) -> Cholesky:
    """Factor Bᵀ K B. `nodes` (rising) gives each column's node; the `n_last` highest touch all."""
    group = np.zeros(len(nodes), dtype=np.int64)
    group[1:] = (nodes[1:] > nodes[:-1]).cumsum()
    analysis = analyse(compatibility, group, n_last)
    rows, ordered = analysis.rows, stiffness[analysis.row_order]
    # The scale is per node, since one coordinate's diagonal vanishes between collinear springs.
    squares = np.repeat(ordered, np.diff(rows.starts)) * rows.values**2
    group = group[analysis.column_order]
    scale = np.bincount(group[rows.columns], squares, minlength=len(group))[group]
    floor = 1e-3 * stiffness.min()
    factor = Cholesky(analysis, np.maximum(scale, floor))
    factor.factor(ordered)
    return factor


def free_motions(compatibility: Rows, factor: Cholesky, most: int) -> Floats:
    """(unknowns, k) independent motions that stretch no spring: all of them, or `most` at random.

    Inverse iteration finds the softest motions. Their stretch is then measured on B itself, which
    tells a free motion from a soft one where the factor's pivots cannot.
    """
    n_unknowns = len(factor.scale)
    if factor.smallest_pivot > 1e-5:
        return np.zeros((n_unknowns, 0))
    trials = np.random.default_rng(0).standard_normal((min(most, n_unknowns), n_unknowns))
    for _ in range(3):
        solved = np.array([factor.solve(factor.scale * trial) for trial in trials])
        trials = np.ascontiguousarray(np.linalg.qr(solved.T)[0].T)
    motions = np.empty_like(trials.T)
    motions[factor.analysis.column_order] = trials.T
    elongations = to_scipy(compatibility, n_unknowns) @ motions
    _, stretches, mixtures = np.linalg.svd(np.linalg.qr(elongations, mode="r"))
    return motions @ mixtures[np.count_nonzero(stretches > FREE_STRETCH) :].T


def moving(motions: Floats) -> Ints:
    """The rows that take part in any of the motions."""
    size = np.linalg.norm(motions, axis=1)
    return np.flatnonzero(size > 1e-6 * size.max(initial=0.0))
