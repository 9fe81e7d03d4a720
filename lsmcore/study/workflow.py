"""What the Snakefile knows of a study: its files, and what each job reads and needs."""

import json
import os
import shutil
import sys
import time
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from lsmcore.errors import InputError
from lsmcore.study import outcome
from lsmcore.study.layout import (
    FIGURES,
    OPTIONAL_FIGURES,
    OPTIONAL_PRODUCTS,
    PACKAGE,
    PRODUCTS,
    WORKFLOW,
    Layout,
)
from lsmcore.study.planning import costs
from lsmcore.study.planning.batches import cut_into_batches, needed_pieces
from lsmcore.study.planning.plan import Plan
from lsmcore.study.planning.planner import make_plan
from lsmcore.study.planning.recipes import name_of
from lsmcore.study.planning.stored import DamagedPlanError, read_plan, write_plan
from lsmcore.study.settings.config import Config
from lsmcore.utils.atomic import remove_partial_files, write_atomically
from lsmcore.utils.digests import code_digest, digest

_MODULES = {
    "summary": ["lsmcore.study.products.summary", "lsmcore.study.products.structure"],
    "curves": ["lsmcore.study.products.curves"],
    "tables": ["lsmcore.study.products.tables"],
    "figures": ["lsmcore.plots.study.figures", "lsmcore.study.products.curves"],
    "parts": ["lsmcore.study.products.parts"],
}


class StudyWorkflow:
    """`layout` has the paths as rules give them, and `on_disk` with a module's prefix."""

    environment_file = WORKFLOW / "environment.yml"

    def __init__(
        self, config: Config, prefixed: Callable[[str], str], is_remote: bool, runs_here: bool
    ) -> None:
        """A job on a cluster `is_remote`, and follows the plan of its main process."""
        self.layout = Layout(Path("results", config.values["name"]))
        self.on_disk = Layout(Path(prefixed(str(self.layout.folder))))
        self._started, earlier = time.time(), self._earlier_plan()
        if is_remote and earlier:
            self.plan = earlier
        else:
            self.plan = make_plan(config, runs_here)
            cut_into_batches(self.plan, self.on_disk, earlier)
        plan = self.plan
        self._identity = name_of([plan.config, plan.given, plan.cells, plan.notes])
        # Files that a run fetches have sizes only afterwards, which must not call for another run.
        self._plan_digest = name_of(replace(plan, file_sizes={}))
        self.animate = json.dumps(config.values["animate"], sort_keys=True)
        self.parts = json.dumps(asked, sort_keys=True) if (asked := config.values["parts"]) else ""

    def stamp(self, rule: str) -> str:
        """Snakemake's own records can be lost; a missing stamp reruns a rule regardless."""
        return str(self.layout.stamp(rule, self._stamp_name(rule)))

    def products(self, rule: str) -> list[str]:
        return [str(self.layout.folder / name) for name in self._products(rule)]

    def figures(self) -> dict[str, str]:
        usual = {k: title for k, title in FIGURES.items() if k not in self.plan.figures_left_out}
        return usual | {name: OPTIONAL_FIGURES[name] for name in self.plan.optional_figures}

    def optional_tables(self) -> list[str]:
        return OPTIONAL_PRODUCTS["tables"] * ("density" in self.figures())

    def batches(self, *stages: str) -> list[str]:
        """Those that the study draws on."""
        plan = self.plan
        pieces = (piece for s in plan.stages if s in stages for piece in needed_pieces(plan, s))
        names = dict.fromkeys(place.batch for piece in pieces for place in plan.locate(piece))
        return [str(plan.path(self.layout, name)) for name in names]

    def batches_before(self, batch: str) -> list[str]:
        return [str(self.plan.path(self.layout, name)) for name in self.plan.batches[batch].inputs]

    def users_files(self, batch: str) -> list[str]:
        recipes = [self.plan.recipes[piece.recipe] for piece in self.plan.batches[batch].pieces]
        code = (call.file for recipe in recipes for call in recipe.settings.calls() if call.file)
        paths = {*code, *(path for recipe in recipes for path in recipe.files)}
        # Snakemake takes {a} for a wildcard and <a> for a variable. Their digests still count.
        return sorted(path for path in paths if not {"{", "<"} & set(path))

    def files_to_fetch(self) -> list[str]:
        return [path for path in self.plan.downloads if not Path(path).exists()]

    def resources(self, batch: str | None, attempt: int) -> costs.Resources:
        """Of a batch's job, or with None, of one that reads the whole study."""
        if batch is None:
            return costs.gathering_resources(self.plan, attempt)
        return costs.batch_resources(self.plan, self.plan.batches[batch], attempt)

    def save_plan(self) -> None:
        """Write the plan for the jobs, and put away the products that it makes out of date."""
        layout, stamp = self.on_disk, self.on_disk.stamp("plan", self._plan_digest)
        outdated = not layout.stamp("summary", self._stamp_name("summary")).exists()
        if outdated and (layout.folder / "summary.nc").exists():
            _put_away_products(layout)
        shutil.rmtree(stamp.parent, ignore_errors=True)
        remove_partial_files(layout.work)
        write_plan(self.plan, layout.plan)
        write_atomically(layout.work / "config.yaml", self._config_text())
        stamp.parent.mkdir(parents=True)
        stamp.touch()

    def refuse_report_unless_current(self, needs_all: bool) -> None:
        """Snakemake reports whatever files are there. Another workflow may need only some."""
        layout, advice = self.on_disk, "Run it without --report first, or add --report-after-run."
        for rule in ("tables", "figures"):
            is_there = (layout.folder / PRODUCTS[rule][0]).exists()
            if is_there and not layout.stamp(rule, self._stamp_name(rule)).exists():
                raise InputError(
                    f"The {rule} in {layout.folder} were made with another config, other files or "
                    f"other code than this study's. {advice}"
                )
            if needs_all and not all(Path(layout.folder, k).exists() for k in self._products(rule)):
                raise InputError(f"The study has no {rule} in {layout.folder} to report. {advice}")

    def announce(self) -> None:
        if outcome.FOLLOWED in os.environ:
            print(f"{outcome.FOLDER_PREFIX}{self.on_disk.folder.absolute()}", file=sys.stderr)
        for notice in costs.long_leapfrog_notices(self.plan):
            print(notice, file=sys.stderr)

    def say_success(self) -> None:
        if outcome.FOLLOWED not in os.environ:
            print(outcome.closing_message(self.on_disk))

    def say_failure(self) -> None:
        if outcome.FOLLOWED not in os.environ:
            print(outcome.job_errors(self.on_disk, self._started) + outcome.KEPT, file=sys.stderr)

    def _products(self, rule: str) -> list[str]:
        return [k for k in PRODUCTS[rule] if Path(k).stem not in self.plan.figures_left_out]

    def _stamp_name(self, rule: str) -> str:
        if rule == "plan":
            return self._plan_digest
        code = code_digest(*_MODULES["summary"], *_MODULES[rule])
        own = {"figures": [self.animate], "parts": [self.parts]}.get(rule, [])
        return digest([self._identity, code, *own])

    def _config_text(self) -> str:
        """For the report: the keys that were set, and then the others."""
        config, given = self.plan.config, self.plan.given
        lines = {key: f"{key}: {json.dumps(config[key], ensure_ascii=False)}" for key in config}
        own = [line for key, line in lines.items() if key in given]
        others = [f"# {line}" for key, line in lines.items() if key not in given]
        heading = "## The other keys, at their defaults. Not all of them apply."
        return "\n".join([*own, "", heading, *others, ""])

    def _earlier_plan(self) -> Plan | None:
        try:
            return read_plan(self.on_disk.plan)
        except DamagedPlanError:
            return None


