"""Searching for a conjecture's worst case: on the worst functions known, and then in general spaces."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, cycle

import numpy as np
from threadpoolctl import threadpool_limits

from verify.claims.judging import misfit
from verify.claims.results import ADVICE_ON_DISCARDS, Progress, Result, no_progress
from verify.claims.run import Run
from verify.climbing.ascent import ascend
from verify.climbing.extremal import HORIZONS, long_runs, most_promising, polished, scan
from verify.climbing.plan import spaces_for
from verify.climbing.rounding import roundings, with_case_judged
from verify.climbing.spaces import Space
from verify.counterexamples.corpus import known_cases
from verify.counterexamples.shrinking import shrunk
from verify.maths.arithmetic import Array
from verify.maths.assumptions import CONVEXITY
from verify.maths.problem import Case, Side
from verify.requests import paths_in, sweeps_for, takes_expectations

_SWEEPS = (1, 1, 2, 1, 3, 1, 1, 6, 1, 2, 12)
_CANDIDATES = 60
_SEEDS = 10**4
_KNOWN_STARTS = 6
_HUBER_COST = 4
_FAILING = 1 + 1e-6  # a score that is above 1 by more than rounding
# Work is counted in evaluations, with a long run counting for more. It is not counted in seconds, so that
# a seed fixes the result.
LONG_WORK, _SHORT_WORK = 80_000, 8_000
_SHORT_POLISHES, _MOST_EFFORT = 10, 10


@dataclass
class Search:
    """The state of one search. It ends at the first counterexample."""

    result: Result
    keep_dim: bool = False
    highest: float = 0
    climbs: int = 0
    discarded: int = 0

    def _judge(self, cases: Iterable[Case]) -> None:
        """Judge rational cases. The first that fails is the counterexample."""
        found = None
        for case in cases:
            self.result = with_case_judged(self.result, case)
            found = found or self.result.counterexample
        if found:
            self.result = self.result.refuted_by(shrunk(found, keep_dim=self.keep_dim))

    def _judge_peak(self, score: float, roundings: Iterable[Case]) -> None:
        """Only a peak that fails in floats, or is the highest so far, is worth judging exactly."""
        if score > min(self.highest + 1e-4, _FAILING):
            before = self.result.cases
            self._judge(roundings)
            if self.result.cases > before:
                self.highest = max(self.highest, min(score, 1))

    def on_worst_functions(self, horizons: int, polishes: int | None, dim: int | None = None) -> None:
        points = scan(self.result, HORIZONS[:horizons], dim)
        self.climbs += len(points)
        self.discarded += sum(math.isnan(point.score) for point in points)
        # A scanned point that already fails has the plainest numbers.
        failing = sorted(
            (point for point in points if point.score > _FAILING), key=lambda point: point.sweeps
        )
        for peak in chain(failing[:1], map(polished, most_promising(points)[:polishes])):
            self._judge_peak(peak.score, peak.roundings())
            if self.result.counterexample:
                return
        if horizons >= len(HORIZONS):
            self._judge(long_runs(self.result, dim))

    def in_spaces(
        self,
        spaces: list[Space],
        work: int,
        restarts: int | None,
        rng: np.random.Generator,
        progress: Progress,
    ) -> None:
        """Climb until the work is used up, or else `restarts` times."""
        done, limit = 0, restarts or work
        for space, start in _starts(spaces, rng) if spaces else ():
            if done >= limit or self.result.counterexample:
                return
            self.climbs, evaluations = self.climbs + 1, _CANDIDATES
            if start is None:
                self.discarded += 1
            else:
                # One step of a climb evaluates the claim for each parameter, a few times over.
                affordable = work // (3 * 4 * _cost(space) * (space.size + 1))
                peak = ascend(space, start, min(max(affordable, 2), 100))
                self._judge_peak(peak.ratio, roundings(peak.space, peak.parameters))
                evaluations += peak.evaluations
            done += 1 if restarts else evaluations * _cost(space)
            progress(min(done, limit), limit)

    def outcome(self) -> Result:
        if (claim := self.result.claim).penalty != "l1" and self.climbs and not self.result.counterexample:
            self.result = self.result.noting(
                f"the search for the worst case of {claim.id} kept to the ℓ1 penalty; only its drawn cases"
                " had unequal weights and bounds"
            )
        if self.result.counterexample or 2 * self.discarded <= self.climbs:
            return self.result
        return self.result.noting(
            f"{self.discarded} of {self.climbs} climbs were discarded, because {self.result.claim.id} rejects"
            f" their cases with `assume(...)` or cannot run them in floats. {ADVICE_ON_DISCARDS}"
        )


def _cost(space: Space) -> int:
    claim = space.asked.claim
    paths = paths_in(claim, space.dim, space.sweeps) if takes_expectations(claim) else 1
    return max(paths, 1) * ((_HUBER_COST if space.kind == "huber" else 1) + space.sweeps * space.dim // 12)


def _with_sweeps(space: Space, wanted: int, rng: np.random.Generator) -> Space:
    seed = int(rng.integers(_SEEDS))
    side = Side.SUPER if seed < _SEEDS // 2 else Side.SUB  # each side gets half of the climbs
    return replace(space, sweeps=sweeps_for(space.asked.claim, space.dim, wanted), seed=seed, side=side)


def _known_starts(spaces: list[Space], rng: np.random.Generator) -> list[tuple[Space, Array]]:
    """The known cases on which the conjecture comes nearest to failing."""
    asked, scored = spaces[0].asked, {}
    by_dim = {space.dim: space for space in spaces if space.kind == "lasso"}
    for case in known_cases():
        if case.problem.dim in by_dim and case.problem.f.family == "quadratic" and case.minimiser is not None:
            space = _with_sweeps(by_dim[case.problem.dim], case.sweeps, rng)
            if not misfit(asked.claim, Run(replace(case, sweeps=space.sweeps)), asked.dropped):
                start = space.parameters_of(case)
                # Many are one case at several sizes, and those score alike.
                scored[round(float(space.ratios(start[None])[0]), 3)] = space, start
    return [scored[score] for score in sorted(scored, reverse=True)[:_KNOWN_STARTS] if score > 0]


def _starts(spaces: list[Space], rng: np.random.Generator) -> Iterator[tuple[Space, Array | None]]:
    """Where each climb begins. The start is None if the conjecture discarded every candidate."""
    for space, start in _known_starts(spaces, rng):
        yield space, start + rng.normal(size=space.size) * (abs(start) + 0.1) / 300  # off its kinks
    for space, sweeps in zip(cycle(spaces), cycle(_SWEEPS)):
        space = _with_sweeps(space, sweeps, rng)
        candidates = rng.normal(size=(_CANDIDATES, space.size))
        candidates *= np.exp(rng.normal(size=candidates.shape) * rng.random())  # worst cases mix sizes
        scores = space.scores(candidates)
        yield space, None if np.isnan(scores).all() else candidates[np.nanargmax(scores)]


def short_search(sampled: Result, effort: float, rng: np.random.Generator) -> Result:
    """What `check` does for a conjecture that sampling has not refuted. An effort of 1 takes seconds."""
    claim, effort = sampled.claim, min(effort, _MOST_EFFORT)
    if claim.cases is not None or claim.about != "run" or CONVEXITY in sampled.dropped:
        return sampled
    search = Search(sampled)
    with threadpool_limits(1):  # the matrices are small, and threads would only contend
        horizons, polishes = (math.ceil(count * effort) for count in (len(HORIZONS), _SHORT_POLISHES))
        search.on_worst_functions(horizons, polishes)
        search.in_spaces(spaces_for(sampled, None, None), int(_SHORT_WORK * effort), None, rng, no_progress)
    return search.outcome()
