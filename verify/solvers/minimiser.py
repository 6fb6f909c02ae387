"""Minimisers that owe nothing to GD, CCD or CCM."""

from typing import Any

import numpy as np
import scipy  # its parts load on first use

from verify.maths.arithmetic import FLOAT_TOLERANCE, SOLVER_TOLERANCE, Array, like
from verify.maths.linalg import null_space
from verify.maths.problem import Problem
from verify.maths.shrinkage import slope_towards, soft_threshold

_MOST_GUESSES, _MOST_HALVINGS = 200, 50
_RIDGE = 1e-11
_RUN_OFF = 1000
# The budget of a sparse solve, in products with A: at least so many, and more while they touch few entries.
_LEAST_PRODUCTS, _PRODUCT_ENTRIES, _PRODUCTS_PER_GUESS = 800, 10**9, 4


def nearer_minimiser(problem: Problem, minimiser: Array, x0: Array) -> Array:
    """Slide a rational minimiser towards x0 along the directions in which f is linear.

    The rate bound is sharpest at the nearest minimiser. This reaches it for an isotone quadratic,
    whose null vectors have disjoint supports; elsewhere it only never moves away.
    """
    f, penalty = problem.f, problem.penalty
    if not f.is_exact:
        return minimiser
    for v in null_space(f.hessian_bounds[1]):
        moving = v != 0
        slope = f.gradient(minimiser) @ v
        corners = [like(minimiser, 0), *penalty.ends(minimiser).values()]
        kinks = [t for corner in corners for t in (corner - minimiser)[moving] / v[moving]]
        wish = v @ (x0 - minimiser) / (v @ v)
        level = [
            t
            for t in (like(wish, 0), wish, *kinks)
            if slope * t + penalty.value(minimiser + t * v) == penalty.value(minimiser)
        ]
        minimiser = minimiser + v * min((abs(t - wish), t) for t in level)[1]
    return minimiser


def is_certified(problem: Problem, x: Array, gradient: Array, sharp: bool = False) -> bool:
    """Whether a float point meets a convex quadratic's optimality conditions, to rounding.

    `sharp` asks for more digits, and holds each coordinate to the size of its own terms.
    """
    A, b, lam = problem.f.A, problem.f.b, problem.lam
    fall = -np.minimum(slope_towards(1, x, gradient, lam), slope_towards(-1, x, gradient, lam))
    # Far out along a null vector the terms are so large that anything would pass beside them.
    if fall.max() > _RUN_OFF * SOLVER_TOLERANCE * (abs(b).max() + lam):
        return False
    sizes = abs(A) @ abs(x) + abs(b) + lam
    return bool((fall <= (FLOAT_TOLERANCE / 4 * sizes if sharp else SOLVER_TOLERANCE * sizes.max())).all())


def scipy_minimiser(problem: Problem, sharp: bool = False, start: Array | None = None) -> Array | None:
    """A certified minimiser of a convex quadratic in floats, dense or sparse; None if none was reached.

    Guess the signs, take Newton's step within their orthant, and repeat. L-BFGS-B makes the first guess
    for a dense problem; for a sparse one, conjugate gradients have a fixed budget, so the cost is linear.
    """
    f, lam = problem.f, problem.lam
    diagonal = np.where(f.A.diagonal() > 0, f.A.diagonal(), 1.0)
    dense = isinstance(f.A, np.ndarray)
    x = np.zeros(problem.dim) if start is None else start
    x = _quasi_newton(problem, diagonal, x) if dense else x
    budget = max(_LEAST_PRODUCTS, _PRODUCT_ENTRIES // (f.A.size + problem.dim))
    signs: Array = np.zeros(problem.dim)
    for _ in range(_MOST_GUESSES):
        if is_certified(problem, x, gradient := f.gradient(x), sharp):
            return x
        if budget <= 0:
            break
        previous, signs = (
            signs,
            np.sign(np.where(x == 0, -soft_threshold(gradient, lam), x) if lam else diagonal),
        )
        slope, scale = (gradient + lam * signs) * abs(signs), abs(signs) * diagonal**-0.5
        if dense:
            # The ridge turns a slope in the null space into a long step, which ends where an entry is zero.
            block = f.A * scale * scale[:, None] + _RIDGE * np.eye(problem.dim)
            change, products = np.linalg.solve(block, -slope * scale), 0
        else:
            # While the signs are still changing, an accurate solve would be wasted.
            accuracy = 1e-5 if (signs == previous).all() else 0.1
            change, products = _conjugate_gradients(f.A, scale, -slope * scale, accuracy, budget)
        x, tries = _descend(f.A, x, slope, scale * change, walls=lam * signs)
        budget -= products + tries + _PRODUCTS_PER_GUESS
    return None


def _descend(A: Any, x: Array, slope: Array, change: Array, walls: Array) -> tuple[Array, int]:
    """Shorten the change until F falls, and count the tries. An entry stops at zero if it has a wall."""
    crossing = (walls * change < 0) & (x != 0)
    first_wall = (-x[crossing] / change[crossing]).min(initial=np.inf) * (1 + FLOAT_TOLERANCE)
    lengths = {*0.5 ** np.arange(_MOST_HALVINGS), min(first_wall, 1)}
    for tries, length in enumerate(sorted(lengths, reverse=True), start=1):
        step = np.where(walls * (x + length * change) < 0, -x, length * change)
        if step @ (slope + A @ step / 2) < 0:
            return x + step, tries
    return x, tries


def _conjugate_gradients(A: Any, scale: Array, right: Array, accuracy: float, most: int) -> tuple[Array, int]:
    """Solve (scale·A·scale) v = right, and count the products with A."""
    steps: list[Array] = []  # one array, updated in place
    operator = scipy.sparse.linalg.LinearOperator(A.shape, lambda v: scale * (A @ (scale * v)), dtype=float)
    solution, _ = scipy.sparse.linalg.cg(operator, right, rtol=accuracy, maxiter=most, callback=steps.append)
    return solution, len(steps)


def _quasi_newton(problem: Problem, diagonal: Array, x0: Array) -> Array:
    """With x = up − down and both parts ≥ 0, the penalty is smooth."""
    f, lam = problem.f, problem.lam
    units = diagonal**-0.5
    size = abs(f.b * units).max() or 1.0

    def point(parts: Array) -> Array:
        x: Array = np.subtract(*parts.reshape(2, -1)) * units * size
        return x

    def scaled(parts: Array) -> tuple[float, Array]:
        x = point(parts)
        gradient, penalty = f.gradient(x), np.tile(lam * units / size, 2)
        slopes = np.concatenate([gradient * units, -gradient * units]) / size
        return f.value_given(x, gradient) / size**2 + penalty @ parts, slopes + penalty

    limits = {"ftol": 0, "gtol": 1e-12, "maxiter": 5000}
    start = np.concatenate([x0, -x0]).clip(0) / np.tile(units, 2) / size
    bounds = scipy.optimize.Bounds(0)
    found = scipy.optimize.minimize(scaled, start, jac=True, method="L-BFGS-B", bounds=bounds, options=limits)
    return point(found.x)
