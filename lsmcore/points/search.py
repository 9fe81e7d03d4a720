"""Look for a ground state from one random start after another, or from given points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import astuple
from functools import partial
from math import log
from typing import Any

import numpy as np

from lsmcore.errors import SolverError
from lsmcore.points.anneal import Schedule, anneal, start_anneal
from lsmcore.points.box import Box
from lsmcore.points.collective import (
    NoSums,
    SeparableSums,
    Transform,
    is_small,
    structure_factor_at,
)
from lsmcore.points.gridded import GriddedSums
from lsmcore.points.neighbours import closest_distance
from lsmcore.points.objective import Goal, Objective
from lsmcore.points.quench import quench, start_quench
from lsmcore.points.shells import wavenumbers
from lsmcore.utils.arrays import Floats, Ints
from lsmcore.utils.checkpoint import Checkpoint, fingerprint

LARGEST_STRUCTURE_FACTOR = 1e-16
MOST_ATTEMPTS = 20
# Weighting S(k) by 1/k² speeds the descent but, from the start, reaches other ground states, with
# fewer close pairs. So it begins only when neighbours have settled, at this mean S(k).
_SETTLED = 1e-5


class Search:
    def __init__(
        self,
        n_points: int,
        box: Box,
        goal: Goal,
        seed: int,
        protocol: str,
        schedule: Schedule,
        given: Floats | None = None,
    ) -> None:
        """`given` positions, in the box, are the only start, and keep their order."""
        self.n_points, self.box, self.goal, self.seed = n_points, box, goal, seed
        self.given = None if given is None else box.fractional(given)
        self.modes = modes = goal.modes
        self.protocol, self.schedule = protocol, schedule
        small = is_small(n_points, modes)
        self.transform: Transform = (
            (SeparableSums(n_points, modes) if small else GriddedSums(modes))
            if len(modes)
            else NoSums()
        )
        # A large set's past steps outgrow the cache, so halving their bytes saves time.
        self.start_quench = partial(start_quench, precision=np.float64 if small else np.float32)
        self.metric = (2 * np.pi * box.spacing(n_points) / box.widths)[:, None]
        lengths = wavenumbers(modes, box)
        self.weights = (lengths.max(initial=0.0) / lengths) ** 2

    def run(
        self, report: Callable[[float], None], checkpoint: Checkpoint | None
    ) -> tuple[Floats, float, int]:
        """The positions, their misfit, and the number of starts that failed."""
        inputs = [self.n_points, self.box.array, *self.goal, str(self.seed), self.protocol]
        how = [self.given, astuple(self.schedule)]
        identity = fingerprint([*inputs, *how], __name__) if checkpoint else ""
        state = (checkpoint.load(identity) if checkpoint else None) or self._start(0)

        def note(share: float) -> None:
            report(share)
            if checkpoint and checkpoint.due():
                checkpoint.save(identity, state)

        best = np.inf
        for attempt in range(int(state["attempt"]), MOST_ATTEMPTS if self.given is None else 1):
            if attempt > state["attempt"]:
                state = self._start(attempt)
            self._descend(state, note)
            positions = self.box.wrap(self.box.cartesian(state["phases"].T / (2 * np.pi)))
            largest = self.goal.misfit(structure_factor_at(positions, self.box, self.modes))
            if largest <= LARGEST_STRUCTURE_FACTOR and self._keeps_apart(positions):
                if checkpoint:
                    checkpoint.discard()
                if self.given is not None:
                    positions = positions[np.argsort(_by_neighbourhood(self.given))]
                return positions, largest, attempt
            best = min(best, largest)
        raise SolverError(self._why_none(best))

    def _why_none(self, best: float) -> str:
        chi = len(self.modes) / (self.box.dim * (self.n_points - 1))
        if self.given is not None:
            return (
                f"The descent from these points got stuck at max S(k) = {best:.2g}, "
                f"with chi = {chi:.4g} and a hard core of {self.goal.hard_core:g}. Lower either. "
                "If the points coincide or are symmetric, shift them a little at random."
            )
        if self.goal.hard_core or self.goal.target is not None:
            return (
                f"No set of {self.n_points} points at chi = {chi:.4g} met both its S(k) and its "
                f"hard core of {self.goal.hard_core:g} in {MOST_ATTEMPTS} starts: the best misfit "
                f"of S(k) was {best:.2g}. Lower chi, the target or the hard core."
            )
        return (
            f"No stealthy ground state of {self.n_points} points at chi = {chi:.4g} in "
            f"{MOST_ATTEMPTS} starts: the best had max S(k) = {best:.2g}, and "
            f"{LARGEST_STRUCTURE_FACTOR:g} is needed. Above chi = 0.5 ground states are crystals, "
            "which fit only some N and boxes. Lower chi, or anneal more slowly."
        )

    def _keeps_apart(self, positions: Floats) -> bool:
        core = self.goal.hard_core * self.box.spacing(self.n_points)
        return not core or closest_distance(positions, self.box) >= core

    def _start(self, attempt: int) -> dict[str, Any]:
        rng = np.random.default_rng([self.seed, attempt])
        fractions = rng.random((self.n_points, self.box.dim)) if self.given is None else self.given
        phases = np.ascontiguousarray(2 * np.pi * fractions[_by_neighbourhood(fractions)].T)
        start = start_anneal if self.protocol == "anneal" else self.start_quench
        return start(phases) | {"attempt": attempt, "weighted": False}

    def _descend(self, state: dict[str, Any], note: Callable[[float], None]) -> None:
        if "sweep" in state:
            entropy = [self.seed, int(state["attempt"])]
            for share in anneal(
                state, self.transform, self.modes, self.metric, self.schedule, entropy
            ):
                note(share)
            del state["sweep"]
            state.update(self.start_quench(state["phases"]))
        while True:
            weights = self.weights if state["weighted"] else np.ones(len(self.modes))
            may_switch = self.protocol != "plain" and not state["weighted"]
            objective = Objective(self.goal, self.transform, weights, self.metric, self.box)
            for mean, largest in quench(state, objective):
                if largest <= LARGEST_STRUCTURE_FACTOR / 2:
                    return
                if may_switch and mean <= _SETTLED:
                    state.update(self.start_quench(state["phases"]), weighted=True)
                    break
                note(log(largest) / log(LARGEST_STRUCTURE_FACTOR))
            else:
                return


def _by_neighbourhood(fractions: Floats) -> Ints:
    """An order in which neighbours in space are neighbours in memory, as large transforms need."""
    n_points, dim = fractions.shape
    return np.lexsort(np.floor(fractions * np.ceil(n_points ** (1 / dim) / 16)).T)
