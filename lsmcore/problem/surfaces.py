"""Yield surfaces that join several rows, such as a rod's under force and bending about two axes.

Each is a cone in three *components*, which are linear in the rows' forces. Its *usage* is
v₀ + √(v₁² + v₂²), and the surface is where that is 1.
"""

from typing import NamedTuple

import numpy as np

from lsmcore.linalg.csr import CSR, matvec
from lsmcore.utils.arrays import Floats, Ints


class Surfaces(NamedTuple):
    """At any of which an element breaks."""

    matrix: CSR  # (3k, rows) from the forces to each surface's components
    row: Ints  # (k,) one of its element's

    def renumbered(self, places: Ints) -> "Surfaces":
        """With row j called `places[j]`."""
        return Surfaces(self.matrix._replace(columns=places[self.matrix.columns]), places[self.row])

    def components(self, forces: Floats) -> Floats:
        return matvec(self.matrix, np.ascontiguousarray(forces)).reshape(-1, 3)


def usage(components: Floats) -> Floats:
    return components[..., 0] + np.hypot(components[..., 1], components[..., 2])


def time_to_surface(components: Floats, rates: Floats) -> Floats:
    """When components that change steadily, from within their surfaces, first reach them."""
    (v0, v1, v2), (r0, r1, r2) = np.moveaxis(components, -1, 0), np.moveaxis(rates, -1, 0)
    room = 1 - v0
    # The root of a t² + 2 b t = c. This form of b² + a c keeps its digits at the cone's apex.
    a, b = r1**2 + r2**2 - r0**2, v1 * r1 + v2 * r2 + room * r0
    c = np.maximum(room**2 - v1**2 - v2**2, 0.0)
    square = (room * r1 + r0 * v1) ** 2 + (room * r2 + r0 * v2) ** 2 - (v1 * r2 - v2 * r1) ** 2
    root = np.sqrt(np.maximum(square, 0.0))
    above, below = np.where(b > 0, c, root - b), np.where(b > 0, root + b, a)
    times = np.divide(above, below, out=np.full(below.shape, np.inf), where=below > 0)
    return np.where(usage(components) > 1, 0.0, times)
