"""How a window's candidate springs act on one another, and what a plan among them holds.

A change of one spring's stiffness is a rank-one *term* in Z = B A⁻¹ Bᵀ (Sherman–Morrison).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lsmcore.arrays import Bools, Floats, Ints
from lsmcore.compiled import subroutine
from lsmcore.linalg.lanes import BLOCK, load, minus_multiple, plus_multiple, store
from lsmcore.linalg.solves import dot, shared_length
from lsmcore.linalg.symbolic import Pattern
from lsmcore.mechanics.leapfrog.springs import NOISE

# A pivot that magnifies rounding by more than this ends the window.
GROWTH = 1e5

TERM = np.dtype([("spring", np.int64), ("weight", np.float64), ("amount", np.float64)])
STEP = np.dtype(
    [("n_terms", np.int64), ("floor", np.float64), ("horizon", np.float64), ("settled", np.bool_)],
    align=True,
)


class Tableau(NamedTuple):
    """What is known of the candidates. Each is a row of `paths` and a column of the rest.

    Rates and vectors are padded with zeros to a multiple of `BLOCK`.
    """

    members: Ints  # which springs they are
    homes: Ints
    paths: Floats
    base_rates: Floats  # with the stiffnesses that were factored
    base_stiffness: Floats
    influence: Floats  # rows of Z for the factored matrix, computed when first needed
    known: Ints  # how much of each of those rows is computed
    terms: NDArray[np.void]  # Z loses weight · v vᵀ, and the rates gain amount · v
    vectors: Floats  # each term's v


class Limits(NamedTuple):
    most_terms: int
    time_left: float
    least_floor: float


class Plan(NamedTuple):
    steps: NDArray[np.void]
    flowing: Bools  # (steps, candidates)
    reliefs: Floats  # (steps, candidates) force rates that stand in for the changes of stiffness

    def part(self, span: slice) -> "Plan":
        return Plan(self.steps[span], self.flowing[span], self.reliefs[span])


@subroutine
def recall_terms(
    pattern: Pattern, tableau: Tableau, n_terms: int, n_known: int, count: int, rates: Floats
) -> None:
    """Extend the adopted terms from `n_known` candidates to `count`, and add them to base rates."""
    for term in range(n_terms):
        find_vector(pattern, tableau, tableau.terms[term].spring, term, n_known, count)
        _add_term(tableau, term, rates)


@subroutine
def change_stiffness(
    tableau: Tableau, index: int, change: float, slot: int, rates: Floats
) -> float:
    """Make a term of the candidate whose vector is in `slot`. Returns the pivot."""
    term = tableau.terms[slot]
    pivot = max(1 + change * tableau.vectors[slot, index], NOISE)  # a mechanism waits for a factor
    term.spring, term.weight, term.amount = index, change / pivot, -change / pivot * rates[index]
    _add_term(tableau, slot, rates)
    return pivot


@subroutine
def find_vector(
    pattern: Pattern, tableau: Tableau, index: int, slot: int, start: int, count: int
) -> None:
    """Put in `slot` a spring's row of Z after the terms before it, for candidates from `start`."""
    _find_influence(pattern, tableau, index, count)
    terms, vectors = tableau.terms, tableau.vectors
    for part in range(start // BLOCK, -(-count // BLOCK)):
        entries = load(tableau.influence[index], part)
        for term in range(slot):
            weight = terms[term].weight * vectors[term, index]
            entries = minus_multiple(entries, weight, load(vectors[term], part))
        store(vectors[slot], part, entries)


@subroutine
def _find_influence(pattern: Pattern, tableau: Tableau, index: int, count: int) -> None:
    influence, paths, known = tableau.influence, tableau.paths, tableau.known
    home, length = -1, 0
    for i in range(known[index], count):
        if known[i] > index:  # Z is symmetric
            influence[index, i] = influence[i, index]
            continue
        if tableau.homes[i] != home:
            home = tableau.homes[i]
            length = shared_length(pattern, home, tableau.homes[index])
        influence[index, i] = dot(paths[i, :length], paths[index])
    influence[index, count : -(-count // BLOCK) * BLOCK] = 0.0
    known[index] = count


@subroutine
def _add_term(tableau: Tableau, term: int, rates: Floats) -> None:
    amount, vector = tableau.terms[term].amount, tableau.vectors[term]
    for part in range(len(rates) // BLOCK):
        store(rates, part, plus_multiple(load(rates, part), amount, load(vector, part)))
