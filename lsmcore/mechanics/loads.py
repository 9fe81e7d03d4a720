"""Piecewise-linear loads. Build the parts with the functions here and add them with `+`.

A part starts from zero at time 0, passes through its turning points, and then holds its last value.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from lsmcore.arrays import Bools, Floats, Ints, as_floats, as_ints, require
from lsmcore.errors import InputError
from lsmcore.mechanics.loadpath import LoadPath, interpolate
from lsmcore.network.springs import SpringNetwork

PAPER_STRAIN = 0.04
AXES = "xyz"


@dataclass(frozen=True)
class _Strain:
    times: Floats
    amplitudes: Floats
    direction: Floats
    free: Bools


@dataclass(frozen=True)
class _Constraint:
    times: Floats
    imposed: Floats
    matrix: sparse.csr_array


@dataclass(frozen=True)
class _Force:
    times: Floats
    forces: Floats


@dataclass(frozen=True)
class Load:
    """A sum of strains, constraints and forces, not yet tied to a network."""

    _parts: tuple[Callable[[SpringNetwork], _Strain | _Constraint | _Force], ...]

    def __add__(self, other: "Load") -> "Load":
        return Load(self._parts + other._parts)

    def on(self, network: SpringNetwork) -> LoadPath:
        """Lay the load out on a network. Constraints are numbered in the order they were added."""
        parts = [build(network) for build in self._parts]
        times = np.unique(np.concatenate([part.times for part in parts]))
        times = times[np.diff(times, append=np.inf) > 1e-14 * times]  # equal but for rounding
        strains = [part for part in parts if isinstance(part, _Strain)]
        held = [part for part in parts if isinstance(part, _Constraint)]
        pushed = [interpolate(p.times, p.forces, times) for p in parts if isinstance(p, _Force)]

        dim = network.dim
        imposed_strain = np.zeros((len(times), dim, dim))
        free = np.zeros((dim, dim), dtype=bool)
        for part in strains:
            amplitudes = np.interp(times, part.times, part.amplitudes)
            imposed_strain += amplitudes[:, None, None] * part.direction
            free |= part.free
        if imposed_strain[:, free].any():
            raise InputError("One strain drives a component that another leaves free.")
        none = np.zeros((len(times), 0))
        return LoadPath(
            times=times,
            strain=imposed_strain,
            free_strain=free,
            direction=strains[0].direction if len(strains) == 1 else np.zeros((dim, dim)),
            constraints=sparse.vstack([part.matrix for part in held], format="csr")
            if held
            else sparse.csr_array((0, network.n_nodes * dim)),
            imposed=np.hstack([none] + [interpolate(p.times, p.imposed, times) for p in held]),
            forces=np.sum(pushed, axis=0) if pushed else none,
        )


def strain(
    to: ArrayLike = PAPER_STRAIN,
    direction: str | ArrayLike = "x",
    *,
    free_sides: bool = False,
    times: ArrayLike | None = None,
) -> Load:
    """Strain a periodic box. The defaults are the paper's tensile test.

    Args:
        to: the final strain, or the turning points of a path such as `[0.02, -0.02, 0]`.
        direction: "x", "y" or "z"; a shear "xy", "xz" or "yz" (engineering strain, 2 ε_xy);
            "biaxial" (x and y); "volumetric" (every axis); or a symmetric tensor to multiply.
        free_sides: let each component that `direction` leaves at zero adjust, so that its stress
            does not change. Along an axis, that is uniaxial stress.
        times: when the turning points are reached. By default, time is the strain travelled.
    """
    amplitudes = as_floats("strain", np.atleast_1d(to), (None,))
    if times is None:
        legs = np.abs(np.diff(amplitudes, prepend=0.0))
        if not legs.any():
            raise InputError("The strain never leaves 0. Give a strain such as 0.04.")
        amplitudes, times = amplitudes[legs > 0], np.cumsum(legs[legs > 0])
    knots, amplitudes = _from_rest(times, amplitudes)

    def build(network: SpringNetwork) -> _Strain:
        if network.box is None:
            raise InputError(
                "A strain needs a periodic box. Give the network one, or pin and move its nodes."
            )
        tensor = _direction_tensor(direction, network.dim)
        return _Strain(knots, amplitudes, tensor, (tensor == 0) & bool(free_sides))

    return Load((build,))


def pin(nodes: ArrayLike, axes: str | None = None) -> Load:
    """Hold nodes still, along all axes or those named, such as "y" or "xz"."""

    def build(network: SpringNetwork) -> _Constraint:
        matrix = _selection(network, nodes, _axis_numbers(axes, network.dim))
        return _Constraint(np.zeros(1), np.zeros((1, matrix.shape[0])), matrix)

    return Load((build,))


def move(
    nodes: ArrayLike,
    by: ArrayLike,
    axes: str | None = None,
    *,
    path: ArrayLike = 1.0,
    times: ArrayLike | None = None,
) -> Load:
    """Displace nodes by `by` (one vector, or one per node) times the turning points of `path`.

    With `axes`, `by` has those components only and the nodes slide freely along the others.
    `times` defaults to 1, 2, 3, …
    """
    knots, factors = _from_rest(times, as_floats("path", np.atleast_1d(path), (None,)))
    if factors[0] != 0:
        raise InputError(
            "Moved nodes start at their reference positions: path must be 0 at time 0."
        )

    def build(network: SpringNetwork) -> _Constraint:
        numbers = _axis_numbers(axes, network.dim)
        matrix = _selection(network, nodes, numbers)
        vectors = _per_node("by", by, np.size(nodes), len(numbers))
        return _Constraint(knots, np.outer(factors, vectors), matrix)

    return Load((build,))


def force(
    nodes: ArrayLike, vector: ArrayLike, *, path: ArrayLike = 1.0, times: ArrayLike | None = None
) -> Load:
    """Push each node with `vector` (one, or one per node) times the turning points of `path`.

    `times` defaults to 1, 2, 3, … If it starts at 0, the initial forces must balance that load.
    """
    knots, factors = _from_rest(times, as_floats("path", np.atleast_1d(path), (None,)))

    def build(network: SpringNetwork) -> _Force:
        spread = _selection(network, nodes, np.arange(network.dim)).T
        vectors = _per_node("vector", vector, np.size(nodes), network.dim)
        return _Force(knots, np.outer(factors, spread @ vectors.ravel()))

    return Load((build,))


def constrain(matrix: ArrayLike | sparse.sparray, offset: ArrayLike, times: ArrayLike) -> Load:
    """The paper's general constraint R (ζ + ξ₀) + r(t) = 0.

    Args:
        matrix: R, (q, n·d), dense or sparse. Column d·j + a is node j along axis a.
        offset: r at each of `times`, (k, q). Only its changes stress the springs: as in the
            paper, a misfit at time 0 is taken up by the initial plastic elongations.
        times: (k,) rising from 0.
    """
    given = matrix if sparse.issparse(matrix) else as_floats("matrix", matrix, (None, None))  # type: ignore[arg-type]
    rows = sparse.csr_array(given, dtype=np.float64)
    as_floats("matrix", rows.data, (None,))
    knots, offsets = _from_rest(times, as_floats("offset", offset, (None, rows.shape[0])))
    if len(knots) != np.size(times):
        raise InputError("times must start at 0, so that r(0) is known.")

    def build(network: SpringNetwork) -> _Constraint:
        if rows.shape[1] != network.positions.size:
            raise InputError(
                f"matrix has {rows.shape[1]} columns; expected {network.positions.size}, "
                "one for each coordinate of each node."
            )
        return _Constraint(knots, -offsets - rows @ network.positions.ravel(), rows)

    return Load((build,))


def path_of(load: Load | LoadPath | None, network: SpringNetwork) -> LoadPath:
    """The path that a network is to follow; by default, the paper's."""
    path = load if isinstance(load, LoadPath) else (load or strain()).on(network)
    if len(path.times) < 2:
        raise InputError("The load never changes. Add a strain, a moved node or a force.")
    return path


