"""Generate a stealthy hyperuniform point set."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from lsmcore.cli.outputs import check_outputs
from lsmcore.io.formats.suffixes import POINTS_SUFFIXES, output_suffix

_FORMATS = ".txt (Iconfig), .csv, .npy, .npz, .xyz, .data (LAMMPS) or .vtu"


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--n-points", type=int, required=True, metavar="N")
    add("--chi", type=float, required=True, help="from 0 (Poisson) up; disordered below 0.5")
    add("--seed", type=int, default=0, help="default: 0")
    add("--dim", type=int, choices=(1, 2, 3), help="default: 2")
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--box", type=float, nargs="+", metavar="L", help="the sides of the box")
    size.add_argument("--density", type=float, default=150.0, help="sets a cubic box; default: 150")
    add("--protocol", choices=("quench", "plain", "anneal"), default="quench")
    add("--checkpoint", type=Path, metavar="FILE", help="keep the state there, and resume from it")
    add("-o", "--output", type=Path, required=True, metavar="FILE", help=_FORMATS)


def run(options: Namespace) -> None:
    from lsmcore.errors import InputError
    from lsmcore.io.writers.files import write_points
    from lsmcore.points.stealthy import stealthy_points

    if options.box and options.dim not in (None, len(options.box)):
        raise InputError(f"--dim is {options.dim}, but --box has {len(options.box)} sides.")
    output_suffix(options.output, "points", POINTS_SUFFIXES)
    check_outputs([options.output, options.checkpoint])
    points = stealthy_points(
        options.n_points,
        options.chi,
        options.seed,
        dim=options.dim or 2,
        box=options.box,
        density=options.density,
        protocol=options.protocol,
        checkpoint=options.checkpoint,
    )
    write_points(points, options.output)
    info = points.info
    print(
        f"{options.output}: {points.n_points} points, chi = {info['chi_actual']:.4f} "
        f"({info['n_modes']} wavevectors), max S(k) = {info['max_structure_factor']:.1e}, "
        f"{info['failed_starts']} failed starts"
    )
