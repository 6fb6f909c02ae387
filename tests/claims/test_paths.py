"""`run.expected` on methods whose paths differ in length, and whose code a method or a claim is."""

import copy
import functools
import itertools
from fractions import Fraction

import numpy as np
import pytest

from tests.support import quadratic_case
from verify import SMOOTH_CONVEX, InputError, Run, check, claim, descends, gd
from verify.requests import largest_dim

CASE = quadratic_case([[1, 0], [0, 1]], [0, 0], 0, 2, [1, 1], sweeps=1)


def halves_until(stop, most):
    def method(problem, x, rng):
        rng, steps = np.random.default_rng(rng), 0
        while steps < most:
            x, steps = x / 2, steps + 1
            if stop(rng):
                break
        return x

    return method


@pytest.mark.parametrize("outcome", [0, 1])
def test_few_paths_are_listed_however_long_one_is(outcome):
    run, method = Run(CASE), halves_until(lambda rng: rng.integers(2) == outcome, 40)
    assert len(run.paths_of(method)) == 41
    mean = sum(Fraction(1, 4**n) for n in range(1, 41)) + Fraction(1, 4**40)
    assert run.expected(method).iterates[1, 0] == mean


def test_a_long_path_does_not_make_the_cases_small():
    method = halves_until(lambda rng: rng.integers(2), 16)
    assert largest_dim(claim("few", assumes=[])(lambda run: descends(run, run.expected(method)))) == 6


@pytest.mark.parametrize(("outcomes", "goes_on_at"), [(2, 0), (2, 1), (3, 1)])
def test_paths_without_end_are_an_error_soon(outcomes, goes_on_at):
    draws = []
    endless = halves_until(lambda rng: draws.append(1) or rng.integers(outcomes) != goes_on_at, np.inf)
    with pytest.raises(InputError, match="have no end"):
        Run(CASE).expected(endless)
    assert len(draws) < 1500


def test_draws_with_one_outcome_are_one_path_unless_they_never_end():
    assert len(Run(CASE).paths_of(halves_until(lambda rng: rng.integers(1), 2000))) == 1
    with pytest.raises(InputError, match="have no end"):
        Run(CASE).expected(lambda problem, x, rng: next(x for _ in itertools.count() if rng.integers(1)))


def test_a_copy_of_the_generator_cannot_hide_its_draws():
    with pytest.raises(InputError, match="copy of rng"):
        Run(CASE).expected(lambda problem, x, rng: x * int(copy.deepcopy(rng).integers(2)))


def test_too_many_paths_are_an_error_soon():
    calls = []
    with pytest.raises(InputError, match="more than 20,000 paths"):
        Run(CASE).expected(lambda problem, x, rng: calls.append(rng.integers(2, size=15)) or x)
    assert len(calls) < 20


def test_check_does_not_avoid_endless_paths_by_making_its_cases_small():
    def never_twice(problem, x, rng, state):
        while (j := rng.integers(problem.dim)) == state.get("last") and problem.dim > 1:
            pass
        state["last"], x[j] = j, problem.step(x, problem.L)[j]
        return x

    with pytest.raises(InputError, match="have no end"):
        check(claim("endless", assumes=SMOOTH_CONVEX)(lambda run: descends(run, run.expected(never_twice))))


def test_code_is_a_users_whatever_its_module_is_called():
    def scheduled(problem, x, k):
        return x / (k + 2)

    def statement(run):
        return descends(run, run.of(scheduled))

    scheduled.__module__ = statement.__module__ = "verify.mine"
    assert Run(CASE).of(scheduled).iterates[1, 0] == Fraction(1, 2)
    assert claim("mine", assumes=[])(statement).is_conjecture
    with pytest.raises(InputError, match="float"):
        Run(CASE).of(functools.wraps(gd)(lambda problem, x: x * 0.5))
