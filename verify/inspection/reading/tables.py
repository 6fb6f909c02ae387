"""The numbers of a table. pandas or NumPy reads a plain one; any odd stretch is read cell by cell."""

import shlex
import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import IO, Any

import numpy as np

from verify.inspection.data import require_size
from verify.inspection.reading.layout import Layout, TableOptions, layout_of, rows_of
from verify.inspection.reading.numbers import BOOLEANS, NumberReader, is_number, is_text, tidy
from verify.inspection.reading.streams import chunks, plain_file
from verify.maths.arithmetic import Array
from verify.maths.errors import InputError

LARGE = 5_000_000  # characters; below this, importing pandas costs more than it saves
_SAMPLED_CELLS, _WIDEST_FOR_PANDAS = 5000, 1000


def _quickly(lines: list[str], layout: Layout, numbers: NumberReader) -> Array | None:
    """None unless every row has the header's width, and every cell a finite number."""
    mark = numbers.mark or ("." if numbers.dot_is_usual else None)
    if mark is None or layout.unnamed:
        return None
    if mark == ",":
        if layout.separator == "," or any("." in line for line in lines):
            return None
        lines = [line.replace(",", ".") for line in lines]
    converters: dict[Any, Any] = dict.fromkeys(set(range(len(layout.names))) - set(layout.used), len)
    converters |= {
        j: BOOLEANS.__getitem__
        for j, cell in enumerate(layout.first)
        if cell in BOOLEANS and j not in converters
    }
    separator = None if layout.separator == " " else layout.separator
    try:
        with warnings.catch_warnings(action="ignore"):  # about lines that are all empty
            values = np.loadtxt(
                lines, delimiter=separator, converters=converters, comments=None, quotechar='"', ndmin=2
            )
    except ValueError:
        return None
    if values.shape[1] != len(layout.names) or not np.isfinite(values).all():
        return None
    if numbers.mark is None and (values[:, layout.used] % 1).any():
        numbers.mark = mark
    return values if len(layout.used) == len(layout.names) else values[:, layout.used]


def _with_pandas(text: IO[str], layout: Layout, mark: str) -> Array | None:
    """The whole of a large table at once, if pandas is installed and finds nothing but finite numbers."""
    try:
        import pandas
    except ImportError:
        return None
    text.seek(0)
    skipped = [text.readline() for _ in range(layout.skip)]
    # pandas skips rows, not lines, and the two differ after an open quote.
    path = None if any(line.count('"') % 2 for line in skipped) else plain_file(text)
    try:
        with warnings.catch_warnings(action="ignore"):  # about a column of mixed types
            frame = pandas.read_csv(
                path or text,
                skiprows=layout.skip if path else 0,
                encoding=getattr(text, "encoding", None),
                compression=None,
                sep=layout.separator,
                decimal=mark,
                header=None,
                skipinitialspace=True,
            )
    except (pandas.errors.ParserError, pandas.errors.EmptyDataError) as error:
        if "memory" in str(error):
            raise MemoryError from None
        return None
    if frame.shape[1] != len(layout.names) or any(frame.dtypes[j].kind not in "fiub" for j in layout.used):
        return None
    values: Array = frame[layout.used].to_numpy(float)
    return values if np.isfinite(values).all() else None


