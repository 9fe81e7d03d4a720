"""Fracture against the reference values, plain solvers and closed forms."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

import lsmcore
from tests.breakable import assert_same_breaks, breakable_model, check_breakable
from tests.dense_fracture import break_one_by_one
from tests.models import lattice


@pytest.mark.parametrize("row", range(9))
def test_the_papers_networks(reference, row):
    expected = list(csv.DictReader((reference / "fracture.csv").read_text().splitlines()))[row]
    folder = reference / "DHU_NetworkData" / f"stealth_{expected['chi']}" / "config1"
    network = lsmcore.read_network(folder / "Iconfig.txt")
    result = lsmcore.simulate(network.replace(ductility=float(expected["ductility"])))
    found = vars(lsmcore.properties(result)) | {"final_stress": result.curve.stress[-1]}
    for name in ("tensile_strength", "toughness", "final_stress"):
        assert found[name] == pytest.approx(float(expected[name]), rel=1e-7, abs=0)
    assert found["n_broken"] == int(expected["n_broken"])
    first = network.springs[result.breaks.spring[:3]]
    assert " ".join(f"{a}-{b}" for a, b in first) == expected["first_three_broken"]
    lsmcore.verify(result)


def weibull(n_points, dim, modulus):
    network = lsmcore.delaunay_network(lsmcore.poisson_points(n_points, 3, dim=dim))
    return lsmcore.with_weibull_limits(network, modulus, seed=1).replace(ductility=0)


BRITTLE = {
    "2D": lambda: (weibull(110, 2, 2), lsmcore.strain(0.05)),
    "3D": lambda: (weibull(30, 3, 3), lsmcore.strain(0.03, free_sides=True)),
    "tension only": lambda: (
        weibull(60, 2, 4).replace(breaks_in_compression=False),
        lsmcore.strain(0.1, "xy"),
    ),
    "notched, between grips": lambda: (
        lsmcore.with_notch(lsmcore.cut_specimen(weibull(90, 2, 5)), 0.3),
        lsmcore.grip(0.05),
    ),
    "zero modes": lambda: (lsmcore.with_dilution(weibull(70, 2, 3), 0.22), lsmcore.strain(0.1)),
    "ties": lambda: (lattice("triangular", (6, 4)).replace(ductility=0), lsmcore.strain(0.01)),
}


@pytest.mark.parametrize("snapshots", [(), (0.002, 0.005), "events"])
@pytest.mark.parametrize("case", BRITTLE)
def test_brittle_runs_equal_a_fresh_solve_after_each_break(case, snapshots):
    network, load = BRITTLE[case]()
    result = lsmcore.simulate(network, load, snapshots=snapshots)
    springs, times, forces = break_one_by_one(network, load)
    assert len(springs) > 4
    assert_same_breaks(result, springs, times)
    assert_allclose(result.final.forces, forces, atol=1e-11)
    assert not result.final.accumulated_flow.any()
    lsmcore.verify(result)


# 4367 is strained 230 times further once it has parted, and must gather no force meanwhile.
@pytest.mark.parametrize("seed", [*range(80), 4367])
def test_random_degenerate_and_floppy_models(seed):
    check_breakable(*breakable_model(seed))


def bundle(limits, ductility=0):
    springs = [[0, 1]] * len(limits)
    return lsmcore.SpringNetwork([[0], [1]], springs, tension_limit=limits, ductility=ductility)


def test_a_stretched_bundle_peaks_at_a_quarter_with_half_of_it_broken():
    count = 2000
    limits = np.random.default_rng(0).permutation(np.arange(1, count + 1)) / count
    result = lsmcore.simulate(bundle(limits), lsmcore.pin(0) + lsmcore.move(1, [1.5]))
    pull = result.reaction_on(1)[:, 0] / count
    assert pull.max() == pytest.approx(1 / 4 + 1 / (2 * count), rel=1e-12)
    assert result.broken(result.time[pull.argmax()]).sum() in (count / 2, count / 2 + 1)
    assert_allclose(result.breaks.time * 1.5, np.sort(limits), rtol=1e-12)
    assert_allclose(result.breaks.released_energy, np.sort(limits) ** 2 / 2, rtol=1e-9)
    assert pull[-1] == pytest.approx(0, abs=1e-12)


def test_a_bundle_under_a_force_breaks_in_the_avalanches_that_its_sorted_limits_give():
    count = 1500
    limits = np.random.default_rng(1).random(count)
    load = lsmcore.pin(0) + lsmcore.force(1, [count])
    with pytest.raises(lsmcore.CollapseError, match="breaks, the rest cannot carry") as caught:
        lsmcore.simulate(bundle(limits), load)
    result = caught.value.result
    loads = np.maximum.accumulate(np.sort(limits) * np.arange(count, 0, -1)) / count
    assert_same_breaks(result, np.argsort(limits), loads)
    assert result.time[-1] == pytest.approx(1 / 4, abs=0.02)
    sizes = result.breaks.avalanche_sizes
    assert sizes.tolist() == np.unique(loads, return_counts=True)[1].tolist()
    assert sizes[-1] == pytest.approx(count / 2, rel=0.2)
    lsmcore.verify(result)


@pytest.mark.slow
def test_the_sizes_of_a_bundles_avalanches_fall_as_the_power_five_halves():
    sizes, count = [], 3000
    for seed in range(6):
        network = bundle(np.random.default_rng(seed).random(count))
        load = lsmcore.pin(0) + lsmcore.force(1, [count])
        sizes += [*lsmcore.simulate(network, load, allow_collapse=True).breaks.avalanche_sizes[:-1]]
    # Summed up to collapse, the Borel distributions of the sizes have this tail.
    tail = np.array([size for size in sizes if 3 <= size <= 60])
    support, exponents = np.arange(3, 61.0), np.linspace(1.5, 3.5, 201)
    likelihoods = [-e * np.log(tail).mean() - np.log(np.sum(support**-e)) for e in exponents]
    assert exponents[np.argmax(likelihoods)] == pytest.approx(2.5, abs=0.25)


@pytest.mark.parametrize(("both_ways", "travel"), [(True, 3 + 2 + 1), (False, 3 + 2 + 3)])
def test_flow_adds_up_over_a_cycle_and_a_push_may_not_count(both_ways, travel):
    """The spring flows by 2 in the push, and survives 3."""
    network = bundle([1.0], ductility=3).replace(breaks_in_compression=both_ways)
    load = lsmcore.pin(0) + lsmcore.move(1, [1.0], path=[-3, 9], times=[3, 15])
    result = lsmcore.simulate(network, load)
    assert result.breaks.time == pytest.approx([travel])
    energies = lsmcore.energies(result)
    assert (energies.dissipated[-1], energies.released[-1]) == pytest.approx((travel - 3, 0.5))
    lsmcore.verify(result)


def test_a_composite_breaks_and_verifies():
    points = lsmcore.stealthy_points(6, 0.3, 1)
    network = lsmcore.composite_network(points, 0.3, stiffness_ratio=5, resolution=6)
    result = lsmcore.simulate(network.replace(ductility=1), lsmcore.strain(0.1))
    assert lsmcore.properties(result).failure_strain < 0.1
    lsmcore.verify(result)
