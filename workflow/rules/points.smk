rule points:
    """Generate or read a batch of point sets, and measure their structure."""
    input:
        batch_before,
    output:
        target=batch_of("points"),
    log:
        batch_log("points"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=batch_needs("mem_mb"),
        runtime=batch_needs("runtime"),
    shell:
        JOB
