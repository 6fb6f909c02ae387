"""What the gate catches beside a plain test of the final answer, its false alarms, and its speed."""

import time
import warnings
from unittest.mock import patch

import numpy as np
from joblib import Parallel, delayed

from benchmarks.measure import report, seconds
from tests.gate.solvers import FAULTY, ONLY_AS_CCM, SHIPPED, SOUND, ccm
from verify import FLOAT, Problem, SolverProblem, check_solver, gate
from verify.solvers.minimiser import scipy_minimiser

SEEDS = range(20)


def final_answer_fails(solver):
    """The usual test: on ten random Lassos, 500 sweeps from zero must reach the minimiser."""
    rng = np.random.default_rng(0)
    for _ in range(10):
        X, y = rng.normal(size=(50, 10)), rng.normal(size=50)
        A, b = X.T @ X, -X.T @ y
        problem = Problem.quadratic(A, b, abs(b).max() / 5, np.linalg.eigvalsh(A)[-1], FLOAT)
        given = SolverProblem(problem.f, {"A": A, "b": b, "X": X, "y": y, "lam": problem.lam, "L": problem.L})
        try:
            with warnings.catch_warnings(action="ignore"):
                np.testing.assert_allclose(
                    solver(given, np.zeros(10), 500), scipy_minimiser(problem), atol=1e-6
                )
        except Exception:
            return True
    return False


def gate_fails(solver, **options):
    with patch.object(gate, "_shrunk", side_effect=AssertionError):  # stop at the first failure
        try:
            check_solver(solver, **options)
        except AssertionError:
            return True
    return False


def catches():
    plain = [name for name, solver in FAULTY.items() if final_answer_fails(solver)]
    assert not final_answer_fails(ccm)
    report(f"of {len(FAULTY)} faults, the final answer catches", len(plain))
    report(f"  of the {len(SHIPPED)} shipped ones", len(set(plain) & set(SHIPPED)))
    report("the default gate catches", sum(map(gate_fails, FAULTY.values())))
    trials = [(name, seed) for name in FAULTY for seed in SEEDS]
    caught = Parallel(-1)(
        delayed(gate_fails)(FAULTY[name], seed=seed, method="ccm" if name in ONLY_AS_CCM else None)
        for name, seed in trials
    )
    report(
        f"caught over {len(SEEDS)} seeds, {len(ONLY_AS_CCM)} faults with --method",
        sum(caught),
        at_least=len(trials),
    )
    print("  missed:", [trial for trial, seen in zip(trials, caught, strict=True) if not seen])


def false_alarms():
    trials = [(name, seed) for name in SOUND for seed in SEEDS]
    alarms = Parallel(-1)(
        delayed(gate_fails)(SOUND[name][0], seed=seed, **SOUND[name][1]) for name, seed in trials
    )
    report(f"false alarms in {len(trials)} runs", sum(alarms), at_most=0)
    print("  on:", [trial for trial, seen in zip(trials, alarms, strict=True) if seen])


def speed():
    durations = []

    def slow(problem, x0, sweeps):
        start = time.perf_counter()
        x = ccm(problem, x0, sweeps)
        while (taken := time.perf_counter() - start) < 1e-3:
            pass
        durations.append(taken)
        return x

    for method in (None, "ccm"):
        durations.clear()
        taken = seconds(lambda method=method: check_solver(slow, method=method))
        report(f"a passing gate on a 1 ms solver, method {method}", taken, "s", at_most=15)
        report(f"  ÷ the time of its {len(durations)} solver calls", taken / sum(durations))


if __name__ == "__main__":
    speed()
    false_alarms()
    catches()
