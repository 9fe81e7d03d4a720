"""A pattern, a network builder and an observable. Their parameters are keys of the config."""

import numpy as np
from numpy.typing import NDArray

import lsmcore


def clusters(
    n_points: int, box: NDArray[np.float64], rng: np.random.Generator, cluster_width: float = 0.5
) -> NDArray[np.float64]:
    """Points in fives round random centres, scattered by `cluster_width` mean spacings."""
    centres = rng.random((n_points // 5 + 1, len(box))) * box
    spacing = (box.prod() / n_points) ** (1 / len(box))
    return rng.normal(centres[np.arange(n_points) // 5], cluster_width * spacing) % box


def weak_long_springs(points: lsmcore.PointSet, weakening: float = 0.5) -> lsmcore.SpringNetwork:
    """Delaunay's springs, with limits that fall as length to the power `weakening`."""
    network = lsmcore.delaunay_network(points)
    limits = 0.001 * (network.lengths.mean() / network.lengths) ** weakening
    return network.replace(limit=limits)


def localization(result: lsmcore.Result) -> dict[str, float]:
    """The participation ratio of the plastic flow: the share of the springs that carry it."""
    flow = result.final.accumulated_flow
    return {"participation": flow.sum() ** 2 / (len(flow) * flow @ flow) if flow.any() else np.nan}
