"""Conjectures of a user's own: one survives, and the others are refuted. See docs/conjectures.md."""

import numpy as np

from verify import ISOTONE_RUN, assert_holds, check, claim, is_monotone, stays_ahead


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


def test_greedy_descent_is_monotone():
    assert_holds(greedy_monotone)


@claim("greedy-gd-order", assumes=ISOTONE_RUN)
def greedy_gd_order(run):
    """After d greedy steps, every coordinate is at least as far along as after a step of GD."""
    return stays_ahead(run, run.of(greedy), run.gd)


def test_greedy_descent_can_leave_a_coordinate_behind_gd():
    (result,) = check(greedy_gd_order, seed=0)
    assert (result.status, result.counterexample.case.problem.dim) == ("refuted", 2)


def over_relaxed(problem, x):
    """CCD with each step half as long again."""
    for j in range(problem.dim):
        x[j] += 3 * (problem.step(x, problem.L)[j] - x[j]) / 2
        yield x


@claim("over-relaxed-monotone", assumes=ISOTONE_RUN)
def over_relaxed_monotone(run):
    """Over-relaxation keeps the iterates monotone."""
    return is_monotone(run, run.of(over_relaxed))


def test_over_relaxation_is_not_monotone():
    (result,) = check(over_relaxed_monotone, seed=0)
    assert (result.status, result.evidence, result.counterexample.case.problem.dim) == ("refuted", "exact", 1)


def test_greedy_descent_needs_isotonicity():
    (result,) = check(greedy_monotone, drop="isotonicity", seed=0)
    assert (result.status, result.counterexample.case.problem.dim) == ("refuted", 2)
