"""How a table is laid out: its separator, its header if it has one, and which columns hold data."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from verify.inspection.reading.numbers import is_number, is_text, tidy
from verify.maths.errors import InputError, unknown_name

_SEPARATORS = ",;\t| "
_HEAD_ROWS, _SAMPLED_CELLS = 120, 60
_NO_NAME = re.compile(r"|Unnamed: \d+")


class TableOptions(NamedTuple):
    target: str | None = None
    ignore: Sequence[str] = ()
    header: bool = False
    decimal: str | None = None
    encoding: str | None = None


class Row(NamedTuple):
    line: int
    cells: list[str]  # less the empty ones at the end


@dataclass
class Layout:
    """The data follows line `skip`. `names` has an entry for each column, and `used` lists those to read."""

    separator: str
    skip: int
    names: list[str]
    first: list[str]  # the first row of data
    used: list[int] = field(default_factory=list)
    unnamed: list[int] = field(default_factory=list)  # these must be empty
    target: int | None = None
    notes: list[str] = field(default_factory=list)


def rows_of(lines: Iterable[str], separator: str, before: int = 0) -> Iterator[Row]:
    if separator == " ":
        lines = (line.replace("\t", " ") for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [tidy(cell) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(before + reader.line_num, cells)
    except csv.Error as error:
        raise InputError(f"line {before + reader.line_num} is not CSV: {error}") from None


def _as_names(cells: list[str], separator: str) -> list[str]:
    """np.savetxt starts its header with #, and leaves the rest to the user."""
    if separator == " " and cells[0] == "#":
        return re.split(r"[ ,;]+", " ".join(cells[1:]))
    return [re.sub(r"^#\s*(?=.)", "", cells[0]), *cells[1:]]


def _names_the_target(row: Row, separator: str, target: str | None) -> bool:
    return bool(target) and str(target).casefold() in map(str.casefold, _as_names(row.cells, separator))


def _separated(head: list[str], target: str | None) -> tuple[str, list[Row]]:
    """The separator that sets the target's name apart, and then the most numbers."""
    candidates, faults = [], []
    for rank, separator in enumerate(_SEPARATORS):
        try:
            rows = list(islice(rows_of(head, separator), _HEAD_ROWS))
        except InputError as error:  # with the wrong separator, a wide row is one enormous cell
            faults.append(error)
            continue
        named = any(len(row.cells) > 1 and _names_the_target(row, separator, target) for row in rows)
        sample = [cell for row in rows[-20:] for cell in row.cells[:_SAMPLED_CELLS]]
        numbers = sum(map(is_number, sample))
        score = named and is_text(str(target)) and numbers > 0, numbers, numbers - len(sample), -rank
        candidates.append((score, separator, rows))
    if not candidates:
        raise faults[0]
    return max(candidates)[1:]


def _is_header(row: Row, below: list[Row], target: str | None) -> bool:
    """Of the first full row, where the target is no name. A row of numbers is data, with few exceptions."""
    cells, width = row.cells, len(below[0].cells) if below else len(row.cells)
    columns = [
        [other.cells[j] for other in below[:20] if j < len(other.cells)]
        for j in range(min(width, _SAMPLED_CELLS))
    ]
    over_numbers = [
        cell for cell, column in zip(cells, columns, strict=False) if not column or is_number(column[-1])
    ]
    if 2 * sum(map(is_text, over_numbers)) > len(over_numbers) or any(
        cell.startswith("Unnamed: ") for cell in cells
    ):
        return True
    if target in cells and not (str(target).isdigit() and int(str(target)) < max(1000, 2 * width)):
        return True  # a year or a wavelength, and no slip in counting the columns
    # pandas numbers the columns from 0, and leaves the index without a name.
    numbered = [str(j) for j in range(len(cells))]
    all_fractions = all(any(set(cell) & set(".,") for cell in column) for column in columns)
    return cells in (["", *numbered[:-1]], numbered if all_fractions and width > 2 and below else None)


