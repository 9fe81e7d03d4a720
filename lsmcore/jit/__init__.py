"""The compiler's plumbing: the only code that imports Numba or LLVM."""
