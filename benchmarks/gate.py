"""What the two gates catch, their false alarms, and their speed. Arguments select parts by name."""

import os
import time
import warnings
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import numpy as np
from joblib import Parallel, delayed

from benchmarks.measure import report, run_parts, seconds
from benchmarks.releases import GLMNET
from tests.gate import fits
from tests.gate.solvers import FAULTY, ONLY_AS_CCM, SHIPPED, SOUND, ccm
from tests.support import ROOT
from verify import FLOAT, Problem, SolverProblem, check_solver
from verify.gate.answers import AnswerExaminer
from verify.gate.answers.objective import objective_of
from verify.gate.answers.plan import planned_names
from verify.gate.answers.recipes import named_task
from verify.gate.answers.tasks import traits
from verify.gate.sweeps import SweepExaminer
from verify.solvers.minimiser import scipy_minimiser

# GATE_SEEDS=100:105 takes other seeds, and GATE_WORKERS=1 leaves cores free.
SEEDS = range(*map(int, os.environ.get("GATE_SEEDS", "100:120").split(":")))
WORKERS = int(os.environ.get("GATE_WORKERS", -1))
PROMISES = "units,offsets,large,exact-zeros"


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
    """It stops at the first failure, which spares the shrinking."""

    def stopping(examiner):
        examine = examiner.examine

        def stop_at_a_flaw(*arguments):
            seen = examine(*arguments)
            assert not seen.flaws
            return seen

        return patch.object(examiner, "examine", stop_at_a_flaw)

    with stopping(SweepExaminer), stopping(AnswerExaminer):
        return raises(solver, **options)


def raises(solver, **options):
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
    caught = Parallel(WORKERS)(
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
    alarms = Parallel(WORKERS)(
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
    failed = Parallel(WORKERS)(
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


def baseline_verdicts(solver, worse, is_sound, **options):
    """Whether there is a false alarm without a baseline and with one, and whether `worse` is missed."""
    with TemporaryDirectory() as folder:
        alone = is_sound and gate_fails(solver, **options)
        options["baseline"] = Path(folder) / "baseline.json"
        check_solver(solver, update_baseline=True, **options)
        # Only the verdict is wanted here, so nothing is shrunk.
        with patch("verify.gate.running.grouped", lambda table, shrunk: ([], [])):
            return alone, raises(solver, **options), worse is not None and not raises(worse, **options)


def baselines():
    """Each solver against its own baseline, and a slower or wrong version of it against the same."""
    from sklearn.linear_model import Lasso, LassoLars

    random_order = partial(fits.centring, shuffle=True)
    promised = {"supports": f"intercept,weights,start,{PROMISES}", "examples": 70}
    # Name → the solver, a worse one, whether the first is sound, and the settings.
    solvers = {
        "CD with every promise": (fits.centring, partial(fits.centring, tol=1e-18), True, promised),
        "CD in a new random order at each call": (
            random_order,
            None,
            True,
            {"supports": "intercept", "examples": 70},
        ),
        "Lasso": (Lasso, None, True, {"supports": PROMISES, "examples": 70}),
        "LassoLars": (LassoLars, LassoLars(max_iter=3), False, {"supports": PROMISES, "examples": 70}),
        "sweeps of CCM": (ccm, FAULTY["one sweep too few"], True, {"examples": 20}),
    }
    totals = np.zeros(3, dtype=int)
    for seed in SEEDS:
        verdicts = Parallel(WORKERS)(
            delayed(baseline_verdicts)(*arguments, seed=seed, **options)
            for *arguments, options in solvers.values()
        )
        wrong = {name: found for name, found in zip(solvers, verdicts, strict=True) if any(found)}
        print(f"  seed {seed}:", wrong or "all right", flush=True)
        totals += np.sum(verdicts, axis=0)
    for what, count in zip(
        ("false alarms without a baseline", "false alarms with one", "regressions missed"),
        totals,
        strict=True,
    ):
        report(f"{len(solvers)} solvers over {len(SEEDS)} seeds, {what}", count, at_most=0)


def answer_speed():
    """The solver's calls are counted at 5 ms each. The gate's own time is processor time."""
    durations = []

    def timed(task):
        start = time.process_time()
        answer = fits.centring(task)
        durations.append(time.process_time() - start)
        return answer

    with TemporaryDirectory() as folder:
        baseline = {"baseline": Path(folder) / "baseline.json"}
        runs = {"": {}, ", recording": baseline | {"update_baseline": True}, ", with a baseline": baseline}
        for what, options in runs.items():
            durations.clear()
            for cached in (planned_names, named_task, objective_of, traits):
                cached.cache_clear()
            start = time.process_time()
            check_solver(timed, supports=f"{fits.EVERYTHING},{PROMISES},honest-stop,edge-cases", **options)
            taken = time.process_time() - start - sum(durations) + 5e-3 * len(durations)
            report(f"answers: a passing gate on a 5 ms solver, every option{what}", taken, "s", at_most=45)
            report(f"  ÷ the time of its {len(durations)} solver calls", taken / (5e-3 * len(durations)))
        report("  the baseline's size", baseline["baseline"].stat().st_size / 1000, "kB")


if __name__ == "__main__":
    run_parts(speed, answer_speed, false_alarms, answer_alarms, baselines, catches, answer_catches)
