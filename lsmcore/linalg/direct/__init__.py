"""A supernodal Cholesky factorization of Bᵀ diag(k) B, made for many sparse right-hand sides.

SciPy's SuperLU has no sparse right-hand sides and no cheap refactoring; CHOLMOD has no wheel.
"""
