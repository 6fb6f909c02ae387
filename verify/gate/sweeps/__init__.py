"""The gate for a solver that takes a start and a number of sweeps. It sees what a converged answer hides."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from threadpoolctl import threadpool_limits

from verify.checking.seeds import entropy
from verify.claims.definition import Claim
from verify.claims.judging import misfit
from verify.claims.results import Progress, Result
from verify.claims.run import Run
from verify.counterexamples.parsing import parse_case
from verify.counterexamples.simplify import simplify
from verify.gate.calling import Allowance, Call, calls
from verify.gate.checks import CALL_CHECKS, NO_EXCEPTION, REPEATABLE, checks_for
from verify.gate.kinds import Kind
from verify.gate.settings import Checked, Gate, checked, naming_saved
from verify.gate.sweeps.cases import gate_cases, suits
from verify.gate.sweeps.observation import Observation, Posed, Solver, call_solver
from verify.gate.sweeps.wording import Failure
from verify.maths.arithmetic import SOLVER_TOLERANCE
from verify.maths.problem import Case

DEFAULT_GATE_EXAMPLES = 300
_SHRINKING_TRIES, _SHRINKING_CALLS = 400, 4000


@lru_cache(maxsize=8)
def _drawn(kind: Kind, examples: int, seed: int) -> list[Posed]:
    with threadpool_limits(1):
        return [
            Posed(case, kind) for case in gate_cases(kind, examples, np.random.default_rng(entropy(seed)))
        ]


def _saved(gate: Gate) -> Iterator[Posed]:
    for path, content in gate.saved_documents():
        if content["gate"] != "answer":
            with naming_saved(path):
                case = parse_case(content)
            if not misfit(NO_EXCEPTION, Run(case)) and suits(case, gate.problems):
                yield Posed(case, gate.problems)


def gate_sweeps(solver: Solver, gate: Gate, progress: Progress) -> list[Checked]:
    results = {check: Result.empty(check) for check in checks_for(gate.method)}
    failures: dict[Claim, Failure] = {}
    cases = [*_saved(gate), *_drawn(gate.problems, gate.examples or DEFAULT_GATE_EXAMPLES, gate.seed)]
    with calls(partial(call_solver, solver), gate.timeout) as call:
        for done, posed in enumerate(cases, start=1):
            if posed.is_among(gate.skip):
                continue
            observation = Observation(call, posed, gate.tolerance or SOLVER_TOLERANCE)
            for check in results:
                if check not in failures and (outcome := observation.judge(check)):
                    results[check] = results[check].plus(1, outcome[0])
                    if outcome[1]:
                        small = _shrunk(
                            outcome[1], call, gate, [failure.case for failure in failures.values()]
                        )
                        explicable = check is REPEATABLE or check not in CALL_CHECKS
                        failures[check] = replace(small, converges=explicable and observation.converges)
            if observation.fatal:
                break
            progress(done, len(cases))
    return [checked(result, failures.get(check), gate) for check, result in results.items()]


def _shrunk(failure: Failure, call: Call, gate: Gate, known: list[Case]) -> Failure:
    """Keeps the last failure that was really seen, so that an erratic solver still gets a true report."""
    allowance = Allowance(call, _SHRINKING_CALLS)

    def fails(case: Case) -> bool:
        nonlocal failure
        if allowance.left <= 0 or misfit(failure.check, Run(case)) or not suits(case, gate.problems):
            return False
        if (posed := Posed(case, gate.problems)).is_among(gate.skip):
            return False
        outcome = Observation(allowance, posed, gate.tolerance or SOLVER_TOLERANCE).judge(failure.check)
        failure = (outcome and outcome[1]) or failure
        return bool(outcome and outcome[1])

    # One fault tends to fail several checks, on one case. A few spare sweeps let a simpler case fail later.
    if not any(map(fails, known)):
        start = replace(failure.case, sweeps=min(failure.case.sweeps, failure.sweep + 2))
        simplify(start, fails, tries=_SHRINKING_TRIES // (1 + start.sweeps // 10 + start.problem.dim // 8))
    fails(replace(failure.case, sweeps=failure.sweep))
    return failure
