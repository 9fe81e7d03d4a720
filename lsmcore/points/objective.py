"""What a descent minimizes: how far S(k) is from its target, and how far cores overlap."""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.compiler import kernel
from lsmcore.points.box import Box
from lsmcore.points.collective import Complexes, Transform
from lsmcore.points.neighbours import pairs_within
from lsmcore.utils.arrays import Floats, Ints

# Cores repel from this share further out, so that what is left of an overlap is outside them.
_CORE_MARGIN = 1e-7
# A Verlet list holds the pairs this near to touching, in spacings, until a point moves half as far.
_SKIN = 0.6


class Goal(NamedTuple):
    modes: Ints
    target: Floats | None = None  # S(k) for each mode; None for 0
    hard_core: float = 0.0  # in mean spacings

    def misfit(self, structure: Floats) -> float:
        """The largest (√S − √target)², which for a stealthy set is the largest S."""
        if self.target is None:
            return float(structure.max(initial=0.0))
        return float(np.max((np.sqrt(structure) - np.sqrt(self.target)) ** 2))


class Objective:
    """Σ w (√S − √target)² + Σ overlap². `metric` (d, 1) is the phase per mean spacing."""

    def __init__(
        self, goal: Goal, transform: Transform, weights: Floats, metric: Floats, box: Box
    ) -> None:
        self._transform, self.weights, self.metric = transform, weights, metric
        self._amplitudes = None if goal.target is None else np.sqrt(goal.target)
        self._cores = _HardCores(goal.hard_core, metric, box) if goal.hard_core else None

    def evaluate(self, phases: Floats) -> tuple[float, float]:
        """The energy, and its largest term without the weights."""
        self._slopes = density = self._transform.density(phases)
        if self._amplitudes is None:
            energy, largest = _weigh(density, self.weights, phases.shape[1])
        else:
            energy, largest = _weigh_misfit(
                density, self.weights, self._amplitudes, phases.shape[1]
            )
        if self._cores:
            overlaps, worst = self._cores.evaluate(phases)
            return energy + overlaps, max(largest, worst)
        return energy, largest

    def gradient(self) -> Floats:
        """In the phases last evaluated."""
        gradient = self._transform.gradient(self._slopes)
        return gradient + self._cores.gradient if self._cores else gradient


class _HardCores:
    """Lengths are in mean spacings, and the gradient is in the phases."""

    def __init__(self, diameter: float, metric: Floats, box: Box) -> None:
        self._diameter, self._metric = diameter * (1 + _CORE_MARGIN), metric
        widths = 2 * np.pi / metric[:, 0]
        self._box = box.in_units(box.widths[0] / widths[0]) if box.is_skewed else Box.of(widths)
        self._listed_at: Floats | None = None

    def evaluate(self, phases: Floats) -> tuple[float, float]:
        box = self._box
        places = box.cartesian(phases.T / (2 * np.pi)).T if box.is_skewed else phases / self._metric
        if self._listed_at is None or _farthest(places - self._listed_at) > _SKIN / 2:
            pairs = pairs_within(places.T, box, self._diameter + _SKIN)
            # In one order, sums do not depend on when the list was made.
            keys = np.sort(pairs[:, 0] * places.shape[1] + pairs[:, 1])
            self._pairs, self._listed_at = np.divmod(keys, places.shape[1]), places
        gradient = np.zeros(places.shape)
        if box.is_skewed:
            squares = self._repel_skewed(places.T, gradient.T)
            self.gradient = box.vectors @ gradient / (2 * np.pi)
        else:
            squares = _repel(places, *self._pairs, box.array, self._diameter, gradient)
            self.gradient = gradient / self._metric
        return float(squares.sum()), float(squares.max(initial=0.0))

    def _repel_skewed(self, places: Floats, gradient: Floats) -> Floats:
        """As `_repel`, with the true nearest images."""
        first, second = self._pairs
        apart = self._box.nearest(places[second] - places[first])
        distances = np.linalg.norm(apart, axis=1).clip(1e-300)
        near = np.flatnonzero(distances < self._diameter)
        overlaps = self._diameter - distances[near]
        slopes = apart[near] * (2 * overlaps / distances[near])[:, None]
        np.add.at(gradient, first[near], slopes)
        np.subtract.at(gradient, second[near], slopes)
        return overlaps**2


def _farthest(moves: Floats) -> float:
    return float(np.sqrt(np.einsum("ai,ai->i", moves, moves).max()))


@kernel
def _weigh(density: Complexes, weights: Floats, n_points: int) -> tuple[float, float]:
    """The energy and max S(k). Turns `density` into the energy's derivative in it."""
    energy = largest = 0.0
    for m in range(len(density)):
        structure = (density[m].real ** 2 + density[m].imag ** 2) / n_points
        energy += weights[m] * structure
        largest = max(largest, structure)
        density[m] *= 2 * weights[m] / n_points
    return energy, largest


def _weigh_misfit(
    density: Complexes, weights: Floats, amplitudes: Floats, n_points: int
) -> tuple[float, float]:
    """As `_weigh`. In amplitudes, small targets are as easy to reach as large ones."""
    found = np.abs(density) / np.sqrt(n_points)
    misfits = found - amplitudes
    density *= 2 * weights / n_points * misfits / found.clip(1e-300)
    return float(weights @ misfits**2), float(np.max(misfits**2))


@kernel
def _repel(
    places: Floats, first: Ints, second: Ints, box: Floats, diameter: float, gradient: Floats
) -> Floats:
    """The squares of the overlaps that there are. Adds the gradient of their sum."""
    squares, apart, count = np.empty(len(first)), np.empty(len(box)), 0
    for pair in range(len(first)):
        i, j, square = first[pair], second[pair], 0.0
        for axis in range(len(box)):
            gap = places[axis, j] - places[axis, i]
            apart[axis] = gap - np.rint(gap / box[axis]) * box[axis]
            square += apart[axis] ** 2
        if square < diameter**2:
            overlap = diameter - np.sqrt(square)
            squares[count], count = overlap**2, count + 1
            for axis in range(len(box)):
                slope = 2 * overlap * apart[axis] / max(np.sqrt(square), 1e-300)
                gradient[axis, i] += slope
                gradient[axis, j] -= slope
    return squares[:count]
