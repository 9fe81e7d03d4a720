import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore
from lsmcore.points.box import Box
from lsmcore.points.collective import FastTransform, SeparableSums
from lsmcore.points.gridded import GriddedSums
from lsmcore.points.search import Search
from lsmcore.points.shells import constrained_modes, modes_within
from lsmcore.utils.checkpoint import Checkpoint


def shortest_structure_factors(points):
    """By direct sums, in order of |k|, over both signs of k."""
    reach = int(
        2 * points.n_points ** (1 / points.dim) * (points.box.max() / points.box.min()) ** 0.5
    )
    modes = np.indices((2 * reach + 1,) * points.dim).reshape(points.dim, -1).T - reach
    k = 2 * np.pi * modes / points.box
    k = k[np.argsort(np.linalg.norm(k, axis=1))][1 : 2 * points.info["n_modes"] + 3]
    return np.abs(np.exp(1j * k @ points.positions.T).sum(axis=1)) ** 2 / points.n_points


@pytest.mark.parametrize(
    ("n_points", "chi", "options"),
    [
        (150, 0.1, {}),
        (150, 0.5, {}),
        (150, 0.4, {"protocol": "plain"}),
        (60, 0.4, {"protocol": "anneal", "schedule": lsmcore.Schedule(200)}),
        (97, 0.4, {"box": [3.0, 0.5]}),
        (100, 0.4, {"dim": 3}),
        (40, 0.2, {"dim": 1}),
        (5, 0.3, {}),
        (1600, 0.35, {}),
        (1400, 0.3, {"dim": 3}),
        (1700, 0.3, {"protocol": "anneal", "schedule": lsmcore.Schedule(2)}),
    ],
)
def test_the_structure_factor_vanishes_on_the_constrained_shells_alone(n_points, chi, options):
    points = lsmcore.stealthy_points(n_points, chi, 3, **options)
    values = shortest_structure_factors(points)
    assert values[:-2].max() <= 1e-16
    assert values[-1] > 1e-12
    assert points.info["max_structure_factor"] == pytest.approx(
        values[:-2].max(), rel=0.05, abs=1e-22
    )
    assert points.info["chi_actual"] == len(values[:-2]) / 2 / (points.dim * (n_points - 1))
    assert abs(points.info["chi_actual"] - chi) < 6 / n_points
    assert np.all((points.positions >= 0) & (points.positions < points.box))


@pytest.mark.parametrize(
    ("n_points", "box"),
    [(50, [2]), (50, [2, 3]), (50, [2, 3, 4]), (700, [1, 1]), (200, [900, 1]), (99, [1, 900, 1])],
)
def test_the_transforms_give_the_sums_and_their_gradient(n_points, box):
    rng, modes = np.random.default_rng(0), constrained_modes(n_points, 0.4, Box(box))
    phases = rng.uniform(-7, 14, (len(box), n_points))
    phases[:, :4] = 0.0, -1e-20, 2 * np.pi, np.nextafter(2 * np.pi, 0)
    weights, waves = rng.normal(size=(len(modes), 2)) @ [1, 1j], np.exp(1j * modes @ phases)
    sums, gradient = waves.sum(axis=1), ((1j * modes.T * weights.conj()) @ waves).real
    tolerance = 1.4e-10 * n_points**0.5  # the guarantee is |ρ| ≤ 1e-8 √N
    assert_allclose(FastTransform(modes, 1e-11).density(phases), sums, rtol=0, atol=tolerance)
    for transform in (SeparableSums(n_points, modes), GriddedSums(modes)):
        assert_allclose(transform.density(phases), sums, rtol=0, atol=tolerance)
        assert_allclose(transform.gradient(weights), gradient, atol=1e-8 * np.abs(gradient).max())


def test_wild_phases_stay_on_the_grid():
    sums = GriddedSums(constrained_modes(50, 0.4, Box([1, 1])))
    for wild in (np.nan, np.inf, -1e300, 3e17):
        assert_allclose(np.abs(sums.density(np.full((2, 1), wild))), 1)


