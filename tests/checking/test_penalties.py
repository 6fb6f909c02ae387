"""Weights and bounds, from the problem to the saved counterexample."""

import json
import shutil
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import optimize

from strategies import cases, sampling
from strategies.construction import build
from tests.support import ROOT, drawn, shrink, textbook_value, write_json
from verify import (
    CLAIMS,
    EXACT,
    FLOAT,
    ISOTONE_RUN,
    SMOOTH_CONVEX,
    Case,
    InputError,
    Problem,
    Run,
    assert_claim,
    at_most,
    ccd,
    ccm,
    check,
    check_solver,
    claim,
    descends,
    gd,
    replay,
    soak,
    sqrt,
    trace,
)
from verify.claims.judging import judge, misfit
from verify.counterexamples.files import file_document, saved
from verify.counterexamples.parsing import parse_case, read_document
from verify.maths.penalty import Penalty

PLAIN = Problem.quadratic([[2, -1], [-1, 2]], [3, 3], lam=1, L=4)
BOXED = Problem.quadratic([[2, -1], [-1, 2]], [3, 3], lam=[1, 0], L=4).within(["1/2", None], [None, 5])
SEPARABLE = {"penalty": "separable"}


def test_the_objective_and_the_step():
    x = EXACT.of([1, 2])
    assert (BOXED.objective(x), list(BOXED.step(x, BOXED.L))) == (13, [0.5, 0.5])
    assert BOXED.objective(EXACT.of([0, 2])) == BOXED.objective(EXACT.of([1, 6])) == np.inf
    assert PLAIN.within(None, [None, np.inf]).is_plain
    assert (PLAIN.within(0, None).lower, np.ndim(PLAIN.within(0, None).lam)) == ((0, 0), 0)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Problem.quadratic([[1]], [0], [-1], 1), "must not be negative"),
        (lambda: Problem.quadratic([[1]], [0], [1, 1], 1), "a vector of 1"),
        (lambda: PLAIN.within([0, 2], 1), "coordinate 2 cross"),
        (lambda: PLAIN.within([0], None), "a vector of 2"),
        (lambda: PLAIN.within(np.inf, None), "finite numbers"),
        (lambda: PLAIN.within(None, "high"), "finite numbers"),
        (lambda: Case(BOXED, [0, 0], 1), r"outside the bounds: x0\[1\] = 0"),
        (lambda: trace(gd, BOXED, [1, 6], 1), r"outside the bounds: x0\[2\] = 6"),
        (lambda: cases(penalty="box"), "unknown penalty"),
        (lambda: assert_claim("gd-rate", Case(BOXED, [1, 1], 1, [0, 0])), "outside the bounds"),
        (
            lambda: soak(claim("c", assumes=[], **SEPARABLE)(lambda run: descends(run, run.gd))),
            "keeps to the ℓ1",
        ),
    ],
)
def test_bad_input_is_named(make, words):
    with pytest.raises(InputError, match=words):
        make()


@settings(max_examples=60)
@given(cases(assuming=SMOOTH_CONVEX, max_dim=4, scaled=False, **SEPARABLE))
def test_each_step_agrees_with_a_textbook_or_with_scipy(case):
    rough = case.to(FLOAT)
    f, lam, L, x = rough.problem.f, rough.problem.lam, rough.problem.L, rough.x0
    low, high = (
        [b if b is not None else far for b in side or [None] * len(x)]
        for side, far in ((rough.problem.lower, -1e3), (rough.problem.upper, 1e3))
    )
    stepped = np.clip(shrink(x - f.gradient(x) / L, lam / L), low, high)
    assert trace(gd, rough.problem, x, 1).path[1] == pytest.approx(stepped)
    assert trace(ccd, rough.problem, x, 1).path[1, 0] == pytest.approx(stepped[0])
    path = trace(ccm, rough.problem, x, 1).path
    for j, (before, after) in enumerate(pairwise(path)):

        def along(alpha, j=j, before=before):
            return textbook_value(f, np.where(np.arange(len(x)) == j, alpha, before)) + lam[j] * abs(alpha)

        best = optimize.minimize_scalar(along, bounds=(low[j], high[j]), method="bounded")
        assert low[j] <= after[j] <= high[j]
        assert along(after[j]) <= best.fun + 1e-9 * (1 + abs(best.fun))


