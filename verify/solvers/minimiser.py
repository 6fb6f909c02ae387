"""Minimisers that owe nothing to GD, CCD or CCM."""

from verify.maths.arithmetic import Array
from verify.maths.linalg import null_space
from verify.maths.problem import Problem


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
