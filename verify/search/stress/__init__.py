"""Directed search: maximise left ÷ right for a rate or a conjecture, then judge the best case exactly."""

import itertools
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import NamedTuple, get_args

import numpy as np
from threadpoolctl import threadpool_limits

from strategies.families import FAMILIES
from verify.checking.check import check
from verify.checking.properties import families_of
from verify.checking.seeds import choose_seed, entropy
from verify.claims import claim_named
from verify.claims.definition import Claim
from verify.claims.judging import ask, judge
from verify.claims.results import Counterexample, Progress, Result, no_progress
from verify.claims.run import Run
from verify.counterexamples.corpus import known_cases, with_corpus
from verify.counterexamples.cost import MAX_WORK, exact_work
from verify.counterexamples.files import file_document
from verify.counterexamples.parsing import MAX_DIM
from verify.counterexamples.shrinking import shrunk
from verify.counterexamples.simplify import complexity, shortened, simplify
from verify.maths.arithmetic import FLOAT, Number
from verify.maths.assumptions import CONVEXITY, ISOTONICITY, START, STRICTNESS
from verify.maths.errors import InputError, require_count, unknown_name
from verify.maths.problem import Case
from verify.search.stress.ascent import Peak, attempts, climb
from verify.search.stress.chains import chains, variations
from verify.search.stress.conjectures import stress_conjecture
from verify.search.stress.rounding import roundings, small_counterexamples, with_worst
from verify.search.stress.spaces import Kind, Space, ratio
from verify.search.stress.walls import wall_case

RATES = ("gd-rate", "ccd-rate", "ccm-rate")
KINDS: tuple[Kind, ...] = get_args(Kind)
_LARGEST_SPACE = 48
_CONJECTURE_DIMS = (2, 4, 3, 1)
_CONJECTURE_MIX = [("lasso", d) for d in (2, 4, 3, 1, 4, 3, 3, 4)] + [
    ("linear", 2),
    ("lasso", 3),
    ("linear", 4),
    ("huber", 2),
]
_FIRST_EXAMPLES, _ONLY_EXAMPLES = 50, 2000
_CHAINS, _LONGEST_CHAIN = 600, 16
_WALL_ATTEMPTS = 3
_ENOUGH_TO_CHOOSE_FROM = 12
_DEFAULT_DIMS = (1, 2, 4, 8)
_SIMPLIFYING_WORK = 100_000
_MOST_EXACT_WORK = MAX_WORK / 5  # a rounding that costs more is passed over
_CLOSE_ENOUGH = 0.9995  # a rounding that keeps this much of the ratio needs no finer one


class _Judged(NamedTuple):
    ratio: Number
    case: Case
    peak: Peak


def stress(
    claim: str | Claim,
    *,
    drop: str | Iterable[str] = (),
    dim: int | None = None,
    spaces: Iterable[str] | None = None,
    restarts: int | None = None,
    seed: int | None = None,
    corpus: bool = True,
    progress: Progress = no_progress,
) -> Result:
    """`cases` counts the cases that were judged exactly; `ratio` is the best that the search reached."""
    claim, seed = claim_named(claim), choose_seed(seed)
    if claim.about != "run" or not (claim.is_conjecture or claim.id in RATES):
        raise InputError(
            f"stress needs a conjecture about a run, or a claim with a bound: {', '.join(RATES)}"
        )
    asked = Result.empty(claim, drop, seed=seed)
    if CONVEXITY in asked.dropped:
        raise InputError("stress cannot search without convexity; use check or soak")
    require_count("restarts", 1 if restarts is None else restarts)
    rng, plan = np.random.default_rng(entropy(seed)), _plan(asked, dim, spaces)
    if claim.is_conjecture:
        # Drawn cases show up slips, and are all there is for a family that has no space.
        examples = _FIRST_EXAMPLES if plan else _ONLY_EXAMPLES
        (result,) = check(claim, drop=drop, examples=examples, seed=seed, corpus=False)
        if not plan:
            result = result.noting(f"{claim.id} has no space to climb in, so Hypothesis searched instead")
        elif not result.counterexample:
            with threadpool_limits(1):
                result = stress_conjecture(result, plan, restarts, rng, progress)
    else:
        result = asked
    if not (result.counterexample or spaces or claim.cases is not None):
        result = _along_chains(result, dim, rng)
    if not (result.counterexample or claim.is_conjecture):
        with threadpool_limits(1):  # the matrices are small, and threads would only contend
            result = _stress_rate(
                result, plan, dim, _has_walls(asked) and not spaces, restarts, rng, progress
            )
    if not corpus:
        return result
    final = with_corpus(result)
    return final if claim.is_conjecture else replace(final, peak=result.peak)


