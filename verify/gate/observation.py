"""Calling a solver on one case, and judging what it did."""

import traceback
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from verify.claims.comparison import Violation
from verify.claims.definition import Claim
from verify.claims.judging import evaluate, misfit
from verify.claims.run import Run
from verify.gate.checks import CALL_CHECKS, NO_EXCEPTION, PROBLEM_UNCHANGED, REPEATABLE, SOLVER, VALID_RESULT
from verify.gate.problems import Kind, Original, SolverProblem
from verify.maths.arithmetic import FLOAT, PRECISE, Arithmetic, Array, high_precision, show
from verify.maths.problem import Case, Side
from verify.solvers import Trajectory

Solver: TypeAlias = Callable[[SolverProblem, Array, int], Any]


@dataclass(frozen=True)
class Failure:
    """A check that failed after `sweep` sweeps. The margins are the absolute tolerances that applied."""

    check: Claim
    case: Case
    kind: Kind
    sweep: int
    observed: str
    expected: str
    sides: tuple[Side, ...]
    trajectories: tuple[Trajectory, ...]
    length_margin: float
    value_margin: float


class Observation:
    """The solver's answers after 1, 2, ... sweeps, each from a fresh call."""

    def __init__(self, solver: Solver, case: Case, kind: Kind, tolerance: float) -> None:
        self.exact, self._kind, self._tolerance = Run(case), kind, tolerance
        self._solver, self._original = solver, Original.of(case.problem, kind)
        self._faults: dict[Claim, tuple[int, str, str]] = {}
        self._path = [FLOAT.of(case.x0)]
        for sweeps in range(1, case.sweeps + 1):
            if (answer := self._call(sweeps)) is None:
                self._path = self._path[:1]
                return
            self._path.append(answer)
        for sweeps in dict.fromkeys([1, case.sweeps]):
            again, first = self._call(sweeps), self._path[sweeps]
            if again is not None and abs(again - first).max() > self._float_run.length_tolerance:
                self._faults.setdefault(
                    REPEATABLE,
                    (sweeps, f"{show(again)} at the second call", f"{show(first)}, as at the first"),
                )

    def _call(self, sweeps: int) -> Array | None:
        problem, x0 = self._original.fresh(), self._path[0]
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # a solver that is stopped early tends to say so
                returned = self._solver(problem, x0.copy(), sweeps)
        except (Exception, SystemExit) as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            raised = f"{type(error).__name__}: {error} (in {frame.name}, {frame.filename}:{frame.lineno})"
            self._faults.setdefault(NO_EXCEPTION, (sweeps, raised, "no exception"))
            return None
        if name := self._original.changed_in(problem):
            self._faults.setdefault(
                PROBLEM_UNCHANGED, (sweeps, f"problem.{name} was changed", f"problem.{name} as it was given")
            )
        try:
            answer = np.asarray(returned)
        except (ValueError, TypeError):
            answer = np.asarray(None)
        if answer.dtype.kind not in "fiu":
            fault = (
                "None"
                if returned is None
                else f"a {type(returned).__name__} that is no array of real numbers"
            )
        elif answer.shape != x0.shape:
            fault = f"shape {answer.shape}"
        elif not np.isfinite(answer).all():
            fault = show(answer)
        else:
            return answer.astype(float)
        self._faults.setdefault(VALID_RESULT, (sweeps, fault, f"finite numbers, in shape {x0.shape}"))
        return None

    def _run(self, arithmetic: Arithmetic) -> Run:
        case = self.exact.case.to(arithmetic)
        w = Trajectory(case.problem, "w", arithmetic.of(np.array(self._path)))
        return Run(case, {SOLVER: w}, self._tolerance * self._magnification)

    @cached_property
    def _magnification(self) -> float:
        """A run's scale has the terms of a step of 1/L. CCM steps by 1/A_jj, so its terms can be larger."""
        run = Run(self.exact.case.to(FLOAT))
        f, curvatures = run.problem.f, run.problem.f.hessian_bounds[1].diagonal()
        terms = (abs(f.b) + run.problem.lam)[curvatures > 0] / curvatures[curvatures > 0]
        return max(1.0, float(terms.max(initial=0) / (run.length_scale or 1)))

    @cached_property
    def _float_run(self) -> Run:
        return self._run(FLOAT)

    def judge(self, check: Claim) -> tuple[bool, Failure | None] | None:
        """Whether the case was non-trivial, and any failure; None if it has no bearing on the check."""
        if misfit(check, self.exact):
            return None
        if check in self._faults:
            return True, self._failure(check, *self._faults[check])
        if len(self._path) == 1:
            return None
        if check in CALL_CHECKS:
            return True, None
        with np.errstate(all="ignore"):
            verdict = evaluate(check, self._float_run, self.exact.sides)
        if not verdict.violations:
            return verdict.nontrivial, None
        # The solver's rounding is its own, but ours must not count against it.
        with high_precision():
            sharp = evaluate(check, self._run(PRECISE), self.exact.sides)
        if not sharp.violations:
            return sharp.nontrivial, None
        return True, self._failure(check, *_explained(sharp.violations[0]), verdict.trajectories)

    def _failure(
        self, check: Claim, sweep: int, observed: str, expected: str, shown: tuple[Trajectory, ...] = ()
    ) -> Failure:
        margins = float(self._float_run.length_tolerance), float(self._float_run.value_tolerance)
        return Failure(
            check,
            self.exact.case,
            self._kind,
            sweep,
            observed,
            expected,
            tuple(self.exact.sides),
            shown,
            *margins,
        )


def _explained(violation: Violation) -> tuple[int, str, str]:
    observed = f"{violation.left_name} = {show(violation.left)}"
    return (
        violation.sweeps,
        observed,
        f"{violation.relation} {show(violation.right)}, which is {violation.right_name}",
    )
