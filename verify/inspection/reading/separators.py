"""Splitting lines into cells. The separator is chosen once, from the top of the file."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from verify.inspection.reading.numbers import LOGICALS, counts_up, is_number, is_text, tidy
from verify.inspection.reading.options import TableOptions
from verify.maths.errors import InputError

SINGLE_SPACE = "single-space"
SEPARATOR_NAMES = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "bar": "|", "space": " "}
SEPARATOR_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*')  # Excel reads such a first line
_ANY_SEPARATOR = re.compile(r"[\s,;|]+")
_TABS = re.compile(r"\t\s*")
HEAD_ROWS = 120
_PREFERRED = "\t;|, "  # the later ones are likelier to stand inside a cell
_SAMPLED_CHARACTERS, _SAMPLED_ROWS = 3000, 30


class Dialect(NamedTuple):
    """With `merges`, a run of separators counts as one, so that no cell can be empty. A space covers tabs."""

    separator: str
    merges: bool = False
    quote: str = '"'


class Row(NamedTuple):
    """The cells of lines `line` to `last_line`, which differ only if a quoted cell holds a line break."""

    line: int
    last_line: int
    cells: list[Any]


def rows_of(lines: Iterable[str], dialect: Dialect, before: int = 0) -> Iterator[Row]:
    """The rows of the lines that follow line `before`, less those with no character in any cell."""
    if dialect.merges:
        lines = (_TABS.sub(dialect.separator, line.strip()) for line in lines)
    reader = csv.reader(
        (line + "\n" for line in lines),
        delimiter=dialect.separator,
        quotechar=dialect.quote,
        skipinitialspace=dialect.merges or dialect.separator != " ",
    )
    last = before
    try:
        for cells in reader:
            first, last = last + 1, before + reader.line_num
            if any(cells):
                yield Row(first, last, cells)
    except csv.Error as error:
        raise InputError(
            f"line {last + 1} cannot be split into cells ({error}); close any quote that is open there,"
            " or name the separator with --sep"
        ) from None


def head_of(rows: Iterable[Row]) -> list[Row]:
    """The first rows, with tidy cells. Comments do not count, since a file may open with hundreds."""
    head: list[Row] = []
    counted = 0
    for row in rows:
        if any(cells := [tidy(cell) for cell in row.cells]):
            head.append(row._replace(cells=cells))
            counted += not cells[0].startswith("#")
        if counted == HEAD_ROWS or len(head) == 100 * HEAD_ROWS:
            break
    return head


def trimmed(cells: list[str]) -> list[str]:
    """The cells, less the empty ones at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def has_value(cells: Sequence[str]) -> bool:
    return any(is_number(cell) or cell in LOGICALS for cell in cells)


def named_dialect(sep: str) -> Dialect:
    return Dialect(" ") if sep == SINGLE_SPACE else Dialect(sep, merges=sep == " ")


class _Fit(NamedTuple):
    """How well a separator suits the file. Fits are compared field by field, so the first weighs most."""

    rows_of_numbers: int
    sets_target_apart: bool
    is_even: bool  # the rows of numbers have one width
    cleanness: float  # the share of cells that are not left with several numbers in them, as "5;2" is
    splits: bool


def _is_several_numbers(cell: str) -> bool:
    if len(parts := _ANY_SEPARATOR.split(cell)) == 1 or (is_number(cell) and all(parts)):
        return False
    return all(is_number(part) for part in parts[:5] if part)


def _shortened(line: str) -> str:
    if len(line) <= _SAMPLED_CHARACTERS:
        return line
    line = line[:_SAMPLED_CHARACTERS]
    return line[: line.rfind('"')] if line.count('"') % 2 else line.rstrip(",; \t|")


def _fit(lines: list[str], dialect: Dialect, target: str | None) -> _Fit:
    try:
        rows = head_of(rows_of(map(_shortened, lines), dialect))
    except InputError:
        return _Fit(0, False, False, 0, False)
    sample = ([row for row in rows if not row.cells[0].startswith("#")] or rows)[-_SAMPLED_ROWS:]
    with_digits = [row for row in sample if re.search(r"\d", "".join(row.cells)) or has_value(row.cells)]
    data = [row for row in with_digits if len(row.cells) > 1 and has_value(row.cells)]
    widths = {len(row.cells) for row in data if len(lines[row.line - 1]) <= _SAMPLED_CHARACTERS}
    cells = [cell for row in with_digits for cell in row.cells]
    names = (cell.lstrip("# ").casefold() for row in rows if len(row.cells) > 1 for cell in row.cells)
    return _Fit(
        rows_of_numbers=len(data),
        sets_target_apart=bool(target and not is_number(target) and target.casefold() in names),
        is_even=len(widths) <= 1,
        cleanness=1 - sum(map(_is_several_numbers, cells)) / max(len(cells), 1),
        splits=any(len(row.cells) > 1 for row in sample[-2:]),
    )


