"""CCD and CCM for a quadratic whose A is a large CSR matrix. Numba compiles the sweep if it is installed."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

import numpy as np
from scipy import sparse

from verify.maths.arithmetic import Array
from verify.maths.problem import Problem
from verify.solvers.trajectory import Moves, Trajectory

WORTH_COMPILING = 50_000  # non-zeros; compiling takes a second or two


def _sweep(starts: Any, columns: Any, entries: Any, b: Any, taus: Any, lam: float, x: Any) -> None:
    """x_j ← S_{λ/τ_j}(x_j − ∂_j f(x)/τ_j) for each j in turn."""
    for j in range(len(x)):
        slope = b[j]
        for index in range(starts[j], starts[j + 1]):
            slope += entries[index] * x[columns[index]]
        if taus[j] > 0:
            pull = taus[j] * x[j] - slope
            x[j] = (pull - min(max(pull, -lam), lam)) / taus[j]
        elif slope * x[j] + lam * abs(x[j]) != 0:  # a zero column: go to 0, unless F is level
            x[j] = 0.0


@cache
def _compiled() -> Callable[..., None] | None:
    try:
        import numba
    except Exception:  # absent, or built for another NumPy; the plain sweep gives the same numbers
        return None
    compiled: Callable[..., None] = numba.njit(error_model="numpy")(_sweep)
    return compiled


def sweep_in_place(problem: Problem, taus: Array, x: Array) -> None:
    """One sweep of CCM if `taus` is A's diagonal, or of CCD if it is all L."""
    A: Any = problem.f.A
    # Unsigned indices spare Numba a test for negative ones at every entry.
    arrays = *(index.view(f"u{index.itemsize}") for index in (A.indptr, A.indices)), A.data, problem.f.b, taus
    if A.nnz >= WORTH_COMPILING and (compiled := _compiled()):
        compiled(*arrays, float(problem.lam), x)
    else:
        starts, columns, entries, b, curvatures = (array.data for array in arrays)  # views give plain floats
        _sweep(starts, columns, entries, b, curvatures, float(problem.lam), x.data)


class _WholeSweeps(Trajectory):
    """Inner iterates are not stored, but each is a splice of two outer ones."""

    @cached_property
    def moves(self) -> Moves:
        A: Any = self.problem.f.A
        change = np.diff(self.path, axis=0)
        before = self.path_gradients[:-1] + change @ sparse.tril(A, -1, format="csr").T
        return Moves(
            self.path[:-1].ravel(),
            self.path[1:].ravel(),
            before.ravel(),
            (before + change * A.diagonal()).ravel(),
        )


def trace_sparse(problem: Problem, taus: Array, x0: Array, sweeps: int, name: str) -> Trajectory:
    path = np.tile(x0, (sweeps + 1, 1))
    for k in range(sweeps):
        path[k + 1] = path[k]
        sweep_in_place(problem, taus, path[k + 1])
    return _WholeSweeps(problem, name, path)
