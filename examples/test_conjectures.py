"""The verdict on each conjecture of conjectures.py."""

import pytest

from examples import conjectures
from verify import check, replay
from verify.claims.definition import Claim
from verify.counterexamples.files import saved

pytestmark = pytest.mark.slow
# The false ones, with the dimension of the counterexample.
FALSE = {
    "greedy-gd-order": 2,
    "over-relaxed-monotone": 1,
    "fista-descent": 1,
    "sampled-gd-order": 2,
    "hyperbola-order": 2,
}
ALL = [value for value in vars(conjectures).values() if isinstance(value, Claim)]


@pytest.mark.parametrize("conjecture", ALL, ids=lambda conjecture: conjecture.id)
def test_the_verdict(conjecture, tmp_path):
    (result,) = check(conjecture, seed=0, examples=200 if conjecture.id in FALSE else 50)
    assert result.status == ("refuted" if conjecture.id in FALSE else "held")
    if found := saved(result, tmp_path).counterexample:
        assert found.case.problem.dim == FALSE[conjecture.id]
        assert (found.file is None) == (conjecture is conjectures.hyperbola_order)
        assert found.file is None or replay(found.file, conjecture).status == "refuted"


def test_greedy_descent_needs_isotonicity():
    (result,) = check(conjectures.greedy_monotone, drop="isotonicity", seed=0)
    assert (result.status, result.counterexample.case.problem.dim) == ("refuted", 2)
