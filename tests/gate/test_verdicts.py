"""The gate catches faulty solvers and passes sound ones. benchmarks/gate.py repeats this over 20 seeds."""

import numpy as np
import pytest

from tests.gate.solvers import FAULTY, ONLY_AS_CCM, SOUND, ccd, gd, in_float32, shuffled
from tests.support import quadratic_case
from verify import FLOAT, Run, check_solver, gate
from verify.claims.judging import misfit
from verify.gate.kinds import KINDS
from verify.gate.sweeps.cases import gate_cases, suits
from verify.gate.sweeps.observation import Observation
from verify.gate.sweeps.problems import Original


class Caught(Exception):
    pass


@pytest.fixture
def first_failure_raises(monkeypatch):
    def stop(failure, *_):
        raise Caught(failure.check.id)

    monkeypatch.setattr(gate, "_shrunk", stop)


@pytest.mark.usefixtures("first_failure_raises")
@pytest.mark.parametrize("name", FAULTY)
def test_a_faulty_solver_is_caught(name):
    with pytest.raises(Caught):
        check_solver(FAULTY[name], method="ccm" if name in ONLY_AS_CCM else None)


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_solver_passes_on_cases_that_could_fail(name):
    solver, options = SOUND[name]
    assert all(result.nontrivial >= 50 for result in check_solver(solver, **options))


@pytest.mark.usefixtures("first_failure_raises")
@pytest.mark.parametrize(("solver", "method"), [(shuffled, "ccm"), (gd, "ccd"), (ccd, "ccm"), (ccd, "gd")])
def test_the_methods_are_told_apart(solver, method):
    with pytest.raises(Caught, match=f"matches-{method}"):
        check_solver(solver, method=method)


def test_the_rounding_of_a_weakly_curved_coordinate_is_no_fault():
    case = quadratic_case([["1/75"]], ["2501/625"], 4, 76, ["-3/25"], minimiser=["-3/25"])
    sound = Observation(in_float32, case, "lasso", 1e-6)
    assert not any(sound.judge(check)[1] for check in gate.Gate().checks)


@pytest.mark.parametrize("kind", KINDS)
def test_each_case_is_one_that_the_solver_may_be_given(kind):
    cases = list(gate_cases(kind, 100, True, np.random.default_rng(1)))
    descent, monotone = gate.Gate().checks[4:6]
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
