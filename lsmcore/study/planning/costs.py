"""What a job needs. The constants are fitted to the benchmarks; `resources` there checks them."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, inf, log2
from pathlib import Path
from typing import NamedTuple

from lsmcore.solvers.cost import catchup_cost, leapfrog_cost, long_leapfrog_notice
from lsmcore.study.planning.plan import Batch, Plan
from lsmcore.study.planning.recipes import (
    GeneratedPoints,
    Lineage,
    ReadPoints,
    Simulations,
    mechanics_of,
)
from lsmcore.utils.limits import dense_bytes

# Asked for, as multiples of the estimates: nodes differ, and a retry costs more than a margin.
_TIME_MARGIN, _MEMORY_MARGIN = 4.0, 1.5
# Imports and, on a first run, compiling.
_BASE_SECONDS, _BASE_MEGABYTES = 60.0, 450.0
_THREADED_FROM = 50_000


class Resources(NamedTuple):
    threads: int
    mem_mb: int
    runtime: int  # minutes


class Estimate(NamedTuple):
    """For one realization."""

    seconds: float
    working_bytes: float
    kept_bytes: float  # until its batch is written


@dataclass(frozen=True)
class Work:
    """The two measures by which batches are cut."""

    seconds: float
    points: float

    def __iter__(self) -> Iterator[float]:
        return iter((self.seconds, self.points))

    def __add__(self, other: "Work") -> "Work":
        return Work(self.seconds + other.seconds, self.points + other.points)

    def __mul__(self, count: int) -> "Work":
        return Work(self.seconds * count, self.points * count)

    def fits(self, room: "Work") -> bool:
        return self.seconds <= room.seconds and self.points <= room.points

    def count_in(self, room: "Work") -> int:
        """At least one, and rounded down to two digits."""
        count = max(1, int(min(room.seconds / self.seconds, room.points / self.points)))
        return count - count % 10 ** max(len(str(count)) - 2, 0)


def work_of(lineage: Lineage) -> Work:
    """Of one realization, in its slowest stage."""
    stages = range(1, len(lineage) + 1)
    return Work(max(estimate(lineage[:k]).seconds for k in stages), _size(lineage)[0])


def estimate(lineage: Lineage) -> Estimate:
    """Of the last stage. A user's function is taken to cost what a simple built-in one does."""
    (n, solid), settings = _size(lineage), lineage[-1]
    if settings.stage == "points":
        seconds = 0.002 + n * (2e-4 if solid else 2e-5)
        seconds += _search_seconds(settings) if isinstance(settings, GeneratedPoints) else 0
        seconds += n * _cell_seconds(solid) * getattr(settings, "order_metrics", False)
        return Estimate(seconds, n * (14_000 if solid else 3_000), n * 80)
    if settings.stage == "networks":
        per_node = Estimate(2e-4, 8_000, 450) if solid else Estimate(1.5e-5, 1_500, 200)
        return Estimate(*(n * each for each in per_node))
    if not isinstance(settings, Simulations):
        return estimate(lineage[:3])._replace(seconds=0.002 + n * (1e-3 if solid else 3e-5))

    legs, dim = _legs(settings), 3 if solid else 2
    kept = n * (600 + 200 * legs) * (4 if solid else 1)
    if settings.method == "leapfrog":
        return Estimate(*leapfrog_cost(n, dim, legs, _can_break(settings)), kept)
    if settings.method == "catchup":
        return Estimate(*catchup_cost(n, dim, legs, settings.method_options["tolerance"]), kept)
    n_springs = n * (7.8 if solid else 3)
    projections = settings.method_options.get("steps", legs * n_springs / 3)
    return Estimate(projections * 1e-9 * n_springs**3 + 1, dense_bytes(int(n_springs)), kept)


def long_leapfrog_notices(plan: Plan) -> list[str]:
    notices = []
    for lineage in (plan.lineage(cell.pieces[0].recipe)[:3] for cell in plan.cells):
        if (settings := mechanics_of(lineage)).method == "leapfrog":
            n, solid = _size(lineage)
            dim = 3 if solid else 2
            notices.append(long_leapfrog_notice(n, dim, _legs(settings), _can_break(settings)))
    return list(dict.fromkeys(filter(None, notices)))


