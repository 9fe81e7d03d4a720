"""As much of the candidates' state as a plan needs, laid out so that its passes vectorize.

A sketch follows the rules in `springs`, but keeps no force or flow. It only has to guess well.
"""

from typing import NamedTuple

import numpy as np

from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import BLOCK, extremes, load
from lsmcore.solvers.shared.rows import TIE, Springs
from lsmcore.utils.arrays import Floats, Ints


class Sketch(NamedTuple):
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
def sketch_of(springs: Springs, members: Ints, length: int) -> Sketch:
    t = np.zeros((10, length))
    sketch = Sketch(t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7], t[8], t[9])
    for i, member in enumerate(members):
        spring = springs[member]
        sketch.side[i], sketch.flowing[i] = spring.side, spring.flowing
        sketch.stiffness[i], sketch.tangent[i] = spring.stiffness, spring.tangent
        sketch.above[i], sketch.below[i] = spring.upper - spring.force, spring.force - spring.lower
        sketch.slack[i], sketch.tie[i] = spring.slack, TIE * max(spring.scale, abs(spring.force))
        sketch.spread[i] = spring.tangent - spring.recoil * (1 - spring.tangent / spring.stiffness)
    return sketch


@subroutine
def present_stiffness(sketch: Sketch, i: int) -> float:
    elastic, tangent = sketch.stiffness[i], sketch.tangent[i]
    return tangent if sketch.flowing[i] else elastic


@subroutine
def most_pushed(sketch: Sketch, rates: Floats, floor: float) -> int:
    """The spring pushed hardest past its limit, or -1."""
    for i in range(len(rates)):
        push = sketch.side[i] * rates[i] / max(sketch.slack[i], floor)
        sketch.scores[i] = -push if sketch.side[i] * (1 - sketch.flowing[i]) else 0.0
    # The plan is stricter than the replay, so that rounding cannot set the two at odds.
    return _lowest_below(sketch.scores, -0.5)


@subroutine
def first_reversed(
    sketch: Sketch, rates: Floats, floor: float, response: Floats, relief: float, negligible: float
) -> int:
    """The flow that adding up to `relief` · `response` to the rates reverses first, or -1."""
    sign = np.copysign(1.0, relief)
    for i in range(len(rates)):
        slowing = -sketch.side[i] * sign * response[i] * sketch.flowing[i]
        # Granting each flow its slack favours, among ties, the largest pivot (Harris's rule).
        room = sketch.side[i] * rates[i] + max(sketch.slack[i], floor) / 2
        sketch.scores[i] = room / slowing if slowing > negligible else np.inf
    return _lowest_below(sketch.scores, abs(relief))


@subroutine
def leap(sketch: Sketch, rates: Floats, floor: float, duration: float) -> float:
    """Go on to the next event, or for `duration` if that is less."""
    for i in range(len(rates)):
        rate, zero, side = rates[i], max(sketch.slack[i], floor), sketch.side[i]
        above, below = sketch.above[i], sketch.below[i]
        sketch.side[i] = side = 0.0 if side * rate * (1 - sketch.flowing[i]) < -zero else side
        wait = max(above if rate > 0 else below, 0.0) / (sketch.stiffness[i] * abs(rate))
        sketch.scores[i] = wait if (side == 0) & (abs(rate) > zero / 2) else np.inf
    duration = min(duration, span(sketch.scores)[0])
    for i in range(len(rates)):
        elastic, spread = sketch.stiffness[i], sketch.spread[i]
        heading = sketch.side[i] * sketch.flowing[i]
        change = (spread if heading else elastic) * rates[i] * duration
        sketch.above[i] -= 0.0 if heading > 0 else change
        sketch.below[i] += 0.0 if heading < 0 else change
    for i in range(len(rates)):
        rate, side, above, below = rates[i], sketch.side[i], sketch.above[i], sketch.below[i]
        arrives = (sketch.scores[i] < np.inf) & ((above if rate > 0 else below) <= sketch.tie[i])
        sketch.side[i] = np.copysign(1.0, rate) if arrives else side
    return duration


@subroutine
def span(values: Floats) -> tuple[float, float]:
    """The lowest and highest of a padded array."""
    lowest, highest = np.inf, -np.inf
    for part in range(len(values) // BLOCK):
        low, high = extremes(load(values, part))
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
