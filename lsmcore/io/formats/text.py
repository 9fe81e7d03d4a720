"""Files as people's programs save them: compressed or not, in any encoding, with any line ends."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from lsmcore.errors import InputError, InputWarning
from lsmcore.utils.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMPRESSIONS: tuple[tuple[bytes, str, Any], ...] = (
    (rb"\x1f\x8b", "gzip", gzip.open),
    (rb"BZh[1-9]1AY&SY", "bzip2", bz2.open),
    (rb"\xfd7zXZ\0", "xz", lzma.open),
)
_BLOCK = 2**16  # characters


def _as_windows_text(error: Any) -> tuple[str, int]:
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("lsmcore-cp1252", _as_windows_text)


class FileError(InputError):
    """An error at a place in a user's file."""

    @classmethod
    def at(cls, path: Path, line: int | None, message: str) -> "FileError":
        return cls(_placed(path, line, message))


def warn_at(path: Path, line: int | None, message: str) -> None:
    warnings.warn(_placed(path, line, message), InputWarning, stacklevel=3)


def _placed(path: Path, line: int | None, message: str) -> str:
    return f"{path}{'' if line is None else f', line {line}'}: {message}"


class File:
    """Contents, unpacked if under gzip, bzip2 or xz, that can be gone through again and again.

    `held` stands for them where they are not on disk. A pipe's are held too: it gives them once.
    """

    def __init__(self, path: Path, held: bytes | None = None) -> None:
        self.path, self._held = path, held
        try:
            if held is None and not path.is_file():
                self._held = path.read_bytes()
            with self._packed() as stream:
                start = stream.read(10)
        except OSError as error:
            raise FileError.at(path, None, f"{error.strerror}. Check the path.") from None
        self._packing = next((each for each in _COMPRESSIONS if re.match(each[0], start)), None)
        with self.open() as stream:
            self.start: bytes = stream.read(2000)

    @property
    def is_plain(self) -> bool:
        """Whether `path` holds the contents as they are."""
        return self._held is None and self._packing is None

    @contextmanager
    def open(self) -> Iterator[Any]:
        with self._packed() as packed:
            if self._packing is None:
                yield packed
                return
            _, name, unpack = self._packing
            try:
                with unpack(packed) as stream:
                    yield stream
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                message = f"this {name} file is damaged or cut short ({error})."
                raise FileError.at(self.path, None, message) from None

    def size(self) -> int:
        """In bytes. Call it before holding the whole, since it refuses what is past the limit."""
        with self.open() as stream:  # seeking keeps nothing in memory
            size = stream.seek(MAX_FILE_BYTES + 1) if self._packing else stream.seek(0, io.SEEK_END)
        check_size(self.path, size, "unpacked, it" if self._packing else "it")
        return int(size)

    def read(self) -> bytes:
        self.size()
        with self.open() as stream:
            return bytes(stream.read())

    def raw_lines(self) -> Iterator[str]:
        """Each line without its end, with only a block of them in memory."""
        encoding = _encoding(self.start)
        start = self.start.decode(encoding, "replace")
        end = "\r" if "\r" in start[:-2] and "\n" not in start else "\n"
        with self.open() as stream:
            text = io.TextIOWrapper(stream, encoding, "lsmcore-cp1252", newline=end)
            while block := text.read(_BLOCK) + text.readline(MAX_FILE_BYTES):
                yield from _with_plain_ends(self.path, block).removesuffix("\n").split("\n")

    def _packed(self) -> Any:
        return self.path.open("rb") if self._held is None else io.BytesIO(self._held)


def read_bytes(path: Path) -> bytes:
    return File(path).read()


def check_size(path: Path, n_bytes: float, what: str = "it") -> None:
    if n_bytes > MAX_FILE_BYTES:
        message = f"{what} is past the limit of {MAX_FILE_BYTES / 2**30:g} GiB."
        raise FileError.at(path, None, message)


def decode(path: Path, raw: bytes | None = None) -> tuple[str, bool]:
    """The whole text, and whether its encoding is certain: an unmarked code page is not."""
    raw = read_bytes(path) if raw is None else raw
    try:
        return _with_plain_ends(path, raw.decode(_encoding(raw[:2000]))), True
    except UnicodeDecodeError:
        return _with_plain_ends(path, raw.decode("cp1252", errors="replace")), False


def _encoding(start: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and start.count(0) > len(start) / 3:
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    return encoding


def _with_plain_ends(path: Path, text: str) -> str:
    if "\0" in text:
        message = "this is not text, nor a binary format that lsmcore knows. Save it as CSV."
        raise FileError.at(path, None, message)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
