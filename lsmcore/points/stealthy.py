"""Stealthy hyperuniform point sets, by collective coordinates."""

from __future__ import annotations

from pathlib import Path

from numpy.typing import ArrayLike

from lsmcore.arguments import expect, expect_numbers
from lsmcore.checkpoint import Checkpoint
from lsmcore.errors import InputError
from lsmcore.limits import require_memory
from lsmcore.points.anneal import Schedule
from lsmcore.points.box import PAPER_DENSITY, box_for
from lsmcore.points.controls import checked_seed, poisson_points
from lsmcore.points.pointset import PointSet
from lsmcore.points.search import Search
from lsmcore.points.shells import constrained_modes
from lsmcore.progress import progress_bar
from lsmcore.threads import serial_blas

PROTOCOLS = ("quench", "plain", "anneal")
_BYTES_PER_COORDINATE = 650


def stealthy_points(
    n_points: int,
    chi: float,
    seed: int = 0,
    *,
    dim: int = 2,
    box: ArrayLike | None = None,
    density: float = PAPER_DENSITY,
    protocol: str = "quench",
    schedule: Schedule | None = None,
    progress: bool = True,
    checkpoint: str | Path | None = None,
) -> PointSet:
    """Points with S(k) = |Σ exp(i k·x)|² / N ≤ 1e-16 on the shortest M wavevectors.

    χ = M / (d (N − 1)) counts one of each ±k, and is rounded to a whole shell; χ = 0 is Poisson.
    A start that gets stuck is tried again from a derived seed. The result's `info` holds
    `chi_actual`, `n_modes`, the measured `max_structure_factor` and `failed_starts`.

    Args:
        box: side lengths. By default, a cube of dimension `dim` at number density `density`.
        protocol: from uniform random points, "plain" minimizes Σ S(k); "quench" does the same but
            finishes on Σ S(k)/k², which is faster; "anneal" cools by `schedule`, then quenches.
        checkpoint: a file in which a long search keeps its state, and from which it resumes.

    >>> points = stealthy_points(150, chi=0.4, seed=1)
    >>> points.info["n_modes"], points.info["max_structure_factor"] <= 1e-16
    (120, True)
    """
    expect_numbers(chi=chi)
    expect("schedule", schedule, Schedule, type(None))
    saved_in = Checkpoint.at(checkpoint)
    if protocol not in PROTOCOLS:
        raise InputError(f"There is no protocol {protocol!r}. Use one of: {', '.join(PROTOCOLS)}.")
    if schedule and protocol != "anneal":
        raise InputError('A schedule applies only with protocol="anneal".')
    sides, seed = box_for(n_points, dim, box, density), checked_seed(seed)
    needed = _BYTES_PER_COORDINATE * n_points * len(sides) ** 2 / 2
    require_memory(needed, f"Making {n_points:,} stealthy points", "Use fewer.")
    modes = constrained_modes(n_points, chi, sides)

    if len(modes):
        with serial_blas(), progress_bar("points", progress) as report:
            search = Search(n_points, sides, modes, seed, protocol, schedule or Schedule())
            positions, largest, failures = search.run(report, saved_in)
    else:
        positions, largest, failures = poisson_points(n_points, seed, box=sides).positions, 0.0, 0
    info: dict[str, float | int | str] = {
        "pattern": "stealthy",
        "protocol": protocol,
        "seed": seed,
        "chi": float(chi),
        "chi_actual": len(modes) / (len(sides) * max(n_points - 1, 1)),
        "n_modes": len(modes),
        "max_structure_factor": largest,
        "failed_starts": failures,
    }
    return PointSet(positions, sides, info)
