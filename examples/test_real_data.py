import numpy as np
import pytest

from verify import inspect


def test_the_theorems_cover_pagerank():
    nx = pytest.importorskip("networkx")
    from examples.pagerank import pagerank_problem

    graph = nx.karate_club_graph()
    found = inspect(**pagerank_problem(graph, seed=0))
    assert found.covered
    assert [result.status for result in found.results] == ["held"] * 19
    assert 1 < np.count_nonzero(found.minimiser) < len(graph) * 0.6

    # Without the penalty it is PageRank, for the lazy walk: teleport α there is 2α/(1 + α) here.
    ranks = nx.pagerank(
        graph, alpha=1 - 0.2 / 1.1, personalization={0: 1}, weight=None, tol=1e-12, max_iter=999
    )
    unpenalised = inspect(**pagerank_problem(graph, seed=0, alpha=0.1, rho=0))
    assert unpenalised.minimiser == pytest.approx([ranks[node] for node in graph], abs=1e-7)


def test_the_theorems_do_not_cover_the_diabetes_table():
    datasets, linear_model = (
        pytest.importorskip("sklearn.datasets"),
        pytest.importorskip("sklearn.linear_model"),
    )
    from examples.diabetes import inspect_diabetes

    found = inspect_diabetes()
    assert (found.covered, found.sign_flip, found.guarantee.methods) == (False, None, ("gd",))
    assert any(seen.violation for seen in found.observations)
    lasso = linear_model.Lasso(0.1, tol=1e-14, max_iter=10**5).fit(*datasets.load_diabetes(return_X_y=True))
    assert found.minimiser == pytest.approx(lasso.coef_, abs=1e-5)