def _from_rest(times: ArrayLike | None, values: Floats) -> tuple[Floats, Floats]:
    """Check a path's times, and start it from zero unless it says where it starts."""
    if not len(values):
        raise InputError("A path needs at least one turning point.")
    given = np.arange(1, len(values) + 1) if times is None else np.atleast_1d(times)
    knots = as_floats("times", given, (len(values),))
    require("times", knots, (np.diff(knots, prepend=-1.0) > 0) & (knots >= 0), "rising from 0")
    if knots[0] == 0:
        return knots, values
    return np.append(0.0, knots), np.concatenate([np.zeros_like(values[:1]), values])


def _direction_tensor(direction: str | ArrayLike, dim: int) -> Floats:
    if not isinstance(direction, str):
        tensor = as_floats("direction", np.atleast_2d(direction), (dim, dim))
        if not tensor.any() or np.abs(tensor - tensor.T).max() > 1e-12 * np.abs(tensor).max():
            raise InputError("direction must be a symmetric tensor that is not zero.")
        return (tensor + tensor.T) / 2
    unit = np.eye(dim)
    named = {"volumetric": unit}
    for a, b in zip(*np.triu_indices(dim), strict=True):
        pair = np.outer(unit[a], unit[b])
        named[AXES[a] if a == b else AXES[a] + AXES[b]] = (pair + pair.T) / 2
    if dim > 1:
        named["biaxial"] = named["x"] + named["y"]
    if direction not in named:
        choices = ", ".join(sorted(named))
        raise InputError(f"No strain direction {direction!r} in {dim}D. Use one of: {choices}.")
    return named[direction]


def _axis_numbers(axes: str | None, dim: int) -> Ints:
    if axes is None:
        return np.arange(dim)
    if not axes or not set(axes) <= set(AXES[:dim]):
        raise InputError(f"axes is {axes!r}; expected letters from {AXES[:dim]!r}.")
    return np.array([AXES.index(letter) for letter in axes])


def _selection(network: SpringNetwork, nodes: ArrayLike, axes: Ints) -> sparse.csr_array:
    """The matrix that picks the given components of the given nodes' displacements."""
    indices = as_ints("nodes", np.atleast_1d(nodes), (None,))
    if not len(indices):
        raise InputError("A load was given no nodes. Check how they were selected.")
    known = (indices >= 0) & (indices < network.n_nodes)
    require("nodes", indices, known, f"indices from 0 to {network.n_nodes - 1}")
    columns = (indices[:, None] * network.dim + axes).ravel()
    entries = (np.ones(len(columns)), columns, np.arange(len(columns) + 1))
    return sparse.csr_array(entries, shape=(len(columns), network.positions.size))


def _per_node(name: str, value: ArrayLike, n_nodes: int, n_axes: int) -> Floats:
    if np.ndim(value) == 2:
        return as_floats(name, value, (n_nodes, n_axes))
    return np.tile(as_floats(name, np.atleast_1d(value), (n_axes,)), (n_nodes, 1))
