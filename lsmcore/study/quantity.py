"""A number that describes itself."""

from typing import NamedTuple


class Quantity(NamedTuple):
    """What an observable may give in place of a bare number."""

    value: float
    units: str
    description: str
    why_undefined: str = ""
