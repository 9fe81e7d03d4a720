"""What the workflow costs and gains, at N = 150."""

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import lsmcore
from benchmarks.harness import agree, isolated, warm_up
from benchmarks.release import check_out_release
from lsmcore.study.layout import WORKFLOW, Layout
from lsmcore.study.planning.batches import cut_into_batches
from lsmcore.study.planning.planner import make_plan
from lsmcore.study.planning.stored import write_plan
from lsmcore.study.settings.config import resolve
from lsmcore.study.stages.runner import run_realization

_GATHERING = ("summary", "curves", "tables")


def default_study(quick: bool) -> Iterator[str]:
    """the default study with warm kernels, against the release and against a plain loop"""
    yield from _against_release({"realizations": 2, "chi": 0.3} if quick else {}, 3, quick)


def large_study(quick: bool) -> Iterator[str]:
    """10,000 realizations at chi = 0.3, against the release and against a plain loop"""
    if not quick:  # at a quick size it is the default study again
        yield from _against_release({"realizations": 10_000, "chi": 0.3}, 1, quick)


def _against_release(config: dict[str, Any], repeats: int, quick: bool) -> Iterator[str]:
    arguments = ["--config", "name=default", *(f"{key}={value}" for key, value in config.items())]
    loop, times, strengths = isolated(_loop, config), defaultdict(list), {}
    with tempfile.TemporaryDirectory() as scratch:
        # The release's kernels take longer to compile than all the quick benchmarks to run.
        sides = {"ours": WORKFLOW} | ({} if quick else {"release": _release(Path(scratch))})
        for _, (side, checkout) in product(range(1 if quick else repeats), sides.items()):
            folder = tempfile.mkdtemp(dir=scratch)
            times[side].append(_timed(folder, *arguments, checkout=checkout))
            summary = lsmcore.open_dataset(Path(folder, "results/default/summary.nc"))
            strengths[side] = summary.tensile_strength.values.ravel()
    ours = min(times["ours"])
    check = agree("strengths", np.abs(strengths["ours"] - loop.answer).max(), 0.0)
    yield f"ours {ours:.1f} s on two cores, a plain loop {loop.seconds:.1f} s on one; {check}"
    if not quick:
        theirs, mean = min(times["release"]), strengths["release"].mean()
        check = agree("mean strengths", abs(strengths["ours"].mean() / mean - 1), 0.01)
        yield f"the release {theirs:.1f} s: {theirs / ours:.2f}x; {check}"


def _release(scratch: Path) -> Path:
    """With its kernels compiled."""
    checkout = check_out_release(scratch)
    _timed(str(scratch), "summary", "--config", "chi=0.3", "realizations=1", checkout=checkout)
    return checkout


def growth(quick: bool) -> Iterator[str]:
    """time, disk and the peak memory of gathering, against the number of realizations"""
    warm_up()
    counts, copied = ((10, 20), 40) if quick else ((2_500, 10_000), 100_000)
    for count in counts:
        with tempfile.TemporaryDirectory() as folder:
            whole, results = _study(folder, count), Path(folder, "results", "default")
            size = sum(path.stat().st_size for path in results.rglob("*") if path.is_file())
            yield f"{count}: {whole:.0f} s, {size / 1e6:.0f} MB on disk; {_gathering(results)}"
            if count == counts[0]:
                planning = _study(folder, copied, "--dry-run")
                _repeat_batch(results, count, copied)
                yield f"{copied} copies: planned in {planning:.1f} s; {_gathering(results)}"


def _gathering(results: Path) -> str:
    return ", ".join(f"{rule} {isolated(_gather, rule, results)}" for rule in _GATHERING)


def _repeat_batch(results: Path, count: int, total: int) -> None:
    """Pass one real batch off as every batch of a larger study, to measure gathering alone."""
    layout = Layout(results)
    plan = make_plan(resolve({"chi": 0.3, "realizations": total, "batch_size": count}))
    real = {stage: next(layout.work.glob(f"{stage}/*.nc")) for stage in plan.stages}
    cut_into_batches(plan, layout)
    for name, batch in plan.batches.items():
        if not (path := plan.path(layout, name)).exists():
            path.hardlink_to(real[batch.stage])
    write_plan(plan, layout.plan)


def _study(folder: str, count: int, *extra: str) -> float:
    return _timed(folder, *extra, "--config", "chi=0.3", f"realizations={count}")


def _timed(folder: str, *arguments: str, checkout: Path = WORKFLOW) -> float:
    command = [sys.executable, "-P", "-m", "lsmcore", "study", *arguments, "--cores=2"]
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    start = time.perf_counter()
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def _loop(config: dict[str, Any]) -> tuple[float, list[float]]:
    """The three stages' work, with no files and no imports in the time."""
    plan = make_plan(resolve(config))
    lineages = [plan.lineage(cell.pieces[0].recipe) for cell in plan.cells]
    run_realization(lineages[-1], 0)
    start, indices = time.perf_counter(), range(plan.n_realizations)
    strengths = [run_realization(each, k)["tensile_strength"] for each in lineages for k in indices]
    return time.perf_counter() - start, strengths


def _gather(rule: str, results: Path) -> tuple[float, None]:
    from lsmcore.cli.job import make_products

    start = time.perf_counter()
    make_products(rule, Layout(results))
    return time.perf_counter() - start, None
