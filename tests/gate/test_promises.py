"""The promises `honest-stop` and `edge-cases`."""

import json
import shlex
import sys
import warnings
from functools import partial

import numpy as np
import pytest

from tests.gate.fits import bounded_bfgs, centring, refusing
from tests.gate.support import failures, pasted, planned_tasks
from tests.support import ROOT, shrink
from verify import InputError, check_solver
from verify.gate.answers.objective import Objective
from verify.gate.answers.tasks import is_slow, traits
from verify.gate.running import run_gate
from verify.gate.settings import OPTIONS, Gate

HONEST = {"supports": "honest-stop", "examples": 3}


def descent(task, tol=1e-8, limit=1000, certifies=True, warns=True):
    """Coordinate descent with scikit-learn's stopping rule: small steps, and then a small duality gap."""
    X, y, w = task.X, task.y, np.zeros(task.X.shape[1])
    gram, pull = X.T @ X, X.T @ y
    for sweeps in range(1, limit + 1):
        before = w.copy()
        for j in np.flatnonzero(gram.diagonal()):
            w[j] = shrink(pull[j] - gram[j] @ w + gram[j, j] * w[j], task.lam) / gram[j, j]
        if abs(w - before).max() <= tol * abs(w).max():
            residual = y - X @ w
            dual = residual / max(1, abs(X.T @ residual).max() / task.lam)
            gap = residual @ residual / 2 + task.lam * abs(w).sum() - (y @ dual - dual @ dual / 2)
            if gap <= tol * (y @ y) or not certifies:
                return w, 0, sweeps
    if warns:
        warnings.warn("did not converge", stacklevel=1)
    return w, 0, limit


def verdicts(solver, **options):
    return {one.result.claim.id: one.result.status for one in run_gate(solver, Gate(**options))}


@pytest.fixture(scope="module")
def baseline(tmp_path_factory):
    path = tmp_path_factory.mktemp("honest") / "baseline.json"
    results = check_solver(partial(descent, tol=1e-4), baseline=path, update_baseline=True, **HONEST)
    assert [result.details["known"] for result in results] == [0] * 6
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "failing"),
    [
        ({"warns": False}, ["honest-stop"]),
        ({"limit": 500}, ["no-new-warnings"]),
        ({"certifies": False}, ["honest-stop"]),
        ({"limit": 2000}, []),
    ],
    ids=["a lost warning", "a lowered limit", "no test of the gap", "a raised limit"],
)
def test_a_baseline_protects_the_stopping_rule(baseline, change, failing):
    found = verdicts(partial(descent, tol=1e-4, **change), baseline=baseline, **HONEST)
    assert [check for check, status in found.items() if status == "refuted"] == failing


def test_a_solver_that_warns_on_every_slow_case_has_shown_nothing():
    with pytest.raises(AssertionError, match=r"(?s)honest-stop is inconclusive.*warned on all 32"):
        check_solver(partial(descent, limit=100), **HONEST)


def test_neither_numpys_warning_nor_a_warm_start_hides_a_silent_stop():
    def divides_by_zero(task):
        return np.ones(1) / 0 > 0 and descent(task, limit=100, warns=False)

    def silent_if_warm(task):
        return descent(task, limit=100, warns=task.start is None)

    assert verdicts(divides_by_zero, **HONEST)["honest-stop"] == "refuted"
    assert verdicts(silent_if_warm, supports="honest-stop,start", examples=3)["honest-stop"] == "refuted"


def test_a_silent_stop_has_a_test_to_paste_and_is_saved(tmp_path):
    silent, loud = partial(descent, limit=100, warns=False), partial(descent, limit=100)
    (failure,) = failures(silent, save=tmp_path, **HONEST)
    with pytest.raises(AssertionError):
        pasted(failure, silent)()
    pasted(failure, loud)()
    assert check_solver(centring, save=tmp_path, **HONEST)[-1].cases == 33
    assert check_solver(centring, save=tmp_path, examples=3)[0].cases == 3


def test_a_command_can_warn(tmp_path):
    (script := tmp_path / "mine.py").write_text(
        f"import sys\nsys.path.append({str(ROOT)!r})\nfrom tests.gate.fits import centring"
    )
    command = shlex.join([sys.executable, str(ROOT / "examples/serve.py"), str(script), "centring"])
    assert 0 < check_solver(command=command, **HONEST)[-1].nontrivial < 32


def test_the_slow_cases_range_from_hundreds_of_sweeps_to_far_more_than_ten_thousand():
    easiest, *_, hardest = filter(is_slow, planned_tasks(("honest-stop",), (), 1, 0))
    assert 100 < descent(easiest)[2] < 1000
    unfinished = descent(hardest, tol=0, limit=10_000, warns=False)[0]
    assert Objective(hardest).excess(np.append(unfinished, 0)) > 1e-3


def test_another_solver_finds_nothing_better_than_a_slow_cases_minimiser():
    excesses = [
        Objective(task).excess(np.append(*bounded_bfgs(task)))
        for task in filter(is_slow, planned_tasks((*OPTIONS, "honest-stop"), (), 1, 0))
    ]
    assert len(excesses) == 64
    assert min(excesses) > -1e-10
    assert np.median(excesses) < 1e-8


def is_exact_multiple(task):
    return len(task.y) > 1 and any(
        np.linalg.matrix_rank([task.y, x]) == 1 for x in task.X.T if x.any() and task.y.any()
    )


@pytest.mark.parametrize(
    ("kind", "when"), [("one-row", lambda task: len(task.y) == 1), ("exact-multiple", is_exact_multiple)]
)
def test_an_edge_case_is_posed_only_if_promised_and_is_named(kind, when):
    options = {"examples": 14, "skip": "ties,constant-y"}
    check_solver(refusing(when), **options)
    (failure,) = failures(refusing(when), supports="edge-cases", **options)
    assert failure.cause == [kind]
    check_solver(refusing(when), supports="edge-cases", examples=14, skip=f"ties,constant-y,{kind}")


def test_skipping_what_any_single_row_has_does_not_skip_it():
    tasks = planned_tasks(("edge-cases",), ("constant-y", "constant-columns", "wide"), 1, 0)
    assert sum("one-row" in traits(task) for task in tasks) == 4


@pytest.mark.parametrize("promise", ["honest-stop", "edge-cases"])
def test_the_promises_need_the_squared_loss(promise):
    with pytest.raises(InputError, match="squared loss"):
        check_solver(centring, supports=f"logistic,{promise}", skip="squared")


def test_scikit_learns_lasso_keeps_both_and_is_told_what_was_tightened():
    lasso = pytest.importorskip("sklearn.linear_model").Lasso(tol=1e-4, max_iter=1000)
    results = check_solver(lasso, supports="honest-stop,edge-cases", examples=14)
    assert results[-1].nontrivial > 10
    assert "changed tol=0.0001 to 1e-11 and max_iter=1000 to 20000" in json.dumps(results[0].notes)
