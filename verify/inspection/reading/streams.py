"""A file's bytes and its text, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any, TypeVar

from verify.maths.errors import InputError

T = TypeVar("T")
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh9": bz2.open, b"\xfd7zXZ": lzma.open}
_OPENERS |= {b"BZh%d1AY" % level: bz2.open for level in range(1, 9)}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CHUNK = 1_000_000  # characters


def _lone_member(path: Path) -> str | None:
    """The one file in a zip archive, unless that is an .npz."""
    with zipfile.ZipFile(path) as archive:
        names = [
            name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")
        ]
    return names[0] if len(names) == 1 and not names[0].endswith(".npy") else None


def open_bytes(path: Path) -> IO[bytes]:
    with path.open("rb") as stream:
        head = stream.read(8)
    if head.startswith(b"PK\x03\x04") and (member := _lone_member(path)):
        return zipfile.ZipFile(path).open(member)
    opener = next((opener for magic, opener in _OPENERS.items() if head.startswith(magic)), open)
    opened: IO[bytes] = opener(path, "rb")
    return opened


def with_text(path: Path, encoding: str | None, read: Callable[[IO[str]], T]) -> T:
    """`read` of the text, decoded by its byte-order mark, or as UTF-8, or else as Windows-1252."""
    with open_bytes(path) as stream:
        head = stream.read(4)
    marked = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    if marked is None and 0 in head[:2]:
        marked = "utf-16-be" if head[0] == 0 else "utf-16-le"
    for name in [encoding or marked] if encoding or marked else ["utf-8-sig", "cp1252"]:
        try:
            codecs.lookup(str(name))
        except LookupError:
            raise InputError(f"unknown encoding {name!r}") from None
        try:
            with io.TextIOWrapper(open_bytes(path), name) as text:
                return read(text)
        except UnicodeError:
            continue
    raise InputError("is in no format that is known here; if it is text, name its encoding with --encoding")


def plain_file(text: IO[str]) -> str | None:
    """Its path, unless it is packed. NumPy and pandas are twice as quick on a file that they open."""
    is_plain = isinstance(getattr(text, "buffer", None), io.BufferedReader)
    return str(Path(text.name).absolute()) if is_plain else None


def chunks(text: IO[str]) -> Iterator[list[str]]:
    """Whole lines, a megabyte or so at a time. A quoted cell is never cut."""
    while lines := text.readlines(_CHUNK):
        quotes = "".join(lines).count('"')
        while quotes % 2 and (line := text.readline()):
            lines.append(line)
            quotes += line.count('"')
        lines[0], lines[-1] = lines[0].lstrip("\ufeff"), lines[-1].rstrip("\x1a")
        yield lines