def _header(rows: list[Row], separator: str, options: TableOptions) -> tuple[int, bool]:
    """The index of the table's first row, and whether that is a header."""
    named = [i for i, row in enumerate(rows) if _names_the_target(row, separator, options.target)]
    if named and is_text(str(options.target)):
        # A title may mention the target too, but no numbers follow it.
        followed = [i for i in named if any(map(is_number, rows[i + 1].cells if i + 1 < len(rows) else []))]
        return max(followed or named, key=lambda i: (sum(map(bool, rows[i].cells)), -i)), True
    widths = Counter(len(row.cells) for row in rows if any(map(is_number, row.cells[:_SAMPLED_CELLS])))
    width = max(widths, key=lambda width: (widths[width], width), default=len(rows[0].cells))
    comments = [row.cells[0].startswith("#") and any(map(is_text, row.cells[1:] or ["#"])) for row in rows]
    full = (i for i, row in enumerate(rows) if len(row.cells) >= width - (not any(map(is_number, row.cells))))
    first = next((i for i in full if not comments[i] and len(rows[i].cells) >= min(width, 2)), 0)
    return first, options.header or _is_header(rows[first], rows[first + 1 :], options.target)


def _column(name: str, names: list[str], has_header: bool) -> int:
    matches = [j for j, own in enumerate(names) if own == name] or [
        j for j, own in enumerate(names) if own.casefold() == name.casefold()
    ]
    if len(matches) > 1:
        raise InputError(f"columns {matches[0] + 1} and {matches[1] + 1} are both named {name!r}")
    if matches:
        return matches[0]
    if not has_header:
        raise InputError(
            f"has no header, so name a column by its number from 1 to {len(names)}, not {name!r};"
            " if its first row is a header, add --header"
        )
    raise unknown_name("column", name, [repr(own) for own in names if own][:200])


def layout_of(head: list[str], options: TableOptions, needs_target: bool) -> Layout:
    target = options.target and tidy(options.target)
    separator, rows = _separated(head, target)
    if not rows:
        raise InputError("is empty")
    start, has_header = _header(rows, separator, options._replace(target=target))
    for line, cells in rows[:start]:
        if (len(cells) > 1 or not has_header) and not any(map(is_text, cells)):
            raise InputError(
                f"line {line} holds numbers, but does not fit the table on line {rows[start].line}"
            )
    body = rows[start + has_header :]
    if not body:
        raise InputError("has no rows below its header")
    if has_header:
        layout = Layout(separator, rows[start].line, _as_names(rows[start].cells, separator), body[0].cells)
        _leave_out_row_names(layout, body)
        if not any(map(is_text, layout.names)):
            layout.notes.append(f"line {layout.skip} is taken as the names of the columns")
    else:
        width = max(len(row.cells) for row in body[:3])
        names = [str(j + 1) for j in range(width)]
        layout = Layout(
            separator, rows[start - 1].line if start else 0, names, body[0].cells, list(range(width))
        )
        layout.notes.append(
            f"there is no header, so line {body[0].line} is data and the columns are numbered from 1"
        )
    if ignored := [_column(tidy(name), layout.names, has_header) for name in options.ignore]:
        layout.used = [j for j in layout.used if j not in ignored]
    if needs_target:
        _choose_target(layout, target, has_header)
    return layout


def _leave_out_row_names(layout: Layout, body: list[Row]) -> None:
    labels = [row.cells[0] for row in body]
    # R's write.table gives the row names no cell in the header. They never repeat, and are never fractions.
    is_label = all(is_text(label) or label.isdigit() for label in labels) and len(set(labels)) == len(labels)
    if is_label and all(len(row.cells) == len(layout.names) + 1 for row in body):
        layout.names.insert(0, "")
    leading = next((j for j, name in enumerate(layout.names) if not _NO_NAME.fullmatch(name)), 0)
    layout.used = [j for j, name in enumerate(layout.names) if j >= leading and name]
    layout.unnamed = [j for j, name in enumerate(layout.names) if j >= leading and not name]
    if any(any(row.cells[:leading]) for row in body):
        which = "column 1 has" if leading == 1 else f"columns 1 to {leading} have"
        layout.notes.append(f"{which} no name of its own, so it is taken as row names and left out")


def _choose_target(layout: Layout, target: str | None, has_header: bool) -> None:
    if target is None:
        choices = ", ".join(repr(layout.names[j]) for j in layout.used[:30])
        more = ", ..." if layout.used[30:] else ""
        raise InputError(
            f"a table needs --target, the response's column: one of {choices}{more};"
            " or else --y FILE or --b FILE"
        )
    layout.target = _column(target, layout.names, has_header)
    if layout.target not in layout.used:
        raise InputError(f"the target {target!r} is among the columns that are left out")
    if len(layout.used) < 2:
        raise InputError("has no column besides the target")