def test_ccm_stops_at_a_bound_where_f_has_no_minimum():
    line = Problem.quadratic([[0]], [2], 1, 1)
    for problem in (
        line,
        line.coupled("huber", [[1]], [0], ["1/2"]),
        line.coupled("softplus", [[1]], [0], [1]),
    ):
        rough = Case(problem.within(-7, None), [3], 1).to(FLOAT)
        assert trace(ccm, rough.problem, rough.x0, 1).iterates[1] == -7


@pytest.mark.parametrize("dropped", [(), *((name,) for name in CLAIMS["ccm-rate"].assumes)], ids=str)
def test_drawn_cases_meet_and_break_what_they_should(dropped):
    stated = CLAIMS["ccm-rate"]
    for case in drawn(cases(assuming=stated.assumes, breaking=dropped, max_dim=5, **SEPARABLE), 2):
        assert misfit(stated, Run(case), dropped) is None
        assert (case.problem.penalty.nearest(case.other) == case.other).all()


def test_a_case_prints_as_code_and_is_saved_whole(tmp_path):
    for case in drawn(cases(max_dim=4, **SEPARABLE), 1):
        assert repr(eval(repr(case))) == repr(case)
        path = write_json(tmp_path / "case.json", file_document("gd-descent", (), case))
        assert repr(parse_case(read_document(path))) == repr(case)
    formats = [
        file_document("c", (), Case(p, [1, 1], 1))["format"] for p in (PLAIN, PLAIN.within(0, None), BOXED)
    ]
    assert formats == [1, 3, 3]


@pytest.mark.slow
def test_all_the_claims_hold_with_their_mix():
    results = check(examples=100, seed=0, **SEPARABLE)
    assert [(r.claim.id, r.status, r.notes) for r in results] == [(name, "held", ()) for name in CLAIMS]
    assert min(result.exact_cases for result in results) > 50


def changed_box(**changes):
    return lambda plan: replace(plan, box=plan.box | {name: 0 * plan.gap + n for name, n in changes.items()})


NARROWINGS = {
    "a weight of zero beside a positive one": lambda plan: replace(
        plan, box=plan.box | {"twice_weight": np.maximum(plan.box["twice_weight"], 1)}
    ),
    "unequal positive weights": changed_box(twice_weight=2),
    "a coordinate with a bound on one side only": changed_box(ahead=0, behind=0),
    "a coordinate with bounds on both sides": changed_box(behind=-1),
    "bounds that exclude zero": changed_box(ahead=9, behind=19),
    "a start on a bound": changed_box(ahead=1, behind=1),
    "an iterate that reaches a bound": changed_box(ahead=-1),
}


@pytest.mark.slow
@pytest.mark.parametrize("kind", NARROWINGS)
def test_a_narrowed_strategy_makes_check_inconclusive(monkeypatch, kind):
    monkeypatch.setattr(sampling, "build", lambda plan: build(NARROWINGS[kind](plan)))
    (result,) = check("gd-monotone", examples=100, seed=0, **SEPARABLE)
    assert result.status == "inconclusive"
    assert any(f"to have {kind}, but" in note for note in result.notes)


WRONG_MAPS = {
    "no bounds": lambda self, x, tau: shrink(x, self.lam / tau),
    "clips first": lambda self, x, tau: shrink(self.nearest(x), self.lam / tau),
    "no weights": lambda self, x, tau: self.nearest(x),
}


@pytest.mark.parametrize("wrong", WRONG_MAPS)
@pytest.mark.parametrize("name", ["gd-step-optimal", "ccd-step-optimal", "ccm-closed-form"])
def test_the_claims_that_a_step_is_optimal_do_not_trust_the_proximal_map(monkeypatch, name, wrong):
    sample = drawn(cases(assuming=(), families="quadratic", max_dim=3, sweeps=1, **SEPARABLE), 2)
    monkeypatch.setattr(Penalty, "prox", WRONG_MAPS[wrong])
    assert any(judge(CLAIMS[name], Run(case)).violations for case in sample)


