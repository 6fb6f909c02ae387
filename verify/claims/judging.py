"""Judging a claim on one rational case, so that rounding never decides."""

import math
import sys
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from verify.claims.comparison import Comparison, Violation
from verify.claims.conditioning import GROSS_ERROR, is_well_conditioned
from verify.claims.definition import Claim
from verify.claims.locating import place_of
from verify.claims.run import Run
from verify.claims.user_errors import error_on_case, global_randomness, not_repeatable
from verify.maths.arithmetic import (
    EXACT,
    FLOAT,
    PRECISE,
    PRECISE_BITS,
    Arithmetic,
    Number,
    high_precision,
    show,
)
from verify.maths.assumptions import START, STRICTNESS, Assumption
from verify.maths.errors import Discarded, InputError, NoCoordinateMinimum, NotRational
from verify.maths.operations import rounding_roots
from verify.maths.problem import Side
from verify.solvers import Trajectory

# Rounding in 256 bits is some 2^-200 of rounding in floats; a real violation is as large in both.
_PERSISTENCE = 2.0**-100
# A user's method may divide one rounding error by another, which gives a large error in every precision,
# but a different one in each. So a conjecture's failure must also repeat in this many bits.
_SECOND_PRECISION = 384
_AGREEMENT = 2.0**-30


@dataclass(frozen=True)
class Verdict:
    """A claim on one case. It holds if there are no violations; there are two if both sides were tried."""

    violations: tuple[Violation, ...]
    nontrivial: bool
    arithmetic: Arithmetic
    trajectories: tuple[Trajectory, ...] = ()
    ratio: float | None = None
    needs_precision: bool = False  # some entries were too small for floats
    why_rounded: str | None = None  # if the function is exact, and yet the run could not be
    is_second_run: bool = False  # floats failed, and high precision did not
    float_fault: str | None = None  # how the floats failed, if rounding cannot explain it

    @property
    def is_one_random_path(self) -> bool:
        return any(w.is_random for w in self.trajectories)

    @property
    def sweeps(self) -> int:
        return max(violation.sweeps for violation in self.violations)

    @property
    def refutes_as_stated(self) -> bool:
        """A failure at whole sweeps refutes the paper's statement, not only a step of its proof."""
        return bool(self.violations) and not any(violation.inner for violation in self.violations)


def largest(ratios: Iterable[Number]) -> float | None:
    """The largest ratio that is not None. If any is NaN, the claim has no ratio, and this is NaN."""
    known = [float(min(ratio, sys.float_info.max)) for ratio in ratios if ratio is not None]
    return float(np.max(known)) if known else None


def evaluate(claim: Claim, run: Run, sides: Collection[Side]) -> Verdict:
    """The verdict in the run's own arithmetic.

    The claim must hold for each side that the start is on. If the start is on neither, the paper gives no
    direction, so it is enough that the claim holds for one.
    """
    if START not in claim.assumes:
        sides = [Side.SUB if list(sides) == [Side.SUB] else Side.SUPER]  # as in `Run.side`
    found, stated, undecided = [], [], False
    for side in sides or Side:
        view = run.seen_from(side)
        comparisons = claim.comparisons(view)
        stated += comparisons
        if run.tolerance:
            undecided |= any(c.relation == "<" and c.failing(run.tolerance).any() for c in comparisons)
            comparisons = [c.non_strict() for c in comparisons]
        found.append(_first_violation(claim, view, comparisons))
    violations = tuple(dict.fromkeys(filter(None, found))) if sides or all(found) else ()
    trajectories = tuple(view.consulted.values())
    if violations or undecided:
        nontrivial = bool(violations)
    elif claim.nontrivial:
        nontrivial = bool(claim.nontrivial.test(view))
    else:
        nontrivial = any(comparison.has_slack(run.tolerance) for comparison in stated)
    ratio = largest(comparison.ratio(run.tolerance) for comparison in stated) if claim.has_ratio else None
    if ratio is not None and ratio > 1 and not any(found):
        ratio = 1.0  # it is above only by rounding
    elif ratio is not None and ratio <= 1 and violations:
        ratio = math.nan  # it fails where its right side is 0, so no ratio describes it
    too_small = run.arithmetic is FLOAT and any(c.has_entries_below_rounding(run.tolerance) for c in stated)
    return Verdict(violations, nontrivial, run.arithmetic, trajectories, ratio, too_small)


def _first_violation(claim: Claim, run: Run, comparisons: list[Comparison]) -> Violation | None:
    for index, comparison in enumerate(comparisons):
        if violation := comparison.violation(
            run.tolerance, run.case.sweeps, partial(place_of, claim, run, index)
        ):
            return violation
    return None


def judge(claim: Claim, run: Run) -> Verdict:
    """The verdict. A user's code is run twice, and must do the same both times."""
    run = claim.fitted(run)
    verdict = _judged(claim, run)
    if claim.is_conjecture or run.has_own_methods:
        randomness, again = global_randomness(), _judged(claim, run.afresh())
        for first, second in zip(verdict.trajectories, again.trajectories, strict=False):
            if not np.array_equal(first.path, second.path, equal_nan=first.path.dtype != object):
                raise not_repeatable(f"method {first.name}", run.case)
        if global_randomness() != randomness or _digest(verdict) != _digest(again):
            raise not_repeatable(f"claim {claim.id}, or a method in it,", run.case)
    return verdict


def _digest(verdict: Verdict) -> str:
    return str([verdict.ratio, *(show(side) for v in verdict.violations for side in (v.left, v.right))])


