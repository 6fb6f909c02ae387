"""Methods as they are printed: roots, linear solves, long numbers, and expectations."""

import math
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest
from hypothesis import strategies as st

from examples.published import line_search, random_coordinate
from tests.support import quadratic_case
from verify import (
    EXACT,
    FLOAT,
    SMOOTH_CONVEX,
    Case,
    InputError,
    Problem,
    Run,
    at_most,
    check,
    claim,
    descends,
    exp,
    log,
    norm,
    solve,
    sqrt,
    trace,
)
from verify.checking.table import row_of
from verify.claims.judging import judge
from verify.claims.run import TrialRun
from verify.counterexamples.formatting import format_counterexample
from verify.maths.arithmetic import PRECISE, high_precision
from verify.maths.operations import working_in

CASE = quadratic_case([[2, -1], [-1, 3]], [0, 0], 0, 4, [4, 8], sweeps=2, minimiser=[0, 0])


def judged(statement, case=CASE):
    return judge(claim("mine", assumes=[])(statement), Run(case))


@pytest.mark.parametrize(("arithmetic", "error"), [(FLOAT, 1e-14), (PRECISE, 1e-70)])
def test_the_operations_keep_the_precision_of_the_run(arithmetic, error):
    with high_precision(), working_in(arithmetic):
        assert abs(sqrt(2) ** 2 - 2) < error
        assert abs(norm([[1, 1], [1, 2]]) ** 2 - [2, 5]).max() < error
        assert abs(7 * solve([[0, 7], [7, 1]], [[7, 0], [2, 7]]) - [[1, 7], [7, 0]]).max() < error


def test_what_is_rational_stays_exact():
    def statement(run):
        x = solve(run.problem.A, run.x0)
        return at_most(norm(EXACT.of([3, 4]) / 7) + sqrt(Fraction(4, 49)), x[0] / 4), at_most(x[1], 4)

    verdict = judged(statement)
    assert (verdict.violations, verdict.arithmetic, verdict.ratio) == ((), EXACT, 1)


def test_a_rate_to_the_power_k_stays_exact():
    verdict = judged(lambda run: at_most((run.problem.L / 12) ** (2 * run.k), 1 / 9 ** (run.k + 0)))
    assert (verdict.violations, verdict.arithmetic, verdict.ratio) == ((), EXACT, 1)
    assert judged(lambda run: at_most(run.problem.L ** (run.k / 3), run.k.sum())).arithmetic is FLOAT


def test_a_root_is_judged_in_floats_and_its_failure_confirmed():
    true, false = (judged(lambda run, n=n: at_most(sqrt(2) ** 2, 2 - Fraction(n, 10**9))) for n in (0, 1))
    assert (true.violations, true.arithmetic) == ((), FLOAT)
    assert (bool(false.violations), false.arithmetic) == (True, PRECISE)
    assert "square root" in false.why_rounded


@pytest.mark.parametrize(
    "left",
    [lambda noise: abs(noise), lambda noise: abs(noise) / (abs(sqrt(7) ** 2 - 7) + abs(noise) or 1)],
    ids=["noise", "noise over noise"],
)
def test_rounding_refutes_nothing(left):
    def statement(run):
        return at_most(left(sum(abs(sqrt(n) ** 2 - n) * n for n in range(2, 40))), 0)

    assert not judged(statement).violations


def test_a_float_beside_a_root_cannot_give_a_counterexample():
    with pytest.raises(InputError, match=r"(?s)left exact arithmetic.*0\.1"):
        judged(lambda run: at_most(sqrt(2) * 0 + 0.1 - Fraction(1, 10) * sqrt(1) + sqrt(2) ** 2 - 2, 0))


def test_a_nan_is_an_error_and_no_counterexample():
    with pytest.raises(InputError, match="division by zero"):
        judged(lambda run: at_most(0 * sqrt(2) / (0 * sqrt(2)), 1))


def test_numbers_that_grow_too_long_are_judged_in_floats():
    case = quadratic_case([[3, -1, 0], [-1, 5, -2], [0, -2, 9]], [0, 0, 0], 0, 12, [7, 2, 1], sweeps=40)
    verdict = judged(lambda run: descends(run, run.of(line_search)), case)
    assert (verdict.violations, verdict.arithmetic) == ((), FLOAT)
    assert "gain digits too fast" in verdict.why_rounded
    with pytest.raises(InputError, match=r"case.to\(FLOAT\)"):
        trace(line_search, case.problem, case.x0, 40)


def test_mu_is_the_same_in_every_arithmetic():
    case = quadratic_case([["1/3", "-1/7"], ["-1/7", "3/49"]], [0, 0], 0, 1, [1, 1])
    assert [case.to(arithmetic).problem.mu for arithmetic in (EXACT, FLOAT, PRECISE)] == [0, 0, 0]


