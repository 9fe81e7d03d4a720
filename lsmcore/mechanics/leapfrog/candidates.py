"""Guess which springs will change state next. A bad guess costs time, never accuracy."""

from typing import NamedTuple

import numpy as np

from lsmcore.arrays import Floats, Ints
from lsmcore.compiled import kernel
from lsmcore.mechanics.leapfrog.springs import Springs, outward, time_to_limit


class Sizes(NamedTuple):
    """They follow from the model alone, so that results do not depend on the machine's threads."""

    steps: int  # in a plan
    lookahead: int  # springs nearest their limits that are kept among the candidates
    terms: int  # after which the window closes

    @classmethod
    def for_model(cls, n_springs: int) -> "Sizes":
        terms = max(160, int(1.4 * np.sqrt(n_springs)))
        if n_springs < 60_000:
            return cls(steps=32, lookahead=48, terms=terms)
        # A longer plan misses more often, but gives two threads a block each.
        return cls(steps=64, lookahead=96, terms=terms)


def nearest_to_limits(springs: Springs, rates: Floats, floor: float, count: int) -> Ints:
    """The `count` springs that reach a limit soonest at these rates; the pushed ones first."""
    waits = _waits(springs, rates, floor)
    soonest = np.argpartition(waits, count)[:count] if count < len(waits) else np.arange(len(waits))
    return soonest[waits[soonest] < np.inf]


@kernel
def _waits(springs: Springs, rates: Floats, floor: float) -> Floats:
    waits = np.empty(len(springs))
    for j in range(len(springs)):
        spring = springs[j]
        waits[j] = time_to_limit(spring, rates[j], floor)
        if spring.side != 0 and not spring.flowing:
            push = outward(spring, rates[j], floor)
            if push > 0.5:
                waits[j] = -push
            elif push < -1:
                waits[j] = 0.0
    return waits


def most_urgent(springs: Springs, found: Ints, rates: Floats, extremes: Floats, count: int) -> Ints:
    """At most `count` of a plan's suspects: first the flows that it reverses soonest."""
    if len(found) <= count:
        return found
    side = springs["side"][found]
    now = np.maximum(side * rates[found], 0.0)
    worst = (side[:, None] * extremes[found]).min(axis=1)
    share = np.where(springs["flowing"][found], now / (now + np.abs(worst) + 1e-300), 2.0)
    return found[np.argpartition(share, count)[:count]]
