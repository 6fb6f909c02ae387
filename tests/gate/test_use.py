"""The gate as a maintainer meets it."""

import shutil
from pathlib import Path

import pytest

from tests.gate import solvers
from tests.support import ROOT
from verify import InputError, check_solver
from verify.gate.checks import checks_for
from verify.gate.running import run_gate
from verify.gate.settings import Gate
from verify.gate.sweeps.wording import standalone_test

SOUND = """
import numpy as np

def solve(problem, x, sweeps):
    for _ in range(sweeps):
        v = x - problem.gradient(x) / problem.L
        x = np.sign(v) * np.maximum(abs(v) - problem.lam / problem.L, 0)
    return x

def short(problem, x, sweeps):
    return solve(problem, x, sweeps - 1)
"""
FAULT_FOR = {
    "no-exception": "raises on a singular A",
    "valid-result": "squeezes d = 1",
    "problem-unchanged": "rescales the problem in place",
    "repeatable": "unseeded order",
    "descent": "ignores the warm start",
    "monotone": "over-relaxes by 0.1%",
    "invariant": "over-relaxes by 0.1%",
    "gd-order": "one sweep too few",
    "gd-value": "one sweep too few",
    "rate": "keeps entries non-negative",
    "fixed-point": "λ off by the number of rows",
    "matches-ccm": "stale gradient",
}


def pasted(failure, solver):
    exec(standalone_test(failure, "solve = solver"), scope := {"solver": solver})
    return scope[f"test_{failure.check.id.replace('-', '_')}"]


@pytest.mark.slow
@pytest.mark.parametrize("check", [check.id for check in checks_for("ccm")])
def test_each_check_fails_small_with_a_test_that_only_the_fault_fails(check):
    solver = solvers.FAULTY[FAULT_FOR[check]]
    (failure,) = (c.failure for c in run_gate(solver, Gate("ccm", examples=20)) if c.result.claim.id == check)
    assert failure.case.problem.dim <= 2
    with pytest.raises(Exception, match="Singular" if check == "no-exception" else "^$"):
        pasted(failure, solver)()
    pasted(failure, solvers.ccm)()


@pytest.mark.slow
@pytest.mark.parametrize("family", ["huber", "log-cosh", "softplus", "log-sum-exp"])
def test_a_pasted_test_carries_a_smooth_function(family):
    def lazy(problem, x, sweeps):
        # A pasted test's problem has only the public fields.
        in_family = not hasattr(problem, "_f") or problem._f.family == family
        return solvers.gd(problem, x, sweeps - in_family)

    failure = run_gate(lazy, Gate("gd", "smooth", examples=60))[-1].failure
    with pytest.raises(AssertionError):
        pasted(failure, lazy)()
    pasted(failure, solvers.gd)()


def test_a_failure_shows_the_problem_the_sweep_and_a_test_that_runs(cli, python):
    Path("mine.py").write_text(SOUND)
    done = cli("gate", "mine.py:short", "--examples", 10)
    assert done.status == 1
    for part in ("gd-order fails at sweep 1 (d = 1)", "A  = [[", "Observed: w(1)[1] = ", "Expected: "):
        assert part in done.out
    test = "def test_gd_order" + done.out.partition("def test_gd_order")[2].partition("\n\n#")[0]
    Path("test_pasted.py").write_text(test)
    assert "AssertionError" in python("-m", "pytest", "test_pasted.py").out


def first_problem(**options):
    given = []
    check_solver(
        lambda problem, x, k: given.append(problem) or solvers.ccm(problem, x, k), examples=1, **options
    )
    return given[0]


def test_saved_failures_are_tried_first(tmp_path):
    solver = solvers.FAULTY["0/0 on a zero column"]
    failure = run_gate(solver, Gate(examples=60, save=tmp_path))[1].failure
    assert first_problem(save=tmp_path).A.tolist() == failure.case.problem.f.A.tolist()


def test_a_stored_failure_of_format_1_is_still_tried(tmp_path):
    shutil.copy(ROOT / "tests/released/stored/format-1-gate.json", tmp_path)
    problem = first_problem(save=tmp_path)
    assert (problem.A.tolist(), problem.b.tolist(), problem.lam) == ([[0]], [0], 1)


def test_a_solver_that_prints_does_not_corrupt_json(python, tmp_path):
    noisy = (
        "import os\nprint('loaded')\ndef noisy(*args):\n    print(1); os.write(1, b'2'); return solve(*args)"
    )
    (tmp_path / "mine.py").write_text(SOUND + noisy)
    done = python("-m", "verify", "gate", "mine:noisy", "--method", "gd", "--examples", 10, "--json")
    assert (done.status, {result["status"] for result in done.json["results"]}) == (0, {"held"})


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["mine.py"], "FILE.py:NAME"),
        (["yours.py:solve"], "no such file"),
        (["no.such.module:solve"], "cannot import"),
        (["mine.py:solv"], "did you mean solve"),
        (["mine.py:np"], "must be a function"),
        (["mine.py:two"], "(problem, x0, sweeps)"),
        (["mine.py:solve", "--tolerance", "nan"], "between 0 and 1"),
        (["mine.py:solve", "--method", "newton"], "invalid choice"),
    ],
    ids=str,
)
def test_a_wrong_path_or_signature_is_named(cli, arguments, words):
    Path("mine.py").write_text(SOUND + "def two(problem, x): ...")
    cli("gate", *arguments).assert_usage_error(words)


def test_an_expected_failure_must_exist_and_must_fail():
    options = {"examples": 10, "method": "ccm"}
    check_solver(solvers.shuffled, expected_failures={"matches-ccm": "it shuffles"}, **options)
    with pytest.raises(AssertionError, match="matches-ccm fails"):
        check_solver(solvers.shuffled, **options)
    with pytest.raises(AssertionError, match="expected to fail, but held"):
        check_solver(solvers.ccm, expected_failures={"matches-ccm": "it shuffles"}, **options)
    with pytest.raises(InputError, match="did you mean monotone"):
        check_solver(solvers.ccm, expected_failures={"monotonic": "why"})


@pytest.mark.parametrize("own", [[], ["strategies"], ["verify"], ["strategies", "verify"]], ids=str)
def test_the_decorator_and_the_command_work_beside_modules_of_the_same_name(own, python, tmp_path):
    for name in own:
        (tmp_path / f"{name}.py").write_text("THEIRS = True")
    uses_own = "".join(f"import {name}\nassert {name}.THEIRS\n" for name in own)
    (tmp_path / "mine.py").write_text(uses_own + SOUND)
    (tmp_path / "test_mine.py").write_text(
        "from mine import solve\n"
        "from ccd_verify import parametrize_with_checks\n"
        f"{uses_own}"
        "@parametrize_with_checks([solve], method='ccm', examples=1,\n"
        "    expected_failures={'matches-ccm': 'is GD'})\n"
        "def test_solver(solver, check):\n"
        "    check(solver)\n"
    )
    done = python("-m", "pytest", "-rx")
    assert "11 passed, 1 xfailed" in done.out, done.out
    assert "test_solver[solve-matches-ccm] - is GD" in done.out
    command = "import ccd_verify; raise SystemExit(ccd_verify.main())"
    assert python("-c", command, "gate", "mine.py:solve", "--examples", 1).status == 0
