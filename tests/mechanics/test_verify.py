from dataclasses import replace

import numpy as np
import pytest

import lsmcore
from examples.grid_with_hole import GRID, LOAD


@pytest.fixture(scope="module")
def result():
    network = lsmcore.delaunay_network(lsmcore.poisson_points(40, 4))
    return lsmcore.simulate(network, lsmcore.strain([0.03, -0.01]), snapshots=[0.02])


def bumped(array, index, by):
    array = array.copy()
    array[index] += by
    return array


def with_final(result, **changes):
    return replace(result, snapshots=(*result.snapshots[:-1], replace(result.final, **changes)))


def self_stressed(result):
    """In balance and compatible, so only the plastic law can object."""
    extra = 1e-5 * lsmcore.rigidity(result.network).self_stresses(1)[0]
    final = result.final
    return with_final(
        result, forces=final.forces + extra, plastic_elongations=final.plastic_elongations - extra
    )


def without_first_event(result):
    events = {name: values[1:] for name, values in vars(result.events).items()}
    return replace(result, events=replace(result.events, **events))


CORRUPTIONS = {
    "equilibrium": lambda r: with_final(r, forces=bumped(r.final.forces, 3, 1e-8)),
    "compatibility": lambda r: with_final(r, displacements=bumped(r.final.displacements, 3, 1e-8)),
    "Hooke": lambda r: with_final(
        r, plastic_elongations=bumped(r.final.plastic_elongations, 3, 1e-8)
    ),
    "limits": self_stressed,
    "flow rule": without_first_event,
    "energy balance": lambda r: replace(r, stress=bumped(r.stress, 20, 1e-4)),
    "total stress": lambda r: replace(r, stress=bumped(r.stress, (-1, 1, 1), 1e-7)),
    "constraints": lambda r: replace(r, strain=bumped(r.strain, 20, 1e-6)),
    "time span": lambda r: replace(r, snapshots=r.snapshots[:-1]),
    "off by nan": lambda r: with_final(r, forces=bumped(r.final.forces, 3, np.nan)),
}


def test_a_true_result_passes(result):
    assert max(lsmcore.verify(result).values()) < 1e-12


@pytest.mark.parametrize("cause", CORRUPTIONS)
def test_a_corrupted_result_fails(result, cause):
    with pytest.raises(lsmcore.SolverError, match=cause):
        lsmcore.verify(CORRUPTIONS[cause](result))


def test_wrong_reactions_fail():
    result = lsmcore.simulate(GRID, LOAD)
    with pytest.raises(lsmcore.SolverError, match="equilibrium"):
        lsmcore.verify(replace(result, reactions=1.0001 * result.reactions))
