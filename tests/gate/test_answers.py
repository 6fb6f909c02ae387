"""The gate for answers catches faulty solvers, names the cause, and passes sound ones."""

import pickle
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from tests.gate.fits import EVERYTHING, FAULTY, SOUND, bounded_bfgs, centring, dense, fista, newton_cd
from tests.gate.support import failures, pasted, planned_tasks
from verify import check_solver
from verify.gate.answers.adapters import EstimatorAdapter
from verify.gate.answers.objective import Objective
from verify.gate.answers.plan import default_examples, uncovered_pairs
from verify.gate.answers.tasks import handed_over, options_in, plain, traits
from verify.gate.kinds import DATA_KINDS
from verify.gate.settings import OPTIONS


@pytest.mark.slow
@pytest.mark.parametrize("name", FAULTY)
def test_a_fault_gets_one_small_report_with_its_cause_and_a_test(name):
    fit, supports, cause = FAULTY[name]
    (failure,) = failures(fit, supports=supports)
    assert cause is None or set(failure.cause) == cause
    assert failure.miss.task.X.size <= (20_000 if supports == "large" else 12)
    with pytest.raises((AssertionError, TypeError), match=r"^(not supported)?$"), np.errstate(all="ignore"):
        pasted(failure, fit)()
    pasted(failure, centring)()


@pytest.mark.slow
@pytest.mark.parametrize("name", SOUND)
def test_a_sound_solver_passes(name):
    fit, supports = SOUND[name]
    *_, minimiser = check_solver(fit, supports=supports, examples=None if fit is newton_cd else 150)
    assert minimiser.nontrivial >= 150


@pytest.fixture(scope="module")
def tasks():
    return planned_tasks(OPTIONS, (), default_examples(OPTIONS), 0)


def test_each_pair_of_options_meets_each_kind_of_case(tasks):
    assert ",".join(OPTIONS) == EVERYTHING
    seen = [traits(task) for task in tasks]
    missing = [
        {kind, *pair}
        for kind in DATA_KINDS
        for pair in combinations(OPTIONS, 2)
        if not any({kind, *pair} <= found for found in seen)
    ]
    assert all("logistic" in group and group & {"poisson", "constant-y"} for group in missing)
    assert not uncovered_pairs(tasks, OPTIONS, ())
    assert uncovered_pairs(tasks[:100], OPTIONS, ())
    triples = [
        set(triple) for triple in combinations(OPTIONS, 3) if not {"logistic", "poisson"} <= set(triple)
    ]
    assert all(any(triple <= found for found in seen) for triple in triples)


@pytest.mark.parametrize("seed", [4, 11])
def test_a_zero_column_often_has_a_wrong_start_and_an_intercept(seed):
    tasks = planned_tasks(("intercept", "start"), (), 400, seed)
    starts = [t.start[~t.X.any(0)] for t in tasks if t.intercept and t.start is not None]
    assert all(start.all() for start in starts)
    assert sum(start.size for start in starts) >= 5


@pytest.mark.parametrize(("lam", "soon"), [(0.006, False), (1, True)])
def test_a_long_drift_along_a_null_direction_is_not_soon_reached(lam, soon):
    task = plain(np.array([[-2.0], [-2.0]]), np.array([0.0, 2.0]), lam, intercept=True)
    assert Objective(task).is_soon_reached(np.array([3.0])) == soon


@pytest.mark.parametrize("seed", [9, 12])
def test_a_sound_solver_needs_few_sweeps_on_singular_cases(seed):
    for task in planned_tasks(("intercept", "weights", "start"), (), 460, seed):
        if task.intercept and traits(task) & {"singular", "square", "constant-columns"}:
            assert Objective(task).error(np.append(*newton_cd(task, sweeps=1000, seed=0))) < 1e-4


def test_an_estimators_defaults_are_tightened_even_after_pickling():
    lasso = pytest.importorskip("sklearn.linear_model").Lasso(max_iter=77)
    task = plain(np.eye(2), np.ones(2), 1)
    assert EstimatorAdapter(pickle.loads(pickle.dumps(lasso)))._accuracy(task) == {"tol": 1e-11}


@pytest.mark.slow
def test_another_solver_agrees_with_each_certified_minimiser(tasks):
    for task in tasks[::5]:
        objective = Objective(task)
        theirs = objective.value(np.append(*bounded_bfgs(task)))
        assert objective.value(objective.minimiser) - theirs <= 1e-12 * objective.size**2


def test_a_solver_is_given_only_what_it_supports():
    def fit(task):
        assert (task.X.dtype, task.X.flags.c_contiguous, task.X.flags.writeable) == (np.float64, True, True)
        assert (task.intercept, task.l2, task.positive, task.start, task.loss) == (
            False,
            0,
            False,
            None,
            "squared",
        )
        assert (task.lam > 0, set(task.weights), set(task.factors)) == (True, {1}, {1})
        return newton_cd(task)[0]

    check_solver(fit)


def test_each_form_holds_the_same_numbers(tasks):
    given = [handed_over(task) for task in tasks]
    assert all(np.allclose(dense(g.X), task.X, rtol=1e-6) for g, task in zip(given, tasks, strict=True))
    stored = [task.X for task in given if "sparse" in options_in(task)]
    assert {type(X).__name__ for X in stored} == {"csc_array", "csr_array", "csc_matrix", "csr_matrix"}
    assert any(not X.has_sorted_indices for X in stored)
    assert any(not X.data.all() for X in stored)


@pytest.mark.parametrize(
    ("fit", "verdict"),
    [(lambda task: fista(task, steps=3), "not converged"), (FAULTY["lam off by 1%"][0], "wrong")],
    ids=["stops early", "solves another problem"],
)
def test_not_converged_is_told_from_wrong(fit, verdict):
    (failure,) = failures(fit, supports="start")
    assert failure.diagnosis[0] == verdict


def test_a_solver_that_is_wrong_now_and_then_is_not_repeatable():
    calls = []

    def fit(task):
        calls.append(task)
        return newton_cd(replace(task, y=task.y + len(calls) % 2))

    assert "repeatable" in [failure.miss.check.id for failure in failures(fit, examples=20)]


def test_a_skipped_kind_is_never_posed_and_is_listed():
    fit, supports, _ = FAULTY["keeps the start of a zero column"]
    results = check_solver(fit, supports=supports, skip="zero-columns")
    assert results[0].details["skipped"] == ["zero-columns"]


def test_a_saved_failure_is_tried_first(tmp_path):
    fit, supports, _ = FAULTY["unweighted sparse means"]
    (failure,) = failures(fit, supports=supports, save=tmp_path)
    given = []
    assert failures(
        lambda task: given.append(task) or fit(task), supports=supports, save=tmp_path, examples=1
    )
    assert np.array_equal(dense(given[0].X), failure.miss.task.X)
