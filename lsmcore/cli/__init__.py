"""The `lsmcore` command. A subcommand imports what it needs only when it runs."""

import argparse
import re
import sys
from collections.abc import Sequence

from lsmcore import __version__
from lsmcore.cli import init, moduli, open_, points, reproduce, simulate, solid, study, surface
from lsmcore.errors import LsmError
from lsmcore.utils.input_warnings import input_warnings_to

_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        with input_warnings_to(_print_warning, "default"):
            if words[:1] == ["study"]:
                return study.run(words[1:])
            options = _parser().parse_args(words)
            from lsmcore.cli.caches import replace_unwritable_caches  # which --help is spared

            replace_unwritable_caches()
            options.run(options)
    except (LsmError, OSError) as error:
        print(f"lsmcore: error: {error}", file=sys.stderr)
        return 1
    except MemoryError as error:
        print(f"lsmcore: error: out of memory. {error} Use a smaller model.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED
    return 0


def _print_warning(text: str) -> None:
    print(f"lsmcore: warning: {text}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lsmcore",
        description="Exact, event-by-event plasticity of disordered spring networks.",
    )
    parser.add_argument("--version", action="version", version=f"lsmcore {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (init, study, open_, points, simulate, moduli, surface, solid, reproduce):
        name = command.__name__.rpartition(".")[2].removesuffix("_")
        summary = str(command.__doc__).splitlines()[0]
        # A shortened option would stop working when a later one came to share its start.
        options = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        # Or argparse would take -1e-2 and -,i,j for flags.
        options._negative_number_matcher = re.compile(r"-\.?\d|-,")
        if command is not study:
            command.add_arguments(options)
            options.set_defaults(run=command.run)
    return parser
