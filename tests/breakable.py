"""Seeded models whose springs break, and the checks that every one of them must pass."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose

import lsmcore
from lsmcore.solvers.leapfrog.candidates import Sizes
from tests.dense import Dense
from tests.dense_fracture import DenseFracture
from tests.floppy import floppy_model
from tests.models import degenerate_model, leapfrog, random_model


def breakable_model(seed):
    """In turn random, degenerate, random and floppy. The last value says if it has no ties."""
    rng = np.random.default_rng([4, seed])
    make = (random_model, degenerate_model, random_model, floppy_model)[seed % 4]
    network, load = make(seed)
    count = network.n_springs
    ductility = [0.0, rng.uniform(0.2, 4), rng.choice([0, 0.5, 3, np.inf], count)][rng.integers(3)]
    moduli = rng.choice([0, 0, 0.05], (2, count)) * (rng.random() < 0.3)
    network = network.replace(
        ductility=ductility,
        breaks_in_compression=rng.random() < 0.7,
        kinematic_hardening=moduli[0],
        isotropic_hardening=moduli[1],
    )
    path = load if make is floppy_model else load.on(network)
    if make is floppy_model and _drives_a_zero_mode(network, path):  # an error, broken or not
        path = replace(path, forces=0 * path.forces)
    return network, path, make is random_model


def _drives_a_zero_mode(network, path):
    dense = Dense(network, path)
    work = np.abs(dense.form.forces @ dense.zero_modes)
    return work.max(initial=0.0) > 1e-9 * np.abs(path.forces).max(initial=0.0)


def check_breakable(network, path, is_generic):
    """Hold the leapfrog to `verify`, to itself in other windows, and to the dense solver."""
    result = lsmcore.simulate(network, path, snapshots="events", allow_collapse=True)
    lsmcore.verify(result)
    for sizes in (None, Sizes(steps=5, lookahead=3, updates=7)):
        windowed = leapfrog(network, path, sizes=sizes)
        lsmcore.verify(windowed)
        if is_generic:
            assert windowed.collapsed == result.collapsed
            assert_same_breaks(windowed, result.breaks.spring, result.breaks.time)
    # Free sides that start under stress hold it, as nodal forces do.
    if is_generic and not (path.forces.any() or result.collapsed):
        dense = DenseFracture(network, path)
        assert_same_breaks(result, dense.springs, dense.times)
        assert np.max(np.abs(result.final.forces - dense.forces) / network.force_scale) < 1e-6
    return True


def assert_same_breaks(result, springs, times):
    assert result.breaks.spring.tolist() == list(springs)
    assert_allclose(result.breaks.time, times, rtol=1e-6, atol=1e-9 * result.time[-1])
