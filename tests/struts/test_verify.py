"""Every check of beams can fail."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import lsmcore
from lsmcore import EventKind
from lsmcore.elements.choice import elements_of
from lsmcore.results.events import NO_BREAKS
from tests.mechanics.test_verify import bumped, with_final


@cache
def run(dim=2, ductility=np.inf, method="leapfrog"):
    """A small frame, clamped at one node, and moved and twisted at two others."""
    rng = np.random.default_rng(dim)
    springs = [[0, 1], [1, 2], [2, 3], [0, 2], [1, 3]][: 7 - dim]
    network = lsmcore.SpringNetwork(rng.random((4, dim)), springs, ductility=ductility)
    network = lsmcore.with_hardening(lsmcore.as_beams(network, 100, 1, thickness=0.1), 0.002, 0.001)
    load = lsmcore.clamp(0) + lsmcore.move(3, 0.4 * rng.random(dim), path=[1, 0.7])
    load += lsmcore.moment(2, np.full(2 * dim - 3, 1e-6))
    return lsmcore.simulate(network, load, method=method, snapshots="events", allow_collapse=True)


def with_row(result, name, place, by):
    """The struts' quantities follow, so that those cannot object."""
    rows = result.final.rows
    rows = rows._replace(**{name: bumped(getattr(rows, name), place, by)})
    return with_final(result, **elements_of(result.network).measured(rows))


def with_bump(name, place=1):
    return lambda r: with_final(r, **{name: bumped(getattr(r.final, name), place, 1e-6)})


def with_events(result, **changes):
    return replace(result, events=replace(result.events, **changes))


def without(result, *kinds):
    kept = ~np.isin(result.events.kind, kinds)
    return with_events(result, **{name: each[kept] for name, each in vars(result.events).items()})


def of_another_solid(result, **factors):
    changes = {name: getattr(result.network, name) * by for name, by in factors.items()}
    return replace(result, network=result.network.replace(**changes))


def with_turned_clamp(result):
    imposed = bumped(result.load.imposed, (-1, result.network.dim), 1e-5)
    return replace(result, load=replace(result.load, imposed=imposed))


def with_idle_flow(result):
    """To and fro in a fibre within its limits, while the log lets its strut flow."""
    index = np.flatnonzero([result.at_limit(each.time).any() for each in result.snapshots])[0]
    strut, early = result.at_limit(result.snapshots[index].time).nonzero()[0][0], index + 1
    middle = result.final.rows.forces.shape[1] // 2 - 1
    later = [
        with_row(
            replace(result, snapshots=(each,)), "accumulated_flow", (strut, middle), 1e-7
        ).final
        for each in result.snapshots[early:]
    ]
    return replace(result, snapshots=(*result.snapshots[:early], *later))


