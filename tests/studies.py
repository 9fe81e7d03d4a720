"""Running the real workflow from tests."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import xarray
import yaml

import lsmcore
from lsmcore.cli.job import make_products
from lsmcore.study.settings.config import resolve
from lsmcore.study.stages.runner import run_batch
from lsmcore.study.workflow import StudyWorkflow

ROOT = Path(__file__).resolve().parents[1]
SMALL = {"name": "small", "chi": [0.0, 0.3], "n_points": 24, "realizations": 3}


def study_command(folder, *arguments, config=None):
    folder.mkdir(parents=True, exist_ok=True)
    if config is not None:
        (folder / "study.yaml").write_text(yaml.safe_dump(config), encoding="utf-8")
        arguments = (*arguments, "--configfile", folder / "study.yaml")
    return [
        sys.executable,
        "-m",
        "lsmcore",
        "study",
        *map(str, arguments),
        "--directory",
        str(folder),
    ]


def run_study(folder, *arguments, config=None, succeeds=True, **options):
    """Everything that the run printed."""
    return printed_by(study_command(folder, *arguments, config=config), succeeds, **options)


def printed_by(command, succeeds=True, **options):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    done = subprocess.run(command, text=True, timeout=900, **streams, **options)
    assert (done.returncode == 0) == succeeds, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


def planned(folder, config):
    """What the Snakefile would know of a study in `folder`, whose config file would be there."""
    settings = resolve(config, [folder / "study.yaml"])
    return StudyWorkflow(settings, lambda path: str(folder / path), is_remote=False, runs_here=True)


def unmade(study):
    """The names of the batches that are missing, by stage."""
    wanted = {s: [Path(path).stem for path in study.batches(s)] for s in study.plan.stages}
    missing = {s: [k for k in wanted[s] if not study.on_disk.batch(s, k).exists()] for s in wanted}
    return {stage: names for stage, names in missing.items() if names}


def run_here(folder, config, rules=("summary", "tables")):
    """The same jobs in this process, with no Snakemake to wait for. Gives the study's folder."""
    study = planned(folder, config)
    study.save_plan()
    for name in (name for names in unmade(study).values() for name in names):
        run_batch(study.plan, study.on_disk, name)
    for rule in rules:
        make_products(rule, study.on_disk)
    return study.on_disk.folder


def planned_jobs(folder, *arguments, config, **options):
    """How many jobs of each rule a run would start."""
    output = run_study(folder, *arguments, "--dry-run", config=config, **options)
    counts = dict(re.findall(r"^(\w+) +(\d+)$", output, re.MULTILINE))
    assert counts or "Nothing to be done" in output, output
    bookkeeping = ("default", "all", "total", "plan")
    return {rule: int(count) for rule, count in counts.items() if rule not in bookkeeping}


def summary_of(folder, name="small", file="summary.nc"):
    return lsmcore.open_dataset(folder / "results" / name / file)


def assert_same_numbers(one, other):
    """Bit for bit. Attributes, which hold the config, may differ."""
    xarray.testing.assert_equal(one, other)


def copy_of_checkout(folder):
    """A checkout to edit, and the environment in which commands use it."""
    for name in ("lsmcore", "workflow", "config", "profiles"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("Snakefile", "environment.yml", "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy2(ROOT / name, folder)
    return os.environ | {"PYTHONPATH": str(folder), "PYTHONSAFEPATH": "1"}
