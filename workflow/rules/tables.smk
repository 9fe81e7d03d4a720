rule tables:
    """Statistics for each cell, comparisons between cells, and a row for each realization."""
    input:
        plan=PLAN,
        summary=product("summary.nc"),
    output:
        stamp=study.stamp("tables"),
        html=reported("table.html", "Tables", "All tables"),
        csv=reported("table.csv", "Tables", "Statistics for each cell"),
        trends=reported("trends.csv", "Tables", "Trends against chi"),
        differences=reported("differences.csv", "Tables", "Differences from the baseline"),
        predictors=reported("predictors.csv", "Tables", "Properties against structure"),
        exponents=[reported(k, "Tables", "Exponents in density") for k in study.optional_tables()],
        markdown=product("table.md"),
        latex=product("table.tex"),
        realizations=product("realizations.csv"),
        closing=product("work/closing.txt"),
        overview=product("work/main_table.html"),
    log:
        study.layout.log("tables"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    shell:
        """
        "$LSMCORE_PYTHON" -P "$LSMCORE_JOB" tables \
            --plan {input.plan:q} --stamp {output.stamp:q} --log {log:q}
        """
