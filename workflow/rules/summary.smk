rule summary:
    """Gather every realization into one dataset, and the structure of the point sets into another."""
    input:
        all_batches("points", "networks", "simulations"),
    output:
        target=study.stamp("summary"),
        summary=product("summary.nc"),
        structure=product("structure.nc"),
    log:
        study.layout.log("summary"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=study_needs("mem_mb"),
        runtime=study_needs("runtime"),
    shell:
        JOB


rule curves:
    """Gather every stress–strain curve and event log."""
    input:
        all_batches("simulations"),
    output:
        target=study.stamp("curves"),
        curves=product("curves.nc"),
    log:
        study.layout.log("curves"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=study_needs("mem_mb"),
        runtime=study_needs("runtime"),
    shell:
        JOB
