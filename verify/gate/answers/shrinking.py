"""From a failing task to its cause: the fewest options, and the smallest data."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from verify.gate.answers.fairness import is_fair, is_sound
from verify.gate.answers.judging import GROSS, Miss, observe
from verify.gate.answers.large import large_task
from verify.gate.answers.tasks import (
    Large,
    Restated,
    Task,
    has_tie,
    is_slow,
    task_fields,
    traits,
    zeroing_lam,
)
from verify.gate.calling import Allowance, Call
from verify.gate.checks import EXACT_ZEROS, REPEATABLE
from verify.gate.dice import Dice
from verify.gate.findings import Limits
from verify.gate.kinds import EDGES, LAYOUTS, ODD_DATA, SPARSE_FORMS, SPARSE_QUIRKS
from verify.gate.settings import OPTIONS, Gate
from verify.maths.arithmetic import Array

_TRIES = 500
_PRINTABLE = 1200  # entries of X, as in the largest of the usual cases


def _without_forms(task: Task, forms: Collection[str]) -> Task:
    return replace(task, forms=tuple(form for form in task.forms if form not in forms))


def _plainer(task: Task) -> dict[str, Task]:
    """The task without each option, form and oddity of its data."""
    (rows, columns), zeroing = task.X.shape, zeroing_lam(task)
    lam = task.lam or (zeroing / 4 if zeroing > 1e-9 else 1.0)
    jolts = Dice("jolts").picks(range(-2, 3), rows, columns + 1)
    odd = (np.ptp(task.X[task.weights > 0], axis=0) == 0) | ("duplicate-columns" in traits(task))
    jolted = replace(task, X=task.X + jolts[:, :-1] * odd)
    edits = {
        **dict.fromkeys(("units", "offsets"), Task(**task_fields(task))),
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
        "exact-multiple": replace(task, y=task.y + jolts[:, -1]),
        "honest-stop": replace(Task(**task_fields(task)), X=task.X + jolts[:, :-1], lam=zeroing / 4),
    }
    if rows == 1:
        twice = _part(task, np.zeros(2, dtype=int), np.arange(columns))
        edits["one-row"] = replace(
            twice, X=twice.X + np.outer([0, 1], range(1, columns + 1)), y=twice.y + np.arange(2)
        )
    if isinstance(task, Large):  # it must stay what its recipe makes
        options = {name: tuple(o for o in task.recipe.options if o != name) for name in task.recipe.options}
        recipes = {name: task.recipe._replace(options=rest) for name, rest in options.items()}
        recipes |= {n: task.recipe._replace(forms=e.forms) for n, e in edits.items() if e.forms != task.forms}
        edits = {name: large_task(recipe) for name, recipe in recipes.items()}
    return {name: edit for name, edit in edits.items() if name in traits(task)}


def _untied(task: Task, attempt: int) -> Task:
    """Nearly the same task, without any tie between its columns. Its other oddities stay."""
    dice, columns = Dice(f"untied/{attempt}"), len(task.factors)
    if "integers" in task.forms or "offsets" in traits(task):  # these need round numbers
        return replace(task, X=task.X * (1 + dice.order(columns)))
    return replace(task, X=task.X * (1 + dice.uniforms(columns) / 8))


def _part(task: Task, rows: Array, columns: Array) -> Task:
    start = None if task.start is None else task.start[columns]
    kept: dict[str, Any] = {
        "y": task.y[rows],
        "weights": task.weights[rows],
        "factors": task.factors[columns],
    }
    if isinstance(task, Restated):
        kept["X_offsets"] = task.X_offsets[columns]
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


def _milder(task: Restated) -> Iterator[Task]:
    """With the scale nearer to 1, or the offset nearer to 0, by a factor of 10."""
    for name in ("X_scale", "y_scale"):
        if power := round(np.log10(vars(task)[name])):
            change: dict[str, Any] = {name: float(f"1e{power - np.sign(power)}")}
            yield replace(task, **change)
    if max(abs(task.X_offsets).max(), abs(task.y_offset)) >= 100:
        yield replace(task, X_offsets=task.X_offsets / 10, y_offset=task.y_offset / 10)


class Shrinker:
    """Looks for a small case that fails in the same way. Only failures that were really seen are kept.

    `is_alike` tells whether another failure may come from the same fault.
    """

    def __init__(
        self,
        miss: Miss,
        call: Call,
        gate: Gate,
        tolerance: float,
        is_alike: Callable[[Miss], bool],
        limits: Limits,
    ) -> None:
        self.miss, self._allowance, self._tolerance = miss, Allowance(call, _TRIES), tolerance
        self._is_alike, self._least_error = is_alike, min(miss.error, 5 * GROSS) / 2
        self._call, self._unsupported = call, {*gate.skip} | set(OPTIONS) - set(gate.supports)
        self._barred = {*self._unsupported, *limits.avoid}
        self._option_sets = {witness & {*OPTIONS, "units", "offsets"} for witness in limits.witnesses}
        self._badly_scaled, self._needs_tie = "badly-scaled" in traits(miss.task), False

    def _failure(self, task: Task) -> Miss | bool | None:
        """False if the solver does not fail in the same way, and None if the task may not be put to it."""
        if self._allowance.left <= 0 or not is_sound(task):
            return None
        # New oddities could lead to another fault.
        new = {*ODD_DATA, *EDGES, *OPTIONS, "small-lam"} - traits(self.miss.task)
        if traits(task) & (self._barred | new) or not is_fair(task, self._badly_scaled):
            return None
        if not any(options <= traits(task) for options in self._option_sets):
            return None
        check = self.miss.check
        observed = observe(self._allowance, task, self._tolerance, check is REPEATABLE, check is EXACT_ZEROS)
        found = observed.misses.get(check)
        return found if found and found.error >= self._least_error and self._is_alike(found) else False

    def _fails(self, task: Task) -> bool | None:
        """As `_failure`, and a failure is kept. Small whole numbers tie easily, so those are tried untied."""
        if not self._needs_tie and is_sound(task) and has_tie(task) and not has_tie(self.miss.task):
            return None
        found = self._failure(task)
        if not isinstance(found, Miss):
            return found
        if not self._needs_tie and self._hangs_on_a_tie(task, 1):
            return False
        self.miss = found
        return True

    def _hangs_on_a_tie(self, task: Task, attempts: int) -> bool:
        if "ties" not in traits(task) or len(task.factors) == 1 or "duplicate-columns" in traits(task):
            return False
        untied = (_untied(task, attempt) for attempt in range(attempts + 3))
        outcomes = (found for found in map(self._failure, untied) if found is not None)
        return not any(islice(outcomes, attempts))

    def _drop_options(self) -> None:
        for name in _plainer(self.miss.task):
            if name in (edits := _plainer(self.miss.task)):
                self._fails(edits[name])

    def _storage_needed(self) -> set[str]:
        """What the sparse forms that fail have in common."""
        others = [form for form in self.miss.task.forms if form not in SPARSE_FORMS]
        shared = set().union(*(SPARSE_FORMS.get(form, ()) for form in self.miss.task.forms))
        for form, parts in SPARSE_FORMS.items():
            stored = replace(self.miss.task, forms=(form, *others))
            if shared - parts and self._failure(stored) is not False:
                shared &= parts
        return shared

    def _needs_one_column(self) -> bool:
        task = self.miss.task
        if task.X.shape[1] > 1:
            return False
        wider = _part(task, np.arange(len(task.y)), np.zeros(2, dtype=int))
        wider.X[:, 1] = np.roll(wider.X[:, 1], 1) * (-1) ** np.arange(len(wider.y))
        return self._fails(wider) is False

    def _shrink_recipe(self) -> None:
        """A large task is shrunk through its recipe, until it is small enough to print."""
        for share in (0.5, 0.8, 0.95):
            for sizes in (("rows", "columns", "nonzeros"), ("nonzeros",), ("columns",), ("rows",)):
                while isinstance(task := self.miss.task, Large):
                    if task.X.size <= _PRINTABLE and self._fails(Task(**task_fields(task))):
                        return
                    new = task.recipe._replace(**{n: int(getattr(task.recipe, n) * share) for n in sizes})
                    is_valid = 0 < new.nonzeros <= min(new.columns, new.rows / 2 - 2)
                    if not (is_valid and self._fails(large_task(new))):
                        break

    def _shrink_data(self) -> None:
        for edits in (_smaller, _rounder, _smaller, _rounder):
            while self._allowance.left > 0 and any(
                _size(task) < _size(self.miss.task) and self._fails(task) for task in edits(self.miss.task)
            ):
                pass
            self._drop_options()

    def _passes(self, task: Task) -> bool:
        """Whether the task is fair, the check applies to it, and the solver does not fail it in this way."""
        if traits(task) & self._unsupported or not is_fair(task, self._badly_scaled):
            return False
        check = self.miss.check
        seen = observe(self._call, task, self._tolerance, check is REPEATABLE, check is EXACT_ZEROS)
        return check in seen.judged and not (check in seen.misses and self._is_alike(seen.misses[check]))

    def run(self) -> tuple[Miss, frozenset[str], frozenset[str]]:
        """The small failure; the options and oddities that it keeps; and those that it passes without."""
        with np.errstate(all="ignore"):
            self._needs_tie = self._hangs_on_a_tie(self.miss.task, 3)
            self._drop_options()
            self._needs_tie |= self._hangs_on_a_tie(self.miss.task, 3)
            self._shrink_recipe()
            storage, needs_one_column = self._storage_needed(), self._needs_one_column()
            # Edits could make a slow task harder than any solver should have to tell, and each call is dear.
            if not (isinstance(self.miss.task, Large) or is_slow(self.miss.task)):
                self._shrink_data()
            # The mildest change that still fails grossly tells where the solver's own threshold is.
            while isinstance(task := self.miss.task, Restated) and any(
                isinstance(milder, Restated) and milder.promises and self._fails(milder)
                for milder in _milder(task)
            ):
                pass
            plainer = _plainer(self.miss.task)
            proven = {name for name, task in plainer.items() if self._passes(task)}
        # Each of these was found by experiments of its own.
        proven |= traits(self.miss.task) & {"large"} | (storage if "sparse" in proven else set())
        proven |= {"one-column"} if needs_one_column else {"ties"} if self._needs_tie else set()
        needs = {*plainer, *proven} - ({"intercept"} if "offsets" in plainer else set())
        return self.miss, frozenset(needs), frozenset(proven)
