"""The minimiser of F along one coordinate, where f is not a quadratic."""

import math
from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np
import scipy  # its parts load on first use

from verify.maths.arithmetic import PRECISE_BITS, Array, Number, like, per_coordinate
from verify.maths.errors import NoCoordinateMinimum
from verify.maths.functions import Coupled, Function, dot
from verify.maths.problem import Problem

# F's derivative after a distance t downhill. It starts negative and never decreases.
Descent = Callable[[Number], Number]

_FLOAT_BITS = 53
_MOST_WIDENINGS = 200


def minimise_along(problem: Problem, z: Array, j: int) -> Number:
    """Walk downhill from z_j + tie_shift, and stop where F stops falling, or at a bound."""
    f, penalty = problem.f, problem.penalty.along(j)
    slope_towards = penalty.without_bounds().slope_towards
    if (f.hessian_bounds[0][..., j, j] < 0).any():
        raise NoCoordinateMinimum(f"f is not certainly convex along coordinate {j + 1}")
    partial, knots = _coupled_line(f, z, j) if isinstance(f, Coupled) else (_plain_line(f, z, j), [])
    start = penalty.nearest(z[..., j][()] + problem.tie_shift)
    zero = like(start, 0)
    at_start, at_zero = partial(start), partial(zero)
    direction = 1 - 2 * (slope_towards(-1, start, at_start) < 0)
    direction = direction if np.ndim(direction) else int(direction)
    first_slope = slope_towards(direction, start, at_start)
    turns_at_zero = (slope_towards(-direction, zero, at_zero) > 0) & (
        slope_towards(direction, zero, at_zero) >= 0
    )
    settled = (first_slope >= 0) | ((direction * start < 0) & turns_at_zero)
    answer = np.where(first_slope >= 0, start, zero)
    if np.all(settled):
        return penalty.nearest(answer)
    if np.all(abs(end := penalty.nearest(direction * math.inf)) < math.inf):
        rise_behind = slope_towards(-direction, end, partial(end))
        if rise_behind > 0 or (
            rise_behind == 0 and not f.is_exact
        ):  # a smooth loss is level only by underflow
            return end

    def descent(t: Number) -> Number:
        alpha = start + direction * t
        return slope_towards(direction, alpha, partial(alpha))

    if z.ndim == 1 and f.is_exact:
        ahead = sorted({t for knot in [*knots, 0] if (t := direction * (knot - start)) > 0})
        distance = _piecewise_linear_root(descent, [like(start, 0), *ahead], f.A[j, j])
    else:
        # The first guess is the step that the largest possible curvature would give.
        curvature = problem.curvatures[..., j]
        least = np.where(
            settled, like(start, 0), -first_slope / np.where(curvature > 0, curvature, problem.L)
        )
        reach = _bracket(descent, least, settled, f.is_exact)
        distance = None if reach is None else _root(descent, reach, start)
    if distance is None:
        raise NoCoordinateMinimum(f"F has no minimum along coordinate {j + 1}")
    return penalty.nearest(np.where(settled, answer, start + direction * distance))


def _plain_line(f: Function, z: Array, j: int) -> Callable[[Number], Number]:
    return lambda alpha: f.partial(np.where(np.arange(len(z)) == j, alpha, z), j)


def _coupled_line(f: Coupled, z: Array, j: int) -> tuple[Callable[[Number], Number], Iterable[Number]]:
    """∂_j f as a function of z_j, and where its pieces meet."""
    here, curvature, column = z[..., j][()], f.A[..., j, j][()], f.C[..., j]
    arguments, weighted, linear = f.arguments(z), column * f.row_weights, Function.partial(f, z, j)
    if z.ndim == 1 and f.loss.separable:
        touched = column != 0
        arguments, weighted, column = arguments[touched], weighted[touched], column[touched]

    def partial(alpha: Number) -> Number:
        moved = arguments + column * per_coordinate(alpha - here)
        return linear + curvature * (alpha - here) + dot(weighted, f.loss.slopes(moved))

    return partial, (
        here + (knot - u) / c for u, c in zip(arguments, column, strict=True) for knot in f.loss.knots
    )


def _piecewise_linear_root(descent: Descent, knots: list[Number], last_curvature: Number) -> Number | None:
    """The first root, exactly. Between two knots the slope is linear, so two samples fix it.

    Past the last knot every loss is linear, and only the quadratic part curves F, by `last_curvature`.
    """
    for left, right in pairwise(knots):
        at_left = descent(left)
        if at_left >= 0:
            return left
        width = (right - left) / 2
        rise = descent(left + width) - at_left
        if rise > 0 and (root := left - at_left * width / rise) <= right:
            return root
    at_last = descent(knots[-1])
    if at_last >= 0:
        return knots[-1]
    return knots[-1] - at_last / last_curvature if last_curvature > 0 else None


def _bracket(descent: Descent, reach: Array, settled: Array, may_level: bool) -> Array | None:
    """A distance at which F no longer falls. A smooth loss never levels out, but its slope underflows."""
    short = np.logical_not(settled)
    for _ in range(_MOST_WIDENINGS):
        reach = np.where(short, 4 * reach, reach)
        short = short & (descent(reach) < 0 if may_level else descent(reach) <= 0)
        if not short.any():
            return reach
    # In a batch, one such case must not stop the rest. NaN fails every claim, so it is judged again.
    return np.where(short, np.nan, reach) if reach.ndim else None


def _root(descent: Descent, reach: Array, start: Number) -> Number:
    if reach.ndim == 0 and reach.dtype != object:
        rounding = np.finfo(float).eps
        return scipy.optimize.brentq(
            descent, 0, reach, xtol=rounding * (abs(start) + reach) / 4, rtol=4 * rounding, disp=False
        )
    # Bisection serves what Brent's method in SciPy does not: batches, and high precision.
    low, high = like(reach, 0), reach
    for _ in range(PRECISE_BITS if reach.dtype == object else _FLOAT_BITS):
        middle = (low + high) / 2
        falling = descent(middle) < 0
        low, high = np.where(falling, middle, low), np.where(falling, high, middle)
    return high
