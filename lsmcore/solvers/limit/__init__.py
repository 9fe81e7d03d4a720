"""Limit analysis: the most that forces within their limits can carry, by linear programming.

programme       states that for a `Problem`
interior_point  solves it on our own factor, and proves its answer by two bounds
simplex         takes what that cannot prove, through HiGHS
"""

from lsmcore.solvers.limit.programme import Programme
from lsmcore.solvers.limit.run import LimitAnalysis

__all__ = ["LimitAnalysis", "Programme"]
