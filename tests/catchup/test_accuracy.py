"""The catch-up against the leapfrog, which is exact, and against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore
from lsmcore.analysis.properties import PROPERTY_NAMES
from lsmcore.loads.grips import grip
from lsmcore.network.cutting.dilution import with_dilution
from lsmcore.network.cutting.specimens import cut_specimen
from lsmcore.network.voronoi import voronoi_network
from tests.models import degenerate_model, lattice, random_model


def disordered(n_points, dim=2, seed=1):
    return lsmcore.delaunay_network(lsmcore.poisson_points(n_points, seed, dim=dim))


def check(network, load=None, **options):
    """Hold a run to the equations and to its own estimates. Returns it and its true error."""
    result = lsmcore.simulate(network, load, method="catchup", allow_collapse=True, **options)
    exact = lsmcore.simulate(network, load, allow_collapse=True)
    estimate, bend = result.residuals["error_estimate"], result.residuals["curve_error"]
    assert estimate <= options.get("tolerance", 1e-4)
    assert (result.collapsed, result.zero_modes) == (exact.collapsed, exact.zero_modes)
    # The leapfrog's own collapse is good to 1e-6 on a nearly perfect lattice.
    assert result.time[-1] == pytest.approx(exact.time[-1], rel=estimate + 1e-6)

    residuals = lsmcore.verify(result)
    assert residuals.pop("energy balance") <= bend + 1e-7
    assert max(residuals.values()) <= 1e-7
    if not result.load.is_single_strain:
        return result, np.nan

    size = np.abs(exact.curve.stress).max() + 1e-12
    at_steps = np.interp(result.time, exact.time, exact.curve.stress) - result.curve.stress
    between = np.interp(exact.time, result.time, result.curve.stress) - exact.curve.stress
    assert np.abs(between).max() / size <= bend + estimate
    found, true = (
        np.array([getattr(lsmcore.properties(run), name) for name in PROPERTY_NAMES])
        for run in (result, exact)
    )
    assert_allclose(found[:2], true[:2], rtol=1e-9)
    assert_allclose(found[2:], true[2:], rtol=estimate)
    error = np.abs(at_steps).max() / size
    assert error <= estimate
    return result, error


def prestressed(network):
    state = lsmcore.rigidity(network).self_stresses(1)[0]
    return network.replace(initial_force=state / np.abs(state).max() * 0.001)


def tied(network):
    """The first two nodes move alike along x."""
    row = np.zeros((1, network.positions.size))
    row[0, [0, 2]] = 1, -1
    offset = -row @ network.positions.ravel()
    return network, lsmcore.strain() + lsmcore.constrain(row, [offset], [0])


# At 400 nodes in 2D and 120 in 3D the linear solver iterates.
MODELS = {
    "factored": lambda: (disordered(100), None),
    "iterated": lambda: (disordered(400), None),
    "3D, free sides": lambda: (disordered(120, 3), lsmcore.strain(free_sides=True)),
    "shear to the plateau": lambda: (disordered(400), lsmcore.strain(0.5, "xy")),
    "hardening, cycle": lambda: (
        lsmcore.with_hardening(disordered(60), 0.02, 0.01),
        lsmcore.strain([0.03, -0.02], free_sides=True),
    ),
    "pre-stress": lambda: (prestressed(disordered(100)), None),
    "grips": lambda: (cut_specimen(disordered(500)), grip(0.03)),
    "tied nodes": lambda: tied(disordered(400)),
    "zero modes": lambda: (with_dilution(disordered(400), 0.2), lsmcore.strain(0.1)),
    "floppy": lambda: (with_dilution(disordered(400), 0.5), None),
    "one self-stress": lambda: (voronoi_network(lsmcore.poisson_points(50, 1)), None),
    "elastic": lambda: (disordered(400), lsmcore.strain([0.001, -0.001])),
}


@pytest.mark.parametrize("name", MODELS)
def test_it_is_within_its_estimate_of_the_leapfrog(name):
    check(*MODELS[name]())


@pytest.mark.parametrize("model", [random_model, degenerate_model])
@pytest.mark.parametrize(
    "seeds", [range(1, 11), pytest.param(range(11, 100), marks=pytest.mark.slow)]
)
def test_random_models_and_lattices_under_any_load(model, seeds):
    for seed in seeds:
        check(*model(seed))


@pytest.mark.parametrize("count", [5, pytest.param(60, marks=pytest.mark.slow)])
def test_the_estimate_is_above_the_error_and_not_far_above(count):
    runs = [check(disordered(150, seed=seed)) for seed in range(count)]
    assert np.median([error / run.residuals["error_estimate"] for run, error in runs]) > 0.05


@pytest.mark.slow
def test_the_error_follows_the_tolerance():
    network = disordered(150)
    runs, errors = zip(*(check(network, tolerance=t) for t in (1e-2, 1e-4, 1e-6)), strict=True)
    assert errors[0] > 3 * errors[1] > 9 * errors[2]
    assert len(runs[0].time) < len(runs[1].time) < len(runs[2].time)


def test_a_triangular_lattice_has_its_closed_form():
    network = lattice("triangular", (20, 10))
    result = lsmcore.simulate(network, lsmcore.strain(0.01), method="catchup")
    assert lsmcore.properties(result).stiffness == pytest.approx(3 * 3**0.5 / 4, rel=1e-12)
    assert result.curve.stress[-1] == pytest.approx(3**0.5 * 0.001, rel=1e-7)
    assert_allclose(result.yield_times, [0.001, 0.004], rtol=1e-6)


def test_a_truss_collapses_at_its_limit_load():
    truss = lsmcore.SpringNetwork([[-1, 1], [0, 1], [1, 1], [0, 0]], [[0, 3], [1, 3], [2, 3]])
    pinned, limit = lsmcore.pin([0, 1, 2]), (1 + 2**0.5) * 0.001
    with pytest.raises(lsmcore.CollapseError) as caught:
        lsmcore.simulate(truss, pinned + lsmcore.force(3, [0, -0.004]), method="catchup")
    result = caught.value.result
    assert result.reaction_on([0, 1, 2])[-1, 1] == pytest.approx(limit, rel=1e-6)
    at_limit = lsmcore.simulate(truss, pinned + lsmcore.force(3, [0, -limit]), method="catchup")
    assert at_limit.time[-1] == 1


def test_forces_collapse_an_iterated_network_when_they_do_the_leapfrogs():
    network = lattice("triangular", (20, 10), periodic=False, jitter=0.1)
    x = network.positions[:, 0]
    left, right = np.flatnonzero(x < np.quantile(x, 0.1)), np.flatnonzero(x > np.quantile(x, 0.9))
    assert check(network, lsmcore.pin(left) + lsmcore.force(right, [0.004, 0]))[0].collapsed


def test_snapshots_and_events_are_near_the_leapfrogs():
    network, times = disordered(400), [0.001, 0.0123, 0.03]
    result, _ = check(network, snapshots=times)
    exact = lsmcore.simulate(network, snapshots=times)
    assert_allclose([s.time for s in result.snapshots], [s.time for s in exact.snapshots])
    for time in times:
        gaps = (result.at(time).forces - exact.at(time).forces) / 0.001
        assert np.sqrt(np.mean(gaps**2)) < 3e-3
        assert np.mean(result.at_limit(time) != exact.at_limit(time)) < 0.02
    assert 0.85 * exact.n_events < result.n_events <= exact.n_events
    every, _ = check(network, snapshots="events")
    assert_array_equal([s.time for s in every.snapshots], every.time)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_estimate_under_nodal_forces_alone(seed):
    """The error is how much more or less load the leapfrog needs for the same displacement."""
    network = cut_specimen(lsmcore.with_hardening(disordered(120, seed=seed), 0.02 * (seed % 2), 0))
    order = np.argsort(network.positions[:, 0])
    load = lsmcore.pin(order[:15]) + lsmcore.force(order[-15:], [0.0012, 0.0002])
    options = {"snapshots": "events", "allow_collapse": True}
    runs = [lsmcore.simulate(network, load, method=m, **options) for m in ("catchup", "leapfrog")]
    (times, travel), (exact_times, exact_travel) = (
        np.array([(s.time, run.load.forces[-1] @ s.displacements.ravel()) for s in run.snapshots]).T
        for run in runs
    )
    assert runs[1].n_events > 5
    errors = np.interp(travel[1:], exact_travel, exact_times) / times[1:] - 1
    assert np.abs(errors).max() <= runs[0].residuals["error_estimate"] <= 1e-4
