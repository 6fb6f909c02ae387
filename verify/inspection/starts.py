"""Constructing starts for a quadratic in floats."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from verify.maths.arithmetic import FLOAT_TOLERANCE, Array
from verify.maths.optimality import sides_of
from verify.maths.problem import Problem, Side
from verify.solvers.minimiser import scipy_minimiser


def construct_start(problem: Problem, outwards: Array | None, minimiser: Array | None) -> tuple[Array, str]:
    """A point on one side only, since from a minimiser nothing would move; and how it was made."""
    fallback = np.zeros(problem.dim), "0"
    for x, how in _candidates(problem, outwards, minimiser):
        sides = sides_of(problem, x)
        if len(sides) == 1:
            return x, how
        if sides:
            fallback = x, how
    return fallback


def _candidates(
    problem: Problem, outwards: Array | None, minimiser: Array | None
) -> Iterator[tuple[Array, str]]:
    f = problem.f
    yield np.zeros(problem.dim), "0"
    reach = 1.0 if minimiser is None else abs(minimiser).max() or 1.0
    v = np.zeros(problem.dim)
    if outwards is not None and outwards.max() > 0:
        v = outwards / outwards.max()
        push = f.A @ v
        lifted = push > FLOAT_TOLERANCE * (abs(f.A) @ abs(v))
        if minimiser is not None:
            yield minimiser + reach * v, "x* + t·v, for a v with Av ≥ 0"
        needed = (-(f.b + problem.lam)[lifted] / push[lifted]).max(initial=0)
        yield max(2 * needed, reach) * v, "t·v, for a v with Av ≥ 0"
    if minimiser is not None:
        # Where A is singular, Av = 0 leaves no slack to absorb the minimiser's error.
        if v.any() and (sharp := scipy_minimiser(problem, sharp=True)) is not None:
            minimiser = sharp
            yield minimiser + reach * v, "x* + t·v, for a v with Av ≥ 0"
        yield minimiser, "the minimiser"
        if isinstance(f.A, np.ndarray):
            tilt = (f.A.diagonal() > 0) * (abs(f.b).max() + problem.lam or 1.0)
            if (tilted := scipy_minimiser(replace(problem, f=replace(f, b=f.b - tilt)))) is not None:
                yield tilted, "the minimiser of F − t·Σx_j"


def box_around_minimiser(problem: Problem, outwards: Array | None) -> Array | None:
    """A supersolution u ≥ 0 whose mirror image is a subsolution.

    If the problem is isotone, GD's step maps the box between them to itself, so a minimiser has |x*| ≤ u.
    """
    if outwards is None or outwards.min() <= 0:
        return None
    push, pull = problem.f.A @ outwards, abs(problem.f.b) - problem.lam
    corner: Array = outwards * (pull[push > 0] / push[push > 0]).max(initial=0)
    sides = sides_of(problem, corner), sides_of(problem, -corner)
    return corner if Side.SUPER in sides[0] and Side.SUB in sides[1] else None
