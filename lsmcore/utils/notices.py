"""Messages that other parts of the program look for. Importing this costs nothing."""

NOT_FAILED = "the load ends before failure"
COMPILING = "lsmcore: compiling kernels, which can take a minute. Later runs reuse them."
