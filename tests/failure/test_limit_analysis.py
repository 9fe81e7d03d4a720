"""The interior-point method against HiGHS."""

import numpy as np
import pytest

import lsmcore
from lsmcore.solvers.limit import run
from tests.combined import combined_model


def without(monkeypatch, name, measure, *model):
    with monkeypatch.context() as patch:
        patch.setattr(run, name, lambda *_: None)
        return measure(*model)


def both(monkeypatch, *call):
    return [without(monkeypatch, name, *call) for name in ("by_highs", "maximize")]


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 40), marks=pytest.mark.slow)])
def test_plateaus(monkeypatch, seeds):
    for seed in seeds:
        ours, theirs = both(monkeypatch, lsmcore.limit_load, *combined_model(seed))
        assert ours == pytest.approx(theirs, rel=1e-7, abs=1e-11)


@pytest.mark.parametrize("dim", [2, 3])
def test_beams_under_forces(monkeypatch, dim):
    block = lsmcore.cut_specimen(lsmcore.delaunay_network(lsmcore.poisson_points(10, 2, dim=dim)))
    beams, rng = lsmcore.as_beams(block, 1000, 2, relative_density=0.1), np.random.default_rng(0)
    load = lsmcore.clamp([0, 1]) + lsmcore.force([2, 3], rng.standard_normal((2, dim)))
    ours, theirs = both(monkeypatch, lsmcore.collapse_time, beams, load)
    assert ours == pytest.approx(theirs, rel=1e-7) and ours < 1


def test_a_spring_with_no_limit_may_carry_any_force():
    chain = lsmcore.SpringNetwork([[0], [1], [2]], [[0, 1], [1, 2]], tension_limit=[np.inf, 1])
    load = lsmcore.pin([0, 2]) + lsmcore.force(1, 1e4)
    assert lsmcore.collapse_time(chain, load) == np.inf
    assert lsmcore.collapse_time(
        chain.replace(compression_limit=[2, 1]), lsmcore.pin([0, 2]) + lsmcore.force(1, -6)
    ) == pytest.approx(0.5)
