"""From a case's name to its task. The tasks look like real data.

A baseline holds only the names, so a name must give the same task in every later release, on any machine.
Do not change what this file makes: tests/gate/test_fixed_cases.py holds it to that. A new sort of case needs
a new name. Which names are used is decided in plan.py, which is free to change.
"""

import math
import re
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from scipy import special

from verify.gate.answers.large import Recipe, large_task
from verify.gate.answers.objective import Objective
from verify.gate.answers.promised import RUNGS, edge_task, slow_task
from verify.gate.answers.tasks import Restated, Task, has_tie, plain, task_fields, zeroing_lam
from verify.gate.dice import Dice
from verify.gate.kinds import EDGES
from verify.maths.arithmetic import Array

_NAME = re.compile(r"([a-z-]+)/([a-z0-9+]+)/([0-9]+)(?:/((?:[Xy]\*|column[+-]|y[+-])1e-?[0-9]))?")
_LAYOUTS = ("fortran-order", "strided", "read-only", "integers")
_SPARSE_FORMS = ("csc-array", "csr-array", "csc-matrix", "csr-matrix")
_TRIES_FOR_A_TIE = 40


class CaseName(NamedTuple):
    """Written as in "wide/intercept+l2/17", or with a `change` of units as in "tall/plain/3/X*1e-9"."""

    kind: str
    options: frozenset[str]
    number: int
    change: str | None = None

    def __str__(self) -> str:
        parts = self.kind, "+".join(sorted(self.options)) or "plain", str(self.number), self.change
        return "/".join(filter(None, parts))

    @classmethod
    def parse(cls, text: str) -> Self:
        if not (match := _NAME.fullmatch(text)):
            raise KeyError(text)
        return cls(match[1], frozenset(match[2].split("+")) - {"plain"}, int(match[3]), match[4])


def _shape(kind: str, dice: Dice) -> tuple[int, int]:
    if kind == "tall":
        return dice.between(30, 150), dice.between(2, 5)
    if kind in ("wide", "square"):
        side = dice.between(3, 7)
        return side, side + (dice.between(1, 25) if kind == "wide" else 0)
    if kind == "one-column":
        return dice.between(3, 12), 1
    if kind == "ties":
        return dice.between(2, 6), dice.between(2, 4)
    if dice.uniform() < 0.1:  # a few are large enough for a working set to leave columns out
        return dice.between(45, 60), dice.between(12, 20)
    return dice.between(9, 20), dice.between(2, 5)


def _design(kind: str, forms: tuple[str, ...], scale_freely: bool, dice: Dice) -> Array:
    rows, columns = shape = _shape(kind, dice)
    if kind == "ties":
        identity = np.eye(*shape)
        return dice.one_of(
            [identity, 1 - identity, dice.picks([-1, 1], *shape), dice.picks(range(-1, 3), *shape)]
        )
    X = dice.normals(*shape)
    X += dice.normals(rows, 1) * dice.picks([-1, 1], columns) * (1.5 if kind == "correlated" else 0.4)
    X += dice.picks([-1, 1, 1], columns) * (2 if kind == "uncentred" else dice.one_of([0, 0.6]))
    if set(forms) & set(_SPARSE_FORMS):
        X *= dice.uniforms(*shape) < (0.85 if kind in ("correlated", "uncentred") else 0.6)
    X = np.round(2 * X) if "integers" in forms else np.round(X, 2)
    first, second = dice.order(columns)[[0, -1]]
    if kind == "badly-scaled" and scale_freely and dice.uniform() < 0.5:
        X *= 100 if "integers" in forms else dice.one_of([0.01, 100])
    elif kind == "badly-scaled":
        X[:, first] *= 12
        X /= 1 if "integers" in forms else 4
    elif kind == "zero-columns":
        X[:, first] = 0
    elif kind == "constant-columns":
        X[:, first] = dice.one_of([1, 1, -2])
    elif kind == "duplicate-columns":
        X[:, first] = X[:, second] * dice.one_of([1, 1, -1])
    return X + 0.0


def _response(kind: str, X: Array, loss: str, whole: bool, dice: Dice) -> Array:
    rows, columns = X.shape
    if kind == "constant-y":
        return np.full(rows, dice.one_of([0.0, 3.0, -2.0] if loss == "squared" else [1.0, 3.0]))
    if kind == "ties" and loss != "logistic":
        return dice.picks([1, 1, 2, 3, -1 if loss == "squared" else 0], rows)
    signal = X @ (dice.normals(columns) * (dice.uniforms(columns) < 0.7) / (np.linalg.norm(X, axis=0) + 1e-9))
    eta = signal / (signal.std() + abs(signal.mean()) or 1) + dice.one_of([0, 0.7, -0.7])
    if loss == "logistic":
        return np.array(dice.uniforms(rows) < special.expit(eta), dtype=float)
    if loss == "poisson":
        distribution = special.pdtr(np.arange(40)[:, None], np.exp(eta.clip(-2, 2)))
        return np.array((distribution < dice.uniforms(rows)).sum(0), dtype=float)
    y = np.round(2 * eta + dice.normals(rows) + (4 if kind == "uncentred" else 0), 0 if whole else 2)
    return np.asarray(
        y * (dice.one_of([1, 100] if whole else [0.01, 1, 100]) if kind == "badly-scaled" else 1)
    )


def _forms(options: frozenset[str], dice: Dice) -> tuple[str, ...]:
    forms = ["float32"] if "float32" in options else []
    if "layouts" in options:
        forms.append(dice.one_of(_LAYOUTS[:-1] if forms else _LAYOUTS))
    if "sparse" in options:
        forms.append(dice.one_of(_SPARSE_FORMS))
        forms += [quirk for quirk in ("explicit-zeros", "unsorted-indices") if dice.uniform() < 0.3]
    return tuple(forms)


