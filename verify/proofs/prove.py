"""Prove claims for every dimension, with or without an assumption."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.claims import claims_named, is_the_papers
from verify.claims.definition import Claim
from verify.claims.results import Progress, Result, Status, no_progress
from verify.counterexamples.corpus import known_refutation
from verify.counterexamples.files import write_atomically
from verify.maths.assumptions import Assumption, assumptions_named
from verify.maths.errors import InputError
from verify.maths.extras import require_extra
from verify.maths.problem import Side

if TYPE_CHECKING:
    from verify.proofs.kernel import Lemma

DEFAULT_TIMEOUT = 10.0
NOT_CHECKED = (
    "the principle of induction (the base case and the steps are checked)",
    "that a sum over coordinates is linear, is at least each of its terms if none is negative,"
    " and equals its one term if the rest are zero",
    "two facts of calculus: Fermat's rule at a minimiser, and the mean value theorem",
    "that for a differentiable f, convexity and strictness have their first-order forms",
    "that each CCM step has a minimiser to go to",
    "that the formulas say what the paper says (the tests evaluate them on exact runs)",
)


def prove(
    claims: str | Claim | Iterable[str | Claim] | None = None,
    *,
    drop: str | Iterable[str] = (),
    timeout: float = DEFAULT_TIMEOUT,
    export: Path | None = None,
    progress: Progress = no_progress,
) -> list[Result]:
    """Each claim comes out proved, refuted by the corpus, or inconclusive. Default: all that have a proof.

    `timeout` is in seconds for each query to Z3. `export` is a folder for the obligations as SMT-LIB.
    """
    require_extra("prove")
    from verify.proofs.catalogue import PROOFS

    if not 0 < timeout < 1e6:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")
    names, chosen = assumptions_named(drop), claims_named(PROOFS if claims is None else claims)
    results = []
    for claim in chosen:
        empty = Result.empty(claim, names)
        result = _decide(claim, empty.dropped, timeout, export)
        results.append(replace(result, dropped=empty.dropped, notes=empty.notes + result.notes))
        progress(len(results), len(chosen))
    return results


def _decide(claim: Claim, dropped: tuple[Assumption, ...], timeout: float, export: Path | None) -> Result:
    from verify.proofs.catalogue import PROOFS
    from verify.proofs.kernel import Circular, assumptions_in, lemmas_under, objection

    if refuted := known_refutation(claim, dropped):
        return refuted
    proofs = PROOFS.get(claim.id, []) if is_the_papers(claim) else []
    reason = (
        f"no proof does without {' and '.join(dropped)}, and no counterexample is known"
        if proofs
        else "it has no proof"
    )
    for roots in proofs:
        try:
            lemmas = lemmas_under(roots)
        except Circular as cycle:
            reason = f"its proof is circular: {cycle}"
            continue
        used = assumptions_in(lemmas)
        if not used <= set(claim.assumes) - set(dropped):
            continue
        if export is not None:
            _export(lemmas, export)
        if failure := next(filter(None, (objection(lemma, timeout) for lemma in lemmas)), None):
            reason = failure
            continue
        details = {"uses": list(assumptions_named(used)), "proof": [_outline(lemma) for lemma in lemmas]}
        return Result(claim, Status.PROVED, evidence="proved", details=details)
    return Result(claim, Status.INCONCLUSIVE, notes=(f"{claim.id} is open: {reason}",))


def _outline(lemma: "Lemma") -> dict[str, Any]:
    from verify.proofs.kernel import obligations_of

    steps = [
        {
            "name": obligation.name,
            "using": list(dict.fromkeys(" ".join(fact.name.split()) for fact in obligation.facts)),
        }
        for obligation in obligations_of(lemma, Side.SUPER)
    ]
    return {"lemma": lemma.name, "obligations": steps}


def _export(lemmas: list["Lemma"], folder: Path) -> None:
    from verify.proofs.kernel import obligations_of

    for lemma in lemmas:
        for side in Side:
            for number, obligation in enumerate(obligations_of(lemma, side), start=1):
                write_atomically(folder / f"{lemma.name}-{side.noun}-{number}.smt2", obligation.smtlib())
