rule parts:
    """Write the chosen realizations as printable parts. It is a rule only if the config asks."""
    input:
        plan=PLAN,
        summary=product("summary.nc"),
        batches=study.batches("networks"),
    output:
        stamp=study.stamp("parts"),
        folder=directory(product("parts")),
    log:
        study.layout.log("parts"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=lambda wildcards, attempt: 4000 * attempt,
        runtime=lambda wildcards, attempt: 120 * attempt,
    params:
        parts=lambda wildcards: study.parts,
    shell:
        """
        "$LSMCORE_PYTHON" -P "$LSMCORE_JOB" parts --parts {params.parts:q} \
            --plan {input.plan:q} --stamp {output.stamp:q} --log {log:q}
        """
