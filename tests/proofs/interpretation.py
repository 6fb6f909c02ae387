"""The value of a proof's formula on a real, exact run of the reference solvers."""

import operator
from functools import cache, partial, reduce
from itertools import pairwise

import numpy as np
import z3

from verify import EXACT
from verify.maths.optimality import why_not_minimiser
from verify.maths.shrinkage import soft_threshold, threshold_step


class Undefined(Exception):
    """The formula speaks of an iterate past the end of the run, or divides by zero."""


def _divide(a, b):
    if not b:
        raise Undefined
    return a / b


_BUILT_IN = {
    z3.Z3_OP_TRUE: lambda: True,
    z3.Z3_OP_NOT: operator.not_,
    z3.Z3_OP_EQ: operator.eq,
    z3.Z3_OP_DISTINCT: operator.ne,
    z3.Z3_OP_LE: operator.le,
    z3.Z3_OP_LT: operator.lt,
    z3.Z3_OP_GE: operator.ge,
    z3.Z3_OP_GT: operator.gt,
    z3.Z3_OP_ADD: lambda *values: sum(values),
    z3.Z3_OP_SUB: lambda *values: reduce(operator.sub, values),
    z3.Z3_OP_MUL: lambda *values: reduce(operator.mul, values),
    z3.Z3_OP_DIV: _divide,
    z3.Z3_OP_UMINUS: operator.neg,
    z3.Z3_OP_TO_REAL: EXACT.of,
}


@cache
def _compiled(term):
    """A function of the symbols' meanings. Connectives are lazy, so that guards protect what follows."""
    if z3.is_int_value(term) or z3.is_rational_value(term):
        number = term.as_long() if z3.is_int_value(term) else EXACT.of(term.as_fraction())
        return lambda meanings: number
    kind, name, parts = (
        term.decl().kind(),
        term.decl().name().partition("!")[0],  # a fresh constant goes by its parameter's name
        [_compiled(child) for child in term.children()],
    )
    if kind in (z3.Z3_OP_AND, z3.Z3_OP_OR):
        combine = all if kind == z3.Z3_OP_AND else any
        return lambda meanings: combine(part(meanings) for part in parts)
    if kind == z3.Z3_OP_IMPLIES:
        return lambda meanings: not parts[0](meanings) or parts[1](meanings)
    if kind == z3.Z3_OP_ITE:
        return lambda meanings: parts[1 if parts[0](meanings) else 2](meanings)
    if kind != z3.Z3_OP_UNINTERPRETED:
        return lambda meanings: _BUILT_IN[kind](*(part(meanings) for part in parts))
    if not parts:
        return lambda meanings: meanings[name]
    return lambda meanings: meanings[name](*(part(meanings) for part in parts))


def value_of(formula, meanings):
    return _compiled(formula)(meanings)


def _mean_value_fraction(problem, p, q):
    """The t at which overshoot(p, ·) has its mean slope. Between knots that slope is linear in t."""
    f, p, move = problem.f, np.array(p), np.array(q) - p
    wanted = f.value(p + move) - f.value(p) - problem.L * (move @ move) / 2

    def miss(t):
        return f.gradient(p + t * move) @ move - problem.L * t * (move @ move) - wanted

    cuts = {*EXACT.of([0, "1/2", 1])}
    if f.family != "quadratic":
        cuts |= {
            (knot - u) / c
            for u, c in zip(f.arguments(p), f.C @ move, strict=True)
            if c
            for knot in f.loss.knots
        }
    for left, right in pairwise(sorted(t for t in cuts if 0 <= t <= 1)):
        low, high = miss(left), miss(right)
        root = (left + right) / 2 if low == high else left + (right - left) * low / (low - high)
        if left <= root <= right and 0 < root < 1 and not miss(root):
            return root
    raise AssertionError("the mean value theorem has no witness")


def meanings_on(run, side):
    """What each symbol of the language stands for in an exact run. A point is a tuple."""
    problem = run.problem
    gradient, ceiling = cache(lambda p: problem.f.gradient(np.array(p))), problem.f.hessian_ceiling
    fraction = cache(partial(_mean_value_fraction, problem))

    def entry(values, i):
        if not 0 <= i < len(values):
            raise Undefined
        return values[i]

    def step(a, g, tau):
        return threshold_step(a, g, problem.lam, 1 / _divide(EXACT.of(1), tau))

    return {
        "lam": problem.lam,
        "L": problem.L,
        "d": problem.dim,
        "x0": tuple(run.x0),
        "at": entry,
        "grad": lambda p, i: entry(gradient(p), i),
        "f": cache(lambda p: problem.f.value(np.array(p))),
        "soft": soft_threshold,
        "step": step,
        "minimises": cache(lambda p: why_not_minimiser(problem, np.array(p)) is None),
        # f is convex along each coordinate in these runs.
        "least_along": lambda p, c: step(entry(p, c), gradient(p)[c], 1) == p[c],
        "A": lambda i, j: entry(entry(ceiling, i), j),
        "quadratic": problem.f.family == "quadratic",
        "has_ceiling": ceiling is not None,
        "x": lambda k: tuple(entry(run.gd.path, k)),
        "y": lambda k, j: tuple(entry(run.ccd.path, k * problem.dim + j)),
        "z": lambda k, j: tuple(entry(run.ccm.path, k * problem.dim + j)),
        "put": lambda p, c, a: (*p[:c], a, *p[c + 1 :]),
        "meet": lambda p, q: tuple(map(min if side > 0 else max, p, q)),
        "probe": lambda p, q: tuple(q - (gradient(q) - gradient(p)) / problem.L),
        "between": lambda p, q: tuple(p + fraction(p, q) * (np.array(q) - p)),
        "fraction": fraction,
    }
