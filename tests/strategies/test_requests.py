"""A strategy gives what its name and its options say, or else is an error."""

import pytest

from strategies import cases, general_cases, isotone_problems, subsolutions, supersolutions
from tests.support import drawn
from verify import SMOOTH_CONVEX, Case, InputError, Run, Side
from verify.maths.assumptions import ISOTONICITY


@pytest.mark.parametrize("strategy", [cases, general_cases, supersolutions, subsolutions])
def test_exact_cases_are_of_every_exact_shape_and_of_no_other(strategy):
    assert {case.problem.f.family for case in drawn(strategy(exact=True), 2)} == {"quadratic", "huber"}


def test_isotone_problems_are_isotone_whatever_else_is_assumed():
    for problem in drawn(isotone_problems(assuming=SMOOTH_CONVEX, exact=True), 3):
        assert problem.f.is_exact
        assert Run(Case(problem, [0] * problem.dim, 1)).finding(ISOTONICITY).holds


@pytest.mark.parametrize("side", list(Side))
def test_a_side_is_kept_whatever_else_is_assumed(side):
    assert all(side in Run(case).sides for case in drawn(cases(assuming=SMOOTH_CONVEX, side=side), 3))


@pytest.mark.parametrize(
    ("strategy", "options", "words"),
    [
        (supersolutions, {"side": Side.SUB}, "is a supersolution"),
        (subsolutions, {"breaking": "start"}, "also break start"),
        (cases, {"side": Side.SUPER, "breaking": ["start"]}, "also break start"),
        (isotone_problems, {"breaking": "isotonicity"}, "also break isotonicity"),
        (cases, {"exact": True, "families": "log-cosh"}, "exact=True rules out log-cosh"),
    ],
)
def test_a_request_that_contradicts_itself(strategy, options, words):
    with pytest.raises(InputError, match=words):
        strategy(**options)


def test_no_step_has_to_import_scipy(python):
    code = "import sys; from ccd_verify import ccm; print('scipy.optimize' in sys.modules)"
    assert python("-c", code).out.strip() == "True"
