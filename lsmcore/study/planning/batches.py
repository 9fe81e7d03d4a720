"""How realizations are cut into jobs: the same way here, on a cluster and in a dry run.

A large cell is cut into several batches, and small cells share one. Batches on disk stay as they
are, whatever config made them, so no realization is ever made twice.
"""

from collections import defaultdict
from collections.abc import Iterator
from math import sqrt

from lsmcore.study.layout import STAGES, Layout
from lsmcore.study.planning.costs import Work, work_of
from lsmcore.study.planning.plan import Batch, FileSize, Piece, Plan
from lsmcore.study.planning.recipes import GeneratedPoints, Networks, name_of

# A batch's slowest stage takes up to the first of these, or in a study that would then have over
# a hundred batches, up to the second.
_USUAL, _LARGEST = Work(60.0, 375_000), Work(900.0, 3_000_000)
_ENOUGH_BATCHES = 100
_SECONDS_TO_START = 1.5


def cut_into_batches(plan: Plan, layout: Layout, earlier: Plan | None = None) -> None:
    if earlier:
        _keep_finished(plan, layout, earlier)
    if plan.config["files"]:
        _measure_files(plan, earlier.file_sizes if earlier else {})
    work = _work_by_points(plan)
    for stage in plan.stages:
        wanted = needed_pieces(plan, stage)
        each = {piece: work[plan.ancestry(piece.recipe)["points"]] for piece in wanted}
        total = sum((each[piece] * len(piece) for piece in wanted), Work(0, 0))
        most = Work(*map(_clamped, total, _USUAL, _LARGEST))
        # Of k batches, each costs a start, and the longest holds up the rest by total / k.
        shared = Work(min(sqrt(total.seconds * _SECONDS_TO_START), most.seconds), most.points)

        groups: list[list[Piece]] = []
        filling: dict[object, tuple[list[Piece], Work]] = {}
        for whole in wanted:
            size = plan.config["batch_size"] or each[whole].count_in(most)
            for piece in _missing(plan, whole, size):
                kind, load = _kind(plan, piece), each[whole] * len(piece)
                group, held = filling.get(kind, ([], Work(0, 0)))
                if not group or plan.config["batch_size"] or not (held + load).fits(shared):
                    group, held = [], Work(0, 0)
                    groups.append(group)
                group.append(piece)
                filling[kind] = group, held + load
        batches = [Batch(stage, tuple(group), _inputs(plan, stage, group)) for group in groups]
        plan.add_batches({name_of(batch): batch for batch in batches})


def needed_pieces(plan: Plan, stage: str) -> list[Piece]:
    pieces = (plan.at_stage(piece, stage) for cell in plan.cells for piece in cell.pieces)
    return list(dict.fromkeys(pieces))


def _keep_finished(plan: Plan, layout: Layout, earlier: Plan) -> None:
    """With what they were made from, which is made again if it has been deleted."""
    pending = [name for name in earlier.batches if earlier.path(layout, name).exists()]
    kept: dict[str, Batch] = {}
    while pending:
        if (name := pending.pop()) not in kept:
            kept[name] = earlier.batches[name]
            pending += kept[name].inputs
    for piece in (piece for batch in kept.values() for piece in batch.pieces):
        plan.recipes |= {k: earlier.recipes[k] for k in earlier.ancestry(piece.recipe).values()}
    plan.recipes = dict(sorted(plan.recipes.items()))
    plan.add_batches(kept)


def _measure_files(plan: Plan, known: dict[str, FileSize]) -> None:
    """A recipe's name covers its files' contents, so the `known` sizes of an earlier plan hold."""
    groups = (tuple(plan.at_stage(p, "networks").recipe for p in c.pieces) for c in plan.cells)
    measured: dict[str, list[FileSize | None]] = {}  # several builders may join one group's points
    for names in dict.fromkeys(groups):
        if not all(sizes := [known.get(name) for name in names]):
            from lsmcore.study.planning.file_sizes import sizes_in_group  # slow to import

            stages = (plan.recipes[name].settings for name in names)
            chunks = [each.files for each in stages if isinstance(each, Networks) and each.files]
            if (key := name_of(chunks)) not in measured:
                measured[key] = sizes_in_group(chunks)
            sizes = measured[key]
        for name, size in zip(names, sizes, strict=True):
            if size:
                plan.file_sizes |= dict.fromkeys(plan.ancestry(name).values(), size)


def _work_by_points(plan: Plan) -> dict[str, Work]:
    """For one realization, the most in any stage that follows from each recipe of points.

    So a batch of one stage feeds one batch of the next, and need not wait for others.
    """
    most: dict[str, Work] = defaultdict(lambda: Work(0, 0))
    for recipe in {piece.recipe for cell in plan.cells for piece in cell.pieces}:
        points = plan.ancestry(recipe)["points"]
        most[points] = Work(*map(max, most[points], work_of(plan, recipe)))
    return most


def _clamped(total: float, usual: float, largest: float) -> float:
    return min(max(total / _ENOUGH_BATCHES, usual), largest)


def _missing(plan: Plan, whole: Piece, size: int) -> Iterator[Piece]:
    start = whole.start
    present = [place.realizations for place in plan.locate(whole)]
    for taken in (*present, slice(whole.stop, whole.stop)):
        for first in range(start, taken.start, size):
            yield Piece(whole.recipe, first, min(first + size, taken.start))
        start = taken.stop


def _kind(plan: Plan, piece: Piece) -> object:
    """Pieces share a batch only if their arrays fit together, and if one edit outdates them all."""
    recipes = [plan.recipes[name] for name in plan.ancestry(piece.recipe).values()]
    points = recipes[0].settings
    shape = points.shape.dim if isinstance(points, GeneratedPoints) else name_of(points)
    return shape, *((recipe.code, *recipe.files.items()) for recipe in recipes)


def _inputs(plan: Plan, stage: str, pieces: list[Piece]) -> tuple[str, ...]:
    earlier = (plan.at_stage(piece, before) for before in STAGES[stage] for piece in pieces)
    return tuple(dict.fromkeys(place.batch for piece in earlier for place in plan.locate(piece)))
