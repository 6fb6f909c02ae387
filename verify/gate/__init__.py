"""The regression gate for other people's solvers."""

import inspect
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from verify.checking.seeds import entropy
from verify.claims.definition import Claim
from verify.claims.judging import misfit
from verify.claims.results import Progress, Result, Status, no_progress
from verify.claims.run import REFERENCE_METHODS, Run
from verify.counterexamples.files import Document, file_document, save_document
from verify.counterexamples.parsing import parse_case, read_document
from verify.counterexamples.simplify import simplify
from verify.gate.cases import gate_cases, suits
from verify.gate.checks import checks_for
from verify.gate.observation import Failure, Observation, Solver
from verify.gate.problems import KINDS, Kind
from verify.maths.arithmetic import SOLVER_TOLERANCE
from verify.maths.errors import InputError, require_count, unknown_name
from verify.maths.problem import Case

DEFAULT_GATE_EXAMPLES = 300
_SHRINKING_TRIES = 400


@dataclass(frozen=True)
class Gate:
    """The settings of a gate. The seed is fixed by default, so that CI changes only when the solver does."""

    method: str | None = None
    problems: Kind = "lasso"
    tolerance: float = SOLVER_TOLERANCE
    examples: int = DEFAULT_GATE_EXAMPLES
    seed: int = 0
    save: str | Path | None = None

    def __post_init__(self) -> None:
        if self.method is not None and self.method not in REFERENCE_METHODS:
            raise unknown_name("method", self.method, REFERENCE_METHODS)
        if self.problems not in KINDS:
            raise unknown_name("kind of problem", self.problems, KINDS)
        if not 0 < self.tolerance < 1:
            raise InputError(f"the tolerance is relative, and must lie between 0 and 1, not {self.tolerance}")
        require_count("examples", self.examples)

    @property
    def checks(self) -> list[Claim]:
        return checks_for(self.method)


class Checked(NamedTuple):
    result: Result
    failure: Failure | None


@dataclass
class _Count:
    cases: int = 0
    nontrivial: int = 0
    failure: Failure | None = None


def require_solver(solver: Solver) -> None:
    if not callable(solver):
        raise InputError(
            f"the solver must be a function solve(problem, x0, sweeps), not a {type(solver).__name__}"
        )
    try:
        signature = inspect.signature(solver)
    except ValueError:  # compiled functions may have none
        return
    try:
        signature.bind(None, None, 1)
    except TypeError:
        name = getattr(solver, "__name__", "the solver")
        raise InputError(
            f"the solver must take (problem, x0, sweeps), but {name} takes {signature}"
        ) from None


def run_gate(solver: Solver, gate: Gate, progress: Progress = no_progress) -> list[Checked]:
    """One outcome for each check. Saved failures are tried first."""
    require_solver(solver)
    counts = {check: _Count() for check in gate.checks}
    rng = np.random.default_rng(entropy(gate.seed))
    with threadpool_limits(1):
        cases = [*_saved_cases(gate), *gate_cases(gate.problems, gate.examples, gate.method is not None, rng)]
    for done, case in enumerate(cases, start=1):
        observation = Observation(solver, case, gate.problems, gate.tolerance)
        for check, count in counts.items():
            if count.failure is None and (outcome := observation.judge(check)):
                count.cases += 1
                count.nontrivial += outcome[0]
                count.failure = outcome[1] and _shrunk(outcome[1], solver, gate)
        progress(done, len(cases))
    return [_checked(check, count, gate) for check, count in counts.items()]


def _shrunk(failure: Failure, solver: Solver, gate: Gate) -> Failure:
    """Keeps the last failure that was really seen, so that an erratic solver still gets a true report."""
    seen = [failure]

    def fails(case: Case) -> bool:
        if misfit(failure.check, Run(case)) or not suits(case, gate.problems):
            return False
        outcome = Observation(solver, case, gate.problems, gate.tolerance).judge(failure.check)
        seen.extend([outcome[1]] if outcome and outcome[1] else [])
        return bool(outcome and outcome[1])

    # A few spare sweeps let a simpler problem fail later than this one did.
    start = replace(failure.case, sweeps=min(failure.case.sweeps, failure.sweep + 2))
    simplify(start, fails, tries=_SHRINKING_TRIES // (1 + start.sweeps // 10 + start.problem.dim // 8))
    fails(replace(seen[-1].case, sweeps=seen[-1].sweep))
    return seen[-1]


def _document(failure: Failure) -> Document:
    found = {"sweep": failure.sweep, "observed": failure.observed, "expected": failure.expected}
    return file_document(failure.check.id, (), failure.case) | {"gate": failure.kind} | found


def _checked(check: Claim, count: _Count, gate: Gate) -> Checked:
    details: Document = {"seed": gate.seed}
    notes: tuple[str, ...] = ()
    if count.failure:
        details["counterexample"] = _document(count.failure)
        try:
            details["file"] = gate.save and str(save_document(details["counterexample"], Path(gate.save)))
        except InputError as error:
            notes = (f"the failing case was not saved: {error}",)
    result = Result.empty(check, **details).plus(count.cases, count.nontrivial).noting(*notes)
    status = Status.REFUTED if count.failure else result.status
    return Checked(replace(result, status=status, evidence=None), count.failure)


def _saved_cases(gate: Gate) -> Iterator[Case]:
    for path in sorted(Path(gate.save).glob("*.json")) if gate.save else []:
        try:
            content = read_document(path)
            case = parse_case(content) if "gate" in content else None
        except InputError as error:
            raise InputError(f"saved case {path}: {error}") from None
        if case and not misfit(gate.checks[0], Run(case)) and suits(case, gate.problems):
            yield case
