"""Results as text."""

import sys
from collections import Counter
from collections.abc import Iterable, Sequence

from verify.claims.places import PAPER_URL
from verify.claims.results import Result, Status
from verify.console.text import columns, paragraphs
from verify.counterexamples.formatting import format_counterexample

_NUMERIC = ("cases", "non-trivial", "exact", "floats", "second runs", "ratio")
_MEANINGS = {
    Status.HELD: '"held" means that no counterexample was among these cases. It is not a proof.',
    Status.INCONCLUSIVE: '"inconclusive" means that nothing was shown either way.',
}
_SECOND_RUNS = '"second runs" counts the cases that failed in floats, and then held in high precision.'
_RATIO = '"ratio" is the largest left side ÷ right side that was seen; for a rate, that is gap ÷ bound.'
_RATIO_OF_A_RATE = (
    "For the paper's rates it comes from cases built to be near the bound. Random ones stay lower."
)


def _ratio_text(ratio: float) -> str:
    """Three digits, or as many as it takes to show that a ratio is above 1."""
    if ratio == sys.float_info.max:  # JSON has no infinity, so a result keeps it in this form
        return "inf"
    texts = (f"{ratio:#.{digits}g}" for digits in range(3, 18))
    return next(text for text in texts if (float(text) > 1) == (ratio > 1))


def row_of(result: Result) -> dict[str, str]:
    counted = result.evidence not in (None, "proved") or result.floats_are_wrong
    return {
        "claim": result.claim.id,
        "paper": result.claim.place,
        "without": ", ".join(result.dropped),
        "penalty": "" if result.claim.penalty == "l1" else result.claim.penalty,
        "verdict": result.status.value,
        "cases": f"{result.cases:,}",
        "non-trivial": f"{result.nontrivial:,}",
        "exact": f"{result.exact_cases:,}" if counted else "",
        "floats": f"{result.cases - result.exact_cases:,}" if counted else "",
        "second runs": f"{result.second_runs:,}" if result.second_runs else "",
        "ratio": "" if result.ratio is None else _ratio_text(result.ratio),
        "proof": "proved" if result.evidence == "proved" else "",
    }


def results_table(rows: Iterable[dict[str, str]]) -> str:
    """The table, a count of each verdict, and what the verdicts mean. Empty columns are left out."""
    rows = list(rows)
    header = [name for name in (rows[0] if rows else ()) if any(row[name] for row in rows)]
    numeric = [index for index, name in enumerate(header) if name in _NUMERIC]
    counts = Counter(row["verdict"] for row in rows)
    lines = [columns([header, *([row[name] for name in header] for row in rows)], numeric), ""]
    lines.append(", ".join(f"{count} {verdict}" for verdict, count in counts.items()) + ".")
    lines += [meaning for status, meaning in _MEANINGS.items() if status in counts]
    if "second runs" in header:
        lines.append(_SECOND_RUNS)
    if "ratio" in header:
        lines.append(_RATIO)
        if any(row["ratio"] and row["verdict"] == Status.HELD and row["paper"][:1] == "§" for row in rows):
            lines.append(_RATIO_OF_A_RATE)
    if any(row["paper"].startswith("§") for row in rows):
        lines.append(f"The sections are those of {PAPER_URL}")
    return "\n".join(lines)


def notes_text(results: Iterable[Result]) -> str:
    return "\n".join(dict.fromkeys(f"Note: {note}." for result in results for note in result.notes))


def results_text(results: Sequence[Result], seed_option: str = "--seed") -> str:
    """Counterexamples and notes first, so that the table closes the output."""
    seeds = {result.details["seed"] for result in results if "seed" in result.details}
    return paragraphs(
        *(format_counterexample(result.counterexample) for result in results if result.counterexample),
        notes_text(results),
        results_table(map(row_of, results))
        + "".join(f"\nTo repeat this run, add {seed_option} {seed}" for seed in seeds),
    )
