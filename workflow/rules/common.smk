import sys

from lsmcore.errors import LsmError
from lsmcore.study.layout import FIGURES
from lsmcore.study.workflow import Study

try:
    study = Study.open(config, workflow.overwrite_configfiles, workflow.is_main_process)
except LsmError as error:
    raise WorkflowError(str(error)) from None

# The report then shows the config with its defaults filled in.
config.update(study.config)
ENVIRONMENT = str(study.environment_file)
# Every job runs this, and finds what to do from its target's path and the plan beside it.
# It is no `script:`, since those fail when the path of Python has a space in it.
JOB = "python3 -P -m lsmcore.cli.job {output.target:q} {log:q} {threads}"


wildcard_constraints:
    recipe="[0-9a-f]{16}",
    start=r"\d+",
    stop=r"\d+",


def batch_of(stage):
    return str(study.layout.batch(stage, "{recipe}", "{start}", "{stop}"))


def batch_log(stage):
    return str(study.layout.log(f"{stage}/{{recipe}}/{{start}}-{{stop}}"))


def batch_before(wildcards):
    return study.inputs(wildcards.recipe, wildcards.start, wildcards.stop)


def batch_needs(resource):
    def need(wildcards, attempt):
        count = int(wildcards.stop) - int(wildcards.start)
        return getattr(study.needs(wildcards.recipe, count, attempt), resource)

    return need


def study_needs(resource):
    return lambda wildcards, attempt: getattr(study.final_needs(attempt), resource)


def all_batches(*stages):
    return lambda wildcards: study.batches(stages, workflow.non_local_exec)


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
