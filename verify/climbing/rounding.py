"""From the optimiser's floats to rational cases, which are judged exactly."""

from collections.abc import Iterator
from dataclasses import replace
from math import lcm

import numpy as np

from verify.claims.judging import misfit, verdict_if_applicable
from verify.claims.results import Result
from verify.claims.run import Run
from verify.climbing.spaces import Space, from_above, ratio
from verify.counterexamples.files import file_document
from verify.maths.arithmetic import EXACT, Array, Number
from verify.maths.assumptions import ISOTONICITY, START
from verify.maths.problem import Case
from verify.requests import adapted

_GRIDS = (1, 2, 3, 4, 6, 10, 30, 100, 1000, 10**4, 10**6)
_LARGEST_INTEGERS = (2, 3, 4, 5, 6, 8, 12, 20, 40, 100)
_GENERATIONS, _PARENTS = 40, 20
_BROOD = 2000  # divided by the dimension


def _on_grid(values: Array, grid: int) -> Number:
    return EXACT.of(np.rint(values.astype(float) * grid)) / grid


def _denominator(*parts: Number) -> Number:
    """The common denominator, unless it is too long to be worth clearing."""
    common = lcm(*(int(x.denominator) for part in parts for x in np.ravel(part)))
    return EXACT.of(common if common < 10**30 else 1)


def _admissible(space: Space, case: Case) -> Case | None:
    """The case in whole numbers, if it meets the question."""
    if not space.asked.claim.is_conjecture:  # which might not survive a change of sign or scale
        if space.keeps(START) and not space.keeps(ISOTONICITY):
            case = from_above(case)
        case = case.scaled(_denominator(case.x0, case.minimiser), EXACT.of(1))
        problem = case.problem
        case = case.scaled(EXACT.of(1), _denominator(problem.f.A, problem.f.b, problem.lam, problem.L))
    return None if misfit(space.asked.claim, Run(case), space.asked.dropped) else case


def roundings(space: Space, parameters: Array) -> Iterator[Case]:
    """Admissible rational cases near the optimum, coarsest first."""
    if space.is_solved:
        parameters = parameters / abs(parameters).max()
    for grid in _GRIDS:
        case = space.case(_on_grid(parameters, grid), grid**2)
        if space.is_solved:
            case = replace(case, x0=_on_grid(case.x0, grid))
        if admissible := _admissible(space, case):
            yield admissible


def small_counterexamples(space: Space, parameters: Array, rng: np.random.Generator) -> Iterator[Case]:
    """Cases over the bound, with the smallest integers first.

    Rounding to small integers loses much of the ratio; an evolutionary search on the lattice wins it back.
    """
    in_factor = np.arange(space.size) < np.prod(space.shapes["factor"])
    brood = (max(50, _BROOD // space.dim), space.size)
    for largest in _LARGEST_INTEGERS:
        parents = space.in_whole_numbers(parameters, largest)[None]
        limit = np.maximum(largest, abs(parents[0]))
        for _ in range(_GENERATIONS):
            mutations = rng.choice([-1, 1], brood) * (rng.random(brood) < 3 / space.size)
            pool = np.vstack([parents, rng.choice(parents, brood[0]) + mutations])
            pool = np.unique(np.where(in_factor, pool.clip(-limit, limit), pool), axis=0)
            ratios = space.ratios(pool, grid=1)
            parents = pool[np.argsort(-ratios, kind="stable")[:_PARENTS]]
        if ratios.max() > 1:
            case = space.case(EXACT.of(parents[0]), grid=1)
            for grid in range(1, 40) if space.kind == "linear" else [1]:
                rounded = _admissible(space, replace(case, x0=_on_grid(case.x0, grid)))
                if rounded and ratio(space.asked.claim, rounded) > 1:
                    yield rounded
                    break


def with_case_judged(result: Result, case: Case) -> Result:
    """With one more case judged, if it fits the question."""
    if (fitting := adapted(case, result.claim, seed=result.cases)) is None:
        return result
    case, run = fitting, Run(fitting)
    if (verdict := verdict_if_applicable(result.claim, run, result.dropped)) is None:
        return result
    judged = result.judged(run, verdict)
    if judged.ratio != result.ratio:
        judged.details["worst_case"] = file_document(result.claim.id, result.dropped, case)
    return judged
