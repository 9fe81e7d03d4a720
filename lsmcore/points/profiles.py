"""A structural measure against distance or wavenumber, and where it is taken by default."""

from typing import NamedTuple

import numpy as np

from lsmcore.utils.arrays import Floats


class Profile(NamedTuple):
    """`values` at each of `at`: the middles of bins, or radii. `plt.plot(*profile)` draws it."""

    at: Floats
    values: Floats

    def __repr__(self) -> str:
        return f"Profile({len(self.at)} values, at {self.at[0]:g} to {self.at[-1]:g})"


def bins(reach: float, count: int) -> tuple[Floats, Floats]:
    """The edges and the middles of equal bins from 0."""
    edges = np.linspace(0.0, reach, count + 1)
    return edges, (edges[1:] + edges[:-1]) / 2


WAVENUMBER_REACH, WAVENUMBER_BINS = 15.0, 30
DISTANCE_REACH, DISTANCE_BINS, N_RADII = 4.0, 40, 16
WAVENUMBERS = bins(WAVENUMBER_REACH, WAVENUMBER_BINS)[1]
# The hole of a barely stealthy pattern is narrower than one of those bins.
SMALL_WAVENUMBER_BINS = 1.5, 30
SMALL_WAVENUMBERS = bins(*SMALL_WAVENUMBER_BINS)[1]
DISTANCES = bins(DISTANCE_REACH, DISTANCE_BINS)[1]
RADII = bins(DISTANCE_REACH, N_RADII)[0][1:]
