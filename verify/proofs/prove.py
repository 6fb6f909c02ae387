"""Check the proofs with Z3. This is the quick check, which needs only the `prove` extra."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from verify.claims.definition import Claim
from verify.claims.results import Progress, Result, no_progress
from verify.counterexamples.files import write_atomically
from verify.maths.assumptions import Assumption
from verify.maths.extras import require_extra
from verify.maths.problem import Side
from verify.proofs.verdicts import decide_each, not_proved, proved, require_timeout

if TYPE_CHECKING:
    from verify.proofs.lemmas import Lemma

# Seconds for one query. Z3's limit on work is not enough, since some of its loops count none.
DEFAULT_TIMEOUT = 30

NOT_CHECKED = (
    "the principle of induction (the base case and the steps are checked)",
    "that a sum over coordinates is linear, is at least each of its terms if none is negative,"
    " and equals its one term if the rest are zero",
    "three facts of calculus: Fermat's rule along a coordinate, the mean value theorem for f,"
    " and the mean value inequality for its partial derivatives",
    "that a quadratic has an affine gradient, for which the trapezium rule is exact",
    "that for a differentiable f, convexity and strictness have their first-order forms",
    "that the definitions and the goals say what the paper says (the tests evaluate them on exact runs)",
    "the proof scripts and their kernel, which are ordinary Python; Z3 itself; and the code that prints"
    " the verdict",
)


def prove(
    claims: str | Claim | Iterable[str | Claim] | None = None,
    *,
    drop: str | Iterable[str] = (),
    timeout: float | None = None,
    export: Path | None = None,
    progress: Progress = no_progress,
) -> list[Result]:
    """Check the proofs of `claims` (default: all) with Z3, without the assumptions in `drop`.

    `timeout` limits each query, in seconds (default: 30). `export` is a folder for the queries, in SMT-LIB.
    Returns a result for each claim: proved, refuted by a saved counterexample, or inconclusive.
    """
    require_extra("prove")
    require_timeout(timeout)
    with _interrupts_held() as pause:
        return decide_each(
            claims, drop, partial(_attempt, timeout or DEFAULT_TIMEOUT, export, pause), progress
        )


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


def _attempt(
    timeout: float,
    export: Path | None,
    pause: Callable[[], None],
    claim: Claim,
    dropped: tuple[Assumption, ...],
) -> Result:
    """Try each of the claim's proofs that does without the dropped assumptions."""
    from verify.proofs.catalogue import PROOFS, REMARKS
    from verify.proofs.kernel import assumptions_in, closing, lemmas_under, theorem
    from verify.proofs.language import Unproved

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
            failure = str(error)
    if not theorems:
        return not_proved(claim, dropped, "Z3", failure)
    best = min(theorems, key=lambda found: len(found.assumptions))
    return proved(
        claim,
        [found.assumptions for found in theorems],
        checker="Z3",
        needs_ccm_steps=best.needs_ccm_steps,
        remark=REMARKS.get(claim.id),
        proof=[_outline(lemma) for lemma in best.lemmas],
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
    from verify.proofs.kernel import obligations_of, query

    for lemma in lemmas:
        for side in Side:
            for number, obligation in enumerate(obligations_of(lemma, side), start=1):
                script = f"; {obligation.name}\n{query(obligation.denial)}"
                write_atomically(folder / f"{lemma.name}-{side.noun}-{number}.smt2", script)
