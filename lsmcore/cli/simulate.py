"""Strain a network from a file, and print its stiffness and strength."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

import lsmcore
from lsmcore.cli import model
from lsmcore.cli.outputs import check_outputs, check_suffix
from lsmcore.cli.report import as_json, as_text
from lsmcore.errors import InputError
from lsmcore.io.formats.suffixes import NETWORK_SUFFIXES, RESULT_SUFFIXES, output_suffix
from lsmcore.io.strains import warn_if_per_cent

_DEFAULTS = {"stiffness": 1.0, "limit": 0.001, "steps": 200}  # for the record in a saved result
_SOLVER_OPTIONS = ("snapshots", "method", "tolerance", "steps", "threads", "checkpoint")


def add_arguments(parser: ArgumentParser) -> None:
    model.add_arguments(parser)
    add = parser.add_argument_group("load and method").add_argument
    add("--strain", type=float, nargs="+", default=[0.04], help="turning points; default: 0.04")
    add("--direction", default="x", help="x (default), y, z, xy, xz, yz, biaxial or volumetric")
    add("--free-sides", action="store_true", help="let the other strains adjust to zero stress")
    add("--grip-depth", type=float, metavar="SHARE", help="of a gripped specimen; default: 0.1")
    add(
        "--method",
        default="leapfrog",
        help="leapfrog (default), catchup, or as printed: {leapfrog,catchup}-{full,reduced}",
    )
    add("--tolerance", type=float, help="the relative error of catchup; default: 1e-4")
    add("--steps", type=int, help="of a printed catch-up; default: 200")
    add("--threads", type=int, default=1, help="the result does not depend on them")
    add("--checkpoint", type=Path, metavar="FILE", help="keep the state there, and resume from it")

    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("-o", "--output", type=Path, metavar="FILE.nc", help="save the full result as netCDF")
    add("--save-network", type=Path, metavar="FILE", help="as " + ", ".join(NETWORK_SUFFIXES))
    add("--plot", type=Path, metavar="FILE", help="draw it as .png, .pdf or .svg")
    add("--paraview", type=Path, metavar="FILE", help="export it as .pvd (a series) or .vtu")
    add("--snapshots", type=float, nargs="+", default=[], metavar="T", help="more strains to keep")


def run(options: Namespace) -> None:
    _check(options)
    given = {name: value for name, value in vars(options).items() if value is not None}
    del given["run"]
    if options.specimen == "gripped":
        depth = {"depth": options.grip_depth} if "grip_depth" in given else {}
        load = lsmcore.grip(options.strain, options.direction, **depth)
    else:
        load = lsmcore.strain(options.strain, options.direction, free_sides=options.free_sides)
    network, description = model.network_of(options)
    if network.box is None and options.specimen != "gripped":
        raise InputError(f"{options.file} has no periodic box. Test it with --specimen gripped.")
    if options.method != "leapfrog":
        from lsmcore.network.springs import refuse_breaking

        refuse_breaking(network, f"The method {options.method}")
    load.on(network)  # refuse a wrong direction before anything is said or written
    print(f"lsmcore: read {options.file}: {description}", file=sys.stderr)
    warn_if_per_cent(options.strain)
    if options.save_network:
        lsmcore.write_network(network, options.save_network)
    result = lsmcore.simulate(network, load, **{k: given[k] for k in _SOLVER_OPTIONS if k in given})
    print(as_json(result) if options.json else as_text(result))
    if options.output:
        lsmcore.save_result(result, options.output, _DEFAULTS | given)
    if options.plot:
        lsmcore.plot_result(result, options.plot)
    if options.paraview:
        lsmcore.export_paraview(result, options.paraview)


def _check(options: Namespace) -> None:
    """Refuse, before any work, outputs that cannot be written and options that cannot apply."""
    from lsmcore.simulation import METHODS

    check_suffix("--plot", options.plot, ".png", ".pdf", ".svg")
    check_suffix("--paraview", options.paraview, ".pvd", ".vtu")
    check_outputs(
        [options.output, options.save_network, options.plot, options.paraview, options.checkpoint],
        [options.file, options.adjacency, options.edges],
    )
    if options.output:
        output_suffix(options.output, "a result", RESULT_SUFFIXES)
    if options.save_network:
        output_suffix(options.save_network, "a network", NETWORK_SUFFIXES)
    if (method := options.method) not in METHODS:
        raise InputError(f"There is no method {method!r}. Use one of: {', '.join(METHODS)}.")
    idle = {
        "--steps": options.steps is not None and not method.startswith("catchup-"),
        "--tolerance": options.tolerance is not None and method != "catchup",
        "--threads": options.threads != 1 and "-" in method,
        "--checkpoint": options.checkpoint and "-" in method,
    }
    if options.snapshots and not (options.output or options.paraview or options.plot):
        raise InputError("--snapshots does not apply without -o, --paraview or --plot.")
    for flag in filter(idle.get, idle):
        raise InputError(f"{flag} does not apply to the method {method}. Leave it out.")
    if options.specimen != "gripped":
        model.refuse_idle(options, ("grip_depth",), "without --specimen gripped")
