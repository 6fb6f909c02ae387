"""The command `prove`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from verify.checking.command import outcome_of
from verify.console.options import Outcome, command
from verify.console.text import progress_bar
from verify.proofs.coq import prove_with_coq
from verify.proofs.prove import DEFAULT_TIMEOUT, NOT_CHECKED, prove
from verify.proofs.wording import NOT_CHECKED_BY_COQ, coq_text, z3_text


def _prove(args: Namespace) -> Outcome:
    """check the proofs of the claims, which cover every dimension, with Z3 or with Coq"""
    run, text_of, trusted = (
        (prove_with_coq, coq_text, NOT_CHECKED_BY_COQ) if args.coq else (prove, z3_text, NOT_CHECKED)
    )
    with progress_bar("prove") as progress:
        results = run(
            args.claims or None, drop=args.drop, timeout=args.timeout, export=args.export, progress=progress
        )
    text = text_of(results, in_full=bool(args.claims))
    return outcome_of(results, not_checked=trusted)._replace(text=text)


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
