"""The numbers of the factor L Lᵀ = Bᵀ diag(k) B, by the multifrontal method."""

import numpy as np

from lsmcore.errors import SolverError
from lsmcore.jit.blas import LEFT, PLAIN, TRANSPOSED, UPPER, potrf, syrk, trsm
from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.linalg.csr import matvec, rmatvec
from lsmcore.linalg.direct.symbolic import Analysis
from lsmcore.linalg.direct.triangular import solve_in_place
from lsmcore.utils.arrays import Floats, Ints
from lsmcore.utils.limits import require_memory


class Cholesky:
    """A factor in the order of its analysis.

    Attributes:
        scale: a typical diagonal for each column.
        ground: the stiffness that ties each column to the ground, added to the diagonal.
    """

    def __init__(self, analysis: Analysis, scale: Floats) -> None:
        require_memory(analysis.factor_bytes, "Factoring the stiffness matrix", "Use fewer nodes.")
        self.analysis = analysis
        self.scale = scale
        self.ground = np.zeros(len(scale))
        self.values = np.empty(analysis.factor_size)
        self.smallest_pivot = np.nan
        self._updates = np.empty(analysis.update_size)

    def factor(self, stiffness: Floats) -> None:
        """Factor anew. A singular matrix is shifted by the least that rounding allows.

        `stiffness` is each row's, in the analysis's order. Or it is a dense matrix on each row's
        entries, in the rows' own order, which then stands for the row.
        """
        shifts = 0.0, 1e-15, 1e-14, 1e-13, 1e-12, 1e-11
        if not any(self.try_factor(stiffness, shift) for shift in shifts):
            raise SolverError("The stiffness matrix cannot be factored. Check the rows' values.")

    def try_factor(self, stiffness: Floats, shift: float = 0.0) -> bool:
        """Factor anew if the matrix is positive definite, and return whether it is."""
        added = self.ground + shift * self.scale
        self.smallest_pivot = _factor(
            self.analysis, stiffness, self.scale, added, self.values, self._updates
        )
        return self.smallest_pivot > 0

    def pivots(self) -> Floats:
        """The squares of the diagonal of L."""
        nodes = self.analysis.pattern.supernodes
        own = np.repeat(np.arange(len(nodes)), nodes["width"])
        within = np.arange(len(own)) - nodes["first"][own]
        return self.values[nodes["panel_start"][own] + within * (nodes["width"][own] + 1)] ** 2

    def solve(self, right_side: Floats) -> Floats:
        solution = right_side.copy()
        solve_in_place(self.analysis.pattern, self.values, solution)
        return solution

    def stretch(self, motion: Floats) -> Floats:
        return matvec(self.analysis.matrix, motion)

    def balance(
        self, stiffness: Floats, elongations: Floats, forces: Floats
    ) -> tuple[Floats, Floats]:
        """The motion that brings rows into balance with forces, and their new elongations."""
        resisted = rmatvec(self.analysis.matrix, stiffness * elongations, len(forces))
        motion = self.solve(forces - resisted)
        return motion, elongations + self.stretch(motion)


@kernel
def _factor(
    analysis: Analysis,
    stiffness: Floats,
    scale: Floats,
    added: Floats,
    values: Floats,
    updates: Floats,
) -> float:
    """Return the smallest pivot relative to `scale`, or 0 if one is lost in rounding."""
    pattern, matrix, home = analysis.pattern, analysis.matrix, analysis.home
    supernodes = pattern.supernodes
    local, info = np.empty(len(scale), np.int64), np.zeros(1, np.int32)
    smallest = 1.0
    row = 0
    while row < len(home) and home[row] < 0:
        row += 1
    for s in range(len(supernodes)):
        node = supernodes[s]
        width, border = node.width, node.border
        panel, update = values[node.panel_start :], updates[node.update_start :]
        if node.first_descendant == s:
            _clear(panel, update, width, border)

        for k in range(width):
            local[node.first + k] = k
            panel[k * width + k] += added[node.first + k]
        for k in range(border):
            local[pattern.border[node.border_start + k]] = width + k
        while row < len(home) and home[row] == s:
            first, last = matrix.starts[row], matrix.starts[row + 1]
            for one in range(first, last):
                i = local[matrix.columns[one]]
                if stiffness.ndim == 1:
                    weight, line = stiffness[row] * matrix.values[one], matrix.values[first:]
                else:
                    weight, line = 1.0, stiffness[analysis.row_order[row], one - first]
                for k in range(last - first):
                    j = local[matrix.columns[first + k]]
                    if j <= i and j < width:
                        panel[i * width + j] += weight * line[k]
                    elif j <= i:
                        update[(i - width) * border + j - width] += weight * line[k]
            row += 1

        potrf((UPPER, width, panel, width, info))
        for k in range(width):
            smallest = min(smallest, panel[k * width + k] ** 2 / scale[node.first + k])
        if info[0] != 0 or not smallest > 1e-16:
            return 0.0
        if node.parent < 0:
            continue
        lower = panel[width * width :]
        trsm((LEFT, UPPER, TRANSPOSED, PLAIN, width, border, 1.0, panel, width, lower, width))
        syrk((UPPER, TRANSPOSED, border, width, -1.0, lower, width, 1.0, update, border))

        above = supernodes[node.parent]
        above_panel, above_update = values[above.panel_start :], updates[above.update_start :]
        if above.first_descendant == node.first_descendant:
            _clear(above_panel, above_update, above.width, above.border)
        targets = pattern.in_parent[node.border_start : node.border_start + border]
        _extend_add(update, targets, above_panel, above_update, above.width, above.border)
    return smallest


@subroutine
def _clear(panel: Floats, update: Floats, width: int, border: int) -> None:
    panel[: width * (width + border)] = 0.0
    for i in range(border):
        update[i * border : i * border + i + 1] = 0.0


@subroutine
def _extend_add(
    source: Floats, targets: Ints, panel: Floats, update: Floats, width: int, border: int
) -> None:
    """Add a child's lower-triangular update to its parent's panel and update."""
    size = len(targets)
    split = 0
    while split < size and targets[split] < width:
        split += 1
    for i in range(size):
        in_panel, in_update = targets[i] * width, (targets[i] - width) * border - width
        # Unsigned indices spare the test for negative ones.
        for j in range(min(i + 1, split)):
            panel[np.uint64(in_panel + targets[j])] += source[np.uint64(i * size + j)]
        for j in range(split, i + 1):
            update[np.uint64(in_update + targets[np.uint64(j)])] += source[np.uint64(i * size + j)]
