"""Take the zero modes out of a motion, without a basis of them, which would be dense."""

import numpy as np
from scipy import sparse

from lsmcore.assembly.system import System
from lsmcore.linalg.csr import from_scipy, rmatvec, to_scipy
from lsmcore.linalg.direct.cholesky import Cholesky
from lsmcore.linalg.direct.null_space import unstretch
from lsmcore.linalg.direct.symbolic import analyse
from lsmcore.utils.arrays import Floats, Ints

# Rounding enters a solve as 1e-16 over this, and modes softer than its root take more steps.
_SHIFT = 1e-12


class Projection:
    """With the box fixed, zero modes are the null space of C, the rows over the constraints.

    `dof_order` is one that suits a factor of the system's problem, and saves finding another.
    """

    def __init__(self, system: System, dof_order: Ints) -> None:
        nodes, constraints = system.dof_nodes, system.constraints
        sizes, counts = np.sqrt(constraints.power(2).sum(axis=1)), np.diff(constraints.indptr)
        pinned = constraints.indices[constraints.indptr[:-1][(counts == 1) & (sizes > 0)]]
        movable = np.delete(np.arange(len(nodes)), pinned)
        is_tie = (counts > 1) & (sizes > 0)
        ties = sparse.diags_array(1 / sizes[is_tie]) @ constraints[is_tie]
        ties.resize(ties.shape[0], len(nodes))
        rows = to_scipy(system.rows.compatibility, len(nodes))
        matrix = sparse.vstack([rows, ties], format="csr")[:, movable]

        order = system.problem.block[dof_order[dof_order < system.problem.n_local]]
        order = order[np.diff(order, prepend=-1) != 0]
        places = np.arange(nodes.max() + 1) + len(order)
        places[order] = np.arange(len(order))
        used, group = np.unique(places[nodes[movable]], return_inverse=True)
        analysis = analyse(from_scipy(matrix), group, n_last=0 if is_tie.any() else len(used))
        self._columns = movable[analysis.column_order]
        self._factor = Cholesky(analysis, np.ones(len(movable)))
        self._factor.ground[:] = _SHIFT
        self._factor.factor(np.ones(matrix.shape[0]))

    def along_zero_modes(self, motion: Floats, most_stretch: float) -> Floats:
        """The orthogonal projection of a motion. It stretches by at most `most_stretch`."""
        factor, part = self._factor, motion[self._columns]
        # A solve is noisy along zero modes, but Cᵀ times anything has no part along them.
        part -= self._pull(factor.solve(factor.solve(self._pull(part))))
        stretch = factor.stretch(part)
        soft = unstretch(factor, np.ones(len(stretch)), stretch, most_stretch)
        # Failing that, elongations matter more than the convention.
        part = part * most_stretch / np.abs(stretch).max() if soft is None else part + soft
        projected = np.zeros(motion.size)
        projected[self._columns] = part
        return projected

    def _pull(self, motion: Floats) -> Floats:
        matrix = self._factor.analysis.matrix
        return rmatvec(matrix, self._factor.stretch(motion), len(motion))