CORRUPTIONS = [
    ("compatibility", with_bump("displacements")),
    ("compatibility", with_bump("rotations")),
    ("compatibility", lambda r: of_another_solid(r, solid_poisson_ratio=1.01)),
    ("plane sections", lambda r: with_row(r, "plastic_elongations", (1, 2), 1e-7)),
    ("equilibrium within struts", lambda r: with_row(r, "forces", (1, 2), 1e-7)),
    ("equilibrium within struts", lambda r: with_row(r, "forces", (1, -r.network.dim + 1), 1e-7)),
    (r"equilibrium \(", lambda r: replace(r, reactions=bumped(r.reactions, (-1, 0), 1e-6))),
    (
        r"equilibrium \(",
        lambda r: replace(r, reactions=bumped(r.reactions, (-1, r.network.dim), 1e-7)),
    ),
    ("constraints", with_turned_clamp),
    ("limits", lambda r: of_another_solid(r, compression_limit=0.9999)),
    ("limits", lambda r: of_another_solid(r, isotropic_hardening=0.9)),
    ("event log", lambda r: without(r, EventKind.UNLOADS)),
    ("flow rule", lambda r: without(r, -1, 1)),
    ("flow rule", with_idle_flow),
    ("log of hinges", lambda r: without(r, EventKind.HINGE_FORMS)),
    ("log of hinges", lambda r: without(r, EventKind.HINGE_LOCKS)),
    ("first yield", lambda r: without(r, EventKind.SURFACE_YIELDS)),
    ("first yield", lambda r: with_events(r, time=bumped(r.events.time, 0, -1e-6))),
    ("first yield", lambda r: with_events(r, spring=bumped(r.events.spring, 0, -1))),
    ("total stress", lambda r: replace(r, stress=bumped(r.stress, (-1, 0, 1), 1e-6))),
    ("energy balance", lambda r: replace(r, force_work=1.1 * r.force_work)),
    ("initial state", lambda r: replace(r, network=r.network.replace(initial_force=1e-6))),
    *[
        (f"struts' {name}", with_bump(name))
        for name in (
            *("forces", "moments", "torques", "surface_stress"),
            *("plastic_elongations", "accumulated_flow"),
        )
    ],
]


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("how", [(np.inf,), (np.inf, "catchup"), (0,), (2,)], ids=str)
def test_a_true_result_passes(dim, how):
    residuals = lsmcore.verify(result := run(dim, *how))
    assert bool(result.breaks) == (how[0] < np.inf)
    assert result.method == "catchup" or max(residuals.values()) < 1e-10


@pytest.mark.parametrize(("cause", "corrupt"), CORRUPTIONS)
@pytest.mark.parametrize("dim", [2, pytest.param(3, marks=pytest.mark.slow)])
def test_a_corrupted_result_fails(dim, cause, corrupt):
    with pytest.raises(lsmcore.SolverError, match=cause):
        lsmcore.verify(corrupt(run(dim)))


def test_torsion_has_its_own_limit_and_flow_rule():
    rod = lsmcore.as_beams(lsmcore.SpringNetwork(np.eye(3)[:2], [[0, 1]]), 100, 1, thickness=0.1)
    twist = lsmcore.clamp(0) + lsmcore.moment(1, 2e-4 * rod.directions[0], path=[1, -1])
    result = lsmcore.simulate(lsmcore.with_hardening(rod, 0.1, 0.05), twist, snapshots="events")
    assert result.final.rows.accumulated_flow[0, -1] > 0
    lsmcore.verify(result)
    for cause, wrong in {
        "limits": of_another_solid(result, kinematic_hardening=1.001, isotropic_hardening=0.9),
        "flow rule": of_another_solid(result, isotropic_hardening=1.001),
        "compatibility": with_row(result, "plastic_elongations", (0, -1), 1e-6),
    }.items():
        with pytest.raises(lsmcore.SolverError, match=cause):
            lsmcore.verify(wrong)


@pytest.mark.parametrize("ductility", [0, 2])
@pytest.mark.parametrize("dim", [2, 3])
def test_wrong_breaks_fail(dim, ductility):
    result = run(dim, ductility)
    threshold, first = "ductility" if ductility else "solid_yield_stress", result.breaks.spring[0]
    is_first = np.arange(result.network.n_springs) == first
    weaker = np.where(is_first, 1, 0.01)
    unlogged = replace(without(result, EventKind.BREAKS), breaks=NO_BREAKS)
    for cause, wrong in [
        ("breaking thresholds", of_another_solid(result, **{threshold: 1.0001})),
        ("breaking thresholds", of_another_solid(result, **{threshold: 0.9999})),
        (
            "order of breaks",
            of_another_solid(result, ductility=is_first, solid_yield_stress=weaker),
        ),
        ("broken springs' forces", with_row(result, "forces", (first, 2), 1e-6)),
        ("do not agree", unlogged),
    ]:
        with pytest.raises(lsmcore.SolverError, match=cause):
            lsmcore.verify(wrong)
