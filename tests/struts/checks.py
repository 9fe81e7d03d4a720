"""All that lsmcore says of a model of beams, against the dense solver.

Forces, moments and stresses are unique, and are compared. Without hardening the flows and the
displacements are not, nor is the order of breaks that are tied. `verify` holds those to the
equations, and the dense solver follows the leapfrog through a tie.
"""

import numpy as np
import pytest

import lsmcore
from lsmcore.analysis.properties import PROPERTY_NAMES
from lsmcore.elements.choice import elements_of
from lsmcore.problem.definition import Request
from lsmcore.simulation import solve
from lsmcore.solvers.leapfrog.candidates import Sizes
from lsmcore.utils.threads import serial_blas
from tests.combined import curve_error
from tests.struts.dense import DenseStruts, DrivenMode, elastic_tensor

ALLOWED = {
    "time of the first yield": 1e-7,
    "times of breaks": 1e-6,
    "time of the end": 1e-6,
    "stress": 1e-6,
    "forces and moments": 1e-5,
    "elastic tensor": 1e-8,
    "collapse_time": 1e-6,
    "limit_load": 1e-6,
    "catch-up's first yield": 1e-7,
    "catch-up's end": 1e-4,
    "catch-up's curve": 1e-4,
    "catch-up's properties": 1e-4,
    "catch-up's estimate": 1e-4,
}


def check_struts(network, path, draw):
    """Returns the errors."""
    with serial_blas():
        errors = dict(_errors(network, path, draw))
    wrong = {name: error for name, error in errors.items() if not error <= ALLOWED[name]}
    assert not wrong, "; ".join(f"{name} off by {error:.2g}" for name, error in wrong.items())
    return errors or True


def _leapfrog(network, path, draw):
    """At times with a snapshot at every event, or with plans as short as in a large network."""
    times = path.times[-1] * np.array([0.3, 0.7])
    if draw > 0.7:
        request, sizes = Request(np.union1d(times, path.times[1:-1])), Sizes(5, 3, 7)
        return solve(elements_of(network), path, request, sizes=sizes)
    snapshots = "events" if draw < 0.3 and network.n_springs <= 10 else times
    return lsmcore.simulate(network, path, snapshots=snapshots, allow_collapse=True)


def _errors(network, path, draw):
    try:
        result = _leapfrog(network, path, draw)
    except lsmcore.InputError as error:
        if "drive a zero mode" not in str(error):
            raise
        with pytest.raises(DrivenMode):
            _any_leg(network, path)
        return
    lsmcore.verify(result)
    dense = DenseStruts(network, path, result.breaks.spring)
    yield from _history(result, dense)
    yield from _elastic(result, dense)
    if not network.can_break:
        yield from _catchup(result, dense)
        yield from _limits(result, dense)


def _any_leg(network, path):
    """A load that drives a zero mode is refused even if the frame would collapse before that."""
    DenseStruts(network.replace(limit=np.inf, ductility=np.inf), path)


def _ratio(found, true):
    return 0.0 if found == true else abs(found / true - 1)


def _first_yield(result, dense):
    return _ratio(result.yield_times.min(initial=np.inf), dense.first_yield)


def _history(result, dense):
    network, statics, breaks = result.network, dense.statics, result.breaks
    assert breaks.spring.tolist() == dense.broken, (
        f"{breaks.spring} break, not {np.array(dense.broken)}"
    )
    assert result.collapsed == dense.collapsed, f"collapsed is {result.collapsed}"
    yield "time of the first yield", _first_yield(result, dense)
    yield "times of breaks", max(map(_ratio, breaks.time, dense.break_times), default=0.0)
    yield "time of the end", _ratio(result.time[-1], dense.history[-1].time)

    # Where a release ends in collapse, the dense solver has no state.
    counts = np.append(0, np.cumsum(np.diff(result.time) == 0))
    known = counts <= dense.history[-1].n_broken
    stress = statics.total_stress(dense.at(result.time[known], counts[known]))
    least = 1e-5 * network.force_scale @ network.lengths / network.volume
    yield "stress", np.abs(result.stress[known] - stress).max() / max(np.abs(stress).max(), least)

    states = [each for each in result.snapshots if each.n_broken <= dense.history[-1].n_broken]
    times, counts = np.array([(each.time, each.n_broken) for each in states]).T
    q = statics.in_space(dense.at(times, counts))
    (first, torques), (second, _) = statics.moments(q, 0), statics.moments(q, 1)
    moments, lever = np.stack([first, second], axis=2), network.thickness / 4
    true = {
        "forces": (np.sum(q[..., :3] * statics.along, axis=-1), 1.0),
        "moments": (moments if network.dim == 3 else moments[..., 2], lever),
        "torques": (torques, lever),
    }
    errors = [
        np.abs((getattr(state, name) - value).T / (unit * network.force_scale)).max()
        for name, (values, unit) in true.items()
        for state, value in zip(states, values, strict=True)
    ]
    yield "forces and moments", max(errors)


