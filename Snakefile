# Points → networks → simulations → summary → tables and figures. See config/README.md.

from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/points.smk"
include: "workflow/rules/networks.smk"
include: "workflow/rules/simulations.smk"
include: "workflow/rules/summary.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"


rule all:
    default_target: True
    input:
        study.stamps(),
        study.products(),


onstart:
    study.start(workflow.non_local_exec)


onsuccess:
    print(study.closing_message())


onerror:
    print(study.failure_message(), file=sys.stderr)
