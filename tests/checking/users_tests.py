"""Tests as users write them. test_domain.py runs this file with the plugin and without it."""

import json
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from ccd_verify import (
    ISOTONE_RUN,
    SMOOTH_CONVEX,
    Case,
    InputError,
    Problem,
    assert_claim,
    at_most,
    cases,
    cases_for,
    claim,
    descends,
)

SEEN = defaultdict(list)
UPHILL = Case(Problem.quadratic([[4]], [0], 0, 1), [1], sweeps=1)
AT_REST = Case(Problem.quadratic([[1]], [0], 0, 2), [0], sweeps=1)
MOVING = Case(Problem.quadratic([[1]], [0], 0, 2), [1], sweeps=10)
few = settings(
    max_examples=15,
    deadline=None,
    derandomize=True,
    database=None,
    phases=[Phase.generate, Phase.shrink],
)


@pytest.fixture(scope="module", autouse=True)
def keep_what_was_seen():
    yield
    Path("seen.json").write_text(json.dumps(SEEN))


def judge(test, claim, case, **options):
    SEEN[test].append(repr(case))
    assert_claim(claim, case, **options)


def gd_keeps_up(run):
    """True in one dimension only."""
    return at_most(run.gd.values, run.ccd.values), descends(run, run.gd)


keeps_up = claim("gd-keeps-up", assumes=ISOTONE_RUN, families="quadratic", max_dim=2)(gd_keeps_up)
keeps_up_in_any_dimension = claim("gd-keeps-up", assumes=ISOTONE_RUN)(gd_keeps_up)


@claim("small-at-the-end", assumes=SMOOTH_CONVEX)
def small_at_the_end(run):
    SEEN["sweeps that the statement saw"].append(run.case.sweeps)
    return at_most(2000 * abs(run.gd.iterates[-1]), 1)


@st.composite
def one_dimension(draw):
    case = draw(cases_for(keeps_up))
    assume(case.problem.dim == 1)
    return case


@few
@given(cases(max_dim=1, families="quadratic"))
def test_own_strategy(case):
    SEEN["own"].append(repr(case))
    assert_claim(keeps_up, case)


@few
@given(cases_for(keeps_up).filter(lambda case: case.problem.dim == 1))
def test_filtered(case):
    judge("filtered", keeps_up, case)


@few
@given(one_dimension())
def test_composite(case):
    judge("composite", keeps_up, case)


@few
@given(cases_for(keeps_up))
def test_assumed(case):
    assume(case.problem.dim == 1)
    judge("assumed", keeps_up, case)


@few
@given(cases_for(keeps_up))
def test_skipped_in_part(case):
    if case.problem.dim == 1:
        judge("skipped", keeps_up, case)


@few
@given(cases(exact=True, max_dim=3).map(lambda case: replace(case, sweeps=10)))
def test_that_fails_after_ten_sweeps(case):
    judge("ten", small_at_the_end, case)


@few
@given(cases(min_dim=9, sweeps=25, families="quadratic"))
def test_that_fails_and_is_dear_to_shrink(case):
    judge("dear", keeps_up_in_any_dimension, case)


@settings(few, max_examples=60)
@given(cases_for("ccm-descent"))
def test_catching_a_failure(case):
    with pytest.raises(AssertionError, match="Claimed"):
        assert_claim("gd-descent", UPHILL, drop="lipschitz")
    judge("catching", "ccm-descent", case)


@few
@given(cases_for("gd-monotone"), cases_for("gd-monotone", drop="convexity"))
def test_two_drops(convex, other):
    judge("two drops", "gd-monotone", convex, drop=())
    judge("two drops", "gd-monotone", other, drop="convexity")


@few
@given(st.just(MOVING))
def test_one_of_two_claims_is_trivial(case):
    judge("half trivial", "gd-descent", case)
    judge("half trivial", "ccd-descent", AT_REST)


@few
@given(st.just(UPHILL))
def test_that_expects_a_refusal(case):
    with pytest.raises(InputError):
        judge("refused", "gd-descent", case)


@few
@given(st.just(AT_REST))
def test_that_could_not_have_failed(case):
    judge("trivial", "gd-descent", case)
