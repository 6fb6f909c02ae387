"""The records that every campaign returns and every output renders."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any, Self

from verify.claims.definition import Claim
from verify.claims.trial import Trial, Verdict
from verify.maths.assumptions import Assumption
from verify.maths.problem import Case, Side

DEFAULT_EXAMPLES = 200
# Called with the work done so far and the total.
Progress = Callable[[int, int], None]


def no_progress(done: int, total: int) -> None:
    """The progress callback that shows nothing."""


class Status(StrEnum):
    HELD = "held"
    REFUTED = "refuted"
    PROVED = "proved"
    INCONCLUSIVE = "inconclusive"


@dataclass(frozen=True)
class Counterexample:
    """A case on which a claim fails. `broken` says how it breaks each dropped assumption."""

    claim: Claim
    dropped: tuple[Assumption, ...]
    case: Case
    verdict: Verdict
    sides: tuple[Side, ...]
    broken: dict[Assumption, str]
    file: Path | None = None

    @classmethod
    def of(cls, claim: Claim, dropped: tuple[Assumption, ...], trial: Trial) -> Self:
        findings = {assumption: trial.finding(assumption) for assumption in dropped}
        broken = {assumption: found.reason for assumption, found in findings.items() if found.holds is False}
        return cls(claim, dropped, trial.case, trial.judge(claim), tuple(trial.sides), broken)


@dataclass(frozen=True)
class Result:
    """The outcome for one claim. `evidence` is the strongest there is: floats, exact or proved.

    `details` holds a campaign's own JSON fields.
    """

    claim: Claim
    status: Status
    cases: int = 0
    nontrivial: int = 0
    dropped: tuple[Assumption, ...] = ()
    evidence: str | None = None
    counterexample: Counterexample | None = None
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)


def sampled_status(refuted: bool, nontrivial: int) -> Status:
    """Cases on which a claim could not have failed never make it held."""
    return Status.REFUTED if refuted else Status.HELD if nontrivial else Status.INCONCLUSIVE


def split_drop(claim: Claim, drop: tuple[Assumption, ...]) -> tuple[tuple[Assumption, ...], tuple[str, ...]]:
    """The assumptions that `drop` takes from this claim, and a note on each that it never made."""
    notes = (
        f"{claim.id} does not assume {name}, so dropping it changes nothing"
        for name in drop
        if name not in claim.assumes
    )
    return tuple(name for name in drop if name in claim.assumes), tuple(notes)
