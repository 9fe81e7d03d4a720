"""Our own datasets, which every later release must open."""

from pathlib import Path

from lsmcore.errors import InputError

FORMAT_VERSION = 3


def refuse_newer(path: str | Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this lsmcore reads up to {FORMAT_VERSION}. "
            "Upgrade lsmcore."
        )
