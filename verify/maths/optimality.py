"""First-order conditions at a point: its sides, and whether it is a minimiser."""

import numpy as np

from verify.maths.arithmetic import (
    EXACT,
    FLOAT_TOLERANCE,
    PRECISE,
    PRECISE_TOLERANCE,
    Array,
    Number,
    high_precision,
)
from verify.maths.functions import Coupled, Function
from verify.maths.linalg import negative_direction
from verify.maths.problem import Problem, Side


def sharp_gradient(f: Function, x: Array) -> Number:
    """∇f(x) in the arithmetic of x. An irrational gradient at a rational x is rounded in high precision."""
    if f.is_exact or x.dtype != object:
        return f.gradient(x)
    with high_precision():
        if not isinstance(f, Coupled):
            return EXACT.of(f.gradient(PRECISE.of(x)))
        slopes = EXACT.of(f.loss.slopes(PRECISE.of(f.arguments(x))))
    return Function.gradient(f, x) + (f.row_weights * slopes) @ f.C


def downhill(problem: Problem, x: Array) -> dict[Side, Array]:
    """For each side, the coordinates that keep x from it: those where F falls as x_j moves further out."""
    f = problem.f
    gradient = sharp_gradient(f, x)
    noise = 0
    if x.dtype != object:  # a user's quadratic, in floats
        noise = FLOAT_TOLERANCE * (abs(f.A) @ abs(x) + abs(f.b) + problem.lam)
    elif isinstance(f, Coupled) and not f.is_exact:
        noise = EXACT.of(PRECISE_TOLERANCE) * (abs(f.C) * f.row_weights[:, None]).sum()
    elif not f.is_exact:
        noise = EXACT.of(PRECISE_TOLERANCE) * (abs(gradient).sum() + problem.lam + problem.L * abs(x).sum())
    return {
        side: np.flatnonzero(problem.penalty.slope_towards(int(side), x, gradient) < -noise) for side in Side
    }


def sides_of(problem: Problem, x: Array) -> list[Side]:
    """Whether x is a supersolution, a subsolution, both or neither."""
    return [side for side, coordinates in downhill(problem, x).items() if not coordinates.size]


def why_not_minimiser(problem: Problem, x: Array) -> str | None:
    """None if x is certified to minimise F; otherwise the reason."""
    if (problem.penalty.nearest(x) != x).any():
        return "it is outside the bounds"
    for coordinates in downhill(problem, x).values():
        if coordinates.size:
            return f"F still falls along coordinate {coordinates[0] + 1}"
    f = problem.f
    if negative_direction(f.A) is not None:
        return "A has a negative eigenvalue, so F is unbounded below"
    # A loss that is not convex is never negative: where it is zero, F touches a convex minorant.
    if isinstance(f, Coupled) and f.loss.curvature[0] < 0 and f.loss.values(f.arguments(x)).any():
        return "f is not convex and a hump is not zero there, so it may be only a local minimiser"
    return None