def dialect_of(lines: list[str], options: TableOptions) -> Dialect:
    """The dialect of a file that starts with these lines."""
    top = [_shortened(line) for line in lines[:HEAD_ROWS]]
    has_single_quotes = any(re.match(r"\s*'[^']*'[,;|\s]+'", line) for line in top)
    quote = "'" if has_single_quotes and not any('"' in line for line in top) else '"'
    hint = SEPARATOR_HINT.fullmatch(lines[0]) if lines else None
    if sep := options.sep or (hint and hint[1]):
        return named_dialect(sep)._replace(quote=quote)
    preferred = _PREFERRED.replace(", ", " ,") if options.decimal == "," else _PREFERRED
    dialects = {sep: Dialect(sep, sep == " ", quote) for sep in preferred}
    fits = {sep: _fit(lines, dialect, options.target) for sep, dialect in dialects.items()}
    # A wrong separator may find numbers in a title or a few labels. The right one finds them in most rows.
    most = max(fit.rows_of_numbers for fit in fits.values())
    for sep, fit in fits.items():
        fits[sep] = fit._replace(rows_of_numbers=most if 2 * fit.rows_of_numbers > most else 0)
    tabs = fits["\t"]
    if tabs.rows_of_numbers and tabs.is_even:
        if fits[" "].is_even and max(fits, key=fits.__getitem__) == " " and tabs.cleanness < 1:
            _require_one_reading(lines, fits[" "])
        else:
            del fits[" "]  # spaces would close up empty cells, and split labels
    best = max(fits, key=fits.__getitem__)
    if best == " " and _has_gaps_between_single_spaces(lines, quote):
        return Dialect(" ", False, quote)
    if best in "\t " and tabs.cleanness == 1 and _has_padding_of_tabs(lines, quote):
        return Dialect("\t", True, quote)
    return dialects[best]


def _has_padding_of_tabs(lines: list[str], quote: str) -> bool:
    """Whether two tabs in a row only line up the columns. Then the header fits the rows in no other way."""
    rows = head_of(rows_of(map(_shortened, lines), Dialect("\t", False, quote)))
    table = [row.cells for row in rows if len(trimmed(row.cells)) > 1]
    if len({sum(map(bool, cells)) for cells in table}) != 1 or has_value(table[0]):
        return False
    header, *body = map(trimmed, table)
    extra, labels = {len(cells) - len(header) for cells in body}, [cells[0] for cells in body]
    # R gives its row names no cell in the header, so one missing value in each row looks like padding.
    has_row_names = counts_up(labels) or all(map(is_text, labels)) or lines[0].startswith(quote)
    is_shifted = any(any(cells[j : j + 1]) for cells in body for j in range(1, len(header)) if not header[j])
    return is_shifted or (max(extra, default=0) > 0 and not (extra == {1} and has_row_names))


def _require_one_reading(lines: list[str], spaces: _Fit) -> None:
    """Tabs and spaces both give an even table. Only a header, or lines with no tab, can decide."""
    filled = [line for line in lines[:HEAD_ROWS] if line.strip() and not line.startswith("#")]
    if not spaces.sets_target_apart and all("\t" in line for line in filled):
        raise InputError(
            f"the line {filled[-1][:40]!r} has both tabs and spaces between numbers; add --sep tab if only"
            " tabs separate the columns, or --sep space if both do"
        )


def _has_gaps_between_single_spaces(lines: list[str], quote: str) -> bool:
    """Whether two spaces in a row stand for an empty cell, as pandas and csv write one, and are not padding.

    Then the header has single spaces, and every row has as many as the header.
    """
    try:
        header, *body = head_of(rows_of(map(_shortened, lines), Dialect(" ", False, quote)))
    except ValueError:  # there is no row, or a quote is open
        return False
    is_header = all(header.cells[1:]) and not has_value(header.cells[-1:])
    is_even = all(len(row.cells) == len(header.cells) for row in body)
    return is_header and is_even and not all(all(row.cells[not header.cells[0] :]) for row in body)