def _elastic(result, dense):
    network, path, frame = result.network, result.load, dense.first_frame
    floats = network.box is not None and not path.constraints.shape[0]
    assert result.zero_modes == frame.n_zero_modes - network.dim * floats, "zero modes differ"
    if not path.free_strain.any():
        count = path.constraints.shape[0]
        held = lsmcore.constrain(path.constraints, np.zeros((1, count)), [0]) if count else None
        found = lsmcore.rigidity(network, held)
        counts = frame.n_zero_modes, frame.self_stresses.shape[1]
        assert (found.n_zero_modes, found.n_self_stresses) == counts, f"{found} for {counts}"
    if network.box is not None:
        true = elastic_tensor(network)
        size = max(
            np.abs(true).max(), 1e-9 * network.solid_modulus.mean() * network.relative_density
        )
        yield "elastic tensor", np.abs(lsmcore.elastic_tensor(network) - true).max() / size


def _reaction(dense, q, shifts):
    return np.tensordot(q, shifts @ dense.statics.balance.swapaxes(0, 1), 2)


def _curve(dense, q):
    path = dense.path
    if path.is_gripped:
        shifts = path.constraints[path.moving_grip].sum(axis=0)
        return _reaction(dense, q, shifts) / path.cross_section
    weights = path.direction / np.abs(np.linalg.eigvalsh(path.direction)).sum()
    return np.tensordot(dense.statics.total_stress(q), weights, 2)


def _catchup(exact, dense):
    result = lsmcore.simulate(exact.network, exact.load, method="catchup", allow_collapse=True)
    lsmcore.verify(result)
    assert result.collapsed == dense.collapsed, f"the catch-up's collapsed is {result.collapsed}"
    yield "catch-up's first yield", _first_yield(result, dense)
    yield "catch-up's end", _ratio(result.time[-1], dense.history[-1].time)
    yield "catch-up's estimate", result.residuals["error_estimate"]
    network, path = exact.network, exact.load
    if path.forces.any():  # its tolerance is then on a displacement, which `verify` has seen
        return
    times, _, q = map(np.array, zip(*dense.history, strict=True))
    if not path.is_single_strain:
        along = path.imposed[1] / np.linalg.norm(path.imposed[1])
        along *= network.lengths.mean() / network.volume
        true = _reaction(dense, q, along @ path.constraints)
        yield "catch-up's curve", curve_error(result, times, true, result.reactions @ along)
        return
    yield "catch-up's curve", curve_error(result, times, _curve(dense, q))
    found, true = (
        np.array([getattr(lsmcore.properties(run), name) for name in PROPERTY_NAMES])
        for run in (result, exact)
    )
    assert np.array_equal(np.isnan(found), np.isnan(true)), f"the catch-up has {found} for {true}"
    yield "catch-up's properties", np.nanmax(np.abs(found - true) / np.abs(np.where(true, true, 1)))


def _limits(result, dense):
    network, path = result.network, result.load
    if path.forces.any():
        end = dense.history[-1].time if dense.collapsed else np.inf
        yield "collapse_time", _ratio(lsmcore.collapse_time(network, path), end)
    elif path.is_single_strain and not np.any(dense.kinematic + dense.isotropic):
        sense = np.sign(np.diff(path.amplitude_at(path.times))[-1])
        true = sense * _curve(dense, dense.plateau())
        size = max(abs(true), 1e-5 * network.force_scale @ network.lengths / network.volume)
        yield "limit_load", abs(lsmcore.limit_load(network, path) - true) / size
