"""One function for each command: it runs a campaign and renders the outcome."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any, NamedTuple

from verify.campaigns.check import check
from verify.campaigns.files import FORMAT, Document, saved
from verify.campaigns.replay import replay
from verify.campaigns.results import Result, Status
from verify.claims import CLAIMS
from verify.claims.definition import Claim
from verify.entry.loading import load_claim
from verify.output.documents import claim_document, results_document
from verify.output.terminal import claims_text, progress_bar, results_text


class Outcome(NamedTuple):
    text: str
    document: Document
    status: int


def _exit_status(results: Sequence[Result]) -> int:
    statuses = {result.status for result in results}
    return 1 if Status.REFUTED in statuses else 3 if Status.INCONCLUSIVE in statuses or not statuses else 0


def _outcome(results: Sequence[Result], **fields: Any) -> Outcome:
    return Outcome(results_text(results), results_document(results, **fields), _exit_status(results))


def _claims(args: Namespace) -> list[str | Claim] | None:
    return [load_claim(name) if ":" in name else name for name in args.claims] or None


def run_list(args: Namespace) -> Outcome:
    listed = [claim_document(claim) for claim in CLAIMS.values()]
    return Outcome(claims_text(CLAIMS.values()), {"format": FORMAT, "results": listed}, 0)


def run_check(args: Namespace) -> Outcome:
    with progress_bar("check") as progress:
        results = check(
            _claims(args), drop=args.drop, examples=args.examples, seed=args.seed, progress=progress
        )
    return _outcome([saved(result, args.save) for result in results])


def run_replay(args: Namespace) -> Outcome:
    return _outcome([replay(args.file, args.claim and load_claim(args.claim))])
