"""The buckling of a periodic network: the least over Bloch waves, and over their long limit.

In a Bloch wave each image of the box moves as the box does, times exp(i k·R). The factor is real,
so the real and imaginary parts are unknowns side by side. Wavevectors are given here as *phases*:
in turns for each vector of the reduced box.
"""

from itertools import product
from math import pi
from typing import NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult, brentq, minimize

from lsmcore.failure.buckling.columns import Columns, Complexes
from lsmcore.failure.buckling.eigenvalue import TOLERANCE, Loading, Stability
from lsmcore.linalg.csr import CSR, from_blocks, matvec
from lsmcore.utils.arrays import Floats

# By dimension, the supercells whose waves are all tried. In a large box the phase hardly matters.
_SUPERCELLS, _SUPERCELLS_IF_LARGE = {2: (5, 12), 3: (3, 4)}, {2: (3, 4), 3: (2, 3)}
_LARGE_FROM = 30
# The search ends at this step of phase. Near a minimum, the error goes as its square.
_FINEST_STEP = 2e-3
# A wave must be this much sooner to count as another.
_SOONER = 1 - 100 * TOLERANCE


class Wave(NamedTuple):
    time: float
    wavevector: Floats
    motion: Complexes | None  # (n, q); None if a strut buckles between joints that do not move
    gradient: Floats | None = None  # (d, d) of a wave of infinite length: amplitude ⊗ direction


class BlochWaves:
    def __init__(self, columns: Columns, loading: Loading) -> None:
        network = columns.network
        assert network.cell
        self._columns, self._network, self._box = columns, network, network.cell.reduced
        self._shifts = network.cell.cartesian(network.offsets)
        self._loading = loading._replace(stiffness_at=lambda t: np.tile(loading.stiffness_at(t), 2))
        nodes = np.arange(network.n_nodes).repeat(2 * columns.rows.shape[3])
        self._stability = Stability(self._matrix(np.zeros(network.dim)), nodes, self._loading)

    def at(self, wavevector: Floats, best: Wave) -> Wave:
        """That wave if it is sooner than `best`, and otherwise `best`."""
        self._stability.set_values(self._matrix(wavevector))
        if not best.time or self._stability.is_stable(_SOONER * best.time):
            return best
        time, mode = self._stability.critical(_SOONER * best.time)
        return Wave(time, wavevector, self._complex(mode))

    def least(self, best: Wave) -> Wave:
        """A grid of phases, and then a pattern search round the best."""
        dim, per_phase = self._network.dim, 2 * pi * self._box.reciprocal
        best = self._long_limit(self.at(np.zeros(dim), best))
        is_large = self._network.n_nodes >= _LARGE_FROM
        counts = (_SUPERCELLS_IF_LARGE if is_large else _SUPERCELLS)[dim]
        for phases in _grid(counts, dim):
            best = self.at(phases @ per_phase, best)
        step, ways = 0.5 / counts[-1], _grid((3,), dim) * 3 if not is_large else np.eye(dim)
        while step > _FINEST_STEP:
            centre = best
            for way in (*ways, *-ways) if centre.wavevector.any() else ways:
                best = self.at(centre.wavevector + step * way @ per_phase, best)
            step /= 1 if best is not centre else 3
        return best

    def _matrix(self, wavevector: Floats) -> CSR:
        """Its rows are the real parts and then the imaginary ones."""
        factors = np.exp(1j * np.outer(self._shifts @ wavevector, [0, 1]))
        rows = self._columns.rows * factors[:, None, :, None]
        values = np.stack([rows.conj(), 1j * rows.conj()]).view(float)
        width = values.shape[-1]
        places = self._network.springs[:, None, :, None] * width + np.arange(width)
        columns = np.broadcast_to(places, values.shape)
        return from_blocks(values.reshape(-1, 2 * width), columns.reshape(-1, 2 * width))

    def _complex(self, motion: Floats) -> Complexes:
        return np.ascontiguousarray(motion).view(complex).reshape(self._network.n_nodes, -1)

    def _long_limit(self, best: Wave) -> Wave:
        """A long wave is a uniform shear, and is unstable once the tangent is not elliptic."""
        dim, latest = self._network.dim, _SOONER * best.time
        matrix = self._matrix(np.zeros(dim))
        self._stability.set_values(matrix)
        by_gradient = self._columns.rows[:, :, 1, :dim, None] * self._network.vectors[:, None, None]
        imposed = by_gradient.reshape(-1, dim * dim).T
        imposed = np.hstack([imposed, 0 * imposed])

        def softest(time: float) -> tuple[float, Floats, Floats]:
            """The least stiffness of a uniform shear, its gradient, and the nodes' own motion."""
            if not self._stability.is_stable(time):
                return -1.0, np.zeros((dim, dim)), np.zeros(0)
            motions = np.array([self._stability.relax(time, each) for each in imposed])
            relaxed = imposed + [matvec(matrix, motion) for motion in motions]
            tangent = (relaxed * self._loading.stiffness_at(time)) @ relaxed.T
            least, gradient = _least_elliptic(tangent.reshape((dim,) * 4))
            return least, gradient, gradient.ravel() @ motions

        earliest = self._loading.negligible
        if not latest > earliest or softest(latest)[0] >= 0:
            return best
        time = 0.0
        if softest(earliest)[0] > 0:
            time = brentq(lambda t: softest(t)[0], earliest, latest, xtol=1e-300, rtol=TOLERANCE)
        _, gradient, motion = softest(time * _SOONER)
        return Wave(time, np.zeros(dim), self._complex(motion), gradient)


