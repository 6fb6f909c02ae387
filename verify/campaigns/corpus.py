"""The counterexamples that ship with the package."""

from collections.abc import Collection
from functools import cache
from pathlib import Path

from verify.campaigns.replay import replay
from verify.campaigns.results import Result, Status
from verify.claims.definition import Claim
from verify.maths.assumptions import Assumption

FOLDER = Path(__file__).resolve().parent.parent / "corpus"


@cache
def _replayed(claim: str) -> list[Result]:
    return [replay(path) for path in sorted(FOLDER.glob(f"{claim}-without-*.json"))]


def known_refutation(claim: Claim, dropped: Collection[Assumption]) -> Result | None:
    """The smallest shipped counterexample that needs only these assumptions dropped, judged afresh."""
    found = [
        (result.counterexample.case.problem.dim, index, result)
        for index, result in enumerate(_replayed(claim.id))
        if result.status is Status.REFUTED and result.counterexample and set(result.dropped) <= set(dropped)
    ]
    return min(found)[-1] if found else None
