"""Conjectures of each kind in docs/conjectures.md. To check all: `ccd-verify check examples/conjectures.py`.

Some are false on purpose. test_conjectures.py has the verdict on each.
"""

from fractions import Fraction

import gmpy2
import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from ccd_verify import (
    ISOTONE_RUN,
    SMOOTH_CONVEX,
    Case,
    Problem,
    at_most,
    claim,
    descends,
    is_monotone,
    stays_ahead,
)


def greedy(problem, x):
    """d of CCD's steps, each on the coordinate that would move furthest."""
    for _ in range(problem.dim):
        stepped = problem.step(x, problem.L)
        j = np.argmax(abs(stepped - x))
        x[j] = stepped[j]
        yield x


@claim("greedy-monotone", assumes=ISOTONE_RUN)
def greedy_monotone(run):
    """Greedy coordinate descent only ever moves towards the minimiser."""
    return is_monotone(run, run.of(greedy))


@claim("greedy-gd-order", assumes=ISOTONE_RUN)
def greedy_gd_order(run):
    """After d greedy steps, every coordinate is at least as far along as after a step of GD."""
    return stays_ahead(run, run.of(greedy), run.gd)


def over_relaxed(problem, x):
    """CCD with each step half as long again."""
    for j in range(problem.dim):
        x[j] += 3 * (problem.step(x, problem.L)[j] - x[j]) / 2
        yield x


@claim("over-relaxed-monotone", assumes=ISOTONE_RUN)
def over_relaxed_monotone(run):
    """Over-relaxation keeps the iterates monotone."""
    return is_monotone(run, run.of(over_relaxed))


def fista(problem, x, k, state):
    ahead = x + (k - 1) * (x - state.get("before", x)) / (k + 2)
    state["before"] = x
    return problem.step(ahead, problem.L)


@claim("fista-rate", assumes=SMOOTH_CONVEX, needs_minimiser=True)
def fista_rate(run):
    """FISTA's gap is at most 2L‖x* − x⁰‖²/(k + 1)²."""
    return at_most(run.gaps(run.of(fista)), 2 * run.problem.L * run.radius_squared / (run.k + 1) ** 2)


@claim("fista-descent", assumes=SMOOTH_CONVEX)
def fista_descent(run):
    """F never rises along FISTA's iterates."""
    return descends(run, run.of(fista))


def in_order(problem, x, coordinates):
    for j in coordinates:
        x[j] = problem.step(x, problem.L)[j]
        yield x


def permuted(problem, x, rng):
    return in_order(problem, x, rng.permutation(problem.dim))


def sampled(problem, x, rng):
    return in_order(problem, x, rng.integers(problem.dim, size=problem.dim))


@claim("permuted-gd-order", assumes=ISOTONE_RUN)
def permuted_gd_order(run):
    """CCD in a fresh random order at each sweep stays ahead of GD."""
    return stays_ahead(run, run.of(permuted), run.gd)


@claim("sampled-gd-order", assumes=ISOTONE_RUN)
def sampled_gd_order(run):
    """So does CCD with coordinates sampled with replacement."""
    return stays_ahead(run, run.of(sampled), run.gd)


def own_steps(problem, x):
    for j, L_j in enumerate(problem.curvatures):
        x[j] = problem.step(x, L_j)[j]
        yield x


@claim("own-steps-ccd-order", assumes=[*ISOTONE_RUN, "strictness"])
def own_steps_ccd_order(run):
    """Steps of 1/L_j stay ahead of steps of 1/L."""
    return stays_ahead(run, run.of(own_steps), run.ccd)


@claim("gd-linear-rate", assumes=SMOOTH_CONVEX, needs_minimiser=True)
def gd_linear_rate(run):
    """Each step of GD shrinks the distance to x* by a factor of 1 − μ/L."""
    squares = ((run.gd.iterates - run.minimiser) ** 2).sum(-1)
    return at_most(squares[1:], (1 - run.problem.mu / run.problem.L) ** 2 * squares[:-1])


def jacobi(problem, x):
    diagonal = problem.A.diagonal()
    pull = diagonal * x - (problem.A @ x + problem.b)
    return (pull - pull.clip(-problem.lam, problem.lam)) / diagonal


@claim("gauss-seidel-jacobi-order", assumes=[*ISOTONE_RUN, "strictness"], families="quadratic")
def gauss_seidel_jacobi_order(run):
    """Gauss–Seidel, which is CCM, stays ahead of Jacobi."""
    return stays_ahead(run, run.ccm, run.of(jacobi))


@claim("jacobi-descent", assumes=[*SMOOTH_CONVEX, "strictness"], families="quadratic")
def jacobi_descent(run):
    """If A is diagonally dominant, F never rises along Jacobi's iterates."""
    A = run.problem.A
    assume((2 * A.diagonal() >= abs(A).sum(-1)).all())
    return descends(run, run.of(jacobi))


@st.composite
def hyperbolas(draw):
    centre, x0 = (draw(st.lists(st.integers(-9, 9), min_size=2, max_size=2)) for _ in range(2))
    problem = Problem.smooth(
        value=lambda x: gmpy2.sqrt(1 + (x - centre) @ (x - centre)),
        gradient=lambda x: (x - centre) / gmpy2.sqrt(1 + (x - centre) @ (x - centre)),
        low=np.zeros((2, 2)), high=np.eye(2), lam=Fraction(draw(st.integers(0, 4)), 8), L=1,
        formula=f"√(1 + ‖x − {centre}‖²)",
    )  # fmt: skip
    return Case(problem, x0, sweeps=draw(st.integers(1, 5)))


@claim("hyperbola-descent", assumes=SMOOTH_CONVEX, cases=hyperbolas())
def hyperbola_descent(run):
    """CCD and CCM descend on a hyperbola."""
    return descends(run, run.ccd), descends(run, run.ccm)


@claim("hyperbola-order", assumes=SMOOTH_CONVEX, cases=hyperbolas())
def hyperbola_order(run):
    """On a hyperbola, CCD is never behind GD in value."""
    return at_most(run.ccd.values, run.gd.values)
