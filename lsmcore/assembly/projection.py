"""Take the zero modes out of a motion, without a basis of them, which would be dense."""

import numpy as np
from scipy import sparse

from lsmcore.linalg.csr import from_scipy, rmatvec
from lsmcore.linalg.direct.cholesky import Cholesky
from lsmcore.linalg.direct.null_space import unstretch
from lsmcore.linalg.direct.symbolic import analyse
from lsmcore.network.springs import SpringNetwork
from lsmcore.utils.arrays import Floats, Ints

# Rounding enters a solve as 1e-16 over this, and modes softer than its root take more steps.
_SHIFT = 1e-12


class Projection:
    """With the box fixed, zero modes are the null space of C, the springs over the constraints.

    `node_order` is one that suits a factor of the springs, and saves finding another.
    """

    def __init__(
        self, network: SpringNetwork, constraints: sparse.csr_array, node_order: Ints
    ) -> None:
        sizes, counts = np.sqrt(constraints.power(2).sum(axis=1)), np.diff(constraints.indptr)
        pinned = constraints.indices[constraints.indptr[:-1][(counts == 1) & (sizes > 0)]]
        movable = np.delete(np.arange(network.positions.size), pinned)
        is_tie = (counts > 1) & (sizes > 0)
        ties = sparse.diags_array(1 / sizes[is_tie]) @ constraints[is_tie]
        matrix = sparse.vstack([network.compatibility, ties], format="csr")[:, movable]

        places = np.arange(network.n_nodes) + len(node_order)
        places[node_order] = np.arange(len(node_order))
        used, group = np.unique(places[movable // network.dim], return_inverse=True)
        analysis = analyse(from_scipy(matrix), group, n_last=0 if is_tie.any() else len(used))
        self._columns = movable[analysis.column_order]
        self._factor = Cholesky(analysis, np.ones(len(movable)))
        self._factor.ground[:] = _SHIFT
        self._factor.factor(np.ones(matrix.shape[0]))

    def along_zero_modes(self, motion: Floats, most_stretch: float) -> Floats:
        """The orthogonal projection of an (n, d) motion. It stretches by at most `most_stretch`."""
        factor, part = self._factor, motion.ravel()[self._columns]
        # A solve is noisy along zero modes, but Cᵀ times anything has no part along them.
        part -= self._pull(factor.solve(factor.solve(self._pull(part))))
        stretch = factor.stretch(part)
        soft = unstretch(factor, np.ones(len(stretch)), stretch, most_stretch)
        # Failing that, elongations matter more than the convention.
        part = part * most_stretch / np.abs(stretch).max() if soft is None else part + soft
        projected = np.zeros(motion.size)
        projected[self._columns] = part
        return projected.reshape(motion.shape)

    def _pull(self, motion: Floats) -> Floats:
        matrix = self._factor.analysis.matrix
        return rmatvec(matrix, self._factor.stretch(motion), len(motion))
