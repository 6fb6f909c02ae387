"""The gate in a solver's own test suite."""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pytest

from verify.claims.definition import Claim
from verify.claims.results import Result, Status
from verify.console.text import paragraphs
from verify.gate.answers.process import CommandAdapter
from verify.gate.baseline.wording import mended_text
from verify.gate.checks import NO_SLOWDOWN
from verify.gate.findings import Checked
from verify.gate.running import checks_of, run_gate
from verify.gate.settings import Gate
from verify.gate.summary import advice, gate_text, reports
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


def _argument(solver: Any) -> str:
    """The code that gives this solver to `check_solver`."""
    if isinstance(solver, CommandAdapter):
        return f"command={solver.words}"
    if hasattr(solver, "get_params") and not isinstance(solver, type):
        return " ".join(repr(solver).split())
    return name if (name := getattr(solver, "__name__", "")).isidentifier() else Gate.argument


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


def _run(solver: Any, gate: Gate) -> list[Checked]:
    outcomes = run_gate(solver, gate)
    is_worse = any(checked.result.status is Status.REFUTED for checked in outcomes)
    if (mended := outcomes[0].result.details.get("mended")) and not is_worse:
        # Shown and not raised, so that good news reaches pytest's summary but cannot fail under -W error.
        warnings.showwarning(UserWarning(mended_text(mended, gate)), UserWarning, str(gate.baseline), 0)
    return outcomes


def _inconclusive(result: Result) -> str:
    why = "no case has work to compare with the baseline's" if result.claim is NO_SLOWDOWN else ""
    return f"{result.claim.id} is inconclusive, since {why or 'it could not have failed on any case'}."


def check_solver(
    solver: Any = None,
    *,
    expected_failures: ExpectedFailures = None,
    command: Any = None,
    baseline: str | Path | None = None,
    update_baseline: bool = False,
    **options: Any,
) -> list[Result]:
    """Test a solver, and raise AssertionError with a report of every fault unless it passes.

    Args:
        solver: A function `fit(task)`, a function `solve(problem, x0, sweeps)`, or a scikit-learn estimator.
        expected_failures: Maps a check to the reason why it fails. That excuses the whole check, so a
            baseline protects better.
        command: Instead of a solver, a program that answers tasks in JSON, as a string or a list of words.
        baseline: A file that records how the solver did. With it, only a change for the worse fails.
        update_baseline: Write that file from this run, instead of comparing with it.
        **options: `supports`, `skip`, `max_slowdown`, `method`, `problems`, `tolerance`, `examples`, `seed`,
            `save` and `timeout`, as on the command line.

    Returns:
        A `Result` for each check. Its `details` have the solver's `work` and number of `warnings`.

    Raises:
        InputError: If an argument is wrong, or the baseline is missing, damaged or has other settings.

    Example:
        >>> import numpy as np
        >>> def fit(task):  # proximal gradient descent
        ...     w, L = np.zeros(task.X.shape[1]), np.linalg.norm(task.X, 2) ** 2
        ...     for _ in range(3000):
        ...         v = w - task.X.T @ (task.X @ w - task.y) / L
        ...         w = np.sign(v) * np.maximum(abs(v) - task.lam / L, 0)
        ...     return w
        >>> result = check_solver(fit, examples=5)[-1]
        >>> print(result.claim.id, result.status, result.cases)
        minimiser held 5
    """
    __tracebackhide__ = True
    (solver,) = _solvers(None if solver is None else [solver], command)
    gate = Gate(baseline=baseline, update_baseline=update_baseline, argument=_argument(solver), **options)
    excuses = _excuses(expected_failures, solver, gate)
    outcomes = _run(solver, gate)
    results = [checked.result for checked in outcomes]
    if update_baseline:
        return results
    unexcused = [checked for checked in outcomes if checked.result.claim.id not in excuses]
    if any(checked.result.status is not Status.HELD for checked in unexcused):
        # pytest's summary shows the first line. That is a fault's title, unless there is no fault.
        undecided = [one.result for one in unexcused if one.result.status is not Status.HELD]
        is_refuted = any(result.status is Status.REFUTED for result in undecided)
        reason = "" if is_refuted else _inconclusive(undecided[0])
        raise AssertionError(paragraphs(reason, gate_text(unexcused, _imports(solver), gate)))
    if passing := [r.claim.id for r in results if r.claim.id in excuses and r.status is Status.HELD]:
        raise AssertionError(
            f"expected to fail, but held: {', '.join(passing)}. Remove from expected_failures."
        )
    return results


