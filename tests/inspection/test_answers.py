from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

from strategies import cases
from tests.support import drawn
from verify import FLOAT, InputError, Problem, ccd, inspect, trace
from verify.claims.run import REFERENCE_METHODS

A, B = np.array([[3, -2], [-2, 3]]), np.array([0, 5])


def chain(dim, diagonal=2.5, coupling=-1.0):
    return sparse.diags_array(
        [coupling, diagonal, coupling], offsets=[-1, 0, 1], shape=(dim, dim), format="csr"
    )


def test_an_isotone_problem_is_covered():
    found = inspect(A, B, lam=1, x0=[4, 3], accuracy=0.3)
    assert found.covered
    assert set(found.assumptions.values()) == {True}
    assert (found.L, *found.minimiser) == pytest.approx([5, -1, -2])
    assert [result.status for result in found.results] == ["held"] * 17
    assert found.guarantee[:3] == (("gd", "ccd", "ccm"), 0.3, 417)  # 5·50/2 ÷ 0.3, rounded up


def test_drawn_problems_are_covered_whatever_their_signs_and_scale():
    rng = np.random.default_rng(0)
    for case in drawn(cases(families="quadratic", assuming=["isotonicity", "strictness"]), 16):
        problem = case.to(FLOAT).flipped(rng.choice([-1, 1], case.problem.dim)).problem
        found = inspect(problem.f.A, problem.f.b, lam=problem.lam, sweeps=5)
        assert found.covered
        assert not any(result.notes or result.status == "refuted" for result in found.results)


@given(arrays(int, (5, 5), elements=st.integers(-1, 1)))
def test_a_flip_or_a_cycle_agrees_with_trying_every_flip(entries):
    links = np.triu(entries, 1) + np.triu(entries, 1).T
    found = inspect(links + 5 * np.eye(5), np.ones(5), sweeps=1)
    if any((links * np.outer(signs, signs) <= 0).all() for signs in product([1, -1], repeat=5)):
        assert (links * np.outer(found.sign_flip, found.sign_flip) <= 0).all()
        assert found.covered
    else:
        along = [links[pair] for pair in pairwise(found.odd_cycle + found.odd_cycle[:1])]
        assert (found.sign_flip, 0 in along, along.count(1) % 2) == (None, False, 1)


@pytest.mark.parametrize(
    ("arguments", "name", "words"),
    [
        ({"A": [[1, -2], [-2, 1]]}, "convexity", "column 1, column 2"),
        ({"L": 4}, "lipschitz", "> L = 4"),
        ({"A": [[3, 2], [2, 3]]}, "isotonicity", "A[1,2] = 2"),
        ({"x0": [9, -9]}, "start", "no supersolution at column 2"),
        ({"A": [[0, 0], [0, 3]]}, "strictness", "A[1,1] = 0"),
    ],
)
def test_a_broken_assumption_is_named_with_its_place(arguments, name, words):
    found = inspect(**{"A": A, "b": B, "lam": 1} | arguments)
    assert found.assumptions[name] is False
    assert words in found.findings[name].reason
    assert name == "isotonicity" or not any(name in result.claim.assumes for result in found.results)


def test_it_says_when_it_cannot_decide():
    found = inspect(chain(1200) @ chain(1200), np.ones(1200), sweeps=1)
    assert (found.assumptions["convexity"], found.covered, found.guarantee) == (None, False, None)


def test_a_table_states_its_objective():
    X, y = [[1, 0], [0, 2], [1, 1]], [1, 2, 4]
    assert "n = 3, no centring" in inspect(X=X, y=y).objective
    assert "centred" in inspect(X=X, y=y, centre=True).objective
    assert inspect(X=X, y=y).minimiser == pytest.approx(np.linalg.lstsq(X, y)[0])


def test_sparse_stays_sparse():
    b = np.random.default_rng(0).normal(size=100_000)  # dense, A would take 80 GB
    found = inspect(chain(len(b), coupling=1.0), b, lam=0.5, sweeps=3)
    assert found.covered
    assert (found.sign_flip[1:] == -found.sign_flip[:-1]).all()
    assert [result.status for result in found.results] == ["held"] * 17


def test_a_singular_sparse_laplacian_gets_a_start():
    links = sparse.random_array((1500, 1500), density=0.004, rng=0)
    b = np.random.default_rng(0).normal(size=1500)
    found = inspect(sparse.csgraph.laplacian(links + links.T), b - b.mean(), lam=0.5, sweeps=3)
    assert [result.status for result in found.results] == ["held"] * 17


def test_duplicate_unsorted_and_integer_entries_change_nothing():
    entries = np.array([100, -2, 100, -2, 3], dtype=np.int8), ([0, 1, 0, 0, 1], [0, 0, 0, 1, 1])
    messy = sparse.coo_array(entries)
    found, clean = inspect(messy, B, lam=1), inspect([[200.0, -2], [-2, 3]], B, lam=1)
    assert (found.values["ccm"] == clean.values["ccm"]).all()
    assert messy.nnz == 5


def test_without_a_minimiser_the_guarantee_is_weaker_but_true(monkeypatch):
    sharp = inspect(A, B, lam=1, accuracy=0.5)
    monkeypatch.setattr("verify.inspection.scipy_minimiser", lambda problem: None)
    found = inspect(A, B, lam=1, accuracy=0.5)
    assert found.guarantee.sweeps >= sharp.guarantee.sweeps
    assert len(found.results) == 16
    problem = Problem.quadratic(A, B, 1, found.L, FLOAT)
    assert (
        trace(ccd, problem, found.x0, found.guarantee.sweeps).values[-1] - problem.objective(sharp.minimiser)
        <= 0.5
    )


def test_a_contradiction_of_the_paper_would_be_reported(cli, monkeypatch):
    np.savez("p.npz", A=A, b=B, x0=[4, 3], L=5)
    assert cli("inspect", "p.npz", "--lam", 1).status == 0
    monkeypatch.setitem(REFERENCE_METHODS, "gd", lambda problem, x: x + 1)
    assert cli("inspect", "p.npz", "--lam", 1).status == 1


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"A": [[3, -2], [-1, 3]]}, r"not symmetric: A\[1,2\] = -2"),
        ({"A": [[3, np.nan], [0, 3]]}, r"A\[1,2\] is missing"),
        ({"A": sparse.csr_array([[3, 0], [0, np.inf]])}, r"A\[2,2\] is inf"),
        ({"A": [[3, 0], [0]]}, "ragged"),
        ({"A": [[1j, 0], [0, 1]]}, "real numbers"),
        ({"A": [[1, 0, 0], [0, 1, 0]]}, "square"),
        ({"b": [1, 2, 3]}, "b has shape"),
        ({"b": None}, "A alone"),
        ({"x0": [1]}, "x0 has shape"),
        ({"lam": -1}, "lam must"),
        ({"A": [[1, 0], [0, 0]]}, "unbounded below.*column 2"),
        ({"A": [[1, -1], [-1, 1]]}, "unbounded below.*column 1, column 2"),
        ({"A": sparse.coo_array((10**7, 10**7))}, "past the limits"),
        ({"sweeps": 10**6}, "past the limits"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_arrays_name_the_cause_and_the_place(arguments, words):
    with pytest.raises(InputError, match=words):
        inspect(**{"A": A, "b": B, "lam": 1} | arguments)
