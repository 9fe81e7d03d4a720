rule networks:
    """Triangulate a batch of point sets, or read their springs."""
    input:
        batch_before,
    output:
        target=batch_of("networks"),
    log:
        batch_log("networks"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=batch_needs("mem_mb"),
        runtime=batch_needs("runtime"),
    shell:
        JOB
