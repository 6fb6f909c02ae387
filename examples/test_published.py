"""Each published bound holds as it is stated, and each tight one fails when it is made 5% smaller."""

from dataclasses import replace

import pytest

from examples import published
from verify import check, replay
from verify.claims.definition import Claim
from verify.counterexamples.files import saved

pytestmark = pytest.mark.slow
ALL = [value for value in vars(published).values() if isinstance(value, Claim)]
NOT_TIGHT = ("fista", "silver-steps", "random-coordinates", "cyclic-smooth")
TIGHT = [bound for bound in ALL if bound.id not in NOT_TIGHT]


def made_smaller(bound):
    def statement(run):
        stated = bound.statement(run)
        return replace(stated, right=19 * stated.right / 20)

    return replace(bound, statement=statement)


@pytest.mark.parametrize("bound", ALL, ids=lambda bound: bound.id)
def test_it_holds_as_published(bound):
    (result,) = check(bound, examples=40, seed=0)
    assert result.status == "held"
    assert (0.99 if bound in TIGHT else 0.1) < result.ratio <= 1


@pytest.mark.parametrize("bound", TIGHT, ids=lambda bound: bound.id)
def test_a_tight_bound_cannot_be_made_smaller(bound, tmp_path):
    smaller = made_smaller(bound)
    (result,) = check(smaller, seed=0, corpus=False)
    assert result.status == "refuted"
    assert result.counterexample.case.problem.dim <= 2
    assert replay(saved(result, tmp_path).counterexample.file, smaller).status == "refuted"
