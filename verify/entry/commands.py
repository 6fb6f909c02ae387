"""One function for each command: it runs a campaign and renders the outcome."""

import os
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from verify.campaigns import gate
from verify.campaigns.check import check
from verify.campaigns.files import FORMAT, Document, saved, write_atomically
from verify.campaigns.inspection import inspect
from verify.campaigns.inspection.reading import read_problem, read_vector
from verify.campaigns.matrix import matrix, write_corpus
from verify.campaigns.prove import NOT_CHECKED, prove
from verify.campaigns.replay import replay
from verify.campaigns.report import report
from verify.campaigns.results import Result, Status
from verify.campaigns.soak import soak
from verify.campaigns.stress import stress
from verify.claims import CLAIMS
from verify.claims.definition import Claim
from verify.entry.loading import import_code, load, load_claim
from verify.maths.errors import InputError
from verify.maths.extras import require_extra
from verify.output.documents import claim_document, results_document
from verify.output.findings import matrix_text, proofs_text, stress_text
from verify.output.gate import gate_text
from verify.output.inspection import inspection_document, inspection_text
from verify.output.pages import gate_page, inspection_page, report_page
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
            _claims(args),
            drop=args.drop,
            examples=args.examples,
            seed=args.seed,
            workers=args.workers,
            progress=progress,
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
    _require_page(args.html)
    settings = gate.Gate(args.method, args.problems, args.tolerance, args.examples, args.seed, args.save)
    solver, imports = load(args.solver), import_code(args.solver)
    with progress_bar("gate") as progress:
        outcomes = gate.run_gate(solver, settings, progress)
    if args.html:
        write_atomically(args.html, gate_page(outcomes, args.solver, imports))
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


def run_inspect(args: Namespace) -> Outcome:
    _require_page(args.html)
    given = {"lam": args.lam, "L": args.L}
    given |= {
        name: read_vector(path, name, args.decimal)
        for name, path in (("b", args.b), ("x0", args.start))
        if path
    }
    arrays = read_problem(args.file, args.target, args.decimal, args.encoding)
    arrays |= {name: value for name, value in given.items() if value is not None}
    found = inspect(**arrays, centre=args.centre, sweeps=args.sweeps, accuracy=args.accuracy)
    if args.html:
        write_atomically(args.html, inspection_page(found, args.file.name))
    contradicted = any(result.status is Status.REFUTED for result in found.results)
    return Outcome(inspection_text(found), inspection_document(found), int(contradicted))


def run_report(args: Namespace) -> Outcome:
    _require_page(args.html)
    with progress_bar("report") as progress:
        made = report(examples=args.examples, seed=args.seed, progress=progress)
    write_atomically(args.html, report_page(made))
    return Outcome(f"Wrote {args.html}.", {}, int(_exit_status(made.claims) == 1))


def _require_page(path: Path | None) -> None:
    """Say before the work, not after it, if its page cannot be written."""
    if path is not None:
        require_extra("report")
        if path.is_dir() or not os.access(
            next(folder for folder in path.resolve().parents if folder.exists()), os.W_OK | os.X_OK
        ):
            raise InputError(f"cannot write {path}: it is a folder, or its folder is not writable")
