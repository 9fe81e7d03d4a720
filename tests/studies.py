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
    done = subprocess.run(
        study_command(folder, *arguments, config=config),
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=900, **options,
    )  # fmt: skip
    assert (done.returncode == 0) == succeeds, done.stdout
    assert "Traceback" not in done.stdout, done.stdout
    return done.stdout


def planned_jobs(folder, *arguments, config, **options):
    """How many jobs of each rule a run would start."""
    output = run_study(folder, *arguments, "--dry-run", config=config, **options)
    counts = dict(re.findall(r"^(\w+) +(\d+)$", output, re.MULTILINE))
    assert counts or "Nothing to be done" in output, output
    return {rule: int(count) for rule, count in counts.items() if rule not in ("all", "total")}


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
