rule summary:
    """Gather every realization's numbers, and the structure of its points."""
    input:
        plan=PLAN,
        planned=study.stamp("plan"),
        batches=study.batches(*STAGES),
    output:
        stamp=study.stamp("summary"),
        summary=product("summary.nc"),
        structure=product("structure.nc"),
    log:
        study.layout.log("summary"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=estimated("mem_mb"),
        runtime=estimated("runtime"),
    shell:
        """
        "$LSMCORE_PYTHON" -P "$LSMCORE_JOB" summary \
            --plan {input.plan:q} --stamp {output.stamp:q} --log {log:q}
        """


rule curves:
    """Gather every stress–strain curve and event log."""
    input:
        plan=PLAN,
        planned=study.stamp("plan"),
        batches=study.batches("simulations"),
    output:
        stamp=study.stamp("curves"),
        curves=product("curves.nc"),
    log:
        study.layout.log("curves"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=estimated("mem_mb"),
        runtime=estimated("runtime"),
    shell:
        """
        "$LSMCORE_PYTHON" -P "$LSMCORE_JOB" curves \
            --plan {input.plan:q} --stamp {output.stamp:q} --log {log:q}
        """
