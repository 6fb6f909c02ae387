"""What `fit(task)` is given."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse

from verify.counterexamples.files import Document
from verify.gate.kinds import LAYOUTS, SPARSE_FORMS, data_kinds
from verify.maths.arithmetic import Array
from verify.maths.errors import InputError

# How X and y are handed over, in order. These are code so that a pasted test does just what the gate did.
FORMS = {
    "integers": "X, y = X.astype(np.int64), y.astype(np.int64)",
    "float32": "X, y = X.astype(np.float32), y.astype(np.float32)",
    "fortran-order": "X = np.asfortranarray(X)",
    "strided": "X, y = np.repeat(X, 2, axis=1)[:, ::2], np.repeat(y, 2)[::2]",
    "read-only": "X.flags.writeable = y.flags.writeable = False",
    **{form: f"X = sparse.{form.replace('-', '_')}(X)" for form in SPARSE_FORMS},
    "explicit-zeros": "chequer = np.indices(X.shape).sum(0) % 2 == 0\n"
    "stored = np.int32(np.nonzero((X.toarray() != 0) | chequer))\n"
    "X = type(X)((X.toarray()[tuple(stored)], tuple(stored)), shape=X.shape)",
    "unsorted-indices": "order = np.lexsort((-X.indices, np.repeat(X.indptr[1:], np.diff(X.indptr))))\n"
    "X = type(X)((X.data[order], X.indices[order], X.indptr), shape=X.shape)",
}
_ARRAYS = ("X", "y", "weights", "factors", "start")


@dataclass(eq=False)
class Task:
    """Minimise Σ_i weights_i·loss(y_i, X_i·w + c) + lam·Σ_j factors_j·|w_j| + (l2/2)·‖w‖².

    c = 0 unless `intercept`, and w ≥ 0 if `positive`. `forms` names how X and y are stored.
    """

    X: Any
    y: Array
    lam: float
    weights: Array
    factors: Array
    intercept: bool = False
    l2: float = 0.0
    positive: bool = False
    start: Array | None = None
    loss: str = "squared"
    forms: tuple[str, ...] = ()


def plain(X: Any, y: Any, lam: float, **options: Any) -> Task:
    X, y = np.array(X, dtype=float), np.array(y, dtype=float)
    return replace(Task(X, y, lam, np.ones(len(y)), np.ones(X.shape[1])), **options)


def form_code(task: Task) -> list[str]:
    return [code for form, code in FORMS.items() if form in task.forms]


def handed_over(task: Task) -> Task:
    """A copy for the solver, in the task's forms."""
    arrays = {name: np.array(value, order="C") for name in _ARRAYS if (value := vars(task)[name]) is not None}
    exec("\n".join(form_code(task)), {"np": np, "sparse": sparse}, scope := dict(arrays))
    copies: dict[str, Any] = {name: scope[name] for name in arrays}
    return replace(task, **copies)


def changed_field(task: Task, given: Task) -> str | None:
    """As in the sweep gate, a solver may work in its start."""
    for name, value in vars(task).items():
        now: Any = getattr(given, name, None)
        if name in ("X", "y") and "float32" in task.forms:
            value = value.astype(np.float32)
        if name != "start" and not np.array_equal(now.toarray() if sparse.issparse(now) else now, value):
            return name
    return None


def options_in(task: Task) -> set[str]:
    tests = {
        "intercept": task.intercept,
        "l2": task.l2 > 0,
        "weights": (task.weights != 1).any(),
        "factors": not np.isin(task.factors, (0, 1)).all(),
        "unpenalised": not task.factors.all() or task.lam == task.l2 == 0,
        "positive": task.positive,
        "start": task.start is not None,
        "sparse": set(task.forms) & set(SPARSE_FORMS),
        "float32": "float32" in task.forms,
        "layouts": set(task.forms) & set(LAYOUTS),
        "logistic": task.loss == "logistic",
        "poisson": task.loss == "poisson",
    }
    return {option for option, used in tests.items() if used}


def entry_lams(task: Task) -> Array:
    """For each penalised column, the lam below which it pulls away from w = 0."""
    at_zero = {"squared": 0, "logistic": 0.5, "poisson": 1}[task.loss]
    fitted = np.average(task.y, weights=task.weights) if task.intercept else at_zero
    pulls = abs(task.weights * (task.y - fitted) @ task.X)
    return np.asarray(pulls[task.factors > 0] / task.factors[task.factors > 0])


def zeroing_lam(task: Task) -> float:
    """The least lam at which w = 0 is optimal, if every column is penalised."""
    return float(entry_lams(task).max(initial=0))


@lru_cache(maxsize=2048)  # by identity: once a task is drawn, it is replaced and never edited
def traits(task: Task) -> frozenset[str]:
    """Its options, forms and kinds. A row of weight 0 does not count, since a solver may drop it."""
    counted, zeroing = task.weights > 0, zeroing_lam(task)
    kinds = data_kinds(task.X, task.y, task.lam, zeroing)
    if not counted.all():
        kinds |= {"zero-weights", *data_kinds(task.X[counted], task.y[counted], task.lam, zeroing)}
    parts = (part for form in task.forms for part in SPARSE_FORMS.get(form, ()))
    return frozenset({*kinds, *options_in(task), task.loss, *task.forms, *parts})


def task_document(task: Task) -> Document:
    return {
        name: value.tolist() if isinstance(value, np.ndarray) else value for name, value in vars(task).items()
    }


def parse_task(content: Document) -> Task:
    arrays = {name: np.array(content[name], dtype=float) for name in _ARRAYS if content[name] is not None}
    rows, columns = arrays["X"].shape
    if any(len(arrays[name]) != (rows if name in ("X", "y", "weights") else columns) for name in arrays):
        raise InputError("its arrays do not agree in length")
    if not set(content["forms"]) <= set(FORMS) or content["loss"] not in ("squared", "logistic", "poisson"):
        raise InputError("it has an unknown form or loss")
    fields = {name: float(content[name]) for name in ("lam", "l2")} | {"forms": tuple(content["forms"])}
    given: dict[str, Any] = (
        {name: content[name] for name in ("intercept", "positive", "loss")} | arrays | fields
    )
    return Task(**given)
