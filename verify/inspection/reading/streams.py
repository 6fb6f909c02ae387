"""A file's bytes and its text, whatever its compression and encoding."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import sys
import zipfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

from verify.inspection.limits import MAX_DIM, MAX_LINE, MAX_UNPACKED, past_limit
from verify.maths.errors import InputError

T = TypeVar("T")
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b\x08": gzip.open, b"\xfd7zXZ\0": lzma.open}
_OPENERS |= {b"BZh%d1AY&SY" % level: bz2.open for level in range(1, 10)}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
BLOCK = 2_000_000  # characters
_LONGEST_CELL = 131_072  # the csv module's own limit


class Block(NamedTuple):
    """Whole lines of a text, each with its newline. `before` is the number of lines above them."""

    text: str
    before: int
    count_of_lines: int

    def lines(self) -> list[str]:
        return self.text.split("\n")[:-1]


def _lone_member(path: Path) -> str | None:
    """The one file in a zip archive, unless the archive is an .npz."""
    with zipfile.ZipFile(path) as archive:
        names = [
            name for name in archive.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")
        ]
    return names[0] if len(names) == 1 and not names[0].endswith(".npy") else None


def open_bytes(path: Path) -> IO[bytes]:
    """The file's content, unpacked if it is compressed."""
    with path.open("rb") as stream:
        head = stream.read(10)
    if head.startswith(b"PK\x03\x04") and (member := _lone_member(path)):
        return zipfile.ZipFile(path).open(member)
    opener = next((opener for magic, opener in _OPENERS.items() if head.startswith(magic)), open)
    opened: IO[bytes] = opener(path, "rb")
    return opened


def with_text(path: Path, encoding: str | None, read: Callable[[IO[str]], T]) -> T:
    """Call `read` on the text, decoded by its byte-order mark, or as UTF-8, or else as Windows-1252."""
    with open_bytes(path) as stream:
        head = stream.read(4)
    marked = next((name for mark, name in _BYTE_ORDER_MARKS.items() if head.startswith(mark)), None)
    if marked is None and 0 in head[:2]:
        marked = "utf-16-be" if head[0] == 0 else "utf-16-le"
    known = encoding or marked
    for name in [known] if known else ["utf-8-sig", "cp1252"]:
        with open_bytes(path) as stream:
            try:
                text = io.TextIOWrapper(stream, name)
            except LookupError:
                raise InputError(
                    f"unknown encoding {name!r}; give --encoding a name such as utf-8, latin-1 or shift_jis"
                ) from None
            try:
                return read(text)
            except UnicodeError:
                continue
    raise InputError(
        f"the file is not text in {known or 'UTF-8 or Windows-1252'}, nor in a binary format that is read"
        " here; if it is text, name its encoding with --encoding"
    )


def is_compressed(text: IO[str]) -> bool:
    return not isinstance(getattr(text, "buffer", None), io.BufferedReader)


def blocks_of(text: IO[str]) -> Iterator[Block]:
    """The text, a few megabytes at a time. Neither a line nor a quoted cell is cut."""
    before = 0
    while part := text.read(BLOCK):
        part = _with_rest_of_line(part, text, before)
        if '"' in part and part.count('"') % 2:
            part = _with_rest_of_cell(part, text, before)
        part = (part if before else part.lstrip("\ufeff")).rstrip("\x1a")  # DOS ends a file with Ctrl-Z
        part += "" if part.endswith("\n") else "\n"
        yield Block(part, before, count := part.count("\n"))
        before += count


def _with_rest_of_line(part: str, text: IO[str], before: int) -> str:
    rest = text.readline(MAX_LINE)
    if len(rest) > MAX_DIM:
        line = part[part.rfind("\n") + 1 :] + rest
        name = f"line {before + part.count(chr(10)) + 1}"
        # The spare column is for a row's name, or the label of a LIBSVM line.
        if max(map(line.count, ",;|\t")) > MAX_DIM or len(line.split(None, MAX_DIM + 1)) > MAX_DIM + 1:
            raise past_limit(name, MAX_DIM, "columns")
        if len(line) >= MAX_LINE:
            raise past_limit(name, MAX_LINE, "characters")
    return part + rest


def _with_rest_of_cell(part: str, text: IO[str], before: int) -> str:
    """Read on to the closing quote. If none comes soon, the quote was a stray one, such as an inch mark."""
    more = ""
    while len(more) < _LONGEST_CELL and (start := text.readline(1)):
        line = start if start == "\n" else _with_rest_of_line(start, text, before)
        more += line
        if line.count('"') % 2:
            break
    return part + more


def counted_ahead(
    blocks: Iterable[Block], comment: str, check: Callable[[int, str], None]
) -> Iterator[Block]:
    """The blocks of a compressed file, which are all unpacked and counted before the first is returned.

    A small file can expand far past the limits, and counting is many times quicker than parsing. For each
    block, `check` gets the number of lines so far that are neither empty nor comments, and the block's text.
    """
    idle_line = re.compile(rf"\n[ \t]*+(?=[{comment}\n])")
    held: deque[Block] = deque()
    filled = idle = size = 0
    for block in blocks:
        idle_here = len(idle_line.findall("\n" + block.text))
        filled, idle = filled + block.count_of_lines - idle_here, idle + idle_here
        check(filled, block.text)
        if idle > MAX_DIM + filled:
            raise past_limit("the file", MAX_DIM, "lines that are empty or comments", "delete them")
        if (size := size + sys.getsizeof(block.text)) > MAX_UNPACKED:
            raise past_limit("the compressed file", MAX_UNPACKED, "bytes of text", "unpack it first")
        held.append(block)
    while held:
        yield held.popleft()
