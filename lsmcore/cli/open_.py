"""Show a finished study, or one of its realizations, and write its points, network or result."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import lsmcore
from lsmcore.cli.outputs import PLOT_HELP, PLOT_SUFFIXES, check_outputs, check_suffix
from lsmcore.cli.report import as_json, as_text
from lsmcore.errors import InputError
from lsmcore.io.formats.suffixes import (
    NETWORK_SUFFIXES,
    POINTS_SUFFIXES,
    RESULT_SUFFIXES,
    output_suffix,
)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", type=Path, help="such as results/default")
    add("cell", nargs="*", metavar="KEY=VALUE", help="the cell's coordinates, such as chi=0.3")
    add("--realization", type=int, metavar="K", help="from 0; default: 0")
    add("--json", action="store_true", help="print the realization's numbers as one JSON object")
    add = parser.add_argument_group("files to write").add_argument
    add("--points", type=Path, metavar="FILE", help="its points; the suffix chooses the format")
    add("--network", type=Path, metavar="FILE", help="its network, with each spring's properties")
    add("-o", "--output", "--result", type=Path, metavar="FILE.nc", help="its full result")
    add("--plot", type=Path, metavar="FILE", help=PLOT_HELP)
    add("--paraview", type=Path, metavar="FILE", help="export it as .pvd (a series) or .vtu")


def run(options: Namespace) -> None:
    for path, what, suffixes in (
        (options.points, "points", POINTS_SUFFIXES),
        (options.network, "a network", NETWORK_SUFFIXES),
        (options.output, "a result", RESULT_SUFFIXES),
    ):
        if path:
            output_suffix(path, what, suffixes)
    check_suffix("--plot", options.plot, *PLOT_SUFFIXES)
    check_suffix("--paraview", options.paraview, ".pvd", ".vtu")
    of_result = [options.output, options.plot, options.paraview]
    outputs = [options.points, options.network, *of_result]
    check_outputs(outputs, [*options.folder.glob("*.*"), *options.folder.glob("work/*/*.nc")])
    study = lsmcore.open_study(options.folder)
    if not (options.cell or any(outputs) or options.json) and options.realization is None:
        table = options.folder / "table.md"
        print(
            study, table.read_text(encoding="utf-8") if table.exists() else "", sep="\n\n", end=""
        )
        return

    place = _coordinates(options.cell) | {"realization": options.realization or 0}
    if options.points:
        lsmcore.write_points(study.points(**place), options.points)
    if options.network:
        lsmcore.write_network(study.network(**place), options.network)
    if any(of_result) or options.json or not any(outputs):
        result = study.result(**place)
        print(as_json(result) if options.json else as_text(result))
        if options.output:
            lsmcore.save_result(result, options.output, {"study": options.folder, **place})
        if options.plot:
            lsmcore.plot_result(result, options.plot)
        if options.paraview:
            lsmcore.export_paraview(result, options.paraview)


def _coordinates(entries: list[str]) -> dict[str, Any]:
    for entry in entries:
        if "=" not in entry or entry.startswith(("realization=", "snapshots=")):
            raise InputError(
                f"{entry!r} is no coordinate of a cell. Write, say, chi=0.3 --realization 2."
            )
    return {key: value for key, _, value in (entry.partition("=") for entry in entries)}
