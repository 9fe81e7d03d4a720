"""What a stage is told besides its parameters. Only `realization` may change its result."""

from pathlib import Path
from typing import NamedTuple


class Task(NamedTuple):
    realization: int
    threads: int = 1
    checkpoint: Path | None = None
