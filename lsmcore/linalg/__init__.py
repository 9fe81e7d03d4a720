"""A `direct` and an `iterative` solver for sparse stiffness matrices Bᵀ diag(k) B."""
