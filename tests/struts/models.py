"""Small seeded networks of beams, and loads on them, that combine every feature."""

import warnings

import numpy as np

import lsmcore
from lsmcore import clamp, force, moment, move, pin

LATTICES = {
    2: ["square", "triangular", "kagome", "hexagonal"],
    3: ["cubic", "bcc", "octet", "kelvin"],
}
BUILDERS = lsmcore.delaunay_network, lsmcore.gabriel_network, lsmcore.voronoi_network


def strut_model(seed):
    """The last value, from 0 to 1, picks how it is run."""
    rng = np.random.default_rng([6, seed])
    dim, support = rng.choice([2, 3], p=[0.6, 0.4]), rng.choice(["box", "box", "grips", "nodes"])
    ductility = rng.choice(["endless", "brittle", "ductile", "mixed"], p=[0.55, 0.15, 0.15, 0.15])
    # The dense solver's time goes with the cube of the number of fibres that flow.
    most = {2: [10, 20, 45], 3: [6, 10, 18]}[dim][rng.choice(3, p=[0.55, 0.38, 0.07])]
    most = 50 if ductility == "brittle" else most
    while (network := _geometry(rng, dim, support, most)) is None:
        pass
    network = _of_a_solid(rng, network, ductility)
    load = {"box": _strain, "grips": _grips, "nodes": _on_nodes}[support](rng, network)
    if rng.random() < 0.2:
        network = _prestressed(rng, network, load)
    return network, load.on(network), rng.random()


