"""The command `prove`."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from textwrap import fill
from typing import Any

from verify.checking.command import outcome_of
from verify.checking.table import notes_text
from verify.claims.results import Result, Status
from verify.console.options import Outcome, command
from verify.console.text import columns, paragraphs, progress_bar
from verify.counterexamples.napkin import napkin
from verify.proofs.prove import NOT_CHECKED, prove, uses_text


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
            uses_text(result) if "uses" in result.details else "",
            str(sum(2 * len(lemma["obligations"]) for lemma in result.details.get("proof", [])) or ""),
        ]
        for result in results
    ]
    trusted = (fill(item, 100, initial_indent="  - ", subsequent_indent="    ") for item in NOT_CHECKED)
    return paragraphs(
        *(napkin(result.counterexample) for result in results if result.counterexample),
        *(map(_outline, proved) if outlines else []),
        notes_text(results),
        "\n".join(f"{r.claim.id}: {r.details['remark']}." for r in proved if r.details["remark"]),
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


def _prove(args: Namespace) -> Outcome:
    """prove claims for every dimension, with Z3"""
    options = {name: vars(args)[name] for name in ("drop", "timeout", "export")}
    with progress_bar("prove") as progress:
        results = prove(args.claims or None, progress=progress, **options)
    text = proofs_text(results, outlines=bool(args.claims))
    return outcome_of(results, not_checked=NOT_CHECKED)._replace(text=text)


def add_commands(commands: Any) -> None:
    add = command(commands, "prove", _prove, "claims --drop --json")
    add("--timeout", type=float, metavar="SECONDS", help="for each query (default: only a resource limit)")
    add("--export", type=Path, metavar="DIR", help="write the obligations here as SMT-LIB")
