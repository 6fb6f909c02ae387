"""The cells of a table that cannot be used. They are reported together, with flags that get past them all."""

import shlex
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from verify.inspection.reading.columns import Layout
from verify.inspection.reading.numbers import is_number
from verify.maths.arithmetic import Array
from verify.maths.errors import InputError

_MOST_LINES, _MOST_DESCRIBED = 10, 40


def ignore_flags(names: Sequence[str]) -> str:
    """The flags that leave out these columns, as they are typed in a shell."""
    plain = [name for name in names if "," not in name]
    values = ([",".join(plain)] if plain else []) + [name for name in names if "," in name]
    return " ".join(
        f"--ignore{'=' if value.startswith('-') else ' '}{shlex.quote(value)}" for value in values
    )


@dataclass
class _Cells:
    """The cells of one column that have one kind of fault: how many, and the first few lines."""

    first: str
    count: int = 0
    lines: list[int] = field(default_factory=list)


class Faults:
    """Missing values and text in the columns that are used.

    `can_drop` says whether --dropna would apply, and `is_table` whether the flags for a table would.
    """

    def __init__(self, layout: Layout, can_drop: bool, is_table: bool) -> None:
        self.layout, self.can_drop, self.is_table = layout, can_drop, is_table
        self.missing: dict[int, _Cells] = {}
        self.text: dict[int, _Cells] = {}
        self.text_columns: set[int] = set()  # these hold more text than numbers
        self.rows = self.complete_rows = 0

    def add(
        self, values: Array, columns: list[int], lines: Array, cell_at: Callable[[int, int], str]
    ) -> None:
        """Take in some rows, where NaN marks a missing value and infinity marks text."""
        self.rows += len(values)
        if (is_fine := np.isfinite(values)).all():
            self.complete_rows += len(values)
            return
        for k in np.flatnonzero(~is_fine.all(0)):
            for found, is_bad in ((self.missing, np.isnan), (self.text, np.isinf)):
                if (bad := np.flatnonzero(is_bad(values[:, k]))).size:
                    cells = found.setdefault(columns[k], _Cells(cell_at(bad[0], columns[k])))
                    cells.count += len(bad)
                    cells.lines += lines[bad[: _MOST_LINES + 1 - len(cells.lines)]].tolist()
            if np.isinf(values[:, k]).sum() > is_fine[:, k].sum():
                self.text_columns.add(columns[k])
        self.complete_rows += int(is_fine[:, is_fine.any(0)].all(1).sum())

    def check(self, dropna: bool, mark: str | None) -> None:
        """Raise one error that names every column with a fault."""
        empty = {j for j, cells in self.missing.items() if cells.count == self.rows}
        missing = {j: cells for j, cells in self.missing.items() if not dropna or j in empty}
        if not missing and not self.text:
            return
        columns = sorted({*missing, *self.text}, key=lambda j: ((self.text.get(j) or missing[j]).lines[0], j))
        described = [self._describe(j, j in empty, mark) for j in columns[:_MOST_DESCRIBED]]
        if more := len(columns[_MOST_DESCRIBED:]):
            described.append(f"and {more:,} more columns")
        raise InputError(f"{'; '.join(described)}. {self._advice(missing, empty)}")

    def _describe(self, j: int, is_empty: bool, mark: str | None) -> str:
        cells = self.text.get(j) or self.missing[j]
        place = f"line {cells.lines[0]}" + (f", column {self.layout.names[j]!r}" if self.is_table else "")
        others = f" (and {cells.count - 1:,} more in that column)" if cells.count > 1 else ""
        if j not in self.text:
            return f"{place}: the value is missing{' (as in every row)' if is_empty else others}"
        why = f" with the decimal mark {mark!r}" if mark and is_number(cells.first) else ""
        if j == 0 and cells.first.startswith("#"):
            why = ", and the line is not taken as a comment, since it has the shape of a row"
        return f"{place}: {cells.first[:40]!r} is not a number{why}{'' if j in self.text_columns else others}"

    def _advice(self, missing: dict[int, _Cells], empty: set[int]) -> str:
        layout = self.layout
        if not self.is_table:
            can_drop = self.can_drop and not self.text and not empty
            return "Correct the file" + (", or add --dropna to leave out such rows" if can_drop else "")
        stray = {j: cells for j, cells in self.text.items() if j not in self.text_columns}
        lines = sorted({line for cells in stray.values() for line in cells.lines})
        lines = lines if len(lines) <= _MOST_LINES else []
        hopeless = self.text_columns | empty | (set() if lines else set(stray))
        gaps = {j for j, cells in missing.items() if j not in hopeless and not set(cells.lines) <= set(lines)}
        if gaps and not (self.can_drop and self.complete_rows):
            hopeless, gaps = hopeless | gaps, set()
        if layout.target in hopeless:
            advice = "The target must hold a number in each row: correct it, or choose another --target"
            return " ".join([*self._other_readings({}, {}, empty), advice])
        if not set(layout.used) - hopeless - {layout.target} or (hopeless and not self.can_drop):
            return "Correct those cells, or name the separator with --sep if they were split wrongly"
        remedies = {
            ignore_flags([layout.names[j] for j in sorted(hopeless)]): "the unusable columns",
            f"--skip-lines {','.join(map(str, lines))}" if lines else "": "the lines with text",
            "--dropna" if gaps else "": "the rows with a missing value",
        }
        remedies.pop("", None)
        advice = (
            f"{'Correct those cells, or to' if stray else 'To'} leave out {' and '.join(remedies.values())}"
        )
        advice += f", add {' '.join(remedies)}"
        return " ".join([*self._other_readings(stray, missing, empty), advice])

    def _other_readings(
        self, stray: dict[int, _Cells], missing: dict[int, _Cells], empty: set[int]
    ) -> list[str]:
        """Advice for when the faults suggest that the file's layout was misjudged."""
        layout, first = self.layout, self.layout.head[0].line
        if empty and layout.dialect and layout.dialect.separator == "\t":
            if not layout.has_header:
                return ["If the tabs only line up the columns, add --sep space, and count no empty column."]
            if not layout.names[0]:
                return [f"Only if the first column is {layout.names[1]!r}, not row names, add --sep space."]
        if layout.has_header:
            return []
        # A header has words over some columns of numbers, or no name over the row names.
        if any(
            cells.lines == [first] for cells in [*stray.values(), *([missing[0]] if 0 in missing else [])]
        ):
            return [f"If line {first} names the columns, add --header."]
        if any(cells.lines == [first] for cells in missing.values()):
            return [f"If line {first} is a title, add --skip-lines {first}."]
        return []
