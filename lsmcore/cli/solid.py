"""Write a network from a file as a watertight part to print, in STL or 3MF."""

import json
import sys
import warnings
from argparse import ArgumentParser, Namespace
from math import isnan
from pathlib import Path

import lsmcore
from lsmcore.cli.flags import Flags, add_flags
from lsmcore.cli.model import RULES, add_keys, network_of, refuse_crack
from lsmcore.cli.outputs import check_outputs, check_suffix
from lsmcore.errors import InputWarning
from lsmcore.io.formats.suffixes import NETWORK_SUFFIXES, output_suffix, suffix_of
from lsmcore.keys.files import PATH_KEYS
from lsmcore.keys.model import Model
from lsmcore.keys.parts import PART_RULES, PART_SUFFIXES

_DIRECTION = {"type": "string", "default": "x", "description": "The axis between the grips."}


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE -o PART [options]"
    add = parser.add_argument
    add("file", type=Path, help="as for `lsmcore simulate`, or the name of a lattice")
    add("-o", "--output", type=Path, required=True, metavar="PART", help="a .stl or .3mf file")
    add("--json", action="store_true", help="print the report as one JSON object")
    add("--save-network", type=Path, metavar="FILE", help="the part's struts, to simulate")
    add_flags(parser, "the part", PART_RULES | {"direction": _DIRECTION})
    add_keys(parser, with_load=False)


def run(options: Namespace) -> None:
    # A shape needs no solid, and a true density no thickness to start from.
    density = None if "thickness" in options else getattr(options, "true_density", None)
    defaults = {"spring_law": "beams", "solid_modulus": 1.0, "relative_density": density}
    rules = RULES | {key: RULES[key] | {"default": value} for key, value in defaults.items()}
    flags = Flags(options, rules | PART_RULES)
    flags.refuse_unmet_conditions()
    refuse_crack(flags)
    if "true_density" in flags.given:
        flags.refuse(["relative_density", "thickness"], "with --true-density")
    if not (is_gripped := flags["specimen"] == "gripped"):
        flags.refuse(["direction", "grip_length"], "without --specimen gripped")
    check_suffix("-o", options.output, *PART_SUFFIXES)
    inputs = [options.file, *flags.among(PATH_KEYS).values()]
    check_outputs([options.output, options.save_network], inputs)
    if options.save_network:
        output_suffix(options.save_network, "a network", NETWORK_SUFFIXES)

    network, description = network_of(options.file, flags, Model.of(flags.__getitem__))
    if network.dim == 2:
        flags.refuse(["rod_sides"], "in 2D")
    print(f"lsmcore: read {options.file}: {description}", file=sys.stderr)
    grips = {"grips": flags["direction"] if is_gripped else None, "grip_depth": flags["grip_depth"]}
    part = lsmcore.write_solid(network, options.output, **grips, **flags.among(PART_RULES))
    numbers = {name: None if isnan(value) else value for name, value in part.numbers().items()}
    print(json.dumps(numbers) if options.json else part)
    if options.save_network:
        is_job = is_gripped and suffix_of(options.save_network) == ".inp"
        load = lsmcore.grip(direction=flags["direction"], depth=flags["grip_depth"])
        lsmcore.write_network(part.network, options.save_network, load=load if is_job else None)
        if "solid_modulus" not in flags.given and abs(part.network.solid_modulus - 1).max() < 1e-9:
            message = "The saved struts have a modulus of 1. To choose it, give --solid-modulus."
            warnings.warn(message, InputWarning, stacklevel=1)