def batch_resources(plan: Plan, batch: Batch, attempt: int) -> Resources:
    lineages = [plan.lineage(piece.recipe) for piece in batch.pieces]
    counted = [(estimate(each), len(p)) for each, p in zip(lineages, batch.pieces, strict=True)]
    n_bytes = max(one.working_bytes for one, _ in counted)
    n_bytes += sum(count * one.kept_bytes for one, count in counted)
    large = batch.stage == "simulations" and _size(lineages[0])[0] >= _THREADED_FROM
    return _resources(
        1 + large, n_bytes, sum(count * one.seconds for one, count in counted), attempt
    )


def gathering_resources(plan: Plan, attempt: int) -> Resources:
    """For a rule that reads every batch, one at a time, and keeps a row for each realization."""
    count = len(plan.cells) * plan.n_realizations
    firsts = {
        next(plan.locate(plan.at_stage(c.pieces[0], "simulations"))).batch for c in plan.cells
    }
    megabytes = max(batch_resources(plan, plan.batches[name], 1).mem_mb for name in firsts)
    return _resources(1, 1_500 * count + megabytes * 1e6 / 2, 60 + 1e-3 * count, attempt)


def _resources(threads: int, n_bytes: float, seconds: float, attempt: int) -> Resources:
    retry = 2 ** (attempt - 1)
    megabytes = (_BASE_MEGABYTES + n_bytes / 1e6) * _MEMORY_MARGIN * retry
    minutes = (_BASE_SECONDS + seconds) * _TIME_MARGIN * retry / 60
    return Resources(threads, ceil(megabytes), ceil(minutes))


def _can_break(settings: Simulations) -> bool:
    return settings.model.springs.ductility < inf


def _legs(settings: Simulations) -> int:
    return 2 * len(settings.model.load.strain) - 1


def _size(lineage: Lineage) -> tuple[int, bool]:
    """About how many nodes the last stage has, and whether they are in 3D."""
    points = lineage[0]
    if isinstance(points, GeneratedPoints):
        count, dim = points.shape.n_points, points.shape.dim
    else:
        assert isinstance(points, ReadPoints)
        # A file is not parsed to plan: a point takes at least about 16 bytes, and a pixel far less.
        paths = [Path(path) for each in points.files.paths for path in each.values()]
        largest = max((path.stat().st_size for path in paths if path.exists()), default=0)
        count = 20 * largest if "phases" in points.files.paths[0] else largest // 16
        dim = len(points.files.options.get("box", "xy"))
    for builder in lineage[1].calls() if len(lineage) > 1 else ():
        count *= builder.arguments.get("resolution", 1) ** dim if not builder.file else 1
        count *= {2: 2, 3: 7}[dim] if builder.name == "voronoi" else 1
    return max(int(count), 1), dim == 3


def _cell_seconds(solid: bool) -> float:
    return 2.5e-4 if solid else 2e-5


def _search_seconds(points: GeneratedPoints) -> float:
    n, solid, keys = points.shape.n_points, points.shape.dim == 3, points.pattern.arguments
    if points.pattern.name == "lloyd":
        return n * _cell_seconds(solid) * (keys.get("lloyd_steps", 10) + 1)
    chi = keys.get("chi", 0.0)
    evaluations = 0.0 if not chi else 30 / max(0.5 - chi, 2 / n)
    evaluations += 500 * (points.pattern.name in ("hard_core", "stealthy_rsa"))
    if keys.get("protocol") == "plain":
        evaluations *= max(1.0, (n / 300) ** 0.5)
    per_point = (2e-7 if n < 500 else 5e-7 * max(1.0, log2(n / 2_000) / 3)) * (12 if solid else 1)
    return evaluations * n * per_point + keys.get("anneal_sweeps", 0) * n * (2e-7 + 1e-8 * chi * n)
