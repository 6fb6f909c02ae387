"""A pass could have failed, and a failure is not rounding."""

import re
from dataclasses import replace

import numpy as np
import pytest

from strategies import cases
from tests.support import ROOT, drawn, quadratic_case
from verify import CLAIMS, EXACT, FLOAT, ISOTONE_RUN, InputError, Run, Side, at_most, check, claim, gd
from verify.campaigns.drawing import Request, Round
from verify.campaigns.judging import Judges
from verify.campaigns.refutation import Question
from verify.claims.comparison import Comparison
from verify.claims.trial import Trial, evaluate
from verify.maths.arithmetic import PRECISE
from verify.output.documents import results_document


def test_every_claim_holds_on_enough_cases_that_could_have_failed():
    for result in check(seed=0):
        assert result.status == "held"
        assert result.cases >= 200
        assert result.nontrivial >= result.cases / 2, result.claim.id


def test_the_result_does_not_depend_on_the_workers(monkeypatch):
    monkeypatch.setattr("verify.campaigns.check._WORTH_WORKERS", 1)
    claims = ["gd-descent", "ccm-ccd-value", "gd-rate"]
    alone, spread = (
        results_document(check(claims, drop="lipschitz", examples=30, seed=0, workers=workers))
        for workers in (1, 2)
    )
    assert alone == spread


def test_a_failure_from_a_worker_can_be_shrunk():
    question = Question(CLAIMS["gd-descent"], ("lipschitz",))
    drawn = Round(Request((("assuming", ()), ("breaking", "lipschitz"), ("min_dim", 2))), 25, 0)
    (judged,) = Judges(workers=2).rounds([drawn], [question])
    found = next(found for found in judged if found.outcomes[0].fails)
    assert question.counterexample(found.case, found.drawn).case.problem.dim == 1


def test_every_claim_has_a_test_of_its_name():
    source = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests/paper").glob("*.py"))
    found = re.findall(r'def test_(\w+)\(check_claim\):\n    check_claim\("(.+)"\)', source)
    assert sorted(found) == sorted((name.replace("-", "_"), name) for name in CLAIMS)


@pytest.mark.parametrize("statement", [lambda run: at_most(run.x0, run.x0), lambda run: []])
def test_a_claim_that_could_not_fail_is_inconclusive(statement):
    (result,) = check(claim("empty", assumes=ISOTONE_RUN)(statement), examples=20, seed=0)
    assert (result.status, result.nontrivial, result.evidence) == ("inconclusive", 0, None)


def test_a_solver_that_never_moves_does_not_pass():
    (result,) = check("gd-monotone", methods={"gd": lambda problem, x: x}, examples=20, seed=0)
    assert result.status == "inconclusive"


@pytest.mark.parametrize(
    ("name", "case"),
    [
        ("gd-monotone", quadratic_case([[1, -1], [-1, 1]], [0, 0], 0, 2, [3, 3])),
        ("ccd-gd-order", quadratic_case([[1, 0], [0, 2]], [0, 0], 0, 2, [3, 3])),
        ("gd-rate", quadratic_case([[1]], [0], 90, 1, [3], minimiser=[0])),
    ],
    ids=["at a minimiser", "diagonal", "zero after one sweep"],
)
def test_known_empty_passes_count_as_trivial(name, case):
    assert not Trial(case).judge(CLAIMS[name]).nontrivial


def test_exact_families_have_no_tolerance():
    def barely_rises(problem, x):
        return x + EXACT.of(1) / 10**100

    case = quadratic_case([[1]], [0], 0, 1, [1])
    assert Trial(case, {"gd": barely_rises}).judge(CLAIMS["gd-monotone"]).violations


@pytest.mark.parametrize("power", [-8, 0, 8])
def test_floats_are_judged_as_sharply_at_every_scale(power):
    scale = EXACT.of(10) ** power
    case = quadratic_case([[2, -1], [-1, 2]], [0, 0], 0, 3, [1, 1]).scaled(scale, 1 / scale).to(FLOAT)
    for name in ("gd-monotone", "gd-descent"):
        assert evaluate(
            CLAIMS[name], Run(case, {"gd": lambda p, x: x * (1 + 1e-10)}), [Side.SUPER]
        ).violations
        assert not evaluate(
            CLAIMS[name], Run(case, {"gd": lambda p, x: x * (1 + 1e-15)}), [Side.SUPER]
        ).violations


def smooth_cases():
    sample = drawn(cases(families="log-cosh", max_dim=3, sweeps=30, scaled=False), 3)
    return [case for case in sample if not case.problem.f.is_exact]  # with no coupling, one is a quadratic


def test_a_failure_that_is_only_rounding_is_not_reported():
    def cancels_badly(problem, x):
        return 3 * ((next(gd(problem, x)) / 3 + 10**9) - 10**9)

    verdicts = [Trial(case, {"gd": cancels_badly}).judge(CLAIMS["gd-invariant"]) for case in smooth_cases()]
    assert any(verdict.arithmetic is PRECISE for verdict in verdicts)
    assert not any(verdict.violations for verdict in verdicts)


def test_a_real_failure_on_a_smooth_function_is_confirmed_in_high_precision():
    def overshoots(problem, x):
        return gd(replace(problem, L=problem.L / 5), x)

    verdicts = [Trial(case, {"gd": overshoots}).judge(CLAIMS["gd-invariant"]) for case in smooth_cases()]
    assert {verdict.arithmetic for verdict in verdicts if verdict.violations} == {PRECISE}


def test_nan_fails():
    assert Comparison(np.array([np.nan]), "≤", np.array([1.0]), scale=1).failing(1e-12).all()


def test_a_fault_at_an_inner_iterate_alone_is_seen():
    def detour(problem, y):
        yield y + 1
        yield y - EXACT.of("1/10")

    case = quadratic_case([[2, -1], [-1, 2]], [0, 0], 0, 3, [1, 1])
    (violation,) = Trial(case, {"ccd": detour}).judge(CLAIMS["ccd-monotone"]).violations
    assert (violation.inner, violation.left_name) == (True, "y(0,1)[1]")


def test_a_fault_at_a_late_sweep_from_a_subsolution_is_seen():
    def turns_back(problem, x):
        return x + 1 if x[0] < -1 else x - 1

    case = quadratic_case([[1]], [0], 0, 1, [-50], sweeps=60)
    (violation,) = Trial(case, {"gd": turns_back}).judge(CLAIMS["gd-monotone"]).violations
    assert (violation.sweeps, violation.relation) == (50, "≥")


def test_without_start_an_order_must_fail_in_both_directions():
    case = quadratic_case([[1, 0], [0, 1]], [0, 0], 0, 2, [1, -1])
    assert not Trial(case, {"gd": lambda p, x: x - 1}).judge(CLAIMS["gd-monotone"]).violations
    assert len(Trial(case).judge(CLAIMS["gd-monotone"]).violations) == 2


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        (lambda run: True, "must return or yield comparisons"),
        (lambda run: at_most(0.5 * run.x0, run.x0), "left exact arithmetic"),
        (lambda run: at_most(run.gd.path[1:].ravel(), run.gd.path.ravel()), "cannot compare shapes"),
    ],
)
def test_a_badly_written_claim_is_told_how_to_mend(statement, words):
    with pytest.raises(InputError, match=words):
        check(claim("mine", assumes=ISOTONE_RUN)(statement), seed=0)
