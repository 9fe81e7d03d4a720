"""A buckling load, and its mode."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from lsmcore.failure.buckling.columns import Complexes
from lsmcore.network.struts import StrutNetwork
from lsmcore.utils.arrays import Floats
from lsmcore.utils.drawing import drawing
from lsmcore.utils.reprs import Brief

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Where a mode is given along each strut, as shares of its length.
PLACES = np.linspace(0, 1, 13)
# By dimension, the fewest struts and the most that a patch is made up to.
_STRUTS_SHOWN = {2: (60, 1200), 3: (20, 250)}


@dataclass(frozen=True, eq=False, repr=False)
class Buckling(metaclass=Brief):
    """When a network that stays elastic first buckles, and how. Never, if no strut is compressed.

    The image of the box at R moves by Re(`mode` exp(i k·R)) + `gradient` R. The largest motion in
    the box is 1, in the network's unit of length.

    Attributes:
        time: of the load, whose first leg is continued for as long as that takes.
        strain, stress: there, along `Result.curve`, as magnitudes; NaN if the load has no curve.
        first_yield_time: when a strut's surface would reach the yield stress, on the same clock.
        wavevector: (d,) k. Zero without a box, for a mode that repeats, and for a long wave.
        gradient: (d, d) zero, or for a wave of infinite length its amplitude ⊗ its direction.
        mode: (m, 13, d) complex: the motion of evenly spaced points along each strut.
    """

    network: StrutNetwork
    time: float
    strain: float
    stress: float
    first_yield_time: float
    wavevector: Floats
    gradient: Floats
    mode: Complexes = field(repr=False)

    @property
    def comes_first(self) -> bool:
        """Whether it buckles before it yields. If not, the elastic load is only an upper bound."""
        return self.time < self.first_yield_time

    def patch(self) -> tuple[Floats, Floats]:
        """(k, 13, d) points along struts and their motion, over enough images to show the wave.

        Strut j of image i is number i m + j.
        """
        network = self.network
        starts = network.positions[network.springs[:, 0]]
        points = starts[:, None] + PLACES[:, None] * network.vectors[:, None]
        shifts = np.zeros((1, network.dim))
        if network.cell:
            box, count = network.cell.reduced, network.n_springs
            phases = np.abs((box.vectors @ self.wavevector / (2 * np.pi) + 0.5) % 1 - 0.5)
            periods = np.where(phases > 0.01, np.ceil(0.99 / np.maximum(phases, 1 / 12)), 1)
            least, most = (
                (each / count) ** (1 / network.dim) for each in _STRUTS_SHOWN[network.dim]
            )
            counts = np.clip(periods, np.ceil(least), max(most, 1)).astype(int)
            shifts = box.cartesian(np.indices(counts.tolist()).reshape(network.dim, -1).T)
        waves = np.exp(1j * shifts @ self.wavevector)[:, None, None, None] * self.mode
        motion = waves.real + (shifts @ self.gradient.T)[:, None, None]
        shape = -1, *points.shape[1:]
        return (points + shifts[:, None, None]).reshape(shape), motion.reshape(shape)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the mode, over as many images of the box as show its wave, and return the axes."""
        return drawing().draw_buckling(self, ax)

    def __repr__(self) -> str:
        if np.isinf(self.time):
            return "Buckling(never: no strut is compressed)"
        where = f"strain {self.strain:.6g}, stress {self.stress:.6g}"
        where = f"time {self.time:.6g}" if np.isnan(self.strain) else where
        wave = f", wavevector {self.wavevector.round(6).tolist()}" * bool(self.wavevector.any())
        wave += ", in a long wave" * bool(self.gradient.any())
        return (
            f"Buckling(at {where}{wave}, {'before' if self.comes_first else 'after'} first yield)"
        )
