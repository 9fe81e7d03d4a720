"""Names for things by what they are made of: values, files and code."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from lsmcore.errors import InputError
from lsmcore.utils.imports import FACE, imports_of, source_of


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def derived_seed(*sources: Any) -> int:
    """53 bits, which survive any program that reads numbers as doubles."""
    return int(digest(sources), 16) >> 11


def file_digest(path: str | Path) -> str:
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


@cache
def code_digest(*modules: str) -> str:
    """Covers modules of lsmcore, all that they import from it, and the packages round those.

    The face is left out, or the plots that it loads on demand would count everywhere.
    """
    sources: dict[str, str] = {}
    pending = list(modules)
    while pending:
        if (module := pending.pop()) != FACE and module not in sources:
            sources[module] = source_of(module)
            pending += [*imports_of(module), module.rpartition(".")[0] or FACE]
    return digest(sources)
