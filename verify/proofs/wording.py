"""The text that `prove` prints."""

from collections.abc import Sequence
from textwrap import fill, indent

from verify.checking.table import notes_text
from verify.claims.results import Result, Status
from verify.console.text import columns, paragraphs
from verify.counterexamples.formatting import format_counterexample
from verify.proofs.coq.compiler import SOURCES
from verify.proofs.coq.theorems import STANDARD_AXIOMS, Theorem
from verify.proofs.prove import NOT_CHECKED
from verify.proofs.verdicts import CCM_STEPS_EXIST

_WIDTH = 100
_PREMISE = "CCM's steps exist"
PREMISE_KEY = f'"{_PREMISE}" means that {CCM_STEPS_EXIST}. If one has none, CCM is not defined.'


def not_checked_by_coq(general: Sequence[Theorem]) -> list[str]:
    """What is left to trust, given the general theorems that are shown."""
    axioms = ", ".join(name.split(".")[1] for name in STANDARD_AXIOMS)
    return [
        f"the four axioms that come with the real numbers of Coq's standard library: {axioms}",
        "that Definitions.v and Theorems.v say what the paper says",
        *(["that Penalties.v gives the general theorems' words their usual meaning"] if general else []),
        "Coq itself, and the code that prints the verdict",
    ]


def uses_text(result: Result) -> str:
    """What a proved claim's proof needs: its fewest assumptions, and any further premise."""
    assumptions = "; or ".join(map(", ".join, [result.details["uses"], *result.details["or_uses"]]))
    if not result.details["premises"]:
        return assumptions or "nothing"
    either = " in either case" if result.details["or_uses"] else ""
    return f"{assumptions}; and{either} that {_PREMISE}" if assumptions else f"only that {_PREMISE}"


def z3_text(results: Sequence[Result], in_full: bool) -> str:
    """The results of Z3's check, with each proof's outline if `in_full`."""
    proved = _proved(results)
    header, *rows = _rows(results)
    counts = (sum(2 * len(lemma["obligations"]) for lemma in r.details.get("proof", [])) for r in results)
    rows = [[*row, str(count or "")] for row, count in zip(rows, counts, strict=True)]
    closing = _with_bullets(
        "Z3 checked each obligation. This is a quick check, and not a proof assistant's proof: for that,"
        " run `ccd-verify prove --coq`. Z3 does not check:",
        NOT_CHECKED,
    )
    return paragraphs(
        *_counterexamples(results),
        *(map(_outline, proved) if in_full else []),
        notes_text(results),
        "\n".join(f"{r.claim.id}: {r.details['remark']}." for r in proved if r.details["remark"]),
        columns([[*header, "obligations"], *rows], right=[len(header)]),
        _premise_key(proved),
        closing if proved else "",
    )


def coq_text(results: Sequence[Result], general: Sequence[Theorem], in_full: bool) -> str:
    """The results of Coq's check, with each theorem's statement if `in_full`."""
    proved = _proved(results)
    return paragraphs(
        *_counterexamples(results),
        *(map(_statement, proved) if in_full else []),
        notes_text(results),
        columns(_rows(results)),
        _premise_key(proved),
        _premise_theorem(proved),
        _general_theorems(general),
        _coq_closing(proved[0].details["checker"], general) if proved else "",
    )


def _proved(results: Sequence[Result]) -> list[Result]:
    return [result for result in results if result.status is Status.PROVED]


def _counterexamples(results: Sequence[Result]) -> list[str]:
    return [format_counterexample(result.counterexample) for result in results if result.counterexample]


def _rows(results: Sequence[Result]) -> list[list[str]]:
    rows = [
        [r.claim.id, ", ".join(r.dropped) or "-", r.status, uses_text(r) if "uses" in r.details else ""]
        for r in results
    ]
    return [["claim", "without", "verdict", "the proof uses"], *rows]


def _premise_key(proved: Sequence[Result]) -> str:
    return fill(PREMISE_KEY, _WIDTH) if any(result.details["premises"] for result in proved) else ""


def _premise_theorem(proved: Sequence[Result]) -> str:
    statement = next(filter(None, (result.details["premises_statement"] for result in proved)), None)
    opening = "This theorem, which was checked too, says that they do exist if its hypotheses hold:"
    return f"{opening}\n{indent(statement, '  ')}" if statement else ""


def _general_theorems(general: Sequence[Theorem]) -> str:
    opening = (
        "The table is about the paper's penalty and its cyclic order. These theorems, which were checked too,"
        " are about any separable, closed and convex penalty, and about any order of the"
        " coordinates. Penalties.v defines their words."
    )
    statements = (indent(theorem.statement, "  ") for theorem in general)
    return "\n".join([fill(opening, _WIDTH), *statements]) if general else ""


def _with_bullets(opening: str, items: Sequence[str]) -> str:
    bullets = (fill(item, _WIDTH, initial_indent="  - ", subsequent_indent="    ") for item in items)
    return "\n".join([fill(opening, _WIDTH), *bullets])


def _outline(result: Result) -> str:
    lines = [f"Proof of {result.claim.id}, each lemma from both sides:"]
    for lemma in result.details["proof"]:
        lines.append(f"  {lemma['lemma']}")
        for step in lemma["obligations"]:
            text = step["name"] + (f", by {'; '.join(step['using'])}" if step["using"] else "")
            lines.append(fill(text, _WIDTH, initial_indent="    - ", subsequent_indent="      "))
    return "\n".join(lines)


def _statement(result: Result) -> str:
    return f"{result.claim.id}: {result.claim.text}\n{indent(result.details['statement'], '  ')}"


def _coq_closing(checker: str, general: Sequence[Theorem]) -> str:
    opening = (
        f"{checker} checked each proof, for every dimension and from both sides. Nothing is admitted."
        " What is left to trust is:"
    )
    return f"{_with_bullets(opening, not_checked_by_coq(general))}\nThose files are in {SOURCES}"
