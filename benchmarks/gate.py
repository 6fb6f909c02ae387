"""What the two gates catch, their false alarms, and their speed. Arguments select parts by name."""

import time
import warnings
from unittest.mock import patch

import numpy as np
from joblib import Parallel, delayed

from benchmarks.measure import report, run_parts, seconds
from benchmarks.releases import GLMNET
from tests.gate import fits
from tests.gate.solvers import FAULTY, ONLY_AS_CCM, SHIPPED, SOUND, ccm
from tests.support import ROOT
from verify import FLOAT, Problem, SolverProblem, check_solver
from verify.gate import answers, sweeps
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
    stop = {"side_effect": AssertionError}  # at the first failure
    with patch.object(sweeps, "_shrunk", **stop), patch.object(answers, "shrunk_fault", **stop):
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


def over_seeds(solvers):
    """The runs of the gate for answers that fail, and those that pass."""
    trials = [(name, seed) for name in solvers for seed in SEEDS]
    failed = Parallel(-1)(
        delayed(gate_fails)(solvers[name][0], seed=seed, **solvers[name][1]) for name, seed in trials
    )
    return (
        [trial for trial, seen in zip(trials, failed, strict=True) if seen == wanted]
        for wanted in (True, False)
    )


def answer_catches():
    caught, missed = over_seeds(
        {name: (fit, {"supports": needs}) for name, (fit, needs, _) in fits.FAULTY.items()}
    )
    report(
        f"answers: {len(fits.FAULTY)} faults over {len(SEEDS)} seeds",
        len(caught),
        at_least=len(caught + missed),
    )
    print("  missed:", missed)


def answer_alarms():
    from sklearn.linear_model import Lasso

    from examples.answers import pylops_fista

    sound = {name: (fit, {"supports": supports}) for name, (fit, supports) in fits.SOUND.items()}
    real = {
        "Lasso": (Lasso, {}),
        "Lasso in random order": (Lasso(selection="random"), {"examples": 300}),
        "PyLops": (pylops_fista, {"supports": "start", "examples": 150}),
        "glmnet": (None, {"command": ["Rscript", ROOT / "examples/glmnet.R"], **GLMNET}),
    }
    alarms, passed = over_seeds(sound | real)
    report(f"answers: false alarms in {len(alarms + passed)} runs", len(alarms), at_most=0)
    print("  on:", alarms)


def answer_speed():
    durations = []

    def slow(task):
        start = time.perf_counter()
        answer = fits.newton_cd(task)
        while (taken := time.perf_counter() - start) < 5e-3:
            pass
        durations.append(taken)
        return answer

    taken = seconds(lambda: check_solver(slow, supports=fits.EVERYTHING))
    report("answers: a passing gate on a 5 ms solver, all options", taken, "s", at_most=30)
    report(f"  ÷ the time of its {len(durations)} solver calls", taken / sum(durations))


if __name__ == "__main__":
    run_parts(speed, answer_speed, false_alarms, answer_alarms, catches, answer_catches)
