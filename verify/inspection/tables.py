"""CSV tables as people save them."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from verify.maths.arithmetic import Array
from verify.maths.errors import InputError, unknown_name

MAX_TEXT_BYTES = 100_000_000
_SEPARATORS = ",;\t| "
_MOST_TITLE_ROWS = 100
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_MISSING = {"", "na", "n/a", "nan", "null", "none", "#n/a", "?", "-", "."}
_NUMBERS = {
    decimal: re.compile(
        rf"[+-]?(([0-9]+|[1-9][0-9]{{0,2}}([{group} '’][0-9]{{3}})+)"
        rf"([{decimal}][0-9]*)?|[{decimal}][0-9]+)([eE][+-]?[0-9]+)?"
    )
    for decimal, group in (".,", ",.")
}

Row = tuple[int, list[str]]  # a line number and its cells


class Table(NamedTuple):
    X: Array
    y: Array
    names: list[str]


def read_text(path: Path, encoding: str | None = None) -> str:
    """Decoded by its byte-order mark, or as UTF-8, or else as Windows-1252."""
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise InputError(f"is past the limit of {MAX_TEXT_BYTES:,} bytes for text; save it as .npz")
    raw = path.read_bytes()
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if marked is None and 0 in raw[:2]:
        marked = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    for name in [encoding or marked] if encoding or marked else ["utf-8", "cp1252"]:
        try:
            return raw.decode(str(name)).lstrip("\ufeff").rstrip("\x1a")
        except UnicodeDecodeError:
            continue
        except LookupError:
            raise InputError(f"unknown encoding {name!r}") from None
    raise InputError("cannot be decoded as text; name its encoding with --encoding")


def _tidy(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(
            {0x2212: "-", 0xA0: " ", 0x202F: " ", 0x200B: None}
        )
    return cell.strip()


def _rows(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if any(cells := [_tidy(cell) for cell in row]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not CSV: {error}") from None


def _header(text: str, target: str | None) -> tuple[str, Row]:
    """The separator and the header: the widest row that names the target and is followed by a number."""
    candidates = []
    for rank, separator in enumerate(_SEPARATORS):
        head = list(islice(_rows(text[:1_000_000], separator), _MOST_TITLE_ROWS))
        for (line, cells), (_, below) in pairwise([*head, (0, [])]):
            named = target is not None and target.casefold() in map(str.casefold, cells)
            numeric = sum(any(pattern.fullmatch(cell) for pattern in _NUMBERS.values()) for cell in below)
            width = sum(map(bool, cells))
            candidates.append(
                (
                    (named and width > 1, min(numeric, width, 2), separator != " ", width, -line, -rank),
                    separator,
                    (line, cells),
                )
            )
    if not candidates:
        raise InputError("is empty")
    _, separator, header = max(candidates)
    return separator, header


def read_table(
    path: Path, target: str | None, decimal: str | None = None, encoding: str | None = None
) -> Table:
    text, target = read_text(path, encoding), target and _tidy(target)
    separator, (header_line, names) = _header(text, target)
    if target is None:
        choices = ", ".join(map(repr, filter(None, names)))
        raise InputError(f"a table needs --target, the response's column: one of {choices}")
    matches = [j for j, name in enumerate(names) if name == target] or [
        j for j, name in enumerate(names) if name.casefold() == target.casefold()
    ]
    if not matches:
        raise unknown_name("column", target, [repr(name) for name in names if name])
    if len(matches) > 1:
        raise InputError(f"columns {matches[0] + 1} and {matches[1] + 1} are both named {target!r}")
    rows = [row for row in _rows(text, separator) if row[0] > header_line]
    if not rows:
        raise InputError("has no rows below its header")
    for line, cells in rows:
        for j in (j for j, cell in enumerate(cells) if cell and (j >= len(names) or not names[j])):
            raise InputError(
                f"line {line} has a value in column {j + 1}, which has no name;"
                " name it, or delete it if it only numbers the rows"
            )
        cells += [""] * (len(names) - len(cells))
    used = [j for j, name in enumerate(names) if name]
    if len(used) < 2:
        raise InputError("has no column besides the target")
    cells_at = [(f"line {line}, column {names[j]!r}", cells[j]) for line, cells in rows for j in used]
    values = parse_numbers(cells_at, decimal, dot_is_usual=separator != ";").reshape(len(rows), -1)
    response = used.index(matches[0])
    return Table(
        np.delete(values, response, axis=1), values[:, response], [names[j] for j in used if j != matches[0]]
    )


def parse_numbers(cells: list[tuple[str, str]], decimal: str | None, dot_is_usual: bool) -> Array:
    """Each cell is a place and a text. One decimal mark must fit them all, and must not be a guess."""
    misfits = {
        mark: [(place, text) for place, text in cells if not _NUMBERS[mark].fullmatch(text)]
        for mark in decimal or ".,"
    }
    mark = min(misfits, key=lambda mark: len(misfits[mark]))
    for place, text in misfits[mark][:1]:
        raise InputError(
            f"{place}: "
            + ("the value is missing" if text.casefold() in _MISSING else f"{text[:40]!r} is not a number")
        )
    if len(misfits) == 2 and not any(misfits.values()):
        for place, text in cells:
            if "," in text or ("." in text and not dot_is_usual):
                raise InputError(
                    f"{place}: {text!r} may have a decimal mark or a thousands mark; say which with --decimal"
                )
    plain = str.maketrans({mark: ".", **dict.fromkeys(set(".,' ’") - {mark})})
    return np.array([float(text.translate(plain)) for _, text in cells])
