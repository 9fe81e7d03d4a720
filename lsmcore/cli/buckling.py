"""The flags of `lsmcore simulate` and `open` for buckling, and its mode's files."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

import lsmcore
from lsmcore.cli.outputs import FIGURE_SUFFIXES, check_suffix
from lsmcore.keys.declaration import rules_of
from lsmcore.keys.failure import Stability, check_buckling

if TYPE_CHECKING:
    from lsmcore.failure.buckling.result import Buckling
    from lsmcore.loads.path import LoadPath
    from lsmcore.network.springs import SpringNetwork


def add_buckling(parser: ArgumentParser) -> None:
    add = parser.add_argument_group(
        "buckling; for compression, the strain is negative"
    ).add_argument
    add("--buckling", action="store_true", help=rules_of(Stability)["buckling"]["description"])
    text = "and draw its mode as .png, .pdf or .svg, or export it as .vtu; may be repeated"
    add("--buckling-mode", type=Path, action="append", metavar="FILE", help=text)


def mode_files(options: Namespace) -> list[Path]:
    for path in (paths := options.buckling_mode or []):
        check_suffix("--buckling-mode", path, *FIGURE_SUFFIXES, ".vtu")
    return paths


def asked_buckling(options: Namespace, network: SpringNetwork, load: LoadPath) -> Buckling | None:
    if not (options.buckling or options.buckling_mode):
        return None
    check_buckling(bool(load.crack), isinstance(network, lsmcore.StrutNetwork))
    assert isinstance(network, lsmcore.StrutNetwork)
    return lsmcore.buckling(network, load)


def write_mode(found: Buckling | None, options: Namespace) -> None:
    for path in mode_files(options):
        assert found
        if path.suffix == ".vtu":
            lsmcore.export_paraview(found, path)
        else:
            from lsmcore.plots.failure import save_drawing

            save_drawing(found, path)
