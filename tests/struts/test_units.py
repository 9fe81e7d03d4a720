"""The same struts in other units give the same results."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore
from lsmcore import clamp, force, grip, moment, move, pin, strain


class Units(NamedTuple):
    """What a length of 1 and a stress of 1 become."""

    length: float
    stress: float

    def force(self, dim):
        return self.stress * self.length ** (dim - 1)


PLAIN = Units(1.0, 1.0)
# Struts of micrometres and of kilometres, in metres; moduli of gigapascals, in GPa and in Pa.
EXTREMES = [Units(length, stress) for length in (1e-6, 1e3) for stress in (1e-3, 1e6)]
in_all_units = pytest.mark.parametrize("units", EXTREMES, ids=lambda u: f"{u[0]:g}, {u[1]:g}")
in_2d_and_3d = pytest.mark.parametrize("dim", [2, pytest.param(3, marks=pytest.mark.slow)])


@cache
def springs(dim, periodic):
    points = lsmcore.poisson_points({2: 14, 3: 10}[dim], seed=2, dim=dim)
    if periodic:
        return lsmcore.gabriel_network(points)
    return lsmcore.specimen_from_points(points.positions)


def beams(dim, units, periodic=False, **properties):
    plain = springs(dim, periodic)
    box = plain.box * units.length if periodic else None
    network = plain.replace(positions=plain.positions * units.length, box=box, **properties)
    return lsmcore.as_beams(network, 1000 * units.stress, 2 * units.stress, relative_density=0.1)


def ends(dim):
    return np.argsort(springs(dim, False).positions[:, 0])[[0, -1]]


def strained(dim, units):
    return beams(dim, units, periodic=True), strain(0.02, free_sides=True)


def cycled(dim, units):
    return lsmcore.with_hardening(beams(dim, units), 0.02, 0.01), grip([0.02, -0.01])


def pushed_and_twisted(dim, units):
    """To collapse."""
    (left, right), push = ends(dim), 2e-5 * units.force(dim)
    load = force(right, push * np.arange(1, dim + 1))
    load += moment(right, push * units.length * np.ones(2 * dim - 3))
    return beams(dim, units), clamp(left) + load


def moved(dim, units):
    left, right = ends(dim)
    return beams(dim, units), clamp(left) + move(right, [0.2 * units.length], "y")


def brittle(dim, units):
    return beams(dim, units, ductility=0), grip(0.05)


def ductile(dim, units):
    return beams(dim, units, periodic=True, ductility=2), strain(0.03)


@cache
def run(model, method, dim, units):
    network, load = model(dim, units)
    times = load.on(network).times[-1] * np.geomspace(0.01, 0.95, 12)
    return lsmcore.simulate(network, load, snapshots=times, method=method, allow_collapse=True)


def in_plain_units(result, time, units):
    state, dim, row = result.at(time), result.network.dim, result.time.searchsorted(time)
    per_force, per_moment = 1 / units.force(dim), 1 / (units.force(dim) * units.length)
    held, energies = ends(dim)[0], lsmcore.energies(result)
    return {
        "end": result.time[-1],
        "first yield": result.yield_times[0],
        "strain": result.strain[row],
        "stress": result.stress[row] / units.stress,
        "work": result.force_work[row] * per_moment,
        "energies": np.array(energies[1:])[:, energies.time == time] * per_moment,
        "reaction": result.reaction_on(held)[row] * per_force,
        "clamp": result.reaction_on(held, moment=True)[row] * per_moment,
        "forces": state.forces * per_force,
        "moments": state.moments * per_moment,
        "surface stress": state.surface_stress / units.stress,
        "displacements": state.displacements / units.length,
        "rotations": state.rotations,
        "flow": state.accumulated_flow / units.length,
        "breaks": result.breaks.time,
        "released": result.breaks.released_energy * per_moment,
    }


RUNS = [
    *((model, "leapfrog") for model in (brittle, ductile)),
    *(
        (model, method)
        for model in (strained, cycled, pushed_and_twisted, moved)
        for method in ("leapfrog", "catchup")
    ),
]


@in_all_units
@in_2d_and_3d
@pytest.mark.parametrize(("model", "method"), RUNS)
def test_a_run(model, method, dim, units):
    if method == "catchup":  # rounding can change its steps, and powers of 4 cause none
        units = Units(*4 ** np.round(np.log2(units) / 2))
    plain, other = run(model, method, dim, PLAIN), run(model, method, dim, units)
    assert plain.collapsed == other.collapsed == (model is pushed_and_twisted)
    assert bool(plain.breaks) == (model in (brittle, ductile))
    assert_array_equal(other.breaks.spring, plain.breaks.spring)
    assert other.remarks == plain.remarks
    # At a collapse the motion is not determined, and after the last break all may be 0.
    last = plain.breaks.time[-1] if plain.breaks else plain.time[-1]
    time = max(state.time for state in plain.snapshots if state.time < last)
    assert time > plain.yield_times[0]
    measured = in_plain_units(other, time, units)
    for name, expected in in_plain_units(plain, time, PLAIN).items():
        size = np.abs(expected).max(initial=0)
        assert_allclose(measured[name], expected, rtol=0, atol=1e-8 * size, err_msg=name)


@in_all_units
@in_2d_and_3d
def test_elastic_tensors_and_limit_loads(dim, units):
    def measure(units):
        (periodic, pull), (specimen, _) = strained(dim, units), moved(dim, units)
        limits = [
            lsmcore.limit_load(periodic, pull) / units.stress,
            lsmcore.limit_load(specimen, grip()) / units.stress,
            lsmcore.limit_load(*moved(dim, units)) / units.force(dim),
            lsmcore.collapse_time(*pushed_and_twisted(dim, units)),
        ]
        return lsmcore.elastic_tensor(periodic) / units.stress, limits

    (tensor, limits), (plain_tensor, plain_limits) = measure(units), measure(PLAIN)
    assert_allclose(tensor, plain_tensor, atol=1e-11 * plain_tensor.max(), rtol=0)
    assert_allclose(limits, plain_limits, rtol=1e-8)
    assert 0 < min(limits) <= max(limits) < np.inf


@in_all_units
@in_2d_and_3d
def test_rigidity(dim, units):
    """Rigid joints leave a connected network its rigid motions, and no others."""
    network, (left, right) = beams(dim, units), ends(dim)
    each, loops = dim * (dim + 1) // 2, network.n_springs - network.n_nodes + 1
    # Two pins leave a turn about the line through them in 3D, and hold their distance twice.
    for load, n_modes, n_held_twice in [
        (None, each, 0),
        (pin(left), each - dim, 0),
        (pin([left, right]), dim - 2, 1),
        (clamp(left), 0, 0),
        (clamp([left, right]), 0, each),
    ]:
        found = lsmcore.rigidity(network, load)
        assert found.n_zero_modes == found.n_rigid_motions == n_modes
        assert found.n_self_stresses == each * loops + n_held_twice
