"""The gate catches faulty solvers and passes sound ones. benchmarks/gate.py repeats this over 20 seeds."""

from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from tests.gate.solvers import FAULTY, ONLY_AS_CCM, SOUND, ccd, gd, in_float32, shuffled, with_momentum
from tests.support import quadratic_case
from verify import FLOAT, Run, check_solver
from verify.claims.judging import misfit
from verify.gate.checks import checks_for
from verify.gate.kinds import KINDS
from verify.gate.running import run_gate
from verify.gate.settings import Gate
from verify.gate.sweeps.cases import gate_cases, suits
from verify.gate.sweeps.observation import Observation, Posed, call_solver
from verify.gate.sweeps.problems import Original

# Even the smallest run has cases of every stage, and shows all the faults but these.
EXAMPLES_NEEDED = {
    "squeezes d = 1": 10,
    "visits zeros every 5th sweep": 10,
    "ignores tiny moves": 30,
    "stops at zero when crossing": 60,
    "freezes zeros after 10 sweeps": 120,
}


@pytest.fixture
def without_examples(monkeypatch):
    """No failing case is shrunk to be shown. That takes most of the time, and has no part in a verdict."""
    monkeypatch.setattr("verify.gate.running.grouped", lambda table, shrunk: ([], []))


@pytest.mark.usefixtures("without_examples")
@pytest.mark.parametrize("name", FAULTY)
def test_a_faulty_solver_is_refuted(name):
    method = "ccm" if name in ONLY_AS_CCM else None
    with pytest.raises(AssertionError, match=r"\d+ refuted"):
        check_solver(FAULTY[name], method=method, examples=EXAMPLES_NEEDED.get(name, 1))


@pytest.mark.slow
@pytest.mark.parametrize("name", SOUND)
def test_a_sound_solver_passes_on_cases_that_could_fail(name):
    solver, options = SOUND[name]
    results = check_solver(solver, **options)
    assert all(result.nontrivial >= 50 for result in results)
    assert "examples" in options or results[0].cases > 2 * max(EXAMPLES_NEEDED.values())


@pytest.mark.usefixtures("without_examples")
@pytest.mark.parametrize(("solver", "method"), [(shuffled, "ccm"), (gd, "ccd"), (ccd, "ccm"), (ccd, "gd")])
def test_the_methods_are_told_apart(solver, method):
    with pytest.raises(AssertionError, match=f"matches-{method} .* refuted"):
        check_solver(solver, method=method, examples=1)


def test_the_rounding_of_a_weakly_curved_coordinate_is_no_fault():
    case = quadratic_case([["1/75"]], ["2501/625"], 4, 76, ["-3/25"], minimiser=["-3/25"])
    sound = Observation(partial(call_solver, in_float32), Posed(case, "lasso"), 1e-6)
    assert not any(sound.judge(check)[1] for check in checks_for(None))


@pytest.mark.parametrize("kind", KINDS)
def test_each_case_is_one_that_the_solver_may_be_given(kind):
    cases = list(gate_cases(kind, 100, np.random.default_rng(1)))
    descent, monotone = checks_for(None)[4:6]
    assert all(not misfit(descent, Run(case)) and suits(case, kind) for case in cases)
    assert 100 <= sum(not misfit(monotone, Run(case)) for case in cases) < len(cases)
    for case in cases if kind != "smooth" else []:
        problem = Original.of(case.problem, kind).fresh()
        X, size = problem.X, np.sqrt(problem.A.diagonal())
        assert (abs(X.T @ X - problem.A) <= 1e-13 * np.outer(size, size)).all()
        assert (
            abs(X.T @ problem.y + FLOAT.of(case.problem.f.b)) <= 1e-13 * size * np.linalg.norm(problem.y)
        ).all()
        assert kind != "linear" or (problem.lam == 0 and np.linalg.matrix_rank(X / size) == len(size))


def test_the_cases_look_like_data():
    problems = [
        Original.of(c.problem, "lasso").fresh() for c in gate_cases("lasso", 100, np.random.default_rng(0))
    ]
    assert not any(((np.ptp(p.X, axis=0) == 0) & p.X.any(0)).any() for p in problems)
    assert sum((np.triu(p.A, 1) > 0).any() for p in problems) >= len(problems) / 10


def test_a_fault_that_needs_a_positive_inner_product_is_caught_without_a_method():
    def assumes_the_sign(problem, x, sweeps):
        A = 2 * np.diag(problem.A.diagonal()) - abs(problem.A)
        return gd(
            SimpleNamespace(gradient=lambda x: A @ x + problem.b, L=problem.L, lam=problem.lam), x, sweeps
        )

    failed = {c.result.claim.id for c in run_gate(assumes_the_sign, Gate(examples=60)) if c.failure}
    assert failed & {"descent", "fixed-point"}


def test_skipping_a_kind_of_case_does_not_hide_another_fault():
    declines = FAULTY["0/0 on a zero column"]
    options = {"examples": 60, "skip": "zero-columns"}
    assert "says nothing of: zero-columns" in check_solver(declines, **options)[0].notes[0]

    def also_invalid_in_one_dimension(problem, x, sweeps):
        return declines(problem, x, sweeps) * (np.nan if len(x) == 1 else 1)

    with pytest.raises(AssertionError, match="valid-result fails"):
        check_solver(also_invalid_in_one_dimension, **options)


@pytest.mark.parametrize(
    ("solver", "points"), [(with_momentum, True), (FAULTY["λ off by the number of rows"], False)]
)
def test_only_a_method_outside_the_theorems_is_pointed_to_fit(solver, points):
    with pytest.raises(AssertionError) as failure:
        check_solver(solver, examples=20)
    assert ("fit(task)" in str(failure.value)) == points
    assert str(failure.value).count("A test to paste") == 1
