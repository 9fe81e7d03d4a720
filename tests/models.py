"""Seeded random and degenerate models, and the checks that every one of them must pass."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
from scipy.spatial import KDTree

import lsmcore
from lsmcore.elements.springs import Springs
from lsmcore.problem.definition import Request
from lsmcore.simulation import solve
from lsmcore.solvers.leapfrog.candidates import Sizes

JITTERS = (0.0, 1e-12, 1e-11, 1e-10, 1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4)
# The sides of a cell, the sites in it, and the length of the longest spring.
LATTICES = {
    "triangular": ((1, 3**0.5), [(0, 0), (0.5, 0.5)], 1.0),
    "braced": ((1, 1), [(0, 0)], 2**0.5),
    "fcc": ((2**0.5,) * 3, [(0, 0, 0), (0, 0.5, 0.5), (0.5, 0, 0.5), (0.5, 0.5, 0)], 1.0),
}


def leapfrog(network, path, **options):
    """With the solver's own options, such as the sizes of its plans."""
    return solve(Springs(network), path, Request(), **options)


def lattice(kind, cells, *, periodic=True, holes=(), jitter=0.0, seed=0):
    """Springs of length about 1 that yield at a strain of about 0.001."""
    cell, sites, reach = LATTICES[kind]
    corners = np.array(list(product(*map(range, cells))))
    positions = ((corners[:, None] + np.array(sites)) * cell).reshape(-1, len(cell))
    positions = np.delete(positions, list(holes), axis=0)
    box = np.multiply(cell, cells) if periodic else None
    springs = sorted(KDTree(positions, boxsize=box).query_pairs(reach * 1.01))
    positions = positions + jitter * np.random.default_rng(seed).normal(size=positions.shape)
    return lsmcore.SpringNetwork(positions, springs, box)


def degenerate_model(seed):
    """A lattice with many ties: perhaps open, holed or jittered, under any kind of load."""
    rng = np.random.default_rng([1, seed])
    while True:
        kind = rng.choice(list(LATTICES))
        cells = {
            "triangular": (rng.integers(3, 7), rng.integers(2, 4)),
            "braced": rng.integers(3, 7, 2),
            "fcc": (2, 2, rng.integers(2, 4)),
        }[kind]
        n_sites = np.prod(cells) * len(LATTICES[kind][1])
        holes = rng.choice(n_sites, rng.choice([0, 0, 1, 2]), replace=False)
        options = {"periodic": rng.random() < 0.6, "holes": holes}
        perfect = lattice(kind, cells, **options)
        load = random_load(rng, perfect, 0.001)
        if 2 not in lsmcore.rigidity(perfect, load).failed_assumptions:
            return lattice(kind, cells, **options, jitter=rng.choice(JITTERS), seed=seed), load


def random_model(seed):
    """A small network in any dimension with unequal springs, perhaps pre-stressed."""
    rng = np.random.default_rng([2, seed])
    dim = rng.integers(1, 4)
    n_nodes = rng.integers(dim + 3, 14)
    if rng.random() < 0.5:
        box = rng.uniform(0.7, 1.4, dim) * n_nodes ** (1 / dim)
        network = lsmcore.delaunay_network(lsmcore.poisson_points(n_nodes, seed, box=box))
    else:
        # Joining each node to `dim` or more earlier ones makes a rigid frame.
        springs = list(combinations(range(dim), 2))
        for node in range(dim, n_nodes):
            count = min(node, dim + rng.integers(0, 3))
            springs += [(other, node) for other in rng.choice(node, count, replace=False)]
        positions = rng.random((n_nodes, dim)) * n_nodes ** (1 / dim)
        network = lsmcore.SpringNetwork(positions, springs)
    stiffness, tension, compression = np.exp(rng.uniform(-1, 1, (3, network.n_springs)))
    network = network.replace(
        stiffness=stiffness, tension_limit=tension * 0.001, compression_limit=compression * 0.001
    )
    load = random_load(rng, network, 0.001)
    states = lsmcore.rigidity(network, load).self_stresses(1)
    if len(states) and rng.random() < 0.5:
        usage = np.maximum(
            states[0] / network.tension_limit, -states[0] / network.compression_limit
        )
        network = network.replace(initial_force=states[0] / usage.max() * rng.choice([0.6, 1.0]))
    return network, load


