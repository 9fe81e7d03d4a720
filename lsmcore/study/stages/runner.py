"""Run one stage on a batch of realizations, or every stage on one."""

from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import msgspec

from lsmcore.errors import InputError, LsmError
from lsmcore.study.layout import OBSERVED, STAGES, Layout
from lsmcore.study.planning.plan import Batch, Piece, Plan
from lsmcore.study.planning.recipes import Lineage, code_of
from lsmcore.study.quantity import Quantity
from lsmcore.study.stages.failures import describe_failure, stopping_error
from lsmcore.study.stages.rows import Row, plain, read_rows, write_batch
from lsmcore.study.stages.task import Task
from lsmcore.utils.digests import file_digest
from lsmcore.utils.input_warnings import input_warnings_to
from lsmcore.utils.threads import serial_blas


def run_batch(
    plan: Plan,
    layout: Layout,
    name: str,
    threads: int = 1,
    report: Callable[[int], None] = lambda n_done: None,
) -> None:
    batch = plan.batches[name]
    rows: list[Row] = []
    _check_unchanged(plan, batch)
    with serial_blas():
        for piece in batch.pieces:
            lineage = plan.lineage(piece.recipe)
            inputs = [stored_rows(plan, layout, piece, stage) for stage in STAGES[batch.stage]]
            for index, *earlier in zip(range(piece.start, piece.stop), *inputs, strict=True):
                checkpoint = layout.checkpoint(piece.recipe, index)
                task = Task.of(lineage, index, threads=threads, checkpoint=checkpoint)
                rows.append(row := _attempt(lineage, earlier, task, rows))
                if row["failure"] and plan.config["on_failure"] == "stop":
                    raise stopping_error(row["failure"])
                report(len(rows))
    _check_unchanged(plan, batch)
    recipes = {k: plan.recipes[k] for p in batch.pieces for k in plan.ancestry(p.recipe).values()}
    provenance = msgspec.to_builtins({"pieces": batch.pieces, "recipes": recipes})
    write_batch(plan.path(layout, name), rows, stage_module(batch.stage).VARIABLES, provenance)


def run_realization(lineage: Lineage, index: int) -> Row:
    """The stages in turn, with no file in between."""
    task, made = Task.of(lineage, index), None
    whole: Row = {"seed": task.seed}
    with serial_blas():
        for settings in lineage:
            stage = stage_module(settings.stage)
            row = {"seed": whole["seed"]} | plain(stage.run(settings, made, task))
            made = None if settings is lineage[-1] else stage.restore(settings, row, made, task)
            whole |= {name.removeprefix(OBSERVED): value for name, value in row.items()}
    return whole


def stored_rows(plan: Plan, layout: Layout, piece: Piece, stage: str) -> Iterator[Row]:
    for place in plan.locate(plan.at_stage(piece, stage)):
        yield from read_rows(plan.path(layout, place.batch), place.rows)


def stage_module(name: str) -> ModuleType:
    """Imported late, so that a job loads no other stage's libraries."""
    return import_module(f"lsmcore.study.stages.{name}")


def _attempt(lineage: Lineage, earlier: list[Row], task: Task, others: list[Row]) -> Row:
    """`earlier` are the realization's rows from the stages just before this one."""
    common = {"seed": task.seed, "failure": earlier[-1]["failure"] if earlier else ""}
    if common["failure"]:
        return common
    doubts: list[str] = []
    try:
        with input_warnings_to(doubts.append):
            made: Any = None
            for settings, row in zip(lineage[-1 - len(earlier) : -1], earlier, strict=True):
                made = stage_module(settings.stage).restore(settings, row, made, task)
            row = stage_module(lineage[-1].stage).run(lineage[-1], made, task)
        _check_dimension(row, others)
    except LsmError as error:
        return common | {"failure": describe_failure(error, lineage, task)}
    reasons = [
        f"{name.removeprefix(OBSERVED)}: {value.why_undefined}"
        for name, value in row.items()
        if isinstance(value, Quantity) and value.why_undefined
    ]
    texts = {"undefined": "; ".join(reasons), "warnings": "\n".join(dict.fromkeys(doubts))}
    return common | row | {name: text for name, text in texts.items() if text}


def _check_dimension(row: Row, others: list[Row]) -> None:
    shapes = (other["positions"].shape[1] for other in others if "positions" in other)
    if "positions" in row and next(shapes, None) not in (None, row["positions"].shape[1]):
        raise InputError("2D and 3D files are in one group. Give each kind a group of its own.")


def _check_unchanged(plan: Plan, batch: Batch) -> None:
    """A result must not be filed under the name of code or files that did not make it."""
    recipe = plan.recipes[batch.pieces[0].recipe]  # the others have the same code and files
    changed = [path for path, planned in recipe.files.items() if file_digest(path) != planned]
    if changed or code_of(batch.stage, recipe.settings.calls()) != recipe.code:
        what = Path(changed[0]) if changed else "The code"
        raise InputError(f"{what} changed while the study was running. Run it again.")
