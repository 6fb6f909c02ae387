"""A test's cases differ from each other, and Hypothesis alone shrinks a failing one to the smallest size.

Either is easy to get at the cost of the other, so they are tested side by side.
"""

from contextlib import suppress

import hypothesis
import numpy as np
import pytest
from hypothesis import Phase, find, given, settings

from strategies import cases, sampling, supersolutions
from strategies.construction import build
from strategies.tight import TightCase
from tests.support import drawn
from verify import FLOAT, cases_for, ccd, ccm, gd, trace
from verify.counterexamples.files import case_document


@pytest.mark.parametrize(
    ("strategy", "least"),
    [(cases(), 170), (cases_for("ccm-closed-form"), 160), (cases_for("ccm-rate"), 120)],
    ids=["cases", "quadratics", "a rate"],
)
def test_two_hundred_cases_are_not_near_copies(monkeypatch, strategy, least):
    """Blueprints are counted, so that a case is not new for being scaled. A rate's tight cases have none."""
    plans = []
    monkeypatch.setattr(sampling, "build", lambda plan: plans.append(plan) or build(plan))
    sample = drawn(strategy, 8)
    built = {(plan.family, plan.side, int(plan.twice_lam), plan.sweeps, plan.dim) for plan in plans}
    tight = {
        (c.x0[0] > 0, c.sweeps, c.problem.dim, c.problem.lam) for c in sample if isinstance(c, TightCase)
    }
    assert len(built) >= least
    assert len(built) + len(tight) >= 150


def run(method, case):
    # Where a Huber loss leaves F level, rounding can tilt it, and CCM then finds no minimum in floats.
    problem = case.problem if case.problem.f.family == "huber" else case.to(FLOAT).problem
    return FLOAT.of(trace(method, problem, case.x0, case.sweeps).iterates)


def same_iterates(case, method, rival):
    return np.allclose(run(method, case), run(rival, case), rtol=0, atol=1e-6 * float(abs(case.x0).max()))


def couplings(case):
    return np.triu(case.problem.f.hessian_bounds[1] != 0, 1).sum()


def stands_still_after_two_sweeps(case):
    x = run(gd, case)
    return len(x) < 4 or (x[3] == x[2]).all()


# Each property is false. Beside it are the smallest dimension and the fewest sweeps on which it fails.
FALSE_PROPERTIES = {
    "the start is never negative": (lambda case: (case.x0 >= 0).all(), 1, 1),
    "the minimiser has no positive entry": (lambda case: (case.minimiser <= 0).all(), 1, 1),
    "a penalty comes only with a quadratic": (
        lambda case: case.problem.lam == 0 or case.problem.f.family == "quadratic",
        1,
        1,
    ),
    "no coordinate crosses zero": (lambda case: (run(ccd, case)[0] * run(ccd, case)[-1] >= 0).all(), 1, 1),
    "CCM is CCD": (lambda case: same_iterates(case, ccm, ccd), 1, 1),
    "CCD is GD": (lambda case: same_iterates(case, ccd, gd), 2, 1),
    "the minimiser has entries of one sign": (
        lambda case: case.minimiser.min() * case.minimiser.max() >= 0,
        2,
        1,
    ),
    "at most two pairs are coupled": (lambda case: couplings(case) <= 2, 3, 1),
    "GD stands still after two sweeps": (stands_still_after_two_sweeps, 1, 3),
    "a run of four coordinates is short": (lambda case: case.problem.dim < 4 or case.sweeps < 7, 4, 7),
}


def shrunk_size(holds, seed):
    """The dimension and sweeps of the case that a failing `@given` test reports."""
    failures = []

    @hypothesis.seed(seed)
    @settings(max_examples=500, database=None, phases=[Phase.generate, Phase.shrink], deadline=None)
    @given(supersolutions())
    def test(case):
        if not holds(case):
            failures.append(case)
            raise AssertionError

    with suppress(AssertionError):
        test()
    return failures[-1].problem.dim, failures[-1].sweeps


@pytest.mark.slow
def test_nine_runs_in_ten_end_at_the_minimum():
    missed = {
        (name, seed): size
        for name, (holds, *minimum) in FALSE_PROPERTIES.items()
        for seed in range(2)
        if (size := shrunk_size(holds, seed)) != tuple(minimum)
    }
    assert len(missed) <= 2, missed


@pytest.mark.parametrize("seed", range(3))
def test_a_coordinate_at_any_place_can_be_the_one_that_stays(seed):
    assert shrunk_size(lambda case: abs(case.x0 - case.minimiser).max() != 9, seed) == (1, 1)


def test_shrinks_to_the_plainest_coupled_case():
    chosen = settings(derandomize=True, database=None)
    found = case_document(find(supersolutions(), lambda case: case.problem.f.A.min() < 0, settings=chosen))
    plainest = {"A": [[2, -1], [-1, 2]], "b": [0, 0], "lam": 0, "L": "9/2", "x0": [1, 1], "k": 1}
    assert {name: found[name] for name in plainest} == plainest
