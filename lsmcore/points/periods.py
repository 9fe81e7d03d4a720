"""Searches over the whole-number combinations of a box's vectors."""

from itertools import product

import numpy as np

from lsmcore.utils.arrays import Floats, Ints
from lsmcore.utils.limits import require_memory

# A vector gives way only to one that is shorter by more than rounding, so that ties end the search.
_LEAST_GAIN = 1e-9
# An image this near to a bound, in boxes, is within it.
_ROUNDING = 1e-12


def unit_steps(dim: int) -> Ints:
    """(3ᵈ − 1, d) to the boxes that touch one."""
    return np.array([step for step in product((-1, 0, 1), repeat=dim) if any(step)])


def minkowski_reduced(vectors: Floats) -> Floats:
    """Shorten each vector by the others until none gains. Up to 3D, no basis is then shorter."""
    dim = len(vectors)
    mixes, steps = np.eye(dim), unit_steps(dim)  # whole numbers, so that no rounding adds up
    while True:
        before = mixes.copy()
        for k in range(dim):
            basis = mixes @ vectors
            # Less the nearest multiple of one other, or plus or minus both others.
            multiples = np.diag(np.rint(basis @ basis[k] / np.vecdot(basis, basis)))
            trials = np.vstack(
                [np.eye(dim)[k] - np.delete(multiples, k, 0), steps[steps[:, k] > 0]]
            )
            squares = np.sum((trials @ basis) ** 2, axis=1)
            if squares.min() < basis[k] @ basis[k] * (1 - _LEAST_GAIN):
                mixes[k] = trials[squares.argmin()] @ mixes
        if np.array_equal(mixes, before):
            return mixes @ vectors


def images_within(fractions: Floats, low: Floats, high: Floats) -> tuple[Ints, Ints]:
    """The points and offsets of the images whose fractional coordinates lie from low to high."""
    first = np.ceil(low - fractions - _ROUNDING).astype(np.int64)
    counts = np.floor(high - fractions + _ROUNDING).astype(np.int64) - first + 1
    totals = counts.prod(axis=1)
    require_memory(100.0 * totals.sum(), "A list of so many periodic images", "Use a squarer box.")
    points = np.repeat(np.arange(len(fractions)), totals)
    offsets, rank = first[points], np.arange(len(points)) - (totals.cumsum() - totals)[points]
    for axis in reversed(range(len(low))):
        rank, step = np.divmod(rank, counts[points, axis])
        offsets[:, axis] += step
    return points, offsets
