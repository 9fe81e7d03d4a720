"""Solve Bᵀ diag(k) B w = f: by a factor where that is cheap, and otherwise by iteration.

The choice rests on sizes and counts, never on a clock, so that a run can be repeated to the bit.
"""

from functools import cached_property

import numpy as np

from lsmcore.jit.barrier import run_in_parallel
from lsmcore.linalg.csr import matvec, rmatvec
from lsmcore.linalg.direct.cholesky import Cholesky
from lsmcore.linalg.iterative.coarse_grid import coarsen
from lsmcore.linalg.iterative.conjugate_gradients import Border, Vectors, conjugate_gradients
from lsmcore.linalg.iterative.grid import grid_over
from lsmcore.linalg.iterative.sliced_ell import set_stiffness, sliced_ell
from lsmcore.linalg.iterative.slices import SLICE, first_entries
from lsmcore.problem.definition import Problem, Truss
from lsmcore.solvers.shared.zero_modes import ZeroModes
from lsmcore.utils.arrays import Floats
from lsmcore.utils.threads import Map

# By dimension, the fewest nodes for which iterating pays.
_ITERATIVE_FROM = {1: np.inf, 2: 300, 3: 100}
# The iteration gives way to the factor once it has wasted the cost of this many factors.
_PATIENCE = 8
_MOST_ITERATIONS = 20_000
# What one solve can gain, with its matrix in single precision.
_FINEST_ACCURACY = 1e-5
_CHUNKS_PER_THREAD = 4


