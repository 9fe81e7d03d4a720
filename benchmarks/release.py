"""That no change has made us slower than the last release."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import workloads
from benchmarks.harness import agree
from lsmcore.solvers.cost import DEFAULT_TOLERANCE
from lsmcore.study.layout import WORKFLOW

RELEASE = "886dced"


def check_out_release(scratch: Path) -> Path:
    """Its files, from the history."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=WORKFLOW)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        files.extractall(checkout := scratch / "release")
    return checkout


def against_release(quick: bool) -> Iterator[str]:
    """the solvers and the points against the last release, in turns"""
    with tempfile.TemporaryDirectory() as scratch:
        # The release's kernels take longer to compile than all the quick benchmarks to run.
        theirs = WORKFLOW if quick else check_out_release(Path(scratch))
        runs = [_run(each, quick) for each in (WORKFLOW, theirs) * (1 if quick else 3)]
    for name in workloads.WORKLOADS:
        (ours, found), (release, expected) = (min(run[name] for run in runs[k::2]) for k in (0, 1))
        tolerance = DEFAULT_TOLERANCE if name.startswith("catch-up") else 1e-10
        check = agree("answers", abs(found / expected - 1), tolerance)
        times = f"ours {ours:.3g} s, the release {release:.3g} s"
        yield f"{name}: {times}: {release / ours:.2f}x; {check}"


def _run(checkout: Path, quick: bool) -> dict[str, list[float]]:
    command = [sys.executable, "-P", workloads.__file__, *["--quick"] * quick]
    return json.loads(
        subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(checkout)})
    )
