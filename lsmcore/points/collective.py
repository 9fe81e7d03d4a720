"""Collective coordinates ρ(n) = Σⱼ exp(i n·θⱼ), for phases θ = 2π x / box of shape (d, N)."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.points.box import Box
from lsmcore.points.shells import require_memory_for_modes
from lsmcore.utils.arrays import Floats, Ints

Complexes = NDArray[np.complex128]

# The limit of the separable sums, in points × modes. Moving it would change the points of a seed.
_LARGEST_DIRECT = 1_500_000


class Transform(Protocol):
    def density(self, phases: Floats) -> Complexes:
        """ρ for each mode."""

    def gradient(self, coefficients: Complexes) -> Floats:
        """The gradient of Re Σ conj(c) ρ in the phases last given to `density`."""


def is_small(n_points: int, modes: Ints) -> bool:
    return n_points * len(modes) <= _LARGEST_DIRECT


def structure_factor_at(positions: Floats, box: Box, modes: Ints) -> Floats:
    """S = |ρ|² / N for each mode, in float64."""
    if not len(modes):
        return np.zeros(0)
    phases = np.ascontiguousarray((2 * np.pi * (box.fractional(positions) % 1.0)).T)
    if is_small(len(positions), modes):
        density = SeparableSums(len(positions), modes).density(phases)
    else:
        varying = modes.any(axis=0)  # FINUFFT would pad a thin side that holds no wave
        require_memory_for_modes(FastTransform.bytes_for(modes[:, varying]), box)
        density = FastTransform(modes[:, varying], accuracy=1e-11).density(phases[varying])
    return (density.real**2 + density.imag**2) / len(positions)


class NoSums:
    """For no modes at all, where only hard cores are asked for."""

    def density(self, phases: Floats) -> Complexes:
        self._shape = phases.shape
        return np.zeros(0, complex)

    def gradient(self, coefficients: Complexes) -> Floats:
        return np.zeros(self._shape)


class SeparableSums:
    """exp(i n·θ) is a factor for the last axis times one for the rest: ρ is a matrix product."""

    def __init__(self, n_points: int, modes: Ints) -> None:
        self._modes = np.array(modes, dtype=np.int64)
        self._leading, self._row = _leading_rows(self._modes)
        # Real parts, then imaginary parts.
        self._powers = np.empty((modes.shape[1], 2, np.abs(modes).max() + 1, n_points))
        self._products = np.empty((2, len(self._leading), n_points))

    def density(self, phases: Floats) -> Complexes:
        return _density(phases, self._modes, self._leading, self._row, self._powers, self._products)

    def gradient(self, coefficients: Complexes) -> Floats:
        return _gradient(
            coefficients, self._modes, self._leading, self._row, self._powers, self._products
        )


def _leading_rows(modes: Ints) -> tuple[Ints, Ints]:
    """The distinct modes once their last index is zeroed, and each mode's row among them."""
    leading, reach = modes.copy(), np.abs(modes).max(axis=0)
    leading[:, -1] = 0
    keys = np.ravel_multi_index((leading + reach).T, 2 * reach + 1)
    _, first, row = np.unique(keys, return_index=True, return_inverse=True)
    return leading[first], row


class FastTransform:
    """FINUFFT, which measures large sets. On one thread, since its sums depend on the count."""

    def __init__(self, modes: Ints, accuracy: float) -> None:
        import finufft

        reach = np.abs(modes).max(axis=0)
        shape = tuple((2 * reach + 1).tolist())
        self._places = np.ravel_multi_index((modes + reach).T, shape)
        # The phases' own rounding grows with the mode, and FINUFFT refuses to promise more.
        accuracy = max(accuracy, 1e-16 * max(shape))
        self._plan = finufft.Plan(1, shape, eps=accuracy, isign=1, nthreads=1)

    @staticmethod
    def bytes_for(modes: Ints) -> float:
        """Its grid has two nodes for each mode, and is at least two windows wide."""
        counts = 2.0 * np.abs(modes).max(axis=0) + 1
        tables = 30 * counts.sum()  # of the window and the FFT, which count along one long axis
        return 17 * np.prod(np.maximum(2 * counts, 30)) + 24 * np.prod(counts) + tables

    def density(self, phases: Floats) -> Complexes:
        self._plan.setpts(*phases)
        return self._plan.execute(np.ones(phases.shape[1], complex)).ravel()[self._places]


