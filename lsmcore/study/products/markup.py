"""Tables of text as Markdown, LaTeX and HTML. Whatever a cell holds stays text."""

import html
import re
import unicodedata
from typing import NamedTuple

from lsmcore.study.products.digits import SUPERSCRIPTS

_LATEX = {
    **{char: "\\" + char for char in "&%$#_{}"},
    **{char: "{" + char + "}" for char in "[]*"},
    **{char: f"${char}$" for char in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    '"': r"\texttt{\char34}",
    "±": r"$\pm$",
    "−": "$-$",
    "–": "--",
    "°": r"$^\circ$",
    "µ": r"$\mu$",
    "×": r"$\times$",
}
_LOWERED = str.maketrans({raised: plain for plain, raised in SUPERSCRIPTS.items()})
_EXPONENT = re.compile(f"([{''.join(SUPERSCRIPTS.values())}]+)")
_MINUS = re.compile(r"(?<![^ (])-(?=\d)")
_ACCENTS = {"\u0300", "\u0301", "\u0302", "\u0303", "\u0308", "\u030a", "\u030c", "\u0327"}
_STYLE = (
    "body{font-family:sans-serif;margin:2em}table{border-collapse:collapse}"
    "td{white-space:nowrap}td,th{padding:.3em .9em;text-align:right;"
    "border-bottom:1px solid #ccc}"
)
_OVERVIEW_STYLE = (
    ".prose.max-w-lg{max-width:none;width:min(60rem,64vw)}.prose h2,.prose p,.prose img"
    "{margin:.3em 0}.main{max-height:30vh;overflow:auto}.prose .main table{margin:0}"
    ".prose .main :is(td,th){padding:.1em .6em;text-align:right;white-space:nowrap}"
)


class Sheet(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]
    prose: bool = False  # one column of sentences


def as_markdown(title: str, sheets: list[Sheet]) -> str:
    parts = [f"# {_markdown(title)}"]
    for sheet in sheets:
        header, *rows = _aligned([list(map(_markdown, r)) for r in (sheet.header, *sheet.rows)])
        rule = ["-" * (len(cell) - 1) + ":" for cell in header]
        lines = [f"| {' | '.join(row)} |" for row in (header, rule, *rows)]
        if sheet.prose:
            lines = [f"- {_markdown(text)}" for (text,) in sheet.rows]
        parts += [f"## {_markdown(sheet.title)}", "\n".join(lines)]
    return "\n\n".join(parts) + "\n"


def as_latex(sheets: list[Sheet]) -> str:
    """A tabular for each sheet. No package is needed."""
    parts = []
    for sheet in sheets:
        header, *rows = (" & ".join(map(_latex, r)) + r" \\" for r in (sheet.header, *sheet.rows))
        columns = r"p{0.9\linewidth}" if sheet.prose else "r" * len(sheet.header)
        opening = rf"\begin{{tabular}}{{{columns}}}"
        caption = rf"\multicolumn{{{len(sheet.header)}}}{{l}}{{{_latex(sheet.title)}}} \\"
        body = [caption, r"\hline", header, r"\hline", *rows, r"\hline"]
        parts.append("\n".join([opening, *body, r"\end{tabular}"]))
    return "\n\n\\bigskip\n".join(parts) + "\n"


def as_html(title: str, sheets: list[Sheet]) -> str:
    name = html.escape(title)
    lines = [f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{name}</title>']
    lines += [f"<style>{_STYLE}</style><h1>{name}</h1>"]
    for sheet in sheets:
        lines += [f"<h2>{html.escape(sheet.title)}</h2>", _html(sheet)]
    return "\n".join(lines) + "\n</html>\n"


def as_overview(title: str, sheet: Sheet) -> str:
    """For the first screen of Snakemake's report, whose own column is too narrow for a table."""
    body = f"<h2>{html.escape(title)}</h2><p>{html.escape(sheet.title)}</p>"
    return f"<style>{_OVERVIEW_STYLE}</style>{body}<div class='main'>{_html(sheet)}</div>\n"


def as_text(sheet: Sheet) -> str:
    """For a terminal, where control characters in users' text would be obeyed."""
    rows = [[re.sub(r"[\x00-\x1f\x7f]+", " ", c) for c in r] for r in (sheet.header, *sheet.rows)]
    return "\n".join([sheet.title, *("  ".join(row) for row in _aligned(rows))])


def inert(text: str) -> str:
    """For CSV: a spreadsheet would run text that starts like a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _aligned(rows: list[list[str]]) -> list[list[str]]:
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    return [list(map(str.rjust, row, widths)) for row in rows]


def _html(sheet: Sheet) -> str:
    def row(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    if sheet.prose:
        return "\n".join(f"<p>{html.escape(text)}</p>" for (text,) in sheet.rows)
    rows = [row(sheet.header, "th"), *(row(cells, "td") for cells in sheet.rows)]
    return "\n".join(["<table>", *rows, "</table>"])


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*\[\]<>|$&~]|\b_|_\b)", r"\\\1", " ".join(text.split()))


def _latex(text: str) -> str:
    text = _MINUS.sub("−", unicodedata.normalize("NFC", " ".join(text.split())))
    return "".join(
        f"$^{{{part.translate(_LOWERED)}}}$" if k % 2 else "".join(map(_latex_character, part))
        for k, part in enumerate(_EXPONENT.split(text))
    )


def _latex_character(char: str) -> str:
    if char in _LATEX or (char.isascii() and char.isprintable()) or char in "ßøØæÆœŒłŁ":
        return _LATEX.get(char, char)
    base, *marks = list(unicodedata.normalize("NFD", char))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS and char < "\u0180":
        return char
    greek = re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(char, ""))
    if greek and (char in "ΓΔΘΛΞΠΣΦΨΩ" or ("α" <= char <= "ω" and char != "ο")):
        name = greek[2].replace("LAMDA", "LAMBDA")
        return f"$\\{name.lower() if greek[1] == 'SMALL' else name.title()}$"
    return f"(U+{ord(char):04X})"  # pdfLaTeX would stop at it
