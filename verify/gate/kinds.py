"""The kinds of case that a solver may decline. Each is told from the data, however the case arose."""

from collections.abc import Collection
from typing import Literal, get_args

import numpy as np

from verify.maths.arithmetic import Array

Kind = Literal["lasso", "linear", "smooth"]  # of problem, in the sweep gate
KINDS: tuple[Kind, ...] = get_args(Kind)
DATA_KINDS = (
    "correlated", "uncentred", "badly-scaled", "tall", "wide", "square", "one-column", "zero-columns",
    "constant-columns", "duplicate-columns", "constant-y", "ties", "small-lam", "large-lam",
)  # fmt: skip
SPARSE_FORMS = {
    f"{order}-{kind}": {order, f"sparse-{kind}"} for kind in ("array", "matrix") for order in ("csc", "csr")
}
SPARSE_QUIRKS = ("explicit-zeros", "unsorted-indices")
LAYOUTS = ("fortran-order", "strided", "read-only", "integers")
EDGES = ("one-row", "exact-multiple")  # the kinds of case that `edge-cases` promises
SKIPPABLE = (
    *DATA_KINDS,
    *EDGES,
    "singular",
    "zero-lam",
    "zero-weights",
    "squared",
    "csc",
    "csr",
    "sparse-array",
    "sparse-matrix",
    *SPARSE_QUIRKS,
    *LAYOUTS,
)

# Data that is degenerate in some way, and that solvers tend to treat apart.
ODD_DATA = ("zero-columns", "constant-columns", "duplicate-columns", "constant-y", "zero-lam", "zero-weights")
_IN_WORDS = {
    "one-row": "a single row", "exact-multiple": "a y that is an exact multiple of one column",
    "honest-stop": "a problem that converges slowly",
    "sparse": "sparse X", "csc": "CSC format", "csr": "CSR format",
    "sparse-array": "a sparse array (not a matrix)", "sparse-matrix": "a sparse matrix (not an array)",
    "start": "a warm start", "intercept": "an intercept", "l2": "an l2 term", "positive": "positive w",
    "factors": "penalty factors", "unpenalised": "unpenalised columns", "squared": "squared loss",
    "logistic": "logistic loss", "poisson": "Poisson loss", "zero-columns": "a zero column",
    "constant-columns": "a constant column", "constant-y": "a constant y", "zero-lam": "lam = 0",
    "ties": "ties", "small-lam": "a small lam", "large-lam": "a lam so large that w = 0",
    "correlated": "correlated columns", "uncentred": "uncentred columns",
    "tall": "a tall X", "wide": "a wide X", "square": "a square X", "singular": "a singular XᵀX",
    "units": "other units", "offsets": "an offset", "large": "a large problem",
    "read-only": "read-only arrays", "strided": "strided arrays", "badly-scaled": "badly scaled columns",
}  # fmt: skip


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Collection[str]) -> str:
    """As in "a, b and c"."""
    *first, last = words
    return f"{', '.join(first)} and {last}" if first else last


def in_words(traits: Collection[str]) -> str:
    """Options and kinds of case as a phrase, such as "sparse X and an intercept"."""
    ordered = [name for name in _IN_WORDS if name in traits] + sorted(set(traits) - set(_IN_WORDS))
    return listed([_IN_WORDS.get(name, name.replace("-", " ")) for name in ordered])


def data_kinds(X: Array, y: Array, lam: float, zeroing_lam: float) -> set[str]:
    """From `zeroing_lam` on, all of the minimiser is 0."""
    (rows, columns), lengths = X.shape, np.linalg.norm(X, axis=0)
    varied, used = np.ptp(X, axis=0) > 0, lengths > 0
    units, centred = X[:, used] / lengths[used], X[:, varied] - X[:, varied].mean(0)
    spreads, sizes = np.linalg.norm(centred, axis=0), lengths[used] / np.sqrt(rows)
    tests = {
        "correlated": (abs(np.triu(centred.T @ centred, 1)) > 0.6 * np.outer(spreads, spreads)).any(),
        "uncentred": (lengths[varied] > 1.5 * spreads).any(),
        "badly-scaled": used.any() and (sizes.max() > min(30, 8 * sizes.min()) or sizes.min() < 1 / 30),
        "tall": rows >= max(25, 5 * columns),
        "wide": rows < columns,
        "square": rows == columns,
        "one-column": columns == 1,
        "zero-columns": not used.all(),
        "constant-columns": (used & ~varied).any(),
        "duplicate-columns": (abs(np.triu(units.T @ units, 1)) > 1 - 1e-12).any(),
        "constant-y": np.ptp(y) == 0,
        # In a few rows of small whole numbers, columns tie somewhere along the path more often than not.
        "ties": rows <= 6 and np.isin(np.append(X, y), range(-4, 5)).all(),
        "small-lam": 0 < lam < zeroing_lam / 200,
        "large-lam": lam > 0 and lam >= zeroing_lam * (1 - 1e-12),
        "singular": not used.all() or np.linalg.matrix_rank(units) < columns,
        "zero-lam": lam == 0,
    }
    return {kind for kind, holds in tests.items() if holds}