def random_load(rng, network, yield_strain):
    dim = network.dim
    path = rng.uniform(2, 12) * np.array([1, -rng.random(), 1.2][: rng.choice([1, 1, 2, 3])])
    forced = rng.random() < 0.3
    pushed = rng.choice(network.n_nodes, 2, replace=False)
    vector = (np.eye(dim)[0] if rng.random() < 0.5 else rng.normal(size=dim)) * 0.001
    if network.box is not None:
        tensor = rng.normal(size=(dim, dim))
        directions = [
            "x",
            "x",
            "volumetric",
            tensor + tensor.T,
            *["y", "xy", "biaxial"] * (dim > 1),
        ]
        direction = directions[rng.integers(len(directions))]
        load = lsmcore.strain(path * yield_strain, direction, free_sides=rng.random() < 0.3)
        if forced:
            times = np.cumsum(np.abs(np.diff(path, prepend=0))) * yield_strain
            load += lsmcore.force(pushed, [vector, -vector], path=path / 2, times=times)
        return load

    height = network.positions[:, -1]
    order = np.argsort(height, kind="stable")
    bottom = np.union1d(order[:dim], np.flatnonzero(height == height.min()))
    top = np.setdiff1d(np.flatnonzero(height == height.max()), bottom)
    load = lsmcore.pin(bottom)
    if forced:
        return load + lsmcore.force(top if rng.random() < 0.5 else pushed, vector, path=path)
    motion = np.eye(dim)[rng.integers(dim)] * np.ptp(height) * yield_strain
    return load + lsmcore.move(top, motion, path=path)


def force_difference(one, other, share=1.0):
    """The largest gap between two runs' spring forces at any time, relative to the limits."""
    end = share * min(one.time[-1], other.time[-1])
    times = np.union1d(one.time, other.time)
    times = times[times <= end]
    histories = [
        [np.interp(times, [s.time for s in run.snapshots], spring) for spring in _forces(run).T]
        for run in (one, other)
    ]
    return np.max(np.abs(np.subtract(*histories)).T / one.network.force_scale)


def _forces(result):
    return np.array([snapshot.forces for snapshot in result.snapshots])


def check_model(network, load):
    """Hold the fast leapfrog to `verify`, to itself in other windows, and to other methods."""
    path = load.on(network)
    result = check_windows(network, path)
    if np.diff(path.forces, axis=0).any():
        expected = min(lsmcore.collapse_time(network, load), path.times[-1])
        assert abs(result.time[-1] - expected) < 1e-6 * expected
    else:
        printed = lsmcore.simulate(network, load, snapshots="events", method="leapfrog-reduced")
        assert force_difference(result, printed) < 1e-6
        check_plateau(network, path)
    return check_hardening(network, path)


def check_hardening(network, path):
    """Let some springs harden. Returns False if the run is refused as past double precision.

    Forces past the limit load can do that, when only a slight lever on those springs holds them.
    """
    moduli = np.random.default_rng(network.n_springs).choice([0, 0, 0.05], (2, network.n_springs))
    try:
        check_windows(
            network.replace(kinematic_hardening=moduli[0], isotropic_hardening=moduli[1]), path
        )
    except lsmcore.SolverError as error:
        if "has flowed" not in str(error) or lsmcore.collapse_time(network, path) == np.inf:
            raise
        return False
    return True


def check_windows(network, path):
    result = lsmcore.simulate(network, path, snapshots="events", allow_collapse=True)
    lsmcore.verify(result)
    for sizes in (None, Sizes(steps=5, lookahead=3, updates=7)):
        windowed = leapfrog(network, path, sizes=sizes)
        lsmcore.verify(windowed)
        assert windowed.collapsed == result.collapsed
        if not result.collapsed:
            limits = np.maximum(network.force_scale, np.abs(result.final.forces))  # they harden
            assert np.max(np.abs(windowed.final.forces - result.final.forces) / limits) < 1e-6
    return result


def check_plateau(network, path, times_as_far=1e3):
    """Go on along the first leg, much further, to the linear programme's limit."""
    leg = {
        key: getattr(path, key)[:2] * times_as_far
        for key in ("times", "strain", "imposed", "forces")
    }
    far = replace(path, **leg)
    result = lsmcore.simulate(network, far)
    if network.box is None:
        moves = (far.constraints.T @ far.imposed[1]).reshape(-1, network.dim)
        carried = result.reactions @ far.imposed[1] / np.linalg.norm(moves, axis=1).max()
        scale = network.force_scale.max()
    else:
        carried = result.curve.stress
        scale = network.force_scale @ network.lengths / network.volume
    shortfall = (lsmcore.limit_load(network, far) - carried[-1]) / scale
    # A nearly perfect lattice creeps up its last 1e-4 over strains of order 1 / jitter. Double
    # precision cannot follow it much beyond 1e5 times as far.
    if shortfall > 1e-6 and times_as_far < 1e5:
        assert carried[-1] > np.interp(result.time[-1] / 2, result.time, carried) + 1e-12 * scale
        check_plateau(network, path, 1e5)
    else:
        assert -1e-7 < shortfall < 1e-5
