"""All that we use of Snakemake beyond its documented interface.

`workflow` is the object of that name in a Snakefile. tests/study/test_snakemake_internals.py names
each of these, so run it before allowing a newer Snakemake.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

# How lines of its log begin.
JOBS_LISTED = "Job stats:"
NOTHING_TO_DO = "Nothing to be done"
TERMINATING = "Terminating processes"
STEPS_DONE = re.compile(r"(\d+) of (\d+) steps")


class Context(NamedTuple):
    """How the Snakefile is being run."""

    is_main_process: bool
    is_remote: bool  # in a cluster's job
    is_module: bool
    runs_here: bool  # no cluster is involved
    in_conda: bool
    config_files: list[Path]
    config_entries: list[str]  # of the last --config, as they were typed
    prefixed: Callable[[str], str]  # gives a path its module's prefix


def context_of(workflow: Any) -> Context:
    deployment = {method.name for method in workflow.deployment_settings.deployment_method}
    return Context(
        is_main_process=workflow.is_main_process,
        is_remote=workflow.remote_exec,
        is_module=not workflow.modifier.is_main_snakefile(),
        runs_here=workflow.resource_settings.nodes is None and not workflow.remote_exec,
        in_conda="CONDA" in deployment,
        config_files=[Path(path) for path in workflow.configfiles],
        config_entries=list(workflow.config_settings.config_args or ()),
        prefixed=workflow.modifier.path_modifier.replace_prefix,
    )


def set_config_entries(workflow: Any, entries: list[str]) -> None:
    """Snakemake passes these on to a cluster's jobs."""
    workflow.config_settings.config_args = entries


def drop_default_rate_limit(workflow: Any) -> None:
    """Under a limit, each finished job wakes the scheduler once a second for ever after.

    That triples its work in a run of 300 jobs, and the last timer holds up the end of every run.
    No option of Snakemake's turns the limit off.
    """
    limit = workflow.scheduler.job_rate_limiter
    if limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None
