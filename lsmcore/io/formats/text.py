"""Text as people's programs save it. Every reader decodes through here."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import warnings
import zlib
from pathlib import Path
from typing import NamedTuple

from lsmcore.errors import InputError, InputWarning
from lsmcore.utils.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMPRESSIONS = (
    (rb"\x1f\x8b", "gzip", gzip.open),
    (rb"BZh[1-9]1AY&SY", "bzip2", bz2.open),
    (rb"\xfd7zXZ\0", "xz", lzma.open),
)
_LOOKALIKES = str.maketrans({"\u2212": "-", "\u00a0": " ", "\ufeff": "", "\x1a": ""})
# A spreadsheet's error, such as #DIV/0! or #N/A, is a bad value and no comment.
_HASH = r"#(?![A-Z/0]{3,}[!?]|N/[AD]\b|NV\b|#+[,;\t])"
_COMMENT = re.compile(rf'^\s*"?(?:{_HASH}|[%!]|//)|\s{_HASH}')


class Line(NamedTuple):
    """`text` and `comment` are the `raw` line as a plain table's rules divide it."""

    number: int
    text: str
    comment: str
    raw: str


class FileError(InputError):
    """An error at a place in a user's file."""

    @classmethod
    def at(cls, path: Path, line: int | None, message: str) -> "FileError":
        return cls(_placed(path, line, message))


def warn_at(path: Path, line: int | None, message: str) -> None:
    warnings.warn(_placed(path, line, message), InputWarning, stacklevel=3)


def _placed(path: Path, line: int | None, message: str) -> str:
    return f"{path}{'' if line is None else f', line {line}'}: {message}"


def read_bytes(path: Path) -> bytes:
    """The file's contents, unpacked if they are under gzip, bzip2 or xz."""
    try:
        check_size(path, path.stat().st_size)
        raw = path.read_bytes()
    except OSError as error:
        raise FileError.at(path, None, f"{error.strerror}. Check the path.") from None
    for signature, name, unpack in _COMPRESSIONS:
        if re.match(signature, raw):
            try:
                with unpack(io.BytesIO(raw)) as stream:
                    # Seeking keeps nothing in memory.
                    check_size(path, stream.seek(MAX_FILE_BYTES + 1), "unpacked, it")
                    stream.seek(0)
                    return stream.read()
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                message = f"this {name} file is damaged or cut short ({error})."
                raise FileError.at(path, None, message) from None
    return raw


def check_size(path: Path, n_bytes: float, what: str = "it") -> None:
    if n_bytes > MAX_FILE_BYTES:
        message = f"{what} is past the limit of {MAX_FILE_BYTES / 2**30:g} GiB."
        raise FileError.at(path, None, message)


def decode(path: Path, raw: bytes | None = None) -> tuple[str, bool]:
    """The text, and whether its encoding is certain: an unmarked code page is not."""
    raw = read_bytes(path) if raw is None else raw
    encoding = next((name for mark, name in _MARKS if raw.startswith(mark)), "utf-8-sig")
    head = raw[:2000]
    if encoding == "utf-8-sig" and head.count(0) > len(head) / 3:
        encoding = "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    try:
        text, certain = raw.decode(encoding), True
    except UnicodeDecodeError:
        text, certain = raw.decode("cp1252", errors="replace"), False
    if "\0" in text:
        message = "this is not text, nor a binary format that lsmcore knows. Save it as CSV."
        raise FileError.at(path, None, message)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), certain


def lines_of(whole: str) -> list[Line]:
    """Every line, with its comment split off. Numbers read the same in any code page."""
    lines = []
    for number, line in enumerate(whole.translate(_LOOKALIKES).split("\n"), start=1):
        mark = _COMMENT.search(line)
        text, comment = (line[: mark.start()], line[mark.end() :]) if mark else (line, "")
        lines.append(Line(number, text if text.strip(' \t,;|"') else "", comment, line))
    return lines


def read_lines(path: Path) -> list[Line]:
    return lines_of(decode(path)[0])
