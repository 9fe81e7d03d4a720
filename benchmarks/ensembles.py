"""Whether the faster quench reaches the same kind of ground state as SciPy's plain one."""

from collections.abc import Iterator

import numpy as np

import lsmcore
from benchmarks.points import scipy_points
from lsmcore.analysis.properties import PROPERTY_NAMES
from lsmcore.points.collective import structure_factor_at
from lsmcore.points.diagnostics import bond_order, neighbourhood
from lsmcore.points.shells import constrained_modes, modes_within, wavenumbers

_NAMES = ("local psi6", "global psi6", "closest pair", "S above cutoff", *PROPERTY_NAMES)
# N, chi and the number of sets, for each of the generator's two transforms.
_SUMMED = [(150, 0.2, 500), (150, 0.3, 500), (150, 0.4, 500), (150, 0.49, 150)]
_GRIDDED = [(2_400, 0.3, 20), (1_300, 0.49, 20)]


def quench_against_plain(quick: bool) -> Iterator[str]:
    """difference of the means, in per cent and in standard errors"""
    for n_points, chi, count in [(60, 0.3, 5)] if quick else _SUMMED + _GRIDDED:
        ours, theirs = (
            np.array([_measure(generate(n_points, chi, first + k), chi) for k in range(count)])
            for generate, first in ((lsmcore.stealthy_points, 0), (scipy_points, count))
        )
        gaps = ours.mean(axis=0) - theirs.mean(axis=0)
        errors = np.sqrt((ours.var(axis=0, ddof=1) + theirs.var(axis=0, ddof=1)) / count)
        rows = zip(_NAMES, gaps / theirs.mean(axis=0), gaps / errors, strict=True)
        texts = [f"{name} {share:+.2%} ({z:+.1f})" for name, share, z in rows]
        yield f"N = {n_points}, chi = {chi}, {count} each: {', '.join(texts)}"


def _measure(points: lsmcore.PointSet, chi: float) -> list[float]:
    constrained = constrained_modes(points.n_points, chi, points.cell)
    cutoff = wavenumbers(constrained, points.cell).max()
    beyond = modes_within(points.cell, 1.25 * cutoff)[len(constrained) :]
    measured = lsmcore.properties(lsmcore.simulate(lsmcore.delaunay_network(points)))
    return [
        *bond_order(points),
        neighbourhood(points)[1],
        structure_factor_at(points.positions, points.cell, beyond).mean(),
        *(getattr(measured, name) for name in PROPERTY_NAMES),
    ]
