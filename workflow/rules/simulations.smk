rule simulations:
    """Follow a batch of networks through one load case, with one spring law."""
    input:
        batch_before,
    output:
        target=batch_of("simulations"),
    log:
        batch_log("simulations"),
    conda:
        ENVIRONMENT
    threads: lambda wildcards: study.needs(wildcards.recipe, 1, 1).threads
    resources:
        mem_mb=batch_needs("mem_mb"),
        runtime=batch_needs("runtime"),
    shell:
        JOB
