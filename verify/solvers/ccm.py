"""Cyclic coordinate minimisation: the paper's Algorithm 3."""

import math
from collections.abc import Iterator

import numpy as np

from verify.maths.arithmetic import Array, Number, like
from verify.maths.errors import NoCoordinateMinimum
from verify.maths.problem import Problem
from verify.solvers.line_search import minimise_along


def ccm(problem: Problem, z: Array) -> Iterator[Array]:
    """One sweep of cyclic coordinate minimisation on `problem`, from `z`. It yields each inner iterate.

    Each coordinate in turn moves to the minimiser of F along it. If there are many, it takes the nearest.
    """
    for j in range(problem.dim):
        z = z.copy(order="K")
        z[..., j] = coordinate_minimiser(problem, z, j)
        yield z


def coordinate_minimiser(problem: Problem, z: Array, j: int) -> Number:
    minimise = _minimise_quadratic if problem.f.family == "quadratic" else minimise_along
    return np.asarray(minimise(problem, z, j))[()]


def _minimise_quadratic(problem: Problem, z: Array, j: int) -> Number:
    curvature, slope, penalty = problem.f.A[..., j, j], problem.f.partial(z, j), problem.penalty.along(j)
    curved = curvature > 0
    if np.all(curved):
        return penalty.step(z[..., j], slope, curvature)
    # F is slope·α + λ|α| here. It falls for as long as it may, or is least at 0 and where it is level.
    wish = z[..., j] + problem.tie_shift
    least = np.where(slope * wish + penalty.lam * abs(wish) == 0, wish, like(wish, 0))
    least = penalty.nearest(
        np.where(abs(slope) > penalty.lam, np.where(slope > 0, -math.inf, math.inf), least)
    )
    if np.any(curvature < 0):
        raise NoCoordinateMinimum(f"f is concave along coordinate {j + 1}")
    if np.any(~np.asarray(curved) & (abs(least) == math.inf)):
        raise NoCoordinateMinimum(f"F is unbounded below along coordinate {j + 1}")
    return np.where(curved, penalty.step(z[..., j], slope, np.where(curved, curvature, 1)), least)