def test_a_counterexample_shrinks_to_plain_l1_if_that_fails_too(tmp_path):
    (result,) = check("ccd-gd-order", drop="isotonicity", seed=0, corpus=False, **SEPARABLE)
    assert json.loads(saved(result, tmp_path).counterexample.file.read_text())["format"] == 1
    assert result.counterexample.case.problem.dim == 2


def test_a_conjecture_that_needs_a_bound_keeps_just_one(cli):
    Path("mine.py").write_text(
        "from verify import SMOOTH_CONVEX, claim, descends\n"
        "def free(problem, x): return problem.within(None, None).step(x, problem.L)\n"
        "@claim('free', assumes=SMOOTH_CONVEX)\n"
        "def free_descends(run): return descends(run, run.of(free))\n"
    )
    done = cli("check", "mine.py", "--penalty", "separable", "--json")
    (result,) = done.json["results"]
    found = result["counterexample"]
    assert (done.status, result["penalty"], result["evidence"]) == (1, "separable", "exact")
    assert (found["format"], np.ndim(found["lam"]), [*found["lower"], *found["upper"]].count(None)) == (
        3,
        0,
        1,
    )
    again = cli("replay", result["file"], "--claim", "mine.py:free_descends")
    assert (again.status, "F is infinite unless x[1] " in again.out, "F = inf" in again.out) == (
        1,
        True,
        True,
    )


def test_a_conjecture_always_sees_a_vector_of_weights_and_is_told_of_the_search():
    @claim("weights", assumes=ISOTONE_RUN, max_dim=2, sweeps=2, **SEPARABLE)
    def reads_the_weights(run):
        return at_most(0, run.problem.lam[0]), descends(run, run.gd)

    (result,) = check(reads_the_weights, examples=20, seed=0)
    assert (result.status, len(result.notes)) == ("held", 1)
    assert "kept to the ℓ1 penalty" in result.notes[0]
    false = replace(reads_the_weights, statement=lambda run: at_most(run.problem.lam[0], 0))
    assert check(false, seed=0)[0].counterexample.case.problem.is_plain


@pytest.mark.parametrize(("overshoot", "is_refuted"), [(0, False), (EXACT.of("1/1000"), True)])
def test_only_a_real_step_over_a_bound_is_a_failure_in_floats(overshoot, is_refuted):
    def to_the_bound(problem, x):
        return x - (x - problem.penalty.lower) / sqrt(3) * sqrt(3) - overshoot

    stated = claim("rounds", assumes=[])(
        lambda run: at_most(run.of(to_the_bound).values[1:], run.gd.values[:1])
    )
    for start in range(1, 30):
        case = Case(Problem.quadratic([[1]], [0], 0, 1).within("1/7", None), [start], 1)
        assert bool(judge(stated, Run(case)).violations) == is_refuted


def test_pytest_takes_the_penalty_and_calls_nothing_proved(python, tmp_path):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    for name in ("test_proofs.py", "test_preliminaries.py"):
        shutil.copy(ROOT / "tests/paper" / name, tmp_path)
    done = python("-m", "pytest", "--penalty", "separable", PYTHONPATH=str(ROOT))
    assert (done.status, done.out.count("separable  held"), "proved" in done.out) == (0, 2, False)


def test_the_sweep_gate_does_not_ignore_the_bounds_of_a_saved_case(tmp_path):
    write_json(
        tmp_path / "case.json", file_document("descent", (), Case(BOXED, [1, 1], 1)) | {"gate": "lasso"}
    )
    with pytest.raises(InputError, match="keeps to the ℓ1 penalty"):
        check_solver(lambda problem, x0, sweeps: x0, save=tmp_path)


def test_the_stored_file_of_format_3_still_refutes_its_claim():
    result = replay(ROOT / "tests/released/stored/format-3-ccd-gd-order-without-isotonicity.json")
    problem = result.counterexample.case.problem
    assert (result.status, list(problem.lam), problem.upper) == ("refuted", [0, 0.25], (None, 1))


