from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

from strategies import cases
from tests.support import drawn, shrink
from verify import FLOAT, InputError, Problem, ccd, inspect, trace
from verify.claims.run import REFERENCE_METHODS
from verify.inspection import definite
from verify.inspection.wording import guarantee_text, headline, inspection_text

A, B = np.array([[3, -2], [-2, 3]]), np.array([0, 5])


def chain(dim, diagonal=2.5, coupling=-1.0):
    return sparse.diags_array(
        [coupling, diagonal, coupling], offsets=[-1, 0, 1], shape=(dim, dim), format="csr"
    )


def assert_all_checked(found):
    """A short run can say nothing of a rate, since standing still would meet it too."""
    assert len(found.results) == 17
    assert all(r.status == "held" or (r.claim.needs_minimiser and not r.notes) for r in found.results)


def test_an_isotone_problem_is_covered():
    found = inspect(A, B, lam=1, x0=[4, 3], accuracy=0.3)
    assert found.covered
    assert set(found.assumptions.values()) == {True}
    assert (found.L, *found.minimiser) == pytest.approx([5, -1, -2])
    assert [result.status for result in found.results] == ["held"] * 19
    assert found.guarantee[:3] == (("gd", "ccd", "ccm"), 0.3, 417)  # 5·50/2 ÷ 0.3, rounded up


@pytest.mark.slow
def test_drawn_problems_are_covered_whatever_their_signs_and_scale():
    rng = np.random.default_rng(0)
    for case in drawn(cases(families="quadratic", assuming=["isotonicity", "strictness"]), 16):
        problem = case.to(FLOAT).flipped(rng.choice([-1, 1], case.problem.dim)).problem
        found = inspect(problem.f.A, problem.f.b, lam=problem.lam, sweeps=5, accuracy=1e30)
        assert found.missing in ((), ("start",))
        assert found.covered or (not problem.lam and np.linalg.matrix_rank(problem.f.A) < problem.dim)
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


def test_undecided_does_not_read_as_does_not_apply(monkeypatch):
    monkeypatch.setattr(definite, "_MOST_FLOPS", 0)
    monkeypatch.setattr(definite, "_products", lambda A: 20)
    found = inspect(
        graph_laplacian(1500, "ring", np.random.default_rng(0)), np.linspace(-2, 2, 1500), lam=1, sweeps=1
    )
    assert (found.assumptions["convexity"], found.covered, found.guarantee) == (None, False, None)
    assert headline(found).startswith("Undecided: convexity could")
    assert "start is broken" not in inspection_text(found)


def graph_laplacian(nodes, kind, rng):
    ends = np.arange(nodes), (np.arange(nodes) + 1) % nodes
    links = sparse.coo_array((rng.uniform(0.5, 2, nodes), ends))
    links += sparse.random_array((nodes, nodes), density=3 / nodes * (kind == "random"), rng=rng)
    return sparse.csr_array(sparse.csgraph.laplacian(links + links.T, normed=True))


@pytest.mark.parametrize(("nodes", "kind"), [(1500, "ring"), (5000, "ring"), (12_000, "random")])
def test_a_large_normalised_laplacian_is_covered(nodes, kind):
    rng = np.random.default_rng(0)
    found = inspect(graph_laplacian(nodes, kind, rng), rng.normal(size=nodes), lam=1, sweeps=2)
    assert found.covered


@pytest.mark.parametrize(("nodes", "kind"), [(1500, "ring"), (12_000, "random")])
@pytest.mark.parametrize(("shift", "convex"), [(0.05, True), (-0.05, False)])
def test_a_large_matrix_that_is_not_dominant_is_decided(nodes, kind, shift, convex):
    root = graph_laplacian(nodes, kind, np.random.default_rng(0))
    A = root @ root + shift * sparse.eye_array(nodes)
    assert inspect(A, np.ones(nodes), lam=0.9, sweeps=1).assumptions["convexity"] is convex


def assert_useful(found, A):
    """The start is no minimiser, nothing has run off, and the guarantee is the paper's."""
    size = abs(found.minimiser).max()
    assert max(size, abs(found.x0).max()) < 1e4
    assert found.values["gd"][0] > 1e-9 or not (size > 1e-9 or found.x0.any())
    assert found.covered or not found.x0.any()
    assert found.guarantee.constant == pytest.approx(
        np.linalg.norm(A, 2) * sum((found.x0 - found.minimiser) ** 2) / 2
    )


