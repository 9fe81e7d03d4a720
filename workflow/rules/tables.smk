rule tables:
    """Statistics for each cell, trends against chi, and a row for each realization."""
    input:
        summary=rules.summary.output.summary,
    output:
        target=study.stamp("tables"),
        html=reported("table.html", "Tables", "All tables"),
        csv=reported("table.csv", "Tables", "Statistics for each cell"),
        trends=reported("trends.csv", "Tables", "Trends against chi"),
        markdown=product("table.md"),
        latex=product("table.tex"),
        realizations=product("realizations.csv"),
    log:
        study.layout.log("tables"),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    shell:
        JOB
