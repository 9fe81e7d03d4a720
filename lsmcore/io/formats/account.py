"""The rule for every format: each part of a file is used, or is named as unused."""

import logging
from collections.abc import Iterable
from pathlib import Path


class Account:
    """What a user must be told of one file: the parts passed over, and what was done to the rest.

    A reader leaves whatever it does not use. A later step that uses a part takes it back.
    """

    def __init__(self) -> None:
        self._unused: dict[str, dict[str, None]] = {}
        self._notes: dict[str, None] = {}

    def leave(self, kind: str, names: Iterable[object]) -> None:
        """`kind` is a noun whose plural ends in s, such as "column"."""
        self._unused.setdefault(kind, {}).update(dict.fromkeys(map(str, names)))

    def take(self, kind: str, names: Iterable[str]) -> None:
        for name in names:
            self._unused.get(kind, {}).pop(name, None)

    def note(self, text: str) -> None:
        self._notes[text] = None

    def remarks(self, where: str = "") -> list[str]:
        parts = [
            f"{kind}{'s' * (len(names) > 1)} {', '.join(names)}"
            for kind, names in self._unused.items()
            if names
        ]
        return [*self._notes, *[f"not used{where}: {' and '.join(parts)}"] * bool(parts)]


def tell(path: Path, remarks: list[str]) -> None:
    """For a caller in Python. These are no doubts, so they are not raised as warnings."""
    if remarks:
        logging.getLogger("lsmcore").warning("lsmcore: read %s: %s", path, "; ".join(remarks))