def _assert_held(check: Claim, outcomes: list[Checked], solver: Any, gate: Gate) -> None:
    __tracebackhide__ = True
    if (checked := next((one for one in outcomes if one.result.claim.id == check.id), None)) is None:
        notes = (note for one in outcomes for note in one.result.notes)
        pytest.skip(next((note for note in notes if note.startswith(check.id)), "it was left out"))
    if checked.result.status is Status.REFUTED:
        found = reports(outcomes, _imports(solver))
        own = [text for name, text in found if name == check.id]
        pointer = f"{check.id} fails too; see the report of {found[-1][0]}" if found else f"{check.id} fails"
        raise AssertionError(paragraphs(*(own or [pointer]), advice(outcomes, gate)))
    if checked.result.status is Status.INCONCLUSIVE:
        raise AssertionError(
            f"{_inconclusive(checked.result)}\n"
            + "\n".join(f"Note: {note}." for note in checked.result.notes)
        )


def parametrize_with_checks(
    solvers: Any = None,
    *,
    expected_failures: ExpectedFailures = None,
    command: Any = None,
    baseline: str | Path | Callable[[Any], str | Path] | None = None,
    **options: Any,
) -> pytest.MarkDecorator:
    """Make one pytest test for each solver and check. The gate runs once for each solver.

    Args:
        solvers: A list of solvers, each as for `check_solver`.
        expected_failures: As for `check_solver`, or a function from a solver to such a mapping.
        command: Instead of solvers, a program that answers tasks in JSON.
        baseline: A baseline file, or a function from a solver to its file. It is only read; record it with
            `check_solver` or on the command line.
        **options: As for `check_solver`.

    Returns:
        A decorator for `def test_solver(solver, check): check(solver)`.
    """
    if options.get("update_baseline"):
        raise InputError(
            "tests that rewrite their baseline could never fail, so parametrize_with_checks takes no"
            " update_baseline; record it with check_solver(..., update_baseline=True) or --update-baseline"
        )
    runs: dict[int, tuple[Solver, list[Checked]]] = {}
    refused: dict[int, Claim] = {}  # by solver, the check whose test showed the wrong usage

    def checker(claim: Claim, excuses: Mapping[str, str], gate: Gate) -> Callable[[Solver], None]:
        def check(solver: Solver) -> None:
            __tracebackhide__ = True
            if (first := refused.get(id(solver), claim)) is not claim:
                raise InputError(f"not run; see the error in the test of {first.id}")
            if id(solver) not in runs:
                try:
                    runs[id(solver)] = solver, _run(solver, gate)  # holding the solver keeps its id unique
                except InputError as error:
                    refused[id(solver)] = claim
                    raise error.with_traceback(None) from None
                refused.pop(id(solver), None)
            others = set(excuses) - {claim.id}
            heeded = [one for one in runs[id(solver)][1] if one.result.claim.id not in others]
            _assert_held(claim, heeded, solver, gate)

        return check

    parameters = []
    for solver in _solvers(solvers, command):
        path = baseline(solver) if callable(baseline) else baseline
        gate = Gate(baseline=path, argument=_argument(solver), **options)
        excuses = _excuses(expected_failures, solver, gate)
        for claim in checks_of(solver, gate):
            marks = []
            if claim.id in excuses:
                marks.append(pytest.mark.xfail(reason=excuses[claim.id], raises=AssertionError, strict=True))
            name = f"{_name(solver)}-{claim.id}"
            parameters.append(pytest.param(solver, checker(claim, excuses, gate), id=name, marks=marks))
    return pytest.mark.parametrize(("solver", "check"), parameters)
