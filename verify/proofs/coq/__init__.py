"""Check the proofs with Coq. This is the check to rely on, and it needs the program `coqc` or `rocq`."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from verify.claims.definition import Claim
from verify.claims.results import Progress, Result, no_progress
from verify.counterexamples.files import write_atomically
from verify.maths.assumptions import Assumption
from verify.proofs.coq.compiler import FILES, SOURCES, Rejected, coq_release
from verify.proofs.coq.theorems import Development, Theorem, check_development
from verify.proofs.verdicts import decide_each, not_proved, proved, require_timeout


class Checked(NamedTuple):
    """A result for each claim, and the theorems beyond the paper, which are not claims."""

    results: list[Result]
    general: list[Theorem]


def prove_with_coq(
    claims: str | Claim | Iterable[str | Claim] | None = None,
    *,
    drop: str | Iterable[str] = (),
    timeout: float | None = None,
    export: Path | None = None,
    progress: Progress = no_progress,
) -> Checked:
    """Check the proofs of `claims` (default: all) with Coq, without the assumptions in `drop`.

    `timeout` limits Coq's time on each file, in seconds. `export` is a folder for a copy of the files.
    Returns a result for each claim: proved, refuted by a saved counterexample, or inconclusive.
    The general theorems come with them if all claims were asked for, and Coq accepted every file.
    """
    require_timeout(timeout)
    checker = coq_release()

    @cache
    def checked() -> Development | Rejected:
        try:
            return check_development(timeout, progress)
        except Rejected as rejection:
            return rejection

    def attempt(claim: Claim, dropped: tuple[Assumption, ...]) -> Result:
        if isinstance(development := checked(), Rejected):
            return not_proved(claim, dropped, checker, str(development))
        return result_for(claim, dropped, development.paper, checker)

    if export is not None:
        for name in FILES:
            write_atomically(export / name, (SOURCES / name).read_text(encoding="utf-8"))
    results = decide_each(claims, drop, attempt, no_progress)
    if claims is None and isinstance(development := checked(), Development):
        return Checked(results, development.general)
    return Checked(results, [])


def result_for(claim: Claim, dropped: Iterable[Assumption], theorems: list[Theorem], checker: str) -> Result:
    """The claim is proved if one of its theorems needs no assumption but those that it still has."""
    dropped = tuple(dropped)
    usable, failure = [], None
    for theorem in (theorem for theorem in theorems if theorem.claim == claim.id):
        if extra := theorem.assumptions - set(claim.assumes):
            failure = f"its theorem assumes {min(extra)}, and the claim does not"
        elif theorem.assumptions.isdisjoint(dropped):
            usable.append(theorem)
    if not usable:
        return not_proved(claim, dropped, checker, failure)
    best = min(usable, key=lambda theorem: len(theorem.assumptions))
    existence = next(theorem.statement for theorem in theorems if theorem.name == "ccm_steps_exist")
    return proved(
        claim,
        [theorem.assumptions for theorem in usable],
        checker=checker,
        needs_ccm_steps=best.needs_ccm_steps,
        remark=None,
        theorem=best.name,
        statement=best.statement,
        premises_statement=existence if best.needs_ccm_steps else None,
    )
