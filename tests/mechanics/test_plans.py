"""Windows, threads and checkpoints change the time that a run takes, and nothing else."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import lsmcore
from lsmcore.solvers.leapfrog import event_to_event
from lsmcore.solvers.leapfrog.candidates import Sizes
from lsmcore.solvers.shared import residuals
from tests.interruptions import interrupt_after
from tests.models import lattice, leapfrog

# One event at a time, each on a fresh factor.
SIMPLE = Sizes(steps=1, lookahead=1, updates=1)
WIDE = Sizes(steps=64, lookahead=96, updates=300)


def disordered(n_points, dim=2):
    return lsmcore.delaunay_network(lsmcore.stealthy_points(n_points, 0.3, 5, dim=dim))


CASES = {
    "uniform": lambda: (disordered(600), lsmcore.strain(0.04)),
    "bars in a cycle": lambda: (
        lsmcore.as_bars(disordered(300)),
        lsmcore.strain([0.05, -0.05], "xy"),
    ),
    "hardening, disorder": lambda: (
        lsmcore.with_hardening(lsmcore.with_strength_disorder(disordered(300), 0.3), 0.02, 0.01),
        lsmcore.strain([0.02, -0.01], free_sides=True),
    ),
    "3D": lambda: (disordered(120, 3), lsmcore.strain(0.02)),
    "lattice with holes": lambda: (
        lattice("triangular", (16, 8), holes=(7, 99)),
        lsmcore.strain(0.01),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_plans_give_the_events_of_the_simple_path(case):
    network, load = CASES[case]()
    simple, wide = (leapfrog(network, load.on(network), sizes=s) for s in (SIMPLE, WIDE))
    assert simple.n_events > 50
    logs = [
        sorted(zip(r.events.spring, r.events.time, r.events.kind, strict=True))
        for r in (simple, wide)
    ]
    assert_allclose(*logs, rtol=1e-7)
    assert_allclose(wide.final.forces, simple.final.forces, atol=1e-11)
    lsmcore.verify(wide)


def test_springs_unload_under_a_rising_load():
    assert np.any(lsmcore.simulate(disordered(600)).events.kind == lsmcore.EventKind.UNLOADS)


def test_threads_change_no_bit():
    network = disordered(1500)
    path = lsmcore.strain().on(network)
    one, three = (leapfrog(network, path, threads=n, sizes=WIDE) for n in (1, 3))
    assert_array_equal(one.stress, three.stress)
    assert_array_equal(one.final.displacements, three.final.displacements)


def test_snapshots_are_where_they_were_asked_for():
    network = disordered(60)
    result = lsmcore.simulate(network, snapshots=[0.03, 0.001])
    assert [s.time for s in result.snapshots] == [0, 0.001, result.yield_times[0], 0.03, 0.04]
    shorter = lsmcore.simulate(network, lsmcore.strain(0.03))
    assert_allclose(result.at(0.03).forces, shorter.final.forces, atol=1e-14)
    with pytest.raises(lsmcore.InputError, match=r"snapshots=\[0.02\]"):
        result.at(0.02)


@pytest.mark.parametrize("path", [[0.03, -0.01], [0.001, -0.03, 0.01]])  # in leg 1, or leg 2
def test_a_run_resumes_from_its_checkpoint_bit_for_bit(tmp_path, monkeypatch, path):
    network, load, file = disordered(1200), lsmcore.strain(path), tmp_path / "state"
    saves = interrupt_after(monkeypatch, None)
    whole = lsmcore.simulate(network, load, checkpoint=file)
    n_windows = len(saves)
    monkeypatch.undo()
    saves = interrupt_after(monkeypatch, 5)
    with pytest.raises(KeyboardInterrupt):
        lsmcore.simulate(network, load, checkpoint=file)
    resumed = lsmcore.simulate(network, load, checkpoint=file)
    assert len(saves) == n_windows  # no window was done twice
    assert_array_equal(resumed.stress, whole.stress)
    assert_array_equal(resumed.events.spring, whole.events.spring)
    assert [s.time for s in resumed.snapshots] == [s.time for s in whole.snapshots]
    assert not file.exists()


@pytest.mark.parametrize(("protocol", "n_saves"), [("quench", 9), ("quench", 70), ("anneal", 2)])
def test_points_resume_bit_for_bit(tmp_path, monkeypatch, protocol, n_saves):
    schedule = lsmcore.Schedule(100) if protocol == "anneal" else None
    options = {"chi": 0.4, "protocol": protocol, "schedule": schedule}
    whole = lsmcore.stealthy_points(150, **options)
    interrupt_after(monkeypatch, n_saves)
    with pytest.raises(KeyboardInterrupt):
        lsmcore.stealthy_points(150, **options, checkpoint=tmp_path / "state")
    resumed = lsmcore.stealthy_points(150, **options, checkpoint=tmp_path / "state")
    assert_array_equal(resumed.positions, whole.positions)


def test_another_runs_checkpoint_is_not_used_and_another_file_is_not_touched(tmp_path, monkeypatch):
    network, file = disordered(400), tmp_path / "state"
    interrupt_after(monkeypatch, 1)
    with pytest.raises(KeyboardInterrupt):
        lsmcore.simulate(network, checkpoint=file)
    stronger = network.replace(tension_limit=0.002)
    assert_array_equal(
        lsmcore.simulate(stronger, checkpoint=file).stress, lsmcore.simulate(stronger).stress
    )
    file.write_text("notes")
    with pytest.raises(lsmcore.InputError, match="not an lsmcore checkpoint"):
        lsmcore.simulate(network, checkpoint=file)
    assert file.read_text() == "notes"


def test_a_run_checks_itself(monkeypatch):
    network = disordered(60)
    assert 0 < max(lsmcore.simulate(network).residuals.values()) < residuals.TOLERANCE / 1e4
    monkeypatch.setattr(event_to_event, "suspects", lambda *arguments: np.zeros(0, dtype=np.int64))
    with pytest.raises(lsmcore.SolverError, match=r"failed its (limits|flow) check"):
        leapfrog(network, lsmcore.strain().on(network), sizes=Sizes(32, 4, 100))
