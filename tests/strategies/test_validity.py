"""Each case is what was asked for, by checks that share no code with the strategies or with `assess`."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strategies import FAMILIES, cases, general_cases, isotone_problems, subsolutions, supersolutions
from strategies.batches import draw_batch, single
from strategies.construction import build
from strategies.recipes import least_dim, recipes_for
from tests.support import drawn, shrink, textbook_value
from verify import CLAIMS, FLOAT, InputError, Run
from verify.claims.judging import misfit

ALL = ("convexity", "lipschitz", "isotonicity", "start", "strictness")
ISOTONE = [name for name in FAMILIES if name not in ("lasso", "logistic")]


def outward_move(case, x):
    """x − S_λ(x − ∇f(x)), the paper's test of a side; and the rounding that it may carry."""
    problem = case.problem
    if problem.f.is_exact:
        return x - shrink(x - problem.f.gradient(x), problem.lam), 0
    x, problem = FLOAT.of(x), problem.map(FLOAT.of)
    return x - shrink(x - problem.f.gradient(x) / problem.L, problem.lam / problem.L), 1e-12 * (
        1 + abs(x).max()
    )


def assumptions_met_by_a_quadratic(case):
    A, L = case.problem.f.A, case.problem.L
    eigenvalues, (move, _) = np.linalg.eigvalsh(FLOAT.of(A / L)), outward_move(case, case.x0)
    verdicts = (
        eigenvalues[0] > -1e-12,
        abs(eigenvalues).max() < 1 + 1e-12,
        (L * np.eye(len(A), dtype=object) >= A).all(),
        (move >= 0).all() or (move <= 0).all(),
        (A.diagonal() > 0).all(),
    )
    return {name for name, holds in zip(ALL, verdicts, strict=True) if holds}


@pytest.mark.parametrize("breaking", [c for size in range(6) for c in combinations(ALL, size)], ids="+".join)
def test_a_quadratic_breaks_what_was_asked_and_nothing_else(breaking):
    for case in drawn(cases(assuming=ALL, breaking=breaking, families="quadratic", with_minimiser=False), 2):
        assert assumptions_met_by_a_quadratic(case) == set(ALL) - set(breaking)


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "two-wells"])
@settings(max_examples=50)
@given(data=st.data())
def test_definitions_hold_at_random_points(family, data):
    assuming = ALL if family in ISOTONE else ALL[:2]
    problem = data.draw(cases(families=family, assuming=assuming, max_dim=6, scaled=False)).to(FLOAT).problem
    f, L = problem.f, problem.L
    for x, u in np.random.default_rng(0).normal(scale=2, size=(8, 2, problem.dim)):
        change = f.gradient(u) - f.gradient(x)
        assert change @ (u - x) >= -1e-11 * L
        assert np.linalg.norm(change) <= L * np.linalg.norm(u - x) * (1 + 1e-11)
        if family in ISOTONE:
            for higher in x + np.diag(abs(u)):
                assert (higher - f.gradient(higher) / L >= x - f.gradient(x) / L - 1e-11).all()


@pytest.mark.parametrize("family", FAMILIES)
def test_values_and_gradients_match_the_formula(family):
    breaking = ["convexity"] if family == "two-wells" else []
    for case in drawn(cases(families=family, assuming=(), breaking=breaking, max_dim=5, scaled=False), 2):
        f, L, dim = case.to(FLOAT).problem.f, float(case.problem.L), case.problem.dim
        x = FLOAT.of(case.x0 + case.minimiser) / 2 + np.random.default_rng(dim).normal(size=dim)
        slopes = [(textbook_value(f, x + e) - textbook_value(f, x - e)) / 2e-6 for e in 1e-6 * np.eye(dim)]
        assert f.value(x) == pytest.approx(textbook_value(f, x), rel=1e-11, abs=1e-11 * L)
        assert f.gradient(x) == pytest.approx(slopes, abs=1e-5 * L)
        assert [f.partial(x, j) for j in range(dim)] == pytest.approx(f.gradient(x), abs=1e-11 * L)


@pytest.mark.parametrize(("strategy", "sign"), [(supersolutions, 1), (subsolutions, -1)])
@given(data=st.data())
def test_the_start_is_on_its_side(strategy, sign, data):
    case = data.draw(strategy(max_dim=6, scaled=False, with_minimiser=False))
    move, rounding = outward_move(case, case.x0)
    assert (sign * move >= -rounding).all()


@given(general_cases(max_dim=6, scaled=False))
def test_the_planted_minimiser_is_a_fixed_point(case):
    move, rounding = outward_move(case, case.minimiser)
    assert (abs(move) <= rounding).all()


@given(isotone_problems(families="quadratic", max_dim=4))
def test_isotone_problems_have_m_matrices(problem):
    assert (np.triu(problem.f.A, 1) <= 0).all()


@pytest.mark.parametrize("breaking", [(), *ALL], ids=str)
def test_nothing_needs_filtering(breaking):
    claim, dropped = CLAIMS["ccm-rate"], [breaking] if breaking else []
    for case in drawn(cases(assuming=ALL, breaking=dropped, max_dim=6), 4):
        assert not misfit(claim, Run(case), dropped)


@pytest.mark.slow
@pytest.mark.parametrize("breaking", [(), *ALL], ids=str)
def test_a_batch_holds_the_same_cases_as_its_single_blueprints(breaking):
    """Soak judges the float batch, and confirms on the rational case, so they must be one and the same."""
    rng, dropped = np.random.default_rng(0), [breaking] if breaking else []
    for recipe in recipes_for(ALL, dropped, None, with_minimiser=True):
        blueprint = draw_batch(rng, recipe, 100, least_dim(recipe) + 2, 2)
        batch, x = build(blueprint), rng.normal(size=(100, least_dim(recipe) + 2))
        for row in range(100):
            case = build(single(blueprint, row))
            assert not misfit(CLAIMS["ccm-rate"], Run(case), dropped)
            rough = case.to(FLOAT)
            assert pytest.approx(rough.problem.L) == batch.problem.L[row]
            assert batch.x0[row] == pytest.approx(rough.x0)
            assert batch.problem.objective(x)[row] == pytest.approx(rough.problem.objective(x[row]))


def test_cases_are_rational():
    assert {type(x).__name__ for case in drawn(general_cases(), 1) for x in case.numbers()} == {"mpq"}


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"min_dim": 0}, "min_dim"),
        ({"min_dim": 3, "max_dim": 2}, "max_dim"),
        ({"sweeps": 0}, "sweeps"),
        ({"families": "hubber"}, "did you mean huber"),
        ({"assuming": "isotone"}, "did you mean isotonicity"),
        ({"families": "lasso"}, "no case of lasso"),
        ({"breaking": "isotonicity", "max_dim": 1}, "at least 2"),
        ({"side": "up"}, "side must"),
    ],
)
def test_a_bad_request_is_refused_at_once(options, words):
    with pytest.raises(InputError, match=words):
        cases(**options)
