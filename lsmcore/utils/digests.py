"""Names for things by what they are made of: values, files and code."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from lsmcore.errors import InputError

_IMPORT = re.compile(r"^\s*from (lsmcore\.[\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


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
    """Covers modules of lsmcore and all that they import from it, however indirectly."""
    sources: dict[str, str] = {}
    pending = list(modules)
    while pending:
        if (module := pending.pop()) in sources or (source := _source(module)) is None:
            continue
        sources[module] = source
        for parent, names in _IMPORT.findall(source):
            pending += [parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))]
    return digest(sources)


@cache
def _source(module: str) -> str | None:
    stem = Path(__file__).parents[1].joinpath(*module.split(".")[1:])
    path = stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else None