def separable(statement, **limits):
    return claim("mine", assumes=SMOOTH_CONVEX, penalty="separable", **limits)(statement)


def test_rounding_past_a_bound_does_not_make_a_right_side_infinite():
    def gd_again(problem, x):
        return x + (problem.step(x, problem.L) - x)

    smooth = Problem.quadratic([[1]], [4], lam=0, L=2).coupled("log-cosh", [[1]], [0], [1])
    case = Case(smooth.within("1/10", None), [1], 1)
    assert trace(gd_again, case.to(FLOAT).problem, [1], 1).iterates[1] < 0.1
    with pytest.raises(AssertionError):
        assert_claim(separable(lambda run: at_most(run.gd.values[1] + 100, run.of(gd_again).values[1])), case)


@pytest.mark.parametrize("bounds", [(None, None), (0, None)])
def test_one_weight_for_all_reaches_a_separable_conjecture_as_a_vector(bounds):
    true = separable(lambda run: at_most(run.problem.penalty.value(run.x0), np.sum(run.problem.lam)))
    assert_claim(true, Case(Problem.quadratic([[1, 0], [0, 1]], [0, 0], 1, 1).within(*bounds), [1, 1], 1))
    indexing = separable(lambda run: at_most(0, run.problem.lam[0]))
    assert check(indexing, penalty="l1", examples=10, seed=0, corpus=False)[0].status == "held"


def test_a_strategy_of_your_own_decides_the_penalty():
    with pytest.raises(InputError, match="decides the penalty"):
        separable(descends, cases=cases())


def test_a_difference_of_infinite_values_is_an_error_and_no_counterexample():
    def leaving(problem, x):
        return x - 2

    undefined = separable(lambda run: at_most(run.of(leaving).values - run.of(leaving).values, 0))
    with pytest.raises(InputError, match="NaN"):
        assert_claim(undefined, Case(Problem.quadratic([[1]], [0], 0, 1).within(0, None), [1], 1))


@pytest.mark.parametrize(("percent", "status"), [(100, "held"), (99, "refuted")])
def test_the_tight_rate_of_projected_gradient_descent(percent, status):
    def rate(run):
        return at_most(100 * run.gaps(run.gd), percent * run.problem.L * run.radius_squared / (4 * run.k))

    tight = separable(rate, lam=0, needs_minimiser=True, families="quadratic", max_dim=2)
    assert check(tight, examples=60, seed=0, corpus=False)[0].status == status


def test_a_misspelt_bound_in_a_file_is_noted(tmp_path):
    content = file_document("gd-descent", [], Case(Problem.quadratic([[3]], [0], 0, 3), [1], 1))
    assert not replay(write_json(tmp_path / "right.json", content)).notes
    assert "no field 'lowr'" in replay(write_json(tmp_path / "wrong.json", content | {"lowr": [0]})).notes[0]


def test_the_penalty_option_of_pytest_leaves_out_no_test(python, tmp_path):
    (tmp_path / "test_own.py").write_text("def test_other():\n    assert False\n")
    assert "1 failed" in python("-m", "pytest", "-p", "verify.pytest_plugin", "--penalty", "separable").out


def test_a_step_over_a_bound_counts_on_a_tiny_case():
    def unbounded(problem, x):
        return x - problem.f.gradient(x) / problem.L

    smooth = Problem.quadratic([[1]], [4], lam=0, L=2).coupled("log-cosh", [[1]], [0], [1])
    tiny = Case(smooth.within(0, None), [1], 1).scaled(EXACT.of("1/10000000000"), EXACT.of(1))
    with pytest.raises(AssertionError):
        assert_claim(separable(lambda run: descends(run, run.of(unbounded))), tiny)


def test_a_method_of_your_own_sees_a_vector_of_weights():
    def reads_a_weight(problem, x):
        assert problem.lam[0] >= 0
        return ccd(problem, x)

    (result,) = check("ccd-rate", methods={"ccd": reads_a_weight}, examples=30, seed=0, **SEPARABLE)
    assert result.status == "held"
