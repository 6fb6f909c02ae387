"""How a table is laid out: where its data starts, what its columns are called, and which are used."""

import re
from collections.abc import Sequence
from itertools import takewhile

from verify.inspection.reading.account import COMMENT, HINT, TITLE, Account
from verify.inspection.reading.columns import Layout, choose_target, find_logical_columns, ignored_columns
from verify.inspection.reading.header import Shape, find_start, names_in, tally
from verify.inspection.reading.numbers import are_labels, is_text
from verify.inspection.reading.options import TableOptions
from verify.inspection.reading.separators import SEPARATOR_HINT, SINGLE_SPACE, Dialect, Row, trimmed
from verify.maths.errors import InputError

_NO_NAME = re.compile(r"|Unnamed: \d+")


def layout_of(
    rows: list[Row], dialect: Dialect | None, options: TableOptions, needs_target: bool, account: Account
) -> Layout:
    """The layout of a table that starts with these rows. Those above it are entered in the account."""
    above = 0
    if rows and dialect and SEPARATOR_HINT.fullmatch(dialect.separator.join(rows[0].cells)):
        account.leave_out([rows[0].line], HINT)
        above, rows = rows[0].line, rows[1:]
    if not rows:
        raise InputError("the file is empty; give a table with a row for each observation")
    if dialect and dialect.merges and dialect.separator == "\t":
        account.remarks.append("a run of tabs is taken as one; if it encloses empty cells, add --sep tab")
    shape = Shape(rows, dialect)
    start, has_header = find_start(rows, shape, dialect, options)
    first, body = rows[start], rows[start + has_header :]
    body = [row for row in body if not shape.is_comment(row.cells)] or body
    if not body:
        raise InputError(f"there are no rows below the header on line {first.line}; give a table with data")
    if has_header:
        names = names_in(first.cells, dialect if shape.width > 1 else None)
        layout = Layout(dialect, first.last_line, body, names, True)
        _leave_out_row_names(layout, len(first.cells) - len(trimmed(first.cells)), account)
        if not any(map(is_text, layout.names)) or (options.header and first.cells[0].startswith("#")):
            account.remarks.append(f"line {first.line} is taken as the names of the columns")
    else:
        names = list(map(str, range(1, shape.width + 1)))
        skip = rows[start - 1].last_line if start else above
        layout = Layout(dialect, skip, body, names, False, list(range(shape.width)))
        account.remarks.append(
            f"there is no header, so line {first.line} is data and the columns are numbered from 1"
        )
        if len(first.cells) < shape.width and not any(map(is_text, first.cells)):
            raise _misplaced(first, next((row for row in body if len(row.cells) >= shape.width), body[-1]))
    if ignored := {j for names in options.ignore for j in ignored_columns(names, layout)}:
        layout.used = [j for j in layout.used if j not in ignored]
        layout.margin = sorted(j for j in ignored if j in layout.unnamed or j >= len(layout.names))
        layout.unnamed = [j for j in layout.unnamed if j not in ignored]
        account.remarks += [f"column {j + 1} has no name, and is left out" for j in layout.margin]
    if needs_target:
        choose_target(layout, options.target)
    elif not layout.used:
        raise InputError("every column is left out; give fewer names to --ignore")
    if has_header:
        _require_fitting_header(first, layout)
        _require_one_header(first, layout, options.header)
    _leave_out_titles(rows[:start], first, layout, shape, account)
    find_logical_columns(layout, account)
    return layout


def _misplaced(row: Row, table: Row) -> InputError:
    return InputError(
        f"line {row.line} holds numbers, but does not fit the table that starts on line {table.line};"
        f" correct it, or if it is not data, add --skip-lines {row.line}"
    )


def _leave_out_titles(rows: list[Row], first: Row, layout: Layout, shape: Shape, account: Account) -> None:
    for row in rows:
        cells = trimmed(row.cells)
        if shape.is_comment(row.cells) or (layout.has_header and cells[0].startswith("#")):
            account.leave_out(range(row.line, row.last_line + 1), COMMENT)
            continue
        numbers, texts = tally(cells, layout.used)
        is_full = len(cells) == len(layout.names) and numbers > texts and 2 * numbers > len(layout.used)
        if is_full or (len(cells) > 1 and numbers and not any(map(is_text, cells))):
            raise _misplaced(row, first)
        account.leave_out(range(row.line, row.last_line + 1), TITLE)


