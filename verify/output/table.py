"""Plain-text tables, and the table of results."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from verify.campaigns.results import Result, Status

HEADER = ("claim", "paper", "without", "verdict", "cases", "non-trivial", "evidence")
_MEANINGS = {
    Status.HELD: '"held" means that no counterexample was among these cases. It is not a proof.',
    Status.INCONCLUSIVE: '"inconclusive" means that nothing was shown either way.',
}


def columns(rows: Sequence[Sequence[str]], right: Collection[int] = ()) -> str:
    """Align rows in columns; those in `right` are flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.rjust(width) if index in right else cell.ljust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


def row_of(result: Result) -> dict[str, str]:
    cells = (
        result.claim.id,
        result.claim.paper,
        ", ".join(result.dropped),
        result.status.value,
        f"{result.cases:,}",
        f"{result.nontrivial:,}",
        result.evidence or "",
    )
    return dict(zip(HEADER, cells, strict=True))


def results_table(rows: Iterable[dict[str, str]]) -> str:
    """The table, a count of each verdict, and what the verdicts mean. Empty columns are left out."""
    rows = list(rows)
    header = [name for name in HEADER if any(row[name] for row in rows)]
    numeric = [index for index, name in enumerate(header) if name in ("cases", "non-trivial")]
    counts = Counter(row["verdict"] for row in rows)
    lines = [columns([header, *([row[name] for name in header] for row in rows)], numeric), ""]
    lines.append(", ".join(f"{count} {verdict}" for verdict, count in counts.items()) + ".")
    return "\n".join(lines + [meaning for status, meaning in _MEANINGS.items() if status in counts])
