"""Guess which rows will change state next. A bad guess costs time, never accuracy."""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.solvers.shared.rows import Row, Rows, is_resting, outward, time_to_limit
from lsmcore.utils.arrays import Floats, Ints


class Sizes(NamedTuple):
    """They follow from the model alone, so that results do not depend on the machine's threads."""

    steps: int  # in a plan
    lookahead: int  # rows nearest their limits that are kept among the candidates
    updates: int  # after which the tangent is factored afresh
    scouted: int = 0  # further steps that are planned only to see which rows they would turn

    @property
    def most_updates(self) -> int:
        """With those of one more plan."""
        return self.updates + 2 * (self.steps + self.scouted)

    @property
    def candidates(self) -> int:
        """For how many there is room at first."""
        return 2 * (self.updates + self.lookahead)

    @classmethod
    def for_model(cls, n_rows: int) -> "Sizes":
        updates = max(224, int(2.7 * np.sqrt(n_rows)))
        if n_rows < 10_000:  # a miss costs less than scouting would
            return cls(steps=32, lookahead=48, updates=updates)
        if n_rows < 60_000:
            return cls(steps=30, lookahead=72, updates=updates, scouted=24)
        # A longer plan misses more often, but gives two threads a block each.
        return cls(steps=60, lookahead=144, updates=updates, scouted=48)


@kernel
def nearest_to_limits(rows: Rows, rates: Floats, floor: float, count: int) -> Ints:
    """The `count` rows that reach a limit soonest at these rates; the pushed ones first."""
    soonest, waits, n_found = np.empty(count, np.int64), np.full(count, np.inf), 0
    for j in range(len(rows)):
        wait = _wait(rows[j], rates[j], floor)
        if wait < waits[-1]:
            n_found = min(n_found + 1, count)
            place = n_found - 1
            while place and wait < waits[place - 1]:
                soonest[place], waits[place] = soonest[place - 1], waits[place - 1]
                place -= 1
            soonest[place], waits[place] = j, wait
    return soonest[:n_found]


@subroutine
def _wait(row: Row, rate: float, floor: float) -> float:
    if is_resting(row):
        push = outward(row, rate, floor)
        return -push if push > 0.5 else 0.0 if push < -1 else np.inf
    return time_to_limit(row, rate, floor)


def most_urgent(rows: Rows, found: Ints, rates: Floats, extremes: Floats, count: int) -> Ints:
    """At most `count` of a plan's suspects: first the flows that it reverses soonest."""
    if len(found) <= count:
        return found
    side = rows["side"][found]
    now = np.maximum(side * rates[found], 0.0)
    worst = (side[:, None] * extremes[found]).min(axis=1)
    share = np.where(rows["flowing"][found], now / (now + np.abs(worst) + 1e-300), 2.0)
    return found[np.argpartition(share, count)[:count]]