@pytest.mark.parametrize("n_saves", [5, 100])
def test_a_large_set_resumes_bit_for_bit(tmp_path, monkeypatch, n_saves):
    whole, save, weighted = lsmcore.stealthy_points(1700, 0.3), Checkpoint.save, []

    def save_and_stop(checkpoint, identity, state):
        weighted.append(state["weighted"])
        if len(weighted) == n_saves:
            save(checkpoint, identity, state)
            raise KeyboardInterrupt

    monkeypatch.setattr(Checkpoint, "due", lambda checkpoint: True)
    monkeypatch.setattr(Checkpoint, "save", save_and_stop)
    with pytest.raises(KeyboardInterrupt):
        lsmcore.stealthy_points(1700, 0.3, checkpoint=tmp_path / "state")
    resumed = lsmcore.stealthy_points(1700, 0.3, checkpoint=tmp_path / "state")
    assert weighted[n_saves - 1] == weighted[n_saves] == (n_saves == 100)
    assert_array_equal(resumed.positions, whole.positions)


def test_modes_belong_to_their_box_and_cannot_be_spoiled():
    for _ in range(2):
        assert modes_within(Box([1.0, 1.0]), 9.0).tolist() == [[0, 1], [1, 0], [1, -1], [1, 1]]
        assert modes_within(Box([1.0, 0.9]), 9.0).tolist() == [[1, 0], [0, 1]]
        modes_within(Box([1.0, 1.0]), 9.0)[:] = 0


def test_shells_do_not_cross_one_half_unless_asked():
    counts = [len(constrained_modes(150, chi, Box([1, 1]))) for chi in (0, 0.5, 0.501)]
    assert counts == [0, 146, 150]


def test_chi_zero_is_poisson_and_seeds_decide():
    assert_array_equal(
        lsmcore.stealthy_points(30, 0, 4).positions, lsmcore.poisson_points(30, 4).positions
    )
    one, same, other = (lsmcore.stealthy_points(30, 0.3, seed).positions for seed in (1, 1, 2))
    assert_array_equal(one, same)
    assert not np.allclose(one, other)


def test_the_box_grows_at_fixed_density():
    assert_allclose(lsmcore.stealthy_points(600, 0.1).box, [2, 2])


def test_a_stuck_start_is_retried_and_counted(monkeypatch):
    descend = Search._descend
    monkeypatch.setattr(
        Search,
        "_descend",
        lambda s, state, note: state["attempt"] < 2 or descend(s, state, note),
    )
    points = lsmcore.stealthy_points(40, 0.3)
    assert points.info["failed_starts"] == 2
    assert shortest_structure_factors(points)[:-2].max() <= 1e-16


@pytest.mark.filterwarnings("ignore:chi = .* is above")
def test_above_one_half_it_finds_a_ground_state_or_says_that_it_cannot():
    assert shortest_structure_factors(lsmcore.stealthy_points(36, 0.6))[:-2].max() <= 1e-16
    with pytest.raises(lsmcore.SolverError, match="No stealthy ground state of 24 points"):
        lsmcore.stealthy_points(24, 0.95)


def test_annealing_samples_the_temperature():
    """At a low temperature T each constrained mode is a complex oscillator, with mean S = T."""
    from lsmcore.points.anneal import anneal, start_anneal

    modes, rng = constrained_modes(60, 0.3, Box([1, 1])), np.random.default_rng(0)
    state, sums = start_anneal(rng.uniform(0, 2 * np.pi, (2, 60))), SeparableSums(60, modes)
    run = anneal(
        state, sums, modes, np.full((2, 1), 0.8), lsmcore.Schedule(4000, 0.002, 0.002), [0]
    )
    means = [np.mean(np.abs(sums.density(state["phases"])) ** 2) / 60 for _ in run]
    assert np.mean(means[50:]) == pytest.approx(0.002, rel=0.06)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 0.3), "n_points"),
        ((10**9, 0.3), "20,000,000"),
        ((9, 1.2), "chi"),
        ((9, np.nan), "chi"),
        ((9, 0.3, -1), "seed"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(lsmcore.InputError, match=message):
        lsmcore.stealthy_points(*arguments)
