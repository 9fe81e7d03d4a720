"""Single struts and a portal frame against their closed forms."""

from math import pi, sqrt

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import lsmcore
from lsmcore import EventKind, clamp, force, moment, move, pin
from lsmcore.elements.fibres import LEAST_HARDENING
from lsmcore.elements.sections import SECTIONS

E, NU, YIELD, T, L = 1000.0, 0.25, 2.0, 0.1, 3.0
G = E / (2 + 2 * NU)
AREA = {2: T, 3: pi * T**2 / 4}
SECOND_MOMENT = {2: T**3 / 12, 3: pi * T**4 / 64}
PLASTIC_MOMENT = {2: YIELD * T**2 / 4, 3: YIELD * T**3 / 6}
METHODS = ["leapfrog", "catchup"]


def beams(positions, springs, **properties):
    network = lsmcore.SpringNetwork(positions, springs, **properties)
    return lsmcore.as_beams(network, E, YIELD, solid_poisson_ratio=NU, thickness=T)


def cantilever(dim, seed=0, **properties):
    """Returns it, and the directions along it and across it."""
    axes = np.linalg.qr(np.random.default_rng(seed).standard_normal((dim, dim)))[0]
    return beams([np.zeros(dim), L * axes[0]], [[0, 1]], **properties), axes[0], axes[1]


def collapse(network, load, method="leapfrog"):
    result = lsmcore.simulate(network, load, method=method, allow_collapse=True)
    assert result.collapsed
    assert lsmcore.collapse_time(network, load) == pytest.approx(result.time[-1], rel=1e-4)
    return result


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dim", [2, 3])
def test_a_cantilever_bends_yields_and_collapses(dim, method):
    network, along, across = cantilever(dim)
    rigidity, push = E * SECOND_MOMENT[dim], 2 * PLASTIC_MOMENT[dim] / L
    result = collapse(network, clamp(0) + force(1, push * across), method)
    assert result.time[-1] == pytest.approx(0.5, rel=1e-6 if dim == 2 else 0.012)

    at_yield = YIELD * 2 * SECOND_MOMENT[dim] / T / L
    assert result.events.kind[0] == EventKind.SURFACE_YIELDS
    state = result.at(at_yield / push)
    compliance = L**3 / (3 * rigidity) + L / ((5 / 6, 0.9)[dim - 2] * G * AREA[dim])
    assert_allclose(state.displacements[1], at_yield * compliance * across, rtol=1e-8)
    assert_allclose(state.surface_stress, YIELD, rtol=1e-9)
    assert state.bending_share == pytest.approx(1)
    axis = np.cross(*np.pad([along, across], [(0, 0), (0, 3 - dim)]))[2 * (dim == 2) :].squeeze()
    assert_allclose(state.rotations[1], at_yield * L**2 / (2 * rigidity) * axis, rtol=1e-8)
    assert_allclose(state.moments[0], [at_yield * L * axis, 0 * axis], atol=1e-9 * at_yield)
    row = result.time.searchsorted(state.time)
    assert_allclose(result.reaction_on(0)[row], -at_yield * across, rtol=1e-8)
    assert_allclose(result.reaction_on(0, moment=True)[row], -at_yield * L * axis, rtol=1e-8)
    assert result.force_work[row] == pytest.approx(at_yield**2 * compliance / 2)
    if method == "leapfrog":
        assert result.hinges().tolist() == [[True, False]]


@pytest.mark.parametrize("dim", [2, 3])
def test_a_section_has_its_own_interaction_about_any_axis(dim):
    """The most work that it can do on a turn about a neutral axis, `offset` radii off centre."""
    section, offset = SECTIONS[dim], np.linspace(-1, 1, 201)
    angles = np.linspace(0, 2 * pi, 361)
    normals = np.array([np.cos(angles), np.sin(angles)]) if dim == 3 else np.ones((1, 1))
    heights = 2 * section.places @ normals
    work = np.abs(heights.T[:, None] - offset[:, None]) @ section.areas
    rod = 2 / pi * (offset * np.arcsin(offset) + np.sqrt(1 - offset**2) * (2 + offset**2) / 3)
    assert np.abs(work / (rod if dim == 3 else (1 + offset**2) / 2) - 1).max() < 0.0122
    assert_allclose(section.areas @ heights**2, 1 / (dim + 1), rtol=1e-14)
    assert section.areas.sum() == pytest.approx(1, rel=1e-15)


@pytest.mark.parametrize("share", [0.1, 0.3, 0.5, 0.7, 0.9])
def test_force_and_moment_share_a_rectangle(share):
    network, along, _ = cantilever(2)
    pull, couple = share * YIELD * T, (1 - share**2) * PLASTIC_MOMENT[2]
    result = collapse(network, clamp(0) + force(1, 2 * pull * along) + moment(1, 2 * couple))
    assert result.time[-1] == pytest.approx(0.5, rel=0.0122)


