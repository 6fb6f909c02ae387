"""The command `prove`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from verify.checking.command import outcome_of
from verify.console.options import Outcome, command
from verify.console.text import progress_bar
from verify.proofs.coq import prove_with_coq
from verify.proofs.prove import DEFAULT_TIMEOUT, NOT_CHECKED, prove
from verify.proofs.wording import coq_text, not_checked_by_coq, z3_text


def _prove(args: Namespace) -> Outcome:
    """check the proofs of the claims, which cover every dimension, with Z3 or with Coq"""
    with progress_bar("prove") as progress:
        options = {"drop": args.drop, "timeout": args.timeout, "export": args.export, "progress": progress}
        return (_with_coq if args.coq else _with_z3)(args.claims or None, options)


def _with_z3(claims: list[str] | None, options: dict[str, Any]) -> Outcome:
    results = prove(claims, **options)
    return outcome_of(results, not_checked=NOT_CHECKED)._replace(text=z3_text(results, in_full=bool(claims)))


def _with_coq(claims: list[str] | None, options: dict[str, Any]) -> Outcome:
    results, general = prove_with_coq(claims, **options)
    listed = [
        {"theorem": t.name, "statement": t.statement, "hypotheses": list(t.hypotheses)} for t in general
    ]
    outcome = outcome_of(results, not_checked=not_checked_by_coq(general), general_theorems=listed)
    return outcome._replace(text=coq_text(results, general, in_full=bool(claims)))


def add_commands(commands: Any) -> None:
    add = command(commands, "prove", _prove, "--drop --json")
    add(
        "claims",
        nargs="*",
        metavar="CLAIM",
        help="a claim's id, label or section, whose proof is then shown too (default: all claims)",
    )
    add(
        "--coq", action="store_true", help="use the proof assistant Coq instead of Z3; this needs Coq or Rocq"
    )
    add(
        "--timeout",
        type=float,
        metavar="SECONDS",
        help="give up on a query to Z3, or on a file for Coq, after this long"
        f" (default: {DEFAULT_TIMEOUT} for Z3, and no limit for Coq)",
    )
    add(
        "--export",
        type=Path,
        metavar="DIR",
        help="also write Z3's queries to this folder as SMT-LIB; with --coq, copy the Coq files there",
    )
