"""The gate in a solver's own test suite."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pytest

from verify.claims.results import Result, Status
from verify.gate import Checked, Gate, require_solver, run_gate
from verify.gate.observation import Solver
from verify.gate.wording import failure_text, gate_text
from verify.maths.errors import unknown_name

ExpectedFailures = Mapping[str, str] | Callable[[Solver], Mapping[str, str]] | None


def _name(solver: Solver) -> str:
    return str(getattr(solver, "__name__", type(solver).__name__))


def _imports(solver: Solver) -> str:
    name = getattr(solver, "__qualname__", "")
    if name.isidentifier():
        return f"from {solver.__module__} import {name} as solve"
    return "solve = ...  # your solver, which has no name to import it by"


def _excuses(expected_failures: ExpectedFailures, solver: Solver, gate: Gate) -> Mapping[str, str]:
    excuses = (expected_failures(solver) if callable(expected_failures) else expected_failures) or {}
    known = [check.id for check in gate.checks]
    for name in excuses:
        if name not in known:
            raise unknown_name("check", name, known)
    return excuses


def check_solver(
    solver: Solver, *, expected_failures: ExpectedFailures = None, **options: Any
) -> list[Result]:
    """Run the gate, and raise AssertionError unless each check holds or fails as expected.

    `expected_failures` maps a check to the reason why it fails. The options are `method`, `problems`,
    `tolerance`, `examples`, `seed` and `save`, as on the command line.
    """
    __tracebackhide__ = True
    gate = Gate(**options)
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
    solvers: Solver | Iterable[Solver], *, expected_failures: ExpectedFailures = None, **options: Any
) -> pytest.MarkDecorator:
    """Make one test for each solver and check. Decorate `def test_solver(solver, check): check(solver)`.

    Takes the arguments of `check_solver`. The gate runs once for each solver, and its checks share that run.
    """
    gate, runs = Gate(**options), dict[int, tuple[Solver, list[Checked]]]()

    def check_number(index: int) -> Callable[[Solver], None]:
        def check(solver: Solver) -> None:
            __tracebackhide__ = True
            if id(solver) not in runs:
                runs[id(solver)] = solver, run_gate(solver, gate)  # holding the solver keeps its id unique
            checked = runs[id(solver)][1][index]
            if checked.failure:
                raise AssertionError(failure_text(checked, _imports(solver)))
            if checked.result.status is Status.INCONCLUSIVE:
                raise AssertionError(
                    "inconclusive: the solver gave no usable answer on a case that could fail"
                )

        return check

    parameters = []
    for solver in solvers if isinstance(solvers, Iterable) else [solvers]:
        require_solver(solver)
        excuses = _excuses(expected_failures, solver, gate)
        for index, claim in enumerate(gate.checks):
            excused = claim.id in excuses
            marks = (
                [pytest.mark.xfail(reason=excuses[claim.id], raises=AssertionError, strict=True)]
                if excused
                else []
            )
            parameters.append(
                pytest.param(solver, check_number(index), id=f"{_name(solver)}-{claim.id}", marks=marks)
            )
    return pytest.mark.parametrize(("solver", "check"), parameters)
