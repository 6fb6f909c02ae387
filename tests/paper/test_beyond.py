"""Beyond the paper: its theorems for a penalty with weights and bounds, and for any order of the coordinates.

docs/penalties.md explains both. Coq proves them, and Z3 does not.
"""

from dataclasses import replace

import pytest
from hypothesis import given, settings

from strategies import cases
from verify import ISOTONE_RUN, assert_claim, check, claim, is_no_worse, meets_rate, stays_ahead
from verify.solvers.ccm import coordinate_minimiser

STRICT = {"assumes": [*ISOTONE_RUN, "strictness"], "needs_minimiser": True, "penalty": "separable"}
separable = cases(assuming=STRICT["assumes"], penalty="separable", max_dim=6, sweeps=4)
seeded = separable.map(lambda case: replace(case, seed=0))


@claim("any-penalty", paper="beyond the paper", **STRICT)
def any_penalty(run):
    """F(z(k)) ≤ F(y(k)) ≤ F(x(k)) ≤ F(x*) + L‖x* − x⁰‖²/(2k), with weights and bounds."""
    return is_no_worse(run, run.ccm, run.ccd), is_no_worse(run, run.ccd, run.gd), meets_rate(run, run.gd)


def in_any_order(move, skipped=0):
    """Each sweep visits every coordinate, and a few of them twice, in an order of its own."""

    def method(problem, x, rng):
        order = rng.permutation(problem.dim)[skipped:]
        for j in [*order, *order[:2]]:
            x[j] = move(problem, x, j)
        return x

    return method


MOVES = {
    "ccd": lambda problem, x, j: problem.step(x, problem.L)[j],
    "ccm": coordinate_minimiser,
    "own-steps": lambda problem, x, j: problem.step(x, min(problem.curvatures[j], problem.L))[j],
}


def never_behind_gd(name, method):
    @claim(f"any-order-{name}", paper="beyond the paper", **STRICT)
    def statement(run):
        """The method is never behind GD, in any coordinate or in F, and meets the 1/k bound."""
        w = run.of(method)
        return stays_ahead(run, w, run.gd), is_no_worse(run, w, run.gd), meets_rate(run, w)

    return statement


ANY_ORDER = {name: never_behind_gd(name, in_any_order(move)) for name, move in MOVES.items()}


@settings(max_examples=100)
@given(separable)
@pytest.mark.claim(any_penalty)
def test_the_main_theorem_for_any_penalty(case):
    assert_claim(any_penalty, case)


@settings(max_examples=100)
@given(case=seeded)
@pytest.mark.claim(*ANY_ORDER.values())
def test_a_method_with_safe_and_full_moves_in_any_order(case):
    for statement in ANY_ORDER.values():
        assert_claim(statement, case)


def unbounded_move(problem, x, j):
    return problem.within(None, None).step(x, problem.L)[j]


def unbounded_ccd(problem, x):
    for j in range(problem.dim):
        x[j] = unbounded_move(problem, x, j)
        yield x


def skipping_ccd(problem, x):
    for j in range(problem.dim):
        x[j] = MOVES["ccd"](problem, x, j) if j != 1 else x[j]
        yield x


@pytest.mark.parametrize(
    ("statement", "methods"),
    [
        (any_penalty, {"ccd": unbounded_ccd}),
        (any_penalty, {"ccd": skipping_ccd}),
        (never_behind_gd("unbounded", in_any_order(unbounded_move)), None),
        (never_behind_gd("skipping", in_any_order(MOVES["ccd"], skipped=1)), None),
    ],
    ids=[
        "a bound is ignored",
        "a coordinate is skipped",
        "a bound, in any order",
        "a coordinate, in any order",
    ],
)
def test_a_wrong_solver_fails_them(statement, methods):
    exact = replace(statement, scope="exact", max_dim=3, sweeps=2)
    assert check(exact, methods=methods, examples=30, seed=0, corpus=False)[0].status == "refuted"