def with_np_sqrt(problem, x):
    return x / np.sqrt(problem.L)


def with_np_sqrt_of_an_int(problem, x):
    theta = np.sqrt(5)
    return x / theta


def with_math_sqrt(problem, x):
    return x / math.sqrt(problem.L)


def with_np_norm(problem, x):
    return x / np.linalg.norm(x)


def with_np_solve(problem, x):
    return np.linalg.solve(problem.A, x)


@pytest.mark.parametrize(
    ("method", "line", "name"),
    [
        (with_np_sqrt, "x / np.sqrt(problem.L)", "sqrt"),
        (with_np_sqrt_of_an_int, "theta = np.sqrt(5)", "sqrt"),
        (with_math_sqrt, "x / math.sqrt(problem.L)", "sqrt"),
        (with_np_norm, "x / np.linalg.norm(x)", "norm"),
        (with_np_solve, "np.linalg.solve(problem.A, x)", "solve"),
    ],
)
def test_a_call_that_rounds_gets_its_line_and_the_name_to_use(method, line, name):
    with pytest.raises(InputError) as caught:
        judged(lambda run: descends(run, run.of(method)))
    assert line in str(caught.value)
    assert f"from ccd_verify import {name}" in str(caught.value)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sqrt(-1), "not negative"),
        (lambda: solve([[1, 1], [1, 1]], [1, 2]), "singular"),
        (lambda: solve([[1, 1]], [1]), r"\(1, 2\) and \(1,\)"),
    ],
)
def test_a_bad_argument_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_an_expectation_is_the_mean_over_every_path():
    def stepped(x, j):
        return np.where(np.arange(2) == j, CASE.problem.step(x, 3), x)

    ends = [stepped(stepped(CASE.x0, i), j) for i in range(2) for j in range(2)]
    run, F = Run(CASE), CASE.problem.objective
    mean = run.expected(random_coordinate)
    assert (mean.iterates[2] == sum(ends) / 4).all()
    assert run.gaps(mean)[1] == sum(map(F, ends)) / 4 != F(mean.iterates[2])
    assert (
        run.expected(random_coordinate, lambda w: w.iterates[2] @ w.iterates[2])
        == sum(x @ x for x in ends) / 4
    )


def shuffled(rng):
    items = [0, 1, 2]
    rng.shuffle(items)
    return items


THIRD, WEIGHTS = Fraction(1, 3), [Fraction(1, 2), 0, Fraction(1, 6), Fraction(1, 3)]
ORDERS = dict.fromkeys(permutations(range(3)), Fraction(1, 6))


@pytest.mark.parametrize(
    ("draw", "chances"),
    [
        (lambda rng: rng.integers(2, 4, endpoint=True), {(2,): THIRD, (3,): THIRD, (4,): THIRD}),
        (
            lambda rng: rng.integers(2, size=2),
            dict.fromkeys([(0, 0), (0, 1), (1, 0), (1, 1)], Fraction(1, 4)),
        ),
        (lambda rng: rng.choice([5, 5, 7]), {(5,): 2 * THIRD, (7,): THIRD}),
        (lambda rng: rng.choice(4, p=WEIGHTS), {(0,): WEIGHTS[0], (2,): WEIGHTS[2], (3,): THIRD}),
        (
            lambda rng: rng.choice(2, 2, replace=False, p=[THIRD, 2 * THIRD]),
            {(0, 1): THIRD, (1, 0): 2 * THIRD},
        ),
        (lambda rng: rng.permutation(3), ORDERS),
        (lambda rng: rng.permutation([0, 1, 2]), ORDERS),
        (shuffled, ORDERS),
        (lambda rng: rng.integers(2) and 1 + rng.integers(2), {(0,): 0.5, (1,): 0.25, (2,): 0.25}),
    ],
)
def test_each_draw_has_its_exact_chances(draw, chances):
    size = len(next(iter(chances)))
    run = Run(quadratic_case(np.eye(size, dtype=int), [0] * size, 0, 1, [0] * size))

    def method(problem, x, rng):
        return x + np.ravel(draw(rng)).astype(object)

    for outcome, chance in chances.items():
        assert run.expected(method, lambda w, outcome=outcome: tuple(w.iterates[1]) == outcome) == chance


@pytest.mark.parametrize(
    ("draw", "words"),
    [
        (lambda rng: rng.normal(), "cannot list the outcomes of rng.normal"),
        (lambda rng: rng.choice(3, p=[0.1, 0.2, 0.7]), "add up to exactly 1"),
        (lambda rng: rng.integers(10**6), "more than 20,000 paths"),
    ],
)
def test_a_draw_that_cannot_be_enumerated_is_an_error(draw, words):
    with pytest.raises(InputError, match=words):
        Run(CASE).expected(lambda problem, x, rng: x + 0 * int(draw(rng)))


