"""Straight stretches of a run, in the factor's order of rows and dofs."""

from collections.abc import Callable

import numpy as np

from lsmcore.assembly.model import Kinematics
from lsmcore.linalg.csr import dense_row
from lsmcore.linalg.direct.symbolic import Analysis
from lsmcore.utils.arrays import Floats

# Gives the power of forces on the dofs, in each of some steps.
Power = Callable[[Floats], Floats]


class Leg:
    """A stretch in which the imposed elongations g, and the forces on the dofs, change steadily.

    Attributes:
        start, end, now: on the leg's own clock.
        span: what the whole load would take at this leg's pace.
        imposed, force_rates: the rates of g and of the forces.
        has_forces: whether forces act at all.
    """

    start: float
    end: float
    now: float
    span: float
    imposed: Floats
    force_rates: Floats
    has_forces: bool
    _first_forces: Floats

    def forces_at(self, clock: float) -> Floats:
        return self._first_forces + (clock - self.start) * self.force_rates


class Loading(Leg):
    """From one turning point of the load to the next. Its clock is the time."""

    def __init__(self, kinematics: Kinematics, analysis: Analysis, index: int) -> None:
        load, ends = kinematics.load, slice(index, index + 2)
        self.index = index
        self.start, self.end = load.times[ends].tolist()
        self.now, duration = self.start, self.end - self.start
        self.span = duration * (len(load.times) - 1)
        strain_rate = (load.strain[index + 1] - load.strain[index]) / duration
        imposed_rate = (load.imposed[index + 1] - load.imposed[index]) / duration
        self.imposed = kinematics.driven_elongations(strain_rate, imposed_rate)[analysis.row_order]

        self.has_forces = bool(load.forces.size)
        self._first_forces = self.force_rates = np.zeros(len(analysis.column_order))
        if self.has_forces:
            first, last = (
                kinematics.generalized(f)[analysis.column_order] for f in load.forces[ends]
            )
            self._first_forces, self.force_rates = first, (last - first) / duration
            # Forces also work on the imposed part of the motion.
            self._imposed_power = kinematics.borne(load.times[ends]) @ imposed_rate

    def power(self, power_of: Power, times: Floats) -> Floats:
        """That of the nodal forces, at a time in each step."""
        on_dofs = power_of(self._first_forces)
        on_dofs += (times - self.start) * power_of(self.force_rates)
        return on_dofs + np.interp(times, (self.start, self.end), self._imposed_power)


class Release(Leg):
    """A breaking row's force falls to zero, while the load is held. Its clock goes from 0 to 1.

    The row is already severed. What is left of its force acts on its nodes from outside.
    """

    start, end, span, has_forces = 0.0, 1.0, 1.0, True

    def __init__(self, analysis: Analysis, row: int, force: float, now: float = 0.0) -> None:
        self.row, self.force, self.now = row, force, now
        self.imposed = np.zeros(len(analysis.row_order))
        self.force_rates = force * dense_row(analysis.matrix, row, len(analysis.column_order))
        self._first_forces = -self.force_rates

    @property
    def force_left(self) -> float:
        return (1 - self.now) * self.force
