"""A baseline names its cases, so each name must stand for the same case in every release and on any machine.

If a test here fails, the change has broken the baselines that users have committed. Undo it; do not record
the stored files or the fingerprints again.
"""

import json
import subprocess
import sys

import numpy as np
import pytest

from tests.gate import solvers
from tests.gate.fits import EVERYTHING
from tests.support import ROOT
from verify import check_solver
from verify.gate.answers.recipes import CaseName, named_task
from verify.gate.answers.tasks import as_posed
from verify.gate.baseline.file import read_baseline, write_baseline
from verify.gate.dice import Dice
from verify.gate.sweeps.stocked import stock_case

STORED = ROOT / "tests/released/stored/baselines"


def one_step(task):
    """Its error depends on all of the task, so the stored errors pin both the cases and the measure."""
    X = task.X.toarray() if hasattr(task.X, "toarray") else np.array(task.X, dtype=float)
    w = (task.weights * task.y) @ X / (task.weights @ X**2 + task.l2 + task.lam)
    return (w if task.start is None else (w + task.start) / 2), 0, X.size


# The stored file → the solver and the settings that it was recorded with.
RECORDED = {
    "format-1-answers.json": (
        one_step,
        {"supports": f"{EVERYTHING},units,offsets,large,exact-zeros", "examples": 280},
    ),
    "format-1-promises.json": (one_step, {"supports": f"{EVERYTHING},honest-stop,edge-cases", "examples": 1}),
    "format-1-lasso.json": (solvers.FAULTY["λ off by the number of rows"], {"examples": 10, "seed": 1}),
    "format-1-linear.json": (solvers.FAULTY["one sweep too few"], {"examples": 10, "problems": "linear"}),
    "format-1-smooth.json": (solvers.gd, {"examples": 10, "problems": "smooth", "method": "ccd"}),
}


def fingerprint(name, settings):
    """A number that moves if any number or option of the case does, but not with rounding."""
    if settings["solver"] == "fit(task)":
        parts = vars(as_posed(named_task(CaseName.parse(name), settings["seed"])))
    else:
        posed = stock_case(settings["problems"], name)
        x0 = np.array(posed.run.case.x0, dtype=float)
        parts = posed.original.data | {
            "x0": x0,
            "sweeps": posed.run.case.sweeps,
            "f": posed.original.f.value(x0),
        }
    total = 0
    for field, part in parts.items():
        numbers = np.ravel(
            list(str(part).encode()) if field in ("loss", "forms") else 0 if part is None else part
        )
        size = abs(numbers * 1.0).max()
        total += np.log(size or 1) + numbers @ np.cos(np.arange(len(numbers))) / (size or 1)
    return float(total)


@pytest.mark.parametrize("file", RECORDED)
def test_a_stored_baseline_opens_whole(file, tmp_path):
    write_baseline(tmp_path / file, read_baseline(STORED / file))
    assert json.loads((tmp_path / file).read_text()) == json.loads((STORED / file).read_text())


@pytest.mark.parametrize("file", RECORDED)
def test_each_name_stands_for_the_same_case(file):
    baseline, stored = (
        read_baseline(STORED / file),
        json.loads((STORED / "fingerprints.json").read_text())[file],
    )
    assert [fingerprint(name, baseline.settings) for name in baseline.records] == pytest.approx(
        stored, abs=1e-5
    )


@pytest.mark.parametrize("file", RECORDED)
def test_an_unchanged_solver_meets_its_stored_baseline_with_the_same_errors(file, tmp_path):
    solver, options = RECORDED[file]
    results = check_solver(solver, baseline=STORED / file, **options)
    assert sum(result.details.get("known", 0) for result in results) > 10
    assert results[0].details["mended"] == 0
    (copy := tmp_path / file).write_text((STORED / file).read_text())
    check_solver(solver, baseline=copy, update_baseline=True, **options)
    assert read_baseline(copy).records == read_baseline(STORED / file).records


WITHOUT_STREAMS = """
import random, hypothesis, numpy as np
from tests.gate.test_fixed_cases import RECORDED, STORED
from verify import check_solver
from verify.gate import answers, sweeps
import verify.gate.running

def gone(*arguments, **options):
    raise SystemExit("a baseline used something that is free to change")

np.random.default_rng = np.random.RandomState = np.random.Generator = random.Random = hypothesis.given = gone
answers.planned_names = sweeps.gate_cases = sweeps.stock_names = gone
for file in ("format-1-answers.json", "format-1-lasso.json"):
    check_solver(RECORDED[file][0], baseline=STORED / file, **RECORDED[file][1])
"""


@pytest.mark.slow
def test_a_baseline_needs_no_random_stream_no_strategy_and_no_plan():
    done = subprocess.run([sys.executable, "-c", WITHOUT_STREAMS], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_dice_are_fair():
    dice = Dice("key")
    assert {dice.between(2, 5) for _ in range(100)} == {2, 3, 4, 5}
    normals = dice.normals(100_000)
    assert (normals.mean(), normals.std()) == pytest.approx((0, 1), abs=0.01)
