"""`inspect` on large graphs, and the sparse sweep beside PyAMG's."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import scipy.io
from pyamg.relaxation.relaxation import gauss_seidel
from scipy import sparse

from benchmarks.measure import command, report, seconds
from verify.maths.functions import Function
from verify.maths.problem import Problem
from verify.solvers.sparse import sweep_in_place


def graph(nodes, kind):
    """A Laplacian plus a ridge, with five non-zeros a row; and a random b."""
    rng, here = np.random.default_rng(0), np.tile(np.arange(nodes, dtype=np.int32), 2)
    offsets = np.repeat([1, int(nodes**0.5)], nodes) if kind == "grid" else rng.integers(1, nodes, 2 * nodes)
    links = sparse.coo_array(
        (np.ones(2 * nodes), (here, ((here + offsets) % nodes).astype(np.int32))), (nodes, nodes)
    )
    links = links + links.T
    return (sparse.diags_array(links.sum(1) + 0.1) - links).tocsr(), rng.normal(size=nodes)


def inspected(nodes, kind):
    A, b = graph(nodes, kind)
    with TemporaryDirectory() as folder:
        scipy.io.mmwrite(matrix := Path(folder) / "A.mtx", A)
        np.save(vector := Path(folder) / "b.npy", b)
        run = command("verify", "inspect", matrix, "--b", vector, "--lam", 0.3, "--sweeps", 5, "--json")
    assert [result["status"] for result in json.loads(run.out)["results"]] == ["held"] * 17
    return run


def product_seconds(nodes, kind):
    A, b = graph(nodes, kind)
    return seconds(lambda: A @ b, repeats=30)


def sweeps(kind):
    A, b = graph(10**6, kind)
    problem, diagonal, right = Problem(Function(A, b), 0, 1), A.diagonal(), -b
    ours, theirs, timings = np.zeros(len(b)), np.zeros(len(b)), []
    for _ in range(30):  # in turn, so that both meet the same noise
        timings.append(
            [
                seconds(lambda: sweep_in_place(problem, diagonal, ours)),
                seconds(lambda: gauss_seidel(A, theirs, right)),
            ]
        )
    np.testing.assert_allclose(ours, theirs, atol=1e-10)
    report("  a CCM sweep ÷ PyAMG's", np.divide(*np.median(timings, axis=0)), at_most=1.3)


if __name__ == "__main__":
    for kind in ("grid", "random"):
        start_up, quarter, whole = (inspected(nodes, kind) for nodes in (2000, 250_000, 10**6))
        report(f"a {kind} graph of 1e6 nodes", whole.seconds, "s", at_most=60)
        report("  memory", whole.megabytes, "MB", at_most=2000)
        growth = (whole.seconds - start_up.seconds) / (quarter.seconds - start_up.seconds)
        report("  time ÷ that for a quarter of the non-zeros, less start-up", growth)
        report(
            "  the same for a bare product with A",
            product_seconds(10**6, kind) / product_seconds(250_000, kind),
        )
        sweeps(kind)
