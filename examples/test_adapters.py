"""What the gate finds in real solvers. docs/gate.md has the table."""

import numpy as np
import pytest

from examples import adapters
from verify import FLOAT, Problem, ccm, check_solver, parametrize_with_checks, trace
from verify.gate.running import run_gate
from verify.gate.settings import Gate
from verify.gate.sweeps.problems import Original

pytestmark = pytest.mark.filterwarnings("ignore")  # a solver that is stopped early says so


@parametrize_with_checks([adapters.sklearn_lasso])
def test_sklearn_lasso(solver, check):
    pytest.importorskip("sklearn")
    check(solver)


def failures(solver, **options):
    return {c.result.claim.id: c.failure for c in run_gate(solver, Gate(**options)) if c.failure}


def answer(solver, problem, x0, sweeps):
    return solver(Original.of(problem, "lasso").fresh(), np.array(x0, dtype=float), sweeps)


def test_sklearn_lasso_runs_ahead_of_ccm():
    pytest.importorskip("sklearn")
    problem = Problem.quadratic([[2, -1], [-1, 3]], [-1, 2], 3, 4)
    assert answer(adapters.sklearn_lasso, problem, [1, 3], 1).tolist() == [0, 0]
    assert trace(ccm, problem, [1, 3], 1).iterates[1].tolist() == [0.5, 0]


def test_lasso_path_never_moves_a_zero_column():
    pytest.importorskip("sklearn")
    found = failures(adapters.sklearn_lasso_path, examples=60)
    assert not found["gd-order"].case.problem.f.A.diagonal().all()
    problem = Problem.quadratic([[1, 0], [0, 0]], [0, 0], 1, 1)
    assert answer(adapters.sklearn_lasso_path, problem, [0, 2], 50).tolist() == [0, 2]


def test_the_gate_finds_a_wrong_final_answer_of_statsmodels():
    pytest.importorskip("statsmodels")
    case = failures(adapters.statsmodels_lasso)["gd-order"].case
    problem = case.to(FLOAT).problem
    final = answer(adapters.statsmodels_lasso, case.problem, case.x0, 1000)
    assert case.problem.dim <= 3
    assert problem.objective(final) > problem.objective(FLOAT.of(case.minimiser)) + 1e-3


def test_statsmodels_without_freezing_is_ccm_except_on_a_zero_column():
    pytest.importorskip("statsmodels")
    found = failures(adapters.statsmodels_without_freezing, method="ccm", examples=60, seed=1)
    assert list(found) == ["valid-result"]
    assert not found["valid-result"].case.problem.f.A.diagonal().all()


def test_statsmodels_freezes_a_zero():
    pytest.importorskip("statsmodels")
    problem = Problem.quadratic([[2, -1], [-1, 1]], [1, 2], 1, 3)
    assert answer(adapters.statsmodels_lasso, problem, [2, 4], 100) == pytest.approx([0, -1])
    assert answer(adapters.statsmodels_without_freezing, problem, [2, 4], 100) == pytest.approx([-1, -2])


def test_gram_cd_raises_on_a_zero_column():
    pytest.importorskip("skglm")
    found = failures(adapters.skglm_gram_cd, examples=60, method="ccm")
    assert list(found) == ["no-exception"]
    assert not found["no-exception"].case.problem.f.A.diagonal().all()


def test_anderson_cd_leaves_the_monotone_path_once_it_extrapolates():
    pytest.importorskip("skglm")
    found = failures(adapters.skglm_anderson_cd, examples=60)
    assert min(found[check].sweep for check in ("monotone", "invariant")) >= 7


def test_pyamg_is_ccm():
    pytest.importorskip("pyamg")
    check_solver(adapters.pyamg_gauss_seidel, method="ccm", problems="linear")


def test_pyproximal_is_gd_to_float32():
    pytest.importorskip("pyproximal")
    check_solver(adapters.pyproximal_gradient, method="gd", tolerance=1e-5, examples=100)
    assert "matches-gd" in failures(adapters.pyproximal_gradient, method="gd", examples=10)
