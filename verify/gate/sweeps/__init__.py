"""The gate for a solver that takes a start and a number of sweeps. It sees what a converged answer hides."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
from threadpoolctl import threadpool_limits

from verify.checking.seeds import entropy
from verify.claims.judging import misfit
from verify.claims.run import Run
from verify.counterexamples.files import Document
from verify.counterexamples.parsing import parse_case
from verify.counterexamples.simplify import simplify
from verify.gate.answers.conventions import Answer, conventions_behind
from verify.gate.answers.judging import TOLERANCE
from verify.gate.answers.objective import Objective
from verify.gate.answers.tasks import plain
from verify.gate.baseline.records import Record, rounded
from verify.gate.calling import Allowance, Call
from verify.gate.checks import CALL_CHECKS, NO_EXCEPTION, REPEATABLE, VALID_RESULT, checks_for
from verify.gate.findings import Fault, Flaw, Limits, Seen, Shrunk
from verify.gate.kinds import Kind
from verify.gate.settings import Gate, naming_saved, saved_name
from verify.gate.sweeps.cases import gate_cases, suits
from verify.gate.sweeps.observation import Observation, Posed
from verify.gate.sweeps.stocked import STOCK_EXAMPLES, stock_case, stock_names
from verify.gate.sweeps.wording import Failure, case_text
from verify.maths.arithmetic import SOLVER_TOLERANCE
from verify.maths.errors import InputError
from verify.maths.problem import Case

DEFAULT_GATE_EXAMPLES = 300
_SHRINKING_TRIES, _SHRINKING_CALLS = 400, 4000
_SINGLE_PRECISION = 1e-6  # errors up to here may be the rounding of a solver that works in float32
_GUARANTEES = "guarantees"  # the family of all checks on the iterates, since one fault breaks several
_MOST_LIMITS = 12  # cases that are run to the end, to see whether the solver converges for another λ


@lru_cache(maxsize=8)
def _drawn(kind: Kind, examples: int, seed: int) -> dict[str, Posed]:
    with threadpool_limits(1):
        cases = gate_cases(kind, examples, np.random.default_rng(entropy(seed)))
        return {f"drawn/{number}": Posed(case, kind) for number, case in enumerate(cases)}


class SweepExaminer:
    """Poses cases to `solve(problem, x0, sweeps)`. See `Examiner` for the methods."""

    can_nudge = False  # its cases are exact, and many lie on the edge of an assumption
    stops_early = True

    def __init__(self, call: Call, gate: Gate) -> None:
        self._call, self._gate, self._tolerance = call, gate, gate.tolerance or SOLVER_TOLERANCE
        self._cases = dict(self._saved_cases())
        self._saved = list(self._cases)
        self.checks, self.noise = checks_for(gate.method), max(2.0, _SINGLE_PRECISION / self._tolerance)
        self.details: Document = {}
        self.defaults: Document = {"tolerance": SOLVER_TOLERANCE, "examples": DEFAULT_GATE_EXAMPLES}

    def _saved_cases(self) -> Iterator[tuple[str, Posed]]:
        for path, content in self._gate.saved_documents():
            if content["gate"] != "answer":
                with naming_saved(path):
                    case = parse_case(content)
                    if not case.problem.is_plain:
                        raise InputError(
                            "it has weights or bounds, and the sweep gate keeps to the ℓ1 penalty"
                        )
                is_suitable = not misfit(NO_EXCEPTION, Run(case)) and suits(case, self._gate.problems)
                if is_suitable and not (posed := Posed(case, self._gate.problems)).is_among(self._gate.skip):
                    yield saved_name(path), posed

    def saved(self) -> list[str]:
        return self._saved

    def planned(self) -> list[str]:
        gate = self._gate
        settings = gate.problems, gate.examples or DEFAULT_GATE_EXAMPLES, gate.seed
        if gate.baseline is None:
            self._cases |= _drawn(*settings)
        names = _drawn(*settings) if gate.baseline is None else stock_names(*settings)
        return [name for name in names if not self._posed(name).is_among(gate.skip)]

    def _posed(self, name: str) -> Posed:
        return self._cases.get(name) or stock_case(self._gate.problems, name)

    def traits(self, name: str) -> frozenset[str]:
        return self._posed(name).kinds

    def shown(self, name: str) -> str:
        return case_text(self._posed(name).run.case)

    def examine(self, name: str, twice: bool, nudge: int = 0) -> Seen:
        observation = Observation(self._call, self._posed(name), self._tolerance)
        measured = {check: found for check in self.checks if (found := observation.measure(check))}
        errors = {
            check.id: error if isinstance(error, str) else rounded(error)
            for check, (_, error) in measured.items()
            if error
        }
        record = Record(errors, warns=bool(observation.warned))
        flaws = [
            Flaw(name, check, check.id if check in CALL_CHECKS else _GUARANTEES, "", True, observation)
            for check in measured
            if check.id in record.failing
        ]
        judged = {check: nontrivial for check, (nontrivial, _) in measured.items()}
        return Seen(judged, flaws, record, observation.warned, observation.fatal)

    def labelled(self, flaws: list[Flaw], known: list[Flaw]) -> list[Flaw]:
        return [
            replace(flaw, signature=flaw.evidence.mishaps[flaw.check])
            if flaw.check in (NO_EXCEPTION, VALID_RESULT)
            else flaw
            for flaw in flaws
        ]

    def _example(self, flaw: Flaw, avoid: Collection[str], known: list[Case]) -> Failure:
        observation = flaw.evidence
        small = self._shrunk(observation.failure(flaw.check), avoid, known)
        explicable = flaw.check is REPEATABLE or flaw.check not in CALL_CHECKS
        return replace(small, converges=explicable and observation.converges)

    def shrunk(self, flaw: Flaw, limits: Limits) -> Shrunk:
        example = self._example(flaw, limits.avoid, [])
        return Shrunk(example, Posed(example.case, self._gate.problems).kinds)

    def complete(self, fault: Fault) -> None:
        """Each further check that the fault breaks gets an example: the same case, if that fails it."""
        examples = {
            check: example for check, example in fault.examples.items() if isinstance(example, Failure)
        }
        for flaw in fault.flaws:
            if flaw.check not in examples:
                examples[flaw.check] = self._example(
                    flaw, fault.limits.avoid, [one.case for one in examples.values()]
                )
        fault.examples = {check: examples[check] for check in self.checks if check in examples}
        if fault.flaws[0].family == _GUARANTEES and self._gate.problems == "lasso":
            fault.remarks += self._other_lam(fault)

    def _other_lam(self, fault: Fault) -> list[str]:
        """A remark, if with many sweeps the solver comes to the minimiser for another λ."""
        answers = []
        observations = {flaw.case: flaw.evidence for flaw in fault.flaws}
        suitable = [
            name for name in observations if not self.traits(name) & {"one-column", "zero-lam", "large-lam"}
        ]
        for name in suitable[:_MOST_LIMITS]:
            if (limit := observations[name].limit) is not None:
                data, point = self._posed(name).original.data, np.append(limit, 0)
                task = plain(data["X"], data["y"], data["lam"])
                with np.errstate(all="ignore"):
                    if (error := Objective(task).error(point)) > TOLERANCE:
                        answers.append(Answer(task, point, error, TOLERANCE))
        return [
            f"Given many more sweeps, the solver ends at a wrong point. On one case, with"
            f" lam = {answer.task.lam:.6g}, {convention.in_words(answer.task)}."
            for convention in conventions_behind(answers)[:1]
            for answer in list(filter(convention.explains, answers))[:1]
        ]

    def _shrunk(self, failure: Failure, avoid: Collection[str], known: list[Case]) -> Failure:
        """Keeps the last failure that was really seen, so that an erratic solver still gets a true report."""
        allowance, kind = Allowance(self._call, _SHRINKING_CALLS), self._gate.problems

        def fails(case: Case) -> bool:
            nonlocal failure
            if allowance.left <= 0 or misfit(failure.check, Run(case)) or not suits(case, kind):
                return False
            if (posed := Posed(case, kind)).is_among({*self._gate.skip, *avoid}):
                return False
            outcome = Observation(allowance, posed, self._tolerance).judge(failure.check)
            failure = (outcome and outcome[1]) or failure
            return bool(outcome and outcome[1])

        # A few spare sweeps let a simpler case fail later.
        if not any(map(fails, known)):
            start = replace(failure.case, sweeps=min(failure.case.sweeps, failure.sweep + 2))
            simplify(
                start, fails, tries=_SHRINKING_TRIES // (1 + start.sweeps // 10 + start.problem.dim // 8)
            )
        fails(replace(failure.case, sweeps=failure.sweep))
        return failure

    def notes(self, names: list[str]) -> list[str]:
        if self._gate.baseline is not None and (self._gate.examples or 0) > STOCK_EXAMPLES:
            return [
                f"a baseline's cases come from a fixed stock, so more than {STOCK_EXAMPLES} examples add none"
            ]
        return []
