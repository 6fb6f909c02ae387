"""The records that every command returns."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from textwrap import shorten
from typing import Any, Self

from verify.claims.definition import Claim
from verify.claims.judging import Verdict, largest
from verify.claims.run import Run
from verify.claims.user_errors import not_repeatable
from verify.maths.arithmetic import EXACT, PRECISE_BITS
from verify.maths.assumptions import Assumption, assumptions_named
from verify.maths.problem import Case, Side

DEFAULT_EXAMPLES = 200
DEFAULT_FOLDER = Path("counterexamples")
ADVICE_ON_DISCARDS = (
    "To have fitting cases built directly,"
    " give @claim lam=0, sweeps=, min_dim=, max_dim=, families= or cases="
)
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

    def __repr__(self) -> str:
        return f"<Counterexample to {self.claim.id}: {shorten(repr(self.case), 400)}>"

    @classmethod
    def of(cls, claim: Claim, dropped: tuple[Assumption, ...], run: Run, verdict: Verdict) -> Self:
        if not verdict.violations:
            raise not_repeatable(f"claim {claim.id}, or a method in it,", run.case)
        findings = {assumption: run.finding(assumption) for assumption in dropped}
        broken = {assumption: found.reason for assumption, found in findings.items() if found.holds is False}
        if claim.cases is not None:  # a user's own case need not break what was dropped
            dropped = tuple(name for name in dropped if not findings[name].holds)
        return cls(claim, dropped, run.case, verdict, tuple(run.sides), broken)


@dataclass(frozen=True)
class Result:
    """The outcome for one claim.

    Attributes:
        claim: The claim, with its `id`.
        status: "held", "refuted", "proved" or "inconclusive".
        cases: How many cases were judged.
        nontrivial: On how many of them the claim could have failed.
        dropped: The assumptions that the cases broke on purpose.
        evidence: "exact", "proved", "floats" if any case needed them, or "256-bit" for such a failure.
        counterexample: If the claim was refuted, this has the `case`, and the `file` if it was saved.
        notes: Sentences about the run.
        details: Further fields of the JSON result, such as the seed.
        exact_cases: How many cases were judged with no tolerance.
        ratio: For a rate or a conjecture, the largest left side ÷ right side that was seen.
        discarded: How many further cases failed the conjecture's own `assume`.
        second_runs: How many cases failed in floats, and then held in higher precision.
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
    discarded: int = 0
    second_runs: int = 0
    floats_are_wrong: bool = field(default=False, repr=False)  # then the claim cannot be said to have held

    def __repr__(self) -> str:
        without = f" without {' and '.join(self.dropped)}" if self.dropped else ""
        facts = [f"{self.cases:,} cases", f"{self.nontrivial:,} non-trivial"] if self.cases else []
        facts += [] if self.ratio is None else [f"ratio {self.ratio:.4g}"]
        facts += ["see .counterexample"] if self.counterexample else ["see .notes"] if self.notes else []
        return f"<Result: {', '.join([f'{self.claim.id}{without} {self.status}', *facts])}>"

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
        """With more cases counted. The status becomes "held" only once some case is non-trivial."""
        cases, nontrivial, exact = self.cases + cases, self.nontrivial + nontrivial, self.exact_cases + exact
        counted = replace(
            self, cases=cases, nontrivial=nontrivial, exact_cases=exact, peak=largest([self.peak, ratio])
        )
        if self.counterexample or self.floats_are_wrong or not nontrivial:
            return counted
        return replace(counted, status=Status.HELD, evidence="exact" if exact == cases else "floats")

    def judged(self, run: Run, verdict: Verdict) -> Self:
        """With one more case."""
        counted = self.plus(1, verdict.nontrivial, verdict.arithmetic is EXACT, verdict.ratio)
        if verdict.why_rounded:
            counted = counted.noting(
                f"{self.claim.id} was judged in floats where {verdict.why_rounded}; there a failure counts"
                f" only once it is confirmed in {PRECISE_BITS} bits"
            )
        if verdict.violations:
            return counted.refuted_by(Counterexample.of(self.claim, self.dropped, run, verdict))
        counted = replace(counted, second_runs=self.second_runs + verdict.is_second_run)
        return counted.distrusting_floats(verdict.float_fault, run.case) if verdict.float_fault else counted

    def distrusting_floats(self, fault: str, case: Case) -> Self:
        """After a case on which floats failed by far more than rounding explains. The latest is noted."""
        if self.counterexample:
            return self
        opening = f"{self.claim.id} failed in floats by far more than rounding can explain"
        others = tuple(note for note in self.notes if not note.startswith(opening))
        distrusted = replace(
            self, status=Status.INCONCLUSIVE, evidence=None, floats_are_wrong=True, notes=others
        )
        return distrusted.noting(
            f"{opening}, and held in higher precision. So a solver or a function has a fault in floats, where"
            f" {fault}. The case is {case!r}"
        )

    def merged(self, other: Self) -> Self:
        """With the cases and the notes of another result for the same claim, but not its counterexample."""
        total = self.plus(other.cases, other.nontrivial, other.exact_cases, other.peak)
        total = replace(total, second_runs=self.second_runs + other.second_runs).discarding(other.discarded)
        if other.floats_are_wrong and not self.counterexample:
            total = replace(total, status=Status.INCONCLUSIVE, evidence=None, floats_are_wrong=True)
        return total.noting(*other.notes)

    def refuted_by(self, found: Counterexample) -> Self:
        evidence, peak = found.verdict.arithmetic.value, largest([self.peak, found.verdict.ratio])
        refuted = replace(self, status=Status.REFUTED, evidence=evidence, counterexample=found, peak=peak)
        if found.verdict.is_one_random_path:
            return refuted.noting(
                f"{self.claim.id} fails on one random path; for a bound on the mean, use run.expected"
            )
        return refuted

    def discarding(self, count: int) -> Self:
        return replace(self, discarded=self.discarded + count)

    def noting_discards(self) -> Self:
        if not self.discarded or self.counterexample:
            return self
        counts = f"{self.discarded:,} of {self.discarded + self.cases:,}"
        note = f"the `assume(...)` in {self.claim.id} discarded {counts} cases"
        return self.noting(f"{note}. {ADVICE_ON_DISCARDS}" if self.discarded > self.cases else note)

    def noting(self, *notes: str) -> Self:
        return replace(self, notes=tuple(dict.fromkeys([*self.notes, *notes])))
