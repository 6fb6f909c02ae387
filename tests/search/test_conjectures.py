"""A conjecture is searched as hard as the paper's claims."""

from fractions import Fraction
from pathlib import Path

import pytest

from examples import conjectures
from verify import ISOTONE_RUN, SMOOTH_CONVEX, at_most, check, claim, stays_ahead
from verify.search.soak import soak
from verify.search.stress import stress

ISOTONE = (*SMOOTH_CONVEX, "isotonicity")


def rate(method, share, assumes):
    @claim(f"{method}-share", assumes=assumes, needs_minimiser=True)
    def conjecture(run):
        return at_most(
            run.gaps(run.named(method)), Fraction(share) * run.problem.L * run.radius_squared / run.k
        )

    return conjecture


@pytest.mark.slow
@pytest.mark.parametrize(
    ("conjecture", "drop"),
    [
        (rate("gd", "1/5", SMOOTH_CONVEX), ()),
        (rate("ccd", "1/4", SMOOTH_CONVEX), ()),
        (rate("ccd", "1/4", ISOTONE_RUN), "isotonicity"),
        (rate("ccd", "1/4", ISOTONE), ()),
        (rate("ccd", "1/2", SMOOTH_CONVEX), ()),
        (rate("ccm", "1/2", [*SMOOTH_CONVEX, "strictness"]), ()),
    ],
)
def test_a_wrong_constant_is_refuted_however_few_cases_are_drawn(conjecture, drop):
    checked, soaked = (
        check(conjecture, drop=drop, examples=1, seed=0),
        soak([conjecture], drop=drop, cases=1, seed=0).results,
    )
    assert [result.status for result in checked + soaked] == ["refuted"] * 2
    assert checked[0].ratio > 1


@claim("ccd-stays-near", assumes=ISOTONE, needs_minimiser=True)
def stays_near(run):
    squares = ((run.ccd.iterates - run.minimiser) ** 2).sum(-1)
    return at_most(run.gd.values[1:], run.gd.values[:-1]), at_most(squares, 9 * run.radius_squared / 8)


@pytest.mark.slow
@pytest.mark.parametrize(
    "conjecture", [rate("ccd", "26/100", SMOOTH_CONVEX), stays_near], ids=["rate", "distance"]
)
def test_stress_refutes_what_fails_by_a_few_per_cent(conjecture):
    result = stress(conjecture, seed=0, corpus=False)
    assert (result.status, result.evidence) == ("refuted", "exact")


def test_stress_leaves_a_sharp_bound_standing():
    result = stress(rate("gd", "1/4", SMOOTH_CONVEX), seed=0, restarts=3, corpus=False)
    assert (result.status, result.ratio) == ("held", pytest.approx(1, abs=1e-3))
    assert result.ratio <= 1


@pytest.mark.parametrize(
    ("name", "status"),
    [
        ("permuted_gd_order", "held"),
        ("sampled_gd_order", "refuted"),
        ("jacobi_descent", "held"),
        ("hyperbola_order", "refuted"),
    ],
)
def test_soak_takes_each_kind_of_conjecture(name, status):
    (result,) = soak([getattr(conjectures, name)], cases=200, max_dim=3, sweeps=4, seed=0).results
    assert (result.status, result.nontrivial > 0) == (status, True)


@pytest.mark.slow
def test_the_commands_take_a_file(cli):
    Path("mine.py").write_text(
        "from ccd_verify import *\n"
        "true = claim('true', assumes=SMOOTH_CONVEX)(lambda run: descends(run, run.gd))\n"
        "false = claim('false', assumes=SMOOTH_CONVEX)(lambda run: at_most(run.gd.values, run.ccd.values))\n"
    )
    for command in (["check", "--examples", 20], ["soak", "--cases", 50]):
        results = cli(*command, "mine.py", "--json").json["results"]
        assert {r["claim"]: r["status"] for r in results} == {"true": "held", "false": "refuted"}
    assert cli("stress", "mine.py:false").status == 1
    cli("stress", "mine.py").assert_usage_error("name one")


def test_a_conjecture_is_not_refuted_by_a_ccm_that_it_did_not_ask_for():
    ahead = claim("ccm-ahead", assumes=ISOTONE_RUN)(lambda run: stays_ahead(run, run.ccm, run.ccd))
    assert check(ahead, examples=10, seed=0)[0].status == "held"
