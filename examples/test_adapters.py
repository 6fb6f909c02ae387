"""Sound libraries pass the gate. benchmarks/test_library_faults.py has the faults that it finds in others."""

import pytest

from examples import adapters, answers
from verify import check_solver, parametrize_with_checks

# A solver that is stopped early says so.
pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore")]


@parametrize_with_checks([adapters.sklearn_lasso], examples=100)
def test_sklearn_lasso(solver, check):
    pytest.importorskip("sklearn")
    check(solver)


def test_pyamg_is_ccm():
    pytest.importorskip("pyamg")
    check_solver(adapters.pyamg_gauss_seidel, method="ccm", problems="linear", examples=100)


def test_sklearn_lasso_needs_no_adapter():
    linear_model = pytest.importorskip("sklearn.linear_model")
    results = check_solver(linear_model.Lasso(selection="random"), examples=120)
    assert results[0].details["supports"] == [
        "intercept",
        "weights",
        "positive",
        "start",
        "sparse",
        "float32",
        "layouts",
    ]


def test_glum_passes_but_for_what_it_declines():
    pytest.importorskip("glum")
    supports = "intercept,l2,weights,factors,unpenalised,positive,logistic,poisson"
    check_solver(answers.glum, supports=supports, skip="constant-y", examples=80)


def test_pylops_fista_passes():
    pytest.importorskip("pylops")
    check_solver(answers.pylops_fista, supports="start", examples=60)


def test_statsmodels_without_freezing_is_ccm():
    pytest.importorskip("statsmodels")
    check_solver(adapters.statsmodels_without_freezing, method="ccm", examples=20, skip="zero-columns")


def test_pyproximal_is_gd_to_float32():
    pytest.importorskip("pyproximal")
    check_solver(adapters.pyproximal_gradient, method="gd", tolerance=1e-5, examples=30)
