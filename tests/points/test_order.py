"""H, α, τ and the spread of cell volumes, on patterns whose values are known."""

from dataclasses import astuple

import numpy as np
import pytest

import lsmcore
from lsmcore.points.order import Hyperuniformity


def fits(make, count=60):
    fits = [astuple(lsmcore.hyperuniformity(make(seed))) for seed in range(count)]
    return Hyperuniformity(*np.array(fits).T)


@pytest.mark.parametrize(
    ("make", "exponent"),
    [(lsmcore.poisson_points, 0), (lsmcore.randomized_lattice_points, 2)],
)
@pytest.mark.parametrize(("n_points", "dim"), [(1600, 2), (1728, 3)])
def test_the_exponent_and_its_error_are_honest(make, exponent, n_points, dim):
    found = fits(lambda seed: make(n_points, seed, dim=dim), 40)
    scatter = found.exponent.std(ddof=1)
    assert abs(found.exponent.mean() - exponent) < 3 * scatter / 40**0.5
    assert found.exponent_error.mean() == pytest.approx(scatter, rel=0.35)


def test_the_index_tells_hyperuniform_patterns_from_even_ones():
    poisson = fits(lambda seed: lsmcore.poisson_points(1600, seed), 40)
    assert poisson.index.mean() == pytest.approx(0.8, abs=0.15)  # a noisy S peaks above 1
    assert poisson.index_error.mean() == pytest.approx(poisson.index.std(ddof=1), rel=0.5)
    cloaked = fits(lambda seed: lsmcore.randomized_lattice_points(1600, seed), 10)
    assert np.all(cloaked.index < 3 * cloaked.index_error) and cloaked.index_error.max() < 0.005
    assert 0.02 < fits(lambda seed: lsmcore.rsa_points(1600, 0.8, seed), 10).index.mean() < 0.06


@pytest.mark.parametrize("dim", [2, 3])
def test_set_structure_factors_are_read_back(dim):
    power = lsmcore.hyperuniformity(lsmcore.collective_points(500, 0.1, lambda k: k**0.7, dim=dim))
    assert power.exponent == pytest.approx(0.7, abs=1e-6)
    points = lsmcore.collective_points(500, 0.1, 0.25, dim=dim)
    level, peak = (
        lsmcore.hyperuniformity(points),
        np.nanmax(lsmcore.structure_factor(points).values),
    )
    assert (level.index, level.exponent) == pytest.approx((0.25 / peak, 0), abs=1e-6)
    assert level.longest_wave == pytest.approx(500 ** (1 / dim))
    stealthy = lsmcore.hyperuniformity(lsmcore.stealthy_points(500, 0.1, dim=dim))
    assert stealthy.index == 0 and np.isnan(stealthy.exponent)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_order_metric(dim):
    def mean(make):
        values = [lsmcore.order_metric(make(seed)) for seed in range(12)]
        return pytest.approx(np.mean(values), abs=3.5 * np.std(values, ddof=1) / 12**0.5)

    assert mean(lambda seed: lsmcore.poisson_points(1000, seed, dim=dim)) == 0
    # Where S is 0, and about 1 elsewhere, τ counts the constrained wavevectors.
    chi = lsmcore.stealthy_points(1000, 0.08, dim=dim).info["chi_actual"]
    assert mean(lambda seed: lsmcore.stealthy_points(1000, 0.08, seed, dim=dim)) == 2 * dim * chi
    small, large = (
        lsmcore.lattice_points(n, dim=dim) for n in {2: (224, 896), 3: (250, 2000)}[dim]
    )
    growth = lsmcore.order_metric(large) / lsmcore.order_metric(small)
    assert growth == pytest.approx(large.n_points / small.n_points, rel=0.5)


@pytest.mark.parametrize(("dim", "variance"), [(2, 0.2802), (3, 0.1790)])
def test_cell_volumes_of_poisson_points_and_of_lattices(dim, variance):
    volumes = lsmcore.cell_volumes(lsmcore.poisson_points(6000, dim=dim))
    assert volumes.mean() == pytest.approx(1, rel=1e-10)
    assert volumes.var() == pytest.approx(variance, rel=0.1)
    cubic = np.indices((4,) * dim).reshape(dim, -1).T
    for lattice in (lsmcore.lattice_points(128, dim=dim), lsmcore.PointSet(cubic, [4] * dim)):
        assert lsmcore.cell_volumes(lattice).std() < 1e-9
