"""Which tasks may be put to a solver. Drawn cases, shrunk ones and saved ones all meet the same test."""

import numpy as np

from verify.gate.answers.objective import objective_of
from verify.gate.answers.tasks import Restated, Task, as_posed, is_slow, traits

WORST_CONDITION = 3000  # for a badly scaled case; the others stay under a tenth of it


def is_sound(task: Task) -> bool:
    """Whether y suits the loss and the forms. One class is no classification, and no count is no model."""
    posed = as_posed(task)
    if not task.weights.any() or ("integers" in task.forms and (np.append(posed.X, posed.y) % 1).any()):
        return False
    y = task.y[task.weights > 0]
    if task.loss == "logistic":
        return set(y) == set(task.y) == {0, 1}
    return task.loss == "squared" or bool(y.any() and (task.y >= 0).all() and not (task.y % 1).any())


def _is_easy(task: Restated) -> bool:
    """Whether the answer in other units, or with offsets, follows exactly from this task's."""
    if "integers" in task.forms or traits(task) & {"constant-y", "zero-columns"}:
        return False
    if "offsets" in task.promises:
        posed = as_posed(task)
        keeps_digits = (posed.X - task.X_offsets == task.X).all() and (
            posed.y - task.y_offset == task.y
        ).all()
        if not (task.intercept and keeps_digits) or "constant-columns" in traits(task):
            return False
    return objective_of(task).has_one_minimiser


def is_fair(task: Task, badly_scaled: bool) -> bool:
    """Whether the task has a certified minimiser, which even a plain first-order method reaches soon.

    For `honest-stop`, it need not be reached at all.
    """
    if is_slow(task):
        return is_sound(task) and objective_of(task).minimiser is not None
    # With a tiny lam, a method would drift along the null space for ever.
    if not is_sound(task) or {"small-lam", "singular"} <= traits(task):
        return False
    objective = objective_of(task)
    return (
        objective.is_fair(WORST_CONDITION if badly_scaled else WORST_CONDITION / 10)
        and objective.is_soon_reached(task.start)
        and (not isinstance(task, Restated) or not task.promises or _is_easy(task))
    )
