"""The value of a proof's formula on a real, exact run of the reference solvers."""

from functools import cache, partial
from itertools import pairwise

import numpy as np
import z3
from gmpy2 import mpq

from verify import EXACT
from verify.maths.optimality import why_not_minimiser
from verify.maths.shrinkage import soft_threshold, threshold_step


class Undefined(Exception):
    """The formula speaks of an iterate past the end of the run, or divides by zero."""


def _divide(a, b):
    if not b:
        raise Undefined
    return a / b


# Python's connectives are lazy, so guards protect what follows.
_BETWEEN = {
    z3.Z3_OP_AND: " and ",
    z3.Z3_OP_OR: " or ",
    z3.Z3_OP_EQ: " == ",
    z3.Z3_OP_DISTINCT: " != ",
    z3.Z3_OP_LE: " <= ",
    z3.Z3_OP_LT: " < ",
    z3.Z3_OP_GE: " >= ",
    z3.Z3_OP_GT: " > ",
    z3.Z3_OP_ADD: " + ",
    z3.Z3_OP_SUB: " - ",
    z3.Z3_OP_MUL: " * ",
}
_AROUND = {
    z3.Z3_OP_TRUE: "True",
    z3.Z3_OP_NOT: "not {}",
    z3.Z3_OP_IMPLIES: "not {} or {}",
    z3.Z3_OP_ITE: "{1} if {0} else {2}",
    z3.Z3_OP_DIV: "divide({}, {})",
    z3.Z3_OP_UMINUS: "-{}",
    z3.Z3_OP_TO_REAL: "mpq({})",
}


@cache
def _code(term):
    """The term as a Python expression."""
    if z3.is_int_value(term):
        return f"({term.as_long()})"
    if z3.is_rational_value(term):
        return f"mpq({term.numerator_as_long()}, {term.denominator_as_long()})"
    kind, parts = term.decl().kind(), [_code(child) for child in term.children()]
    if kind == z3.Z3_OP_UNINTERPRETED:
        name = term.decl().name().partition("!")[0]  # a fresh constant goes by its parameter's name
        return f"meanings[{name!r}]" + (f"({', '.join(parts)})" if parts else "")
    if not parts and kind in (z3.Z3_OP_AND, z3.Z3_OP_OR):
        return str(kind == z3.Z3_OP_AND)
    return f"({_BETWEEN[kind].join(parts) if kind in _BETWEEN else _AROUND[kind].format(*parts)})"


@cache
def evaluator(formula):
    """The formula as a function of the symbols' meanings."""
    return eval(f"lambda meanings: {_code(formula)}", {"mpq": mpq, "divide": _divide})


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

    path = cache(lambda method: [tuple(x) for x in run.named(method).path])

    def entry(values, i):
        if not 0 <= i < len(values):
            raise Undefined
        return values[i]

    def step(a, g, tau):
        return threshold_step(a, g, problem.lam, 1 / _divide(mpq(1), tau))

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
        "x": lambda k: entry(path("gd"), k),
        "y": lambda k, j: entry(path("ccd"), k * problem.dim + j),
        "z": lambda k, j: entry(path("ccm"), k * problem.dim + j),
        "put": lambda p, c, a: (*p[:c], a, *p[c + 1 :]),
        "meet": lambda p, q: tuple(map(min if side > 0 else max, p, q)),
        "probe": lambda p, q: tuple(q - (gradient(q) - gradient(p)) / problem.L),
        "between": lambda p, q: tuple(p + fraction(p, q) * (np.array(q) - p)),
        "fraction": fraction,
    }
