"""The triangular or fcc lattice of nearest neighbours, fitted to a periodic box."""

import warnings

import numpy as np

from lsmcore.errors import InputError, InputWarning
from lsmcore.network.springs import SpringNetwork
from lsmcore.utils.arrays import Floats, Ints
from lsmcore.utils.limits import require_memory

# Both lattices are the points of a rectangular grid whose indices have an even sum. These are the
# grid's steps, in springs' lengths, and half of a point's neighbours, in steps.
_STEPS = {2: (0.5, 0.75**0.5), 3: (0.5**0.5,) * 3}
_BONDS = {
    2: ((2, 0), (1, 1), (-1, 1)),
    3: ((1, 1, 0), (1, -1, 0), (1, 0, 1), (1, 0, -1), (0, 1, 1), (0, 1, -1)),
}
_SPACING_LEEWAY = 0.1
_NOTABLE_STRETCH = 0.02
BYTES_PER_SPRING = 500  # measured: 430 in 2D, and 480 in 3D


def fitted_lattice(box: Floats, spacing: float) -> SpringNetwork:
    """Whole cells, stretched to fill the box: the least unevenly, within 10% of `spacing`."""
    require_lattice(box, spacing)
    dim = len(box)
    shape = 2 * _cell_counts(box / spacing / _STEPS[dim] / 2)

    grid = np.indices(tuple(shape)).reshape(dim, -1).T
    sites = grid[grid.sum(axis=1) % 2 == 0]
    offsets, ends = np.divmod((sites[:, None] + _BONDS[dim]).reshape(-1, dim), shape)
    # Each two grid points in a row hold one site.
    second = np.ravel_multi_index(tuple(ends.T), tuple(shape)) // 2
    first = np.repeat(np.arange(len(sites)), len(_BONDS[dim]))
    return SpringNetwork(sites * box / shape, np.column_stack([first, second]), box, offsets)


def require_lattice(box: Floats, spacing: float, advice: str = "Lower the resolution.") -> None:
    """Refuse one that would not fit in memory."""
    if (dim := len(box)) not in _STEPS:
        raise InputError(f"A composite needs 2 or 3 dimensions, not {dim}.")
    n_springs = lattice_size(box, spacing)[1]
    require_memory(BYTES_PER_SPRING * n_springs, f"A lattice of {n_springs:,.0f} springs", advice)


def lattice_size(box: Floats, spacing: float) -> tuple[float, float]:
    """About how many nodes and springs it has."""
    n_nodes = float(np.prod(box / spacing / _STEPS[len(box)])) / 2
    return n_nodes, n_nodes * len(_BONDS[len(box)])


def _cell_counts(wanted: Floats) -> Ints:
    fewest = wanted.min()
    low, high = round(fewest * (1 - _SPACING_LEEWAY)), round(fewest * (1 + _SPACING_LEEWAY))
    scales = np.arange(max(low, 1), max(high, 1) + 1) / fewest
    counts = np.rint(scales[:, None] * wanted).astype(np.int64)
    stretch = np.expm1(np.ptp(np.log(counts / wanted), axis=1))
    best = np.lexsort([np.abs(scales - 1), stretch.round(9)])[0]
    if stretch[best] > _NOTABLE_STRETCH:
        warnings.warn(
            f"The lattice is stretched by {stretch[best]:.1%} to fit the box, which makes it "
            "anisotropic. Raise the resolution.",
            InputWarning,
            stacklevel=4,
        )
    return counts[best]
