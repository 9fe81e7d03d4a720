# The workflow is where Snakemake's catalog and `module` statements expect it.


include: "workflow/Snakefile"


rule default:
    """An included file cannot set the default target."""
    default_target: True
    input:
        rules.all.input,
