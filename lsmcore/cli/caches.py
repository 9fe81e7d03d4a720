"""Somewhere for the caches of kernels, Snakemake and matplotlib, if home is read-only or full."""

import os
import tempfile
from contextlib import suppress
from pathlib import Path

_ROOM = 2**18  # bytes; Snakemake keeps a copy of the workflow


def replace_unwritable_caches(shared: Path | None = None) -> None:
    """For this process and its children. `shared` is a place that a cluster's nodes see too."""
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (which does not raise where there is none)
    usual = Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache")
    if usual.is_absolute() and _has_room(usual):
        return
    if folder := shared.absolute() if shared and _has_room(shared) else _private_temporary():
        os.environ["XDG_CACHE_HOME"] = str(folder)
        if not os.access(home / ".config" / "matplotlib", os.W_OK):  # or else it has their styles
            os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))


def _has_room(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as file:
            file.write(bytes(_ROOM))
    except OSError:
        return False
    return True


def _private_temporary() -> Path | None:
    """The same in every run. Kernels are code, so no one else may be able to write there."""
    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"lsmcore-cache-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        if (status := folder.lstat()).st_uid == os.getuid() and not status.st_mode & 0o077:
            return folder
    return None
