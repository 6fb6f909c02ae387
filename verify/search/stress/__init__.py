"""Directed search: maximise gap ÷ bound for a rate claim, then judge the best case exactly."""

from collections.abc import Iterable
from typing import NamedTuple, get_args

import numpy as np
from threadpoolctl import threadpool_limits

from verify.checking.seeds import choose_seed, entropy
from verify.claims import claim_named
from verify.claims.judging import ask, judge
from verify.claims.results import Counterexample, Progress, Result, no_progress
from verify.claims.run import Run
from verify.counterexamples.cost import MAX_WORK, exact_work
from verify.counterexamples.files import file_document
from verify.counterexamples.simplify import shortened, simplify
from verify.maths.arithmetic import FLOAT, Number
from verify.maths.assumptions import CONVEXITY, ISOTONICITY, START, STRICTNESS
from verify.maths.errors import InputError, require_count, unknown_name
from verify.maths.problem import Case
from verify.search.stress.ascent import Peak, attempts, climb
from verify.search.stress.rounding import roundings, small_counterexamples
from verify.search.stress.spaces import Kind, Space, ratio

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
    """`cases` counts the rounded cases that were judged exactly; `ratio` is the best of them."""
    rate = claim_named(claim)
    if claim not in RATES:
        raise InputError(f"stress needs a claim with a bound to approach: {', '.join(RATES)}")
    seed = choose_seed(seed)
    asked = Result.empty(rate, drop, seed=seed)
    if kept := {CONVEXITY, STRICTNESS}.intersection(asked.dropped):
        raise InputError(f"stress cannot search without {min(kept)}; use check or soak")
    require_count("restarts", 1 if restarts is None else restarts)
    rng = np.random.default_rng(entropy(seed))
    plan = [
        (space, attempt)
        for space in _plan(asked, dim, spaces)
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
    if best is None:
        return asked
    result = asked.plus(len(judged), sum(entry.ratio > 0 for entry in judged), len(judged), best.ratio)
    result.details["worst_case"] = file_document(claim, asked.dropped, best.case)
    return result.refuted_by(found) if found else result


def _judge_exactly(peaks: list[Peak]) -> list[_Judged]:
    """Round the highest peaks, until no lower one could improve on what was reached."""
    judged: list[_Judged] = []
    for peak in sorted(peaks, key=lambda peak: -peak.ratio):
        reached = max((entry.ratio for entry in judged), default=0)
        if _close_enough(reached, peak):
            break
        if case := _best_rounding(peak, better_than=reached):
            judged.append(_Judged(ratio(peak.space.asked.claim, case), case, peak))
    return judged


def _best_rounding(peak: Peak, better_than: Number) -> Case | None:
    """The coarsest that keeps the ratio, or else the best. Floats choose it, as a long exact run is slow."""
    tried: list[tuple[Number, Case | None]] = [(better_than, None)]
    for case in roundings(peak.space, peak.parameters):
        if exact_work(case, inner=False) > _MOST_EXACT_WORK:
            break
        with np.errstate(all="ignore"):
            tried.append((np.nan_to_num(ratio(peak.space.asked.claim, case.to(FLOAT))), case))
        if _close_enough(tried[-1][0], peak):
            return case
    return max(tried, key=lambda entry: entry[0])[1]


def _close_enough(reached: Number, peak: Peak) -> bool:
    # Next to 1 the last digit decides the verdict, so nothing is close enough there.
    return bool(reached >= peak.ratio * _CLOSE_ENOUGH and (reached > 1 or peak.ratio <= 1))


def _plan(asked: Result, dim: int | None, kinds: Iterable[str] | None) -> list[Space]:
    one_sided = all(
        name in asked.claim.assumes and name not in asked.dropped for name in (ISOTONICITY, START)
    )
    least = 2 if asked.dropped and ISOTONICITY in asked.claim.assumes else 1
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
    return [Space(asked, kind, d, 1) for kind in KINDS if kind in names for d in dims]


def _counterexample(best: _Judged, rng: np.random.Generator) -> Counterexample:
    """Small integers, in the dimension that was searched."""
    (_, case, peak), asked = best, best.peak.space.asked
    if peak.space.kind != "huber":
        case = next(small_counterexamples(peak.space, peak.parameters, rng), case)

    def fails(candidate: Case) -> bool:
        whole = all(number.denominator == 1 for number in candidate.numbers())
        verdict = (
            ask(asked.claim, Run(candidate), asked.dropped)
            if whole and candidate.problem.dim == peak.space.dim
            else None
        )
        return bool(verdict and verdict.violations)

    case = shortened(case, lambda candidate: ratio(asked.claim, candidate) > 1)
    case = simplify(case, fails, tries=_SIMPLIFYING_WORK // (case.sweeps * peak.space.dim**2))
    return Counterexample.of(asked.claim, asked.dropped, run := Run(case), judge(asked.claim, run))
