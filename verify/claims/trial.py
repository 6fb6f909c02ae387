"""Judging claims on one rational case, so that rounding never decides."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from verify.claims.comparison import Violation
from verify.claims.definition import Claim
from verify.claims.run import Run
from verify.maths.arithmetic import EXACT, FLOAT, PRECISE, Arithmetic, high_precision
from verify.maths.assumptions import START, Assumption, Finding, assess
from verify.maths.errors import NoCoordinateMinimum
from verify.maths.optimality import sides_of, why_not_minimiser
from verify.maths.problem import Case, Side
from verify.solvers import Method, Trajectory

# Rounding in 256 bits is some 2^-200 of rounding in floats; a real violation is as large in both.
_PERSISTENCE = 2.0**-100


@dataclass(frozen=True)
class Verdict:
    """A claim on one case. It holds if there are no violations; there are two if both sides were tried."""

    violations: tuple[Violation, ...]
    nontrivial: bool
    arithmetic: Arithmetic
    trajectories: tuple[Trajectory, ...]

    @property
    def sweeps(self) -> int:
        return max(violation.sweeps for violation in self.violations)


def evaluate(claim: Claim, run: Run, sides: Collection[Side]) -> Verdict:
    """The claim must hold for each side that the start is on; from neither, for at least one side."""
    if START not in claim.assumes:
        sides = [Side.SUPER]
    found, slack = [], False
    for side in sides or Side:
        view = run.seen_from(side)
        comparisons = claim.comparisons(view)
        failures = (comparison.violation(run.tolerance, run.case.sweeps) for comparison in comparisons)
        found.append(next(filter(None, failures), None))
        if claim.nontrivial is None:
            slack = slack or any(comparison.has_slack(run.tolerance) for comparison in comparisons)
    violations = tuple(dict.fromkeys(filter(None, found))) if sides or all(found) else ()
    trajectories = tuple(view.consulted.values())
    nontrivial = bool(violations) or (bool(claim.nontrivial.test(view)) if claim.nontrivial else slack)
    return Verdict(violations, nontrivial, run.arithmetic, trajectories)


class Trial:
    """One rational case. Its runs and its assumptions are worked out once and shared by all claims."""

    def __init__(self, case: Case, methods: Mapping[str, Method] | None = None) -> None:
        self.case, self._methods = case, methods
        self._findings: dict[Assumption, Finding] = {}
        self._runs: dict[Arithmetic, Run] = {}

    def finding(self, assumption: Assumption) -> Finding:
        if assumption not in self._findings:
            self._findings[assumption] = assess(self.case, assumption)
        return self._findings[assumption]

    @cached_property
    def sides(self) -> list[Side]:
        return sides_of(self.case.problem, self.case.x0)

    @cached_property
    def minimiser_fault(self) -> str | None:
        minimiser = self.case.minimiser
        return None if minimiser is None else why_not_minimiser(self.case.problem, minimiser)

    def obstacle(self, claim: Claim, dropped: Collection[Assumption] = ()) -> str | None:
        """Why the claim, less the dropped assumptions, says nothing of this case; None if it applies."""
        if not claim.covers(self.case.problem.f):
            return f"{claim.id} is judged on {claim.scope} functions only"
        if claim.needs_minimiser and self.case.minimiser is None:
            return f"{claim.id} needs a minimiser, and the case has none"
        for assumption in reversed(claim.assumes):  # the cheap tests come last in the usual order
            if assumption not in dropped and not (finding := self.finding(assumption)).holds:
                verb = "breaks" if finding.holds is False else "cannot be shown to meet"
                return f"the case {verb} {assumption}, which was not dropped: {finding.reason}"
        return self.minimiser_fault and f"the minimiser is not one: {self.minimiser_fault}"

    def fits(self, claim: Claim, dropped: Collection[Assumption] = ()) -> bool:
        """Whether the case breaks every dropped assumption and meets the claim's others."""
        broken = all(self.finding(assumption).holds is False for assumption in dropped)
        return broken and self.obstacle(claim, dropped) is None

    def judge(self, claim: Claim) -> Verdict:
        """Exactly if the family allows; else in floats, with any failure tried again in high precision."""
        if self.case.problem.f.is_exact:
            return self._evaluate(claim, EXACT)
        try:
            with np.errstate(all="ignore"):
                rough = self._evaluate(claim, FLOAT)
        except NoCoordinateMinimum:
            rough = None
        if rough is not None and not rough.violations:
            return rough
        with high_precision():
            sharp = self._evaluate(claim, PRECISE)
            if rough and sharp.violations and _excess(sharp) < _PERSISTENCE * _excess(rough) < np.inf:
                return Verdict((), False, PRECISE, sharp.trajectories)
        return sharp

    def _evaluate(self, claim: Claim, arithmetic: Arithmetic) -> Verdict:
        if arithmetic not in self._runs:
            self._runs[arithmetic] = Run(self.case.to(arithmetic), self._methods)
        return evaluate(claim, self._runs[arithmetic], self.sides if START in claim.assumes else [])


def _excess(verdict: Verdict) -> float:
    return min(float(abs(violation.left - violation.right)) for violation in verdict.violations)
