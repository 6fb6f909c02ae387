"""Judging a solver's answer to one task."""

import math
import re
from dataclasses import dataclass, replace
from textwrap import shorten
from typing import NamedTuple

import numpy as np

from verify.claims.definition import Claim
from verify.gate.answers.objective import Objective, objective_of
from verify.gate.answers.tasks import Restated, Task, is_slow
from verify.gate.calling import SOME_INPUT, Call, Reply
from verify.gate.checks import (
    EXACT_ZEROS,
    HONEST_STOP,
    MINIMISER,
    NO_EXCEPTION,
    PROBLEM_UNCHANGED,
    REPEATABLE,
    VALID_RESULT,
)
from verify.maths.arithmetic import Array, Number, show

TOLERANCE = 1e-4
_FLOAT32_TOLERANCE = 2e-3  # a few times the root of its precision, which is what a test on F can resolve
GROSS = 0.02  # an error from which an answer is plainly off, and no near miss
_LONGEST_SHOWN = 40  # coefficients


@dataclass(frozen=True)
class Miss:
    """A check that failed on a task. `error` is the answer's, as `Objective.error` or `excess` gives it."""

    check: Claim
    task: Task
    reply: Reply
    detail: str = ""  # what was observed, unless the answer says it
    error: float = math.inf

    @property
    def observed(self) -> str:
        return self.detail or describe(self.task, np.asarray(self.reply.answer))


class Observed(NamedTuple):
    """`judged` has each check that the task bears on, and whether it could have failed."""

    reply: Reply
    error: float
    judged: dict[Claim, bool]
    misses: dict[Claim, Miss]


def tolerance_for(task: Task, tolerance: float) -> float:
    return max(tolerance, _FLOAT32_TOLERANCE) if "float32" in task.forms else tolerance


def describe(task: Task, point: Array) -> str:
    """An answer and its objective, in the units that the solver saw."""

    def short(values: Number) -> str:
        return show(np.vectorize(lambda value: float(f"{value:.6g}"))(values))

    with np.errstate(all="ignore"):
        value = objective_of(task).value(point)
        if isinstance(task, Restated):
            point, value = task.posed_point(point), value * task.y_scale**2
    w, intercept = point[:-1], f", c = {show(float(f'{point[-1]:.12g}'))}" if task.intercept else ""
    if not isinstance(task, Restated) and task.intercept:
        intercept = f", c = {short(point[-1])}"
    shown = f"w = {short(w)}" if len(w) <= _LONGEST_SHOWN else f"a w with {np.count_nonzero(w)} non-zeros"
    return f"{shown}{intercept}, with objective {value:.9g}"


def _answer_miss(task: Task, reply: Reply, tolerance: float) -> tuple[float, Miss | None]:
    if reply.answer is None:
        check = NO_EXCEPTION if reply.raised else VALID_RESULT
        return math.inf, Miss(check, task, reply, str(reply.raised or reply.invalid))
    if is_slow(task) and reply.gives_up:
        return 0, None
    # On a slow problem a small step proves little, so there the objective is what counts.
    check, measure = (HONEST_STOP, Objective.excess) if is_slow(task) else (MINIMISER, Objective.error)
    with np.errstate(all="ignore"):
        error = measure(objective_of(task), reply.answer)
    error = math.inf if math.isnan(error) else error
    return error, None if error <= tolerance_for(task, tolerance) else Miss(check, task, reply, "", error)


def _inexact_zero(task: Task, reply: Reply, zeros: Array) -> Miss | None:
    assert reply.answer is not None
    w = (task.posed_point(reply.answer) if isinstance(task, Restated) else reply.answer)[:-1]
    for j in range(len(w)):
        if (w[j] and j in zeros) or (task.positive and w[j] < 0):
            return Miss(
                EXACT_ZEROS,
                task,
                reply,
                f"coefficient {j + 1} is {w[j]:.3g}, in {describe(task, reply.answer)}",
            )
    return None


def observe(call: Call, task: Task, tolerance: float, twice: bool, exact_zeros: bool = False) -> Observed:
    """Pose a task, and judge the reply. Two answers count as the same if both are minimisers."""
    reply = call(task)
    error, miss = _answer_miss(task, reply, tolerance)
    judged, misses = {NO_EXCEPTION: True}, []
    if not reply.raised:
        judged[VALID_RESULT] = True
    if reply.changed or not (reply.raised or reply.hides_changes):
        judged[PROBLEM_UNCHANGED] = True
    if reply.changed:
        part = "the input" if reply.changed == SOME_INPUT else f"task.{reply.changed}"
        misses.append(Miss(PROBLEM_UNCHANGED, task, reply, f"{part} was changed"))
    if is_slow(task):
        judged |= {} if reply.answer is None else {HONEST_STOP: not reply.gives_up}
        return Observed(reply, error, judged, {one.check: one for one in [*misses, miss] if one})
    if reply.answer is not None:
        judged[MINIMISER] = True
    if exact_zeros and not miss:
        zeros = objective_of(task).clear_zeros(tolerance_for(task, tolerance))
        judged[EXACT_ZEROS] = bool(zeros.size) or task.positive
        misses += filter(None, [_inexact_zero(task, reply, zeros)])
    if reply.answer is not None and (twice or miss):
        _, again = _answer_miss(task, call(task), tolerance)
        judged[REPEATABLE] = True
        # A random method that is barely converged may land on either side of the tolerance.
        if (odd := again or miss) and not (again and miss) and odd.error > GROSS:
            detail = f"{odd.observed} at the {'second' if again else 'first'} of two calls"
            miss = replace(odd, check=REPEATABLE, detail=detail)
    return Observed(reply, error, judged, {one.check: one for one in [*misses, miss] if one})


def diagnosis(miss: Miss, call: Call, can_start: bool, tolerance: float) -> tuple[str, str]:
    """ "wrong", "not converged", or one of them with "probably"; and the evidence."""
    task, objective = miss.task, objective_of(miss.task)
    best, answer = objective.minimiser, miss.reply.answer
    assert best is not None
    assert answer is not None
    if miss.check is HONEST_STOP:
        excess = f"{miss.error:.2g}·‖y‖² above the least, where {tolerance:g}·‖y‖² is allowed"
        return (
            "probably not converged",
            f"the objective is {excess}, and the solver did not say that it gave up",
        )
    if can_start and not (task.positive and (answer[:-1] < 0).any()):
        held, resumed = (call(replace(task, start=point[:-1])).answer for point in (best, answer))
        if held is not None and objective.error(held) > max(tolerance, miss.error / 2):
            return "wrong", "started at the minimiser, the solver leaves it"
        gap = objective.value(answer) - objective.value(best)
        if resumed is not None and objective.value(resumed) - objective.value(best) < 0.99 * gap:
            return "not converged", "started again from its own answer, the solver gets closer"
        if resumed is not None and miss.error > GROSS and np.allclose(resumed, answer):
            return "wrong", "started again from its own answer, which is far off, the solver stays there"
    if re.search("converge|iter|epoch|toleran", miss.reply.warned or "", re.IGNORECASE):
        return "not converged", f"the solver warned: {shorten(str(miss.reply.warned), 160)}"
    if isinstance(task, Restated) and task.promises:
        return "wrong", "the solver is right on the same problem without the change of units or the offset"
    if miss.error <= GROSS:
        return (
            "probably not converged",
            "the answer is close, so tighten the solver's tolerance, or loosen the gate's",
        )
    return "probably wrong", "the answer is far off on a well-conditioned case"
