"""Tasks that look like data, of one kind and with given options."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from scipy import special

from verify.gate.answers.objective import Objective
from verify.gate.answers.tasks import Task, entry_lams, options_in, plain, traits, zeroing_lam
from verify.gate.kinds import LAYOUTS, SPARSE_FORMS, SPARSE_QUIRKS
from verify.maths.arithmetic import Array, Number

_TRIES = 40
WORST_CONDITION = 3000  # for a badly scaled case; the others stay under a tenth of it


def _shape(kind: str, rng: np.random.Generator) -> tuple[int, int]:
    def between(low: int, high: int) -> int:
        return int(rng.integers(low, high + 1))

    # A few are large enough for a working set to leave columns out.
    usual = (between(45, 60), between(12, 20)) if rng.random() < 0.1 else (between(9, 20), between(2, 5))
    side = between(3, 7)
    shapes = {
        "tall": (between(30, 150), between(2, 5)),
        "wide": (side, side + between(1, 25)),
        "square": (side, side),
        "one-column": (between(3, 12), 1),
        "ties": (between(2, 6), between(2, 4)),
    }
    return shapes.get(kind, usual)


def _design(kind: str, forms: Collection[str], scale_freely: bool, rng: np.random.Generator) -> Array:
    rows, columns = shape = _shape(kind, rng)
    if kind == "ties":
        patterns = [
            np.eye(*shape),
            1 - np.eye(*shape),
            rng.choice([-1.0, 1], shape),
            rng.integers(-1, 3, shape),
        ]
        return patterns[rng.integers(len(patterns))].astype(float)
    X = rng.normal(size=shape)
    X += rng.normal(size=(rows, 1)) * rng.choice([-1, 1], columns) * (1.5 if kind == "correlated" else 0.4)
    X += rng.choice([-1, 1, 1], columns) * (2 if kind == "uncentred" else rng.choice([0, 0.6]))
    if set(forms) & set(SPARSE_FORMS):
        X *= rng.random(shape) < (0.85 if kind in ("correlated", "uncentred") else 0.6)
    X = np.round(2 * X) if "integers" in forms else np.round(X, 2)
    first, second = rng.permutation(columns)[[0, -1]]
    if kind == "badly-scaled" and scale_freely and rng.random() < 0.5:
        X *= 100 if "integers" in forms else rng.choice([0.01, 100])
    elif kind == "badly-scaled":
        X[:, first] *= 12
        X /= 1 if "integers" in forms else 4
    elif kind == "zero-columns":
        X[:, first] = 0
    elif kind == "constant-columns":
        X[:, first] = rng.choice([1, 1, -2])
    elif kind == "duplicate-columns":
        X[:, first] = X[:, second] * rng.choice([1, 1, -1])
    return X + 0.0


def _response(kind: str, X: Array, loss: str, whole: bool, rng: np.random.Generator) -> Number:
    rows, columns = X.shape
    if kind == "constant-y":
        return np.full(rows, rng.choice([0, 3, -2] if loss == "squared" else [1, 3]))
    if kind == "ties" and loss != "logistic":
        return rng.choice([1, 1, 2, 3, -1 if loss == "squared" else 0], rows)
    signal = X @ (rng.normal(size=columns) * (rng.random(columns) < 0.7) / (np.linalg.norm(X, axis=0) + 1e-9))
    eta = signal / (signal.std() + abs(signal.mean()) or 1) + rng.choice([0, 0.7, -0.7])
    if loss != "squared":
        return (
            rng.random(rows) < special.expit(eta)
            if loss == "logistic"
            else rng.poisson(np.exp(eta.clip(-2, 2)))
        )
    y = 2 * eta + rng.normal(size=rows) + (4 if kind == "uncentred" else 0)
    return np.round(y, 0 if whole else 2) * (
        rng.choice([1, 100] if whole else [0.01, 1, 100]) if kind == "badly-scaled" else 1
    )


def _forms(options: Collection[str], rng: np.random.Generator) -> tuple[str, ...]:
    forms = ["float32"] if "float32" in options else []
    if "layouts" in options:
        forms.append(str(rng.choice([form for form in LAYOUTS if form != "integers" or not forms])))
    if "sparse" in options:
        forms += [
            str(rng.choice(list(SPARSE_FORMS))),
            *(quirk for quirk in SPARSE_QUIRKS if rng.random() < 0.3),
        ]
    return tuple(forms)


def _tie_columns(task: Task, rng: np.random.Generator) -> None:
    """Look for a y at which two columns enter the model together."""
    for _ in range(_TRIES):
        lams = entry_lams(task)
        if np.count_nonzero(lams >= max(1e-9, lams.max(initial=0) - 1e-9)) > 1:
            return
        task.y = _response("ties", task.X, task.loss, True, rng) + 0.0


def _task(kind: str, options: Collection[str], rng: np.random.Generator) -> Task:
    loss, forms = (
        next((name for name in ("logistic", "poisson") if name in options), "squared"),
        _forms(options, rng),
    )
    X = _design(kind, forms, "intercept" not in options, rng)
    task = plain(X, _response(kind, X, loss, "integers" in forms, rng), 0, loss=loss, forms=forms)
    task.intercept, task.positive, (rows, columns) = "intercept" in options, "positive" in options, X.shape
    if "weights" in options:
        task.weights = rng.choice([0.5, 1, 2, 3], rows) * (rng.random(rows) >= rng.choice([0, 0.2]))
        task.weights[rng.integers(rows)] = 2
    if "factors" in options:
        task.factors = rng.choice([0.5, 1, 2, 3], columns)
    # With one column, other factors leave no room for a zero among them.
    no_lam = "unpenalised" in options and "l2" not in options and rng.random() < (0.2 if columns > 1 else 0.8)
    if "unpenalised" in options and not no_lam:
        task.factors[rng.choice(columns, rng.choice([1, 1, 1, 2, columns]))] = 0
    if kind == "ties":
        _tie_columns(task, rng)
    shares = {"small-lam": 10 ** rng.uniform(-6, -2.5), "large-lam": rng.choice([1, 1.01, 3, 100])}
    zeroing = zeroing_lam(task)
    task.lam = (zeroing if zeroing > 1e-9 else 1) * float(shares.get(kind, 10 ** rng.uniform(-1.3, -0.1)))
    if kind != "large-lam":
        task.lam = float(rng.choice([0.25, 0.5, 0.5, 1, 2]) if kind == "ties" else f"{task.lam:.2g}")
    if "l2" in options:
        task.l2 = float(f"{(task.weights @ X**2).mean() * rng.choice([0.03, 0.3, 1]) or 1:.2g}")
    if no_lam or ("l2" in options and rng.random() < 0.15):
        task.lam = 0.0
    return task


def _start(objective: Objective, rng: np.random.Generator) -> Number:
    """Anywhere, near the minimiser, or at it."""
    assert objective.minimiser is not None
    best, columns = objective.minimiser[:-1], len(objective.task.factors)
    reach = objective.size / np.sqrt(objective.taus[:-1] * columns)
    centre, spread = [(0, 1), (0, 1), (best, 0.3), (best, 0)][rng.integers(4)]
    start = centre + spread * reach * rng.normal(size=columns) * (rng.random(columns) < 0.8)
    # Solvers pass over a column that does not vary, which shows only if its start is wrong.
    start = np.where((np.ptp(objective.task.X, axis=0) == 0) & (start == 0), reach, start)
    return abs(start) if objective.task.positive else start + 0.0


def is_sound(task: Task) -> bool:
    """Whether y suits the loss and the forms. One class is no classification, and no count is no model."""
    if not task.weights.any() or ("integers" in task.forms and (np.append(task.X, task.y) % 1).any()):
        return False
    y = task.y[task.weights > 0]
    if task.loss == "logistic":
        return set(y) == set(task.y) == {0, 1}
    return task.loss == "squared" or bool(y.any() and (task.y >= 0).all() and not (task.y % 1).any())


def draw_task(kind: str, options: set[str], skip: set[str], rng: np.random.Generator) -> Task | None:
    """A fair task of that kind with just those options, if one turns up."""
    for _ in range(_TRIES):
        task = _task(kind, options, rng)
        if not is_sound(task) or options_in(task) != options - {"start"}:
            continue
        found, objective = traits(task), Objective(task)
        condition = WORST_CONDITION if kind == "badly-scaled" else WORST_CONDITION / 10
        # With a tiny lam, a method would drift along the null space for ever.
        endless = {"small-lam", "singular"} <= found
        if kind in found and not found & skip and not endless and objective.is_fair(condition):
            start = _start(objective, rng) if "start" in options else None
            if objective.is_soon_reached(start):
                return replace(task, start=start)
    return None
