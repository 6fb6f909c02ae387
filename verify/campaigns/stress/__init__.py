"""Directed search: maximise gap ÷ bound for a rate claim, then judge the best case exactly."""

import sys
from collections.abc import Iterable
from typing import NamedTuple, get_args

import numpy as np
from threadpoolctl import threadpool_limits

from verify.campaigns.cost import MAX_WORK, exact_work
from verify.campaigns.drawing import choose_seed, entropy, numbers_in
from verify.campaigns.files import file_document
from verify.campaigns.refutation import Question
from verify.campaigns.results import Counterexample, Progress, Result, no_progress, sampled_status, split_drop
from verify.campaigns.simplify import shortened, simplify
from verify.campaigns.stress.ascent import Peak, attempts, climb
from verify.campaigns.stress.rounding import roundings, small_counterexamples
from verify.campaigns.stress.spaces import Kind, Space, ratio
from verify.claims import claim_named
from verify.claims.trial import Trial
from verify.maths.arithmetic import FLOAT, Number
from verify.maths.assumptions import CONVEXITY, ISOTONICITY, START, STRICTNESS, assumptions_named
from verify.maths.errors import InputError, require_count, unknown_name
from verify.maths.problem import Case

RATES = ("gd-rate", "ccd-rate", "ccm-rate")
KINDS: tuple[Kind, ...] = get_args(Kind)
MAX_DIM = 48
_DEFAULT_DIMS = (1, 2, 4, 8)
_SIMPLIFYING_WORK = 100_000
_MOST_EXACT_WORK = MAX_WORK / 5  # a rounding that costs more is passed over
_CLOSE_ENOUGH = 0.9995  # a rounding that keeps this much of the ratio needs no finer one


class _Judged(NamedTuple):
    ratio: Number
    case: Case
    peak: Peak


def stress(
    claim: str,
    *,
    drop: str | Iterable[str] = (),
    dim: int | None = None,
    spaces: Iterable[str] | None = None,
    restarts: int | None = None,
    seed: int | None = None,
    progress: Progress = no_progress,
) -> Result:
    """`cases` counts the rounded cases that were judged exactly; `details["ratio"]` is the best of them."""
    rate = claim_named(claim)
    if claim not in RATES:
        raise InputError(f"stress needs a claim with a bound to approach: {', '.join(RATES)}")
    dropped, notes = split_drop(rate, assumptions_named(drop))
    for name in {CONVEXITY, STRICTNESS}.intersection(dropped):
        raise InputError(f"stress cannot search without {name}; use check or soak")
    require_count("restarts", 1 if restarts is None else restarts)
    question, seed = Question(rate, dropped), choose_seed(seed)
    rng = np.random.default_rng(entropy(seed))
    plan = [
        (space, attempt)
        for space in _plan(question, dim, spaces)
        for attempt in range(restarts or attempts(space))
    ]
    peaks: list[Peak] = []
    with threadpool_limits(1):  # the matrices are tiny, and threads would only contend
        for done, (space, attempt) in enumerate(plan):
            peaks += climb(space, attempt, rng)
            progress(done + 1, len(plan))
        judged = _judge_exactly(peaks)
        best = max(judged, key=lambda entry: entry.ratio, default=None)
        found = _counterexample(best, rng) if best and best.ratio > 1 else None
    details: dict[str, object] = {"seed": seed, "ratio": best and float(min(best.ratio, sys.float_info.max))}
    if best:
        details["worst_case"] = file_document(claim, dropped, best.case)
    nontrivial = sum(entry.ratio > 0 for entry in judged)
    status = sampled_status(found is not None, nontrivial)
    return Result(rate, status, len(judged), nontrivial, dropped, best and "exact", found, notes, details)


def _judge_exactly(peaks: list[Peak]) -> list[_Judged]:
    """Round the highest peaks, until no lower one could improve on what was reached."""
    judged: list[_Judged] = []
    for peak in sorted(peaks, key=lambda peak: -peak.ratio):
        reached = max((entry.ratio for entry in judged), default=0)
        if _close_enough(reached, peak):
            break
        if case := _best_rounding(peak, better_than=reached):
            judged.append(_Judged(ratio(peak.space.question, case), case, peak))
    return judged


def _best_rounding(peak: Peak, better_than: Number) -> Case | None:
    """The coarsest that keeps the ratio, or else the best. Floats choose it, as a long exact run is slow."""
    tried: list[tuple[Number, Case | None]] = [(better_than, None)]
    for case in roundings(peak.space, peak.parameters):
        if exact_work(case, inner=False) > _MOST_EXACT_WORK:
            break
        with np.errstate(all="ignore"):
            tried.append((np.nan_to_num(ratio(peak.space.question, case.to(FLOAT))), case))
        if _close_enough(tried[-1][0], peak):
            return case
    return max(tried, key=lambda entry: entry[0])[1]


def _close_enough(reached: Number, peak: Peak) -> bool:
    # Next to 1 the last digit decides the verdict, so nothing is close enough there.
    return bool(reached >= peak.ratio * _CLOSE_ENOUGH and (reached > 1 or peak.ratio <= 1))


def _plan(question: Question, dim: int | None, kinds: Iterable[str] | None) -> list[Space]:
    one_sided = all(
        name in question.claim.assumes and name not in question.dropped for name in (ISOTONICITY, START)
    )
    least = 2 if question.dropped and ISOTONICITY in question.claim.assumes else 1
    if dim is not None:
        require_count("dim", dim, least)
        if dim > MAX_DIM:
            raise InputError(f"dim is past stress's limit of {MAX_DIM}")
    names = list(kinds or ["linear", "lasso"][one_sided:])
    for name in names:
        if name not in KINDS:
            raise unknown_name("search space", name, KINDS)
        if name == "linear" and one_sided:
            raise InputError("the linear space takes any start, so it needs isotonicity or start dropped")
    dims = [dim] if dim else [d for d in _DEFAULT_DIMS if d >= least]
    return [Space(question, kind, d, 1) for kind in KINDS if kind in names for d in dims]


def _counterexample(best: _Judged, rng: np.random.Generator) -> Counterexample:
    """Small integers, in the dimension that was searched."""
    (_, case, peak), question = best, best.peak.space.question
    if peak.space.kind != "huber":
        case = next(small_counterexamples(peak.space, peak.parameters, rng), case)

    def fails(candidate: Case) -> bool:
        whole = all(number.denominator == 1 for number in numbers_in(candidate))
        verdict = question.ask(candidate) if whole and candidate.problem.dim == peak.space.dim else None
        return bool(verdict and verdict.violations)

    case = shortened(case, lambda candidate: ratio(question, candidate) > 1)
    case = simplify(case, fails, tries=_SIMPLIFYING_WORK // (case.sweeps * peak.space.dim**2))
    return Counterexample.of(question.claim, question.dropped, Trial(case))
