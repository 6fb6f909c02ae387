"""Where a table starts, and whether its first row names the columns. This is decided once for the file."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from verify.inspection.reading.numbers import (
    LOGICALS,
    SPREADSHEET_ERRORS,
    NumberReader,
    are_labels,
    counts_up,
    is_missing,
    is_number,
    is_text,
    tidy,
)
from verify.inspection.reading.options import TableOptions
from verify.inspection.reading.separators import Dialect, Row, has_value, trimmed
from verify.maths.errors import InputError

_SAMPLED_COLUMNS = 200
_LEAST_NAME = 1000  # a smaller number after --target is likelier a column's position than a year


def tally(cells: Sequence[str], columns: Iterable[int]) -> tuple[int, int]:
    """How many of the row's cells in these columns are numbers, and how many are text."""
    present = [cells[j] for j in columns if j < len(cells) and not is_missing(cells[j])]
    numbers = sum(is_number(cell) or cell in LOGICALS for cell in present)
    return numbers, len(present) - numbers


def is_comment(cells: Sequence[str], columns: Sequence[int]) -> bool:
    """Whether the row starts with #, and lacks the shape of a row with numbers in `columns`."""
    if not cells[0].startswith("#") or cells[0].upper() in SPREADSHEET_ERRORS:
        return False
    if len(cells) <= max(columns, default=0):
        return True
    numbers, texts = tally(cells, [j for j in columns if j])
    return numbers <= texts


class Shape:
    """What the rows of numbers look like: their usual `width`, and the `numeric` columns."""

    def __init__(self, rows: list[Row], dialect: Dialect | None) -> None:
        self.merges = dialect is not None and dialect.merges
        data = [row.cells for row in rows if has_value(row.cells[:_SAMPLED_COLUMNS])]
        data = [cells for cells in data if not cells[0].startswith("#")] or data or [rows[-1].cells]
        widths = Counter(map(len, data))
        usual = max(widths, key=lambda width: (widths[width], width))
        self.width = max(len(trimmed(cells[:usual])) for cells in data)
        sampled = range(min(self.width, _SAMPLED_COLUMNS))
        tallies = [tally([cells[j] for cells in data[-20:] if j < len(cells)], range(20)) for j in sampled]
        self.numeric = [j for j, (numbers, texts) in enumerate(tallies) if numbers >= texts] or list(sampled)

    def is_comment(self, cells: list[str]) -> bool:
        is_other_width = self.merges and len(cells) != self.width
        return is_comment(cells, self.numeric) or (cells[0] == "#" and is_other_width)

    def starts_table(self, cells: list[str]) -> bool:
        """Whether the row has the shape of a row of data, or of a header. If not, it is a title."""
        if self.is_comment(cells):
            return False
        numbers, texts = tally(cells, self.numeric)
        filled = len(trimmed(cells))
        if self.merges and texts and filled > self.width:
            return False  # a sentence
        has_gap_marks = any(cells[j] and is_missing(cells[j]) for j in self.numeric if j < len(cells))
        is_full = filled >= max(self.width - (not numbers), min(self.width, 2))  # R names no row names
        return numbers > texts or is_full or (has_gap_marks and not texts)


def names_in(cells: list[str], dialect: Dialect | None) -> list[str]:
    """The row as a header. np.savetxt starts one with #, and separates its names however the user did."""
    cells = trimmed(cells)
    is_marked = cells[0].startswith("#")
    if dialect and dialect.merges and cells[0] == "#":
        return re.split(r"[ ,;]+", " ".join(cells[1:]))
    first = re.sub(r"^#\s*(?=.)", "", cells[0])
    if dialect and len(cells) == 1 and (is_marked or dialect.separator == "\t"):
        return re.split(r"[\s,;]+", first)
    return [first, *cells[1:]]


def find_start(
    rows: list[Row], shape: Shape, dialect: Dialect | None, options: TableOptions
) -> tuple[int, bool]:
    """The index of the table's first row, and whether that row is a header."""
    if options.header is not False:
        for name in [options.target] if options.target and is_text(options.target) else options.ignore:
            if is_text(name) and (index := _row_naming(tidy(name), rows, shape, dialect)) is not None:
                return index, True
    start = next((i for i, row in enumerate(rows) if shape.starts_table(row.cells)), 0)
    for i in reversed(range(start)):
        if options.header is not False and _is_marked_header(rows[i], rows[start], shape, dialect, options):
            return i, True
    if options.header is not None:
        has_header = options.header
    else:
        has_header = _is_header(rows[start], rows[start + 1 :], shape, options.target)
    while not has_header and start and _is_label_and_gaps(rows[start - 1], rows[start], shape):
        start -= 1
    return start, has_header


