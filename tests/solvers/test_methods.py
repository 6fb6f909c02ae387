import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import minimize_scalar

from strategies import cases, general_cases
from tests.support import shrink, textbook_value
from verify import EXACT, FLOAT, InputError, Problem, ccd, ccm, gd, trace
from verify.maths.arithmetic import PRECISE, high_precision
from verify.maths.errors import NoCoordinateMinimum
from verify.maths.functions import Coupled
from verify.maths.losses import LOSSES
from verify.maths.optimality import downhill

STRICT = ("convexity", "lipschitz", "strictness")
EXACT_FAMILIES = ("quadratic", "lasso", "huber")


@pytest.mark.parametrize(
    ("method", "path"),
    [
        (gd, [[1, 3], ["3/4", "0"]]),
        (ccd, [[1, 3], ["3/4", 3], ["3/4", 0]]),
        (ccm, [[1, 3], ["1/2", 3], ["1/2", 0]]),
    ],
)
def test_one_sweep_worked_by_hand(method, path):
    problem = Problem.quadratic([[2, -1], [-1, 3]], [-1, 2], 3, 4)
    assert trace(method, problem, [1, 3], 1).path.tolist() == EXACT.of(path).tolist()


@given(general_cases(families=["quadratic", "lasso"], assuming=STRICT, max_dim=5, sweeps=3))
def test_quadratics_follow_the_pseudocode_exactly(case):
    problem = case.problem
    A, b, lam, L = problem.f.A, problem.f.b, problem.lam, problem.L
    x, y, z = (case.x0.copy() for _ in range(3))
    for _ in range(case.sweeps):
        x = shrink(x - (A @ x + b) / L, lam / L)
        for j in range(len(b)):
            y[j] = shrink(y[j] - (A[j] @ y + b[j]) / L, lam / L)
            z[j] = shrink(z[j] - (A[j] @ z + b[j]) / A[j, j], lam / A[j, j])
    for method, expected in ((gd, x), (ccd, y), (ccm, z)):
        assert (trace(method, problem, case.x0, case.sweeps).path[-1] == expected).all()


@given(cases(families="huber", assuming=(), max_dim=4, sweeps=2))
def test_ccm_is_exact_on_huber_couplings(case):
    for step, z in enumerate(trace(ccm, case.problem, case.x0, case.sweeps).path[1:]):
        assert not any(step % len(z) in blocked for blocked in downhill(case.problem, z).values())


@given(general_cases(assuming=STRICT, max_dim=3, sweeps=1, scaled=False))
def test_scipy_finds_nothing_lower_along_a_coordinate(case):
    problem = case.to(FLOAT).problem
    for j, z in enumerate(trace(ccm, problem, case.x0, 1).path[1:]):

        def along(alpha, j=j, z=z):
            x = np.where(np.arange(len(z)) == j, alpha, z)
            return textbook_value(problem.f, x) + problem.lam * abs(x).sum()

        best = minimize_scalar(along, bounds=(z[j] - 5, z[j] + 5), options={"xatol": 1e-10}).fun
        assert along(z[j]) <= best + 1e-11 * (1 + abs(best) + problem.L * (z @ z))


@given(cases(families=EXACT_FAMILIES, assuming=STRICT, max_dim=5, sweeps=3))
def test_floats_follow_exact_runs_at_every_scale(case):
    size = float(max(abs(case.x0).max(), abs(case.minimiser).max(), case.problem.lam / case.problem.L))
    for method in (gd, ccd, ccm):
        exact, rough = (trace(method, c.problem, c.x0, 3).path for c in (case, case.to(FLOAT)))
        assert abs(FLOAT.of(exact) - rough).max() <= 1e-11 * size


def test_ccm_is_accurate_to_rounding_on_a_smooth_function():
    # tanh(z) = 3/4 − λ at the minimiser.
    f = Coupled([[0]], ["-3/4"], LOSSES["log-cosh"], [[1]], [0], [1])
    problem = Problem(f, "1/4", 1).map(EXACT.of)
    assert trace(ccm, problem.map(FLOAT.of), [9], 1).path[-1, 0] == pytest.approx(np.arctanh(0.5), rel=1e-14)
    with high_precision():
        z = trace(ccm, problem.map(PRECISE.of), [9], 1).path[-1]
        assert abs(problem.map(PRECISE.of).f.gradient(z)[0] + 0.25) < 1e-70


@pytest.mark.parametrize(
    ("b", "lam", "start", "end"), [(0, 0, 2, 2), (0, 1, 2, 0), (-1, 1, 2, 2), (-1, 1, -2, 0)]
)
def test_of_many_minimisers_ccm_takes_the_nearest(b, lam, start, end):
    assert trace(ccm, Problem.quadratic([[0]], [b], lam, 1), [start], 1).path[-1] == [end]


def test_ccm_refuses_a_coordinate_with_no_minimum():
    with pytest.raises(NoCoordinateMinimum, match="coordinate 2"):
        trace(ccm, Problem.quadratic([[1, 0], [0, 0]], [0, 2], 1, 1), [0, 0], 1)


def test_the_start_is_not_overwritten_by_a_method_that_works_in_place():
    def halve(problem, x):
        x /= 2
        return x

    x0 = np.array([8.0])
    assert trace(halve, Problem.quadratic([[1]], [0], 0, 1, FLOAT), x0, 2).path.ravel().tolist() == [8, 4, 2]
    assert x0 == [8]


@pytest.mark.parametrize(
    ("method", "x0", "words"),
    [
        (lambda problem, x: None, [1], "yield or return"),
        (lambda problem, x: np.zeros(3, dtype=int), [1], "shape"),
        (lambda problem, x: 0.5 * x, [1], "left exact arithmetic"),
        (gd, [1, 2], "dimension 1"),
    ],
)
def test_a_bad_method_or_start_is_named(method, x0, words):
    with pytest.raises(InputError, match=words):
        trace(method, Problem.quadratic([[1]], [0], 0, 1), x0, 1)
