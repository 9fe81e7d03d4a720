"""The estimates behind the rules' resources, against real batches."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from benchmarks.harness import isolated, warm_up
from lsmcore.study.layout import Layout
from lsmcore.study.planning.batches import cut_into_batches
from lsmcore.study.planning.costs import batch_resources, estimate
from lsmcore.study.planning.plan import Plan
from lsmcore.study.planning.planner import make_plan
from lsmcore.study.settings.config import resolve
from lsmcore.study.stages.runner import run_batch

_CASES: list[dict[str, Any]] = [
    {"n_points": 150, "chi": 0.3, "realizations": 2_500},
    {"n_points": 150, "chi": 0.5, "realizations": 10, "protocol": "anneal"},
    {"n_points": 2_400, "chi": 0.5, "realizations": 5},
    {"n_points": 30_000, "chi": 0.4, "realizations": 1},
    {"n_points": 250, "chi": 0.4, "realizations": 50, "dim": 3},
    {"n_points": 4_000, "chi": 0.4, "realizations": 1, "dim": 3},
    {"n_points": 150, "chi": 0.4, "realizations": 2, "method": "leapfrog-reduced"},
    {"files": [{"points": "solid.npy", "box": [3, 3, 3]}], "realizations": 1},
    {"files": [{"phases": "pores.png", "phase_stiffness": {0: 1, 255: 0}}], "realizations": 1},
]


def estimates_against_measurements(quick: bool) -> Iterator[str]:
    """each stage's measured time and memory, its estimated time, and the memory it asks for"""
    warm_up()
    for case in [{"chi": 0.3, "realizations": 3}] if quick else _CASES:
        yield str(case)
        with tempfile.TemporaryDirectory() as folder:
            _write_files(Path(folder))
            place = {"batch_size": case["realizations"], "data_folder": folder}
            plan = make_plan(resolve(case | place))
            cut_into_batches(plan, Layout(Path(folder)))
            for stage in plan.stages:
                ((name, batch),) = (each for each in plan.batches.items() if each[1].stage == stage)
                measured, needs = (
                    isolated(_batch, plan, folder, name),
                    batch_resources(plan, batch, 1),
                )
                (piece,) = batch.pieces
                lineage, read = plan.lineage(piece.recipe), plan.file_size(piece.recipe)
                seconds = len(piece) * estimate(lineage, read).seconds
                yield f"  {stage}: {measured}; estimate {seconds:.3g} s, asks {needs.mem_mb} MB"


def _write_files(folder: Path) -> None:
    np.save(folder / "solid.npy", 3 * np.random.default_rng(0).random((2_000, 3)))
    pores = np.hypot(*np.indices((100, 100)) % 25 - 12) < 8
    Image.fromarray(pores.astype(np.uint8) * 255).save(folder / "pores.png")


def _batch(plan: Plan, folder: str, name: str) -> tuple[float, None]:
    start = time.perf_counter()
    run_batch(plan, Layout(Path(folder)), name)
    return time.perf_counter() - start, None
