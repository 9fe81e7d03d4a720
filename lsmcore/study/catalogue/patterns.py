"""The values of `pattern`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from lsmcore.keys.declaration import Key

if TYPE_CHECKING:
    from lsmcore.points.pointset import PointSet
    from lsmcore.utils.arrays import Floats

_ANNEALING = ("protocol", "anneal")
_Level = Annotated[float, Key("S(k) on the constrained wavevectors; 0 is stealthy.", minimum=0)]
_Exclusion = Annotated[
    float, Key("The distance that added points keep, in mean spacings.", minimum=0)
]


def stealthy(
    n_points: int,
    box: Floats,
    seed: int,
    checkpoint: Path | None,
    chi: float,
    protocol: Annotated[
        Literal["quench", "plain", "anneal"], Key("How a stealthy ground state is reached.")
    ] = "quench",
    anneal_sweeps: Annotated[
        int, Key("Trial moves for each point while annealing.", minimum=1, only_with=_ANNEALING)
    ] = 10_000,
    anneal_start: Annotated[
        float, Key("The first temperature.", above=0, only_with=_ANNEALING)
    ] = 0.05,
    anneal_end: Annotated[
        float, Key("The last temperature.", above=0, only_with=_ANNEALING)
    ] = 0.001,
    ellipse_ratio: Annotated[
        float, Key("How much further the stealthy wavevectors reach along x.", above=0)
    ] = 1.0,
) -> PointSet:
    from lsmcore.points.anneal import Schedule
    from lsmcore.points.stealthy import stealthy_points

    schedule = Schedule(anneal_sweeps, anneal_start, anneal_end) if protocol == "anneal" else None
    return stealthy_points(
        n_points,
        chi,
        seed,
        box=box,
        protocol=protocol,
        schedule=schedule,
        ellipse_ratio=ellipse_ratio,
        checkpoint=checkpoint,
    )


def power_law(
    n_points: int,
    box: Floats,
    seed: int,
    checkpoint: Path | None,
    chi: float,
    exponent: Annotated[float, Key("α in S(k) = (k / cutoff)^α.", above=0)] = 2.0,
) -> PointSet:
    from lsmcore.points.stealthy import collective_points

    return collective_points(
        n_points, chi, lambda k: k**exponent, seed, box=box, checkpoint=checkpoint
    )


def constant_level(
    n_points: int, box: Floats, seed: int, checkpoint: Path | None, chi: float, level: _Level = 0.1
) -> PointSet:
    from lsmcore.points.stealthy import collective_points

    return collective_points(n_points, chi, level, seed, box=box, checkpoint=checkpoint)


def hard_core(
    n_points: int,
    box: Floats,
    seed: int,
    checkpoint: Path | None,
    chi: float,
    core: Annotated[
        float, Key("The least distance between two points, in mean spacings.", minimum=0)
    ] = 0.7,
    level: _Level = 0.0,
) -> PointSet:
    from lsmcore.points.stealthy import collective_points

    return collective_points(
        n_points, chi, level, seed, box=box, hard_core=core, checkpoint=checkpoint
    )


def rsa(n_points: int, box: Floats, seed: int, exclusion: _Exclusion = 0.7) -> PointSet:
    from lsmcore.points.rsa import rsa_points

    return rsa_points(n_points, exclusion, seed, box=box)


def stealthy_rsa(
    n_points: int,
    box: Floats,
    seed: int,
    checkpoint: Path | None,
    chi: float,
    exclusion: _Exclusion = 0.7,
) -> PointSet:
    from lsmcore.points.stealthy import stealthy_from

    added = rsa(n_points, box, seed, exclusion)
    return stealthy_from(added, chi, hard_core=exclusion, checkpoint=checkpoint)


def randomized_lattice(n_points: int, box: Floats, seed: int) -> PointSet:
    from lsmcore.points.controls import randomized_lattice_points

    return randomized_lattice_points(n_points, seed, box=box)


def lloyd(
    n_points: int,
    box: Floats,
    seed: int,
    lloyd_steps: Annotated[
        int, Key("How often points move to the centroids of their cells.", minimum=0)
    ] = 10,
) -> PointSet:
    from lsmcore.points.cells import lloyd_points

    return lloyd_points(n_points, lloyd_steps, seed, box=box)


def poisson(n_points: int, box: Floats, seed: int) -> PointSet:
    from lsmcore.points.controls import poisson_points

    return poisson_points(n_points, seed, box=box)


def perturbed_lattice(
    n_points: int,
    dim: int,
    density: float,
    seed: int,
    perturbation: Annotated[
        float, Key("Standard deviation of each coordinate, in mean spacings.", minimum=0)
    ] = 0.15,
) -> PointSet:
    from lsmcore.points.controls import lattice_points

    return lattice_points(n_points, seed, dim=dim, density=density, perturbation=perturbation)


def lattice(n_points: int, dim: int, density: float) -> PointSet:
    from lsmcore.points.controls import lattice_points

    return lattice_points(n_points, dim=dim, density=density)


def crystal(
    n_points: int,
    dim: int,
    density: float,
    unit_cell: Annotated[
        Literal["square", "triangular", "kagome", "hexagonal", "cubic", "bcc", "octet", "kelvin"],
        Key("A lattice of about n_points nodes. In a study its own springs join them."),
    ] = "triangular",
) -> PointSet:
    from lsmcore.points.crystals import crystal_points

    return crystal_points(unit_cell, n_points, dim, density)
