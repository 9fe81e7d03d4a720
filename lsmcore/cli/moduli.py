"""Print a periodic network's elastic moduli, and draw Young's modulus in every direction."""

import json
import sys
from argparse import ArgumentParser, Namespace
from math import isnan
from pathlib import Path

import lsmcore
from lsmcore.cli.flags import Flags
from lsmcore.cli.model import RULES, add_keys, network_of, refuse_crack
from lsmcore.cli.outputs import check_outputs, check_suffix
from lsmcore.keys.files import PATH_KEYS
from lsmcore.keys.model import Model


def add_arguments(parser: ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    add = parser.add_argument
    add("file", type=Path, help="as for `lsmcore simulate`, or the name of a lattice")
    add("--plot", type=Path, metavar="FILE", help="draw it as .png, .pdf or .svg")
    add("--json", action="store_true", help="print one JSON object")
    add_keys(parser, with_load=False)


def run(options: Namespace) -> None:
    (flags := Flags(options, RULES)).refuse_unmet_conditions()
    refuse_crack(flags)
    check_suffix("--plot", options.plot, ".png", ".pdf", ".svg")
    check_outputs([options.plot], [options.file, *flags.among(PATH_KEYS).values()])

    import numpy as np

    from lsmcore.analysis.moduli import MODULUS_NAMES

    network, description = network_of(options.file, flags, Model.of(flags.__getitem__))
    print(f"lsmcore: read {options.file}: {description}", file=sys.stderr)
    averages = lsmcore.elastic_moduli(network)
    along = lsmcore.youngs_modulus(network, np.eye(network.dim))
    values = {f"youngs_modulus_{axis}": float(v) for axis, v in zip("xyz", along, strict=False)}
    values |= {name: getattr(averages, name) for name in MODULUS_NAMES}
    if options.json:
        numbers = {name: None if isnan(value) else value for name, value in values.items()}
        print(json.dumps(numbers | {"undefined": dict(averages.undefined)}))
    else:
        for name, value in values.items():
            text = f"undefined: {averages.undefined[name]}" if isnan(value) else f"{value:.6g}"
            print(f"{name:<18}{text}")
    if options.plot:
        lsmcore.plot_youngs_modulus(network, options.plot)
