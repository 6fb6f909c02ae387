"""The faults of docs/gate-findings.md, in the versions that it names. Run it with pytest.

It is no part of the test suite, which must not fail when a library is mended.
"""

from importlib.metadata import version

import numpy as np
import pytest

from examples import adapters, answers
from tests.gate.support import failures as answer_failures
from tests.gate.support import pasted
from verify import EXACT, Problem, ccm, trace
from verify.gate.answers.tasks import plain
from verify.gate.running import run_gate
from verify.gate.settings import Gate
from verify.gate.sweeps.problems import Original

pytestmark = pytest.mark.filterwarnings("ignore")  # a solver that is stopped early says so
VERSIONS = {
    "sklearn": ("scikit-learn", "1.9.1"),
    "statsmodels": ("statsmodels", "0.15.0"),
    "skglm": ("skglm", "0.5"),
    "celer": ("celer", "0.7.4"),
    "pyproximal": ("pyproximal", "0.13.0"),
}


def named_version(module):
    """The module, if its package is at the version in which the fault was found."""
    found = pytest.importorskip(module)
    package, wanted = VERSIONS[module.partition(".")[0]]
    if version(package) != wanted:
        pytest.skip(f"this finding is about {package}=={wanted}, and {version(package)} is installed")
    return found


def failures(solver, **options):
    return {c.result.claim.id: c.failure for c in run_gate(solver, Gate(**options)) if c.failure}


def answer(solver, problem, x0, sweeps):
    return solver(Original.of(problem, "lasso").fresh(), np.array(x0, dtype=float), sweeps)


def test_sklearn_lasso_runs_ahead_of_ccm():
    named_version("sklearn")
    problem = Problem.quadratic([[2, -1], [-1, 3]], [-1, 2], 3, 4)
    assert answer(adapters.sklearn_lasso, problem, [1, 3], 1).tolist() == [0, 0]
    assert trace(ccm, problem, [1, 3], 1).iterates[1].tolist() == [0.5, 0]


def test_lasso_path_never_moves_a_zero_column():
    named_version("sklearn")
    found = failures(adapters.sklearn_lasso_path, examples=60)
    assert not found["gd-order"].case.problem.f.A.diagonal().all()
    problem = Problem.quadratic([[1, 0], [0, 0]], [0, 0], 1, 1)
    assert answer(adapters.sklearn_lasso_path, problem, [0, 2], 50).tolist() == [0, 2]


def test_the_gate_finds_a_wrong_final_answer_of_statsmodels():
    named_version("statsmodels")
    case = failures(adapters.statsmodels_lasso, examples=1)["gd-order"].case
    F, best = case.problem.objective, case.minimiser
    final = EXACT.of(answer(adapters.statsmodels_lasso, case.problem, case.x0, 1000))
    assert F(final) - F(best) > (F(case.x0) - F(best)) / 10**6


def test_statsmodels_without_freezing_gives_nan_on_a_zero_column():
    named_version("statsmodels")
    problem = Problem.quadratic([[1, 0], [0, 0]], [-2, 0], 0, 1)
    assert np.isnan(answer(adapters.statsmodels_without_freezing, problem, [1, 2], 1)[1])


def test_statsmodels_freezes_a_zero():
    named_version("statsmodels")
    problem = Problem.quadratic([[2, -1], [-1, 1]], [1, 2], 1, 3)
    assert answer(adapters.statsmodels_lasso, problem, [2, 4], 100) == pytest.approx([0, -1])
    assert answer(adapters.statsmodels_without_freezing, problem, [2, 4], 100) == pytest.approx([-1, -2])


def test_gram_cd_raises_on_a_zero_column():
    named_version("skglm")
    found = failures(adapters.skglm_gram_cd, examples=60, method="ccm")
    assert list(found) == ["no-exception"]
    assert not found["no-exception"].case.problem.f.A.diagonal().all()


def test_anderson_cd_leaves_the_monotone_path_once_it_extrapolates():
    named_version("skglm")
    found = failures(adapters.skglm_anderson_cd, examples=60)
    assert min(found[check].sweep for check in ("monotone", "invariant")) >= 7


def test_pyproximal_holds_its_step_in_float32():
    named_version("pyproximal")
    assert "matches-gd" in failures(adapters.pyproximal_gradient, method="gd", examples=10)


def test_elastic_net_keeps_the_start_of_a_constant_column():
    linear_model = named_version("sklearn.linear_model")
    (failure,) = answer_failures(linear_model.ElasticNet)
    assert {"start", "zero-lam"} <= set(failure.cause)
    assert failure.miss.check.id == "minimiser"
    with pytest.raises(AssertionError):
        pasted(failure, linear_model.ElasticNet)()


def test_lasso_lars_fails_on_a_tie():
    linear_model = named_version("sklearn.linear_model")
    assert answer_failures(linear_model.LassoLars, examples=30)
    model = linear_model.LassoLars(1 / 3, fit_intercept=False).fit(np.eye(3, 2), [3, 3, 0])
    assert model.coef_ == pytest.approx([5, 2])


def test_saga_stops_before_it_has_seen_a_row():
    named_version("sklearn")
    assert answer_failures(
        answers.sklearn_logistic, supports="logistic,intercept", skip="squared", examples=60
    )
    w, _ = answers.sklearn_logistic(plain([[5], [0], [0]], [1, 0, 0], 1, loss="logistic"))
    assert w.tolist() == [0]  # yet the slope there is −2.5, and λ is 1


def test_statsmodels_leaves_a_coefficient_at_zero():
    named_version("statsmodels")
    assert answers.statsmodels(plain([[1, 1, 0], [1, 0, 3], [0, 0, 1]], [0, 0, 1], 0.1))[1] == 0


def test_celer_misreads_weights_on_sparse_data():
    celer = named_version("celer")
    causes = [set(failure.cause) for failure in answer_failures(celer.Lasso, examples=30)]
    assert causes == [{"float32", "factors"}, {"sparse", "weights"}]


def test_skglm_misplaces_the_factors_of_a_group():
    named_version("skglm")
    task = plain([[0, 1], [1, 0]], [1, 0], 0.3, factors=np.array([3.0, 1]))
    assert answers.skglm_groups(task) == pytest.approx([0, 0.1])
