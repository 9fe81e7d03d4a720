"""Sparse linear algebra for stiffness matrices Bᵀ diag(k) B: a `direct` and an `iterative` solver."""
