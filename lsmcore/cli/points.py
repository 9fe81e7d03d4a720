"""Generate a point set: stealthy hyperuniform, or of another pattern."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from lsmcore.cli.flags import Flags, add_flags
from lsmcore.cli.outputs import check_outputs
from lsmcore.errors import InputError
from lsmcore.io.formats.suffixes import POINTS_SUFFIXES, output_suffix
from lsmcore.keys.declaration import Rule, rules_of
from lsmcore.keys.study import PointSets, Study
from lsmcore.study.layout import OF_THE_BOX
from lsmcore.study.settings.functions import PATTERN, built_in, find_function, keys_of_built_in

if TYPE_CHECKING:
    from lsmcore.points.pointset import PointSet

_FORMATS = ".txt (Iconfig), .csv, .npy, .npz, .xyz, .data (LAMMPS) or .vtu"


def _common_rules() -> dict[str, Rule]:
    """Unlike a study, the command makes one set, which may be in 1D."""
    rules = {key: dict(rule) for key, rule in rules_of(PointSets).items()}
    del rules["chi"]["default"]
    rules["dim"]["enum"] = [1, 2, 3]
    rules["pattern"]["enum"] = list(built_in(PATTERN))
    return rules | {"seed": rules_of(Study)["seed"] | {"description": "Of the random numbers."}}


_COMMON = _common_rules()
_OF_PATTERNS = {key: rule for key, rule in keys_of_built_in(PATTERN).items() if key not in _COMMON}


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s [options] -o FILE"
    add = parser.add_argument
    add("-o", "--output", type=Path, required=True, metavar="FILE", help=_FORMATS)
    box = "the sides, or the vectors one after another, in place of a density"
    add("--box", type=float, nargs="+", metavar="L", help=box)
    add("--checkpoint", type=Path, metavar="FILE", help="keep the state there, and resume from it")
    add_flags(parser, "points", _COMMON)
    add_flags(parser, "keys of single patterns", _OF_PATTERNS)


def run(options: Namespace) -> None:
    from lsmcore.io.writers.files import write_points

    flags = Flags(options, _COMMON | _OF_PATTERNS)
    output_suffix(options.output, "points", POINTS_SUFFIXES)
    check_outputs([options.output, options.checkpoint])
    points = _generate(flags, options.box, options.checkpoint)
    write_points(points, options.output)
    print(f"{options.output}: {_describe(points)}")


def _generate(flags: Flags, box: list[float] | None, checkpoint: Path | None) -> PointSet:
    from lsmcore.model.box import box_of
    from lsmcore.points.box import Box, as_typed

    pattern = find_function(PATTERN, name := flags["pattern"])
    taken = {*pattern.keys, *pattern.supplied, *(OF_THE_BOX if "box" in pattern.supplied else ())}
    flags.refuse([key for key in flags.given if key not in {*taken, "pattern"}], f"to {name}")
    flags.refuse_unmet_conditions()
    for key, value in (("box", box), ("checkpoint", checkpoint)):
        if value and key not in taken:
            raise InputError(f"--{key} does not apply to {name}. Leave it out.")
    if "chi" in taken and "chi" not in flags.given:
        raise InputError(f"The pattern {name} needs --chi: 0 is Poisson, and 0.5 nearly a crystal.")
    if box:
        flags.refuse(["density", "aspect_ratio", "box_tilt"], "with --box")
        if flags.given.get("dim", dim := Box(as_typed(box)).dim) != dim:
            raise InputError(f"--dim is {flags['dim']}, but --box has {dim} sides.")

    sides = as_typed(box) if box else box_of(**{key: flags[key] for key in OF_THE_BOX})
    on_offer = {key: flags[key] for key in _COMMON} | {"box": sides, "checkpoint": checkpoint}
    on_offer |= flags.given
    keywords = {key: on_offer[key] for key in (*pattern.keys, *pattern.supplied) if key in on_offer}
    return built_in(PATTERN)[name](**keywords)


def _describe(points: PointSet) -> str:
    words = {
        "chi_actual": "chi = {chi_actual:.4f} ({n_modes} wavevectors)",
        "max_structure_factor": "max S(k) = {max_structure_factor:.1e}",
        "failed_starts": "{failed_starts} failed starts",
    }
    known = [text.format_map(points.info) for key, text in words.items() if key in points.info]
    return ", ".join([f"{points.n_points} points", *known])
