"""The results of `prove`, which have the same form whether Z3 or Coq checked the proofs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

from verify.claims import CLAIMS, claims_named, is_the_papers
from verify.claims.definition import Claim
from verify.claims.results import Progress, Result, Status
from verify.counterexamples.corpus import known_refutation
from verify.maths.assumptions import Assumption, assumptions_named
from verify.maths.errors import InputError

# The five assumptions do not guarantee this, so a proof about CCM's iterates has it as a premise of its own.
CCM_STEPS_EXIST = "each step of CCM has a minimiser to go to"
_LONGEST_TIMEOUT = 1e6

# Tries to prove one of the paper's claims without the dropped assumptions.
Attempt = Callable[[Claim, tuple[Assumption, ...]], Result]


def require_timeout(timeout: float | None) -> None:
    if timeout is not None and not 0 < timeout < _LONGEST_TIMEOUT:
        raise InputError(
            f"the timeout must be a positive number of seconds below {_LONGEST_TIMEOUT:,.0f}, not {timeout}"
        )


def decide_each(
    claims: str | Claim | Iterable[str | Claim] | None,
    drop: str | Iterable[str],
    attempt: Attempt,
    progress: Progress,
) -> list[Result]:
    """A result for each claim. If a saved counterexample already refutes one, no proof of it is tried."""
    names, chosen = assumptions_named(drop), claims_named(CLAIMS if claims is None else claims)
    results = []
    for claim in chosen:
        empty = Result.empty(claim, names)
        if is_the_papers(claim):
            result = known_refutation(claim, empty.dropped) or attempt(claim, empty.dropped)
        else:
            note = f"{claim.id} is not proved: only the paper's own claims have proofs"
            result = Result(claim, Status.INCONCLUSIVE, notes=(note,))
        results.append(replace(result, dropped=empty.dropped, notes=empty.notes + result.notes))
        progress(len(results), len(chosen))
    return results


def proved(
    claim: Claim, proofs: Sequence[frozenset[Assumption]], *, needs_ccm_steps: bool, **details: Any
) -> Result:
    """The result for a claim that was proved from each of these sets of assumptions."""
    fewest, *others = sorted(proofs, key=len)
    used = {
        "uses": list(assumptions_named(fewest)),
        "or_uses": [list(assumptions_named(other)) for other in others if not fewest <= other],
        "premises": [CCM_STEPS_EXIST] if needs_ccm_steps else [],
    }
    return Result(claim, Status.PROVED, evidence="proved", details=used | details)


def not_proved(claim: Claim, dropped: Sequence[Assumption], checker: str, failure: str | None) -> Result:
    """The result for a claim whose proof failed, or, with no `failure`, that has no proof to try."""
    if failure or not dropped:
        note = f"{claim.id} is not proved: {failure or f'there is no proof of it for {checker}'}"
    else:
        note = (
            f"{claim.id} without {' and '.join(dropped)} is open: there is no proof of it for {checker},"
            " and no saved counterexample"
        )
    return Result(claim, Status.INCONCLUSIVE, notes=(note,))
