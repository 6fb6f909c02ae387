"""A user's arrays, checked and brought to one form."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from verify.maths.arithmetic import Array
from verify.maths.errors import InputError

MAX_DIM = 5_000_000
MAX_ENTRIES = 50_000_000
DENSE_DIM = 1000  # up to here, eigenvalues are computed outright
_LARGEST = 1e100  # products of entries must not overflow
_ROUNDING = 1e-13


@dataclass(frozen=True)
class Quadratic:
    """½xᵀAx + bᵀx. A is CSR, sorted, with no duplicate and no stored zero."""

    A: Any
    b: Array
    objective: str
    names: Sequence[str] | None = None
    is_least_squares: bool = False
    notes: tuple[str, ...] = ()

    @property
    def dim(self) -> int:
        return len(self.b)

    def name(self, j: int) -> str:
        return f"column {j + 1}" if self.names is None else f"column {self.names[j]!r}"

    def entry(self, i: int, j: int) -> str:
        which = "" if self.names is None else f" ({self.names[i]!r}, {self.names[j]!r})"
        return f"A[{i + 1},{j + 1}] = {self.A[i, j]:.6g}{which}"


def require_size(name: str, shape: Sequence[int], entries: int) -> None:
    if max(shape, default=0) > MAX_DIM or entries > MAX_ENTRIES:
        raise InputError(
            f"{name} has shape {tuple(shape)} and {entries:,} entries, past the limits of"
            f" {MAX_DIM:,} rows or columns and {MAX_ENTRIES:,} entries"
        )


def _checked(name: str, values: Any) -> Any:
    """Real, finite float64, as an array or as canonical CSR. The caller's data is never changed."""
    if np.ma.is_masked(values):
        raise InputError(f"{name}{(np.argwhere(np.ma.getmaskarray(values))[0] + 1).tolist()} is missing")
    try:
        values = values if sparse.issparse(values) else np.asarray(values)
    except ValueError:
        raise InputError(f"{name} is ragged: its rows differ in length") from None
    require_size(name, values.shape, values.size)
    if values.dtype.kind not in "fiub":
        raise InputError(
            f"{name} must hold real numbers, not {values.dtype} (text, a missing value, or complex)"
        )
    values = values.astype(float)  # before duplicates are summed, which could overflow small integers
    if sparse.issparse(values):
        values = sparse.csr_array(values)
        values.sum_duplicates()
        values.eliminate_zeros()
    entries = values.data if sparse.issparse(values) else values.ravel()
    for bad in np.flatnonzero(~(abs(entries) <= _LARGEST))[:1]:
        place = (
            [axis[bad] for axis in values.tocoo().coords]
            if sparse.issparse(values)
            else np.unravel_index(bad, values.shape)
        )
        fault = (
            "missing (nan)"
            if np.isnan(entries[bad])
            else f"{entries[bad]}; entries must be finite and below {_LARGEST}"
        )
        raise InputError(f"{name}[{','.join(str(index + 1) for index in place)}] is {fault}")
    return values


def vector(name: str, values: Any, length: int, because: str) -> Array:
    values = _checked(name, values)
    if values.shape not in ((length,), (length, 1), (1, length)):
        raise InputError(f"{name} has shape {values.shape}, but {because}")
    return np.ravel(values.toarray() if sparse.issparse(values) else values)


def quadratic(A: Any, b: Any) -> Quadratic:
    A = _checked("A", A)
    if A.ndim != 2 or A.shape[0] != A.shape[1] or not A.shape[0]:
        raise InputError(f"A must be a square matrix that is not empty, and has shape {A.shape}")
    A, dim = sparse.csr_array(A), A.shape[0]
    b = vector("b", b, dim, f"A is {dim} × {dim}")
    skew, roots = (A - A.T).tocoo(), np.sqrt(abs(A.diagonal()))
    for k in np.flatnonzero(abs(skew.data) > _ROUNDING * roots[skew.row] * roots[skew.col])[:1]:
        i, j = skew.row[k], skew.col[k]
        raise InputError(
            f"A is not symmetric: A[{i + 1},{j + 1}] = {A[i, j]:.15g},"
            f" but A[{j + 1},{i + 1}] = {A[j, i]:.15g}"
        )
    notes = ("A was symmetric only to rounding, so (A + Aᵀ)/2 is used",) * bool(skew.nnz)
    return Quadratic((A + A.T) / 2 if skew.nnz else A, b, "½xᵀAx + bᵀx + λ‖x‖₁", notes=notes)


def least_squares(X: Any, y: Any, names: Sequence[str] | None, centre: bool) -> Quadratic:
    if names is None and hasattr(X, "columns"):
        names = [str(name) for name in X.columns]
    X = _checked("X", X)
    if X.ndim != 2 or not all(X.shape):
        raise InputError(f"X must be a matrix that is not empty, and has shape {X.shape}")
    rows, dim = X.shape
    y = vector("y", y, rows, f"X has {rows} rows")
    if names is not None and len(names) != dim:
        raise InputError(f"there are {len(names)} names for the {dim} columns of X")
    if centre and sparse.issparse(X):
        raise InputError("centring would make a sparse X dense; pass a dense X, or do not centre")
    fill = int((np.diff(X.indptr).astype(float) ** 2).sum()) if sparse.issparse(X) else dim**2
    require_size("XᵀX", (dim, dim), min(fill, dim**2))
    if centre:
        X, y = (X - X.mean(0)) * (np.ptp(X, axis=0) > 0), y - y.mean()
    A = sparse.coo_array(X.T @ X / rows)
    # The sign of a product of orthogonal columns is rounding, and must not decide isotonicity.
    roots = np.sqrt(A.diagonal())
    noise = abs(A.data) <= _ROUNDING * roots[A.row] * roots[A.col]
    A.data[noise] = 0
    A = sparse.csr_array((A + A.T) / 2)
    A.eliminate_zeros()
    notes = (
        f"{noise.sum() // 2} pairs of columns are orthogonal to rounding, and are taken as orthogonal",
    ) * bool(noise.any())
    centring = "X and y centred" if centre else "no centring, no intercept"
    objective = f"(1/2n)‖Xx − y‖² + λ‖x‖₁ with n = {rows}, {centring}; so A = XᵀX/n and b = −Xᵀy/n"
    return Quadratic(A, -(X.T @ y) / rows, objective, names, True, notes)
