"""Stressing a conjecture: many short climbs, of which the most promising go on."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from verify.claims.results import Progress, Result
from verify.counterexamples.shrinking import shrunk
from verify.search.stress.ascent import Peak, ascend
from verify.search.stress.rounding import roundings, with_worst
from verify.search.stress.spaces import Space

_SWEEPS = (1, 1, 2, 1, 3, 1, 2, 6, 1, 2, 12)
_CANDIDATES = 60
_ROUNDS, _CLIMBS = 3, 18
_ITERATIONS = (8, 30, 80)  # at each stage, a third of the climbs go on
_MOST_PARAMETERS = 40  # a larger space gets fewer climbs


def _peaks(spaces: list[Space], climbs: int, rng: np.random.Generator) -> Iterator[Peak]:
    """The best of each round, and at once any that passes 1."""
    plan = zip(cycle(spaces), cycle(_SWEEPS))
    for _ in range(_ROUNDS):
        peaks = []
        for space, sweeps in islice(plan, climbs):
            space = replace(
                space, sweeps=sweeps if space.kind != "huber" else 1, seed=int(rng.integers(10**4))
            )
            candidates = rng.normal(size=(_CANDIDATES, space.size))
            candidates *= np.exp(rng.normal(size=candidates.shape) * rng.random())  # worst cases mix sizes
            peaks.append(Peak(0, space, candidates[space.ratios(candidates).argmax()]))
        for iterations in _ITERATIONS:
            peaks = sorted((ascend(peak.space, peak.parameters, iterations) for peak in peaks), key=_height)
            yield from (peak for peak in peaks[::-1][:3] if peak.ratio > 1 + 1e-6)
            peaks = peaks[-max(1, len(peaks) // 3) :]
        yield peaks[-1]


def _height(peak: Peak) -> float:
    return peak.ratio


def stress_conjecture(
    result: Result, spaces: list[Space], restarts: int | None, rng: np.random.Generator, progress: Progress
) -> Result:
    """Judge the roundings of each peak exactly. Of those that fail, the coarsest is the counterexample."""
    largest = max(space.size for space in spaces)
    climbs = restarts or max(3, _CLIMBS * min(largest, _MOST_PARAMETERS) ** 2 // largest**2)
    for done, peak in enumerate(_peaks(spaces, climbs, rng)):
        found = None
        for case in roundings(peak.space, peak.parameters):
            result = with_worst(result, case)
            found = found or result.counterexample
        if found:
            return result.refuted_by(shrunk(found))
        progress(min(done + 1, _ROUNDS), _ROUNDS)
    return result
