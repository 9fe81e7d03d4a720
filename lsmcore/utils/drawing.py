"""How the `plot` methods of the numerical classes reach the figures' code."""

from importlib import import_module
from typing import Any


def drawing() -> Any:
    """Imported by name, so that neither matplotlib nor a figure's code counts in a simulation."""
    return import_module("lsmcore.plots.objects")