def _two_digits(number: float) -> float:
    """The factor moves round numbers such as 12.5 off the edge, where rounding could take them either way."""
    return float(f"{number * (1 + 1e-9):.2g}")


def _lam(kind: str, task: Task, dice: Dice) -> float:
    zeroing = zeroing_lam(task)
    zeroing = zeroing if zeroing > 1e-9 else 1
    if kind == "ties":
        return dice.one_of([0.25, 0.5, 0.5, 1.0, 2.0])
    if kind == "large-lam":
        return zeroing * dice.one_of([1.0, 1.01, 3.0, 100.0])
    return _two_digits(zeroing * 10 ** dice.uniform(*((-6, -2.5) if kind == "small-lam" else (-1.3, -0.1))))


def _small_task(kind: str, options: frozenset[str], dice: Dice) -> Task:
    loss = next((name for name in ("logistic", "poisson") if name in options), "squared")
    forms = _forms(options, dice)
    X = _design(kind, forms, "intercept" not in options, dice)
    task = plain(X, _response(kind, X, loss, "integers" in forms, dice), 0, loss=loss, forms=forms)
    task.intercept, task.positive, (rows, columns) = "intercept" in options, "positive" in options, X.shape
    if "weights" in options:
        task.weights = dice.picks([0.5, 1, 2, 3], rows) * (dice.uniforms(rows) >= dice.one_of([0, 0.2]))
        task.weights[dice.between(0, rows - 1)] = 2
    if "factors" in options:
        task.factors = dice.picks([0.5, 1, 2, 3], columns)
    # With one column, other factors leave no room for a zero among them.
    no_lam = (
        "unpenalised" in options and "l2" not in options and dice.uniform() < (0.2 if columns > 1 else 0.8)
    )
    if "unpenalised" in options and not no_lam:
        task.factors[dice.picks(range(columns), dice.one_of([1, 1, 1, 2, columns])).astype(int)] = 0
    for _ in range(_TRIES_FOR_A_TIE if kind == "ties" else 0):
        if has_tie(task):
            break
        task.y = _response("ties", X, loss, True, dice)
    task.lam = _lam(kind, task, dice)
    if "l2" in options:
        task.l2 = _two_digits((task.weights @ X**2).mean() * dice.one_of([0.03, 0.3, 1]) or 1)
    if no_lam or ("l2" in options and dice.uniform() < 0.15):
        task.lam = 0.0
    return task


def _restated(task: Task, change: str, dice: Dice) -> Restated:
    """`change` is such as "X*1e-9", "y*1e6", "column+1e9" or "y-1e6"."""
    restated = Restated(**task_fields(task), X_offsets=np.zeros(len(task.factors)))
    if "*" in change:
        setattr(restated, f"{change[0]}_scale", float(change[2:]))
        return restated
    # Eighths keep every digit when 1e9 is added, so the posed task is exactly the easy one, shifted.
    restated.X, restated.y = np.round(task.X * 8) / 8 + 0.0, np.round(task.y * 8) / 8 + 0.0
    if change.startswith("y"):
        restated.y_offset = float(change[1:])
    else:
        restated.X_offsets[dice.between(0, len(task.factors) - 1)] = float(change.removeprefix("column"))
    return restated


def _start_spread(name: CaseName, seed: int) -> float | None:
    """How far from the minimiser a warm start is, or None for one that is anywhere."""
    return Dice(f"{seed}/{name}/spread").one_of([None, None, 0.3, 0])


def starts_near_minimiser(name: CaseName, seed: int) -> bool:
    """Such a name stands for one task only if its minimiser is unique."""
    return "start" in name.options and _start_spread(name, seed) is not None


def _start(task: Task, spread: float | None, dice: Dice) -> Array:
    objective, columns = Objective(task), len(task.factors)
    reach = objective.size / np.sqrt(objective.taus[:-1] * columns)
    start = reach * dice.normals(columns) * (dice.uniforms(columns) < 0.8)
    if spread is not None and objective.minimiser is not None:
        best = objective.minimiser[:-1]
        start = spread * start + np.where(abs(best) > 1e-8 * reach, best, 0)
    # Solvers pass over a column that does not vary, which shows only if its start is wrong.
    start = np.where((np.ptp(task.X, axis=0) == 0) & (start == 0), reach, start)
    return np.asarray(abs(start) if task.positive else start + 0.0)


def _large_task(name: CaseName, key: str, dice: Dice) -> Task:
    if name.kind == "large-tall":
        rows, columns = dice.between(400, 600), dice.between(130, 200)
    else:
        rows = dice.between(300, 360)
        columns = math.ceil(rows * dice.uniform(1.2, 1.6))
    options = tuple(sorted(name.options - {"sparse", "layouts", "float32"}))
    return large_task(Recipe(key, rows, columns, dice.between(90, 125), options, _forms(name.options, dice)))


@lru_cache(maxsize=2048)
def named_task(name: CaseName, seed: int) -> Task:
    dice = Dice(key := f"{seed}/{name}")
    if name.kind in ("large-tall", "large-wide"):
        return _large_task(name, key, dice)
    if name.kind == "slow":
        return slow_task(name.number % RUNGS, name.options, _forms(name.options, dice), dice)
    task = _small_task(name.kind, name.options, dice)
    if name.kind in EDGES:
        task = edge_task(name.kind, task, dice)
        task.lam = task.lam and _lam(name.kind, task, dice)
    if name.change:
        task = _restated(task, name.change, dice)
    if "start" in name.options:
        task = replace(task, start=_start(task, _start_spread(name, seed), dice))
    return task
