"""From the annotations of a record or a function to its keys' rules, in JSON Schema."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

Rule = dict[str, Any]
ANY_VALUE = ["number", "string", "boolean"]
# By its name in a rule, how a bound is said.
BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
}
Group = Mapping[str, Any]  # of the keys that its `Key` holds
_TYPES = {bool: "boolean", int: "integer", float: "number", str: "string", Path: "string"}


class Key(NamedTuple):
    """More about a key, as in `size: Annotated[float, Key("…", above=0)] = 1.0`.

    Attributes:
        only_with: another key, and the values of it under which this one applies. With no values,
            it applies unless the other is 0.
        alias: a released spelling of its flag, and `opposite` one that sets it to false.
        metavar: what stands for its value in a command's help.
        holds: the records whose keys go under this one.
        schema: any more of JSON Schema.
    """

    description: str = ""
    minimum: float | None = None
    above: float | None = None
    maximum: float | None = None
    below: float | None = None
    units: str | None = None
    only_with: tuple[Any, ...] | None = None
    alias: str | None = None
    opposite: str | None = None
    metavar: str | None = None
    holds: tuple[type, ...] = ()
    schema: Mapping[str, Any] = {}

    def rule(self) -> Rule:
        stated = {
            "description": self.description or None,
            **dict(zip(BOUNDS, (self.minimum, self.above, self.maximum, self.below), strict=True)),
            "properties": rules_of(*self.holds) or None,
            "additionalProperties": False if self.holds else None,
            "x-units": self.units,
            "x-only-with": self.only_with,
            "x-alias": self.alias,
            "x-opposite": self.opposite,
            "x-metavar": self.metavar,
            **self.schema,
        }
        return {name: value for name, value in stated.items() if value is not None}


@cache
def rules_of(*records: Any) -> dict[str, Rule]:
    """Of the fields of named tuples. A key that may be left unset has the default None."""
    rules = {}
    for record in records:
        for name, annotation in record.__annotations__.items():
            rules[name] = rule = _rule_of_type(annotation)
            if name in record._field_defaults:
                default = record._field_defaults[name]
                rule["default"] = list(default) if isinstance(default, tuple) else default
    return rules


def applies(rule: Rule, value_of: Callable[[str], Any]) -> bool:
    other, *needed = rule.get("x-only-with", [None])
    return other is None or (value_of(other) in needed if needed else bool(value_of(other)))


def bounds_of(rule: Rule) -> str:
    return " and ".join(f"{words} {rule[name]:g}" for name, words in BOUNDS.items() if name in rule)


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

    if get_origin(kind) is not Literal and kind not in tuple(_TYPES):
        kind = None if default_kind is int else default_kind  # `radius=2` may well mean 2.0
    rule = key.rule()
    rule |= _rule_of_type(kind) if kind else {"type": ["number"] if default_kind else ANY_VALUE}
    if parameter.default is not parameter.empty:
        rule["default"] = (
            default and default_kind and (str if kind is Path else default_kind)(default)
        )
    return rule


def _rule_of_type(kind: Any) -> Rule:
    origin, parts = get_origin(kind), get_args(kind)
    if origin is Annotated:
        return _rule_of_type(parts[0]) | parts[1].rule()
    if origin is Literal:
        return {"type": _TYPES[type(parts[0])], "enum": list(parts)}
    if origin is Sequence:
        return {"type": "array", "items": _rule_of_type(parts[0])}
    if kind == Group:
        return {"type": "object"}
    if origin is Mapping:
        names, values = map(_rule_of_type, parts)
        return {"type": "object", "propertyNames": names, "additionalProperties": values}
    if not parts:
        return {"type": _TYPES[kind]} | ({"x-file": True} if kind is Path else {})
    options = [_rule_of_type(part) for part in parts if part is not type(None)]
    union = {name: value for option in options for name, value in option.items()}
    return union | ({"type": [option["type"] for option in options]} if options[1:] else {})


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
