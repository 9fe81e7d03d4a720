"""The sweeping process of a lattice, in ℝᵐ or in the coordinates of V: Algorithms 2, 4, 5 and 6.

The swept point is y = ε + G r − F f, or y_V = P_V y. Each algorithm applies an abstract one to it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from lsmcore.sweeping.abstract import Trajectory, catch_up, event_based
from lsmcore.sweeping.construction import Construction
from lsmcore.sweeping.polyhedron import Polyhedron
from lsmcore.utils.arguments import expect
from lsmcore.utils.arrays import Floats, as_floats


class StressHistory(NamedTuple):
    """A row for each time. The flows are the plastic elongations so far in each direction."""

    times: Floats
    points: Floats  # y, or y_V
    forces: Floats
    tensile_flow: Floats
    compressive_flow: Floats


def moving_set(lattice: Construction, r: ArrayLike, f: ArrayLike, *, reduced: bool) -> Polyhedron:
    """C = (K⁻¹C + G r − F f) ∩ 𝒱, or C_V."""
    expect("lattice", lattice, Construction)
    k, shift = lattice.stiffness, _shift(lattice, r, f)
    b = np.concatenate([lattice.upper / k + shift, -(lattice.lower / k + shift)])
    W = _to_elongations(lattice, reduced)
    return Polyhedron(np.vstack([W, -W]), b, None if reduced else lattice.U.T * k)


def lattice_catch_up(
    lattice: Construction,
    initial_force: ArrayLike,
    r: Callable[[float], ArrayLike],
    f: Callable[[float], ArrayLike],
    times: ArrayLike,
    *,
    reduced: bool = True,
) -> StressHistory:
    """Algorithm 5, or 2 if not reduced, for any loads r(t) and f(t)."""
    expect("lattice", lattice, Construction)
    partition = as_floats("times", times, (None,))
    shifts = np.array([_shift(lattice, r(time), f(time)) for time in partition])
    trajectory = catch_up(
        lambda time: moving_set(lattice, r(time), f(time), reduced=reduced),
        _start(lattice, initial_force, shifts[0], reduced),
        partition,
        _weights(lattice, reduced),
    )
    return _stresses(lattice, trajectory, shifts, reduced)


def lattice_leapfrog(
    lattice: Construction,
    initial_force: ArrayLike,
    r: ArrayLike,
    r_rate: ArrayLike,
    f: ArrayLike,
    duration: float,
    *,
    reduced: bool = True,
) -> StressHistory:
    """Algorithm 6, or 4 if not reduced, for the load r + r_rate · t and constant forces f."""
    expect("lattice", lattice, Construction)
    shift, shift_rate = _shift(lattice, r, f), _shift(lattice, r_rate, 0.0)
    limits = np.nan_to_num(np.abs([lattice.lower, lattice.upper]), posinf=0.0).max(axis=0)
    trajectory = event_based(
        moving_set(lattice, r, f, reduced=reduced),
        lattice.P_V @ shift_rate if reduced else shift_rate,
        _start(lattice, initial_force, shift, reduced),
        duration,
        _weights(lattice, reduced),
        scales=np.tile(np.where(limits > 0, limits, limits.max()) / lattice.stiffness, 2),
    )
    return _stresses(lattice, trajectory, shift + np.outer(trajectory.times, shift_rate), reduced)


def _shift(lattice: Construction, r: ArrayLike, f: ArrayLike) -> Floats:
    G, F = lattice.G, lattice.F
    return G @ as_floats("r", r, G.shape[1:]) - F @ as_floats("f", f, F.shape[1:])


def _to_elongations(lattice: Construction, reduced: bool) -> Floats:
    """The paper's W = (P_V K⁻¹)ᵀ S_V is V itself."""
    return lattice.V if reduced else np.eye(len(lattice.stiffness))


def _weights(lattice: Construction, reduced: bool) -> Floats:
    return lattice.S_V if reduced else np.diag(lattice.stiffness)


def _start(lattice: Construction, initial_force: ArrayLike, shift: Floats, reduced: bool) -> Floats:
    y = as_floats("initial_force", initial_force, shift.shape) / lattice.stiffness + shift
    return lattice.P_V @ y if reduced else y


def _stresses(
    lattice: Construction, trajectory: Trajectory, shifts: Floats, reduced: bool
) -> StressHistory:
    k, y = lattice.stiffness, trajectory.points @ _to_elongations(lattice, reduced).T
    # The multiplier of a spring's limit is its stiffness times its plastic flow.
    tensile, compressive = np.split(trajectory.pushes / np.tile(k, 2), 2, axis=1)
    return StressHistory(
        trajectory.times, trajectory.points, k * (y - shifts), tensile, compressive
    )