def _judged(claim: Claim, run: Run) -> Verdict:
    """Exactly, if the function and the user's code allow it."""
    sides = run.sides if START in claim.assumes or claim.is_conjecture else []
    if not run.problem.f.is_exact:
        return _judged_with_rounding(claim, run, sides)
    try:
        return evaluate(claim, run.to(EXACT), sides)
    except NotRational as obstacle:
        verdict = replace(_judged_with_rounding(claim, run, sides), why_rounded=obstacle.reason)
    if verdict.violations:
        # A float in the user's code is as wrong in high precision, and only an exact run shows it up.
        with rounding_roots(), suppress(NotRational, Discarded):
            claim.comparisons(run.up_to(run.case.sweeps).to(EXACT))
    return verdict


def _judged_with_rounding(claim: Claim, run: Run, sides: Collection[Side]) -> Verdict:
    """In floats, with any failure tried again in high precision."""
    try:
        with np.errstate(all="ignore"):
            rough = evaluate(claim, run.to(FLOAT), sides)
    except (NoCoordinateMinimum, InputError):  # high precision says whether rounding was the cause
        rough = None
    if rough is not None and not rough.violations:
        # On a smooth f high precision is too slow for every run that converges. On the others it is cheap.
        is_blunt = rough.needs_precision and run.problem.f.is_exact
        if run.problem.lower is not None:  # rounding past a bound may have made a right side infinite
            is_blunt |= any(np.isinf(w.values).any() for w in rough.trajectories)
        return _judged_precisely(claim, run, sides, None) if is_blunt else rough
    sharp = _judged_precisely(claim, run, sides, rough)
    if sharp.violations:
        return sharp
    return replace(sharp, is_second_run=True, float_fault=_float_fault(claim, run, sides, sharp))


def _judged_precisely(claim: Claim, run: Run, sides: Collection[Side], rough: Verdict | None) -> Verdict:
    """In high precision. `rough` is the failure in floats, if they gave one."""
    # High precision is slow, so it first goes only as far as the failure. A conjecture may need every sweep.
    first = rough.sweeps if rough and not claim.is_conjecture else run.case.sweeps
    with high_precision():
        for sweeps in dict.fromkeys([first, run.case.sweeps]):
            sharp = evaluate(claim, run.up_to(sweeps).to(PRECISE), sides)
            if sharp.violations:
                break
        if not sharp.violations:
            return sharp
        fades = rough is not None and _excess(sharp) < _PERSISTENCE * _excess(rough) < np.inf
        if fades or (claim.is_conjecture and not _repeats(claim, run, sides, sharp)):
            return Verdict((), False, PRECISE, sharp.trajectories)
    return sharp


def _float_fault(claim: Claim, run: Run, sides: Collection[Side], sharp: Verdict) -> str | None:
    """How the floats failed where high precision did not, if that is by far more than rounding explains."""
    if claim.is_conjecture:  # its own statement may magnify rounding without limit
        return None
    try:
        with np.errstate(all="ignore"):
            violations = evaluate(claim, run.on(run.case.to(FLOAT), GROSS_ERROR), sides).violations
        faults = [f"{v.left_name} = {show(v.left)} and {v.right_name} = {show(v.right)}" for v in violations]
    except (NoCoordinateMinimum, InputError) as error:
        faults = [str(error).splitlines()[0]]
    return faults[0] if faults and is_well_conditioned(run, sharp.trajectories) else None


def _repeats(claim: Claim, run: Run, sides: Collection[Side], sharp: Verdict) -> bool:
    """Whether the failure is the same in a second precision."""

    def in_precision(bits: int) -> Verdict:
        with high_precision(bits):
            return evaluate(claim, run.up_to(run.case.sweeps).to(PRECISE), sides)

    if (sharper := in_precision(_SECOND_PRECISION)).violations:
        first, second = _excess(sharp), _excess(sharper)
        if math.isnan(first) and math.isnan(second):
            raise error_on_case(f"a side of claim {claim.id} is NaN; look for a division by zero", run.case)
        if math.isclose(first, second, rel_tol=_AGREEMENT):
            return True
    if _digest(in_precision(PRECISE_BITS)) != _digest(sharp):  # then the precision was not the cause
        raise not_repeatable(f"claim {claim.id}, or a method in it,", run.case)
    return False


def _excess(verdict: Verdict) -> float:
    return min(float(abs(violation.left - violation.right)) for violation in verdict.violations)


def obstacle(claim: Claim, run: Run, dropped: Collection[Assumption] = ()) -> str | None:
    """Why the claim, less the dropped assumptions, says nothing of this case; None if it applies."""
    if reason := claim.why_not_about(run.case):
        return reason
    if claim.needs_minimiser and run.case.minimiser is None:
        return f"{claim.id} needs a minimiser, and the case has none"
    for assumption in reversed(claim.assumes):  # the cheap tests come last in the usual order
        if assumption not in dropped and not (finding := run.finding(assumption)).holds:
            verb = "breaks" if finding.holds is False else "cannot be shown to meet"
            return f"the case {verb} {assumption}, which was not dropped: {finding.reason}"
    return run.minimiser_fault and f"the minimiser is not one: {run.minimiser_fault}"


def misfit(claim: Claim, run: Run, dropped: Collection[Assumption] = ()) -> str | None:
    """None if the case breaks every dropped assumption and meets the claim's others; else why not."""
    for assumption in dropped:
        if run.finding(assumption).holds is not False:
            return f"the case does not break {assumption}, which was dropped"
    return obstacle(claim, run, dropped)


def verdict_if_applicable(claim: Claim, run: Run, dropped: Collection[Assumption] = ()) -> Verdict | None:
    """The verdict on a case that a search came upon; None if it has no bearing on the claim."""
    if run.problem.tie_shift and STRICTNESS not in dropped:  # otherwise CCM takes the nearest minimiser
        return None
    try:
        return None if misfit(claim, run, dropped) else judge(claim, run)
    except (NoCoordinateMinimum, Discarded):
        return None
