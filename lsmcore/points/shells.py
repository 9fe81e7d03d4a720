"""The wavevectors of a box, in shells of equal length."""

import numpy as np

from lsmcore.errors import InputError
from lsmcore.points.box import Box
from lsmcore.utils.arrays import Floats, Ints
from lsmcore.utils.limits import require_memory

_BYTES_PER_MODE = 50


def require_memory_for_modes(n_bytes: float, box: Box) -> None:
    """A box far longer than it is wide has many more wavevectors than points."""
    if (ratio := box.lengths.max() / box.lengths.min()) < 10:
        require_memory(n_bytes, "S(k) on so many wavevectors", "Lower the reach.")
    else:
        what = f"S(k) in a box {ratio:,.0f} times as long as it is wide"
        require_memory(n_bytes, what, "Lower the reach, or use a box that is closer to a cube.")


def modes_within(box: Box, cutoff: float) -> Ints:
    """Whole n with 0 < |k| ≤ cutoff for k = 2π Σ nᵢ bᵢ: one of each ±n, shortest first."""
    reach = np.floor(cutoff * box.lengths / (2 * np.pi) * (1 + 1e-12))
    require_memory_for_modes(_BYTES_PER_MODE * np.prod(2 * reach + 1), box)
    reach = reach.astype(np.int64)
    grid = np.indices(tuple(2 * reach + 1), dtype=np.int32).reshape(box.dim, -1).T
    half = grid[len(grid) // 2 + 1 :] - reach  # in this order, -n mirrors n about the middle
    lengths = wavenumbers(half, box)
    inside = np.flatnonzero(lengths <= cutoff * (1 + 1e-12))
    return half[inside[np.argsort(lengths[inside], kind="stable")]]


def wavenumbers(modes: Ints, box: Box) -> Floats:
    # Axis by axis, since NumPy is slow along a short last one.
    parts = box.reciprocal.T @ modes.T if box.is_skewed else map(np.divide, modes.T, box.array)
    return 2 * np.pi * np.sqrt(sum(part**2 for part in parts))


def constrained_modes(n_points: int, chi: float, box: Box) -> Ints:
    """The whole shells nearest to χ = M / (d (N − 1)), not past ½ unless χ is.

    >>> [len(constrained_modes(150, chi, Box([1, 1]))) for chi in (0.3, 0.4, 0.5)]
    [88, 120, 146]
    """
    if not 0 <= chi < 1:
        raise InputError(f"chi must be at least 0 and below 1, not {chi}.")
    n_dofs, cutoff = box.dim * (n_points - 1), 2 * np.pi / box.lengths.max()
    while len(modes := modes_within(box, cutoff)) <= chi * n_dofs:
        cutoff *= 1.25
    lengths = wavenumbers(modes, box)
    counts = np.flatnonzero(np.diff(lengths, prepend=0.0, append=np.inf) > 1e-11 * cutoff)
    if chi <= 0.5:
        counts = counts[2 * counts <= n_dofs]
    return modes[: counts[np.argmin(np.abs(counts - chi * n_dofs))]].copy()
