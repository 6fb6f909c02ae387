"""Cases built to come near the rate's bound. Drawn at random, a case seldom reaches a tenth of it."""

from dataclasses import replace
from functools import cache

import numpy as np

from verify.maths.arithmetic import EXACT, like
from verify.maths.problem import Case, Problem


class TightCase(Case):
    """A fixed case near the bound. It does not count towards the mix of cases that a test needs."""


def ramp(dim: int, sweeps: int, slope: int, strict: bool) -> Case:
    """F is nearly linear from x⁰ to x* = 0, and after `sweeps` steps GD and CCD are halfway: ratio 1/2."""
    L, ridge = (200, 1) if strict else (1, 0)
    problem = Problem.quadratic(ridge * np.eye(dim, dtype=int), [0] * dim, slope * L, L)
    return TightCase(problem, EXACT.of([2 * sweeps * slope] * dim), sweeps, EXACT.of([0] * dim))


def hinge(row: tuple[int, int], start: tuple[int, int]) -> Case:
    """CCM finds coordinate 1 at rest, and only then sends coordinate 2 to x* = 0: ratio up to 1/3."""
    (a, b), (p, q) = row, start
    slopes = np.array([a * b * q - a * a * p, a * b * p])  # of F, just above 0
    lam = slopes.max()
    problem = Problem.quadratic([[a * a, -a * b], [-a * b, b * b]], slopes - lam, lam, a * a + b * b)
    return TightCase(problem, EXACT.of(start), 1, EXACT.of([0, 0]))


def against_a_bound(case: Case) -> Case:
    """The same run from above, with λ = 0. The penalty's slope becomes part of f, and 0 is a bound."""
    problem = case.problem
    smooth = Problem.quadratic(problem.A, problem.b + problem.lam, [0] * problem.dim, problem.L)
    return replace(case, problem=smooth.within(0, None))


@cache
def tight_cases(strict: bool, bounded: bool = False) -> list[Case]:
    """Each case from both sides. They meet every assumption, but a ramp meets strictness only if `strict`."""
    hinges = [hinge(row, start) for row in ((1, 1), (2, 3), (3, 4)) for start in ((2, 3), (1, 2), (3, 4))]
    ramps = [
        ramp(dim, sweeps, slope, strict) for dim, slope in ((1, 1), (2, 3)) for sweeps in (1, 2, 3, 5, 8)
    ]
    from_above = ramps + hinges + [against_a_bound(case) for case in ramps + hinges if bounded]
    return [c for case in from_above for c in (case, case.flipped(like(case.x0, -1)))]
