import sys
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

from lsmcore.errors import LsmError
from lsmcore.study.layout import PRODUCTS, STAGES
from lsmcore.study.outcome import ERROR_PREFIX
from lsmcore.study.settings import command_line
from lsmcore.study.settings.invocation import Invocation, config_of, refuse_lost_config_files
from lsmcore.study.workflow import StudyWorkflow, export_job_command

RUNS_HERE = workflow.resource_settings.nodes is None and not workflow.remote_exec


def open_study():
    is_module, settings = not workflow.modifier.is_main_snakefile(), workflow.config_settings
    if workflow.is_main_process and not is_module:
        refuse_lost_config_files(sys.argv)
        # Snakemake keeps only the last --config, and passes these on to a cluster's jobs.
        every_entry = command_line.split_off(sys.argv, command_line.CONFIG)[0]
        settings.config_args = every_entry or settings.config_args
    files = [Path(path) for path in workflow.configfiles]
    study = StudyWorkflow(
        config_of(Invocation(config, files, settings.config_args or [], is_module)),
        prefixed=workflow.modifier.path_modifier.replace_prefix,
        is_remote=workflow.remote_exec,
        runs_here=RUNS_HERE,
    )
    if not is_module:
        config.update(study.plan.config)  # so that the report shows the defaults too
    if workflow.is_main_process:
        study.announce()
    return study


try:
    study = open_study()
except LsmError as error:
    raise WorkflowError(f"{ERROR_PREFIX}{error}") from None

# Rules run lsmcore/cli/job.py by `shell:`, since `script:` fails if Python's path has a space in it.
export_job_command(DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method)
ENVIRONMENT = str(study.environment_file)
# A batch is named by a digest of all that it is made from. So the plan, which changes with any part
# of the config, and users' files, which may only have been touched, count whatever their age.
PLAN = ancient(str(study.layout.plan))


wildcard_constraints:
    batch="[0-9a-f]{16}",


def drop_default_rate_limit():
    """Under a limit, each finished job wakes Snakemake's scheduler once a second for ever after."""
    limit = getattr(workflow.scheduler, "job_rate_limiter", None)
    if RUNS_HERE and limit and (limit.max_jobs, limit.timespan) == (100, 1):
        workflow.scheduler.job_rate_limiter = None


def batches_before(wildcards):
    return study.batches_before(wildcards.batch)


def users_files(wildcards):
    return [ancient(local(path)) for path in study.users_files(wildcards.batch)]


def needs(resource):
    return lambda wildcards, attempt: getattr(
        study.needs(wildcards.get("batch"), attempt), resource
    )


def product(name):
    return str(study.layout.folder / name)


def reported(name, category, title):
    stem, _, suffix = name.removeprefix("figures/").partition(".")
    return report(
        product(name),
        caption=f"../report/{stem}.rst",
        category=category,
        labels={"title": title, "format": suffix.upper()},
    )
