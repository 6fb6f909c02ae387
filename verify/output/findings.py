"""Text for the matrix, the proofs and the directed search."""

from collections.abc import Sequence
from textwrap import fill

from verify.campaigns.prove import NOT_CHECKED
from verify.campaigns.results import Result, Status
from verify.maths.assumptions import Assumption
from verify.output.napkin import napkin
from verify.output.table import columns
from verify.output.terminal import notes_text, paragraphs, results_text

MATRIX_KEY = (
    "refuted, d=N: an exact counterexample of that dimension exists. proved: the claim holds without the"
    " assumption. not refuted in N: none among N cases, which does not make it true. A blank: not assumed."
)


def cell_text(result: Result) -> str:
    if result.counterexample:
        return f"refuted, d={result.counterexample.case.problem.dim}"
    return {Status.PROVED: "proved", Status.HELD: f"not refuted in {result.cases}"}.get(
        result.status, "inconclusive"
    )


def matrix_rows(results: Sequence[Result]) -> dict[str, list[Result | None]]:
    cells = {(result.claim.id, result.dropped[0]): result for result in results}
    return {claim: [cells.get((claim, name)) for name in Assumption] for claim, _ in cells}


def matrix_text(results: Sequence[Result]) -> str:
    rows = [
        [claim, *(cell_text(cell) if cell else "" for cell in row)]
        for claim, row in matrix_rows(results).items()
    ]
    return paragraphs(
        columns([["without:", *Assumption], *rows]),
        fill(MATRIX_KEY, 100),
        notes_text(results),
        "To see a counterexample: ccd-verify check CLAIM --drop NAME\n"
        f"To repeat this run, add --seed {results[0].details['seed']}",
    )


def _outline(result: Result) -> str:
    lines = [f"Proof of {result.claim.id}, each lemma from both sides:"]
    for lemma in result.details["proof"]:
        lines.append(f"  {lemma['lemma']}")
        for step in lemma["obligations"]:
            text = step["name"] + (f", by {'; '.join(step['using'])}" if step["using"] else "")
            lines.append(fill(text, 110, initial_indent="    - ", subsequent_indent="      "))
    return "\n".join(lines)


def proofs_text(results: Sequence[Result], outlines: bool) -> str:
    proved = [result for result in results if result.status is Status.PROVED]
    rows = [
        [
            result.claim.id,
            ", ".join(result.dropped) or "-",
            result.status,
            ", ".join(result.details["uses"]) or "nothing" if "uses" in result.details else "",
            str(sum(2 * len(lemma["obligations"]) for lemma in result.details.get("proof", [])) or ""),
        ]
        for result in results
    ]
    trusted = (fill(item, 100, initial_indent="  - ", subsequent_indent="    ") for item in NOT_CHECKED)
    return paragraphs(
        *(napkin(result.counterexample) for result in results if result.counterexample),
        *(map(_outline, proved) if outlines else []),
        notes_text(results),
        columns([["claim", "without", "verdict", "the proof uses", "obligations"], *rows], right=[4]),
        "\n".join(
            [
                "Z3 checked each obligation. This is not a proof assistant's proof. Z3 does not check:",
                *trusted,
            ]
        )
        if proved
        else "",
    )


def stress_text(result: Result) -> str:
    ratio = result.details["ratio"]
    if ratio is None:
        return paragraphs("No rounded case met the assumptions.", results_text([result]))
    worst = result.details["worst_case"]
    where = f"d = {len(worst['x0'])}, k ≤ {worst['k']}"
    return paragraphs(results_text([result]), f"Largest gap ÷ bound: {ratio:.8g}, judged exactly ({where}).")
