"""What a stage is told besides its settings."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from lsmcore.study.planning.recipes import GeneratedPoints, Lineage, Points
from lsmcore.utils.digests import derived_seed


@dataclass(frozen=True)
class Task:
    """One realization. Neither `threads` nor `checkpoint` may change its result."""

    points: Points
    realization: int
    threads: int = 1
    checkpoint: Path | None = None

    @classmethod
    def of(cls, lineage: Lineage, realization: int, **how: Any) -> "Task":
        assert isinstance(lineage[0], Points)
        return cls(lineage[0], realization, **how)

    @cached_property
    def seed(self) -> int:
        """That of its points, which depends on nothing else in the study; -1 for a file."""
        if not isinstance(self.points, GeneratedPoints):
            return -1
        shape, pattern = self.points.shape, self.points.pattern
        keys = {key: getattr(shape, key) for key in shape.__struct_fields__ if getattr(shape, key)}
        name = f"{Path(pattern.file).name}:{pattern.name}" if pattern.file else pattern.name
        keys |= pattern.arguments | {"pattern": name}
        return derived_seed(self.points.study_seed, keys, self.realization)

    def seed_for(self, purpose: Any) -> int:
        """Another stream for a later stage, the same in every cell that has these points."""
        source = self.points.study_seed if self.seed < 0 else self.seed
        return derived_seed(source, purpose, self.realization)