def _carefully(lines: list[str], before: int, layout: Layout, numbers: NumberReader) -> Array:
    names, used, rows = layout.names, layout.used, []
    for line, cells in rows_of(lines, layout.separator, before):
        if cells[0].startswith("#") and not (len(cells) == len(names) and is_number(cells[-1])):
            continue  # a comment
        cells += [""] * (len(names) - len(cells))
        if stray := [j for j in (*layout.unnamed, *range(len(names), len(cells))) if cells[j]]:
            raise InputError(
                f"line {line} has a value in column {stray[0] + 1}, which has no name; name it, or delete it"
            )
        rows.append((line, cells))

    def error_at(index: int, fault: str) -> InputError:
        line, j = rows[index // len(used)][0], used[index % len(used)]
        hint = (
            f"; to leave the column out, add --ignore {shlex.quote(names[j])}"
            if j != layout.target and "--" not in fault
            else ""
        )
        return InputError(f"line {line}, column {names[j]!r}: {fault}{hint}")

    return numbers.read([cells[j] for _, cells in rows for j in used], error_at).reshape(len(rows), len(used))


def _blocks(text: IO[str], layout: Layout, numbers: NumberReader, is_large: bool) -> Iterator[Array]:
    mark = numbers.mark or ("." if numbers.dot_is_usual else None)
    if is_large and mark not in (None, layout.separator) and not layout.unnamed:
        assert mark is not None
        if (whole := _with_pandas(text, layout, mark)) is not None:
            yield whole
            return
    text.seek(0)
    before = 0
    for lines in chunks(text):
        skipped = max(0, min(len(lines), layout.skip - before))
        before, lines = before + skipped, lines[skipped:]
        values = _quickly(lines, layout, numbers)
        yield _carefully(lines, before, layout, numbers) if values is None else values
        before += len(lines)


def read_table(text: IO[str], options: TableOptions, needs_target: bool) -> dict[str, Any]:
    """`matrix`, or X and y; with the `names` of the columns, and `notes`."""
    stretches = chunks(text)
    head = next(stretches, [])
    while len(head) < 3 and (more := next(stretches, [])):  # its lines are very long
        head += more
    layout = layout_of(head, options, needs_target)
    numbers = NumberReader(options.decimal, dot_is_usual=layout.separator != ";")
    if not numbers.dot_is_usual:
        with suppress(InputError):  # a few rows settle the decimal mark, as a rule
            _carefully(
                head[layout.skip :][: 1 + _SAMPLED_CELLS // len(layout.names)], layout.skip, layout, numbers
            )
    is_large = len(layout.names) < _WIDEST_FOR_PANDAS and len(text.read(LARGE)) == LARGE
    is_x, blocks, responses, count = np.array(layout.used) != layout.target, [], [], 0
    for values in _blocks(text, layout, numbers, is_large):
        count += len(values)
        require_size("the table", (count, len(is_x)), count * len(is_x))
        blocks.append(values[:, is_x])
        responses.append(values[:, ~is_x].ravel())
    X = np.concatenate(blocks) if blocks[1:] else blocks[0]
    names = [layout.names[j] for j in layout.used if j != layout.target]
    notes = layout.notes + [
        f"column {names[j]!r} only counts the rows; to leave it out, add --ignore {shlex.quote(names[j])}"
        for j in _counters(X)
    ]
    found = {"X": X, "y": np.concatenate(responses)} if needs_target else {"matrix": X}
    return found | {"names": names, "notes": notes}


def _counters(X: Array) -> list[int]:
    rising = np.flatnonzero((np.diff(X[:4], axis=0) == 1).all(0))
    return [int(j) for j in rising if len(X) > 3 and X[0, j] in (0, 1) and (np.diff(X[:, j]) == 1).all()]


def read_column(text: IO[str], decimal: str | None) -> Array:
    """A vector: a number on each line, or all on one. R and pandas may add a header and row names."""
    lines = [(n, tidy(line)) for n, line in enumerate(chain.from_iterable(chunks(text)), start=1)]
    lines = [(n, line) for n, line in lines if line and not line.startswith("#")]
    header = lines[0][1] if len(lines) > 1 else ""
    if header[:1] in ('"', ",", ";") or (is_text(header) and header[0].isalpha()):
        lines = lines[is_text(header.strip('"')) or header[0] in ",;" :]
        separator = next((mark for mark in ";," if mark in header), " ")
        if header.lstrip('"').startswith(separator) or all(
            line.startswith('"') and " " in line for _, line in lines
        ):
            lines = [(n, line.partition(separator)[2]) for n, line in lines]
    elif len(lines) == 1:
        n, line = lines[0]
        parts = (
            line.split(";")
            if ";" in line
            else line.split()
            if decimal == ","
            else line.replace(",", " ").split()
        )
        lines = [(n, part) for part in parts]
    cells = [line.strip('" ') for _, line in lines]
    return NumberReader(decimal, True).read(
        cells, lambda index, fault: InputError(f"line {lines[index][0]}: {fault}")
    )
