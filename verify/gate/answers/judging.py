"""Judging a solver's answer to one task."""

import math
from dataclasses import dataclass, replace

import numpy as np

from verify.claims.definition import Claim
from verify.gate.answers.objective import Objective
from verify.gate.answers.tasks import Task
from verify.gate.calling import Call, Reply
from verify.gate.checks import MINIMISER, NO_EXCEPTION, PROBLEM_UNCHANGED, REPEATABLE, VALID_RESULT
from verify.maths.arithmetic import Array, Number, show

TOLERANCE = 1e-4
_FLOAT32_TOLERANCE = 2e-3  # a few times the root of its precision, which is what a test on F can resolve
GROSS = 0.02


@dataclass(frozen=True)
class Fault:
    """A check that failed on a task. `error` is the answer's, in the sense of `Objective.error`."""

    check: Claim
    task: Task
    reply: Reply
    observed: str
    error: float = math.inf


def describe(objective: Objective, point: Array) -> str:
    def short(values: Number) -> str:
        return show(np.vectorize(lambda value: float(f"{value:.6g}"))(values))

    intercept = f", c = {short(point[-1])}" if objective.task.intercept else ""
    return f"w = {short(point[:-1])}{intercept}, with objective {objective.value(point):.9g}"


def _answer_fault(objective: Objective, reply: Reply, tolerance: float) -> Fault | None:
    task = objective.task
    if reply.answer is None:
        return Fault(
            NO_EXCEPTION if reply.raised else VALID_RESULT, task, reply, str(reply.raised or reply.invalid)
        )
    with np.errstate(all="ignore"):
        error = objective.error(reply.answer)
        if error <= (max(tolerance, _FLOAT32_TOLERANCE) if "float32" in task.forms else tolerance):
            return None
        return Fault(MINIMISER, task, reply, describe(objective, reply.answer), error)


def observe(call: Call, task: Task, tolerance: float, twice: bool) -> dict[Claim, Fault | None]:
    """The checks that the task bears on. Two answers are the same if both are minimisers."""
    objective, reply = Objective(task), call(task)
    fault = _answer_fault(objective, reply, tolerance)
    found: dict[Claim, Fault | None] = {NO_EXCEPTION: None}
    if not reply.raised:
        found |= {VALID_RESULT: None, PROBLEM_UNCHANGED: None}
    if reply.changed:
        found[PROBLEM_UNCHANGED] = Fault(PROBLEM_UNCHANGED, task, reply, f"task.{reply.changed} was changed")
    if reply.answer is not None:
        found[MINIMISER] = None
    if reply.answer is not None and (twice or fault):
        again = _answer_fault(objective, call(task), tolerance)
        found[REPEATABLE] = None
        # A random method that is barely converged may land on either side of the tolerance.
        if (odd := again or fault) and not (again and fault) and odd.error > GROSS:
            observed = f"{odd.observed} at the {'second' if again else 'first'} of two calls"
            return found | {REPEATABLE: replace(odd, check=REPEATABLE, observed=observed)}
    return found | ({fault.check: fault} if fault else {})


def diagnosis(fault: Fault, call: Call, can_start: bool, tolerance: float) -> tuple[str, str]:
    """ "wrong", "not converged", or one of them with "probably"; and the evidence."""
    task, objective = fault.task, Objective(fault.task)
    best, answer = objective.minimiser, fault.reply.answer
    assert best is not None
    assert answer is not None
    if can_start and not (task.positive and (answer[:-1] < 0).any()):
        held, resumed = (call(replace(task, start=point[:-1])).answer for point in (best, answer))
        if held is not None and objective.error(held) > max(tolerance, fault.error / 2):
            return "wrong", "started at the minimiser, the solver leaves it"
        gap = objective.value(answer) - objective.value(best)
        if resumed is not None and objective.value(resumed) - objective.value(best) < 0.99 * gap:
            return "not converged", "started again from its own answer, the solver gets closer"
        if resumed is not None and fault.error > GROSS and np.allclose(resumed, answer):
            return "wrong", "started again from its own answer, which is far off, the solver stays there"
    if fault.reply.warned:
        return "not converged", f"the solver said so: {' '.join(fault.reply.warned.split())[:100]}"
    if fault.error <= GROSS:
        return (
            "probably not converged",
            "the answer is close, so tighten the solver's tolerance, or loosen the gate's",
        )
    if len(task.factors) == 1 and not task.intercept and task.loss == "squared":
        return "wrong", "the answer is far off with a single unknown"
    return "probably wrong", "the answer is far off on a small and well-conditioned case"
