"""Config files: refuse what YAML would misread, and give back the text that it took for numbers."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from lsmcore.errors import InputError

TEXT_KEYS = ("name", "label", "data_folder")
# By key, and by what YAML made of it: what was written.
Spellings = dict[tuple[str, str], str]
ODD_SPACES = "\u00a0\u2002-\u200a\u202f\u3000"  # no-break and typographic, for a pattern's [ ]
_QUOTED_OR_SPACING = re.compile(
    r"""(?<![^\s:,\[{])("(?:[^"\\\n]|\\.)*"|'[^'\n]*')"""
    rf"|(?<![^\n\ufeff])(?:[ {ODD_SPACES}]|-(?=\s))+"  # indentation, where a tab has no set width
    rf"|(?<=[:,\[{{])[ \t{ODD_SPACES}]+"
    rf"|[ \t{ODD_SPACES}]+(?![^\r\n:,\]}}#])"
)
_DEEPEST = 20
_TOO_DEEP = "{}: lists or keys are nested far deeper than any config needs. Check the brackets."


def with_plain_spaces(text: str) -> str:
    """Text from a web page has no-break spaces, which YAML takes for letters.

    Those in quotes or within a value stay, since a file's name may have them.
    A tab round a value, which PyYAML refuses, becomes a space too.
    """
    return _QUOTED_OR_SPACING.sub(lambda found: found[1] or re.sub(r"\s", " ", found[0]), text)


def check_yaml(path: Path, text: str) -> None:
    """Refuse what YAML would read, without a word, as something that was not meant."""
    texts = [value for _, value in _under_text_keys(_nodes(path, text))]
    spans = {node.start_mark.index for node in texts}
    for node in _nodes(path, text):
        place = f"{path}, line {node.start_mark.line + 1}"
        if isinstance(node, yaml.MappingNode):
            names = [key.value for key, _ in node.value]
            for index, (key, _) in enumerate(node.value):
                if key.value in names[:index]:
                    line = key.start_mark.line + 1
                    raise InputError(f"{path}, line {line}: {key.value} is given twice. Keep one.")
        elif isinstance(node, yaml.SequenceNode):
            source = text[node.start_mark.index : node.end_mark.index]
            if node.flow_style and re.search(r"(?<![\d.,])0,\d+, ", source):
                raise InputError(f"{place}: write decimals with a point, not a comma.")
        elif node.start_mark.index not in spans and _is_not_decimal(node):
            raise InputError(
                f"{place}: YAML does not read {node.value} as a decimal number. "
                "Drop the leading zero, or put text in quotes."
            )


def keys_in(path: Path, text: str) -> dict[str, Any]:
    """A file that is empty, or all comments, sets no key."""
    check_yaml(path, text)
    if not isinstance(keys := yaml.safe_load(_without_json_tabs(text)) or {}, dict):
        raise InputError(f"{path}: expected a line for each key, such as n_points: 150.")
    return keys


def spellings_in(path: Path, text: str) -> Spellings:
    """Names such as 2026_12_20 or 0.30, which YAML reads as numbers, dates or booleans."""
    return {
        (key, repr(yaml.safe_load(node.value))): node.value
        for key, node in _under_text_keys(_nodes(path, text))
        if node.style is None and not node.tag.endswith((":str", ":null"))
    }


def respelled(value: Any, spellings: Spellings, key: str = "") -> Any:
    if isinstance(value, Mapping):
        return {name: respelled(each, spellings, name) for name, each in value.items()}
    if isinstance(value, list):
        return [respelled(each, spellings) for each in value]
    return spellings.get((key, repr(value)), value)


def _is_not_decimal(node: yaml.Node) -> bool:
    return node.tag.endswith(":int") and bool(re.fullmatch(r"[+-]?(0\d+|.*:.*)", node.value))


def _under_text_keys(nodes: Iterator[yaml.Node]) -> list[tuple[str, yaml.ScalarNode]]:
    return [
        (key.value, value)
        for node in nodes
        if isinstance(node, yaml.MappingNode)
        for key, value in node.value
        if key.value in TEXT_KEYS and isinstance(value, yaml.ScalarNode)
    ]


def _nodes(path: Path, text: str) -> Iterator[yaml.Node]:
    pending, seen = [(_root(path, text), 0)], set()
    while pending:
        node, depth = pending.pop()
        if node is None or id(node) in seen:
            continue
        if depth > _DEEPEST:
            raise InputError(_TOO_DEEP.format(path))
        seen.add(id(node))
        yield node
        if isinstance(node, yaml.CollectionNode):
            is_mapping = isinstance(node, yaml.MappingNode)
            pending += [(each[1] if is_mapping else each, depth + 1) for each in node.value]


def _without_json_tabs(text: str) -> str:
    """JSON may be indented with them."""
    return text.replace("\t", " ") if text.lstrip("\ufeff \n").startswith("{") else text


def _root(path: Path, text: str) -> yaml.Node | None:
    try:
        return yaml.compose(_without_json_tabs(text), yaml.SafeLoader)
    except RecursionError:
        raise InputError(_TOO_DEEP.format(path)) from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        hint = "Indent with spaces, and put a space after each colon."
        hint = "Remove the lines of ``` round the config." if "'`'" in str(error.problem) else hint
        raise InputError(f"{path}, line {line}: {error.problem}. {hint}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{path}: this is not YAML ({error}).") from None
