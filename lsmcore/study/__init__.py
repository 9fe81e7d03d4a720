"""Studies: config, plan, stages, aggregation, statistics and tables.

The modules that the Snakefile imports (`workflow` and what it uses) do without NumPy.
"""