@pytest.mark.parametrize("method", METHODS)
def test_a_rod_twists_up_to_its_limit(method):
    network, along, _ = cantilever(3)
    plastic, polar = YIELD / sqrt(3) * pi * T**3 / 12, pi * T**4 / 32
    result = collapse(network, clamp(0) + moment(1, 2 * plastic * along), method)
    assert result.time[-1] == pytest.approx(0.5, rel=1e-6)
    state = result.at(3 / 8)  # its surface yields at three quarters of the plastic torque
    assert_allclose(state.torques, 0.75 * plastic)
    assert_allclose(state.rotations[1], 0.75 * plastic * L / (G * polar) * along, rtol=1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("side", "down", "factor", "n_hinged"),
    [(1, 0, 4, 4), (0.1, 1, 4, 3), (1, 1, 3, 4)],
    ids=["sway", "beam", "combined"],
)
def test_a_portal_frame_collapses_by_its_weakest_mechanism(side, down, factor, n_hinged, method):
    corners = L * np.array([[0, 0], [0, 1], [1, 1], [2, 1], [2, 0]])
    network, unit = beams(corners, [[0, 1], [1, 2], [2, 3], [3, 4]]), PLASTIC_MOMENT[2] / L
    load = clamp([0, 4]) + force(1, [10 * side * unit, 0]) + force(2, [0, -10 * down * unit])
    result = collapse(network, load, method)
    assert 10 * result.time[-1] == pytest.approx(factor, rel=0.004)
    if method == "leapfrog":
        assert len(set(network.springs[result.hinges()])) >= n_hinged


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("dim", [2, 3])
def test_a_strut_in_tension_follows_the_solids_curve_through_a_cycle(dim, method):
    network, along, _ = cantilever(dim)
    network = lsmcore.with_hardening(network, 0.05, 0.02)
    load = pin(0) + move(1, 0.01 * L * along, path=[1, -1, 0.5])
    result = lsmcore.simulate(network, load, method=method)
    spring = lsmcore.simulate(lsmcore.as_bars(network), load)
    assert result.reaction_on(1)[result.time == 1] @ along / AREA[dim] == pytest.approx(
        YIELD + (0.01 - YIELD / E) * E * 0.07 / 1.07
    )
    assert_allclose(result.yield_times, spring.yield_times, rtol=1e-7)
    for name in ("forces", "plastic_elongations", "accumulated_flow"):
        assert_allclose(getattr(result.final, name), getattr(spring.final, name), rtol=1e-7)
    assert_allclose(
        np.array(lsmcore.energies(result))[:, -1], np.array(lsmcore.energies(spring))[:, -1]
    )
    own = result.events.kind[result.events.end < 0]
    assert own.tolist() == spring.events.kind.tolist() == [1, 0, -1, 0, 1]


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("both_ways", [True, False])
def test_a_brittle_strut_breaks_when_its_surface_yields(dim, seed, both_ways):
    network, along, across = cantilever(dim, seed, ductility=0, breaks_in_compression=both_ways)
    push = 2 * YIELD * 2 * SECOND_MOMENT[dim] / T / L
    load = clamp(0) + force(1, push * across - YIELD * AREA[dim] * along)
    result = lsmcore.simulate(network, load, allow_collapse=True)
    assert result.collapsed
    assert_allclose(result.breaks.time, 1 / 3 if both_ways else 1, rtol=1e-10)
    assert_allclose(result.breaks.force, -YIELD * AREA[dim] * result.breaks.time, rtol=1e-9)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_ductile_strut_breaks_as_a_bar_does(dim):
    network, along, _ = cantilever(dim, ductility=3)
    result = lsmcore.simulate(network, clamp(0) + move(1, 0.01 * L * along))
    stress = YIELD * (1 + 3 * LEAST_HARDENING)
    assert_allclose(result.breaks.time, (3 * YIELD + stress) / E / 0.01)
    assert_allclose(result.breaks.force, stress * AREA[dim])
    assert_allclose(result.breaks.released_energy, stress**2 / E * AREA[dim] * L / 2)
    assert not result.final.rows.forces.any() and not result.hinges().any()


def test_a_rods_plateau_hardly_depends_on_the_axis_of_bending():
    network, _, _ = cantilever(3)
    along, across = network.directions[0], cantilever(3)[2]
    turns = Rotation.from_rotvec(np.outer(np.linspace(0, pi / 7, 9), along))
    plateaus = [
        lsmcore.limit_load(network, clamp(0) + move(1, each)) for each in turns.apply(across)
    ]
    assert_allclose(plateaus, PLASTIC_MOMENT[3] / L, rtol=0.012)


def test_a_guided_end_slides_without_turning():
    network = beams([[0, 0], [L, 0]], [[0, 1]])
    result = lsmcore.simulate(network, clamp(0) + clamp(1, "") + move(1, [0.5], "y"))
    assert result.reaction_on(1)[-1, 1] == pytest.approx(2 * PLASTIC_MOMENT[2] / L)
    assert result.hinges().all() and not result.final.rotations.any()
