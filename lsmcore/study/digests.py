"""Names for things by what they are made of: parameters, files and code."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from lsmcore.errors import InputError
from lsmcore.study.layout import PACKAGE

_ENTRY_MODULES = {
    "points": "study.stages.points",
    "networks": "study.stages.networks",
    "simulations": "study.stages.simulations",
    "summary": "study.summary",
    "curves": "study.curves",
    "tables": "study.tables",
    "figures": "plots.study",
    "animation": "plots.study",
}
_IMPORT = re.compile(r"^\s*from lsmcore\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def realization_seed(study_seed: int, point_parameters: dict[str, Any], index: int) -> int:
    """53 bits, which survive any program that reads numbers as doubles."""
    return int(digest([study_seed, point_parameters, index]), 16) >> 11


def file_digest(path: str) -> str:
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:16]
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


@cache
def code_digest(rule: str) -> str:
    """Covers the rule's module and all that it imports from lsmcore, however indirectly."""
    sources: dict[str, str] = {}
    pending = [_ENTRY_MODULES[rule]]
    while pending:
        module = pending.pop()
        stem = PACKAGE.joinpath(*module.split("."))
        path = stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")
        if module in sources or not path.is_file():
            continue
        sources[module] = path.read_text(encoding="utf-8")
        for parent, names in _IMPORT.findall(sources[module]):
            pending += [parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))]
    return digest(sources)
