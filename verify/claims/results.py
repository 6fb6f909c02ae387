"""The records that every command returns."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Any, Self

from verify.claims.definition import Claim
from verify.claims.judging import Verdict, largest
from verify.claims.run import Run
from verify.claims.slips import two_answers
from verify.maths.arithmetic import EXACT
from verify.maths.assumptions import Assumption, assumptions_named
from verify.maths.problem import Case, Side

DEFAULT_EXAMPLES = 200
DEFAULT_FOLDER = Path("counterexamples")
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
    def of(cls, claim: Claim, dropped: tuple[Assumption, ...], run: Run, verdict: Verdict) -> Self:
        if not verdict.violations:
            raise two_answers(f"claim {claim.id}, or a method in it,", run.case)
        findings = {assumption: run.finding(assumption) for assumption in dropped}
        broken = {assumption: found.reason for assumption, found in findings.items() if found.holds is False}
        return cls(claim, dropped, run.case, verdict, tuple(run.sides), broken)


@dataclass(frozen=True)
class Result:
    """The outcome for one claim. `evidence` is floats if any case needed them; else exact, or proved.

    `ratio` is the largest left ÷ right of a rate or a conjecture. `details` holds further JSON fields.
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
    exact_cases: int = 0
    peak: float | None = field(default=None, repr=False)  # see `largest`

    @property
    def ratio(self) -> float | None:
        return None if self.peak is None or math.isnan(self.peak) else self.peak

    @classmethod
    def empty(cls, claim: Claim, drop: str | Iterable[str] = (), **details: Any) -> Self:
        """Before any case. Of `drop`, what the claim never assumed becomes a note."""
        names = assumptions_named(drop)
        dropped = tuple(name for name in names if name in claim.assumes)
        idle = [name for name in names if name not in dropped]
        notes = tuple(f"{claim.id} does not assume {name}, so dropping it changes nothing" for name in idle)
        return cls(claim, Status.INCONCLUSIVE, dropped=dropped, notes=notes, details=details)

    def plus(self, cases: int, nontrivial: int, exact: int = 0, ratio: float | None = None) -> Self:
        """The one rule for counting. Cases on which a claim could not have failed never make it held."""
        cases, nontrivial, exact = self.cases + cases, self.nontrivial + nontrivial, self.exact_cases + exact
        counted = replace(
            self, cases=cases, nontrivial=nontrivial, exact_cases=exact, peak=largest([self.peak, ratio])
        )
        if self.counterexample or not nontrivial:
            return counted
        return replace(counted, status=Status.HELD, evidence="exact" if exact == cases else "floats")

    def judged(self, run: Run, verdict: Verdict) -> Self:
        """With one more case."""
        counted = self.plus(1, verdict.nontrivial, verdict.arithmetic is EXACT, verdict.ratio)
        if verdict.violations:
            return counted.refuted_by(Counterexample.of(self.claim, self.dropped, run, verdict))
        return counted

    def refuted_by(self, found: Counterexample) -> Self:
        evidence, peak = found.verdict.arithmetic.value, largest([self.peak, found.verdict.ratio])
        return replace(self, status=Status.REFUTED, evidence=evidence, counterexample=found, peak=peak)

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=tuple(dict.fromkeys([*self.notes, *notes])))
