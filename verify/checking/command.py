"""The commands `list`, `check` and `replay`."""

import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from textwrap import indent
from typing import Any

from verify.checking.check import check
from verify.checking.documents import claim_document, results_document
from verify.checking.table import results_text
from verify.claims import CLAIMS, claims_named
from verify.claims.places import PAPER_URL
from verify.claims.results import Result, Status
from verify.console.loading import load_claim, load_claims
from verify.console.options import PENALTY_HELP, Outcome, command
from verify.console.text import columns, paragraphs, progress_bar
from verify.counterexamples.files import FORMAT, saved
from verify.counterexamples.formatting import headline
from verify.counterexamples.replay import replay
from verify.maths.penalty import PENALTIES


def outcome_of(results: Sequence[Result], **fields: Any) -> Outcome:
    statuses = {result.status for result in results}
    status = 1 if Status.REFUTED in statuses else 3 if Status.INCONCLUSIVE in statuses or not statuses else 0
    return Outcome(results_text(results), results_document(results, **fields), status)


def _list(args: Namespace) -> Outcome:
    """list the claims, their place in the paper and their assumptions"""
    claims = claims_named(args.claims or CLAIMS)
    rows = [[claim.id, claim.place, claim.paper, ", ".join(claim.assumes) or "-"] for claim in claims]
    text = paragraphs(columns([["claim", "paper", "label", "assumes"], *rows]), f"The paper: {PAPER_URL}")
    return Outcome(text, {"format": FORMAT, "results": [claim_document(claim) for claim in claims]}, 0)


def _announce(result: Result) -> None:
    assert result.counterexample is not None
    first = f"A first failure, before shrinking:\n{indent(headline(result.counterexample), '  ')}"
    print(f"{first}\nShrinking the case...\n", file=sys.stderr, flush=True)


def _check(args: Namespace) -> Outcome:
    """check the paper's claims, or your own conjectures, on random cases"""
    options = {name: vars(args)[name] for name in ("drop", "penalty", "examples", "seed", "workers")}
    with progress_bar("check") as progress:
        results = check(load_claims(args.claims), progress=progress, on_failure=_announce, **options)
    return outcome_of([saved(result, args.save) for result in results])


def _replay(args: Namespace) -> Outcome:
    """judge a saved counterexample again"""
    return outcome_of([replay(args.file, args.claim and load_claim(args.claim))])


def add_commands(commands: Any) -> None:
    command(commands, "list", _list, "claims --json")
    add = command(commands, "check", _check, "claims --drop --examples --seed --save --workers --json")
    add("--penalty", choices=PENALTIES, help=PENALTY_HELP)
    add = command(commands, "replay", _replay, "--json")
    add("file", type=Path, metavar="FILE", help="a counterexample that another command saved")
    add("--claim", metavar="FILE.py:NAME", help="the conjecture, if the file is about one of your own")
