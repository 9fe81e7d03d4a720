"""Collective coordinates by a nonuniform FFT: spread on a grid, transform, divide by the window.

FINUFFT does the same for complex strengths. Ours are all one, so a real grid will do, and the
window's slope gives every component of the gradient from one more real transform.
"""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial
from scipy.fft import next_fast_len
from scipy.special import i0

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import (
    broadcast,
    inner,
    load,
    store,
)
from lsmcore.points.collective import Complexes
from lsmcore.utils.arrays import Floats, Ints

# A Kaiser–Bessel window, I₀(β √(1 − z²)) for |z| ≤ 1. These give ρ to about 1e-10 √N.
_WIDTH, _DEGREE = 16, 11
_OVERSAMPLING = 1.35
_BETA = np.pi * _WIDTH * (1 - 0.5 / _OVERSAMPLING)


class GriddedSums:
    """For modes of which no two are opposite. The grid is padded so that windows need not wrap."""

    def __init__(self, modes: Ints) -> None:
        reach = np.abs(modes).max(axis=0)
        least = np.maximum(np.ceil(_OVERSAMPLING * (2 * reach + 1)), _WIDTH)
        self._sizes = np.array([next_fast_len(int(size), real=True) for size in least])
        self._grid = np.empty(self._sizes + _WIDTH)
        # A real transform holds the modes whose last index is not negative.
        self._signs = np.where(modes[:, -1] < 0, -1, 1)
        self._shape = (*self._sizes[:-1], self._sizes[-1] // 2 + 1)
        self._used = np.s_[..., : reach[-1] + 1]
        self._places = np.ravel_multi_index(modes.T * self._signs, self._shape, mode="wrap")
        self._factors = np.prod(1 / _window_transform(2 * np.pi * modes / self._sizes), axis=1)
        # The inverse transform adds the opposite of each mode, unless its last index is zero.
        self._inverse_factors = self._factors.conj() * np.where(modes[:, -1], 0.5, 1.0)

    def density(self, phases: Floats) -> Complexes:
        self._phases, grid = phases, self._grid
        grid.fill(0.0)
        _spread(phases, self._sizes, _window_polynomials(), grid.reshape(-1))
        for axis, size in enumerate(self._sizes):
            layers = grid.swapaxes(0, axis)
            layers[:_WIDTH] += layers[size:]
            grid = layers[:size].swapaxes(0, axis)
        spectrum = np.fft.rfft(grid)
        self._along_leading_axes(np.fft.fft, spectrum)
        density = spectrum.reshape(-1)[self._places]
        density.imag *= -self._signs
        density *= self._factors
        return density

    def gradient(self, coefficients: Complexes) -> Floats:
        amplitudes = coefficients * self._inverse_factors
        amplitudes.imag *= -self._signs
        spectrum = np.zeros(self._shape, complex)
        spectrum.reshape(-1)[self._places] = amplitudes
        self._along_leading_axes(partial(np.fft.ifft, norm="forward"), spectrum)
        inside = tuple(map(slice, self._sizes))
        np.fft.irfft(spectrum, self._sizes[-1], norm="forward", out=self._grid[inside])
        for axis, size in enumerate(self._sizes):
            layers = self._grid.swapaxes(0, axis)
            layers[size:] = layers[:_WIDTH]
        return _interpolate_gradient(
            self._phases, self._sizes, _window_polynomials(), self._grid.reshape(-1)
        )

    def _along_leading_axes(self, transform: Callable[..., Complexes], spectrum: Complexes) -> None:
        used = spectrum[self._used]
        for axis in range(spectrum.ndim - 1):
            transform(used, axis=axis, out=used)


@cache
def _window_polynomials() -> Floats:
    """The window on each of its nodes, in a point's offset from mid-cell. Highest power first."""

    def window(offset: Floats, node: int) -> Floats:
        z = (node - offset - (_WIDTH - 1) / 2) / (_WIDTH / 2)
        return i0(_BETA * np.sqrt(1 - z**2))

    fits = [Chebyshev.interpolate(window, _DEGREE, (-0.5, 0.5), (n,)) for n in range(_WIDTH)]
    return np.column_stack([fit.convert(kind=Polynomial).coef[::-1] for fit in fits])


def _window_transform(frequencies: Floats) -> Complexes:
    """At `frequencies`, in radians per cell. A window starts at its point's cell, off centre."""
    root = np.sqrt(_BETA**2 - (frequencies * _WIDTH / 2) ** 2)
    return _WIDTH * np.sinh(root) / root * np.exp(1j * frequencies * (_WIDTH / 2 - 1))


@subroutine
def _locate(phase: float, size: int) -> tuple[int, float]:
    """The cell of a phase, and its offset from the middle."""
    turns = phase * (0.5 / np.pi)
    place = (turns - np.floor(turns)) * size
    if not 0 <= place < size:  # by rounding or a wild trial step; nothing else checks bounds
        place = 0.0
    return int(place), place - int(place) - 0.5


@subroutine
def _layout(sizes: Ints) -> tuple[int, int, int, int]:
    """The planes and rows of a window, and their strides. Missing axes lead, with one node."""
    dim, row = len(sizes), sizes[-1] + _WIDTH
    plane = row * (sizes[1] + _WIDTH) if dim > 2 else 0
    return _WIDTH if dim > 2 else 1, _WIDTH if dim > 1 else 1, plane, row


@kernel
def _spread(phases: Floats, sizes: Ints, polynomials: Floats, grid: Floats) -> None:
    dim, n_points = phases.shape
    n_planes, n_rows, plane_stride, row_stride = _layout(sizes)
    windows = np.ones((3, _WIDTH))
    for j in range(n_points):
        corner, window = 0, broadcast(0.0, _WIDTH)
        for axis in range(dim):
            cell, offset = _locate(phases[axis, j], sizes[axis])
            corner, window = corner * (sizes[axis] + _WIDTH) + cell, broadcast(0.0, _WIDTH)
            for term in range(_DEGREE + 1):
                window = load(polynomials, term, _WIDTH) + offset * window
            store(windows, 3 - dim + axis, window)
        for plane in range(n_planes):
            for row in range(n_rows):
                start = corner + plane * plane_stride + row * row_stride
                weight = windows[0, plane] * windows[1, row]
                store(grid, start, load(grid, start, _WIDTH) + weight * window)


@kernel
def _interpolate_gradient(phases: Floats, sizes: Ints, polynomials: Floats, grid: Floats) -> Floats:
    """The gradient, in each point's phases, of the grid's sum under its window."""
    dim, n_points = phases.shape
    n_planes, n_rows, plane_stride, row_stride = _layout(sizes)
    windows, slopes, gradient = np.ones((3, _WIDTH)), np.zeros((3, _WIDTH)), np.empty_like(phases)
    for j in range(n_points):
        corner, window, slope = 0, broadcast(0.0, _WIDTH), broadcast(0.0, _WIDTH)
        for axis in range(dim):
            cell, offset = _locate(phases[axis, j], sizes[axis])
            corner = corner * (sizes[axis] + _WIDTH) + cell
            window = slope = broadcast(0.0, _WIDTH)
            for term in range(_DEGREE + 1):
                slope = window + offset * slope
                window = load(polynomials, term, _WIDTH) + offset * window
            store(windows, 3 - dim + axis, window)
            store(slopes, 3 - dim + axis, slope)
        total = across_planes = across_rows = broadcast(0.0, _WIDTH)
        for plane in range(n_planes):
            level = tilt = broadcast(0.0, _WIDTH)
            for row in range(n_rows):
                values = load(grid, corner + plane * plane_stride + row * row_stride, _WIDTH)
                level = level + windows[1, row] * values
                tilt = tilt + slopes[1, row] * values
            total = total + windows[0, plane] * level
            across_planes = across_planes + slopes[0, plane] * level
            across_rows = across_rows + windows[0, plane] * tilt
        per_cell = inner(across_planes, window), inner(across_rows, window), inner(total, slope)
        for axis in range(dim):
            gradient[axis, j] = per_cell[3 - dim + axis] * sizes[axis] * (0.5 / np.pi)
    return gradient
