"""The parts of a load, each laid out on a network with its own times, and their sum."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from lsmcore.errors import InputError
from lsmcore.loads.path import LoadPath, n_coordinates
from lsmcore.network.springs import SpringNetwork
from lsmcore.utils.arrays import Bools, Floats, interpolate


@dataclass(frozen=True)
class StrainPart:
    times: Floats
    amplitudes: Floats
    direction: Floats
    free: Bools


@dataclass(frozen=True)
class ConstraintPart:
    times: Floats
    imposed: Floats
    matrix: sparse.csr_array


@dataclass(frozen=True)
class GripPart(ConstraintPart):
    direction: Floats
    moving: Bools
    gauge_length: float
    cross_section: float


@dataclass(frozen=True)
class ForcePart:
    times: Floats
    forces: Floats


Part = StrainPart | ConstraintPart | ForcePart


def combine(parts: list[Part], network: SpringNetwork) -> LoadPath:
    times = np.sort(np.concatenate([part.times for part in parts] + [[np.inf]]))
    times = times[:-1][times[1:] - times[:-1] > 1e-14 * times[:-1]]  # equal but for rounding
    strains = [part for part in parts if isinstance(part, StrainPart)]
    held = [part for part in parts if isinstance(part, ConstraintPart)]
    pushed = [interpolate(p.times, p.forces, times) for p in parts if isinstance(p, ForcePart)]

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
    path = LoadPath(
        times=times,
        strain=imposed_strain,
        free_strain=free,
        direction=strains[0].direction if len(strains) == 1 else np.zeros((dim, dim)),
        constraints=sparse.vstack([part.matrix for part in held], format="csr")
        if held
        else sparse.csr_array((0, n_coordinates(network))),
        imposed=np.concatenate([none] + [interpolate(p.times, p.imposed, times) for p in held], 1),
        forces=np.sum(pushed, axis=0) if pushed else none,
    )
    return _with_gauge(path, held)


def _with_gauge(path: LoadPath, held: list[ConstraintPart]) -> LoadPath:
    grips = [part for part in held if isinstance(part, GripPart)]
    if not grips:
        return path
    if len(grips) > 1:
        raise InputError("A specimen has one pair of grips. Give one grip all the turning points.")
    (grip,) = grips
    rows = [grip.moving if p is grip else np.zeros(p.matrix.shape[0], dtype=bool) for p in held]
    return replace(
        path,
        direction=grip.direction,
        moving_grip=np.flatnonzero(np.concatenate(rows)),
        gauge_length=grip.gauge_length,
        cross_section=grip.cross_section,
    )
