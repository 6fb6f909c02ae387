"""One function for each command: it runs a campaign and renders the outcome."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any, NamedTuple

from verify.campaigns import gate
from verify.campaigns.check import check
from verify.campaigns.files import FORMAT, Document, saved
from verify.campaigns.matrix import matrix, write_corpus
from verify.campaigns.prove import NOT_CHECKED, prove
from verify.campaigns.replay import replay
from verify.campaigns.results import Result, Status
from verify.campaigns.soak import soak
from verify.campaigns.stress import stress
from verify.claims import CLAIMS
from verify.claims.definition import Claim
from verify.entry.loading import import_code, load, load_claim
from verify.output.documents import claim_document, results_document
from verify.output.findings import matrix_text, proofs_text, stress_text
from verify.output.gate import gate_text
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


def run_matrix(args: Namespace) -> Outcome:
    with progress_bar("matrix") as progress:
        if args.corpus:
            results = write_corpus(args.corpus, seed=args.seed, workers=args.workers, progress=progress)
            return Outcome(
                f"Wrote {len(results)} counterexamples to {args.corpus}.", results_document(results), 0
            )
        results = matrix(examples=args.examples, seed=args.seed, workers=args.workers, progress=progress)
    # A refuted cell lacks an assumption, so it does not contradict the paper.
    return Outcome(matrix_text(results), results_document(results), 0)


def run_gate(args: Namespace) -> Outcome:
    settings = gate.Gate(args.method, args.problems, args.tolerance, args.examples, args.seed, args.save)
    solver, imports = load(args.solver), import_code(args.solver)
    with progress_bar("gate") as progress:
        outcomes = gate.run_gate(solver, settings, progress)
    return _outcome([checked.result for checked in outcomes])._replace(text=gate_text(outcomes, imports))


def run_soak(args: Namespace) -> Outcome:
    options = {"families": args.family, "max_dim": args.dim, "sweeps": args.sweeps, "workers": args.workers}
    with progress_bar("soak") as progress:
        soaked = soak(
            args.claims or None,
            cases=args.cases,
            drop=args.drop,
            seed=args.seed,
            progress=progress,
            **options,
        )
    return _outcome([saved(result, args.save) for result in soaked.results], interrupted=soaked.interrupted)


def run_stress(args: Namespace) -> Outcome:
    options = {"dim": args.dim, "spaces": args.space, "restarts": args.restarts, "seed": args.seed}
    with progress_bar("stress") as progress:
        result = saved(stress(args.claim, drop=args.drop, progress=progress, **options), args.save)
    return _outcome([result], ratio=result.details["ratio"])._replace(text=stress_text(result))


def run_prove(args: Namespace) -> Outcome:
    with progress_bar("prove") as progress:
        results = prove(
            args.claims or None, drop=args.drop, timeout=args.timeout, export=args.export, progress=progress
        )
    return _outcome(results, not_checked=NOT_CHECKED)._replace(
        text=proofs_text(results, outlines=bool(args.claims))
    )
