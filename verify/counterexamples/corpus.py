"""The counterexamples that ship with the package."""

from collections.abc import Collection
from functools import cache
from pathlib import Path

from verify.claims import is_the_papers
from verify.claims.definition import Claim
from verify.claims.results import Result, Status
from verify.counterexamples.replay import replay
from verify.maths.assumptions import Assumption

FOLDER = Path(__file__).resolve().parent.parent / "corpus"


@cache
def _replayed(claim: str) -> list[Result]:
    return [replay(path) for path in sorted(FOLDER.glob(f"{claim}-without-*.json"))]


def known_refutation(claim: Claim, dropped: Collection[Assumption]) -> Result | None:
    """The smallest shipped counterexample that needs only these assumptions dropped, judged afresh."""
    if not dropped or not is_the_papers(claim):
        return None
    found = [
        (result.counterexample.case.problem.dim, index, result)
        for index, result in enumerate(_replayed(claim.id))
        if result.status is Status.REFUTED and result.counterexample and set(result.dropped) <= set(dropped)
    ]
    return min(found)[-1] if found else None


def with_corpus(sampled: Result) -> Result:
    """A claim that is known to be false must not pass because sampling missed it."""
    known = None if sampled.counterexample else known_refutation(sampled.claim, sampled.dropped)
    if known is None or known.counterexample is None:
        return sampled
    note = f"{known.claim.id} without {' and '.join(known.dropped)} is refuted by the corpus, not by sampling"
    return sampled.plus(1, 1, 1).refuted_by(known.counterexample).noting(note)
