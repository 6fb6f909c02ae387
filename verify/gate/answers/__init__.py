"""The gate for a solver that gives only its answer. Any minimiser passes."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from verify.claims.definition import Claim
from verify.counterexamples.files import Document
from verify.gate.answers.adapters import FunctionAdapter
from verify.gate.answers.conventions import Answer, Convention, conventions_behind, explanation
from verify.gate.answers.fairness import is_sound
from verify.gate.answers.judging import GROSS, TOLERANCE, Miss, diagnosis, observe, tolerance_for
from verify.gate.answers.large import Recipe
from verify.gate.answers.objective import objective_of
from verify.gate.answers.plan import CASES_OF_PROMISES, default_examples, planned_names, uncovered_pairs
from verify.gate.answers.recipes import CaseName, named_task
from verify.gate.answers.shrinking import Shrinker
from verify.gate.answers.tasks import (
    Large,
    Restated,
    Task,
    as_posed,
    is_slow,
    nudged,
    options_in,
    parse_task,
    task_fields,
    traits,
)
from verify.gate.answers.wording import AnswerFailure, case_text
from verify.gate.baseline.records import NEAR_MISS, Record, rounded
from verify.gate.calling import Call, Reply
from verify.gate.checks import (
    CALL_CHECKS,
    EXACT_ZEROS,
    HONEST_STOP,
    MINIMISER,
    NO_EXCEPTION,
    PROBLEM_UNCHANGED,
    VALID_RESULT,
)
from verify.gate.findings import Fault, Flaw, Limits, Seen, Shrunk
from verify.gate.settings import OPTIONS, PROMISES, Gate, naming_saved, saved_name
from verify.maths.errors import InputError


def answer_checks(gate: Gate) -> list[Claim]:
    promised = [check for check in (EXACT_ZEROS, HONEST_STOP) if check.id in gate.supports]
    return [*CALL_CHECKS, MINIMISER, *promised]


def _require_consistent(gate: Gate) -> None:
    supports, skip = gate.flag("supports"), gate.flag("skip")
    if "squared" in gate.skip and not {"logistic", "poisson"} & set(gate.supports):
        raise InputError(f"skipping squared leaves no loss; add logistic or poisson to {supports}")
    if "offsets" in gate.supports and "intercept" not in gate.supports:
        raise InputError(
            f"offsets are absorbed by an intercept, so add intercept to {supports}, or remove offsets"
        )
    for promise in ("units", "offsets", "honest-stop", "edge-cases"):
        if promise in gate.supports and "squared" in gate.skip:
            raise InputError(f"{promise} is posed with the squared loss, which {skip} leaves out; remove one")


def _saved_task(content: Document) -> Task:
    task = parse_task(content)
    if "recipe" in content:
        key, *sizes, options, forms = content["recipe"]
        rows, columns, nonzeros = map(int, sizes)
        task = Large(
            **task_fields(task), recipe=Recipe(key, rows, columns, nonzeros, tuple(options), tuple(forms))
        )
    if not is_sound(task) or objective_of(task).minimiser is None:
        raise InputError("it has no certified minimiser")
    return task


class AnswerExaminer:
    """Poses tasks to `fit(task)`, an estimator or a command. See `Examiner` for the methods."""

    noise = 2.0
    can_nudge = True
    stops_early = False

    def __init__(self, adapter: FunctionAdapter, call: Call, gate: Gate) -> None:
        self._adapter, self._raw_call = adapter, call
        self._gate = gate = replace(gate, supports=[*adapter.supports, *gate.supports])
        _require_consistent(gate)
        self._tolerance, self._conventions = gate.tolerance or TOLERANCE, list[Convention]()
        self._tasks = dict(self._saved_tasks())
        self._saved = list(self._tasks)
        self.checks = answer_checks(gate)
        self.details: Document = {"supports": list(gate.supports)}
        self.defaults: Document = {"tolerance": TOLERANCE, "examples": default_examples(gate.supports)}

    def _saved_tasks(self) -> Iterator[tuple[str, Task]]:
        for path, content in self._gate.saved_documents():
            if content["gate"] == "answer":
                with naming_saved(path):
                    task = _saved_task(content)
                if options_in(task) <= set(self._gate.supports) and not traits(task) & set(self._gate.skip):
                    yield saved_name(path), task

    def saved(self) -> list[str]:
        return self._saved

    def planned(self) -> list[str]:
        gate = self._gate
        examples = gate.examples or default_examples(gate.supports)
        names = planned_names(tuple(gate.supports), tuple(gate.skip), examples, gate.seed)
        planned = set().union(*(self.traits(str(name)) for name in names))
        for promise in CASES_OF_PROMISES:
            if promise in gate.supports and promise not in planned:
                raise InputError(
                    f"skipping {', '.join(gate.skip)} leaves no case for {promise}; skip fewer kinds, or"
                    f" remove {promise} from {gate.flag('supports')}"
                )
        return list(map(str, names))

    def _task(self, name: str) -> Task:
        if name not in self._tasks:
            self._tasks[name] = named_task(CaseName.parse(name), self._gate.seed)
        return self._tasks[name]

    def traits(self, name: str) -> frozenset[str]:
        return traits(self._task(name))

    def shown(self, name: str) -> str:
        return case_text(self._task(name))

    def _call(self, task: Task, nudge: int = 0) -> Reply:
        """The solver's reply, with its answer in the task's own units."""
        posed = as_posed(task)
        reply = self._raw_call(nudged(posed, nudge) if nudge else posed)
        if isinstance(task, Restated) and reply.answer is not None:
            return reply._replace(answer=task.easy_point(reply.answer))
        return reply

    def examine(self, name: str, twice: bool, nudge: int = 0) -> Seen:
        task, call = self._task(name), partial(self._call, nudge=nudge)
        reply, error, judged, misses = observe(call, task, self._tolerance, twice, EXACT_ZEROS in self.checks)
        words = {
            NO_EXCEPTION: reply.mishap,
            VALID_RESULT: reply.mishap,
            PROBLEM_UNCHANGED: str(reply.changed),
        }
        errors: dict[str, float | str] = {check.id: words.get(check, "fails") for check in misses}
        excess = rounded(error / tolerance_for(task, self._tolerance))
        measured = HONEST_STOP if is_slow(task) else MINIMISER
        if measured in misses or NEAR_MISS < excess <= 1:
            errors[measured.id] = max(excess, 1.01) if measured in misses else excess
        # The work on a slow task that was given up is only the solver's limit, which it is free to raise.
        work = None if is_slow(task) and reply.gives_up else reply.work
        flaws = [Flaw(name, check, check.id, "", miss.error > GROSS, miss) for check, miss in misses.items()]
        fatal = reply.fatal or next((miss.reply.fatal for miss in misses.values()), None)
        return Seen(judged, flaws, Record(errors, work, bool(reply.warned)), reply.warned, fatal)

    def _answer(self, miss: Miss) -> Answer:
        assert miss.reply.answer is not None
        return Answer(miss.task, miss.reply.answer, miss.error, tolerance_for(miss.task, self._tolerance))

    def _signature(self, miss: Miss) -> str:
        """What the failures of one fault share: the exception, or the convention that explains them."""
        if miss.check is MINIMISER:
            return next((str(one) for one in self._conventions if one.explains(self._answer(miss))), "")
        if miss.check is NO_EXCEPTION and not miss.reply.fatal:
            return re.sub(r"(?<![:\d])-?\d[\d.e+-]*|\[[^\]]*\]", "", miss.detail)  # less the case's numbers
        return miss.reply.mishap if miss.check in (NO_EXCEPTION, VALID_RESULT) else ""

    def labelled(self, flaws: list[Flaw], known: list[Flaw]) -> list[Flaw]:
        for some in (flaws, known):
            wrong = [self._answer(flaw.evidence) for flaw in some if flaw.check is MINIMISER]
            self._conventions += conventions_behind(wrong)
        return [replace(flaw, signature=self._signature(flaw.evidence)) for flaw in flaws]

    def shrunk(self, flaw: Flaw, limits: Limits) -> Shrunk:
        def is_alike(miss: Miss) -> bool:
            return self._signature(miss) == flaw.signature

        shrinker = Shrinker(flaw.evidence, self._call, self._gate, self._tolerance, is_alike, limits)
        miss, needs, proven = shrinker.run()
        why = None
        if miss.check in (MINIMISER, HONEST_STOP):
            why = diagnosis(miss, self._call, "start" in self._gate.supports, self._tolerance)
        example = AnswerFailure(miss, sorted(needs), why, self._adapter, self._tolerance, is_plain=not needs)
        unconverged = why is not None and "not converged" in why[0] and not flaw.signature
        return Shrunk(example, traits(miss.task), needs, proven, unconverged)

    def complete(self, fault: Fault) -> None:
        (example,) = fault.examples.values()
        assert isinstance(example, AnswerFailure)
        example.cause = sorted(fault.causes[0])
        if example.miss.check is MINIMISER:
            answers = [self._answer(flaw.evidence) for flaw in fault.flaws if flaw.check is MINIMISER]
            if reason := explanation(self._answer(example.miss), answers, self._conventions):
                example.diagnosis = "wrong", reason

    def notes(self, names: list[str]) -> list[str]:
        supports, flag = self._gate.supports, self._gate.flag("supports")
        options = [option for option in supports if option in OPTIONS]
        notes = [
            *self._adapter.notes,
            f"options tried: {', '.join(supports) or f'none; name them with {flag}'}",
        ]
        if untried := [promise for promise in PROMISES if promise not in supports]:
            notes.append(
                f"promises not tried: {', '.join(untried)}; add those that the solver makes to {flag}"
            )
        if missing := uncovered_pairs(map(self._task, names), options, self._gate.skip):
            example = " with ".join(min(missing, key=lambda group: (len(group), group)))
            notes.append(
                f"{len(missing)} combinations of options and kinds of case were not tried, such as {example}"
            )
        return notes
