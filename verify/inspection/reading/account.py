"""The account of how a file was read: which lines were left out and why, and what else was decided."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from verify.maths.arithmetic import Array

COMMENT, TITLE, HINT, SKIPPED, MISSING = "comment", "title", "separator", "skipped", "missing value"
EMPTY = "empty"
_REASONS = {
    EMPTY: "because every cell is empty",
    COMMENT: "as a comment",
    TITLE: "as a title above the data",
    HINT: "because it only names the separator",
    SKIPPED: "by --skip-lines",
    MISSING: "by --dropna, for a missing value",
}
_MOST_RANGES = 30


def numbered(numbers: Sequence[int], unit: str = "line") -> str:
    """Sorted numbers in words, such as "line 4" or "lines 1 to 3 and 7"."""
    values = np.asarray(numbers)
    ends = [-1, *np.flatnonzero(np.diff(values) != 1)[:_MOST_RANGES].tolist(), len(values) - 1]
    parts: list[str] = []
    for before, last in list(pairwise(ends))[:_MOST_RANGES]:
        run = values[before + 1 : last + 1]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else map(str, run)
    if more := len(values) - 1 - last:
        parts.append(f"{more:,} more")
    listed = ", ".join(parts[:-1]) + " and " + parts[-1] if parts[1:] else parts[0]
    return f"{unit}{'s' * (len(values) > 1)} {listed}"


@dataclass(frozen=True)
class Rows:
    """Where a file's rows of data stand, which is needed to pair them with the rows of another file.

    Attributes:
        lines: The line of each row.
        gaps: The lines of the empty rows. Each may be spacing, or a row of missing values.
        spare: How many of the gaps are only blank lines at the end of the file.
        top: The used cells of the first row, if the file has no header.
        top_stands_out: Whether most columns hold fractions below that row.
        labels: The first cells of the first column, if that is left out.
        header: The names of the columns, if the file has a header.
    """

    lines: Array
    gaps: Sequence[int] = ()
    spare: int = 0
    top: Sequence[str] = ()
    top_stands_out: bool = False
    labels: Sequence[str] = ()
    header: Sequence[str] = ()

    def places(self) -> Array:
        """The position of each row, from 0, if the gaps count as rows too."""
        return np.arange(len(self.lines)) + np.searchsorted(self.gaps, self.lines)


class Account:
    """`unit` is what the numbers count: the lines of a text or a sheet, or the rows of an array."""

    def __init__(self, unit: str = "line") -> None:
        self.unit = unit
        self.remarks: list[str] = []
        self.rows: Rows | None = None  # an array has none
        self.left_out: dict[str, list[int]] = defaultdict(list)

    def leave_out(self, lines: Iterable[int], reason: str) -> None:
        self.left_out[reason].extend(lines)

    def notes(self) -> list[str]:
        """Everything that the reader should know, as sentences."""
        listed = [
            f"{numbered(sorted(lines), self.unit)} {'are' if lines[1:] else 'is'} left out {_REASONS[reason]}"
            for reason, lines in self.left_out.items()
            if lines
        ]
        return listed + self.remarks

    def entries(self, file: str) -> list[dict[str, object]]:
        """All that was left out, for the JSON document."""
        return [
            {"file": file, "reason": reason, f"{self.unit}s": sorted(lines)}
            for reason, lines in self.left_out.items()
            if lines
        ]
