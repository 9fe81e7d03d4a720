"""Loads and results as a notebook meets them."""

import pickle
import pydoc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore

NETWORK = lsmcore.delaunay_network(lsmcore.poisson_points(40))


@pytest.fixture(scope="module")
def result():
    return lsmcore.simulate(NETWORK, lsmcore.strain([0.02, 0]))


def test_every_kind_of_load_pickles():
    tie = np.eye(1, NETWORK.positions.size, 20)
    load = lsmcore.strain(0.01, free_sides=True) + lsmcore.pin(0) + lsmcore.move([1, 2], 0.1, "y")
    load += lsmcore.force(3, [1e-4, 0]) + lsmcore.constrain(tie, [[0], [1]], [0, 2])
    before, after = load.on(NETWORK), pickle.loads(pickle.dumps(load)).on(NETWORK)
    for name in ("times", "strain", "free_strain", "imposed", "forces"):
        assert_array_equal(getattr(after, name), getattr(before, name))
    assert repr(load) == "Load(strain x to 0.01, free sides + pin 1 node + move 2 nodes + 2 more)"
    assert repr(after) == (
        "LoadPath(strain, free sides, 5 constraints, forces, 4 turning points to time 2)"
    )


def test_records_pickle_and_describe_themselves_briefly(result):
    records = result.load, result.events, result.final, result.curve, lsmcore.properties(result)
    for record in records:
        assert repr(pickle.loads(pickle.dumps(record))) == repr(record)
        assert len(repr(record)) < 125
        manual = pydoc.render_doc(type(record), renderer=pydoc.plaintext)
        assert "numpy.dtype" not in manual
        assert len(manual.splitlines()) < 50


def test_tables(result):
    events, curve = result.events.to_dataframe(), result.curve.to_dataframe()
    assert list(events) == ["time", "strain", "spring", "kind"]
    assert_array_equal(events.spring, result.events.spring)
    assert_array_equal(curve[["strain", "stress"]].T, result.curve)


def test_no_tensile_strength_before_a_spring_yields():
    weak_in_compression = NETWORK.replace(compression_limit=6e-5)
    for network, path in (NETWORK, 0.001), (weak_in_compression, [1e-3, -1e-3]):
        network = network.replace(tension_limit=1.0)
        measured = lsmcore.properties(lsmcore.simulate(network, lsmcore.strain(path)))
        assert np.isnan(measured.tensile_strength)
        assert measured.undefined["tensile_strength"] == "no spring yields up to strain 0.001"


def test_poisson_ratio_has_its_reason():
    lattice = lsmcore.delaunay_network(lsmcore.lattice_points(24))
    at_limit = lattice.replace(initial_force=0.001)
    result = lsmcore.simulate(at_limit, lsmcore.strain(free_sides=True))
    assert np.isnan(lsmcore.poisson_ratio(result))
    assert "yield from the start" in lsmcore.properties(result).undefined["poisson_ratio"]

    waiting = lsmcore.strain([0, 0.04], free_sides=True, times=[1, 2])
    assert_allclose(lsmcore.poisson_ratio(lsmcore.simulate(lattice, waiting)), 1 / 3)


@pytest.mark.parametrize(
    "call",
    [
        lambda: lsmcore.properties(NETWORK),
        lambda: lsmcore.poisson_ratio(NETWORK),
        lambda: lsmcore.simulate(NETWORK, 0.04),
        lambda: lsmcore.strain() + 1,
        lambda: lsmcore.strain().on(NETWORK.positions),
        lambda: lsmcore.as_bars(NETWORK.positions),
        lambda: lsmcore.with_hardening(None, 0, 0),
        lambda: lsmcore.with_strength_disorder(None, 0),
    ],
)
def test_wrong_types_get_a_message(call):
    with pytest.raises(lsmcore.InputError, match="must be a"):
        call()
