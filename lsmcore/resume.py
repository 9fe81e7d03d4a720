"""What long computations need in order to resume. Where the state is kept is not their concern."""

import hashlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import numpy as np


class Checkpoint(Protocol):
    def load(self, fingerprint: str) -> dict[str, Any] | None: ...
    def due(self) -> bool: ...
    def save(self, fingerprint: str, state: dict[str, Any]) -> None: ...
    def discard(self) -> None: ...


def fingerprint(inputs: Iterable[Any], packages: Iterable[str]) -> str:
    """A digest of a computation's inputs, and of the subpackages of lsmcore that do it."""
    digest = hashlib.sha256()
    for value in inputs:
        array = np.asarray(np.nan if value is None else value)
        digest.update(str(array.shape).encode() + array.tobytes())
    digest.update(b"".join(map(_code_digest, packages)))
    return digest.hexdigest()


@cache
def _code_digest(package: str) -> bytes:
    paths = sorted((Path(__file__).parent / package).rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).digest()
