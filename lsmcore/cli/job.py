"""What each rule of the workflow runs. Not public."""

import faulthandler
import gc
import json
import sys
import time
import traceback
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from lsmcore.errors import InputError, LsmError
from lsmcore.study.layout import PRODUCTS, STAGES, Layout
from lsmcore.study.outcome import ERROR_PREFIX
from lsmcore.utils.atomic import remove_partial_files

_SECONDS_BETWEEN_NOTES = 30.0


def main() -> int:
    parser = ArgumentParser(prog="lsmcore job")
    parser.add_argument("rule", choices=["fetch", *STAGES, *PRODUCTS, "parts"])
    parser.add_argument("--plan", type=Path, required=True)
    parser.add_argument("--batch")
    parser.add_argument("--stamp", type=Path)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--animate", default="{}")
    parser.add_argument("--parts", type=json.loads)
    parser.add_argument("--log", type=Path, required=True)
    options = parser.parse_args()
    # Looking for cycles among what the libraries import takes a fifth of a short job.
    gc.set_threshold(200_000)
    try:
        options.log.write_text(" ".join(sys.argv[1:]) + "\n", encoding="utf-8")
        faulthandler.enable(options.log.open("a"))
        _run(options, Layout(options.plan.parents[1]))
    except (LsmError, OSError, MemoryError) as error:
        _leave_word(options.log, str(error) or "out of memory.")
    except Exception:
        _leave_word(options.log, f"a job failed unexpectedly.\n{traceback.format_exc().strip()}")
    except KeyboardInterrupt:
        return 130
    else:
        gc.freeze()  # and as much again at exit
        return 0
    return 1


def _run(options: Namespace, layout: Layout) -> None:
    """Each rule imports its own libraries alone."""
    if options.rule in STAGES:
        from lsmcore.study.planning.stored import read_plan
        from lsmcore.study.stages.runner import run_batch

        plan = read_plan(layout.plan)
        if options.batch not in plan.batches:
            raise InputError(f"Batch {options.batch} is of an earlier config. Run the study again.")
        total = sum(map(len, plan.batches[options.batch].pieces))
        run_batch(plan, layout, options.batch, options.threads, _noting(options.log, total))
    elif options.rule == "fetch":
        from lsmcore.study.download import fetch_missing
        from lsmcore.study.planning.stored import read_plan

        fetch_missing(read_plan(layout.plan))
    else:
        for outdated in options.stamp.parent.iterdir():
            outdated.unlink()
        for path in (layout.folder / name for name in PRODUCTS.get(options.rule, ())):
            remove_partial_files(path.parent, path.name)
        if options.rule == "parts":
            from lsmcore.study.products.parts import write_parts

            write_parts(layout, options.parts)
        else:
            make_products(options.rule, layout, options.threads, options.animate)
        options.stamp.touch()


def make_products(rule: str, layout: Layout, threads: int = 1, animate: str = "{}") -> None:
    if rule == "summary":
        from lsmcore.study.planning.stored import read_plan
        from lsmcore.study.products.structure import write_structure
        from lsmcore.study.products.summary import write_summary

        for folder in (*STAGES, "checkpoints"):  # by now, no job writes there
            remove_partial_files(layout.work / folder)
        write_summary(plan := read_plan(layout.plan), layout)
        write_structure(plan, layout)
    elif rule == "curves":
        from lsmcore.study.planning.stored import read_plan
        from lsmcore.study.products.curves import write_curves

        write_curves(read_plan(layout.plan), layout)
    elif rule == "tables":
        from lsmcore.study.products.tables import write_tables

        write_tables(layout.folder)
    else:
        from lsmcore.plots.study.figures import draw_figures

        draw_figures(layout, threads, json.loads(animate))


def _leave_word(log: Path, cause: str) -> None:
    """In the log, from which the main process shows it when the run ends."""
    try:
        _append(log, f"{ERROR_PREFIX}{cause}\n")
    except OSError:
        print(f"{ERROR_PREFIX}{cause}", file=sys.stderr)


def _noting(log: Path, total: int) -> Callable[[int], None]:
    last = time.monotonic()

    def note(n_done: int) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_NOTES or n_done == total:
            last = time.monotonic()
            with suppress(OSError):
                _append(log, f"{n_done} of {total} realizations done\n")

    return note


def _append(log: Path, text: str) -> None:
    with log.open("a", encoding="utf-8") as file:
        file.write(text)