@pytest.mark.slow
def test_cases_for_an_expectation_are_kept_small_and_a_false_mean_is_refuted():
    def permuted(problem, x, rng):
        for j in rng.permutation(problem.dim):
            x[j] = problem.step(x, problem.L)[j]
        return x

    sizes = set()

    def statement(run):
        if not isinstance(run, TrialRun):
            sizes.add((run.problem.dim, run.case.sweeps))
        return descends(run, run.expected(permuted))

    assert check(claim("mean", assumes=SMOOTH_CONVEX)(statement), examples=30, seed=0)[0].status == "held"
    assert {(2, 5), (3, 2), (4, 1)} <= sizes
    assert max(math.factorial(dim) ** sweeps for dim, sweeps in sizes) == 36
    beats_gd = claim("beats", assumes=SMOOTH_CONVEX)(
        lambda run: at_most(run.expected(permuted).values, run.gd.values)
    )
    text = format_counterexample(check(beats_gd, seed=0)[0].counterexample)
    assert "E[permuted](1)" in text
    assert "one random path" not in text


def test_a_counterexample_on_one_random_path_says_so():
    one = claim("one", assumes=[*SMOOTH_CONVEX, "strictness"])(
        lambda run: at_most(run.of(random_coordinate).values, run.gd.values)
    )
    (result,) = check(one, seed=0)
    assert "on one random path" in format_counterexample(result.counterexample).splitlines()[0]
    assert "run.expected" in format_counterexample(result.counterexample)
    assert "run.expected" in result.notes[-1]


def test_a_counterexample_on_a_function_of_ones_own_prints():
    parabola = Problem.smooth(
        value=lambda x: x @ x / 2, gradient=lambda x: x, low=[[1]], high=[[1]], lam=0, L=3
    )
    false = claim("own", assumes=SMOOTH_CONVEX, cases=st.just(Case(parabola, [1], sweeps=1)))
    (result,) = check(false(lambda run: at_most(1, run.gd.iterates[-1])), seed=0)
    assert "F = 0.222222222222" in format_counterexample(result.counterexample)


def moves_the_start(run):
    run.x0[0] += 1
    return descends(run, run.gd)


def shifts_the_values(run):
    values = run.gd.values
    values -= 1
    return at_most(values[1:], values[:-1])


@pytest.mark.parametrize(
    ("statement", "words"),
    [(moves_the_start, "changed run.x0 in place"), (shifts_the_values, "Change a copy")],
)
def test_a_change_in_place_is_named_and_undone(statement, words):
    with pytest.raises(InputError, match=words):
        judged(statement)
    assert CASE.x0.tolist() == [4, 8]


@claim("late", assumes=SMOOTH_CONVEX, needs_minimiser=True, lam=0, families="quadratic")
def lacks_a_factor_of_k(run):
    """False, but only once both sides are below 1e-15 of where they began."""
    rate = (1 - sqrt(run.problem.mu / run.problem.L) / 2) ** 4
    return at_most(run.k * rate**run.k, 50 * rate**run.k)


@pytest.mark.slow
def test_floats_do_not_hide_a_failure_in_the_tail_of_a_linear_rate():
    verdict = judge(lacks_a_factor_of_k, Run(quadratic_case([[1]], [0], 0, 2, [1], 60, [0])))
    assert (verdict.violations[0].place, verdict.ratio) == ("sweep 51", pytest.approx(6 / 5))
    assert check(lacks_a_factor_of_k, seed=0)[0].status == "refuted"


def test_exp_log_and_powers_of_k():
    true = judged(lambda run: (at_most(exp(log(run.k + 1)), run.k + 1), at_most(log(run.k), run.k - 1)))
    false = judged(lambda run: at_most(exp(run.k), Fraction(2718281828, 10**9) ** 2))
    assert (true.violations, true.arithmetic, false.arithmetic) == ((), FLOAT, PRECISE)
    assert false.violations[0].place == "sweep 2"
    assert judged(lambda run: at_most(run.k**run.k + exp(0) + log(1), 5)).arithmetic is EXACT


def test_a_ratio_never_seems_to_contradict_the_verdict():
    assert np.isnan(judged(lambda run: at_most([1, 1], [1, 0])).ratio)
    barely = claim("barely", assumes=[])(lambda run: at_most(10_001, 10_000))
    assert row_of(check(barely, seed=0)[0])["ratio"] == "1.0001"
