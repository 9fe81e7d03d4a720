"""Two-point statistics of a periodic picture of phases, averaged over directions, in pixels."""

from functools import reduce

import numpy as np

from lsmcore.utils.arrays import Floats, Ints

# Six bins to an octave suit a picture of any size.
_STEP = 2 ** (1 / 6)
LAGS = np.append(0.0, _STEP ** np.arange(73))
PIXEL_WAVENUMBERS = np.pi / LAGS[:0:-1]


def two_point_statistics(labels: Ints) -> tuple[Floats, Floats]:
    """The autocovariance at `LAGS`, and its Fourier transform at `PIXEL_WAVENUMBERS`.

    For two phases the first is S₂(r) − φ², which is the same for both, and the second is the
    spectral density. For more, each is half the sum over the phases. An empty bin is NaN.
    """
    density = np.zeros(labels.shape)
    for label in np.unique(labels):
        density += np.abs(np.fft.fftn(labels == label)) ** 2 / (2 * labels.size)
    density.flat[0] = 0.0
    frequencies = [np.fft.fftfreq(side).astype(float) for side in labels.shape]
    lags = _lengths([len(each) * each for each in frequencies])
    near = lags <= min((side for side in labels.shape if side > 1), default=0) / 2
    covariance = _binned(lags[near], np.fft.ifftn(density).real[near], LAGS)
    wavenumbers = 2 * np.pi * _lengths(frequencies)
    resolved = (wavenumbers > 0) & (wavenumbers <= np.pi)
    return covariance, _binned(wavenumbers[resolved], density[resolved], PIXEL_WAVENUMBERS)


def _lengths(components: list[Floats]) -> Floats:
    return np.sqrt(reduce(np.add.outer, [each**2 for each in components]))


def _binned(at: Floats, values: Floats, middles: Floats) -> Floats:
    bins = np.searchsorted((middles[1:] + middles[:-1]) / 2, at)
    counts = np.bincount(bins, minlength=len(middles))
    return np.bincount(bins, values, len(middles)) / np.where(counts, counts, np.nan)
