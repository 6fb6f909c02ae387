"""From a failing case to the smallest counterexample that a fixed amount of work reaches."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from verify.claims.judging import Verdict, judge, verdict_if_applicable
from verify.claims.results import Counterexample
from verify.claims.run import Run
from verify.counterexamples.simplify import shortened, simplify
from verify.maths.arithmetic import PRECISE
from verify.maths.errors import InputError
from verify.maths.problem import Case
from verify.maths.user_function import UserFunction
from verify.solvers import Method

_SMOOTH_COST = 60  # a failure on a smooth f is confirmed in high precision
_ROUNDED_COST = 8
_SET_UP_COST = 10
_REPEATS = 4
_LARGEST_EDITED = 24


@dataclass
class Budget:
    """Counted in inner steps and not in seconds, so that a seed fixes the result."""

    steps: int = 30_000

    def allows(self, case: Case) -> bool:
        cost = _steps_in(case) * (1 if case.problem.f.is_exact else _SMOOTH_COST)
        if cost > self.steps:
            return False
        self.steps -= cost
        return True

    def pay_for_rounding(self, case: Case, verdict: Verdict | None) -> None:
        """Only a verdict shows that a case on an exact f had to be run in several precisions."""
        if verdict and verdict.why_rounded and verdict.arithmetic is PRECISE:
            self.steps -= _steps_in(case) * _ROUNDED_COST


def _steps_in(case: Case) -> int:
    return _SET_UP_COST + case.sweeps * case.problem.dim


def shrunk(
    found: Counterexample, methods: Mapping[str, Method] | None = None, keep_dim: bool = False
) -> Counterexample:
    claim = found.claim
    if claim.cases is None:  # an edited case might be one that a user's strategy never gives
        found = _edited(found, methods, keep_dim)
    for _ in range(_REPEATS if claim.is_conjecture else 0):  # a random method may agree with itself by chance
        Counterexample.of(claim, found.dropped, run := Run(found.case, methods), judge(claim, run))
    return found


def _edited(found: Counterexample, methods: Mapping[str, Method] | None, keep_dim: bool) -> Counterexample:
    claim, as_stated, budget = found.claim, found.verdict.refutes_as_stated, Budget()

    def fails(case: Case) -> bool:
        nonlocal found
        if keep_dim and case.problem.dim != found.case.problem.dim:
            return False
        run = Run(case, methods)
        try:
            verdict = verdict_if_applicable(claim, run, found.dropped) if budget.allows(case) else None
        except InputError:
            if case.problem.lower or not found.case.problem.lower:
                raise
            return False  # the claim reads the bounds, so it cannot do without them
        budget.pay_for_rounding(case, verdict)
        if verdict is None or not (verdict.refutes_as_stated if as_stated else verdict.violations):
            return False
        found = Counterexample.of(claim, found.dropped, run, verdict)
        return True

    # A few spare sweeps let a simpler problem fail later than this one did.
    if (enough := found.verdict.sweeps + 4) < found.case.sweeps:
        fails(replace(found.case, sweeps=enough))
    spare: list[dict[str, Any]] = [{"other": None, "taus": None}] if claim.about == "run" else []
    for without in [*spare, {"minimiser": None}, {"seed": None}]:
        if any(vars(found.case)[name] is not None for name in without):
            with suppress(InputError):  # the claim uses it after all
                fails(replace(found.case, **without))
    if found.case.problem.dim <= _LARGEST_EDITED and not isinstance(found.case.problem.f, UserFunction):
        simplify(found.case, fails)
    budget = Budget()
    shortened(found.case, fails)
    return found
