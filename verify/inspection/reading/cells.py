"""The body of a table, as numbers. Each line becomes a row, is empty, or is entered in the account."""

import re
from collections.abc import Callable, Iterable
from itertools import repeat
from operator import itemgetter

import numpy as np

from verify.inspection.limits import require_room
from verify.inspection.reading.account import COMMENT, EMPTY, Account, Rows, numbered
from verify.inspection.reading.columns import Layout
from verify.inspection.reading.faults import Faults
from verify.inspection.reading.header import is_comment, is_mostly_fractions, tally
from verify.inspection.reading.numbers import LOGICALS, AmbiguousNumber, Cell, NumberReader, is_text, tidy
from verify.inspection.reading.options import TableOptions
from verify.inspection.reading.quick import read_quickly
from verify.inspection.reading.separators import SINGLE_SPACE, Row, rows_of
from verify.inspection.reading.streams import Block
from verify.maths.arithmetic import Array
from verify.maths.errors import InputError

_SAMPLED_CELLS, _SAMPLED_COLUMNS = 5000, 200


def _as_text(cells: Iterable[Cell]) -> list[str]:
    return [tidy(str(cell)) for cell in cells]


class Body:
    """Collects the used columns of a table, from blocks of text or from rows of cells.

    `parts` holds the numbers so far. `name` is what an error about the limits calls them.
    """

    def __init__(
        self, name: str, layout: Layout, options: TableOptions, account: Account, faults: Faults
    ) -> None:
        self.name, self.layout, self.options = name, layout, options
        self.account, self.faults = account, faults
        # Files with semicolons come from places where 1.500 may well be fifteen hundred.
        has_semicolons = layout.dialect is not None and layout.dialect.separator == ";"
        self.numbers = NumberReader(options.decimal, dot_is_usual=not has_semicolons)
        if layout.dialect:
            sampled = layout.used[: 1 + _SAMPLED_CELLS // len(layout.head)]
            self.numbers.settle_mark(cell for j in sampled for cell in layout.column(j))
        self.columns = layout.used
        self.parts: list[Array] = []
        self.lines: list[Array] = []
        self.hashed: list[int] = []  # lines that start with #, and are data
        self.gaps: list[int] = []  # lines that may be rows with every value missing
        self.last_marked_gap = 0  # the last of them that is more than a blank line

    def add_text(self, block: Block, is_large: bool) -> None:
        assert self.layout.dialect is not None
        if (above := self.layout.skip - block.before) >= block.count_of_lines:
            return
        if above > 0:
            block = Block(block.text.split("\n", above)[-1], self.layout.skip, block.count_of_lines - above)
        before = self.faults.rows
        if not self._add_quickly(block, is_large):
            self.add_rows(rows_of(block.lines(), self.layout.dialect, block.before))
        if self.faults.rows - before < block.count_of_lines:
            self._find_gaps(block)

    def _find_gaps(self, block: Block) -> None:
        """Find the rows of empty cells. A blank line can be one only if the file has a single column."""
        assert self.layout.dialect is not None
        separator, is_one_column = self.layout.dialect.separator, len(self.layout.names) == 1
        text, line, position = "\n" + block.text, block.before + 1, 0
        for found in re.finditer(rf'\n((?:[ \t{re.escape(separator)}]|"")*+)(?=\n)', text):
            line, position = line + text.count("\n", position, found.start()), found.start()
            if is_one_column or separator in found[1]:
                self.add_gap(line, is_marked=bool(found[1].strip(" ")))

    def add_gap(self, line: int, is_marked: bool) -> None:
        if not any(line in span for span in self.options.skip_lines):
            self.gaps.append(line)
            require_room(self.name, len(self.gaps), 0)
            self.last_marked_gap = line if is_marked else self.last_marked_gap

    def _add_quickly(self, block: Block, is_large: bool) -> bool:
        values = read_quickly(block.text, self.layout, self.columns, self.numbers, is_large)
        if values is None or (lines := self._lines_of(block, len(values))) is None:
            return False
        hashed = []
        if "#" in block.text:
            hashed = [
                n for n, line in enumerate(block.lines(), block.before + 1) if line.lstrip(' \t"')[:1] == "#"
            ]
        is_missing = np.isnan(values)
        if is_missing.any() and (hashed or is_missing.all(1).any()):
            return False  # some of these may be comments, or empty rows
        self.hashed += np.intersect1d(hashed, lines).astype(int).tolist() if hashed else []
        self._keep(values, lines, lambda row, column: "")
        return True

    def _lines_of(self, block: Block, rows: int) -> Array | None:
        """The line on which each of a block's rows starts. None if a quoted cell may have swallowed a row."""
        if rows == block.count_of_lines:
            return np.arange(block.before + 1, block.before + 1 + rows)
        assert self.layout.dialect is not None
        quote, separator = self.layout.dialect.quote, self.layout.dialect.separator
        lines = block.lines()
        is_start = np.fromiter(map(bool, map(str.strip, lines)), bool, len(lines))
        if quote in block.text:
            ends_in_quotes = np.cumsum(np.fromiter(map(str.count, lines, repeat(quote)), int, len(lines))) % 2
            continued = np.flatnonzero(ends_in_quotes[:-1]) + 1
            inside = {lines[k].partition(quote)[0] for k in continued.tolist()}
            if ends_in_quotes[-1] or any(
                line.count(separator) >= len(self.layout.names) - 2 for line in inside
            ):
                return None
            is_start[continued] = False
        return block.before + 1 + np.flatnonzero(is_start) if is_start.sum() == rows else None

    def add_rows(self, rows: Iterable[Row]) -> None:
        width, unnamed = len(self.layout.names), self.layout.unnamed

        def is_regular(row: Row) -> bool:
            is_whole = len(row.cells) == width and row.line == row.last_line
            return is_whole and not unnamed and not str(row.cells[0]).startswith("#")

        kept = [row for row in rows if is_regular(row) or self._is_data(row)]
        columns = self.columns
        pick = itemgetter(*columns) if columns[1:] else lambda cells: [cells[j] for j in columns]
        cells = [cell for row in kept for cell in pick(row.cells)]
        try:
            values = self.numbers.read(cells).reshape(len(kept), len(columns))
        except AmbiguousNumber as ambiguous:
            row, k = divmod(cells.index(cell := ambiguous.args[0]), len(columns))
            column = f", column {self.layout.names[columns[k]]!r}" if self.faults.is_table else ""
            raise InputError(
                f"line {kept[row].line}{column}: {tidy(cell)!r} may have a decimal mark or a thousands mark;"
                " add --decimal , if the file has decimal commas, or --decimal . if it has decimal points"
            ) from None
        for k in np.flatnonzero(np.isin(columns, self.layout.logical)).tolist():
            for i in np.flatnonzero(np.isinf(values[:, k])):
                values[i, k] = LOGICALS.get(tidy(str(kept[i].cells[columns[k]])), np.inf)
        blank = {i for i in np.flatnonzero(np.isnan(values).all(1)) if not any(_as_text(kept[i].cells))}
        values, kept = (
            np.delete(values, list(blank), 0),
            [row for i, row in enumerate(kept) if i not in blank],
        )
        lines = np.array([row.line for row in kept], int)
        self._keep(values, lines, lambda i, j: tidy(str(kept[i].cells[j])))

    def _is_data(self, row: Row) -> bool:
        """Settle a row that is not plainly regular. A row of data is padded to the table's width."""
        layout, cells = self.layout, _as_text(row.cells)
        width, merges = len(layout.names), layout.dialect is not None and layout.dialect.merges
        if not any(cells):
            return False
        self._require_closed_quotes(row)
        if is_comment(cells, layout.used) or (merges and cells[0] == "#" and len(cells) != width):
            self.account.leave_out(range(row.line, row.last_line + 1), COMMENT)
            return False
        skip = f", or add --skip-lines {row.line}" if self.faults.is_table else ""
        for j in (*layout.unnamed, *range(width, len(cells))):
            if j < len(cells) and cells[j] and j not in layout.margin:
                raise self._stray_value(row.line, j, cells)
        if merges and len(cells) < width and tally(cells, layout.used)[0] and not self._lacks_remark(cells):
            raise InputError(
                f"line {row.line} has {len(cells)} cells and the table has {width} columns, so a value is"
                f" missing, and spaces do not show which; write NA in its place{skip}."
                f" If every single space separates two cells, add --sep {SINGLE_SPACE}"
            )
        if cells[0].startswith("#") and is_text(cells[0]):
            self.hashed.append(row.line)
        row.cells.extend([""] * (width - len(cells)))
        return True

    def _stray_value(self, line: int, j: int, cells: list[str]) -> InputError:
        layout, cell, advice = self.layout, cells[j], "correct the line"
        # A number just past the end of a line of text may have been pushed there by a comma within a cell.
        is_pushed = layout.dialect is not None and j == len(layout.names) and not is_text(cell)
        if self.faults.is_table and is_pushed:
            advice = "name the column, or correct the line if a separator stands inside one of its cells"
            advice += f", or add --skip-lines {line}" * (sum(map(bool, layout.column(j))) <= 1)
        elif self.faults.is_table:
            advice = f"name the column, or to leave it out, add --ignore {j + 1}"
        if layout.dialect and layout.dialect.separator == "\t" and not all(cells[: len(layout.names)]):
            advice = f"if the tabs only line up the columns, add --sep space; if not, {advice}"
        return InputError(
            f"line {line} has a value in column {j + 1}, which has no name: {cell[:40]!r}; {advice}"
        )

    def _lacks_remark(self, cells: list[str]) -> bool:
        """Whether a short row ends just where the table's numbers end and a column of text begins."""
        last, following = (self.layout.column(j) for j in (len(cells) - 1, len(cells)))
        return any(map(is_text, following)) and (not is_text(cells[-1]) or all(map(is_text, last)))

    def _require_closed_quotes(self, row: Row) -> None:
        """A stray quote makes one cell of all the lines up to the next quote, and rows would vanish."""
        if (dialect := self.layout.dialect) is None or row.line == row.last_line:
            return
        swallowed = [line for cell in row.cells for line in cell.split("\n")[1:]]
        for line in swallowed:
            cells = _as_text(line.split(None if dialect.merges else dialect.separator))
            numbers, texts = tally(cells, self.layout.used)
            if numbers > texts and len(cells) >= len(self.layout.names) - 1:
                raise InputError(
                    f"a quote on line {row.line} is not closed there, so the rows down to line"
                    f" {row.last_line} would become one cell; close the quote, or delete it"
                )

    def _keep(self, values: Array, lines: Array, cell_at: Callable[[int, int], str]) -> None:
        self.faults.add(values, self.columns, lines, cell_at)
        require_room(self.name, self.faults.rows, self.faults.rows * len(self.layout.used))
        if self.faults.text:
            # The table will be refused. The rest is read only to find its other faults.
            self.columns = [j for j in self.columns if j not in self.faults.text_columns] or self.columns
        else:
            self.parts.append(values)
            self.lines.append(lines)

    def finish(self) -> Array:
        """Refuse the table if it has faults. Returns the line of each row; the rows are in `parts`."""
        self.faults.check(self.options.dropna, self.numbers.mark)
        if not self.faults.rows:
            raise InputError("there are no rows of data, only comments; give a file with data")
        if self.hashed:
            self.account.remarks.append(
                f"{numbered(self.hashed)} {'are' if self.hashed[1:] else 'is'} taken as data, despite the #"
                f" at the start; to leave out a line that is a comment, add --skip-lines {self.hashed[0]}"
            )
        self.account.rows = rows = self._rows(lines := np.concatenate(self.lines))
        self.account.leave_out((line for line in rows.gaps if line < lines[-1]), EMPTY)
        return lines

    def _rows(self, lines: Array) -> Rows:
        layout, columns = self.layout, self.layout.used[:_SAMPLED_COLUMNS]
        first, *below = layout.head
        has_labels = 0 not in layout.used and any(layout.column(0))
        return Rows(
            lines,
            self.gaps,
            spare=sum(line > max(lines[-1], self.last_marked_gap) for line in self.gaps),
            top=[] if layout.has_header else [first.cells[j] for j in columns if j < len(first.cells)],
            top_stands_out=not layout.has_header and is_mostly_fractions(below, columns),
            labels=layout.column(0) if has_labels else [],
            header=layout.names if layout.has_header else [],
        )
