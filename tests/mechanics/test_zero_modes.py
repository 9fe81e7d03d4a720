"""Networks that can move without stretching a spring. `python -m tests.fuzz floppy` tries more."""

import csv
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import lsmcore
from lsmcore import SpringNetwork, force, move, pin, strain
from lsmcore.linalg.direct import anchors
from lsmcore.loads.grips import grip
from lsmcore.network.composites.phases import composite_network
from lsmcore.network.cutting.dilution import with_dilution
from lsmcore.network.cutting.flaws import with_hole, with_notch
from lsmcore.network.cutting.specimens import cut_specimen
from lsmcore.network.voronoi import voronoi_network
from tests.floppy import check_floppy, floppy_model, keeping
from tests.mechanics.test_reference import paper_network
from tests.models import lattice
from tests.pebbles import generic_zero_modes

INPUTS = Path(__file__).parents[1] / "data" / "inputs"


@settings(derandomize=True, deadline=None, database=None, max_examples=80)
@given(st.integers(0, 10**6))
def test_models_with_zero_modes(seed):
    assert check_floppy(*floppy_model(seed))


@pytest.mark.parametrize("seed", [525, 757, 1436])  # nodes that move far more than springs stretch
def test_models_that_once_failed(seed):
    assert check_floppy(*floppy_model(seed))


@pytest.mark.parametrize("seed", range(20))
def test_the_qr_factorization_alone_finds_the_anchors(seed, monkeypatch):
    monkeypatch.setattr(anchors, "_MOST_GROWTH", 0.0)
    assert check_floppy(*floppy_model(seed))


