"""Specimens whose nodes move up to a million times as far as any spring stretches."""

import numpy as np
import pytest

import lsmcore
from lsmcore.solvers.leapfrog import event_to_event
from tests.combined import UpdatedDense, check_combined, combined_model, curve_error
from tests.dense import Dense


def specimen(seed, share):
    network = lsmcore.delaunay_network(lsmcore.poisson_points(150, seed, dim=3))
    return lsmcore.cut_specimen(lsmcore.with_dilution(network, share, seed))


@pytest.mark.parametrize(
    ("seed", "share", "strength"), [(1, 0.55, 0.00101034), (2, 0.5, 0.00822435), (50, 0.55, None)]
)
def test_both_solvers_match_a_dense_one(seed, share, strength):
    check_combined(network := specimen(seed, share), lsmcore.grip())
    if strength:
        found = lsmcore.properties(lsmcore.simulate(network, lsmcore.grip())).tensile_strength
        assert found == pytest.approx(strength, abs=5e-9)


@pytest.mark.parametrize("method", ["leapfrog", "catchup"])
def test_a_load_that_drives_a_mode_too_soft_to_follow_is_refused(method):
    network, load = combined_model(1727)
    dense = Dense(network, load.on(network))
    resisted = np.linalg.norm(dense.legs @ dense.states.T) / np.linalg.norm(dense.legs)
    assert resisted < 1e-8  # an anchor would make it 3e-4
    with pytest.raises(lsmcore.SolverError, match=r"Nodes 26 .* so nearly free"):
        lsmcore.simulate(network, load, method=method)


def test_a_run_notices_the_work_of_a_slight_imbalance(monkeypatch):
    """With updated rates throughout, no node is out of balance by 1e-9, and the stress is wrong."""
    commit = event_to_event.commit

    def unwary(present, candidates, suspects, base, *rest):
        return commit(present, candidates, suspects, base._replace(leverage=1.0), *rest)

    monkeypatch.setattr(event_to_event, "commit", unwary)
    with pytest.raises(lsmcore.SolverError, match="failed its equilibrium check"):
        lsmcore.simulate(specimen(1, 0.55), lsmcore.grip())


@pytest.mark.parametrize(
    "seeds",
    [range(2, 5), pytest.param([*range(8, 28), 45, 392, 513, 1384], marks=pytest.mark.slow)],
)
def test_features_in_combination(seeds):
    for seed in seeds:
        check_combined(*combined_model(seed))


def test_the_updated_dense_solver_is_the_plain_one():
    network = lsmcore.delaunay_network(lsmcore.poisson_points(60, 1))
    path = lsmcore.strain([0.03, -0.02]).on(network)
    plain, updated = (each(network, path).history() for each in (Dense, UpdatedDense))
    assert len(plain[0]) > 50
    assert np.allclose(plain[1], updated[1], rtol=0, atol=1e-13)


@pytest.mark.slow
def test_a_cycle_of_springs_that_bear_little_compression_takes_no_needless_steps():
    network = lsmcore.delaunay_network(lsmcore.poisson_points(400, 39))
    network = network.replace(compression_limit=1e-5)
    load = lsmcore.strain([0.02, -0.02, 0.02], "biaxial", free_sides=True)
    exact, result = (lsmcore.simulate(network, load, method=m) for m in ("leapfrog", "catchup"))
    assert curve_error(result, exact.time, exact.curve.stress) < result.residuals["error_estimate"]
    assert len(result.time) < 2_000