def _is_marked_header(
    row: Row, first: Row, shape: Shape, dialect: Dialect | None, options: TableOptions
) -> bool:
    """Whether a comment above the `first` row is the header that the flags ask for, as np.savetxt writes."""
    names, cells = names_in(row.cells, dialect), trimmed(first.cells)
    numbers, texts = tally(cells, shape.numeric)
    if not row.cells[0].startswith("#") or len(names) != shape.width or texts > numbers:
        return False
    # A remark may have as many parts as there are columns, and the row below may look like a header too.
    has_words, target = any(map(is_text, names)), options.target
    if target:
        has_rival = target in cells and (has_words or is_series(cells))
    else:
        has_rival = counts_up(cells, [0]) or (is_series(cells) and not is_series(names))
    if has_rival and options.header and (not target or _is_position(target, shape)):
        raise InputError(
            f"line {row.line} or line {first.line} may name the columns; if line {first.line} is data,"
            f" use --no-header instead, and if it names them, add --skip-lines {row.line}"
        )
    if has_rival:
        return False
    asked = [options.target] if options.target else ",".join(options.ignore).split(",")
    named = [name for name in asked if name in names]
    least_name = _LEAST_NAME if has_words else shape.width + 1
    if options.header or any(not name.isdigit() or int(name) >= least_name for name in named):
        return True
    if is_series(names) and any(names.index(name) + 1 != int(name) for name in named):
        raise InputError(
            f"{named[0]} may be a name on line {row.line}, or the number of another column;"
            " add --header if that line names the columns, or --no-header if it is a comment"
        )
    return False


def _is_position(target: str, shape: Shape) -> bool:
    return target.isdigit() and int(target) < max(_LEAST_NAME, 2 * shape.width)


def is_series(cells: Sequence[str]) -> bool:
    """Whether these rise or fall as names do: as whole numbers, such as years, or in nearly even steps."""
    values = NumberReader(".", True).read([cell.replace(",", ".") for cell in cells])
    steps = np.diff(values) * np.sign(values[-1] - values[0]) if np.isfinite(values).all() else np.zeros(1)
    is_even = len(steps) > 1 and steps.max() < 2 * steps.min()
    return bool((steps > 0).all() and (is_even or all(map(str.isdecimal, cells))))


def _is_label_and_gaps(row: Row, below: Row, shape: Shape) -> bool:
    """Whether this is a row of data, such as "M,,,", all of whose numbers are missing."""
    is_aligned = row.last_line + 1 == below.line and len(row.cells) == len(below.cells)
    return is_aligned and tally(row.cells, shape.numeric) == (0, 0) and not shape.is_comment(row.cells)


def _row_naming(name: str, rows: list[Row], shape: Shape, dialect: Dialect | None) -> int | None:
    """The header that has this name. A title or a cell of text may have it too, but is less like a header."""
    likeness = {}
    for i, row in enumerate(rows):
        names = names_in(row.cells, dialect)
        if name.casefold() in map(str.casefold, names):
            is_above_numbers = i + 1 < len(rows) and has_value(rows[i + 1].cells[:_SAMPLED_COLUMNS])
            words = sum(map(is_text, names[:_SAMPLED_COLUMNS]))
            likeness[i] = is_above_numbers, len(names) >= shape.width - 1, words
    return max(likeness, key=likeness.__getitem__, default=None)


def _is_header(row: Row, below: list[Row], shape: Shape, target: str | None) -> bool:
    """Whether the first row is a header, when the user has named no column by a word."""
    cells = trimmed(row.cells)
    numbers, texts = tally(cells, shape.numeric)
    if texts > numbers or cells[0].startswith("Unnamed: "):
        return True
    if target and target in cells and not _is_position(target, shape):
        return True  # a year or a wavelength
    if not below or len(cells) < shape.width:
        return False
    # pandas numbers the columns from 0, R from 1, and both leave the column of row names without a name.
    labels = [other.cells[0] for other in below]
    if not cells[0] and counts_up(cells[1:]) and are_labels(labels):
        if cells[1] == "0" or any(map(is_text, labels)):
            return True
    elif not counts_up(cells, [0]) or len(cells) < 2:
        return False
    stands_out = len(cells) > 2 and bool(cells[0]) and is_mostly_fractions(below, shape.numeric)
    if target is not None and target not in cells:
        if not stands_out:
            return False
    elif stands_out or target == "0":
        return True
    raise InputError(
        f"line {row.line} counts {', '.join(filter(None, cells[:4]))}, so it may name the columns or be data;"
        " add --header if it names them, or --no-header if it is data"
    )


def is_mostly_fractions(rows: list[Row], columns: Sequence[int]) -> bool:
    """Whether most columns hold fractions, which makes a row of whole numbers stand out."""
    with_fractions = sum(
        any(j < len(row.cells) and re.search(r"[.,]|[eE]-", row.cells[j]) for row in rows) for j in columns
    )
    return 2 * with_fractions > len(columns)
