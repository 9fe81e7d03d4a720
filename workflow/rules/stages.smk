rule points:
    """Generate or read a batch of point sets, and measure their structure."""
    input:
        plan=PLAN,
        own=users_files,
    output:
        study.layout.batch("points", "{batch}"),
    log:
        study.layout.log("points/{batch}"),
    # Earlier stages go first, so that no core is left waiting for the last batch's chain of jobs.
    priority: 2
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=estimated("mem_mb"),
        runtime=estimated("runtime"),
    shell:
        """
        "$LSMCORE_PYTHON" -P "$LSMCORE_JOB" points \
            --plan {input.plan:q} --batch {wildcards.batch} --log {log:q}
        """


rule networks:
    """Join a batch of point sets by springs, or read their springs."""
    input:
        plan=PLAN,
        points=batches_before,
        own=users_files,
    output:
        study.layout.batch("networks", "{batch}"),
    log:
        study.layout.log("networks/{batch}"),
    priority: 1
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=estimated("mem_mb"),
        runtime=estimated("runtime"),
    shell:
        """
        "$LSMCORE_PYTHON" -P "$LSMCORE_JOB" networks \
            --plan {input.plan:q} --batch {wildcards.batch} --log {log:q}
        """


rule simulations:
    """Give a batch of networks their material, and follow each through its load."""
    input:
        plan=PLAN,
        networks=batches_before,
    output:
        study.layout.batch("simulations", "{batch}"),
    log:
        study.layout.log("simulations/{batch}"),
    conda:
        ENVIRONMENT
    threads: lambda wildcards: study.resources(wildcards.batch, 1).threads
    resources:
        mem_mb=estimated("mem_mb"),
        runtime=estimated("runtime"),
    shell:
        """
        "$LSMCORE_PYTHON" -P "$LSMCORE_JOB" simulations \
            --plan {input.plan:q} --batch {wildcards.batch} --threads {threads} --log {log:q}
        """


rule observables:
    """Read the config's observables off a batch of stored results."""
    input:
        plan=PLAN,
        results=batches_before,
        own=users_files,
    output:
        study.layout.batch("observables", "{batch}"),
    log:
        study.layout.log("observables/{batch}"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=estimated("mem_mb"),
        runtime=estimated("runtime"),
    shell:
        """
        "$LSMCORE_PYTHON" -P "$LSMCORE_JOB" observables \
            --plan {input.plan:q} --batch {wildcards.batch} --log {log:q}
        """