def _geometry(rng, dim, support, most):
    """With at most so many struts, or None."""
    seed, is_open = int(rng.integers(2**31)), support != "box"
    if rng.random() < 0.3:
        counts = rng.integers(1 + is_open, 4 + is_open if dim == 2 else 3, dim)
        network = lsmcore.lattice_network(rng.choice(LATTICES[dim]), counts)
        if rng.random() < 0.25:
            network = lsmcore.with_perturbed_nodes(network, 10 ** rng.uniform(-5, -1), seed)
    else:
        count = rng.integers(2, max(most // 2, 4) * (1 + is_open))
        network = rng.choice(BUILDERS)(lsmcore.poisson_points(int(count), seed, dim=dim))
    try:
        network = lsmcore.cut_specimen(network) if is_open else network
        if rng.random() < 0.2:
            with warnings.catch_warnings(action="ignore", category=lsmcore.InputWarning):
                network = lsmcore.with_notch(network, rng.uniform(0.2, 0.5))  # it may cut nothing
        share = max(rng.choice([0, 0, 0.15, 0.4]), 1 - most / network.n_springs)
        network = lsmcore.with_dilution(network, share, seed)
    except lsmcore.InputError:  # nothing is left
        return None
    if share > 0.6 or network.n_springs < 3 or network.n_nodes > 25:
        return None
    if is_open and np.ptp(network.positions, axis=0).min() < 0.1 * network.lengths.mean():
        return None
    network = _with_short_strut(rng, network) if rng.random() < 0.2 else network
    unit = 10 ** rng.uniform(-6, 3) / network.lengths.mean()
    box = None if is_open else unit * network.box
    return lsmcore.SpringNetwork(unit * network.positions, network.springs, box, network.offsets)


def _with_short_strut(rng, network):
    """The first strut starts from a new node, right beside the old one."""
    node, new = network.springs[0, 0], network.n_nodes
    step = rng.normal(size=network.dim) * network.lengths.mean() * 10 ** rng.uniform(-4, -1.5)
    springs = np.vstack([[new, network.springs[0, 1]], network.springs[1:], [node, new]])
    offsets = np.vstack([network.offsets, np.zeros(network.dim, int)])
    positions = np.vstack([network.positions, network.positions[node] + step])
    return lsmcore.SpringNetwork(positions, springs, network.box, offsets)


def _of_a_solid(rng, network, ductility):
    count, modulus, seed = network.n_springs, 10 ** rng.uniform(-3, 11), int(rng.integers(2**31))
    network = lsmcore.as_beams(
        network,
        modulus,
        modulus * 10 ** rng.uniform(-3.5, -1.5),
        solid_poisson_ratio=rng.uniform(-0.2, 0.5),
        thickness=network.lengths.mean() * 10 ** rng.uniform(-2.2, -0.2),
    )
    if rng.random() < 0.3:
        network = lsmcore.with_scatter(network, thickness=0.25, solid_modulus=0.3, seed=seed)
    if rng.random() < 0.3:
        network = lsmcore.with_strength_disorder(network, 0.3, seed)
    if rng.random() < 0.25:
        ratio = rng.choice([0.1, 0.6, 3])
        network = network.replace(compression_limit=ratio * network.tension_limit)
    if rng.random() < 0.45:
        moduli = 10 ** rng.uniform(-3, -0.5, (2, 1)) * rng.choice([[0, 1], [1, 0], [1, 1]])[:, None]
        some = rng.random(count) < rng.choice([0.5, 1, 1])
        network = lsmcore.with_hardening(network, *(moduli * some))
    ductilities = {
        "endless": np.inf,
        "brittle": 0.0,
        "ductile": 10 ** rng.uniform(-1, 1.2),
        "mixed": rng.choice([0, 0.5, 5, np.inf], count),
    }
    return network.replace(
        ductility=ductilities[ductility], breaks_in_compression=rng.random() < 0.7
    )


def _turns(rng):
    return np.array([1, -rng.random(), 1][: rng.choice([1, 1, 1, 2, 3])]) * rng.choice([1, 1, -1])


def _reach(rng, network):
    """A strain of a few times that at which struts yield, by stretching or else by bending."""
    slenderness = network.lengths.mean() / network.thickness.mean()
    strain = np.median(network.tension_limit / network.stiffness / network.lengths)
    return strain * rng.uniform(1, 5) * slenderness ** rng.random()


def _strain(rng, network):
    direction = rng.choice(["x", "x", "y", "xy", "biaxial", "volumetric"])
    to = _reach(rng, network) * _turns(rng)
    load = lsmcore.strain(to, direction, free_sides=rng.random() < 0.4)
    return load + clamp(0) if rng.random() < 0.1 else load


def _grips(rng, network):
    to, direction = _reach(rng, network) * _turns(rng), rng.choice(["x", "x", "y", "xy"])
    return lsmcore.grip(to, direction, depth=rng.choice([0, 0.1, 0.25]))


def _on_nodes(rng, network):
    """Supports, and then a moved node, forces and moments in any mix, often up to collapse."""
    dim, nodes = network.dim, rng.permutation(np.unique(network.springs))
    count = min(rng.integers(1, 4), len(nodes) - 2)
    (moved, pushed), length = nodes[count : count + 2], network.lengths.mean()
    load = clamp(nodes[0]) if rng.random() < 0.7 else pin(nodes[0])
    for node in nodes[1:count]:
        load += [pin(node), pin(node, "y"), clamp(node), clamp(node, "")][rng.integers(4)]
    bending = np.median(network.tension_limit * network.thickness) * rng.uniform(0.1, 1)
    push = bending / length * (length / network.thickness.mean()) ** (rng.random() ** 3)
    parts = [
        move(moved, _reach(rng, network) * length * rng.normal(size=dim), path=_turns(rng)),
        force(pushed, push * rng.normal(size=dim), path=_turns(rng)),
        moment(pushed, bending / 2 * rng.normal(size=network.n_rotations), path=_turns(rng)),
    ]
    return sum((parts[k] for k in rng.choice(3, rng.integers(1, 4), replace=False)), load)


def _prestressed(rng, network, load):
    """With a self-stress of the same struts on pins, if there is one."""
    bars, path = lsmcore.as_bars(network), load.on(network)
    held = path.constraints[:, : network.positions.size].toarray()
    held = held[held.any(axis=1)]
    supports = lsmcore.constrain(held, np.zeros((1, len(held))), [0]) if len(held) else None
    states = lsmcore.rigidity(bars, supports).self_stresses(1)
    if not len(states):
        return network
    usage = np.abs(network.usage(states[0])).max()
    return network.replace(initial_force=states[0] / usage * rng.uniform(0.2, 0.9))
