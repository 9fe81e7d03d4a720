"""Equivalent cells of one periodic pattern, made without the product's own arithmetic."""

import numpy as np


def shears(rng, dim, count=3):
    """A matrix of whole numbers with determinant ±1: it turns a cell into an equivalent one."""
    mix = np.eye(dim, dtype=int)[rng.permutation(dim)]
    for _ in range(count):
        one, other = rng.choice(dim, 2, replace=False)
        mix[one] += rng.choice([-2, -1, 1, 2]) * mix[other]
    return mix


def rotation(rng, dim):
    turn = np.linalg.qr(rng.standard_normal((dim, dim)))[0]
    return turn * np.linalg.det(turn) ** np.eye(dim)[0]


def skewed_vectors(rng, dim):
    """Of a lattice that has no rectangular cell."""
    return np.diag(rng.uniform(0.8, 1.3, dim)) + rng.uniform(-0.3, 0.3, (dim, dim))


def vectors_of(box):
    return np.diag(box) if np.ndim(box) == 1 else np.asarray(box)


def in_cell(network, mix, turn):
    """The same network in the cell `mix` @ its own, turned so that x becomes x @ `turn`."""
    return network.replace(
        positions=network.positions @ turn,
        box=mix @ vectors_of(network.box) @ turn,
        offsets=np.rint(network.offsets @ np.linalg.inv(mix)),
    )


def steps(dim, reach):
    return np.indices((2 * reach + 1,) * dim).reshape(dim, -1).T - reach
