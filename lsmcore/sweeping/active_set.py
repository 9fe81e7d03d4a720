"""The shortest y with C y ≤ h, by Goldfarb and Idnani's dual method on an updated QR factor.

This finishes the degenerate projections that OSQP cannot. On those, SciPy's `nnls` returns wrong
answers and its `bvls` stalls near 1e-8.
"""

import numpy as np
from scipy import linalg

from lsmcore.utils.arrays import Floats

_ROUNDING = 1e-13


def least_distance(C: Floats, h: Floats, tolerance: float) -> tuple[Floats, Floats]:
    """Return y and the multipliers. The caller checks them: there may be no such y."""
    size = C.shape[1]
    y, duals = np.zeros(size), np.zeros(len(h))
    Q, R = np.eye(size), np.zeros((size, 0))
    active: list[int] = []
    entering = -1
    for _ in range(50 * len(h)):
        if entering < 0:
            excess = C @ y - h
            excess[active] = 0.0
            entering = int(np.argmax(excess))
            if excess[entering] <= tolerance:
                break
        normal, count = Q.T @ C[entering], len(active)
        shares = linalg.solve_triangular(R[:count], normal[:count])
        freedom = normal[count:] @ normal[count:]
        full = (C[entering] @ y - h[entering]) / freedom if freedom > _ROUNDING**2 else np.inf
        falling = shares > _ROUNDING * np.abs(shares).max(initial=1.0)
        ratios = np.where(falling, duals[active], np.inf) / np.where(falling, shares, 1.0)
        step = min(full, ratios.min(initial=np.inf))
        if step == np.inf:
            break
        y -= step * Q[:, count:] @ normal[count:]
        duals[active] -= step * shares
        duals[entering] += step
        if step == full:
            Q, R = linalg.qr_insert(Q, R, C[entering], count, which="col")
            active.append(entering)
            entering = -1
        else:
            leaving = int(np.argmin(ratios))
            Q, R = linalg.qr_delete(Q, R, leaving, which="col")
            duals[active.pop(leaving)] = 0.0
    return y, duals
