"""How the candidate rows act on one another, and what a plan among them holds.

A change of one row's stiffness is a rank-one *update* of the influence matrix Z = B A⁻¹ Bᵀ
(Sherman–Morrison), where A is the tangent stiffness matrix.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsmcore.jit.blas import PLAIN, gemv
from lsmcore.jit.compiler import kernel, subroutine
from lsmcore.jit.simd import (
    load,
    store,
)
from lsmcore.linalg.direct.symbolic import Pattern
from lsmcore.linalg.direct.triangular import BLOCK, dot, find_shared_lengths
from lsmcore.solvers.shared.rows import NOISE
from lsmcore.utils.arrays import Bools, Floats, Ints

# A pivot that magnifies rounding by more than this spends the factor.
GROWTH = 1e5

UPDATE = np.dtype([("row", np.int64), ("weight", np.float64)])
STEP = np.dtype(
    [
        ("n_updates", np.int64),
        ("floor", np.float64),
        ("horizon", np.float64),
        ("settled", np.bool_),
    ],
    align=True,
)


class Tableau(NamedTuple):
    """What is known of the candidates. Each is a line of `paths` and a column of the rest.

    Rates and vectors are padded with zeros to a multiple of `BLOCK`.
    """

    members: Ints  # which rows they are
    homes: Ints
    paths: Floats
    base_rates: Floats  # with the stiffnesses that were factored
    base_stiffness: Floats
    influence: Floats  # Z for the factored matrix
    updates: NDArray[
        np.void
    ]  # Z loses weight · v vᵀ, and the rates weight · v · their own at the row
    vectors: Floats  # each update's v
    weights: Floats  # workspace, with an entry for each update


class Limits(NamedTuple):
    most_updates: int
    time_left: float
    least_floor: float


class Plan(NamedTuple):
    steps: NDArray[np.void]
    flowing: Bools  # (steps, candidates)
    pseudo_forces: Floats  # (steps, candidates) rates that stand in for the changes of stiffness

    def part(self, span: slice) -> "Plan":
        return Plan(self.steps[span], self.flowing[span], self.pseudo_forces[span])


@subroutine
def apply_updates(
    tableau: Tableau, n_updates: int, n_known: int, count: int, rates: Floats
) -> None:
    """Extend the adopted updates from `n_known` candidates to `count`, and add them to `rates`."""
    for update in range(n_updates):
        find_vector(tableau, tableau.updates[update].row, update, n_known, count)
        _apply_update(tableau, update, rates)


@kernel
def adopt_changes(
    tableau: Tableau, slots: Ints, changes: Floats, n_updates: int, n_known: int, count: int
) -> Floats:
    """Add updates that no plan made. Returns the candidates' rates, or none if digits are lost."""
    rates = tableau.base_rates[: -(-count // BLOCK) * BLOCK].copy()
    apply_updates(tableau, n_updates, n_known, count, rates)
    for k, slot in enumerate(slots):
        find_vector(tableau, slot, n_updates + k, 0, count)
        pivot = change_stiffness(tableau, slot, changes[k], n_updates + k, rates)
        if not 1 / GROWTH < pivot < GROWTH:
            return rates[:0]
    return rates[:count]


@subroutine
def change_stiffness(
    tableau: Tableau, index: int, change: float, slot: int, rates: Floats
) -> float:
    """Make an update of the candidate whose vector is in `slot`. Returns the pivot."""
    update = tableau.updates[slot]
    pivot = max(1 + change * tableau.vectors[slot, index], NOISE)  # a mechanism waits for a factor
    update.row, update.weight = index, change / pivot
    _apply_update(tableau, slot, rates)
    return pivot


@subroutine
def find_vector(tableau: Tableau, index: int, slot: int, start: int, count: int) -> None:
    """Put in `slot` a candidate's line of Z after the updates before it, from `start` on."""
    vectors, weights = tableau.vectors, tableau.weights
    vector, stride = vectors[slot, start:], vectors.shape[1]
    for i in range(count - start):
        vector[i] = tableau.influence[index, start + i]
    vectors[slot, count : -(-count // BLOCK) * BLOCK] = 0.0
    for update in range(slot):
        weights[update] = tableau.updates[update].weight * vectors[update, index]
    gemv((PLAIN, count - start, slot, -1.0, vectors[0, start:], stride, weights, 1, 1.0, vector, 1))


@kernel
def find_influence(pattern: Pattern, tableau: Tableau, start: int, end: int) -> None:
    """Fill in Z between the new candidates from `start` to `end`, and all those before them."""
    influence, paths, homes = tableau.influence, tableau.paths, tableau.homes
    by_home = np.empty(len(pattern.supernodes) + 1, np.int64)  # the last is for no home
    shared = np.empty((end, end - start), np.int64)
    for new in range(start, end):
        if new == start or homes[new] != homes[new - 1]:
            find_shared_lengths(pattern, homes[new], by_home)
        for other in range(new + 1):
            shared[other, new - start] = by_home[homes[other]]
    # In this order the new paths stay in the cache, and each other one is read once.
    for other in range(end):
        _influence_on(
            paths, other, max(other, start), shared[other, max(other - start, 0) :], influence
        )


@subroutine
def _influence_on(paths: Floats, other: int, first: int, lengths: Ints, influence: Floats) -> None:
    for k, length in enumerate(lengths):
        value = dot(paths[other, :length], paths[first + k])
        influence[other, first + k] = influence[first + k, other] = value


@subroutine
def _apply_update(tableau: Tableau, update: int, rates: Floats) -> None:
    own, vector = tableau.updates[update], tableau.vectors[update]
    amount = -own.weight * rates[own.row]
    for part in range(len(rates) // BLOCK):
        store(
            rates,
            part * BLOCK,
            load(rates, part * BLOCK, BLOCK) + amount * load(vector, part * BLOCK, BLOCK),
        )
