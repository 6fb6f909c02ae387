"""Minimisers that owe nothing to GD, CCD or CCM."""

import numpy as np
from scipy import linalg, optimize
from scipy.sparse.linalg import cg

from verify.maths.arithmetic import SOLVER_TOLERANCE, Array
from verify.maths.linalg import null_space
from verify.maths.problem import Problem
from verify.maths.shrinkage import slope_towards, threshold_step

_MOST_GUESSES = 200
# The budget of a sparse solve, in products with A: at least so many, and more while they touch few entries.
_LEAST_PRODUCTS, _PRODUCT_ENTRIES, _PRODUCTS_PER_GUESS = 500, 10**9, 8


def nearer_minimiser(problem: Problem, minimiser: Array, x0: Array) -> Array:
    """Slide a rational minimiser towards x0 along the directions in which f is linear.

    The rate bound is sharpest at the nearest minimiser. This reaches it for an isotone quadratic,
    whose null vectors have disjoint supports; elsewhere it only never moves away.
    """
    f = problem.f
    if not f.is_exact:
        return minimiser
    for v in null_space(f.hessian_bounds[1]):
        moving = v != 0
        slope = f.gradient(minimiser) @ v
        kinks = -minimiser[moving] / v[moving]
        wish = v @ (x0 - minimiser) / (v @ v)
        level = [
            t
            for t in (0 * wish, wish, *kinks)
            if slope * t + problem.lam * (abs(minimiser + t * v).sum() - abs(minimiser).sum()) == 0
        ]
        minimiser = minimiser + v * min((abs(t - wish), t) for t in level)[1]
    return minimiser


def is_certified(problem: Problem, x: Array) -> bool:
    """Whether a float point meets a convex quadratic's optimality conditions, to rounding."""
    A, b, lam = problem.f.A, problem.f.b, problem.lam
    gradient, size = problem.f.gradient(x), (abs(A) @ abs(x) + abs(b)).max() + lam
    return all((slope_towards(way, x, gradient, lam) >= -SOLVER_TOLERANCE * size).all() for way in (1, -1))


def scipy_minimiser(problem: Problem) -> Array | None:
    """A certified minimiser of a convex quadratic in floats, dense or sparse; None if none was reached.

    Guess the signs, solve the linear system that they give, and repeat. L-BFGS-B makes the first guess
    for a dense problem; for a sparse one, conjugate gradients have a fixed budget, so the cost is linear.
    """
    f, lam = problem.f, problem.lam
    diagonal = np.where(f.A.diagonal() > 0, f.A.diagonal(), 1.0)
    dense = isinstance(f.A, np.ndarray)
    x = _quasi_newton(problem, diagonal) if dense else np.zeros(problem.dim)
    budget = max(_LEAST_PRODUCTS, _PRODUCT_ENTRIES // (f.A.size + problem.dim))
    for _ in range(_MOST_GUESSES):
        guess = threshold_step(x, f.gradient(x), lam, diagonal)
        signs = np.where(guess * x < 0, 0, np.sign(guess)) if lam else 1.0 * (f.A.diagonal() > 0)
        support = np.flatnonzero(signs)
        x = x * abs(signs)
        scale = diagonal[support] ** -0.5
        residual = -(f.gradient(x) + lam * signs)[support] * scale
        block = f.A[support][:, support] * scale * scale[:, None]
        if dense:
            change = linalg.lstsq(block, residual, cond=1e-13)[0] if support.size else residual
        else:
            steps: list[None] = []
            change = cg(
                block.tocsr(), residual, rtol=1e-6, maxiter=budget, callback=lambda _: steps.append(None)
            )[0]  # noqa: B023
            budget -= _PRODUCTS_PER_GUESS + len(steps) * support.size // problem.dim
        x[support] += change * scale
        if is_certified(problem, x):
            return x
        if budget <= 0:
            break
    return None


def _quasi_newton(problem: Problem, diagonal: Array) -> Array:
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
    start = np.zeros(2 * problem.dim)
    return point(
        optimize.minimize(
            scaled, start, jac=True, method="L-BFGS-B", bounds=optimize.Bounds(0), options=limits
        ).x
    )
