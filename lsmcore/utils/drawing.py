"""The backend of the `plot` methods of points, networks, curves and results.

Figures are made of those classes, so the classes cannot import the figures. The package's face
names the backend instead, and it is loaded with the first picture.
"""

from collections.abc import Callable
from typing import Any

_load_backend: Callable[[], Any]


def set_backend(load: Callable[[], Any]) -> None:
    global _load_backend
    _load_backend = load


def drawing() -> Any:
    return _load_backend()
