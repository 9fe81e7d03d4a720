"""Messages that other parts of the program look for. Importing this costs nothing."""

NOT_FAILED = "the load ends before failure"
COMPILING = "lsmcore: compiling kernels, which can take a minute. Later runs reuse them."
STAYS_ELASTIC = (
    "The solid has no yield stress, so the struts stay elastic, and have moduli but no strength. "
    "For that, give a solid_yield_stress."
)
