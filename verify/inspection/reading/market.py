"""Matrix Market files, read strictly. SciPy's reader would take 1,5 as 1, and can crash on a damaged file."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import IO, Any

import numpy as np
from scipy import sparse

from verify.inspection.limits import require_size
from verify.inspection.reading.streams import Block, blocks_of, counted_ahead, is_compressed
from verify.maths.arithmetic import Array
from verify.maths.errors import InputError

_VALUES = {"real": "f8", "double": "f8", "integer": "i8", "unsigned-integer": "i8", "pattern": None}
_MIRROR = {"general": 0, "symmetric": 1, "hermitian": 1, "skew-symmetric": -1}
_FORTRAN = str.maketrans("dD−\ufeff\x1a", "eE-  ")  # it writes 1D3; the last two are marks that editors leave
_WHOLE, _REAL = r"[+-]?[0-9]{1,18}", r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"


def _lines(text: IO[str]) -> Iterator[tuple[int, str]]:
    """From the top, the lines that are neither blank nor comments."""
    text.seek(0)
    stripped = ((number, line.strip("\ufeff\x1a \t\n")) for number, line in enumerate(text, start=1))
    return ((number, line) for number, line in stripped if line and not line.startswith("%"))


def _at_entry(text: IO[str], index: int, fault: str) -> InputError:
    number, line = next(islice(_lines(text), index + 1, None))
    return InputError(f"line {number}, {line[:60]!r}, {fault}")


def _banner(text: IO[str]) -> tuple[bool, str, int]:
    """Whether the file is sparse, the kind of its values, and the factor for a mirrored entry."""
    words = next((line for line in text if line.strip("\ufeff \n")), "").lower().lstrip("\ufeff %").split()
    if len(words) != 5 or words[:2] != ["matrixmarket", "matrix"] or words[2] not in ("coordinate", "array"):
        raise InputError(
            f"line 1 must read like '%%MatrixMarket matrix coordinate real general',"
            f" not {' '.join(words)[:60]!r}"
        )
    if words[3] not in _VALUES or words[4] not in _MIRROR:
        raise InputError(
            f"line 1 says {words[3]} {words[4]}, and the matrix must be real, and general or symmetric"
        )
    return words[2] == "coordinate", words[3], _MIRROR[words[4]]


def _entries(text: IO[str], skip: int, columns: list[tuple[str, str]], kind: str, most: int) -> Array:
    """The first `most` entries, as NumPy reads them. A line that it cannot read is named in the error."""
    text.seek(0)
    plain = chain.from_iterable(block.text.translate(_FORTRAN).split("\n")[:-1] for block in blocks_of(text))
    with warnings.catch_warnings(action="ignore"), suppress(ValueError, DeprecationWarning):
        warnings.simplefilter("error", DeprecationWarning)  # older NumPy would cut 2.9 to 2
        return np.loadtxt(plain, columns, comments="%", skiprows=skip, max_rows=most, ndmin=1)
    pattern = re.compile(r"\s+".join(_REAL if code == "f8" else _WHOLE for _, code in columns))
    lines = (line.translate(_FORTRAN).partition("%")[0].strip() for _, line in islice(_lines(text), 1, None))
    index = next((index for index, line in enumerate(lines) if not pattern.fullmatch(line)), 0)
    wanted = ", ".join(f"{kind} value" if name == "value" else name for name, _ in columns)
    mark = ", with a dot as the decimal mark" if kind == "real" else ""
    raise _at_entry(text, index, f"must be written as: {wanted}{mark}")


def _miscount(line: int, promised: int, found: str) -> InputError:
    return InputError(
        f"line {line} promises {promised:,} entries, and {found} follow;"
        " correct that line, or save the file again"
    )


def _unpacked(blocks: Iterable[Block], skip: int, count: int) -> IO[str]:
    """A compressed file's text, unless it has more than the `count` entries that line `skip` promises."""

    def check(lines: int, _: str) -> None:
        if lines - 1 > count:
            raise _miscount(skip, count, "more")

    unpacked = io.BytesIO()
    unpacked.writelines(block.text.encode() for block in counted_ahead(blocks, "%", check))
    return io.TextIOWrapper(unpacked, "utf-8")


def read_market(text: IO[str]) -> Any:
    """The matrix: a COO array, or a NumPy array if the file lists every entry."""
    blocks = blocks_of(text)
    head = list(islice(blocks, 1))
    top = io.StringIO("".join(block.text for block in head))
    is_sparse, kind, mirror = _banner(top)
    skip, line = next(_lines(top), (2, ""))
    if len(sizes := line.split()) != 2 + is_sparse or not all(size.isdecimal() for size in sizes):
        raise InputError(
            f"line {skip} must give the numbers of rows and columns{' and entries' if is_sparse else ''},"
            f" not {line[:60]!r}"
        )
    shape = rows, columns = int(sizes[0]), int(sizes[1])
    if mirror and rows != columns:
        raise InputError(
            f"line {skip} gives {rows} rows and {columns} columns, but a symmetric matrix is square;"
            " correct that line, or call the matrix general"
        )
    count = int(sizes[2]) if is_sparse else rows * (rows + mirror) // 2 if mirror else rows * columns
    require_size("the matrix", shape, count)
    if is_compressed(text):
        text = _unpacked(chain(head, blocks), skip, count)
    fields = [("row", "i4"), ("column", "i4")] if is_sparse else []
    value = _VALUES[kind] or (None if is_sparse else "f8")
    entries = _entries(text, skip, fields + ([("value", value)] if value else []), kind, count + 1)
    if len(entries) != count:
        raise _miscount(skip, count, "more" if len(entries) > count else f"only {len(entries):,}")
    values = entries["value"].astype(float) if value else np.ones(count)
    if is_sparse:
        i, j = entries["row"] - 1, entries["column"] - 1
    elif mirror:
        j, i = np.triu_indices(rows, int(mirror < 0))
    else:
        return values.reshape(shape, order="F")
    if (outside := np.flatnonzero((i < 0) | (j < 0) | (i >= rows) | (j >= columns))).size:
        raise _at_entry(text, outside[0], f"is outside the {rows} × {columns} matrix; indices count from 1")
    if not mirror:
        return sparse.coo_array((values, (i, j)), shape)
    if (i < j).any() and (i > j).any():
        below = np.ravel_multi_index((i[i > j], j[i > j]), shape)
        if (twice := np.flatnonzero(np.isin(np.ravel_multi_index((j, i), shape), below))).size:
            raise _at_entry(
                text, twice[0], "mirrors another entry; list one triangle, or call the matrix general"
            )
    off = i != j
    return sparse.coo_array(
        (np.append(values, mirror * values[off]), (np.append(i, j[off]), np.append(j, i[off]))), shape
    )
