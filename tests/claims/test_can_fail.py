"""Every claim is refuted by a wrong solver or a wrong statement."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, seed, settings

from verify import CLAIMS, assert_claim, cases_for, ccd, ccm, check, gd
from verify.checking.properties import Refuted
from verify.checking.recorder import Recorder
from verify.maths import penalty
from verify.maths.problem import Problem
from verify.maths.shrinkage import soft_threshold


def with_long_steps(method):
    return lambda problem, x: method(replace(problem, L=problem.L / 3), x)


def with_short_steps(method):
    return lambda problem, x: method(replace(problem, L=problem.L * 8), x)


def with_unscaled_threshold(method):
    return lambda problem, x: method(replace(problem, lam=problem.lam * problem.L), x)


def with_stale_gradient(problem, y):
    """CCD that keeps the gradient of the sweep's start."""
    stepped = problem.step(y, problem.L)
    for j in range(problem.dim):
        y[j] = stepped[j]
        yield y


def with_whole_steps(problem, y):
    for _ in range(problem.dim):
        y = problem.step(y, problem.L)
        yield y


def ccm_scaled_by(numerator, denominator):
    def method(problem, z):
        for j in range(problem.dim):
            # Only entry j of the sweep's next iterate is wanted, so it is swept first.
            order = [j, *(i for i in range(problem.dim) if i != j)]
            moved = replace(problem, f=problem.f.restricted(np.array(order)))
            z[j] += (next(ccm(moved, z[order]))[0] - z[j]) * numerator / denominator
            yield z

    return method


WRONG_SOLVERS = [
    *(
        (f"{name}-{claim}", name, with_long_steps(method))
        for name, method in (("gd", gd), ("ccd", ccd))
        for claim in ("descent", "monotone", "invariant")
    ),
    ("ccd-one-coordinate", "ccd", with_whole_steps),
    ("ccm-one-coordinate", "ccm", with_whole_steps),
    ("gd-rate", "gd", with_short_steps(gd)),
    ("ccd-rate", "ccd", with_short_steps(ccd)),
    ("gd-step-optimal", "gd", with_unscaled_threshold(gd)),
    ("ccd-step-optimal", "ccd", with_unscaled_threshold(ccd)),
    ("ccd-step-optimal", "ccd", with_stale_gradient),
    ("ccd-gd-order", "ccd", with_short_steps(ccd)),
    ("ccd-gd-value", "ccd", with_short_steps(ccd)),
    ("ccm-descent", "ccm", ccm_scaled_by(5, 2)),
    ("ccm-monotone", "ccm", ccm_scaled_by(3, 2)),
    ("ccm-invariant", "ccm", ccm_scaled_by(1001, 1000)),
    ("ccm-update", "ccm", ccm_scaled_by(999, 1000)),
    ("ccm-closed-form", "ccm", ccd),
    ("ccm-ccd-order", "ccm", with_stale_gradient),
    ("ccm-ccd-value", "ccm", with_stale_gradient),
    ("ccm-rate", "ccm", with_short_steps(ccd)),
]
REVERSIBLE = [
    "quadratic-upper-bound",
    "shrinkage-isotone",
    "quadratic-isotonicity",
    "hessian-isotonicity",
    "quadratic-strictness",
    "fixed-point-optimality",
    "step-monotonicity",
    "value-order",
    "ccd-gd-order",
]


def altered(name, change):
    claim = CLAIMS[name]
    return replace(claim, statement=lambda run: [change(stated) for stated in claim.comparisons(run)])


def assert_refuted(claim, methods=None):
    """On the cases of the claim's own test. The failure is not shrunk, since that takes most of the time."""

    @seed(0)
    @settings(max_examples=200, database=None, phases=[Phase.generate])
    @given(cases_for(claim))
    def holds(case):
        if case.problem.f.is_exact:
            assert_claim(claim, case)

    with Recorder(methods=methods).active(), pytest.raises(Refuted, match="confirmed in exact arithmetic"):
        holds()


def test_check_reports_a_wrong_solver_with_a_small_exact_counterexample():
    (result,) = check("ccm-invariant", methods={"ccm": ccm_scaled_by(1001, 1000)}, seed=0)
    assert (result.status, result.evidence) == ("refuted", "exact")
    assert result.counterexample.case.problem.dim <= 3


@pytest.mark.parametrize(("claim", "name", "method"), WRONG_SOLVERS, ids=[row[0] for row in WRONG_SOLVERS])
def test_a_wrong_solver_is_refuted(claim, name, method):
    assert_refuted(claim, methods={name: method})


@pytest.mark.parametrize("name", REVERSIBLE)
def test_the_reversed_order_is_refuted(name):
    assert_refuted(altered(name, lambda stated: replace(stated, left=stated.right, right=stated.left)))


@pytest.mark.parametrize("name", ["gd-rate", "ccd-rate"])
def test_a_smaller_constant_is_refuted(name):
    assert_refuted(altered(name, lambda stated: replace(stated, right=stated.right / 4)))


@pytest.mark.parametrize("name", ["scale-invariance", "fixed-point-optimality"])
def test_an_unscaled_threshold_in_the_step_is_refuted(name, monkeypatch):
    def step(problem, x, tau):
        return soft_threshold(x - problem.f.gradient(x) / tau, problem.lam)

    monkeypatch.setattr(Problem, "step", step)
    assert_refuted(name)


def test_a_threshold_that_does_not_stop_at_zero_is_refuted(monkeypatch):
    monkeypatch.setattr(penalty, "soft_threshold", lambda x, t: x - t * (x > 0) + t * (x < 0))
    assert_refuted("shrinkage-isotone")


def test_no_claim_is_left_out():
    assert {row[0] for row in WRONG_SOLVERS} | {*REVERSIBLE, "scale-invariance"} == set(CLAIMS)