@pytest.mark.parametrize("row", range(6))
def test_the_papers_networks_diluted(reference, row):
    expected = list(csv.DictReader((reference / "diluted.csv").read_text().splitlines()))[row]
    whole = paper_network(reference, expected["chi"], expected["config"])
    i, j = whole.springs.T
    network = keeping(whole, (i + j + i * j // 7) % 10 >= int(expected["tenths_removed"]))
    result = lsmcore.simulate(network, strain(0.2))
    lsmcore.verify(result)
    assert network.n_springs == int(expected["n_springs"])
    assert result.zero_modes == int(expected["zero_modes"])
    stiffnesses = lsmcore.properties(result).stiffness, lsmcore.elastic_tensor(network)[0, 0, 0, 0]
    assert_allclose(stiffnesses, float(expected["stiffness"]), rtol=1e-8)
    assert_allclose(result.curve.stress[-1], float(expected["stress_at_0.2"]), rtol=1e-8)


@pytest.mark.parametrize("digits", [15, 8])
def test_a_honeycomb_resists_only_a_change_of_area(digits):
    exact = lsmcore.read_network(INPUTS / "honeycomb.txt", edges=INPUTS / "honeycomb_edges.txt")
    network = exact.replace(positions=exact.positions.round(digits))
    result = lsmcore.simulate(network, strain(0.04, "biaxial"))
    lsmcore.verify(result)
    assert_allclose(lsmcore.properties(result).stiffness, 3**-0.5, rtol=1e-8)
    plateau = result.curve.stress[-1], lsmcore.limit_load(exact, result.load)
    assert_allclose(plateau, 0.001 * 3**-0.5, rtol=1e-7)
    assert not lsmcore.simulate(exact, strain(0.04, "xy")).stress.any()


def test_a_loose_node_changes_nothing_and_rides_with_the_box():
    edges = INPUTS / "ref_edges.txt"
    result = lsmcore.simulate(
        lsmcore.read_network(INPUTS / "rattler_points.txt", [4, 4], edges=edges)
    )
    assert result.zero_modes == 2
    assert_allclose(lsmcore.properties(result).stiffness, 1.0337086, atol=5e-8)
    carried = result.network.positions[-1] @ result.strain[-1]
    assert_allclose(result.final.displacements[-1], carried, atol=1e-10)


def test_a_voronoi_network_has_one_self_stress():
    points = lsmcore.poisson_points(1000, 1)
    network, duals = voronoi_network(points), lsmcore.delaunay_network(points).lengths
    result = lsmcore.simulate(network, strain(0.1))
    lsmcore.verify(result)
    assert (result.zero_modes, result.n_events) == (999, 1)
    assert_allclose(lsmcore.properties(result).stiffness, network.volume / (duals @ duals))
    assert_allclose(np.sort(result.final.forces), np.sort(duals) / duals.max() / 1e3, atol=1e-12)

    # It keeps its area, and of the shears that it could take it takes none.
    free = lsmcore.simulate(network, strain(0.1, free_sides=True))
    lsmcore.verify(free)
    assert not free.final.forces.any() and not free.stress.any() and not free.n_events
    assert_allclose(free.strain[-1], [[0.1, 0], [0, -0.1]], atol=1e-10)


@pytest.mark.parametrize("kind", ["notch", "hole", "diluted", "porous", "voronoi", "3D"])
def test_gripped_specimens(kind):
    points = lsmcore.poisson_points(100 if kind == "3D" else 200, 2, dim=3 if kind == "3D" else 2)
    delaunay = lsmcore.delaunay_network(points)
    network = {
        "notch": lambda: with_notch(cut_specimen(delaunay), 0.4),
        "hole": lambda: with_hole(cut_specimen(delaunay), 0.4),
        "diluted": lambda: cut_specimen(with_dilution(delaunay, 0.25)),
        "porous": lambda: cut_specimen(
            composite_network(lsmcore.poisson_points(8, 2), 0.3, stiffness_ratio=0.0, resolution=5)
        ),
        "voronoi": lambda: cut_specimen(voronoi_network(points)),
        "3D": lambda: cut_specimen(with_dilution(delaunay, 0.4)),
    }[kind]()
    assert check_floppy(network, grip(0.03).on(network))


def test_a_dangling_spring_takes_a_force_along_itself_and_does_not_swing():
    chain = SpringNetwork([[0, 0], [3, 4], [6, 8]], [[0, 1], [1, 2]])
    result = lsmcore.simulate(chain, pin(0) + force(2, [3e-4, 4e-4]))
    assert result.zero_modes == 2
    assert_allclose(result.final.displacements, [[0, 0], [3e-4, 4e-4], [6e-4, 8e-4]], atol=1e-11)


def test_a_load_on_a_mode_too_soft_to_resolve_is_refused():
    network = with_dilution(lattice("triangular", (20, 10), jitter=2e-7), 0.32)
    with pytest.raises(lsmcore.SolverError, match=r"Nodes \d.* so nearly free"):
        lsmcore.simulate(network)


def test_a_straight_chain_is_stiff_and_a_bent_one_is_not():
    def pulled(bend):
        chain = SpringNetwork([[0, 0], [1, bend], [2, 0]], [[0, 1], [1, 2]])
        return lsmcore.simulate(chain, pin(0) + move(2, [1e-3, 0])).final.forces

    assert_allclose(pulled(1e-10), 5e-4)
    assert not pulled(1e-4).any()


def generic_lattice(side, share, seed, periodic):
    whole = lattice("triangular", (side, side // 2), periodic=periodic, jitter=0.1, seed=seed)
    return keeping(whole, np.random.default_rng(seed).random(whole.n_springs) < share)


@pytest.mark.parametrize("share", [0.6, 0.66, 0.68])
@pytest.mark.parametrize("side", [30, pytest.param(100, marks=pytest.mark.slow)])
def test_the_count_near_the_threshold_is_that_of_the_pebble_game(side, share):
    network = generic_lattice(side, share, 1, periodic=False)
    expected = generic_zero_modes(network.n_nodes, network.springs.tolist())
    assert lsmcore.simulate(network, move(0, [1e-3, 0])).zero_modes == expected - 2
    assert side > 30 or lsmcore.rigidity(network).n_zero_modes == expected


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 3])
def test_a_large_generic_lattice_loses_its_stiffness_near_two_thirds(seed):
    below, above = (lsmcore.simulate(generic_lattice(100, p, seed, True)) for p in (0.645, 0.675))
    assert not below.stress.any() and above.curve.stress[-1] > 0
    lsmcore.verify(below)
    lsmcore.verify(above, 1e-6)  # nodes move 1e7 elongations at yield, which rounds their work


@pytest.mark.slow
def test_a_large_lattice_that_an_anchor_would_stiffen_is_refused():
    """Its mode stretches by 2.5e-9, and holding it would add 2.4% to the stiffness."""
    assert not lsmcore.simulate(generic_lattice(100, 0.645, 2, True)).stress.any()
    with pytest.raises(lsmcore.SolverError, match="so nearly free"):
        lsmcore.simulate(generic_lattice(100, 0.675, 2, True))


@pytest.mark.parametrize("seed", [2870, 3107, 3983, 4588, 6089])
def test_a_collapse_that_soft_modes_once_hid_or_hastened(seed):
    check_floppy(*floppy_model(seed))
