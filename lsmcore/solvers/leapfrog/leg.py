"""Straight stretches of a run, in the factor's order of rows and dofs."""

from collections.abc import Callable

import numpy as np

from lsmcore.linalg.csr import rmatvec, take_rows
from lsmcore.linalg.direct.symbolic import Analysis
from lsmcore.problem.definition import Problem
from lsmcore.utils.arrays import Floats, Ints

# Gives the power of forces on the dofs, in each of some steps.
Power = Callable[[Floats], Floats]


class Leg:
    """A stretch in which the imposed elongations, and the forces on the dofs, change steadily.

    Attributes:
        start, end, now: on the leg's own clock.
        span: what the whole load would take at this leg's rate.
        imposed, force_rates: the rates of both.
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

    def __init__(self, problem: Problem, analysis: Analysis, index: int) -> None:
        self.index = index
        self.start, self.end = problem.times[index : index + 2].tolist()
        self.now, self.span = self.start, (self.end - self.start) * (len(problem.times) - 1)
        self.imposed = problem.imposed_rates(index)[analysis.row_order]
        self.has_forces = bool(problem.forces.size)
        self._first_forces = self.force_rates = problem.force_rates(index)[analysis.column_order]
        if self.has_forces:
            self._first_forces = problem.forces[index][analysis.column_order]

    def power(self, power_of: Power, times: Floats) -> Floats:
        """That of the forces, at a time in each step."""
        return power_of(self._first_forces) + (times - self.start) * power_of(self.force_rates)


class Release(Leg):
    """A breaking element's forces fall to zero, while the load is held. Its clock goes from 0 to 1.

    Its rows already carry nothing. What is left of their forces acts from outside.
    """

    start, end, span, has_forces = 0.0, 1.0, 1.0, True

    def __init__(self, analysis: Analysis, rows: Ints, forces: Floats) -> None:
        self.rows, self.forces, self.now = rows, forces, 0.0
        self.imposed = np.zeros(len(analysis.row_order))
        own = take_rows(analysis.matrix, rows)
        self.force_rates = rmatvec(own, forces, len(analysis.column_order))
        self._first_forces = -self.force_rates

    @property
    def forces_left(self) -> Floats:
        return (1 - self.now) * self.forces
