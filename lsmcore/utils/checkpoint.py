"""A file in which a long run keeps its state. It is a cache: another run's state is ignored."""

import hashlib
import time
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from lsmcore.errors import InputError
from lsmcore.utils.arguments import as_path
from lsmcore.utils.atomic import atomic
from lsmcore.utils.digests import code_digest

INTERVAL_SECONDS = 60.0
_MARK = "lsmcore_checkpoint"


def fingerprint(inputs: Iterable[Any], module: str) -> str:
    """A digest of a computation's inputs, and of the module that does it with all it imports."""
    digest = hashlib.sha256(code_digest(module).encode())
    for array in _arrays_in(tuple(inputs)):
        digest.update(str(array.shape).encode() + array.tobytes())
    return digest.hexdigest()


def _arrays_in(value: Any) -> Iterator[np.ndarray]:
    if is_dataclass(value):
        value = tuple(getattr(value, field.name) for field in fields(value))
    if isinstance(value, tuple):
        yield np.asarray(len(value))
        for part in value:
            yield from _arrays_in(part)
    else:
        yield np.asarray(np.nan if value is None else value)


class Checkpoint:
    def __init__(self, path: str | Path) -> None:
        self._path = Path(path)
        self._last = time.monotonic()

    @classmethod
    def at(cls, path: str | Path | None) -> "Checkpoint | None":
        return None if path is None else cls(as_path("checkpoint", path))

    def exists(self) -> bool:
        return self._path.exists()

    def load(self, fingerprint: str) -> dict[str, Any] | None:
        if not self.exists():
            return None
        try:
            with self._path.open("rb") as file, np.lib.npyio.NpzFile(file) as stored:
                matches = str(stored[_MARK]) == fingerprint
                return {key: stored[key] for key in stored if key != _MARK} if matches else None
        except (OSError, ValueError, KeyError, BadZipFile):
            raise InputError(
                f"{self._path} is not an lsmcore checkpoint, or is damaged. "
                "Remove it or choose another name."
            ) from None

    def due(self) -> bool:
        return time.monotonic() - self._last >= INTERVAL_SECONDS

    def save(self, fingerprint: str, state: dict[str, Any]) -> None:
        with atomic(self._path) as partial, partial.open("wb") as file:
            np.savez(file, allow_pickle=False, **state | {_MARK: fingerprint})
        self._last = time.monotonic()

    def discard(self) -> None:
        self._path.unlink(missing_ok=True)
