"""What a baseline and the opt-in promises find in real solvers. Arguments select parts by name.

Each release is installed in an environment of its own. Set RELEASE_ENVIRONMENTS to a folder to keep them.
"""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.measure import report, run_parts
from benchmarks.releases import OLD, installed, is_confirmed
from tests.support import ROOT
from verify.gate.answers.process import CommandAdapter
from verify.gate.answers.tasks import plain
from verify.gate.running import run_gate
from verify.gate.settings import Gate
from verify.gate.summary import reports

X, Y = np.array([[1.0, 1], [1, -1], [-1, 1], [-1, -1]]), np.array([3.0, 1, -1, -3])
W = np.array([1.75, 0.75])  # the minimiser for lam = 1
# The fixed release, the faulty one, the adapter, and the gate's settings.
HIDDEN = [
    ("spams-bin==2.6.14", "spams-bin==2.6.11", "spams_weighted", {"supports": "factors,positive"}),
    ("group-lasso==1.3.1", "group-lasso==1.3.0", "group_lasso", {"supports": "logistic", "examples": 100}),
]
# The release, the adapter, what it supports, a restated form of the task above, and its minimiser.
RESTATED = [
    ("scikit-learn==1.9.1", "sklearn_lars", "units", plain(X, Y * 1e-9, 1e-9), W * 1e-9),
    ("cyanure==1.2.2", "cyanure_lasso", "units", plain(X, Y * 1e-9, 1e-9), W * 1e-9),
    ("spams-bin==2.6.14", "spams_lasso", "units", plain(X * 1e-5, Y, 1e-5), W * 1e5),
    (
        "adelie==1.1.52",
        "adelie_lasso",
        "intercept,offsets",
        plain(X + np.array([1.7e9, 0]), Y, 1, intercept=True),
        W,
    ),
]


@contextmanager
def environment(requirement):
    with TemporaryDirectory() as scratch:
        folder = Path(os.environ.get("RELEASE_ENVIRONMENTS", scratch)) / requirement.replace("==", "-")
        yield folder / "bin/python" if folder.exists() else installed(folder, "3.11", [requirement])


def served(python, adapter):
    return CommandAdapter([python, ROOT / "examples/serve.py", OLD, adapter])


def refuted(outcomes):
    """The checks that failed. Their reports are printed, without the tests to paste."""
    for _, text in reports(outcomes, ""):
        print(text.partition("A test to paste")[0].replace("\n\n", "\n"), flush=True)
    return [checked.result.claim.id for checked in outcomes if checked.result.status != "held"]


def hidden_faults():
    """An old fault hides a new one, until the fixed release is the baseline."""
    caught = 0
    for fixed, faulty, adapter, options in HIDDEN:
        with TemporaryDirectory() as folder, environment(fixed) as good, environment(faulty) as bad:
            settings = options | {"baseline": Path(folder) / "baseline.json"}
            recorded = run_gate(served(good, adapter), Gate(update_baseline=True, **settings))
            print(f"== {fixed} has {sum(c.result.details['known'] for c in recorded)} known failures")
            stays_green = not refuted(run_gate(served(good, adapter), Gate(**settings)))
            print(f"== against its own baseline it {'passes' if stays_green else 'FAILS'}; and {faulty}:")
            caught += bool(refuted(run_gate(served(bad, adapter), Gate(**settings)))) and stays_green
    report("hidden faults caught from a baseline of the fixed release", caught, at_least=len(HIDDEN))


def units():
    """Each wrong answer on the 4 × 2 problem is seen directly, and the gate finds a fault with that cause."""
    reproduced = 0
    for requirement, adapter, supports, task, best in RESTATED:
        with environment(requirement) as python:
            with served(python, adapter).opened(Gate(), []) as call:
                reply = call(task)
            given = reply.invalid or reply.answer[:-1]
            print(f"== {requirement} gives {given} for {best}; warning: {reply.warned}")
            is_wrong = bool(reply.invalid) or not np.allclose(given, best, rtol=0.01, atol=0)
            outcomes = run_gate(served(python, adapter), Gate(supports=supports, timeout=60))
            refuted(outcomes)
            promise = supports.rpartition(",")[2]
            found = [one for checked in outcomes for one in checked.failures if promise in one.cause]
            reproduced += is_wrong and any(map(is_confirmed, found))
    report("findings on units and offsets reproduced, and confirmed without the gate", reproduced, at_least=4)


def other_machines():
    """A baseline that is recorded here holds with other BLAS kernels, and with the oldest NumPy and SciPy."""
    solvers = [
        ["sklearn.linear_model:LassoLars", "--supports", "units,offsets,large,exact-zeros"],
        ["sklearn.linear_model:ElasticNet"],
        ["examples/adapters.py:sklearn_lasso_path", "--examples", "100"],
        ["tests/gate/solvers.py:in_float32", "--examples", "100"],
    ]
    oldest = [
        "numpy==2.0.0",
        "scipy==1.15.0",
        "hypothesis==6.131.0",
        "scikit-learn==1.9.1",
        "gmpy2",
        "pytest",
        "tqdm",
    ]
    alarms = runs = 0
    with TemporaryDirectory() as folder:
        old_python = installed(Path(folder) / "old", "3.11", [" ".join(oldest), f"--no-deps {ROOT}"])
        for number, words in enumerate(solvers):
            gate = ["-m", "verify", "gate", *words, "--baseline", f"{folder}/{number}.json"]
            subprocess.run(
                [sys.executable, *gate, "--update-baseline"], cwd=ROOT, check=True, capture_output=True
            )
            for python, kernel in (
                (sys.executable, "Nehalem"),
                (sys.executable, "Sandybridge"),
                (old_python, "Haswell"),
            ):
                variables = os.environ | {"OPENBLAS_CORETYPE": kernel}
                done = subprocess.run(
                    [python, *gate], cwd=ROOT, env=variables, capture_output=True, text=True
                )
                alarms, runs = alarms + bool(done.returncode), runs + 1
                print(
                    words[0],
                    kernel,
                    done.returncode,
                    (done.stdout + done.stderr) * bool(done.returncode),
                    flush=True,
                )
    report(f"false alarms in {runs} runs with other kernels and versions", alarms, at_most=0)


if __name__ == "__main__":
    run_parts(hidden_faults, units, other_machines)
