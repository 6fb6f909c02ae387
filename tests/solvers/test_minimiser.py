import numpy as np
import pytest
from hypothesis import given
from scipy import sparse

from strategies import general_cases
from verify import EXACT, FLOAT, Problem
from verify.maths.functions import Function
from verify.solvers.minimiser import is_certified, nearer_minimiser, scipy_minimiser


@given(general_cases(families=["quadratic", "lasso"], max_dim=6, scaled=False))
def test_scipy_reaches_the_planted_value(case):
    rough = case.to(FLOAT)
    found, F = scipy_minimiser(rough.problem), rough.problem.objective
    assert F(found) == pytest.approx(F(rough.minimiser), abs=1e-9 * rough.problem.L * (1 + found @ found))


def test_sparse_and_dense_agree():
    A = sparse.diags_array([-1, 2.1, -1], offsets=[-1, 0, 1], shape=(200, 200), format="csr")
    b = np.random.default_rng(0).normal(size=200)
    thin, dense = (scipy_minimiser(Problem(Function(matrix, b), 0.5, 5)) for matrix in (A, A.toarray()))
    assert 20 < np.count_nonzero(dense) < 180
    assert thin == pytest.approx(dense, abs=1e-6)


def test_a_near_miss_is_not_certified():
    problem = Problem.quadratic([[2]], [-3], 1, 2, FLOAT)
    verdicts = [is_certified(problem, x, problem.f.gradient(x)) for x in np.array([[1.0], [1 + 1e-7]])]
    assert verdicts == [True, False]


def test_of_many_minimisers_the_rate_gets_the_nearest():
    problem = Problem.quadratic([[1, -1], [-1, 1]], [0, 0], 0, 2)
    assert nearer_minimiser(problem, EXACT.of([0, 0]), EXACT.of([5, 7])).tolist() == [6, 6]
