rule figures:
    """Draw the figures for print."""
    input:
        summary=rules.summary.output.summary,
        structure=rules.summary.output.structure,
        curves=rules.curves.output.curves,
    output:
        target=study.stamp("figures"),
        png=[reported(f"figures/{name}.png", "Figures", title) for name, title in FIGURES.items()],
        pdf=[product(f"figures/{name}.pdf") for name in FIGURES],
    log:
        study.layout.log("figures"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=study_needs("mem_mb"),
        runtime=study_needs("runtime"),
    shell:
        JOB


rule animation:
    """Animate the yielding of one network."""
    input:
        summary=rules.summary.output.summary,
    output:
        target=study.stamp("animation"),
        gif=reported("figures/yielding.gif", "Figures", "Yielding, animated"),
    log:
        study.layout.log("animation"),
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=study_needs("mem_mb"),
        runtime=study_needs("runtime"),
    shell:
        JOB
