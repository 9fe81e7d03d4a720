import sys

from lsmcore.errors import LsmError
from lsmcore.study.layout import PRODUCTS, STAGES
from lsmcore.study.outcome import ERROR_PREFIX
from lsmcore.study.settings import command_line
from lsmcore.study.settings.invocation import Invocation, config_of, refuse_lost_config_files
from lsmcore.study.snakemake_internals import (
    context_of,
    drop_default_rate_limit,
    set_config_entries,
)
from lsmcore.study.workflow import StudyWorkflow, export_job_command

CONTEXT = context_of(workflow)


def open_study():
    entries = CONTEXT.config_entries
    if CONTEXT.is_main_process and not CONTEXT.is_module:
        refuse_lost_config_files(sys.argv)
        # Snakemake keeps only the last --config.
        entries = command_line.split_off(sys.argv, command_line.CONFIG)[0] or entries
        set_config_entries(workflow, entries)
    study = StudyWorkflow(
        config_of(Invocation(config, CONTEXT.config_files, entries, CONTEXT.is_module)),
        CONTEXT.prefixed,
        CONTEXT.is_remote,
        CONTEXT.runs_here,
    )
    if not CONTEXT.is_module:
        config.update(study.plan.config)  # for the report's captions
    if CONTEXT.is_main_process:
        if command_line.only_reports(sys.argv):
            study.refuse_report_unless_current(needs_all=not CONTEXT.is_module)
        study.announce()
    return study


try:
    study = open_study()
except LsmError as error:
    raise WorkflowError(f"{ERROR_PREFIX}{error}") from None

# Rules run lsmcore/cli/job.py by `shell:`, since `script:` fails if Python's path has a space in it.
export_job_command(CONTEXT.in_conda)
ENVIRONMENT = str(study.environment_file)
# A batch is named by a digest of all that it is made from. So the plan, which changes with any part
# of the config, and users' files, which may only have been touched, count whatever their age.
PLAN = ancient(str(study.layout.plan))


wildcard_constraints:
    batch="[0-9a-f]{16}",


def batches_before(wildcards):
    return study.batches_before(wildcards.batch)


def users_files(wildcards):
    return [ancient(local(path)) for path in study.users_files(wildcards.batch)]


def estimated(resource):
    return lambda wildcards, attempt: getattr(
        study.resources(wildcards.get("batch"), attempt), resource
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
