"""networkx's edge lists, with lines such as `0 1 {'stiffness': 2.0}`.

Its own reader merges repeated edges, and fails on the `np.float64(2.0)` that it writes.
"""

import re

from lsmcore.io.formats.contents import OFFSET_COLUMNS
from lsmcore.io.formats.source import Source
from lsmcore.io.formats.tables.cells import is_number
from lsmcore.io.formats.tables.table import Table, table_of_rows, tidy_name
from lsmcore.io.formats.text import FileError

_TEXT = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"({_TEXT})\s*:\s*((?:{_TEXT}|\([^)]*\)|\[[^\]]*\]|[^,}}])+)")
_WRAPPED = re.compile(r"(?:np|numpy)\.\w+\((.*)\)")


def networkx_table(source: Source) -> Table:
    edges = {}
    for line in source.lines.filled:
        nodes, brace, rest = line.raw.partition("{")
        ends = re.findall(r"[^\s,;]+", nodes if brace else line.text)
        if len(ends) != 2 or not all(map(is_number, ends)):
            advice = "Renumber them with networkx.convert_node_labels_to_integers."
            message = f"a networkx edge must start with its two nodes, as numbers. {advice}"
            raise FileError.at(source.path, line.number, message)
        if brace and "}" not in rest:
            raise FileError.at(source.path, line.number, "no closing }. Is the file cut short?")
        attributes = dict(pair for found in _ATTRIBUTE.findall(rest) for pair in _cells(*found))
        edges[line.number] = dict(zip("ij", ends, strict=True)) | attributes
    names = list(dict.fromkeys(name for edge in edges.values() for name in edge))
    rows = ((number, [edge.get(name, "") for name in names]) for number, edge in edges.items())
    return table_of_rows(source.path, names, rows)


def _cells(key: str, value: str) -> list[tuple[str, str]]:
    name = tidy_name(key)
    if name in ("offset", "offsets"):
        parts = re.findall(r"(?<![\w.])-?\d+(?:\.\d*)?", value)
        return list(zip(OFFSET_COLUMNS, parts, strict=False))
    wrapped = _WRAPPED.fullmatch(value.strip())
    return [(name, wrapped[1] if wrapped else value.strip())]