@settings(max_examples=40, deadline=None)
@given(st.integers(2, 25), st.integers(1, 60), st.sampled_from([0, 0.01, 0.1, 0.5]), st.integers(0, 99))
def test_a_wide_lasso_gets_a_useful_answer(rows, extra, lam, seed):
    rng = np.random.default_rng(seed)
    X, y = rng.normal(size=(rows, rows + extra)), rng.normal(size=rows)
    assert_useful(inspect(X=X, y=y, lam=lam, sweeps=2), X.T @ X / rows)


@settings(max_examples=40, deadline=None)
@given(st.integers(2, 12), st.sampled_from([0, 0, 0.1]), st.integers(0, 99))
def test_a_singular_laplacian_gets_a_useful_answer(nodes, lam, seed):
    rng = np.random.default_rng(seed)
    links, b = np.triu(rng.integers(1, 6, (nodes, nodes)), 1), rng.normal(size=nodes)
    found = inspect(A := sparse.csgraph.laplacian(links + links.T), b - b.mean(), lam=lam, sweeps=2)
    assert_useful(found, A)
    assert lam or (not found.covered and "start is broken" not in inspection_text(found))


@pytest.mark.parametrize("stored", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("lam", [0, 0.05])
def test_many_columns_change_nothing_but_the_cost(stored, lam, monkeypatch):
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(20, 90)) * (rng.random((20, 90)) < 0.6), rng.normal(size=20)
    X[:, 5] = 0
    formed = inspect(X=X, y=y, lam=lam, sweeps=4)
    for module in ("", ".data", ".spectrum"):
        monkeypatch.setattr(f"verify.inspection{module}.DENSE_DIM", 60)
    implicit = inspect(X=stored(X), y=y, lam=lam, sweeps=4)
    assert (implicit.assumptions, implicit.L) == (formed.assumptions, pytest.approx(formed.L))
    assert implicit.guarantee.constant == pytest.approx(formed.guarantee.constant)
    assert all(implicit.values[name] == pytest.approx(formed.values[name]) for name in formed.values)


def test_a_very_wide_lasso_gets_a_minimiser_and_a_guarantee():
    rng = np.random.default_rng(0)
    X, y = rng.normal(size=(40, 10_000)), rng.normal(size=40)
    found = inspect(X=X, y=y, lam=0.05, sweeps=2)
    assert (found.L, found.guarantee.methods) == (pytest.approx(np.linalg.norm(X, 2) ** 2 / 40), ("gd",))
    best = found.minimiser
    assert shrink(best - X.T @ (X @ best - y) / 40, 0.05) == pytest.approx(best, abs=1e-7)
    assert "ccm-update" in [result.claim.id for result in found.results if result.status == "held"]


def test_rounding_in_an_inverse_is_forgiven_with_a_note():
    precision = chain(40, 2.01).toarray()
    found = inspect(np.linalg.inv(np.linalg.inv(precision)), np.ones(40), lam=0.1)
    assert (found.covered, len(found.notes)) == (True, 2)
    assert inspect(precision + 1e-6 * (precision == 0), np.ones(40)).assumptions["isotonicity"] is False


def test_the_largest_offending_entries_are_named():
    A = 50 * np.eye(5) + np.add.outer(range(5), range(5))
    assert "first: A[4,5] = 7; A[3,5] = 6" in inspect(A, np.ones(5)).findings["isotonicity"].reason


def test_the_guarantee_stands_beside_what_the_run_needed():
    found = inspect([[1, -0.99], [-0.99, 1]], [-1, -1], x0=[0, 0])
    problem = Problem.quadratic([[1, -0.99], [-0.99, 1]], [-1, -1], 0, found.L, FLOAT)
    gaps = trace(REFERENCE_METHODS["ccm"], problem, [0, 0], 1000).values + 100
    assert found.sweeps_needed["ccm"] == np.argmax(gaps <= 1e-6) > 50
    assert "From your x⁰, F − F* ≤ 1e-06 is guaranteed after 20 billion sweeps" in guarantee_text(found)


def test_a_numba_that_fails_to_import_is_done_without(python, tmp_path):
    (tmp_path / "numba.py").write_text("raise RuntimeError('built for another NumPy')")
    sparse.save_npz(tmp_path / "A.npz", chain(20_000))
    np.save(tmp_path / "b.npy", np.ones(20_000))
    assert python("-m", "verify", "inspect", "A.npz", "--b", "b.npy", "--sweeps", 1).out.startswith("Covered")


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
    assert_all_checked(found)


def test_a_singular_sparse_laplacian_gets_a_start():
    links = sparse.random_array((1500, 1500), density=0.004, rng=0)
    b = np.random.default_rng(0).normal(size=1500)
    found = inspect(sparse.csgraph.laplacian(links + links.T), b - b.mean(), lam=0.5, sweeps=3)
    assert_all_checked(found)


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
