"""The gate in a solver's own test suite."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import pytest

from verify.claims.results import Result, Status
from verify.gate.answers.process import CommandAdapter
from verify.gate.running import checks_of, gate_text, reports, run_gate
from verify.gate.settings import Checked, Gate
from verify.gate.sweeps.observation import Solver
from verify.maths.errors import InputError, unknown_name

ExpectedFailures = Mapping[str, str] | Callable[[Solver], Mapping[str, str]] | None


def _name(solver: Solver) -> str:
    return str(getattr(solver, "__name__", type(solver).__name__))


def _imports(solver: Any) -> str:
    name = getattr(solver, "__qualname__", "")
    if name.isidentifier():
        return f"from {solver.__module__} import {name} as solve"
    if hasattr(solver, "get_params"):
        return f"from {type(solver).__module__} import {type(solver).__name__}\nsolve = {solver!r}"
    return "solve = ...  # your solver, which has no name to import it by"


def _solvers(solvers: Any, command: str | Sequence[str] | None) -> list[Any]:
    if (solvers is None) == (command is None):
        raise InputError("give either a solver or a command")
    if command is not None:
        return [CommandAdapter(command)]
    return list(solvers) if isinstance(solvers, Iterable) else [solvers]


def _excuses(expected_failures: ExpectedFailures, solver: Solver, gate: Gate) -> Mapping[str, str]:
    excuses = (expected_failures(solver) if callable(expected_failures) else expected_failures) or {}
    known = [check.id for check in checks_of(solver, gate)]
    for name in excuses:
        if name not in known:
            raise unknown_name("check", name, known)
    return excuses


def check_solver(
    solver: Any = None, *, expected_failures: ExpectedFailures = None, command: Any = None, **options: Any
) -> list[Result]:
    """Run the gate, and raise AssertionError unless each check holds or fails as expected.

    The solver is `fit(task)`, `solve(problem, x0, sweeps)` or an estimator; or else give a `command`.
    `expected_failures` maps a check to the reason why it fails. The options are `supports`, `skip`, `method`,
    `problems`, `tolerance`, `examples`, `seed`, `save` and `timeout`, as on the command line.
    """
    __tracebackhide__ = True
    gate, (solver,) = Gate(**options), _solvers(None if solver is None else [solver], command)
    excuses = _excuses(expected_failures, solver, gate)
    outcomes = run_gate(solver, gate)
    unexcused = [checked for checked in outcomes if checked.result.claim.id not in excuses]
    if any(checked.result.status is not Status.HELD for checked in unexcused):
        raise AssertionError(gate_text(unexcused, _imports(solver)))
    if passing := [
        c.result.claim.id for c in outcomes if c.result.claim.id in excuses and c.result.status is Status.HELD
    ]:
        raise AssertionError(
            f"expected to fail, but held: {', '.join(passing)}. Remove from expected_failures."
        )
    return [checked.result for checked in outcomes]


def parametrize_with_checks(
    solvers: Any = None, *, expected_failures: ExpectedFailures = None, command: Any = None, **options: Any
) -> pytest.MarkDecorator:
    """Make one test for each solver and check. Decorate `def test_solver(solver, check): check(solver)`.

    Takes the arguments of `check_solver`. The gate runs once for each solver, and its checks share that run.
    """
    gate, runs = Gate(**options), dict[int, tuple[Solver, list[Checked]]]()

    def check_number(index: int, excuses: Mapping[str, str]) -> Callable[[Solver], None]:
        def check(solver: Solver) -> None:
            __tracebackhide__ = True
            if id(solver) not in runs:
                runs[id(solver)] = solver, run_gate(solver, gate)  # holding the solver keeps its id unique
            outcomes = runs[id(solver)][1]
            (result, failure), name = outcomes[index], outcomes[index].result.claim.id
            heeded = [c for c in outcomes if c.result.claim.id == name or c.result.claim.id not in excuses]
            if failure:
                texts = reports(heeded, _imports(solver))
                raise AssertionError(texts.get(name) or f"{name} fails too; see {list(texts)[-1]}")
            if result.status is Status.INCONCLUSIVE:
                raise AssertionError(
                    "inconclusive: the solver gave no usable answer on a case that could fail"
                )

        return check

    parameters = []
    for solver in _solvers(solvers, command):
        excuses = _excuses(expected_failures, solver, gate)
        for index, claim in enumerate(checks_of(solver, gate)):
            excused = claim.id in excuses
            marks = (
                [pytest.mark.xfail(reason=excuses[claim.id], raises=AssertionError, strict=True)]
                if excused
                else []
            )
            parameters.append(
                pytest.param(
                    solver, check_number(index, excuses), id=f"{_name(solver)}-{claim.id}", marks=marks
                )
            )
    return pytest.mark.parametrize(("solver", "check"), parameters)
