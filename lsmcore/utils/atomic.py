"""Files that appear whole or not at all."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from secrets import token_hex

from lsmcore.errors import InputError

_PARTIAL = re.compile(r"\..+\.[0-9a-f]{8}\.partial")


@contextmanager
def atomic(path: str | Path) -> Iterator[Path]:
    """Yield a temporary name to write to, and move the file to `path` once it is on disk."""
    target = Path(path)
    partial = target.with_name(f".{target.name[:100]}.{token_hex(4)}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield partial
            with partial.open("rb+") as written:
                os.fsync(written.fileno())
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        reason = error.strerror or str(error)
        raise InputError(
            f"Cannot write {target}: {reason}. Check the folder and its disk."
        ) from None


def write_atomically(path: str | Path, content: str | bytes | memoryview) -> None:
    with atomic(path) as partial:
        partial.write_bytes(content.encode() if isinstance(content, str) else content)


def remove_partial_files(folder: Path, name: str = "*") -> None:
    """Clear away what killed writers left of the files called `name`, which none may be writing."""
    for path in folder.glob(f".{name}.*.partial"):
        if _PARTIAL.fullmatch(path.name):
            path.unlink(missing_ok=True)
