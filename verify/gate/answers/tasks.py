"""What `fit(task)` is given."""

from dataclasses import dataclass, fields, replace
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

    This is what the gate gives to `fit(task)`. A field keeps its plain value unless the solver supports
    the option of that name.

    Attributes:
        X: The data, with a row for each observation. It is a NumPy array, or else a SciPy sparse one.
        y: The response.
        lam: The strength of the ℓ1 penalty. Nothing is divided by the number of rows.
        weights: One for each row; plainly all 1.
        factors: The penalty's factor for each column; plainly all 1.
        intercept: Whether c is fitted. Otherwise c = 0.
        l2: The strength of the ridge penalty.
        positive: Whether w ≥ 0 is required.
        start: A warm start for w, or None.
        loss: "squared", which is ½(y − η)², or "logistic" or "poisson".
        forms: How X and y are stored, such as "csc-array" or "float32".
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


@dataclass(eq=False)
class Restated(Task):
    """An easy task that the solver is given in other units, or with offsets. Its answer is converted back.

    The inherited fields hold the easy task, so that rounding plays no part in judging.
    """

    X_scale: float = 1.0
    y_scale: float = 1.0
    X_offsets: Any = 0.0  # one for each column
    y_offset: float = 0.0

    @property
    def promises(self) -> set[str]:
        tests = {
            "units": (self.X_scale, self.y_scale) != (1, 1),
            "offsets": np.any(self.X_offsets) or self.y_offset,
        }
        return {promise for promise, used in tests.items() if used}

    def posed_point(self, point: Array) -> Array:
        """The (w, c) of the easy task as one of the posed task."""
        w = point[:-1] * (self.y_scale / self.X_scale)
        return np.append(w, point[-1] * self.y_scale + self.y_offset - (self.X_offsets * w).sum())

    def easy_point(self, point: Array) -> Array:
        """The inverse of `posed_point`. An intercept that is as exact as an offset allows is made exact."""
        w, shifts = point[:-1] * (self.X_scale / self.y_scale), self.X_offsets * point[:-1]
        c = (point[-1] - self.y_offset + shifts.sum()) / self.y_scale
        if "offsets" in self.promises:
            best = np.average(self.y - self.X @ w, weights=self.weights)
            c = best if abs(c - best) <= 1e-4 * abs(shifts).sum() + 1e-9 * abs(self.y_offset) else c
        return np.append(w, c)


@dataclass(eq=False)
class Large(Task):
    """A task that is too large to print. `recipe` holds the arguments of `large_task` that make it."""

    recipe: Any = None


@dataclass(eq=False)
class Promised(Task):
    """A task that is put only to a solver that makes this `promise`: "honest-stop" or "edge-cases"."""

    promise: str = ""


def is_slow(task: Task) -> bool:
    """Whether the solver may leave the task unfinished, if it says so."""
    return isinstance(task, Promised) and task.promise == "honest-stop"


def edges_of(task: Task) -> set[str]:
    if not isinstance(task, Promised) or is_slow(task):
        return set()
    if len(task.y) == 1:
        return {"one-row"}
    multiples = (np.outer(column, task.y) == np.outer(task.y, column) for column in task.X.T if column.any())
    return {"exact-multiple"} if any(equal.all() for equal in multiples) else set()


def task_fields(task: Task) -> dict[str, Any]:
    """The fields that every task has."""
    return {field.name: vars(task)[field.name] for field in fields(Task)}


def as_posed(task: Task) -> Task:
    """The task with the numbers that the solver is to see."""
    posed = Task(**task_fields(task))
    if isinstance(task, Restated):
        posed.X, posed.y = task.X * task.X_scale + task.X_offsets, task.y * task.y_scale + task.y_offset
        posed.lam, posed.l2 = task.lam * task.X_scale * task.y_scale, task.l2 * task.X_scale**2
        posed.start = None if task.start is None else task.start * (task.y_scale / task.X_scale)
    return posed


def nudged(task: Task, nudge: int) -> Task:
    """The task with other last digits. Its minimiser is the same, to well within any tolerance."""
    factor = 1 + nudge * (3e-7 if "float32" in task.forms else 3e-15)
    if "integers" in task.forms:
        return replace(task, lam=task.lam * factor)
    return replace(
        task,
        X=task.X * factor,
        y=task.y * (factor if task.loss == "squared" else 1),
        lam=task.lam * factor ** (2 if task.loss == "squared" else 1),
        l2=task.l2 * factor**2,
    )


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
        "large": isinstance(task, Large),
        "honest-stop": is_slow(task),
        "edge-cases": edges_of(task),
    }
    promises = task.promises if isinstance(task, Restated) else set()
    return {option for option, used in tests.items() if used} | promises


def entry_lams(task: Task) -> Array:
    """For each penalised column, the lam below which it pulls away from w = 0."""
    at_zero = {"squared": 0, "logistic": 0.5, "poisson": 1}[task.loss]
    fitted = np.average(task.y, weights=task.weights) if task.intercept else at_zero
    pulls = abs(task.weights * (task.y - fitted) @ task.X)
    return np.asarray(pulls[task.factors > 0] / task.factors[task.factors > 0])


def zeroing_lam(task: Task) -> float:
    """The least lam at which w = 0 is optimal, if every column is penalised."""
    return float(entry_lams(task).max(initial=0))


def has_tie(task: Task) -> bool:
    """Whether two columns are the first to enter the model, at the very same lam."""
    lams = entry_lams(task)
    return bool(np.count_nonzero(lams >= max(1e-9, lams.max(initial=0) * (1 - 1e-10))) > 1)


@lru_cache(maxsize=4096)  # by identity: once a task is drawn, it is replaced and never edited
def traits(task: Task) -> frozenset[str]:
    """Its options, forms and kinds. A row of weight 0 does not count, since a solver may drop it."""
    counted, zeroing = task.weights > 0, zeroing_lam(task)
    kinds = data_kinds(task.X, task.y, task.lam, zeroing)
    if not counted.all():
        kinds |= {"zero-weights", *data_kinds(task.X[counted], task.y[counted], task.lam, zeroing)}
    if "duplicate-columns" not in kinds and has_tie(task):
        kinds.add("ties")
    if "one-row" in (edges := edges_of(task)):  # these say nothing of a single row
        kinds -= {"constant-y", "constant-columns", "duplicate-columns", "ties", "wide", "square"}
    if is_slow(task):  # they are all like that, and `skip` must not take away what was promised
        kinds -= {"correlated", "small-lam"}
    parts = (part for form in task.forms for part in SPARSE_FORMS.get(form, ()))
    return frozenset({*kinds, *edges, *options_in(task), task.loss, *task.forms, *parts})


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
    numbers = {name: float(content[name]) for name in ("lam", "l2")} | {"forms": tuple(content["forms"])}
    given: dict[str, Any] = (
        {name: content[name] for name in ("intercept", "positive", "loss")} | arrays | numbers
    )
    if "promise" in content:
        return Promised(**given, promise=str(content["promise"]))
    if "X_scale" not in content:
        return Task(**given)
    given |= {name: float(content[name]) for name in ("X_scale", "y_scale", "y_offset")}
    return Restated(**given, X_offsets=np.array(content["X_offsets"], dtype=float).reshape(columns))
