"""Each side of a comparison runs in a process of its own, which gives its peak memory."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import lsmcore


class Measured(NamedTuple):
    seconds: float
    answer: Any
    megabytes: float

    def __str__(self) -> str:
        duration = f"{self.seconds * 1e3:.3g} ms" if self.seconds < 1 else f"{self.seconds:.4g} s"
        return f"{duration} ({self.megabytes:.0f} MB)"


def isolated(function: Callable[..., tuple[float, Any]], *arguments: Any) -> Measured:
    """`function` returns its own time, so that it can leave out imports and its inputs."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_memory, function, *arguments).result()


@cache
def isolated_once(function: Callable[..., tuple[float, Any]], *arguments: Any) -> Measured:
    """For a long run that several benchmarks need. A network counts by its identity."""
    return isolated(function, *arguments)


def best_of(work: Callable[[], Any], budget: float = 2.0) -> tuple[float, Any]:
    times, answer = repeated(work, budget)
    return min(times), answer


def repeated(work: Callable[[], Any], budget: float) -> tuple[list[float], Any]:
    """The times of as many runs as fit in `budget` seconds, and the answer."""
    times: list[float] = []
    while sum(times) < budget:
        start = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - start)
    return times, answer


def network(n_points: int, dim: int = 2, seed: int = 1) -> lsmcore.SpringNetwork:
    """The same object each time."""
    return _network(n_points, dim, seed)


@cache
def _network(n_points: int, dim: int, seed: int) -> lsmcore.SpringNetwork:
    return lsmcore.delaunay_network(lsmcore.stealthy_points(n_points, 0.4, seed, dim=dim))


def warm_up() -> None:
    """Compile the kernels, or load them."""
    lsmcore.simulate(network(30))
    lsmcore.simulate(network(30).replace(ductility=0))


def agree(what: str, gap: float, tolerance: float) -> str:
    if not gap <= tolerance:
        raise SystemExit(f"{what} differ by {gap:.2g}, and {tolerance:g} is allowed")
    return f"{what} agree to {gap:.1g}"


def compared(label: str, ours: Measured, baseline: Measured, check: str) -> str:
    ratio = baseline.seconds / ours.seconds
    return f"{label}: ours {ours}, baseline {baseline}: {ratio:.1f}x; {check}"


def _with_memory(function: Callable[..., tuple[float, Any]], *arguments: Any) -> Measured:
    seconds, answer = function(*arguments)
    if sys.platform == "darwin":
        return Measured(seconds, answer, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
    # On Linux, ru_maxrss would include the peak of the parent.
    kibibytes = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return Measured(seconds, answer, int(kibibytes) * 1024 / 1e6)
