"""From a failing task to its cause: the fewest options, and the smallest data."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from verify.gate.answers.drawing import WORST_CONDITION, is_sound
from verify.gate.answers.judging import GROSS, Fault, observe
from verify.gate.answers.objective import Objective
from verify.gate.answers.tasks import Task, traits, zeroing_lam
from verify.gate.calling import Allowance, Call
from verify.gate.checks import REPEATABLE
from verify.gate.kinds import LAYOUTS, SPARSE_FORMS, SPARSE_QUIRKS
from verify.gate.settings import OPTIONS, Gate
from verify.maths.arithmetic import Array

_TRIES = 500
_ODD_DATA = {
    "zero-columns",
    "constant-columns",
    "duplicate-columns",
    "constant-y",
    "zero-lam",
    "zero-weights",
}


def _without_forms(task: Task, forms: Collection[str]) -> Task:
    return replace(task, forms=tuple(form for form in task.forms if form not in forms))


def _plainer(task: Task) -> dict[str, Task]:
    """The task without each option, form and oddity of its data."""
    (rows, columns), lam = task.X.shape, task.lam or zeroing_lam(task) / 4 or 1.0
    jolts = np.random.default_rng(0).integers(-2, 3, (rows, columns + 1))
    odd = (np.ptp(task.X[task.weights > 0], axis=0) == 0) | ("duplicate-columns" in traits(task))
    jolted = replace(task, X=task.X + jolts[:, :-1] * odd)
    edits = {
        "sparse": _without_forms(task, (*SPARSE_FORMS, *SPARSE_QUIRKS)),
        **{form: _without_forms(task, [form]) for form in (*SPARSE_QUIRKS, *LAYOUTS, "float32")},
        "start": replace(task, start=None),
        "positive": replace(task, positive=False),
        "weights": replace(task, weights=np.ones(rows)),
        "zero-weights": replace(task, weights=np.where(task.weights > 0, task.weights, 2)),
        "factors": replace(task, factors=np.sign(task.factors)),
        "unpenalised": replace(task, factors=np.where(task.factors > 0, task.factors, 1), lam=lam),
        "zero-lam": replace(task, lam=lam),
        "l2": replace(task, l2=0.0, lam=lam),
        "intercept": replace(task, intercept=False),
        **dict.fromkeys(("logistic", "poisson"), replace(task, loss="squared")),
        **dict.fromkeys(("zero-columns", "constant-columns", "duplicate-columns"), jolted),
        "constant-y": replace(task, y=abs(task.y + jolts[:, -1])),
    }
    return {name: edit for name, edit in edits.items() if name in traits(task)}


def _part(task: Task, rows: Array, columns: Array) -> Task:
    start = None if task.start is None else task.start[columns]
    kept: dict[str, Any] = {
        "y": task.y[rows],
        "weights": task.weights[rows],
        "factors": task.factors[columns],
    }
    return replace(task, X=task.X[rows][:, columns], start=start, **kept)


def _smaller(task: Task) -> Iterator[Task]:
    def subsets(count: int) -> list[Array]:
        runs = (run for parts in (2, 4, count) for run in np.array_split(np.arange(count), min(parts, count)))
        return [np.delete(np.arange(count), run) for run in runs if len(run) < count]

    rows, columns = map(np.arange, task.X.shape)
    yield from (_part(task, rows, kept) for kept in subsets(len(columns)))
    for kept in subsets(len(rows)):
        yield _part(task, kept, columns)
        yield replace(_part(task, kept, columns), lam=float(f"{task.lam * len(kept) / len(rows) / 2:.2g}"))


def _rounder(task: Task) -> Iterator[Task]:
    for name in ("X", "y", "start", "weights", "factors", "lam", "l2"):
        if (values := vars(task)[name]) is None:
            continue
        values = np.array(values)
        edits = [np.round(values), np.round(values, 1)]
        for index in np.ndindex(values.shape if values.size <= 24 else (0,)):
            for new in (
                0,
                1,
                np.trunc(values[index] / 2),
                np.round(values[index]),
                float(f"{values[index]:.1g}"),
            ):
                edits.append(values.copy())
                edits[-1][index] = new
        changes: Iterator[dict[str, Any]] = (
            {name: edit + 0.0 if edit.ndim else float(edit)} for edit in edits
        )
        yield from (replace(task, **change) for change in changes)


def _size(task: Task) -> tuple[float, ...]:
    parts = task.X, task.y, task.weights - 1, task.factors - 1, [task.lam, task.l2], task.start
    numbers = np.concatenate([np.ravel(part) for part in parts if part is not None])
    return (
        task.X.size,
        sum(len(f"{abs(number):g}") for number in numbers),
        abs(numbers).sum() + (numbers < 0).sum(),
    )


def shrunk_fault(fault: Fault, call: Call, gate: Gate, tolerance: float) -> tuple[Fault, list[str]]:
    """A small failure of the same check, and what it needs. Only failures that were seen are kept."""
    allowance, least_error = Allowance(call, _TRIES), min(fault.error, 5 * GROSS) / 2

    def fails(task: Task) -> bool | None:
        """None if the task may not be put to the solver."""
        nonlocal fault
        if allowance.left <= 0 or not is_sound(task):
            return None
        # New oddities could lead to another fault.
        barred = {*gate.skip, *OPTIONS} - set(gate.supports) | (_ODD_DATA | set(OPTIONS)) - traits(fault.task)
        if traits(task) & barred:
            return None
        objective = Objective(task)
        if not (objective.is_fair(WORST_CONDITION) and objective.is_soon_reached(task.start)):
            return None
        found = observe(allowance, task, tolerance, twice=fault.check is REPEATABLE).get(fault.check)
        if found is None or found.error < least_error:
            return False
        fault = found
        return True

    def drop_options() -> None:
        for name in _plainer(fault.task):
            if name in (edits := _plainer(fault.task)):
                fails(edits[name])

    def storage_needed() -> set[str]:
        """What the sparse forms that fail have in common."""
        others = [form for form in fault.task.forms if form not in SPARSE_FORMS]
        shared = set().union(*(SPARSE_FORMS.get(form, ()) for form in fault.task.forms))
        for form, parts in SPARSE_FORMS.items():
            if shared - parts and fails(replace(fault.task, forms=(form, *others))) is not False:
                shared &= parts
        return shared

    drop_options()
    storage = storage_needed()
    needs_one_column = False
    if fault.task.X.shape[1] == 1:
        wider = _part(fault.task, np.arange(len(fault.task.y)), np.zeros(2, dtype=int))
        wider.X[:, 1] = np.roll(wider.X[:, 1], 1) * (-1) ** np.arange(len(wider.y))
        needs_one_column = fails(wider) is False
    with np.errstate(all="ignore"):
        for edits in (_smaller, _rounder, _smaller, _rounder):
            while allowance.left > 0 and any(
                _size(t) < _size(fault.task) and fails(t) for t in edits(fault.task)
            ):
                pass
            drop_options()
    cause = [*_plainer(fault.task), *(["one-column"] if needs_one_column else [])]
    return fault, cause + (sorted(storage) if "sparse" in cause else [])
