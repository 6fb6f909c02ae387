"""A fault in a user's conjecture or method is an error, and never a verdict."""

import itertools
import random
from fractions import Fraction
from pathlib import Path

import hypothesis
import numpy as np
import pytest
from hypothesis import strategies as st

from strategies import FAMILIES
from tests.support import quadratic_case
from verify import (
    FLOAT,
    ISOTONE_RUN,
    SMOOTH_CONVEX,
    Case,
    InputError,
    Problem,
    Run,
    at_most,
    check,
    claim,
    descends,
    gd,
    stays_ahead,
    trace,
)
from verify.claims.judging import judge
from verify.counterexamples.formatting import format_counterexample

CASE = quadratic_case([[2, -1], [-1, 2]], [0, 0], 0, 4, [4, 8], sweeps=2, minimiser=[0, 0])


def checked(statement, assumes=ISOTONE_RUN, **options):
    return check(claim("mine", assumes=assumes, **options)(statement), examples=30, seed=0)[0]


def true(run):
    return descends(run, run.gd)


def false(run):
    return at_most(run.gd.values[:-1], run.gd.values[1:])


@pytest.mark.parametrize(
    "statement",
    [
        lambda run: false(run) and true(run),
        lambda run: true(run) or false(run),
        lambda run: stays_ahead(run, run.gd, run.ccd) and true(run),
        lambda run: all(true(run)),
        lambda run: not false(run),
    ],
)
def test_a_truth_value_is_an_error_that_says_what_to_write(statement):
    with pytest.raises(InputError, match=r"(?s)return A, B.*lambda run: "):
        checked(statement)


def yields_and_returns(run):
    yield true(run)
    return false(run)


@pytest.mark.parametrize(
    "statement",
    [lambda run: (false(run), true(run)), lambda run: [true(run), [false(run)]], yields_and_returns],
)
def test_every_part_of_a_statement_counts(statement):
    assert checked(statement).status == "refuted"


UNSEEDED, CALLS = np.random.default_rng(), itertools.count()


@pytest.mark.parametrize(
    "draw",
    [np.random.rand, random.random, UNSEEDED.random, lambda: next(CALLS) % 7 / 7],
    ids=["numpy", "random", "generator", "counter"],
)
@pytest.mark.filterwarnings("ignore:Do not use the `random` module")
def test_a_method_with_two_answers_is_an_error(draw):
    def erratic(problem, x):
        return x if draw() < 0.5 else problem.step(x, problem.L)

    with pytest.raises(InputError, match="two answers"):
        checked(lambda run: stays_ahead(run, run.of(erratic), run.gd))


def test_state_that_lasts_for_one_statement_is_allowed():
    def statement(run):
        k = itertools.count(1)
        return descends(run, run.of(lambda problem, x: problem.step(x, next(k) * problem.L)))

    assert checked(statement).status == "held"


def endless_method(problem, x):
    while True:
        yield x


@pytest.mark.parametrize(
    "statement", [lambda run: descends(run, run.of(endless_method)), lambda run: itertools.repeat(false(run))]
)
def test_an_endless_generator_is_an_error(statement):
    with pytest.raises(InputError, match="without end"):
        checked(statement)


def test_an_error_shows_their_line_and_the_case_and_none_of_ours(cli):
    Path("mine.py").write_text(
        "from ccd_verify import claim\n@claim('c', assumes=[])\ndef c(run):\n    return run.gd.iterates[99]\n"
    )
    for command in (["check"], ["soak", "--cases", 9], ["stress"]):
        done = cli(*command, "mine.py:c")
        assert (done.status, done.out, done.err.count("File ")) == (2, "", 1)
        assert all(part in done.err for part in ("IndexError", "line 4", "iterates[99]", "Case(Problem."))


@pytest.mark.parametrize(
    ("left", "right", "place"),
    [
        (lambda run: -run.gd.iterates[1:], [-4, -4], "sweep 2, entry 1"),
        (lambda run: -run.gd.values[1:], -20, "sweep 2"),
        (lambda run: run.gd.iterates[-1], [9, 3], "sweep 2, entry 2"),
    ],
)
def test_a_failure_of_at_most_gives_the_sweep_and_the_entry(left, right, place):
    conjecture = claim("mine", assumes=[])(lambda run: at_most(left(run), right))
    assert judge(conjecture, Run(CASE)).violations[0].place == place


def test_two_methods_with_one_name_stay_apart():
    def with_step(tau):
        return lambda problem, x: problem.step(x, tau * problem.L)

    text = format_counterexample(
        checked(lambda run: stays_ahead(run, run.of(with_step(2)), run.of(with_step(1)))).counterexample
    )
    assert all(f"{name}(1)  " in text for name in ("w", "w′"))


def test_an_assumption_that_nothing_meets_is_no_pass():
    def statement(run):
        hypothesis.assume(run.problem.dim > 99)
        return false(run)

    assert (checked(statement).status, checked(statement).cases) == ("inconclusive", 0)


def test_only_a_quadratic_has_a_and_b():
    with pytest.raises(InputError, match='families="quadratic"'):
        checked(lambda run: at_most(0, run.problem.A.diagonal()))
    with pytest.raises(InputError, match="did you mean huber"):
        checked(true, families="hubr")


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "two-wells"])
def test_a_claim_can_be_limited_to_each_family(family):
    (result,) = check(claim("mine", assumes=SMOOTH_CONVEX, families=family)(true), examples=20, seed=0)
    assert (result.status, result.cases >= 20, result.discarded) == ("held", True, 0)


def test_a_conjecture_about_one_family_is_not_held_to_the_papers_mix():
    one_family = claim("mine", assumes=SMOOTH_CONVEX, families="log-cosh", max_dim=2)(true)
    assert check(one_family, examples=100, seed=0)[0].status == "held"


def test_trace_on_a_smooth_case_says_what_to_do():
    case = Case(CASE.problem.coupled("softplus", [[1, -1]], [0], [1]), CASE.x0, 1)
    with pytest.raises(InputError, match=r"case.to\(FLOAT\)"):
        trace(gd, case.problem, case.x0, 1)
    assert trace(gd, case.to(FLOAT).problem, case.x0, 1).iterates.shape == (2, 2)


def test_the_curvature_bounds_are_exact():
    assert (CASE.problem.mu, CASE.problem.curvatures.tolist()) == (1, [2, 2])
    mu = Problem.quadratic([[2, 1], [1, 1]], [0, 0], 0, 3).mu
    assert 0 < (2 - mu) * (1 - mu) - 1 < 1e-7


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gradient": lambda x: 2 * x + Fraction(1, 100)}, "disagree"),
        ({"high": [[1]]}, "disagree"),
        ({"ceiling": [[1]]}, "above the ceiling"),
        ({"value": lambda x: float(x @ x)}, "rounds to floats"),
        ({"gradient": lambda x: 2 * x[0]}, "an entry for each"),
        ({"L": 1}, "lipschitz"),
    ],
)
def test_a_misdescribed_function_is_an_error(changes, words):
    def strategy(**changes):
        parts = {
            "value": lambda x: x @ x,
            "gradient": lambda x: 2 * x,
            "low": [[0]],
            "high": [[2]],
            "lam": 0,
            "L": 2,
        }
        return st.integers(1, 5).map(lambda x: Case(Problem.smooth(**parts | changes), [x], 2))

    assert checked(true, SMOOTH_CONVEX, cases=strategy()).status == "held"
    with pytest.raises(InputError, match=words):
        checked(true, SMOOTH_CONVEX, cases=strategy(**changes))
