rule figures:
    """Draw the figures for print, and animate the yielding of one network."""
    input:
        plan=PLAN,
        datasets=[product(name) for name in ("summary.nc", "structure.nc", "curves.nc")],
        batches=study.batches("networks", "simulations"),
    output:
        stamp=study.stamp("figures"),
        png=[reported(f"figures/{k}.png", "Figures", title) for k, title in study.figures().items()],
        pdf=[product(f"figures/{name}.pdf") for name in study.figures()],
        gif=reported("figures/yielding.gif", "Figures", "Yielding, animated"),
        overview=product("work/main_figure.html"),
    log:
        study.layout.log("figures"),
    conda:
        ENVIRONMENT
    threads: 4 if CONTEXT.runs_here else 1
    resources:
        mem_mb=estimated("mem_mb"),
        runtime=estimated("runtime"),
    params:
        animate=lambda wildcards: study.animate,
    shell:
        """
        "$LSMCORE_PYTHON" -P "$LSMCORE_JOB" figures --animate {params.animate:q} \
            --plan {input.plan:q} --stamp {output.stamp:q} --threads {threads} --log {log:q}
        """


rule animation:
    """Another name to ask for the figures by."""
    input:
        product("figures/yielding.gif"),