def _grid(counts: tuple[int, ...], dim: int) -> Floats:
    """The phases of some supercells, but for zero, and one of each pair ±k."""
    every = [
        (np.array(steps) / count + 0.5) % 1 - 0.5
        for count in counts
        for steps in product(range(count), repeat=dim)
    ]
    turns = np.round(every, 9) % 1
    kept = [i for i, each in enumerate(turns) if tuple(each) <= tuple(np.round(-each % 1, 9))]
    return np.array([every[i] for i in kept if turns[i].any()])


def _least_elliptic(tangent: Floats) -> tuple[float, Floats]:
    """The least of (a ⊗ n) : tangent : (a ⊗ n) over unit vectors, and that a ⊗ n."""
    dim, size = len(tangent), np.abs(tangent).max()

    def acoustic(normals: Floats) -> Floats:
        normals = normals / np.linalg.norm(normals, axis=-1, keepdims=True)
        return np.einsum("aibj,...i,...j->...ab", tangent / size, normals, normals)

    def with_slope(normal: Floats) -> tuple[float, Floats]:
        values, vectors = np.linalg.eigh(acoustic(normal))
        pull = np.einsum("aibj,a,b,j->i", tangent / size, vectors[:, 0], vectors[:, 0], normal)
        return values[0], 2 * (pull - values[0] * normal) / (normal @ normal)

    # A slender lattice is soft along valleys that are far narrower than any grid.
    normals = _grid((25 if dim == 2 else 9,), dim)
    starts = normals[np.linalg.eigvalsh(acoustic(normals))[:, 0].argsort()]
    starts /= np.linalg.norm(starts, axis=1, keepdims=True)
    found: list[OptimizeResult] = []
    while len(starts) and len(found) < 3 * dim - 3:
        found.append(minimize(with_slope, starts[0], jac=True, method="BFGS", tol=1e-12))
        starts = starts[np.abs(starts @ starts[0]) < 0.9]
    best = min(found, key=lambda each: each.fun)
    normal = best.x / np.linalg.norm(best.x)
    return best.fun * size, np.outer(np.linalg.eigh(acoustic(normal))[1][:, 0], normal)
