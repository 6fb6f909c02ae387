"""The default strategies reach each corner."""

from functools import cache

import numpy as np
import pytest

from strategies import cases, general_cases
from tests.support import drawn
from verify import FLOAT, Side, ccd, trace
from verify.maths.linalg import null_space
from verify.maths.optimality import sides_of, why_not_minimiser


@cache
def sample():
    return drawn(cases(), 32)


@cache
def path(case):
    return trace(ccd, case.to(FLOAT).problem, case.x0, min(case.sweeps, 20)).iterates


def is_quadratic(case):
    return case.problem.f.family == "quadratic"


def norm_over_L(case):
    return np.linalg.eigvalsh(FLOAT.of(case.problem.f.hessian_bounds[1] / case.problem.L))[-1]


def rests_then_leaves(case):
    y = path(case)
    return ((y[:-2] == 0) & (y[1:-1] == 0) & (abs(y[2:]) > 1e-6 * abs(y).max())).any()


def ties_the_threshold(case):
    problem = case.problem
    pull = problem.L * case.x0 - problem.f.gradient(case.x0) if is_quadratic(case) else 0 * case.x0
    return problem.lam > 0 and (abs(pull) == problem.lam).any()


def has_many_minimisers(case):
    directions = null_space(case.problem.f.A) if is_quadratic(case) else []
    return any(why_not_minimiser(case.problem, case.minimiser + v / 10**12) is None for v in directions)


CORNERS = {
    "d = 1": lambda c: c.problem.dim == 1,
    "d = 12": lambda c: c.problem.dim == 12,
    "singular and coupled": lambda c: (
        is_quadratic(c) and null_space(c.problem.f.A) and c.problem.f.A.min() < 0
    ),
    "not diagonally dominant": lambda c: is_quadratic(c) and (c.problem.f.A.sum(1) < 0).any(),
    "a zero column": lambda c: is_quadratic(c) and not c.problem.f.A.diagonal().all(),
    "λ = 0": lambda c: c.problem.lam == 0,
    "λ zeroes everything": lambda c: c.problem.lam > 0 and c.x0.all() and not c.minimiser.any(),
    "L tight": lambda c: c.problem.dim > 1 and abs(norm_over_L(c) - 1) < 1e-12,
    "L loose": lambda c: 0 < norm_over_L(c) < 0.11,
    "crosses zero": lambda c: (path(c)[0] * path(c)[-1] < 0).any(),
    "rests at zero, then leaves": rests_then_leaves,
    "a threshold tie": ties_the_threshold,
    "many minimisers": has_many_minimisers,
    "x of size 1e-8": lambda c: 0 < abs(c.x0).max() < 1e-7,
    "x of size 1e8": lambda c: abs(c.x0).max() >= 1e8,
    "L of size 1e-8": lambda c: c.problem.L < 1e-7,
    "L of size 1e8": lambda c: c.problem.L >= 1e8,
    "50 sweeps, still moving": lambda c: c.sweeps >= 50 and (path(c)[-1] != path(c)[-2]).any(),
    "a coupled quadratic plus a loss": lambda c: not is_quadratic(c) and c.problem.f.A.min() < 0,
    "log-sum-exp terms over different subsets": lambda c: (
        not is_quadratic(c) and len(set(c.problem.f.loss.groups)) > 1 and max(c.problem.f.loss.groups) > 2
    ),
    "coordinates 10,000 times apart": lambda c: 0 < 10**4 * abs(c.x0).min() <= abs(c.x0).max(),
    "a supersolution only": lambda c: sides_of(c.problem, c.x0) == [Side.SUPER],
    "a subsolution only": lambda c: sides_of(c.problem, c.x0) == [Side.SUB],
}


@pytest.mark.slow
@pytest.mark.parametrize("corner", CORNERS)
def test_reaches(corner):
    reached = [bool(CORNERS[corner](case)) for case in sample()]
    assert any(reached)
    assert not all(reached)


@pytest.mark.slow
def test_reaches_every_loss():
    families = {case.problem.f.family for case in sample()}
    assert families == {"quadratic", "huber", "log-cosh", "softplus", "log-sum-exp"}


def test_general_cases_include_lasso_and_logistic_problems_that_are_not_isotone():
    ceilings = [(c.problem.f.family, c.problem.f.hessian_ceiling) for c in drawn(general_cases(), 8)]
    assert {family for family, H in ceilings if np.triu(H, 1).max() > 0} == {"quadratic", "softplus"}


def test_larger_dimensions_on_request():
    assert {case.problem.dim for case in drawn(cases(min_dim=30, families="quadratic"), 1)} == {30}
