"""Pairing the rows of a matrix with those of a vector that has a file of its own.

An empty row may be mere spacing, or a row whose values are all missing. Taking one for the other would pair
every later row wrongly, so the two files are compared before either is changed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from verify.inspection.arrays import differing_row_names, native
from verify.inspection.reading.account import COMMENT, EMPTY, MISSING, Account, Rows, numbered
from verify.inspection.reading.header import is_series
from verify.inspection.reading.numbers import is_number
from verify.inspection.reading.options import TableOptions
from verify.maths.arithmetic import Array
from verify.maths.errors import InputError


@dataclass
class Part:
    """The matrix or the vector, and the file that it came from."""

    name: str
    path: Path
    values: Any
    account: Account

    @property
    def rows(self) -> Rows:
        return self.account.rows or Rows(np.arange(1, self.values.shape[0] + 1))

    def leave_out(self, is_missing: Array, gaps: Sequence[int] = ()) -> None:
        """Drop these rows for a missing value, and list them along with the empty lines `gaps`."""
        rows = self.rows
        if self.account.rows or self.account.unit == "row":  # a vector on one line has no lines to list
            self.account.leave_out([*gaps, *rows.lines[is_missing].tolist()], MISSING)
            self.account.rows = replace(rows, lines=rows.lines[~is_missing])
        self.values = self.values[~is_missing]


def pair(matrix: Part, vector: Part, options: TableOptions) -> None:
    """Leave both with the same rows, or raise an error that says why they do not fit."""
    vector.values = native(vector.name, vector.values)
    if options.dropna:  # otherwise a large matrix need not be copied
        matrix.values = native(matrix.name, matrix.values)
    shape = vector.values.shape
    is_usable = matrix.values.ndim == 2 and (matrix.name == "X" or len(set(matrix.values.shape)) == 1)
    if not is_usable or not (len(shape) == 1 or (len(shape) == 2 and 1 in shape)):
        return  # `inspect` says what is wrong with them
    vector.values = np.ravel(vector.values.toarray() if sparse.issparse(vector.values) else vector.values)
    _settle_headers(matrix, vector, options.header)
    if options.header is None:
        _require_plain_first_row(matrix, vector)
    if length := _length_with_gaps(matrix.rows, vector.rows):
        _leave_out_gaps(matrix, vector, length, options.dropna)
    elif len(matrix.rows.lines) != len(vector.rows.lines):
        raise _mismatch(matrix, vector, options.header)
    if matrix.rows.labels and vector.rows.labels and matrix.rows.header[:1] == vector.rows.header[:1]:
        vector.account.remarks += differing_row_names(matrix.rows.labels, vector.rows.labels, vector.name)


def _length_with_gaps(one: Rows, other: Rows) -> int | None:
    """The common length if empty rows count as rows. None if there is none, or they make no difference."""
    if not one.gaps and not other.gaps:
        return None
    places = one.places(), other.places()
    if np.array_equal(*places):
        return None
    length = 1 + max(int(own.max(initial=-1)) for own in places)
    # Many files end with a spare blank line. It may cast doubt on a pairing, but never makes one.
    is_in_doubt = len(one.lines) == len(other.lines)
    room = (len(rows.lines) + len(rows.gaps) - (0 if is_in_doubt else rows.spare) for rows in (one, other))
    return length if length <= min(room) else None


def _below_top(rows: Rows) -> Rows:
    """The rows as they would be if the first were a header."""
    return replace(rows, lines=rows.lines[1:], top=())


def _firm(rows: Rows) -> Rows:
    """The rows without the spare blank lines at the end of the file."""
    return replace(rows, gaps=rows.gaps[: len(rows.gaps) - rows.spare], spare=0)


def _require_plain_first_row(matrix: Part, vector: Part) -> None:
    """A header of numbers adds a row and a missing value removes one, so together they could go unseen."""
    rows = matrix.rows
    if _may_be_names(rows.top) and _length_with_gaps(_firm(_below_top(rows)), _firm(vector.rows)):
        raise InputError(
            f"{matrix.path}: line {rows.lines[0]} may name the columns or be data, and empty rows hide which;"
            " add --header if it names them, or --no-header if it is data"
        )


def _settle_headers(matrix: Part, vector: Part, header: bool | None) -> None:
    """A header that is a number, such as the 0 that pandas writes, shows only in the lengths."""
    rows, top = vector.rows, vector.rows.top
    if header is False or not top:
        return
    rest = _below_top(rows)
    fits_without = len(rest.lines) == len(matrix.rows.lines) or _length_with_gaps(matrix.rows, _firm(rest))
    fits_with = len(rows.lines) == len(matrix.rows.lines) or _length_with_gaps(matrix.rows, rows)
    line, is_zero = rows.lines[0], list(top) == ["0"]
    # If neither file has a header, --header would take a row of data from each, and they would still fit.
    names, has_marked_header = matrix.rows.header, vector.account.left_out.get(COMMENT)
    if header and _is_numbers(names) and (has_marked_header or not is_series(names)):
        return
    if header and fits_without and (is_zero or not fits_with):
        vector.values, vector.account.rows = vector.values[1:], rest
        vector.account.remarks.append(f"line {line} is taken as the header")
    elif is_zero and fits_without:
        advice = "replace it with a name" if matrix.rows.top else "add --header"
        otherwise = "; if it is data, delete the empty rows" if fits_with else ""
        raise InputError(
            f"{vector.path}: {vector.name} fits the {len(matrix.rows.lines):,} rows of {matrix.path} without"
            f" the 0 on line {line}; if that is a header, as pandas writes one, {advice}{otherwise}"
        )
    elif is_zero and fits_with and matrix.name == "X" and _may_be_names(matrix.rows.top):
        doubt = (
            f"the 0 on line {line} may be the header that pandas writes, and line {matrix.rows.lines[0]} of"
            f" {matrix.path.name} may name the columns"
        )
        if (vector.values % 1 > 0).any() or matrix.rows.top_stands_out:
            raise InputError(f"{vector.path}: {doubt}; add --header if so, or --no-header if both are data")
        vector.account.remarks.append(f"{doubt}. Both are taken as data; if they are headers, add --header")


def _may_be_names(cells: Sequence[str]) -> bool:
    """Whether the cells are whole numbers that rise, as years or the numbers of columns do."""
    return (
        _is_numbers(cells)
        and "".join(cells).isdecimal()
        and bool((np.diff(np.array(cells, float)) > 0).all())
    )


def _is_numbers(cells: Sequence[str]) -> bool:
    return bool(cells) and all(map(is_number, cells))


def _leave_out_gaps(matrix: Part, vector: Part, length: int, dropna: bool) -> None:
    """Treat the empty rows among the first `length` as missing values."""
    is_complete = np.ones(length, bool)
    for part in (matrix, vector):
        is_filled = np.zeros(length, bool)
        is_filled[part.rows.places()] = True
        is_complete &= is_filled
    empty = [(part, part.rows.gaps[: length - len(part.rows.lines)]) for part in (matrix, vector)]
    if not dropna:
        described = [
            f"{part.path}: {numbered(gaps)} {'are' if gaps[1:] else 'is'} empty"
            for part, gaps in empty
            if gaps
        ]
        advice = ", or to leave out such rows of both X and y, add --dropna" if vector.name == "y" else ""
        raise InputError(f"{'; '.join(described)}, so a value is missing. Fill it in{advice}")
    if not is_complete.any():
        raise InputError(
            f"each row is empty in {matrix.path} or in {vector.path}, so --dropna leaves none; fill some in"
        )
    for part, gaps in empty:
        part.account.left_out.pop(EMPTY, None)
        part.leave_out(~is_complete[part.rows.places()], gaps)


def _mismatch(matrix: Part, vector: Part, header: bool | None) -> InputError:
    (rows, columns), length = matrix.values.shape, len(vector.values)
    advice = f"give one number for each row of {matrix.name}"
    if header is None and rows == length + 1 and matrix.rows.top:
        advice = f"if line {matrix.rows.lines[0]} of {matrix.path} names the columns, add --header"
    elif header and length > rows and _is_numbers(matrix.rows.header):
        advice = f"if {vector.path} has a header, make it a word; " * bool(vector.rows.top)
        advice += f"if {matrix.path} has no header, leave out --header"
    elif length == rows + 1 and vector.rows.top:
        flag = "replace it with a name" if matrix.rows.top or header is False else "add --header"
        advice = f"if line {vector.rows.lines[0]} of {vector.path} is a header, {flag}"
    elif length == columns:
        advice = f"{matrix.name} has {columns:,} columns, so if it is transposed, save its transpose"
    return InputError(
        f"{matrix.name} in {matrix.path} has {rows:,} rows, but {vector.name} in {vector.path} has"
        f" {length:,} numbers; {advice}"
    )
