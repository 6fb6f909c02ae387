"""A table, from text or from a sheet, as the arrays that `inspect` takes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import IO, Any

import numpy as np

from verify.inspection.limits import require_room
from verify.inspection.reading.account import SKIPPED, Account
from verify.inspection.reading.cells import Body
from verify.inspection.reading.columns import Layout
from verify.inspection.reading.faults import Faults, ignore_flags
from verify.inspection.reading.layout import layout_of
from verify.inspection.reading.options import TableOptions
from verify.inspection.reading.separators import dialect_of, head_of, rows_of
from verify.inspection.reading.streams import Block, blocks_of, counted_ahead, is_compressed
from verify.inspection.reading.totals import summary_rows
from verify.maths.arithmetic import Array
from verify.maths.errors import InputError

LARGE = 5_000_000  # characters; below this, importing pandas costs more than it saves
_TOP_LINES = 15_000


def without_lines(blocks: Iterable[Block], skipped: Sequence[range], account: Account) -> Iterator[Block]:
    """The blocks, with the lines of --skip-lines emptied, so that the others keep their numbers."""
    for block in blocks:
        first, end = block.before + 1, block.before + 1 + block.count_of_lines
        if here := sorted(
            {n for span in skipped for n in range(max(span.start, first), min(span.stop, end))}
        ):
            lines = block.lines()
            account.leave_out((n for n in here if lines[n - first].strip()), SKIPPED)
            for number in here:
                lines[number - first] = ""
            block = block._replace(text="\n".join(lines) + "\n")
        yield block


class Text:
    """A text that is read once. Its `top` lines are at hand first, to decide how to read it."""

    def __init__(self, stream: IO[str], skipped: Sequence[range], account: Account) -> None:
        self.is_compressed = is_compressed(stream)
        self._rest = without_lines(blocks_of(stream), skipped, account)
        self._first: list[Block] = []
        self.top: list[str] = []
        size = 0
        for block in self._rest:
            self._first.append(block)
            size += len(block.text)
            if (room := _TOP_LINES - len(self.top)) > 0 and (len(self.top) < 3 or size == len(block.text)):
                self.top += block.text.split("\n", room)[:-1]
            if size >= LARGE and len(self.top) >= 3:
                break
        self.is_large = size >= LARGE

    def blocks(self) -> Iterator[Block]:
        return chain(self._first, self._rest)

    def read_into(self, body: Body) -> None:
        """Give all the lines to `body`."""
        skip, width = body.layout.skip, len(body.layout.used)
        blocks = self.blocks()
        if self.is_compressed:
            blocks = counted_ahead(
                blocks, "#", lambda n, _: require_room(body.name, n - skip, (n - skip) * width)
            )
        for block in blocks:
            body.add_text(block, self.is_large)


def table_body(layout: Layout, options: TableOptions, account: Account, is_lasso: bool) -> Body:
    return Body("the table", layout, options, account, Faults(layout, can_drop=is_lasso, is_table=True))


def read_table(text: Text, options: TableOptions, vector: str | None, account: Account) -> dict[str, Any]:
    """Read a table in text. `vector` is "b" or "y" if a file of its own supplies that."""
    if vector and options.sep and len(options.sep) == 1 and not any(options.sep in line for line in text.top):
        options = options._replace(sep=None)  # the flag is meant for the vector's file
    dialect = dialect_of(text.top, options)
    if vector and dialect.separator == options.decimal and not any('"' in line for line in text.top[1:]):
        options = options._replace(decimal=None)  # likewise, since unquoted commas separate cells here
    try:
        layout = layout_of(head_of(rows_of(text.top, dialect)), dialect, options, not vector, account)
        text.read_into(body := table_body(layout, options, account, vector != "b"))
        return table_arrays(body)
    except InputError as error:
        first = next((line for line in text.top if line.strip() and not line.startswith("#")), "")
        if options.sep and len(options.sep) == 1 and options.sep not in first and not dialect.merges:
            own = dialect_of(text.top, options._replace(sep=None)).separator
            if own != dialect.separator and own in first:
                raise InputError(
                    f"--sep gives {options.sep!r}, but the cells seem to be separated by {own!r}; leave out"
                    f" --sep. If the flag is right, the fault is this: {error}"
                ) from None
        raise


def table_arrays(body: Body) -> dict[str, Any]:
    """X and y, or a `matrix` if there is no target; with the columns' `names`."""
    lines, layout = body.finish(), body.layout
    is_x = np.array(layout.used) != layout.target
    X, y, row = np.empty((len(lines), is_x.sum())), np.empty(len(lines)), 0
    split = int(np.argmin(is_x)) if layout.target is not None else len(is_x)
    body.parts.reverse()
    while body.parts:  # each part is freed as it is copied, so that the table is never held twice
        rows = slice(row, row := row + len(part := body.parts.pop()))
        X[rows, :split], X[rows, split:] = part[:, :split], part[:, split + 1 :]
        y[rows] = part[:, split] if layout.target is not None else 0
    names = [layout.names[j] for j in layout.used if j != layout.target]
    if body.faults.can_drop:
        body.account.remarks += [
            f"column {names[j]!r} only counts the rows; to leave it out, add {ignore_flags([names[j]])}"
            for j in _counters(X)
        ]
        summaries = summary_rows([X] if layout.target is None else [X, y[:, None]])
        flag = f"--skip-lines {','.join(str(lines[i]) for i in summaries)}"
        body.account.remarks += [
            f"the row on line {lines[i]} {verb} the others, and is taken as data; if it is not, add {flag}"
            for i, verb in summaries.items()
        ]
    arrays = {"matrix": X} if layout.target is None else {"X": X, "y": y}
    return arrays | {"names": names}


def _counters(X: Array) -> list[int]:
    """The columns that run 0, 1, 2, ... or 1, 2, 3, ..."""
    rising = np.flatnonzero((np.diff(X[:4], axis=0) == 1).all(0))
    return [int(j) for j in rising if len(X) > 3 and X[0, j] in (0, 1) and (np.diff(X[:, j]) == 1).all()]
