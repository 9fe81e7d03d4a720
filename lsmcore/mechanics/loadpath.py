"""A load laid out on one network as plain arrays: what every method reads."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from lsmcore.arrays import Bools, Floats


@dataclass(frozen=True, eq=False)
class LoadPath:
    """Values at k turning points, linear in between. `Load.on(network)` builds one.

    In a strained box, constraints and forces act on the displacement u relative to the box:
    a node moves by ζ = ε ξ₀ + u. Without a box, u = ζ.

    Attributes:
        times: (k,) rising from 0.
        strain: (k, d, d) the imposed macroscopic strain ε; zero in its free components.
        free_strain: (d, d) the components of strain that adjust to hold their stress.
        direction: (d, d) the tensor of which the imposed strain is a multiple, or zeros.
        constraints: (q, n·d) the paper's R.
        imposed: (k, q) the value of R u. The paper's r is −imposed − R ξ₀.
        forces: (k, n·d) nodal forces, f; or (k, 0) where there are none.
    """

    times: Floats
    strain: Floats
    free_strain: Bools
    direction: Floats
    constraints: sparse.csr_array
    imposed: Floats
    forces: Floats

    @property
    def is_uniaxial_stress(self) -> bool:
        return np.count_nonzero(self.direction) == 1 and bool(self.free_strain.any())

    def strain_at(self, time: float | Floats) -> Floats:
        return interpolate(self.times, self.strain, time)

    def imposed_at(self, time: float | Floats) -> Floats:
        return interpolate(self.times, self.imposed, time)

    def forces_at(self, time: float | Floats) -> Floats:
        """(..., n·d) nodal forces, zeros included."""
        if not self.forces.size:
            return np.zeros((*np.shape(time), self.constraints.shape[1]))
        return interpolate(self.times, self.forces, time)

    def amplitude_at(self, time: float | Floats) -> Floats:
        """The imposed strain as a multiple of `direction`; NaN where there is no direction."""
        if not self.direction.any():
            return np.full(np.shape(time), np.nan)
        amplitudes = (self.strain * self.direction).sum(axis=(1, 2)) / (self.direction**2).sum()
        return np.interp(time, self.times, amplitudes)


def interpolate(times: Floats, values: Floats, at: float | Floats) -> Floats:
    """Interpolate linearly along the first axis of `values`, holding the last."""
    if len(times) == 1:
        return values[np.zeros(np.shape(at), dtype=int)]
    after = times[1:-1].searchsorted(at) + 1
    weight = np.minimum((at - times[after - 1]) / (times[after] - times[after - 1]), 1.0)
    weight = weight.reshape(weight.shape + (1,) * (values.ndim - 1))
    return (1 - weight) * values[after - 1] + weight * values[after]