def _along_chains(result: Result, dim: int | None, rng: np.random.Generator) -> Result:
    """Chains, and known cases after a small change. They matter only without `start` or `strictness`."""
    claim = result.claim
    if all(name in claim.assumes and name not in result.dropped for name in (START, STRICTNESS)):
        return result
    dims = [d for d in ([dim] if dim else (2, 3)) if 1 < d <= _LONGEST_CHAIN]
    known = [case for case in known_cases() if case.problem.dim in dims and case.minimiser is not None]
    changed = (variation for case in known for variation in islice(variations(case), 1, None))
    count = _CHAINS // 15 if claim.is_conjecture else _CHAINS  # a user's code is slow, and runs twice
    drawn = (
        variation
        for d in dims
        for case in chains(d, -(-count // d**2), rng)
        for variation in variations(case)
    )
    found = []
    for case in itertools.chain(drawn, changed):
        unrefuted = replace(result, counterexample=None)
        result = with_worst(unrefuted, replace(case, seed=result.cases) if claim.is_conjecture else case)
        found += [result.counterexample] if result.counterexample else []
        if len(found) == _ENOUGH_TO_CHOOSE_FROM:
            break
    if not found:
        return result
    best = min(found, key=lambda c: (c.case.problem.dim, c.verdict.sweeps, complexity(c.case)))
    return result.refuted_by(shrunk(best, keep_dim=bool(dim)))


def _stress_rate(
    result: Result,
    spaces: list[Space],
    dim: int | None,
    has_walls: bool,
    restarts: int | None,
    rng: np.random.Generator,
    progress: Progress,
) -> Result:
    if has_walls:
        for _ in range(restarts or _WALL_ATTEMPTS):
            if (result := with_worst(result, wall_case(dim or max(_DEFAULT_DIMS), rng))).counterexample:
                return result
    plan = [(space, attempt) for space in spaces for attempt in range(restarts or attempts(space))]
    peaks: list[Peak] = []
    for done, (space, attempt) in enumerate(plan):
        peaks += climb(space, attempt, rng)
        progress(done + 1, len(plan))
    judged = _judge_exactly(peaks)
    if (best := max(judged, key=lambda entry: entry.ratio, default=None)) is None:
        return result
    if best.ratio > (result.ratio or 0):
        result.details["worst_case"] = file_document(result.claim.id, result.dropped, best.case)
    result = result.plus(len(judged), sum(entry.ratio > 0 for entry in judged), len(judged), best.ratio)
    return result.refuted_by(_counterexample(best, rng)) if best.ratio > 1 else result


def _has_walls(asked: Result) -> bool:
    return asked.claim.id == "ccd-rate" and not asked.claim.is_conjecture and asked.dropped == (ISOTONICITY,)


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
    claim = asked.claim
    one_sided = not claim.is_conjecture and all(
        name in claim.assumes and name not in asked.dropped for name in (ISOTONICITY, START)
    )
    least = 2 if asked.dropped and ISOTONICITY in claim.assumes else 1
    if dim is not None:
        require_count("dim", dim, least)
        if dim > (limit := MAX_DIM if _has_walls(asked) and not kinds else _LARGEST_SPACE):
            raise InputError(f"dim is past stress's limit of {limit}")
    names = list(kinds or ["linear", "lasso"][one_sided:])
    for name in names:
        if name not in KINDS:
            raise unknown_name("search space", name, KINDS)
        if name == "linear" and one_sided:
            raise InputError("the linear space takes any start, so it needs isotonicity or start dropped")
    if claim.cases is not None or STRICTNESS in asked.dropped or (dim or 0) > _LARGEST_SPACE:
        return []
    if not claim.is_conjecture:
        dims = [dim] if dim else [d for d in _DEFAULT_DIMS if d >= least]
        return [Space(asked, kind, d, 1) for kind in KINDS if kind in names for d in dims]
    families = families_of(claim) or FAMILIES
    mix = [(kind, d) for kind in names for d in _CONJECTURE_DIMS] if kinds else _CONJECTURE_MIX
    usable = {kind for kind in KINDS if ("huber" if kind == "huber" else "quadratic") in families}
    usable |= {"lasso", "linear"} if "lasso" in families else set()
    return [Space(asked, kind, dim or max(d, least), 1) for kind, d in mix if kind in usable]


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
