"""A run reports every fault once, and the report leads to the cause."""

import shlex
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.gate import solvers
from tests.gate.fits import FAULTY, always, centring, misreading, newton_cd, refusing
from tests.gate.support import failures, planned_tasks
from tests.support import ROOT
from verify import InputError, check_solver
from verify.gate.answers.fairness import is_fair
from verify.gate.answers.large import large_problem
from verify.gate.answers.objective import Objective
from verify.gate.answers.tasks import Large, Restated, as_posed, has_tie, plain, traits
from verify.gate.settings import OPTIONS, PROMISES


def report(solver, **options):
    with pytest.raises(AssertionError) as failure:
        check_solver(solver, **options)
    return " ".join(str(failure.value).split())


def three_faults(task):
    if task.X.shape[1] == 1:
        raise ValueError("needs two columns")
    w, c = newton_cd(replace(task, y=task.y * (np.ptp(task.y) > 0)))
    return w + ~task.X.any(0), c


def test_every_fault_is_shown_once_and_the_printed_skip_accepts_them_all(cli):
    Path("mine.py").write_text(
        f"import sys\nsys.path.append({str(ROOT)!r})\nfrom tests.gate.test_reports import three_faults"
    )
    done = cli("gate", "mine.py:three_faults", "--examples", 100)
    assert done.out.count("A test to paste") == 3
    assert all(
        f"only with {cause} (" in done.out for cause in ("one column", "a constant y", "a zero column")
    )
    (command,) = (line for line in done.out.splitlines() if "--skip" in line)
    assert (done.status, cli(*shlex.split(command)[1:]).status) == (1, 0)


def test_excusing_the_exceptions_does_not_excuse_a_wrong_answer_on_like_cases():
    def two_faults(task):
        if not task.X.any(0).all() and len(task.y) % 3:
            raise ValueError("a zero column")
        return newton_cd(task)[0] + ~task.X.any(0)

    text = report(two_faults, examples=100, expected_failures={"no-exception": "known"})
    assert text.startswith("minimiser fails only with a zero column")


def test_a_wrong_lam_everywhere_does_not_hide_a_second_fault():
    found = failures(
        lambda task: newton_cd(replace(task, lam=task.lam / 2))[0] + ~task.X.any(0), examples=100
    )
    assert sorted(failure.cause for failure in found) == [[], ["zero-columns"]]


@pytest.mark.parametrize("otherwise", [misreading(always, lam=lambda task: 2 * task.lam), refusing(always)])
def test_only_with_is_not_said_of_a_solver_that_fails_without_too(otherwise):
    def fit(task):
        return newton_cd(task)[0] + 1 if (task.weights != 1).any() else otherwise(task)

    assert "minimiser fails only with weights" not in report(fit, supports="weights", examples=20)


@pytest.mark.parametrize(
    ("kind", "when"),
    [("wide", lambda task: task.X.shape[0] < task.X.shape[1]), ("tall", lambda task: len(task.y) >= 25)],
)
def test_a_shape_can_be_the_cause(kind, when):
    assert failures(lambda task: newton_cd(task)[0] + when(task), examples=100)[0].cause == [kind]


def test_the_sweep_gate_shows_two_faults_in_the_iterates():
    def solve(problem, x, sweeps):
        return solvers.FAULTY["skips a zero column"](problem, x, sweeps - (problem.lam == 0))

    text = report(solve, examples=150)
    assert text.count("A test to paste") == 2
    assert "--skip" not in text
    assert "skip='zero-columns,zero-lam'" in text


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"lam": lambda task: task.lam / 2}, ["which is lam/2", "its loss has no factor ½"]),
        ({"lam": lambda task: task.lam * 2}, ["which is lam·2"]),
        ({"lam": lambda task: task.lam * len(task.y)}, ["which is lam·n", "divides its loss by n"]),
        ({"lam": lambda task: task.lam / len(task.y)}, ["which is lam/n"]),
        ({"lam": lambda task: task.lam * 1.001}, ["which is lam·1.001", "(+0.10%)"]),
    ],
    ids=["half", "double", "times n", "over n", "a bias"],
)
def test_an_answer_that_is_right_for_another_lam_is_called_so(changes, words):
    text = report(misreading(always, **changes), examples=100)
    assert all(part in text for part in words), text
    assert (text.count("A test to paste"), "not converged" in text) == (1, False)


def test_a_loss_without_its_half_is_told_from_a_halved_lam():
    halved = misreading(always, lam=lambda task: task.lam / 2, l2=lambda task: task.l2 / 2)
    (failure,) = failures(halved, supports="l2", examples=60)
    assert "no factor ½" in failure.diagnosis[1]


def test_the_sweep_gate_names_another_lam_too():
    assert "which is lam·n" in report(solvers.FAULTY["λ off by the number of rows"], examples=20)


