from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from strategies import general_cases
from tests.support import drawn
from verify import FLOAT, ccd, ccm, trace
from verify.maths.functions import Function
from verify.solvers import sparse as sweeps


@pytest.mark.slow
@pytest.mark.parametrize("compiled", [False, True], ids=["python", "numba"])
def test_sparse_sweeps_equal_the_reference(compiled, monkeypatch):
    if compiled:
        pytest.importorskip("numba")
    monkeypatch.setattr(sweeps, "WORTH_COMPILING", 0 if compiled else np.inf)
    sample = [c.to(FLOAT) for c in drawn(general_cases(families=["quadratic", "lasso"], scaled=False), 6)]
    assert any(not case.problem.f.A.diagonal().all() for case in sample)
    for case in sample:
        problem, A = case.problem, case.problem.f.A
        thin = replace(problem, f=replace(problem.f, A=sparse.csr_array(A)))
        for method, taus in ((ccd, np.full(len(A), problem.L)), (ccm, A.diagonal())):
            found, expected = (
                sweeps.trace_sparse(thin, taus, case.x0, 3, "w"),
                trace(method, problem, case.x0, 3),
            )
            np.testing.assert_allclose(found.iterates, expected.iterates, atol=1e-11, rtol=0)
            np.testing.assert_allclose(found.moves, expected.moves, atol=1e-11 * problem.L, rtol=0)


def test_long_vectors_get_the_same_gradients_together_as_alone():
    A = sparse.diags_array([2.0, -1.0], offsets=[0, 1], shape=(100_000, 100_000)).tocsr()
    f, path = Function(A, np.ones(100_000)), np.random.default_rng(0).normal(size=(2, 100_000))
    np.testing.assert_allclose(f.gradient(path), [f.gradient(x) for x in path], atol=1e-12)