@subroutine
def _multiply(target: Floats, row: int, powers: Floats, exponent: int) -> None:
    """target[row] *= exp(i · exponent · θ)."""
    real, imaginary, sign = target[0, row], target[1, row], -1.0 if exponent < 0 else 1.0
    cosine, sine = powers[0, abs(exponent)], powers[1, abs(exponent)]
    for j in range(len(real)):
        a, b = real[j], imaginary[j]
        real[j] = a * cosine[j] - sign * b * sine[j]
        imaginary[j] = b * cosine[j] + sign * a * sine[j]


@kernel
def _density(
    phases: Floats, modes: Ints, leading: Ints, row: Ints, powers: Floats, products: Floats
) -> Complexes:
    dim, n_points = phases.shape
    n_powers, n_rows = powers.shape[2], len(leading)
    for axis in range(dim):
        cosine, sine = powers[axis, 0], powers[axis, 1]
        cosine[0, :], sine[0, :] = 1.0, 0.0
        for j in range(n_points):
            cosine[1, j], sine[1, j] = np.cos(phases[axis, j]), np.sin(phases[axis, j])
        for n in range(2, n_powers):
            for j in range(n_points):
                cosine[n, j] = cosine[n - 1, j] * cosine[1, j] - sine[n - 1, j] * sine[1, j]
                sine[n, j] = sine[n - 1, j] * cosine[1, j] + cosine[n - 1, j] * sine[1, j]
    products[0, :, :], products[1, :, :] = 1.0, 0.0
    for r in range(n_rows):
        for axis in range(dim - 1):
            _multiply(products, r, powers[axis], leading[r, axis])

    sums = products.reshape(-1, n_points) @ powers[-1].reshape(-1, n_points).T
    density = np.empty(len(modes), np.complex128)
    for m in range(len(modes)):
        r, n, sign = row[m], abs(modes[m, -1]), -1.0 if modes[m, -1] < 0 else 1.0
        real = sums[r, n] - sign * sums[n_rows + r, n_powers + n]
        density[m] = complex(real, sums[n_rows + r, n] + sign * sums[r, n_powers + n])
    return density


@kernel
def _gradient(
    coefficients: Complexes, modes: Ints, leading: Ints, row: Ints, powers: Floats, products: Floats
) -> Floats:
    dim, _, n_powers, n_points = powers.shape
    n_rows = len(leading)
    # The derivative of Re Σ conj(c) ρ in each of the sums of `_density`.
    weights = np.zeros((2 * n_rows, 2 * n_powers))
    for m in range(len(modes)):
        r, n, sign = row[m], abs(modes[m, -1]), -1.0 if modes[m, -1] < 0 else 1.0
        weights[r, n] += coefficients[m].real
        weights[n_rows + r, n_powers + n] -= sign * coefficients[m].real
        weights[n_rows + r, n] += coefficients[m].imag
        weights[r, n_powers + n] += sign * coefficients[m].imag
    last = powers[-1]
    on_products = weights @ last.reshape(-1, n_points)
    on_last = weights.T @ products.reshape(-1, n_points)

    gradient = np.zeros((dim, n_points))
    for axis in range(dim - 1):
        for r in range(n_rows):
            _add_derivative(gradient[axis], leading[r, axis], products, on_products, r)
    for n in range(n_powers):
        _add_derivative(gradient[-1], n, last, on_last, n)
    return gradient


@subroutine
def _add_derivative(
    gradient: Floats, exponent: int, factors: Floats, slopes: Floats, row: int
) -> None:
    """Add the effect of a factor exp(i · exponent · θ), given the slopes in its two parts."""
    real, imaginary = factors[0, row], factors[1, row]
    on_real, on_imaginary = slopes[row], slopes[factors.shape[1] + row]
    for j in range(len(gradient)):
        gradient[j] += exponent * (on_imaginary[j] * real[j] - on_real[j] * imaginary[j])
