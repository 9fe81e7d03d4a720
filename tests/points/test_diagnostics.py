import freud
import numpy as np
import pytest
from numpy.testing import assert_allclose

import lsmcore
from lsmcore.points import diagnostics
from lsmcore.points.counting import counts_in_shells
from tests.capped import printed_under_cap


def test_the_triangular_lattice():
    points = lsmcore.lattice_points(168)
    assert_allclose(points.box.prod(), 168 / 150)
    assert_allclose(diagnostics.bond_order(points), [1, 1], atol=1e-5)
    assert_allclose(diagnostics.neighbourhood(points)[1], (2 / 3**0.5) ** 0.5)
    assert (
        np.nanmax(diagnostics.structure_factor(points).values[:13]) < 1e-20
    )  # below the first Bragg peak


def test_q6_of_fcc():
    from tests.models import lattice

    fcc = lattice("fcc", (3, 3, 3))
    assert_allclose(
        diagnostics.bond_order(lsmcore.PointSet(fcc.positions, fcc.box)), 0.57452, atol=1e-4
    )


def test_bcc_has_fourteen_neighbours():
    assert lsmcore.delaunay_network(lsmcore.lattice_points(128, dim=3)).n_springs == 7 * 128


def test_a_perturbed_lattice():
    shifts = (
        lsmcore.lattice_points(2016, 1, perturbation=0.1).positions
        - lsmcore.lattice_points(2016).positions
    )
    assert np.median(np.abs(shifts)) * 150**0.5 == pytest.approx(0.1 * 0.6745, rel=0.08)


def test_a_lattice_that_fits_no_box_gets_a_suggestion():
    with pytest.raises(lsmcore.InputError, match="Use n_points = 150"):
        lsmcore.lattice_points(149)


@pytest.mark.parametrize(("dim", "ball"), [(2, np.pi), (3, 4 * np.pi / 3)])
def test_poisson_points(dim, ball):
    points = lsmcore.poisson_points(20_000, dim=dim)
    assert_allclose(diagnostics.structure_factor(points).values[6:], 1, atol=0.1)
    assert_allclose(diagnostics.pair_correlation(points).values[5:], 1, atol=0.05)
    radii = diagnostics.number_variance(points).at[1:6]
    assert_allclose(diagnostics.number_variance(points).values[1:6], ball * radii**dim, rtol=0.15)


def test_stealthy_points_keep_their_zeros_and_suppress_the_variance():
    points = lsmcore.stealthy_points(600, 0.4)
    assert np.nanmax(diagnostics.structure_factor(points).values[:8]) < 1e-16
    assert diagnostics.number_variance(points).values[-1] < 0.1 * np.pi * 4**2


def test_a_box_too_small_gives_nan():
    points = lsmcore.poisson_points(3)
    assert np.isnan(diagnostics.bond_order(points)).all()
    assert np.isnan(diagnostics.pair_correlation(points).values[-1])


@pytest.mark.parametrize("dim", [2, 3])
def test_against_freud(dim):
    points = lsmcore.stealthy_points(700, 0.3, dim=dim, density=1)
    system = (
        freud.Box(*points.box),
        np.pad(points.positions - points.box / 2, ((0, 0), (0, 3 - dim))),
    )
    assert_allclose(
        lsmcore.pair_correlation(points, 3, 12).values,
        freud.density.RDF(12, 3).compute(system).rdf,
        atol=2e-3,
    )
    if dim == 2:
        psi6 = freud.order.Hexatic(6).compute(system).particle_order
        theirs = np.abs(psi6).mean(), abs(psi6.mean())
    else:
        q6 = freud.order.Steinhardt(6).compute(system, {"num_neighbors": 12})
        theirs = q6.particle_order.mean(), q6.order
    assert_allclose(lsmcore.bond_order(points), theirs, atol=1e-5)


@pytest.mark.parametrize("box", [(30,), (4.1, 9), (13, 6.5), (4.1, 7, 13)])
def test_counts_in_shells_against_every_pair(box):
    rng, box = np.random.default_rng(0), np.array(box, dtype=float)
    centres, positions = rng.random((50, len(box))) * box, rng.random((300, len(box))) * box
    gaps = (positions - centres[:, None] + box / 2) % box - box / 2
    expected = [np.histogram(each, 8, (0, 2))[0] for each in np.linalg.norm(gaps, axis=2)]
    assert np.array_equal(counts_in_shells(centres, positions, box, 0.25, 8), expected)


def test_a_thin_box_gives_the_direct_sum():
    points = lsmcore.poisson_points(400, box=[1, 2e4, 1])
    lengths, values = diagnostics.spectrum(points)
    waves = 2 * np.pi * np.arange(1, len(values) + 1, 97) / 2e4
    direct = np.abs(np.exp(1j * np.outer(waves, points.positions[:, 1])).sum(axis=1)) ** 2 / 400
    assert_allclose(lengths[::97], waves * 50 ** (1 / 3))
    assert_allclose(values[::97], direct, atol=1e-7)


@pytest.mark.slow
def test_a_measure_fits_under_a_cap_or_is_refused_at_once():
    before = """
        from lsmcore import cell_volumes, number_variance, pair_correlation, structure_factor
        def points(n, *box): return lsmcore.poisson_points(n, box=box)
        for measure in cell_volumes, number_variance, pair_correlation, structure_factor:
            measure(points(500, 1, 1))
    """
    code = """
        for measure, arguments in [
            (structure_factor, [points(1000, 1e5, 1, 1)]),
            (pair_correlation, [points(20_000, 1, 1), 4, 5000]),
            (number_variance, [points(10_000, 1, 1), 4, 5000]),
            (structure_factor, [points(1000, 1e16, 1)]),
            (structure_factor, [points(3000, 2e4, 1, 1)]),
            (structure_factor, [points(100, 1, 1, 1), 1000]),
            (lsmcore.order_metric, [points(1000, 1e7, 1e7, 1)]),
            (cell_volumes, [points(1000, 1e16, 1)]),
        ]:
            try:
                print(type(measure(*arguments)).__name__)
            except lsmcore.InputError as error:
                print(error)
    """
    lines = printed_under_cap(code, 4e8, before).splitlines()
    assert lines[:3] == ["Profile"] * 3
    assert ["GB of memory, and ulimit -v" in line for line in lines[3:]] == [True] * 5
    assert lines[4].startswith("S(k) in a box 20,000 times as long as it is wide needs about")