def test_an_answer_that_is_merely_wrong_is_not_blamed_on_lam():
    text = report(lambda task: 0.9 * newton_cd(task)[0], examples=60)
    assert "would be right" not in text
    assert "The rule that is broken: The answer must minimise the objective." in text


def test_a_tie_is_called_a_tie():
    def gives_up_on_a_tie(task):
        return newton_cd(task)[0] * ("duplicate-columns" in traits(task) or not has_tie(task))

    assert "minimiser fails only with ties" in report(gives_up_on_a_tie, examples=100)


@pytest.mark.parametrize("name", ["lam off by 1%", "zero for a constant y", "penalises the intercept"])
def test_a_shrunk_case_is_as_fair_as_a_drawn_one_and_keeps_to_skip(name):
    fit, supports, _ = FAULTY[name]
    (failure,) = failures(fit, supports=supports, skip="ties", examples=60)
    task = failure.miss.task
    assert is_fair(task, badly_scaled=True)
    assert not traits(task) & {"ties", "small-lam"}
    assert Objective(task).error(np.append(*newton_cd(task))) < 1e-6


def test_a_lam_that_is_only_rounding_is_not_fair():
    assert [is_fair(plain([[1], [2]], [2, -1], lam), False) for lam in (2e-16, 0.1)] == [False, True]


@pytest.mark.parametrize(
    ("name", "parameters", "words"),
    [
        ("SGDRegressor", {}, "its penalty is 'l2'"),
        ("SGDRegressor", {"penalty": None}, "its penalty is None"),
        ("SGDRegressor", {"penalty": "l1", "loss": "huber"}, "its loss is 'huber'"),
        ("MultiTaskLasso", {}, "several outputs only"),
    ],
)
def test_an_estimator_that_declares_another_objective_is_wrong_usage(name, parameters, words):
    with pytest.raises(InputError, match=words):
        check_solver(getattr(pytest.importorskip("sklearn.linear_model"), name)(**parameters))


def test_an_estimator_that_declares_nothing_is_judged():
    assert "minimiser fails" in report(pytest.importorskip("sklearn.linear_model").Ridge, examples=2)


def test_a_passing_report_names_the_promises_that_were_not_tried():
    notes = check_solver(centring, supports="units", examples=5)[0].notes
    assert any(
        note.startswith("promises not tried: offsets, large, exact-zeros, honest-stop,") for note in notes
    )


def test_a_sound_solver_keeps_every_promise():
    results = check_solver(centring, supports=(*OPTIONS, *PROMISES), examples=160)
    nontrivial = {result.claim.id: result.nontrivial for result in results}
    assert nontrivial["exact-zeros"] > 80
    assert nontrivial["honest-stop"] > 5


def test_the_promises_reach_as_far_as_they_say():
    tasks = planned_tasks(("intercept", "l2", *PROMISES), (), 20, 0)
    restated = [task for task in tasks if isinstance(task, Restated)]
    assert all({1e-9, 1e9} <= {vars(task)[name] for task in restated} for name in ("X_scale", "y_scale"))
    assert max(task.y_offset for task in restated) == max(task.X_offsets.max() for task in restated) == 1e9
    for task in restated:  # an independent solver agrees with the converted minimiser
        w, best = centring(as_posed(task))[0], task.posed_point(Objective(task).minimiser)[:-1]
        assert abs(w - best).max() <= 1e-5 * abs(best).max()
    tall, wide = (task for task in tasks if isinstance(task, Large))
    assert min(tall.X.shape[0], wide.X.shape[1]) >= 360
    assert all(
        np.count_nonzero(Objective(task).minimiser) == task.recipe.nonzeros >= 90 for task in (tall, wide)
    )


def test_a_large_minimiser_is_the_planted_one():
    data = large_problem("key", 300, 400, 100, ("factors", "intercept", "l2", "weights"))
    best = Objective(Large(**data)).minimiser
    assert set(np.round(best, 7)) == {-0.5, -0.25, 0, 0.25, 0.5, 1}


def test_a_tiny_negative_coefficient_breaks_exact_zeros():
    def fit(task):
        w = newton_cd(task)[0]
        return w - 1e-14 * (task.positive & (w == 0))

    check_solver(fit, supports="positive", examples=30)
    assert "exact-zeros fails only with positive w" in report(
        fit, supports="positive,exact-zeros", examples=30
    )


@pytest.mark.parametrize(
    "name", ["flushes tiny coefficients", "a variance in one pass", "a working set of 64"]
)
def test_a_saved_failure_of_a_promise_fails_again(name, tmp_path):
    fit, supports, _ = FAULTY[name]
    first, second = (failures(fit, supports=supports, examples=1, save=tmp_path) for _ in range(2))
    assert first[0].cause == second[0].cause


def test_offsets_need_an_intercept():
    with pytest.raises(InputError, match="add intercept"):
        check_solver(centring, supports="offsets")
