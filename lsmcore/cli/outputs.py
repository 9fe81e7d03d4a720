"""Check where results are to go before the work starts, so that none of it is lost."""

import os
from collections.abc import Iterable
from pathlib import Path

from lsmcore.errors import InputError

FIGURE_SUFFIXES = (".png", ".pdf", ".svg")
PLOT_SUFFIXES = (*FIGURE_SUFFIXES, ".gif")
PLOT_HELP = "draw it as .png, .pdf or .svg, or animate it as .gif, which takes a second run"


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None] = ()) -> None:
    taken = {path.resolve() for path in inputs if path}
    for path in filter(None, outputs):
        if (target := path.resolve()) in taken:
            raise InputError(f"{path} is also an input or another output. Choose another name.")
        taken.add(target)
        if target.exists() and not target.is_file():
            raise InputError(f"{path} is a folder or a device. Give the name of a file.")
        folder = next(parent for parent in target.parents if parent.exists())
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise InputError(f"Cannot write {path}: {folder} is not a writable folder.")


def check_suffix(option: str, path: Path | None, *suffixes: str) -> None:
    if path and path.suffix not in suffixes:
        raise InputError(f"{option} takes a name that ends in {' or '.join(suffixes)}, not {path}.")