def _leave_out_row_names(layout: Layout, padding: int, account: Account) -> None:
    """`padding` is the number of empty cells that end the header."""
    # R's write.table gives the row names no cell in the header, so every row is one cell longer.
    width = len(layout.names) + 1
    short = [row for row in layout.head if len(row.cells) < width + padding]
    filled = [len(trimmed(row.cells)) for row in layout.head]
    is_filled = width in filled and _are_few([n for n in filled if n > width], filled)
    labels = [row.cells[0] for row in layout.head if len(row.cells) >= width + padding]
    is_inferred = _are_few(short, filled) and is_filled and are_labels(labels)
    if layout.dialect and is_inferred:
        if short:
            raise _shorter_row(short, width + padding, layout.dialect)
        layout.names.insert(0, "")
    leading = next((j for j, name in enumerate(layout.names) if not _NO_NAME.fullmatch(name)), 0)
    layout.used = [j for j, name in enumerate(layout.names) if j >= leading and name]
    layout.unnamed = [j for j, name in enumerate(layout.names) if j >= leading and not name]
    if layout.dialect and is_inferred:
        doubt = ". If the extra cell comes from a decimal comma, put such numbers in quotes"
        account.remarks.append(
            "the rows have one cell more than the header, so column 1 is taken as row names, as R writes"
            f" them, and left out{doubt if layout.dialect.separator == ',' else ''}"
        )
    elif any(any(row.cells[:leading]) for row in layout.head):
        several = f"columns 1 to {leading} have no name, so they are"
        which = "column 1 has no name, so it is" if leading == 1 else several
        account.remarks.append(f"{which} taken as row names and left out")


def _are_few(some: Sequence[object], every: Sequence[object]) -> bool:
    return 3 * len(some) <= len(every)


def _shorter_row(short: list[Row], width: int, dialect: Dialect) -> InputError:
    row, lines = short[0], ",".join(str(row.line) for row in short)
    advice = f"correct it, or if it is not data, add --skip-lines {lines}"
    if dialect.merges and len(row.cells) > 1 and not any(map(is_text, row.cells[1:])):
        advice = f"write NA for a missing value, or if two spaces enclose one, add --sep {SINGLE_SPACE}"
    return InputError(
        f"line {row.line} has {len(row.cells)} of the {width} cells that most rows have; {advice}"
    )


def _require_fitting_header(header: Row, layout: Layout) -> None:
    """If no row fits the header, the fault is the header's, and leaving out rows would not help."""
    width = max(len(trimmed(row.cells)) for row in layout.head)
    filled = [j for j in layout.unnamed if not _are_few(list(filter(None, layout.column(j))), layout.head)]
    is_spaced = layout.dialect is not None and layout.dialect.merges
    if filled:
        numbers = ",".join(str(j + 1) for j in filled)
        fault = f"gives no name to column {filled[0] + 1}, which holds values; name it"
        other = f". To leave out the columns without a name, add --ignore {numbers}"
    elif is_spaced and width < len(layout.names) and layout.used[-1] >= width:
        fault = f"has {len(layout.names)} names, but the rows have {width} cells; quote any name with a space"
        other = ""
    else:
        return
    # Rows that hold words, or lack the first or last cell, continue the header.
    ends = layout.head[-1].cells
    lower = takewhile(
        lambda row: any(
            (is_text(cell) and not is_text(last)) or (last and not cell and j in (0, width - 1))
            for j, (cell, last) in enumerate(zip(row.cells, ends, strict=False))
        ),
        layout.head,
    )
    flags = f"--skip-lines 1-{max(row.last_line for row in (header, *lower))}".removesuffix("-1")
    if unused := [j for j in range(width) if j not in layout.used and j not in layout.unnamed]:
        flags += f" --ignore {','.join(str(j + 1) for j in unused)}"
    if layout.target is not None:
        is_placed = filled or layout.target in (0, len(layout.names) - 1)
        flags += f" --target {min(layout.target + 1, width) if is_placed else 'NUMBER'}"
    raise InputError(
        f"the header on line {header.line} {fault}, or to number the columns instead, add {flags}{other}"
    )


def _require_one_header(header: Row, layout: Layout, is_header: bool | None) -> None:
    """Where rows have names, a first row without one is likely a second row of the header, such as years."""
    first, *below = layout.head
    has_row_names = not layout.names[0] and bool(below) and all(row.cells[0] for row in below[2:] or below)
    if is_header or first.cells[0] or not has_row_names:
        return
    # pandas ends a header of several rows with the name of the row names, alone on its line.
    lower = takewhile(lambda row: not row.cells[0] or len(trimmed(row.cells)) == 1, layout.head)
    raise InputError(
        f"line {first.line} has no row name, unlike the rows below it, so it may continue the header; if so,"
        f" add --skip-lines {','.join(str(row.line) for row in lower)}; or if line {header.line} is the whole"
        " header, add --header"
    )
