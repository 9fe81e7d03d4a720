"""Seeded property tests. `python -m tests.fuzz` runs the same checks on many more models."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lsmcore
from tests.models import (
    JITTERS,
    check_model,
    degenerate_model,
    force_difference,
    lattice,
    random_model,
)

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=40)
seeds = st.integers(0, 10**6)


@settings(seeded, max_examples=150)
@given(seeds)
def test_random_models(seed):
    check_model(*random_model(seed))


@pytest.mark.parametrize("seed", range(24))
def test_degenerate_models(seed):
    check_model(*degenerate_model(seed))


@pytest.mark.parametrize("jitter", JITTERS)
@pytest.mark.parametrize("holes", [(), (5,)])
@pytest.mark.parametrize(
    ("kind", "cells"), [("triangular", (4, 3)), ("braced", (4, 4)), ("fcc", (2, 2, 2))]
)
def test_jittered_lattices(kind, cells, holes, jitter):
    check_model(lattice(kind, cells, holes=holes, jitter=jitter), lsmcore.strain(0.01))


@pytest.mark.parametrize(
    ("model", "seed"),
    [
        *((random_model, seed) for seed in (2, 5, 90, 276)),  # a mechanism hidden by rounding
        *(
            (random_model, seed) for seed in (1092, 2198, 3063, 4839, 276811)
        ),  # nearly floppy frames
        (random_model, 45),  # a gap in 1D wider than the margin of images
        (random_model, 3803),  # a point cospherical with its own images
        *((degenerate_model, seed) for seed in (48, 116, 336, 382)),  # creeping up to collapse
        (degenerate_model, 79),  # refining on a singular tangent
        (degenerate_model, 1274),  # a long leap of a free strain
        (degenerate_model, 195),  # the fastest spring is no candidate
        *((degenerate_model, seed) for seed in (107, 122, 125, 378)),  # degenerate projections
    ],
)
def test_models_that_once_failed(model, seed):
    check_model(*model(seed))


@pytest.mark.parametrize("seed", [1554, 1672])
def test_flow_past_double_precision_is_refused(seed):
    assert not check_model(*degenerate_model(seed))


@seeded
@given(seeds)
def test_the_full_and_reduced_printed_leapfrogs_agree_and_verify(seed):
    network, load = random_model(seed)
    path = replace(load.on(network), forces=np.zeros((len(load.on(network).times), 0)))
    full, reduced = (
        lsmcore.simulate(network, path, snapshots="events", method=f"leapfrog-{form}")
        for form in ("full", "reduced")
    )
    assert force_difference(full, reduced) < 1e-7
    lsmcore.verify(full)
    lsmcore.verify(reduced)


@pytest.mark.parametrize("form", ["full", "reduced"])
@pytest.mark.parametrize(
    ("model", "seed"),
    [*((random_model, seed) for seed in range(16)), *((degenerate_model, s) for s in (0, 3, 48))],
)
def test_the_catch_up_converges_to_the_leapfrog(model, seed, form):
    network, load = model(seed)
    options = {"snapshots": "events", "allow_collapse": True}
    exact = lsmcore.simulate(network, load, **options)
    # Forces can jump at collapse, where no step is small enough.
    share = 0.98 if exact.collapsed else 1.0
    stepped = (
        lsmcore.simulate(network, load, method=f"catchup-{form}", steps=steps, **options)
        for steps in (8, 128)
    )
    coarse, fine = (force_difference(exact, each, share) for each in stepped)
    assert fine < max(coarse / 3, 1e-7)


def rearranged(network, path, rng, length, stiffness, force):
    """The same model with other node and spring orders, orientations, origin and units."""
    nodes, springs = rng.permutation(network.n_nodes), rng.permutation(network.n_springs)
    flip = rng.random((network.n_springs, 1)) < 0.5
    columns = (nodes[:, None] * network.dim + np.arange(network.dim)).ravel()
    ends, offsets = np.argsort(nodes)[network.springs], network.offsets
    other = lsmcore.SpringNetwork(
        (network.positions[nodes] + rng.normal(size=network.dim)) * length,
        np.where(flip, ends[:, ::-1], ends)[springs],
        None if network.box is None else network.box * length,
        np.where(flip, -offsets, offsets)[springs],
        stiffness=network.stiffness[springs] * stiffness,
        tension_limit=network.tension_limit[springs] * force,
        compression_limit=network.compression_limit[springs] * force,
        initial_force=network.initial_force[springs] * force,
    )
    elongation = force / stiffness
    other_path = replace(
        path,
        times=path.times * elongation / length,
        strain=path.strain * elongation / length,
        constraints=path.constraints[:, columns],
        imposed=path.imposed * elongation,
        forces=path.forces[:, columns] * force if path.forces.size else path.forces,
    )
    return other, other_path, springs


@settings(seeded, max_examples=150)
@given(seeds, st.sampled_from([random_model, degenerate_model]), *[st.integers(-9, 9)] * 3)
def test_order_orientation_shift_and_units_do_not_matter(seed, model, a, b, c):
    network, load = model(seed)
    units = length, stiffness, force = 10.0 ** np.array([a, b, c])
    other, path, order = rearranged(network, load.on(network), np.random.default_rng(seed), *units)
    one, two = (
        lsmcore.simulate(*pair, allow_collapse=True) for pair in ((network, load), (other, path))
    )
    lsmcore.verify(two)
    assert two.time[-1] * length * stiffness / force == pytest.approx(one.time[-1], rel=1e-6)
    if not one.collapsed:
        gaps = (two.final.forces / force - one.final.forces[order]) / network.force_scale[order]
        assert np.abs(gaps).max() < 1e-7
    if model is random_model and not network.initial_force.any():
        assert two.n_events == one.n_events


@pytest.mark.parametrize("method", ["leapfrog-full", "leapfrog-reduced", "catchup-reduced"])
@pytest.mark.parametrize("units", [(1e-9, 1e9, 1e-9), (1e9, 1e-9, 1e9), (1e9, 1e9, 1e-9)])
def test_units_do_not_matter_to_the_printed_methods(method, units):
    network, path = lattice("braced", (3, 3), jitter=0.1), lsmcore.strain(0.005, free_sides=True)
    other, other_path, order = rearranged(
        network, path.on(network), np.random.default_rng(0), *units
    )
    one, two = (
        lsmcore.simulate(*p, method=method, steps=20)
        for p in ((network, path), (other, other_path))
    )
    assert np.abs(two.final.forces / units[2] - one.final.forces[order]).max() < 1e-10
