"""Stressing a conjecture: climbs from the known worst cases, and from random ones."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from verify.claims.judging import misfit
from verify.claims.results import Progress, Result
from verify.claims.run import Run
from verify.counterexamples.corpus import known_cases
from verify.counterexamples.shrinking import shrunk
from verify.maths.arithmetic import Array
from verify.search.stress.ascent import ascend
from verify.search.stress.rounding import roundings, with_worst
from verify.search.stress.spaces import Space

_SWEEPS = (1, 1, 2, 1, 3, 1, 1, 6, 1, 2, 12)
_CANDIDATES = 60
_KNOWN_STARTS = 6
_WORK = (
    80_000  # evaluations, with a long run counting for more. Not seconds, so that a seed fixes the result.
)
_HUBER_COST = 4


def _known_starts(spaces: list[Space], rng: np.random.Generator) -> list[tuple[Space, Array]]:
    """The known cases on which the conjecture comes nearest to failing."""
    asked, scored = spaces[0].asked, {}
    by_dim = {space.dim: space for space in spaces if space.kind == "lasso"}
    for case in known_cases():
        usable = (
            case.problem.dim in by_dim and case.problem.f.family == "quadratic" and case.minimiser is not None
        )
        if usable and not misfit(asked.claim, Run(case), asked.dropped):
            space = replace(by_dim[case.problem.dim], sweeps=case.sweeps, seed=int(rng.integers(10**4)))
            start = space.parameters_of(case)
            # Many are one case at several sizes, and those score alike.
            scored[round(float(space.ratios(start[None])[0]), 3)] = space, start
    return [scored[score] for score in sorted(scored, reverse=True)[:_KNOWN_STARTS]]


def _starts(spaces: list[Space], rng: np.random.Generator) -> Iterator[tuple[Space, Array]]:
    for space, start in _known_starts(spaces, rng):
        yield space, start + rng.normal(size=space.size) * (abs(start) + 0.1) / 300  # off its kinks
    for space, sweeps in zip(cycle(spaces), cycle(_SWEEPS)):
        space = replace(space, sweeps=1 if space.kind == "huber" else sweeps, seed=int(rng.integers(10**4)))
        candidates = rng.normal(size=(_CANDIDATES, space.size))
        candidates *= np.exp(rng.normal(size=candidates.shape) * rng.random())  # worst cases mix sizes
        yield space, candidates[space.ratios(candidates).argmax()]


def stress_conjecture(
    result: Result, spaces: list[Space], restarts: int | None, rng: np.random.Generator, progress: Progress
) -> Result:
    """Judge the roundings of each high peak exactly. The coarsest that fails is the counterexample."""
    highest, work, limit = 0.0, 0, restarts or _WORK
    for space, start in _starts(spaces, rng):
        peak, found = ascend(space, start), None
        if peak.ratio > min(highest + 1e-4, 1 + 1e-6):
            highest = max(highest, min(peak.ratio, 1))
            for case in roundings(peak.space, peak.parameters):
                result = with_worst(result, case)
                found = found or result.counterexample
        if found:
            return result.refuted_by(shrunk(found))
        cost = _HUBER_COST if space.kind == "huber" else 1 + space.sweeps * space.dim // 12
        work += 1 if restarts else (_CANDIDATES + peak.evaluations) * cost
        progress(min(work, limit), limit)
        if work >= limit:
            break
    return result
