"""The gate for a solver that gives only its answer. Any minimiser passes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from verify.claims.definition import Claim
from verify.claims.results import Progress, Result
from verify.gate.answers.adapters import FunctionAdapter
from verify.gate.answers.drawing import WORST_CONDITION, is_sound
from verify.gate.answers.judging import GROSS, TOLERANCE, Fault, diagnosis, observe
from verify.gate.answers.objective import Objective
from verify.gate.answers.plan import default_examples, planned_tasks, uncovered_pairs
from verify.gate.answers.shrinking import shrunk_fault
from verify.gate.answers.tasks import Task, options_in, parse_task, traits
from verify.gate.answers.wording import AnswerFailure
from verify.gate.checks import CALL_CHECKS, MINIMISER, PROBLEM_UNCHANGED, REPEATABLE
from verify.gate.settings import Checked, Gate, checked, naming_saved
from verify.maths.errors import InputError

ANSWER_CHECKS = [*CALL_CHECKS, MINIMISER]
_REPEAT_ONE_IN = 3


def _saved_tasks(gate: Gate) -> Iterator[Task]:
    for path, content in gate.saved_documents():
        if content["gate"] == "answer":
            with naming_saved(path):
                task = parse_task(content)
                if not (is_sound(task) and Objective(task).is_fair(WORST_CONDITION)):
                    raise InputError("it has no certified minimiser")
            if options_in(task) <= set(gate.supports):
                yield task


def gate_answers(adapter: FunctionAdapter, gate: Gate, progress: Progress) -> list[Checked]:
    gate = replace(gate, supports=[*adapter.supports, *gate.supports])
    if "squared" in gate.skip and not {"logistic", "poisson"} & set(gate.supports):
        raise InputError(
            "skipping squared leaves no loss; add logistic or poisson to what the solver supports"
        )
    supports, skip, tolerance = tuple(gate.supports), tuple(gate.skip), gate.tolerance or TOLERANCE
    examples = gate.examples or default_examples(supports)
    saved = [task for task in _saved_tasks(gate) if not traits(task) & set(skip)]
    tasks = [*saved, *planned_tasks(supports, skip, examples, gate.seed)]
    results = {check: Result.empty(check, supports=list(supports)) for check in ANSWER_CHECKS}
    failures: dict[Claim, AnswerFailure] = {}
    slight: Fault | None = None  # a near miss waits, in case a plainer failure follows
    with adapter.opened(gate.timeout) as call:

        def report(fault: Fault) -> None:
            fault, cause = shrunk_fault(fault, call, gate, tolerance)
            why = diagnosis(fault, call, "start" in supports, tolerance) if fault.check is MINIMISER else None
            failures[fault.check] = AnswerFailure(fault, cause, why, adapter)

        for done, task in enumerate(tasks):
            if any(failure.fault.reply.fatal for failure in failures.values()):
                break
            if not _explained(task, failures.values()):
                twice = done < len(saved) or done % _REPEAT_ONE_IN == 0
                for check, fault in observe(call, task, tolerance, twice).items():
                    if check not in failures:
                        results[check] = results[check].plus(1, 1)
                        if fault and fault.error > GROSS:
                            report(fault)
                        elif fault and (slight is None or fault.error > slight.error):
                            slight = fault
            progress(done + 1, len(tasks))
        if slight and MINIMISER not in failures:
            report(slight)
    notes = [*adapter.notes, *_coverage_notes(tasks, supports, skip)]
    return [checked(results[check].noting(*notes), failures.get(check), gate) for check in results]


def _explained(task: Task, failures: Iterable[AnswerFailure]) -> bool:
    """Whether the task has the cause of a fault that is already reported. One fault gets one report."""
    spoiling = [f for f in failures if f.cause and f.fault.check not in (PROBLEM_UNCHANGED, REPEATABLE)]
    return any(set(failure.cause) <= traits(task) for failure in spoiling)


def _coverage_notes(tasks: list[Task], supports: tuple[str, ...], skip: tuple[str, ...]) -> Iterator[str]:
    yield f"options tried: {', '.join(supports) or 'none; name what the solver has with --supports'}"
    if missing := uncovered_pairs(tasks, supports, skip):
        example = " with ".join(min(missing, key=lambda group: (len(group), group)))
        yield f"{len(missing)} meetings of options and kinds of case were not tried, such as {example}"
