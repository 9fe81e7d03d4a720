"""One value of a config: coerced to one spelling, and checked against its rule."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

from lsmcore.errors import InputError
from lsmcore.keys.declaration import ANY_VALUE, BOUNDS, Rule
from lsmcore.study.settings.yaml_text import ODD_SPACES

if TYPE_CHECKING:
    from jsonschema import ValidationError

_NUMBER = re.compile(r"[+-]?(\d+(_\d+)*\.?\d*|\.\d+)([ed][+-]?\d+)?", re.IGNORECASE)
_THOUSANDS = re.compile(rf"\d{{1,3}}([{ODD_SPACES}]\d{{3}})+")
_INFINITY = re.compile(r"\+?(\.?inf|infinite|infinity|∞)", re.IGNORECASE)
_WORDS = {"true": True, "yes": True, "false": False, "no": False}
_TYPES = {
    "integer": "a whole number",
    "number": "a number with a decimal point, or for several a list such as [0.3, 0.4]",
    "string": "text (put it in quotes)",
    "boolean": "true or false",
    "array": "a list such as [1, 2]",
    "object": "keys with values, such as {strain: 0.04}",
}


def suggestion(word: str, choices: Iterable[str]) -> str:
    options = list(choices)
    close = get_close_matches(word.lower().replace("-", "_"), options, n=1)
    return f"Did you mean {close[0]}?" if close else f"Use one of: {', '.join(options)}."


def checked_sweep(key: str, values: list[Any], rule: Rule) -> list[Any]:
    swept = [checked(key, value, rule) for value in values]
    if not swept:
        raise InputError(f"Config: {key} is an empty list. Give it a value.")
    if repeated := [value for i, value in enumerate(swept) if value in swept[:i]]:
        raise InputError(f"Config: {key} lists {repeated[0]} twice.")
    if len({isinstance(value, str) for value in swept}) > 1:
        raise InputError(f"Config: {key} mixes text and numbers: {swept}.")
    return sorted(swept) if isinstance(swept[0], int | float) else swept


def checked(key: str, value: Any, rule: Rule) -> Any:
    from jsonschema import Draft202012Validator  # slow to import, and of no use to a job

    coerced = _coerced(key, value, rule)
    if error := next(Draft202012Validator(rule).iter_errors(coerced), None):
        place = "".join(f"[{p}]" if isinstance(p, int) else f".{p}" for p in error.absolute_path)
        raise InputError(f"Config: {key}{place} {_complaint(error)}")
    return coerced


def refuse_unknown(given: Mapping[str, Any], rules: Rule, where: str) -> None:
    for key in given:
        if key not in rules:
            inner = [k for k in rules if key in rules[k].get("properties", {})]
            hint = f"It goes under {inner[0]}." if inner else suggestion(str(key), rules)
            raise InputError(f"Config: there is no key {key!r}{where}. {hint}")


def _coerced(key: str, value: Any, rule: Rule) -> Any:
    """YAML reads 1e-3 as text, and so does --config with anything inside a list."""
    kind = rule["type"]
    if isinstance(value, Mapping) and "properties" in rule:
        rules = rule["properties"]
        refuse_unknown(value, rules, f" under {key}")
        defaults = {name: part["default"] for name, part in rules.items() if "default" in part}
        return {k: _coerced(k, v, rules[k]) for k, v in (defaults | dict(value)).items()}
    if isinstance(value, Mapping) and "additionalProperties" in rule:
        return {str(k): _coerced(key, v, rule["additionalProperties"]) for k, v in value.items()}
    if "array" in kind and isinstance(value, list):
        return [_coerced(key, item, rule["items"]) for item in value]
    if kind == ["number", "array"]:
        return _coerced(key, value, rule["items"])
    if kind == "array" and value is not None:
        return [_coerced(key, value, rule["items"])]
    if kind == "string" and type(value) is int:
        return str(value)
    if key == "name" and isinstance(value, str):
        spaced = re.sub(f"[{ODD_SPACES}]", " ", value)
        return unicodedata.normalize("NFC", spaced)  # macOS spells an accent as two characters
    if "boolean" in kind and isinstance(value, str) and value.strip().lower() in _WORDS:
        return _WORDS[value.strip().lower()]
    if kind not in ("number", "integer", ["number"], ANY_VALUE):
        return value
    if isinstance(value, str) and _NUMBER.fullmatch(text := _as_typed_in_code(value)):
        value = int(text) if re.fullmatch(r"[-+\d_]+", text) else float(re.sub("[dD]", "e", text))
    if rule.get("default") == math.inf and _INFINITY.fullmatch(str(value).strip()):
        return math.inf
    if type(value) is float and not math.isfinite(value):
        raise InputError(f"Config: {key} is {value}; expected a finite number.")
    if type(value) in (int, float) and kind == "number":
        return float(value) + 0.0  # one spelling for seeds and digests: 0, 0.0 and -0.0 are 0.0
    return int(value) if kind == "integer" and type(value) is float and value % 1 == 0 else value


def _as_typed_in_code(number: str) -> str:
    """From print's minus sign, and its spaces between thousands."""
    plain = number.strip().replace("\u2212", "-")
    return re.sub(r"\s", "", plain) if _THOUSANDS.fullmatch(plain) else plain


def _complaint(error: "ValidationError") -> str:
    rule, bound = error.schema, error.validator_value
    found = "is empty" if error.instance is None else f"is {error.instance!r}"
    if error.validator == "enum":
        return f"{found}. {suggestion(str(error.instance), map(str, bound))}"
    if error.validator == "pattern":
        return f"{found}; expected {rule['x-expected']}."
    if error.validator == "type":
        return f"{found}; expected {_TYPES[bound if isinstance(bound, str) else bound[0]]}."
    if error.validator in BOUNDS:
        return f"{found}; expected {BOUNDS[error.validator]} {bound}."
    return f"is not valid: {error.message}."
