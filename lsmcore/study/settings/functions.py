"""Patterns, network builders and observables: one door for the built-in ones and users' own."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from lsmcore.errors import InputError
from lsmcore.keys.declaration import Rule, rule_of
from lsmcore.study.settings.locations import locate
from lsmcore.study.settings.users_code import load_function
from lsmcore.study.settings.values import suggestion


class Kind(NamedTuple):
    key: str  # in a config
    stage: str
    catalogue: str
    subject: str  # what the first argument is, if it is not passed by name
    supplied: tuple[str, ...]  # parameters that the study fills in


PATTERN = Kind("pattern", "points", "patterns", "", ("box", "seed", "rng", "checkpoint"))
BUILDER = Kind("network", "networks", "networks", "the points", ("seed", "rng"))
OBSERVABLE = Kind("observables", "observables", "observables", "the result", ("seed", "rng"))
KINDS = (PATTERN, BUILDER, OBSERVABLE)


class Function(NamedTuple):
    kind: Kind
    name: str
    file: Path | None  # None for a built-in one
    keys: dict[str, Rule]
    supplied: tuple[str, ...]
    own: Mapping[str, Any] = {}  # values that its entry in the config gives it alone


@cache
def built_in(kind: Kind) -> dict[str, Callable[..., Any]]:
    module = import_module(catalogue_of(kind))
    return {
        name: value
        for name, value in vars(module).items()
        if inspect.isfunction(value) and value.__module__ == module.__name__ and name[0] != "_"
    }


def choices_of(key: str, rule: Rule) -> list[Any]:
    """The values that a key has by name."""
    names = [name for kind in KINDS if kind.key == key for name in built_in(kind)]
    return names or rule.get("enum", [])


@cache
def keys_of_built_in(kind: Kind) -> dict[str, Rule]:
    """Each key once, with the functions that take it and their defaults in its description."""
    takers: dict[str, dict[str, Rule]] = {}
    for name in built_in(kind):
        for key, rule in find_function(kind, name).keys.items():
            takers.setdefault(key, {})[name] = rule
    return {key: _shared(rules) for key, rules in takers.items()}


def _shared(rules: dict[str, Rule]) -> Rule:
    rule, names = dict(next(iter(rules.values()))), list(rules)
    if any(each.get("default") != rule.get("default") for each in rules.values()):
        names = [f"{name} (default {each.get('default')})" for name, each in rules.items()]
        rule.pop("default", None)
    return rule | {"description": f"{rule['description']} For {' and '.join(names)}."}


def catalogue_of(kind: Kind) -> str:
    return f"lsmcore.study.catalogue.{kind.catalogue}"


def find_function(kind: Kind, named: str, config_files: Sequence[Path] = ()) -> Function:
    """`named` is a built-in name, or `FILE.py:function`."""
    if named in built_in(kind):
        return _described(kind, named, None)
    file, _, name = named.rpartition(":")
    if not (file.endswith(".py") and name.isidentifier()):
        hint = suggestion(named, built_in(kind))
        raise InputError(
            f"Config: {kind.key} is {named!r}. {hint} For your own, write FILE.py:function."
        )
    return _described(kind, name, locate(kind.key, file, config_files))


def callable_of(kind: Kind, name: str, file: Path | None) -> Callable[..., Any]:
    return load_function(file, name) if file else built_in(kind)[name]


def _described(kind: Kind, name: str, file: Path | None) -> Function:
    function = callable_of(kind, name, file)
    parameters = list(inspect.signature(function).parameters.values())
    if kind.subject and not parameters:
        raise InputError(f"{file}: {name} must take {kind.subject} as its first argument.")
    named = [
        parameter
        for parameter in parameters[bool(kind.subject) :]
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
    ]
    rules = {p.name: rule_of(p, function) for p in named if p.name not in kind.supplied}
    keys = {key: rule | {"x-sweep": kind.stage} for key, rule in rules.items() if rule}
    return Function(kind, name, file, keys, tuple(p.name for p in named if p.name in kind.supplied))
