"""The flags of `lsmcore simulate` that make its network, and the network that they make."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import lsmcore
from lsmcore.errors import InputError
from lsmcore.utils.digests import derived_seed

if TYPE_CHECKING:
    from lsmcore.io.formats.network import Geometry
    from lsmcore.network.springs import SpringNetwork

_OF_INCLUSIONS = ("volume_fraction", "stiffness_ratio", "limit_ratio")
_OF_POINTS = ("adjacency", "edges", "columns", "frame", "fractional", "first_node", "edge_columns")
_MATERIAL_FLAGS = {"spring_stiffness": "stiffness", "spring_limit": "limit"}


def add_arguments(parser: ArgumentParser) -> None:
    """A flag that may not apply is None unless it is given, so that it can be refused."""
    parser.add_argument(
        "file", type=Path, help="Iconfig, columns, XYZ, LAMMPS, GSD, VTU, NumPy or MATLAB"
    )
    add = parser.add_argument_group("input").add_argument
    add("--adjacency", type=Path, metavar="FILE", help="springs as a 0/1 matrix")
    add("--edges", type=Path, metavar="FILE", help="springs as a list, perhaps with properties")
    add("--box", type=float, nargs="+", metavar="L", help="the sides of the periodic box")
    add("--columns", metavar="NAMES", help="of the points, such as id,x,y")
    add("--frame", type=int, help="which of several frames, from 0; -1 is the last")
    add("--fractional", action="store_true", default=None, help="coordinates are shares of the box")
    add("--first-node", type=int, choices=(0, 1), help="where the edges' numbers start")
    add("--edge-columns", metavar="NAMES", help="of the edges, such as i,j,stiffness,limit")

    add = parser.add_argument_group("springs, where the files do not say").add_argument
    kinds = ("delaunay", "gabriel", "voronoi", "composite")
    add("--network", choices=kinds, help="how the points are joined; default: delaunay")
    add("--stiffness", type=float, help="default: 1")
    add("--limit", type=float, help="the force at yield; default: 0.001")
    add("--spring-law", choices=("uniform", "bars"), default="uniform")
    add("--kinematic-hardening", type=float, default=0.0, metavar="SHARE", help="of the stiffness")
    add("--isotropic-hardening", type=float, default=0.0, metavar="SHARE", help="of the stiffness")
    add("--ductility", type=float, metavar="D", help="the flow that breaks a spring; 0 is brittle")
    add("--break-in-tension-only", action="store_true", default=None, help="with a ductility")
    add("--weibull-modulus", type=float, metavar="M", help="scatter the limits about their values")

    add = parser.add_argument_group("composites").add_argument
    add("--volume-fraction", type=float, metavar="SHARE", help="of the inclusions; default: 0.3")
    add("--stiffness-ratio", type=float, metavar="R", help="theirs over the matrix's; default: 5")
    add("--limit-ratio", type=float, metavar="R", help="likewise; default: 1")
    add("--resolution", type=float, help="springs in a mean spacing (8), or in a pixel (1)")
    by_label: dict[str, Any] = {"type": label_and_number, "nargs": "+", "metavar": "LABEL=VALUE"}
    add("--phase-stiffness", **by_label, help="the file is a picture of these phases; 0 is void")
    add("--phase-limit", **by_label, help="default: 0.001 in each")

    add = parser.add_argument_group("cuts, as shares of the springs or of the sides").add_argument
    add("--dilution", type=float, metavar="SHARE", help="remove this share of the springs")
    add("--dilution-order", choices=("random", "longest"), help="default: random")
    add("--seed", type=int, help="of the dilution and the Weibull limits; default: 0")
    add("--specimen", choices=("periodic", "gripped"), default="periodic")
    add("--hole", type=float, metavar="DIAMETER", help="a hole in the centre")
    add("--notch", type=float, metavar="DEPTH", help="a notch halfway along")
    add("--notch-place", choices=("edge", "centre", "both"), help="default: edge")
    add("--notch-across", choices=("x", "y", "z"), help="the pull that opens it; default: x")
    add("--notch-width", type=float, metavar="WIDTH", help="default: 0, a crack")


def label_and_number(word: str) -> tuple[int, float]:
    label, _, number = word.partition("=")
    return int(label), float(number)


def refuse_idle(options: Namespace, names: tuple[str, ...], why: str) -> None:
    for name in names:
        if getattr(options, name) is not None:
            raise InputError(f"--{name.replace('_', '-')} does not apply {why}. Leave it out.")


def network_of(options: Namespace) -> tuple[SpringNetwork, str]:
    """The network, and a line on what was read."""
    from lsmcore.network.cutting.cuts import Cuts
    from lsmcore.network.laws import Material, with_weibull_limits
    from lsmcore.network.springs import keywords_of

    _check(options)
    material = Material(
        **_given(options, "spring_law", "kinematic_hardening", "isotropic_hardening", "ductility"),
        breaks_in_compression=not options.break_in_tension_only,
        **{
            key: getattr(options, flag)
            for key, flag in _MATERIAL_FLAGS.items()
            if _given(options, flag)
        },
    )
    geometry = _picture(options) if options.phase_stiffness else _read(options)
    if options.network == "composite" and not options.phase_stiffness:
        from lsmcore.study.catalogue.networks import composite

        if geometry.keywords["box"] is None:
            raise InputError("A composite needs points in a periodic box. Give --box.")
        keys = _given(options, *_OF_INCLUSIONS, "resolution")
        scales = material.spring_stiffness, material.spring_limit
        keywords = keywords_of(composite(lsmcore.PointSet(**geometry.keywords), *scales, **keys))
    else:
        keywords = geometry.joined(options.network or "delaunay")
    whole, seed = material.network(keywords), options.seed or 0
    if not whole.can_break:
        refuse_idle(options, ("break_in_tension_only",), "without a finite ductility")
    if options.weibull_modulus is not None:
        # Another stream than the dilution's, or that would remove the weakest springs.
        whole = with_weibull_limits(whole, options.weibull_modulus, derived_seed(seed, "weibull"))
    network = Cuts(**_given(options, *Cuts._fields)).made_in(whole, seed)
    left = "" if network is whole else f"; {network.n_springs} springs are left after the cuts"
    return network, geometry.describe(whole, options.network or "delaunay") + left


def _check(options: Namespace) -> None:
    if options.phase_stiffness:
        names = (*_OF_POINTS, *_OF_INCLUSIONS, "stiffness", "limit")
        refuse_idle(
            options, names + ("network",) * (options.network != "composite"), "to a picture"
        )
    else:
        refuse_idle(options, ("phase_limit",), "without --phase-stiffness")
        if options.network != "composite":
            refuse_idle(options, (*_OF_INCLUSIONS, "resolution"), "without --network composite")
    if options.dilution is None:
        refuse_idle(options, ("dilution_order",), "without --dilution")
        if options.weibull_modulus is None:
            refuse_idle(options, ("seed",), "without --dilution or --weibull-modulus")
    if options.notch is None:
        refuse_idle(options, ("notch_place", "notch_across", "notch_width"), "without --notch")


def _read(options: Namespace) -> Geometry:
    from lsmcore.io.formats.network import read_files
    from lsmcore.io.formats.points import choices_of
    from lsmcore.io.formats.tables.edges import EdgeChoices
    from lsmcore.network.laws import overruled

    periodic = None if options.specimen == "gripped" else True
    fractional = bool(options.fractional)
    choices = choices_of(options.box, options.columns, options.frame, fractional, periodic)
    edge_choices = EdgeChoices(options.first_node, options.edge_columns)
    geometry = read_files(options.file, options.adjacency, options.edges, choices, edge_choices)
    if "springs" in geometry.keywords:
        refuse_idle(options, ("network",), "where the files give the springs")
    flags = _MATERIAL_FLAGS | {"breaks_in_compression": "break_in_tension_only"}
    for flag in (flags.get(key, key) for key in overruled(geometry.keywords)):
        if getattr(options, flag) or not flag.endswith("_hardening"):  # whose default is 0
            refuse_idle(options, (flag,), "where the file gives each spring's")
    return geometry


def _picture(options: Namespace) -> Geometry:
    from lsmcore.io.formats.network import read_phases

    limit = dict(options.phase_limit) if options.phase_limit else None
    return read_phases(
        options.file, dict(options.phase_stiffness), limit, options.resolution, options.box
    )


def _given(options: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(options, name)) is not None}
