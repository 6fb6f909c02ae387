"""Prove claims for every dimension, with or without an assumption."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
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

NOT_CHECKED = (
    "the principle of induction (the base case and the steps are checked)",
    "that a sum over coordinates is linear, is at least each of its terms if none is negative,"
    " and equals its one term if the rest are zero",
    "three facts of calculus: Fermat's rule along a coordinate, the mean value theorem for f,"
    " and the mean value inequality for its partial derivatives",
    "that a quadratic has an affine gradient, for which the trapezium rule is exact",
    "that for a differentiable f, convexity and strictness have their first-order forms",
    "that each CCM step has a minimiser to go to",
    "that the definitions and the goals say what the paper says (the tests evaluate them on exact runs)",
    "the kernel, Z3 itself, and the code that prints the verdict",
)


def prove(
    claims: str | Claim | Iterable[str | Claim] | None = None,
    *,
    drop: str | Iterable[str] = (),
    timeout: float | None = None,
    export: Path | None = None,
    progress: Progress = no_progress,
) -> list[Result]:
    """Each claim comes out proved, refuted by the corpus, or inconclusive. Default: all.

    `timeout` is in seconds for each query, beside Z3's resource limit.
    `export` is a folder for the obligations as SMT-LIB.
    """
    require_extra("prove")
    from verify.proofs.catalogue import PROOFS

    if timeout is not None and not 0 < timeout < 1e6:
        raise InputError(f"the timeout must be a positive number of seconds, not {timeout}")
    names, chosen = assumptions_named(drop), claims_named(PROOFS if claims is None else claims)
    results = []
    with _interrupts_held() as pause:
        for claim in chosen:
            empty = Result.empty(claim, names)
            result = _decide(claim, empty.dropped, timeout, export, pause)
            results.append(replace(result, dropped=empty.dropped, notes=empty.notes + result.notes))
            progress(len(results), len(chosen))
    return results


@contextmanager
def _interrupts_held() -> Iterator[Callable[[], None]]:
    """Z3's wrappers can swallow a KeyboardInterrupt. So Ctrl-C is noted, and raised by the function given."""
    heard: list[int] = []

    def pause() -> None:
        if heard:
            raise KeyboardInterrupt

    if threading.current_thread() is not threading.main_thread():
        yield pause
        return
    before = signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    try:
        yield pause
    finally:
        signal.signal(signal.SIGINT, before)
    pause()


def _decide(
    claim: Claim,
    dropped: tuple[Assumption, ...],
    timeout: float | None,
    export: Path | None,
    pause: Callable[[], None],
) -> Result:
    from verify.proofs.catalogue import PROOFS, REMARKS
    from verify.proofs.kernel import assumptions_in, closing, lemmas_under, theorem
    from verify.proofs.language import Unproved

    if refuted := known_refutation(claim, dropped):
        return refuted
    if not is_the_papers(claim):
        return Result(claim, Status.INCONCLUSIVE, notes=(f"{claim.id} is not proved: it is not the paper's",))
    allowed, theorems, failure = set(claim.assumes) - set(dropped), [], None
    for roots in PROOFS[claim.id]:
        try:
            lemmas = lemmas_under([closing(claim.id, roots)])
            if extra := assumptions_in(lemmas) - set(claim.assumes):
                raise Unproved(f"its proof assumes {min(extra)}, and the claim does not")
            if assumptions_in(lemmas) <= allowed:
                if export is not None:
                    _export(lemmas, export)
                theorems.append(theorem(claim.id, roots, timeout, pause))
        except Unproved as error:
            failure = f"{claim.id} is not proved: {error}"
    if not theorems:
        is_open = (
            f"{claim.id} without {' and '.join(dropped)} is open: no proof and no counterexample is known"
        )
        note = failure or (is_open if dropped else f"{claim.id} is not proved: it has no proof")
        return Result(claim, Status.INCONCLUSIVE, notes=(note,))
    best, *others = sorted(theorems, key=lambda proved: len(proved.assumptions))
    details = {
        "uses": list(assumptions_named(best.assumptions)),
        "or_uses": [
            list(assumptions_named(t.assumptions)) for t in others if not best.assumptions <= t.assumptions
        ],
        "remark": REMARKS.get(claim.id),
        "proof": [_outline(lemma) for lemma in best.lemmas],
    }
    return Result(claim, Status.PROVED, evidence="proved", details=details)


def uses_text(result: Result) -> str:
    """The fewest assumptions that a proof needs."""
    return "; or ".join(
        ", ".join(names) or "nothing" for names in [result.details["uses"], *result.details["or_uses"]]
    )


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
    """Each script is unsatisfiable exactly when its obligation holds."""
    import z3

    from verify.proofs.kernel import obligations_of

    for lemma in lemmas:
        for side in Side:
            for number, obligation in enumerate(obligations_of(lemma, side), start=1):
                (solver := z3.Solver()).add(*obligation.premises, z3.Not(obligation.goal))
                script = f"; {obligation.name}\n(set-logic ALL)\n{solver.sexpr()}(check-sat)\n"
                write_atomically(folder / f"{lemma.name}-{side.noun}-{number}.smt2", script)