class LinearSolver:
    """Attributes:
    modes: None if the iteration has shown that there are no zero modes.
    waste: the iterations spent beyond what factoring would have cost.
    """

    def __init__(self, problem: Problem, threads: int, run: Map) -> None:
        self.problem, self.waste, self._factor_cost = problem, 0, 0
        self._iteration = None
        if problem.truss:
            n_nodes, dim = problem.truss.positions.shape
            # In iterations, as measured on Delaunay networks.
            self._factor_cost = int(n_nodes if dim == 3 else 25 * n_nodes**0.22)
            if problem.n_local >= dim * _ITERATIVE_FROM[dim]:
                self._iteration = _IterativeSolver(problem, problem.truss, threads, run)
        self.modes = None if self._iteration and self._is_rigid() else ZeroModes(problem)
        self.waste = 0

    @property
    def is_iterating(self) -> bool:
        return self._iteration is not None and self.waste < _PATIENCE * self._factor_cost

    def solve(self, stiffness: Floats, forces: Floats, accuracy: float) -> Floats:
        """A motion that leaves about `accuracy` of the forces unbalanced, or that tries to."""
        if not (self._iteration and self.is_iterating):
            self._refactor(stiffness)
            return self._back_solve(forces)
        most = min(_PATIENCE * self._factor_cost // 2, _MOST_ITERATIONS)
        motion, count = self._iteration.solve(stiffness, forces, (accuracy, most))
        self.waste = max(self.waste + count - self._factor_cost, 0)
        return motion

    def elastic(self, imposed: Floats, forces: Floats) -> tuple[Floats, Floats]:
        """The motion and elongations with no row flowing, refined as far as rounding lets."""
        matrix, stiffness = self.problem.compatibility, self.problem.laws.stiffness
        motion, elongations, last = np.zeros(len(forces)), imposed, np.inf
        if self.modes:
            self._refactor(stiffness)
        while True:
            unbalanced = forces - rmatvec(matrix, stiffness * elongations, len(forces))
            left = np.abs(unbalanced).max(initial=0.0)
            if not 1e-14 * np.abs(stiffness * elongations).max() < left < last / 2:
                return motion, elongations
            if self.modes:
                correction = self._back_solve(unbalanced)
            else:
                correction = self.solve(stiffness, unbalanced, _FINEST_ACCURACY)
            motion, elongations = motion + correction, elongations + matvec(matrix, correction)
            last = left

    @cached_property
    def _factor(self) -> Cholesky:
        return (self.modes or ZeroModes(self.problem)).factor

    def _refactor(self, stiffness: Floats) -> None:
        self._factor.factor(stiffness[self._factor.analysis.row_order])

    def _back_solve(self, forces: Floats) -> Floats:
        order, motion = self._factor.analysis.column_order, np.empty(len(forces))
        motion[order] = self._factor.solve(forces[order])
        return motion

    def _is_rigid(self) -> bool:
        """Let go of a random motion. What rows pull back to nothing has no zero mode in it."""
        matrix, stiffness = self.problem.compatibility, self.problem.laws.stiffness
        motion = np.random.default_rng(0).standard_normal(self.problem.n_dofs)
        for _ in range(3):
            forces = rmatvec(matrix, stiffness * matvec(matrix, motion), len(motion))
            motion -= self.solve(stiffness, forces, _FINEST_ACCURACY)
            if not self.is_iterating:
                return False
            if np.linalg.norm(motion) < 1e-5:
                return True
        return False


class _IterativeSolver:
    """Its vectors have every coordinate of every node, held or not, in the order of the grid."""

    def __init__(self, problem: Problem, truss: Truss, threads: int, run: Map) -> None:
        self._compatibility, self._run = problem.compatibility, run
        self._unit, (n_nodes, dim) = problem.laws.stiffness.max(), truss.positions.shape
        nodes, axes = np.divmod(truss.coordinates, dim)
        free = np.zeros((n_nodes, dim), dtype=bool)
        free[nodes, axes] = True

        degrees = np.bincount(truss.ends.ravel(), minlength=n_nodes)
        grid = grid_over(truss.positions, truss.box, degrees)
        model = grid, truss.ends, truss.vectors, free, problem.laws.stiffness / self._unit
        (self._matrix, self._sources), self._coarse = sliced_ell(*model), coarsen(*model)
        n_nodal, n_border = len(self._matrix.free), problem.n_global
        nodal = first_entries(grid.slots[nodes], dim) + axes * SLICE
        self._places = np.append(nodal, n_nodal + np.arange(n_border))
        unit_motions = np.eye(n_border, problem.n_dofs, problem.n_local)
        self._by_global = [matvec(problem.compatibility, unit) for unit in unit_motions]
        self._n_nodal, self._n_chunks = n_nodal, len(grid.chunk_starts) - 1
        self._n_threads = max(min(threads, self._n_chunks // _CHUNKS_PER_THREAD), 1)

    def solve(
        self, stiffness: Floats, forces: Floats, goal: tuple[float, int]
    ) -> tuple[Floats, int]:
        stiffness, n_border = stiffness / self._unit, len(self._by_global)
        set_stiffness(self._matrix, self._sources, stiffness)
        border = self._border(stiffness)
        solution, residual, direction, scratch = np.zeros((4, self._n_nodal + n_border))
        residual[self._places] = forces / self._unit
        sums = np.zeros((self._n_chunks + 1, 2 + n_border))
        system = self._matrix, self._coarse, border
        vectors = Vectors(solution, residual, direction, scratch, sums)
        count = run_in_parallel(
            lambda thread: conjugate_gradients(*system, vectors, goal, thread),
            self._n_threads,
            self._run,
        )
        return solution[self._places], count

    def _border(self, stiffness: Floats) -> Border:
        n_border, n_nodal = len(self._by_global), self._n_nodal
        rows = np.zeros((n_border, n_nodal + n_border))
        for row, elongations in zip(rows, self._by_global, strict=True):
            row[self._places] = rmatvec(
                self._compatibility, stiffness * elongations, len(self._places)
            )
        block = rows[:, n_nodal:].copy()
        inverse = np.linalg.pinv(block, hermitian=True) if n_border else block
        return Border(rows[:, :n_nodal].copy(), block, np.ascontiguousarray(inverse))
