"""A claim says which cases it is about, and every search builds just those."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume

from strategies import cases
from tests.support import quadratic_case, verdict_on
from verify import SMOOTH_CONVEX, InputError, assert_claim, at_most, check, claim, descends, soak, stress

RATE = {"assumes": SMOOTH_CONVEX, "needs_minimiser": True}
SEARCHES = {
    "check": lambda conjecture: check(conjecture, examples=30, seed=0)[0],
    "soak": lambda conjecture: soak(conjecture, cases=100, seed=0)[0],
    "stress": lambda conjecture: stress(conjecture, restarts=2, seed=0),
}


@pytest.mark.parametrize("search", SEARCHES)
def test_every_case_is_within_the_limits(search):
    seen = set()

    @claim("limited", lam=0, sweeps=7, min_dim=2, max_dim=3, **RATE)
    def limited(run):
        seen.add((float(run.problem.lam), run.case.sweeps, run.problem.dim))
        return at_most(run.gaps(run.gd)[6], run.problem.L * run.radius_squared / 30)

    result = SEARCHES[search](limited)
    assert (result.status, result.discarded, result.notes) == ("held", 0, ())
    assert seen == {(0, 7, 2), (0, 7, 3)}


def test_a_counterexample_is_shrunk_within_the_limits():
    false = claim("false", lam=0, sweeps=3, min_dim=5, **RATE)(lambda run: at_most(run.gaps(run.gd)[2], 0))
    case = check(false, seed=0)[0].counterexample.case
    assert (case.problem.lam, case.sweeps, case.problem.dim) == (0, 3, 5)


@pytest.mark.parametrize(
    ("left", "place"),
    [
        (lambda run: run.k, "sweep 2"),
        (lambda run: run.gd.values * 0 + [0, 0, 0, 2], "sweep 3"),
        (lambda run: run.gd.iterates * 0 + [0, 2], "sweep 0, entry 2"),
        (lambda run: run.x0, "entry 2 in a run of 3 sweeps"),
    ],
)
def test_a_failure_has_its_place_without_a_further_sweep(left, place):
    fixed = claim("fixed", assumes=[], sweeps=3)(lambda run: at_most(left(run), 1))
    case = quadratic_case([[1, 0], [0, 1]], [0, 0], 0, 2, [1, 2], sweeps=3)
    assert verdict_on(case, fixed).violations[0].place == place


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"lam": 0}, "λ = 0"),
        ({"sweeps": 2}, "2 sweeps"),
        ({"min_dim": 3}, "d ≥ 3"),
        ({"max_dim": 1}, "d ≤ 1"),
    ],
)
def test_a_case_outside_the_limits_is_no_counterexample(limits, words):
    false = claim("false", assumes=[], **limits)(lambda run: at_most(1, 0))
    with pytest.raises(InputError, match=f"is about {words}"):
        assert_claim(false, quadratic_case([[1, 0], [0, 1]], [0, 0], 1, 1, [1, 1]))


@pytest.mark.parametrize(
    ("limits", "words"),
    [
        ({"lam": 1}, "lam must be 0"),
        ({"sweeps": 0}, "sweeps must be"),
        ({"min_dim": 3, "max_dim": 2}, "max_dim must be a whole number of at least 3"),
        ({"sweeps": 2, "cases": cases()}, "its strategy decides"),
    ],
)
def test_a_bad_limit_is_refused_at_once(limits, words):
    with pytest.raises(InputError, match=words):
        claim("bad", assumes=[], **limits)


@claim("by-assume", **RATE)
def by_assume(run):
    assume(run.problem.lam == 0)
    return descends(run, run.gd)


def test_a_search_that_discards_most_says_how_many_and_what_to_use():
    for result in (check(by_assume, examples=30, seed=0)[0], SEARCHES["soak"](by_assume)):
        assert result.status == "held"
        assert f"discarded {result.discarded} of" in result.notes[-1]
        assert "lam=0" in result.notes[-1]


@pytest.mark.slow
def test_a_search_that_judged_none_is_inconclusive(cli):
    result = stress(by_assume, spaces="huber", restarts=3, seed=0)
    assert result.status == "inconclusive"
    assert "3 of 3 climbs were discarded" in result.notes[-1]
    Path("mine.py").write_text(
        "from hypothesis import assume\nfrom ccd_verify import *\n"
        "never = claim('never', assumes=[])(lambda run: assume(run.problem.dim > 999) and [])"
    )
    for command in (["check", "--examples", 10], ["soak", "--cases", 20], ["stress", "--restarts", 1]):
        done = cli(*command, "mine.py:never")
        assert (done.status, "min_dim=" in done.out) == (3, True)


def test_check_finds_a_bound_that_fails_only_late():
    @claim("late", **RATE)
    def late(run):
        return at_most(run.gaps(run.gd)[9:], (19 * run.problem.L * run.radius_squared / (80 * run.k))[9:])

    case = check(late, seed=0, corpus=False)[0].counterexample.case
    assert (case.problem.dim, case.sweeps in (10, 11, 12)) == (1, True)


@pytest.mark.slow
def test_stress_knows_the_matrix_on_which_cyclic_order_is_slow():
    tried = []
    watched = claim("watched", lam=0, **RATE)(
        lambda run: tried.append(run.problem.f.A) or descends(run, run.ccd)
    )
    stress(watched, dim=6, restarts=1, seed=0, corpus=False)
    assert any(
        len(A) == 6 and np.ptp(A - np.eye(6)) < 1e-12 < A[0, 1] for A in (a.astype(float) for a in tried)
    )


def test_a_result_is_short_at_the_prompt():
    (result,) = check("gd-descent", drop="lipschitz", seed=0)
    assert repr(result).startswith("<Result: gd-descent without lipschitz refuted, ")
    assert len(repr(result)) < 120


@pytest.mark.parametrize(("family", "dropped"), [("lasso", "isotonicity"), ("two-wells", "convexity")])
def test_a_family_that_exists_only_without_an_assumption(family, dropped):
    limited = claim("limited", assumes=[*SMOOTH_CONVEX, "isotonicity"], families=family)
    (result,) = check(limited(lambda run: descends(run, run.gd)), drop=dropped, examples=10, seed=0)
    assert result.status == "held"
