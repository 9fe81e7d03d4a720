"""As much of the candidates' state as a plan needs, laid out so that its passes vectorize.

A trial state follows the rules in `shared.rows`, but keeps no force or flow: it only guesses.
"""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import (
    extremes,
    load,
)
from lsmcore.linalg.direct.triangular import BLOCK
from lsmcore.solvers.shared.rows import Rows, tie_of
from lsmcore.utils.arrays import Floats, Ints


class TrialState(NamedTuple):
    """Zeros pad each array to a multiple of `BLOCK`. With no rate, those entries do nothing."""

    side: Floats
    flowing: Floats  # 1 or 0
    stiffness: Floats
    tangent: Floats
    slack: Floats
    above: Floats  # the gap to the upper limit
    below: Floats
    tie: Floats  # a gap that counts as closed
    spread: Floats  # in flow, how fast the gap to the other limit grows with the elongation
    scores: Floats  # workspace


@kernel
def trial_state(rows: Rows, members: Ints, length: int) -> TrialState:
    t = np.zeros((10, length))
    trial = TrialState(t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7], t[8], t[9])
    for i, member in enumerate(members):
        row = rows[member]
        trial.side[i], trial.flowing[i] = row.side, row.flowing
        trial.stiffness[i], trial.tangent[i] = row.stiffness, row.tangent
        trial.above[i], trial.below[i] = row.upper - row.force, row.force - row.lower
        trial.slack[i], trial.tie[i] = row.slack, tie_of(row)
        trial.spread[i] = row.tangent - row.recoil * (1 - row.tangent / row.stiffness)
    return trial


@subroutine
def present_stiffness(trial: TrialState, i: int) -> float:
    elastic, tangent = trial.stiffness[i], trial.tangent[i]
    return tangent if trial.flowing[i] else elastic


@subroutine
def most_pushed(trial: TrialState, rates: Floats, floor: float) -> int:
    """The row pushed hardest past its limit, or -1."""
    for i in range(len(rates)):
        push = trial.side[i] * rates[i] / max(trial.slack[i], floor)
        trial.scores[i] = -push if trial.side[i] * (1 - trial.flowing[i]) else 0.0
    # The plan is stricter than its check, so that rounding cannot set the two at odds.
    return _lowest_below(trial.scores, -0.5)


@subroutine
def first_reversed(
    trial: TrialState,
    rates: Floats,
    floor: float,
    response: Floats,
    pseudo_force: float,
    negligible: float,
) -> int:
    """The flow that adding up to `pseudo_force` · `response` to the rates reverses first, or -1."""
    sign = np.copysign(1.0, pseudo_force)
    for i in range(len(rates)):
        slowing = -trial.side[i] * sign * response[i] * trial.flowing[i]
        # Granting each flow its slack favours, among ties, the largest pivot (Harris's rule).
        room = trial.side[i] * rates[i] + max(trial.slack[i], floor) / 2
        trial.scores[i] = room / slowing if slowing > negligible else np.inf
    return _lowest_below(trial.scores, abs(pseudo_force))


@subroutine
def leap(trial: TrialState, rates: Floats, floor: float, duration: float) -> float:
    """Go on to the next event, or for `duration` if that is less."""
    for i in range(len(rates)):
        rate, zero, side = rates[i], max(trial.slack[i], floor), trial.side[i]
        above, below = trial.above[i], trial.below[i]
        trial.side[i] = side = 0.0 if side * rate * (1 - trial.flowing[i]) < -zero else side
        wait = max(above if rate > 0 else below, 0.0) / (trial.stiffness[i] * abs(rate))
        trial.scores[i] = wait if (side == 0) & (abs(rate) > zero / 2) else np.inf
    duration = min(duration, span(trial.scores)[0])
    for i in range(len(rates)):
        elastic, spread = trial.stiffness[i], trial.spread[i]
        heading = trial.side[i] * trial.flowing[i]
        change = (spread if heading else elastic) * rates[i] * duration
        trial.above[i] -= 0.0 if heading > 0 else change
        trial.below[i] += 0.0 if heading < 0 else change
    for i in range(len(rates)):
        rate, side, above, below = rates[i], trial.side[i], trial.above[i], trial.below[i]
        arrives = (trial.scores[i] < np.inf) & ((above if rate > 0 else below) <= trial.tie[i])
        trial.side[i] = np.copysign(1.0, rate) if arrives else side
    return duration


@subroutine
def span(values: Floats) -> tuple[float, float]:
    """The lowest and highest of a padded array."""
    lowest, highest = np.inf, -np.inf
    for part in range(len(values) // BLOCK):
        low, high = extremes(load(values, part * BLOCK, BLOCK))
        lowest, highest = min(lowest, low), max(highest, high)
    return lowest, highest


@subroutine
def _lowest_below(scores: Floats, bound: float) -> int:
    lowest = span(scores)[0]
    if lowest < bound:
        for i in range(len(scores)):
            if scores[i] == lowest:
                return i
    return -1
