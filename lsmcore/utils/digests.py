"""Names for things by what they are made of: values, files and code."""

import hashlib
import json
from functools import cache
from pathlib import Path
from typing import Any

from lsmcore.errors import InputError
from lsmcore.utils.imports import modules_behind, source_of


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
def code_digest(*modules: str, lazy: bool = True) -> str:
    """Covers modules of lsmcore, and the `modules_behind` them."""
    return digest({name: _source_digest(name) for name in modules_behind(*modules, lazy=lazy)})


@cache
def _source_digest(module: str) -> str:
    return hashlib.sha256(source_of(module).encode()).hexdigest()
