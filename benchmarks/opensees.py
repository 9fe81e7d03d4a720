"""The leapfrog against OpenSees trusses in 100 load steps, with the best of its settings."""

import os
import time
from collections.abc import Iterator
from concurrent.futures.process import BrokenProcessPool
from importlib.util import find_spec
from itertools import product
from typing import Any

import numpy as np

import lsmcore
from benchmarks.harness import agree, best_of, compared, isolated, network
from benchmarks.solver import run

_STEPS, _STRAIN = 100, 0.04
# With penalties, each step starts from a linear prediction; with a transformation it does not.
_HANDLERS = (("Penalty", 1e8, 1e8), ("Transformation",))
_ALGORITHMS = ("Newton", "NewtonLineSearch", "KrylovNewton")
_SYSTEMS = ("SparseSYM", "BandSPD", "ProfileSPD", "UmfPack")
_MOST_SECONDS = 100


def against_opensees(quick: bool) -> Iterator[str]:
    """OpenSeesPy, ElasticPP trusses, 100 steps, boundary nodes driven"""
    if not find_spec("openseespy"):
        yield "not run: install the benchmark extra (make benchmark does)"
        return
    for n_points in (60,) if quick else (150, 1_000, 10_000):
        model, rim = _opened(network(n_points))
        load = lsmcore.move(rim, model.positions[rim] * [_STRAIN, 0.0]).on(model)
        ours = isolated(run, model, "leapfrog", 1, load)
        # The other choices lose at N = 1,000 already, and would take hours beyond.
        few = quick or n_points > 1_000
        menu = (
            (_HANDLERS[:1], _ALGORITHMS, _SYSTEMS[:1])
            if few
            else (_HANDLERS, _ALGORITHMS, _SYSTEMS)
        )
        trials, reached = {}, 0
        for settings in product(*menu):
            try:
                trial = isolated(_opensees, model, rim, settings)
            except BrokenProcessPool:  # it can crash on a singular matrix
                continue
            reached = max(reached, trial.answer[0])
            if trial.answer[0] == _STEPS:
                trials[settings] = trial
        if not trials:
            yield f"N = {n_points}: ours {ours}; no setting of OpenSees got past step {reached}"
            continue
        settings, best = min(trials.items(), key=lambda item: item[1].seconds)
        gap = abs(model.total_stress(best.answer[1])[0, 0] / ours.answer.stress[-1, 0, 0] - 1)
        names = f"{settings[0][0]}, {settings[1]}, {settings[2]}, best of {len(trials)} that finish"
        yield compared(f"N = {n_points}", ours, best, f"{agree('stresses', gap, 1e-3)} ({names})")


def _opened(periodic: lsmcore.SpringNetwork) -> tuple[lsmcore.SpringNetwork, Any]:
    """OpenSees has no periodic box: cut the springs that cross it, and drive their nodes."""
    crossing = periodic.offsets.any(axis=1)
    rim = np.unique(periodic.springs[crossing])
    return lsmcore.SpringNetwork(periodic.positions, periodic.springs[~crossing]), rim


def _opensees(model: lsmcore.SpringNetwork, rim: Any, settings: Any) -> tuple[float, Any]:
    for stream in (1, 2):  # it reports every failure to converge
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    import openseespy.opensees as ops

    def analyse() -> tuple[int, Any]:
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 2)
        for node, position in enumerate(model.positions.tolist()):
            ops.node(node, *position)
        for spring, (ends, length) in enumerate(
            zip(model.springs.tolist(), model.lengths.tolist(), strict=True)
        ):
            ops.uniaxialMaterial("ElasticPP", spring, length, 0.001 / length)
            ops.element("Truss", spring, *ends, 1.0, spring)
        ops.timeSeries("Linear", 1)
        ops.pattern("Plain", 1, 1)
        for node in rim.tolist():
            ops.sp(node, 1, _STRAIN * model.positions[node, 0])
            ops.sp(node, 2, 0.0)
        ops.constraints(*settings[0])
        ops.numberer("RCM")
        ops.system(settings[2])
        ops.test("NormDispIncr", 1e-7, 100)  # a ten-thousandth of the elongation at yield
        ops.algorithm(settings[1])
        ops.integrator("LoadControl", 1 / _STEPS)
        ops.analysis("Static")
        start = time.perf_counter()
        for step in range(_STEPS):
            if ops.analyze(1) or time.perf_counter() - start > _MOST_SECONDS:
                return step, None
        return _STEPS, np.array([ops.basicForce(k)[0] for k in range(model.n_springs)])

    return best_of(analyse, budget=0.5)
