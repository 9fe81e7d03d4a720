"""Start a study's folder from one of the shipped examples, with a commented config."""

import shlex
from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    from lsmcore.study.layout import examples

    parser.add_argument("folder", type=Path, nargs="?", default=Path(), help="default: this one")
    parser.add_argument("--example", choices=examples(), default="default", help="default: default")


def run(options: Namespace) -> None:
    from lsmcore.errors import InputError
    from lsmcore.study.settings.template import starting_files
    from lsmcore.utils.atomic import write_atomically

    files = {options.folder / name: each for name, each in starting_files(options.example).items()}
    if present := [path for path in files if path.exists()]:
        raise InputError(
            f"{present[0]} exists already, so nothing was written. Choose a new folder."
        )
    for path, content in files.items():
        write_atomically(path, content)
    there = "" if options.folder == Path() else f"cd {shlex.quote(str(options.folder))} && "
    print(f"Edit {next(iter(files))}, and run it with:\n  {there}lsmcore study")
