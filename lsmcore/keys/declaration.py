"""The config keys that a function declares by its parameters, as rules of JSON Schema."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

Rule = dict[str, Any]
ANY_VALUE = ["number", "string", "boolean"]
_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", Path: "string"}


class Key(NamedTuple):
    """More about a parameter, as in `size: Annotated[float, Key("…", above=0)] = 1.0`."""

    description: str
    minimum: float | None = None
    above: float | None = None
    maximum: float | None = None
    below: float | None = None
    units: str | None = None
    only_with: tuple[str, Any] | None = None  # another key, and the value that this one needs


def rule_of(parameter: inspect.Parameter, function: Callable[..., Any]) -> Rule | None:
    """None for a parameter that no config can set, such as one whose default is an array."""
    kind, key = _annotation(parameter, function), Key(f"A parameter of {_name(function)}.")
    if get_origin(kind) is Annotated:
        kind, *extras = get_args(kind)
        key = next((extra for extra in extras if isinstance(extra, Key)), key)
    if len(options := get_args(kind)) == 2 and type(None) in options:
        kind = next(option for option in options if option is not type(None))
    default = None if parameter.default is parameter.empty else parameter.default
    default_kind = next((each for each in _TYPES if isinstance(default, each)), None)
    if default is not None and default_kind is None:
        return None

    rule: Rule = {"description": key.description}
    if get_origin(kind) is Literal:
        rule["enum"] = list(get_args(kind))
        kind = type(get_args(kind)[0])
    elif kind not in tuple(_TYPES):
        kind = None if default_kind is int else default_kind  # `radius=2` may well mean 2.0
    rule["type"] = _TYPES[kind] if kind else ["number"] if default_kind else ANY_VALUE
    extra = {
        "minimum": key.minimum,
        "exclusiveMinimum": key.above,
        "maximum": key.maximum,
        "exclusiveMaximum": key.below,
        "x-units": key.units,
        "x-only-with": key.only_with,
        "x-file": kind is Path or None,
    }
    if parameter.default is not parameter.empty:
        rule["default"] = (
            default and default_kind and (str if kind is Path else default_kind)(default)
        )
    return rule | {name: value for name, value in extra.items() if value is not None}


def _annotation(parameter: inspect.Parameter, function: Callable[..., Any]) -> Any:
    """One at a time, since another parameter's may name a class that is not imported."""
    if not isinstance(parameter.annotation, str):
        return parameter.annotation
    try:
        return eval(parameter.annotation, getattr(inspect.unwrap(function), "__globals__", {}))
    except (NameError, SyntaxError):
        return None


def _name(function: Callable[..., Any]) -> str:
    return getattr(function, "__name__", "a function of yours")