def export_job_command(in_conda: bool) -> None:
    """Jobs run the very code that planned them: with this Python, or their conda environment's.

    It is passed in the environment, since a change in a rule's params would rerun every job.
    """
    os.environ["LSMCORE_PYTHON"] = "python" if in_conda else sys.executable
    os.environ["LSMCORE_JOB"] = str(PACKAGE / "cli" / "launch.py")


def _put_away_products(layout: Layout) -> None:
    previous = layout.folder / "previous"
    replacing = ", in place of those there" if (previous / "summary.nc").exists() else ""
    print(
        "lsmcore: the config, its files or the code have changed, so the earlier results move to "
        f"{previous}{replacing}.",
        file=sys.stderr,
    )
    shutil.rmtree(previous / "parts", ignore_errors=True)
    if (layout.folder / "parts" / "parts.csv").exists():
        previous.mkdir(exist_ok=True)
        (layout.folder / "parts").replace(previous / "parts")
    for rule, names in PRODUCTS.items():
        for stamp in layout.stamp(rule, "*").parent.glob("*"):
            stamp.unlink()
        for name in names + OPTIONAL_PRODUCTS.get(rule, []):
            current, kept = layout.folder / name, previous / name
            kept.unlink(missing_ok=True)
            if name.startswith("work/"):
                current.unlink(missing_ok=True)
            elif current.exists():
                kept.parent.mkdir(parents=True, exist_ok=True)
                current.replace(kept)
