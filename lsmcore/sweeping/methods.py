"""Run the printed algorithms on a network and a load, and return the usual result."""

from functools import partial

import numpy as np

from lsmcore.analysis.elastic import require_determinacy
from lsmcore.analysis.limit_analysis import collapse_time
from lsmcore.assembly.standard_form import StandardForm, standard_form
from lsmcore.assembly.system import System
from lsmcore.elements.springs import Springs
from lsmcore.errors import InputError
from lsmcore.loads.path import LoadPath
from lsmcore.network.springs import SpringNetwork
from lsmcore.results.result import Events, Result, Snapshot
from lsmcore.sweeping.construction import Construction, construct
from lsmcore.sweeping.lattice import StressHistory, lattice_catch_up, lattice_leapfrog
from lsmcore.utils.arrays import Floats, Ints, interpolate
from lsmcore.utils.limits import dense_bytes, require_memory
from lsmcore.utils.threads import serial_blas

# At collapse the moving set has no inside, so a catch-up stops this share short of it.
_SHORT_OF_COLLAPSE = 1e-7
_AT_LIMIT = 1e-9


def solve_as_printed(
    network: SpringNetwork,
    load: LoadPath,
    snapshot_times: Floats,
    every_event: bool,
    *,
    method: str,
    steps: int,
) -> Result:
    _check_applies(network, load, method, steps)
    reduced, end = method.endswith("reduced"), load.times[-1]
    with serial_blas():
        system = System(Springs(network), load)
        system.check_start()
        require_determinacy(system)
        form = standard_form(network, load)
        matrices = form.compatibility.toarray(), form.constraints.toarray()
        limits = -network.compression_limit, network.tension_limit
        lattice = construct(*matrices, network.stiffness, *limits)
        if method.startswith("leapfrog"):
            history = _leapfrog_by_legs(lattice, network, load, form, reduced)
        else:
            end = min(end, collapse_time(network, load) * (1 - _SHORT_OF_COLLAPSE))
            stops = np.union1d(load.times, snapshot_times)
            times = np.union1d(np.linspace(0, end, steps + 1), stops[stops < end])
            r, f = (partial(interpolate, load.times, x) for x in (-form.imposed, form.forces))
            history = lattice_catch_up(lattice, network.initial_force, r, f, times, reduced=reduced)
        return _result(network, load, form, history, method, snapshot_times, every_event)


def _check_applies(network: SpringNetwork, load: LoadPath, method: str, steps: int) -> None:
    if network.kinematic_hardening.any() or network.isotropic_hardening.any():
        raise InputError(f"The paper's {method} has no hardening. Use the method leapfrog.")
    if method.startswith("leapfrog") and np.diff(load.forces, axis=0).any():
        raise InputError(f"The paper's {method} needs constant forces. Use leapfrog or a catch-up.")
    if steps < 1:
        raise InputError(f"steps must be at least 1, not {steps}.")
    needed = dense_bytes(network.n_springs) + 100.0 * steps * network.n_springs
    what = f"The dense method {method} on {network.n_springs:,} springs"
    require_memory(needed, what, "Use the method leapfrog.")


def _leapfrog_by_legs(
    lattice: Construction, network: SpringNetwork, load: LoadPath, form: StandardForm, reduced: bool
) -> StressHistory:
    legs: list[StressHistory] = []
    for i, duration in enumerate(np.diff(load.times)):
        forces = legs[-1].forces[-1] if legs else network.initial_force
        r_rate = (form.imposed[i] - form.imposed[i + 1]) / duration
        leg = lattice_leapfrog(
            lattice, forces, -form.imposed[i], r_rate, form.forces[0], duration, reduced=reduced
        )
        leg.times[:-1] += load.times[i]
        leg.times[-1] = load.times[i + 1]
        if legs:
            leg.tensile_flow[:] += legs[-1].tensile_flow[-1]
            leg.compressive_flow[:] += legs[-1].compressive_flow[-1]
        legs.append(leg)
    joined = [np.concatenate(parts) for parts in zip(*legs, strict=True)]
    distinct = np.append(np.diff(joined[0]) > 0, True)
    return StressHistory(*(part[distinct] for part in joined))


def _result(
    network: SpringNetwork,
    load: LoadPath,
    form: StandardForm,
    history: StressHistory,
    method: str,
    snapshot_times: Floats,
    every_event: bool,
) -> Result:
    end = history.times[-1]
    time = np.union1d(history.times, snapshot_times[snapshot_times < end])
    forces, tensile, compressive = (interpolate(history.times, x, time) for x in history[2:])
    D, R = form.compatibility.toarray(), form.constraints.toarray()
    imposed, applied = (interpolate(load.times, x, time) for x in (form.imposed, form.forces))

    sizes = np.linalg.norm(R, axis=1)
    R_inverse = np.linalg.pinv(R / sizes[:, None]) / sizes
    elongations = forces / network.stiffness + tensile - compressive
    elongations += D @ R_inverse @ imposed[0] - elongations[0]
    known = np.hstack([elongations, imposed / sizes])
    coordinates = np.linalg.lstsq(np.vstack([D, R / sizes[:, None]]), known.T)[0].T
    in_box, strain_coordinates = np.split(coordinates, [network.positions.size], axis=1)
    strain = np.tensordot(strain_coordinates, form.strain_basis, axes=1)
    displacements = in_box.reshape(len(time), -1, network.dim) + network.positions @ strain
    nodal = load.forces_at(time)
    work = np.sum((nodal[1:] + nodal[:-1]) / 2 * np.diff(in_box, axis=0), axis=1)
    reactions = (forces @ D - applied) @ R_inverse

    events = _events(network, load, history)
    wanted = np.isin(time, [0.0, end, *events.time[:1], *snapshot_times]) | every_event
    plastic, accumulated = elongations - forces / network.stiffness, tensile + compressive
    excess = np.maximum(forces - network.tension_limit, -network.compression_limit - forces)
    unbalanced = np.abs(forces @ D - applied - reactions @ R).max()
    misfit = np.abs(coordinates @ D.T - elongations)
    return Result(
        network=network,
        load=load,
        method=method,
        time=time,
        strain=strain,
        stress=network.total_stress(forces),
        reactions=reactions[:, : load.constraints.shape[0]],
        force_work=np.append(0.0, np.cumsum(work)),
        events=events,
        snapshots=tuple(
            Snapshot(float(time[i]), forces[i], displacements[i], plastic[i], accumulated[i])
            for i in np.flatnonzero(wanted)
        ),
        residuals={
            "equilibrium": float(unbalanced / network.force_scale.max()),
            "limits": float(np.max(excess / network.force_scale, initial=0.0)),
            "flow": float(np.max(misfit * network.stiffness / network.force_scale)),
        },
        collapsed=bool(end < load.times[-1]),
    )


def _events(network: SpringNetwork, load: LoadPath, history: StressHistory) -> Events:
    """Read the log off the forces: a spring unloads at the last row that has it at its limit."""
    near = _AT_LIMIT * network.force_scale
    sides: Ints = (history.forces >= network.tension_limit - near).astype(np.int64)
    sides -= history.forces <= near - network.compression_limit
    sides[0] *= sides[0] == sides[1] if len(sides) > 1 else 0
    before = np.vstack([np.zeros_like(sides[:1]), sides[:-1]])
    after = np.vstack([sides[1:], sides[-1:]])
    changes = np.stack([(sides != 0) & (sides != before), (sides != 0) & (sides != after)], axis=1)
    row, unloads, spring = np.nonzero(changes)
    time = history.times[row]
    return Events(time, load.amplitude_at(time), spring, sides[row, spring] * (1 - unloads))
