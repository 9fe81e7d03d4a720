"""Where a file or a folder that a config names is."""

from collections.abc import Sequence
from pathlib import Path

from lsmcore.errors import InputError


def locate(key: str, name: str, config_files: Sequence[Path]) -> Path:
    """A file is looked for beside the config files, then in the working directory."""
    for parent in (*(path.parent for path in reversed(config_files)), Path()):
        if (path := parent / Path(name).expanduser()).is_file():
            return _nearby(path)
    raise InputError(
        f"Config: {key} names {name}, which is neither beside the config file nor in {Path.cwd()}."
    )


def data_folder(given: str, config_files: Sequence[Path], may_be_new: bool = False) -> Path:
    """A relative folder is looked for in the working directory, then beside the config files."""
    folder = Path(given).expanduser()
    for parent in (Path(), *(path.parent for path in config_files)):
        if (parent / folder).is_dir():
            return _nearby(parent / folder)
    if may_be_new:
        return folder
    raise InputError(
        f"Config: data_folder {given!r} is not a folder, from {Path.cwd()} or beside the config "
        "file. Give it with --config data_folder=FOLDER."
    )


def _nearby(path: Path) -> Path:
    """Relative where it can be, so that moving the working directory reruns nothing."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
