"""False claims that sampling cannot refute, because they fail only on one side or on a rare function."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from verify import (
    EXACT,
    FLOAT,
    ISOTONE_RUN,
    SMOOTH_CONVEX,
    Case,
    InputError,
    Problem,
    Run,
    Side,
    at_most,
    check,
    claim,
    norm,
    replay,
    sqrt,
)
from verify.counterexamples.files import saved

SMOOTH = {"needs_minimiser": True, "lam": 0}


def refuted(conjecture):
    (result,) = check(conjecture, seed=0, corpus=False)
    assert result.status == "refuted"
    return result


@pytest.mark.slow
@pytest.mark.parametrize("side", list(Side))
@pytest.mark.parametrize("assumes", [ISOTONE_RUN, SMOOTH_CONVEX], ids=["with start", "without"])
def test_a_bound_that_is_too_tight_on_one_side_only(side, assumes):
    @claim("one-sided", assumes=assumes, **SMOOTH)
    def too_tight(run):
        share = Fraction(95, 100) if run.side is side else 2
        return at_most(run.gaps(run.gd), share * run.problem.L * run.radius_squared / (4 * run.k + 2))

    assert Run(refuted(too_tight).counterexample.case).side is side


def test_a_run_knows_its_side():
    problem = Problem.quadratic([[1]], [0], 0, 2)
    assert [Run(Case(problem, [x], 1)).side for x in (1, 0, -1)] == [Side.SUPER, Side.SUPER, Side.SUB]


def heavy_ball(problem, x, state):
    high, low = sqrt(problem.L), sqrt(problem.mu)
    before, state["x"] = state.get("x", x), x
    step, momentum = 4 / (high + low) ** 2, ((high - low) / (high + low)) ** 2
    return x - step * problem.f.gradient(x) + momentum * (x - before)


@pytest.mark.slow
@pytest.mark.parametrize(("condition", "sweeps"), [(25, 60), (21, 100)])
def test_the_tuned_heavy_ball_method_cycles(tmp_path, condition, sweeps):
    @claim("heavy-ball", assumes=SMOOTH_CONVEX, sweeps=sweeps, max_dim=1, **SMOOTH)
    def converges(run):
        assume(condition * run.problem.mu >= run.problem.L)
        return at_most(norm(run.of(heavy_ball).iterates[-1] - run.minimiser), sqrt(run.radius_squared) / 100)

    result = saved(refuted(converges), tmp_path)
    assert replay(result.counterexample.file, converges).status == "refuted"


@pytest.mark.slow
def test_cyclic_order_is_slower_than_the_bound_for_random_order():
    @claim("as-fast", assumes=[*SMOOTH_CONVEX, "strictness"], families="quadratic", **SMOOTH)
    def as_fast_as_random(run):
        problem = run.problem
        rate = 1 - problem.mu / (problem.dim * max(problem.curvatures))
        first_gap = run.ccm.values[0] - problem.objective(run.minimiser)
        return at_most(run.gaps(run.ccm), Fraction(6, 5) * rate ** (problem.dim * run.k) * first_gap)

    assert refuted(as_fast_as_random).counterexample.case.problem.dim > 4


@given(
    st.lists(st.tuples(st.sampled_from([-3, -1, 0, 2]), st.integers(-6, 6), st.integers(0, 3)), min_size=1)
)
def test_the_bound_on_parallel_huber_terms_is_their_largest_curvature(terms):
    slopes, offsets, weights = zip(*terms, strict=True)
    rows = [[Fraction(s, 3), -s] for s in slopes]
    problem = Problem.quadratic([[0, 0], [0, 0]], [0, 0], 0, 1).coupled("huber", rows, offsets, weights)
    # Every band ends at a multiple of 1/6, so these points visit each piece.
    points = EXACT.of(np.arange(-101, 102, 2)) / 12
    largest = max(sum(w * s * s for s, c, w in terms if abs(c - s * x) < 1) for x in points)
    assert problem.curvatures[1] == largest
    assert Case(problem, [0, 0], 1).to(FLOAT).problem.curvatures[1] == pytest.approx(largest)


def test_a_negative_weight_would_escape_the_bounds_and_is_refused():
    with pytest.raises(InputError, match="must not be negative"):
        Problem.quadratic([[1]], [0], 0, 2).coupled("huber", [[1], [1]], [0, -10], [1, -5])
