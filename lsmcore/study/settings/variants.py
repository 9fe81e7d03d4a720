"""A pattern with values of its own, such as `rsa(exclusion=0.8)`.

Swept at the top of a config, every key multiplies the cells, also of patterns that ignore it. Given
in an entry of `pattern`, it adds only to that one dimension.
"""

import re
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from lsmcore.errors import InputError

_VARIANT = re.compile(r"(.*\w)\((.*=.*)\)")


def spelled_out(entries: Any) -> Any:
    """The value of `pattern`, with each mapping turned into the names of its variants."""
    if isinstance(entries, list):
        return [name for entry in entries for name in _names(entry)]
    names = list(_names(entries))
    return names[0] if len(names) == 1 else names


def split(variant: str) -> tuple[str, dict[str, str]]:
    """The function's name, and its own values as text."""
    if not (found := _VARIANT.fullmatch(variant)):
        return variant, {}
    pairs = (part.partition("=") for part in found[2].split(","))
    return found[1], {key.strip(): value.strip() for key, _, value in pairs}


def _names(entry: Any) -> Iterator[Any]:
    if not isinstance(entry, Mapping):
        yield entry
        return
    if not isinstance(name := entry.get("name"), str):
        raise InputError(
            f"Config: pattern has the entry {dict(entry)}, with no name. "
            "Write, say, {name: rsa, exclusion: [0.6, 0.8]}."
        )
    own = {k: v if isinstance(v, list) else [v] for k, v in entry.items() if k != "name"}
    for key, values in own.items():
        if not values or any(re.search("[,=()]", str(value)) for value in values):
            raise InputError(f"Config: {name} has {key}: {values}; expected plain values.")
    for choice in product(*own.values()):
        settings = ", ".join(f"{key}={value}" for key, value in zip(own, choice, strict=True))
        yield f"{name}({settings})" if own else name
