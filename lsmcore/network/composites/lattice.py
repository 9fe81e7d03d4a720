"""The triangular or fcc lattice of nearest neighbours, fitted to a periodic box."""

import warnings

import numpy as np

from lsmcore.errors import InputError, InputWarning
from lsmcore.network.springs import SpringNetwork
from lsmcore.network.tiling import rows_among
from lsmcore.points.box import Box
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
    require_lattice((cell := Box(box)).sides, spacing)
    if cell.is_skewed:
        return _in_skewed_box(cell, spacing)
    dim = len(box)
    shape = 2 * _cell_counts(box / spacing / _STEPS[dim] / 2)

    grid = np.indices(tuple(shape)).reshape(dim, -1).T
    sites = grid[grid.sum(axis=1) % 2 == 0]
    offsets, ends = np.divmod((sites[:, None] + _BONDS[dim]).reshape(-1, dim), shape)
    # Each two grid points in a row hold one site.
    second = np.ravel_multi_index(tuple(ends.T), tuple(shape)) // 2
    first = np.repeat(np.arange(len(sites)), len(_BONDS[dim]))
    return SpringNetwork(sites * box / shape, np.column_stack([first, second]), box, offsets)


def _in_skewed_box(box: Box, spacing: float) -> SpringNetwork:
    """Each of the box's shortest vectors is rounded to one of the lattice's."""
    bonds, reduced = np.multiply(_BONDS[box.dim], _STEPS[box.dim]) * spacing, box.reduced
    primitive = Box(bonds[:: box.dim - 1][: box.dim])
    scales = 1 + _SPACING_LEEWAY * np.array(sorted(np.linspace(-1, 1, 41), key=abs))
    trials = primitive.offsets_of(scales[:, None, None] * reduced.vectors)
    if not len(trials := trials[np.abs(np.linalg.det(trials)) > 0.5]):
        raise InputError("The box is narrower than one spring. Raise the resolution.")
    stretch = np.linalg.cond(np.linalg.solve(primitive.cartesian(trials), reduced.vectors)) - 1
    counts = trials[best := np.argmin(stretch.round(9))]
    _warn_if_stretched(stretch[best])

    # Sites have whole coordinates along the primitive vectors, in which the box is `counts`.
    to_fractions = np.linalg.inv(counts)
    low, high = np.minimum(counts, 0).sum(axis=0), np.maximum(counts, 0).sum(axis=0)
    grid = np.indices(tuple(high - low + 1)).reshape(box.dim, -1).T + low
    sites = grid[~np.floor(grid @ to_fractions + 1e-9).any(axis=1)]
    ends = (sites[:, None] + primitive.offsets_of(bonds)).reshape(-1, box.dim)
    offsets = np.floor(ends @ to_fractions + 1e-9).astype(np.int64)
    first, second = np.arange(len(ends)) // len(bonds), rows_among(sites, ends - offsets @ counts)
    positions, springs = reduced.cartesian(sites @ to_fractions), np.column_stack([first, second])
    return SpringNetwork(positions, springs, box.array, box.from_reduced(offsets))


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
    _warn_if_stretched(stretch[best])
    return counts[best]


def _warn_if_stretched(stretch: float) -> None:
    if stretch > _NOTABLE_STRETCH:
        warnings.warn(
            f"The lattice is stretched by {stretch:.1%} to fit the box, which makes it "
            "anisotropic. Raise the resolution.",
            InputWarning,
            stacklevel=5,
        )
