"""What the benchmarks share: timing, the baseline, and reporting against a target."""

import os
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from tests.support import ROOT, shrink

RELEASED = "5ec9059"


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    out: str


def seconds(work, repeats=1):
    """The least of some timings."""
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        timings.append(time.perf_counter() - start)
    return min(timings)


def command(*arguments, status=0, cwd=None):
    """Run `python -m ...`, start-up included.

    The memory is the peak of that one process, on Linux. It starts from this process's own peak, so run a
    part alone to get its true figure.
    """
    start = time.perf_counter()
    variables = os.environ | {"PYTHONPATH": str(cwd or ROOT)}  # so that its own children run the same tree
    with subprocess.Popen(
        [sys.executable, "-m", *map(str, arguments)], stdout=subprocess.PIPE, cwd=cwd, env=variables
    ) as process:
        out = process.stdout.read().decode()
        _, ending, usage = os.wait4(process.pid, 0)
    assert os.waitstatus_to_exitcode(ending) == status, out
    return Measured(time.perf_counter() - start, usage.ru_maxrss / 1024, out)


def run_parts(*parts):
    """Those named on the command line, or all."""
    names = [part.__name__ for part in parts]
    if unknown := set(sys.argv[1:]) - set(names):
        sys.exit(f"no part is called {min(unknown)}; choose from {', '.join(names)}")
    for part in parts:
        if part.__name__ in (sys.argv[1:] or names):
            part()


@contextmanager
def tree_at(commit):
    """A copy of the project as it was at a commit. `python -m verify` there runs that copy."""
    with TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)


def report(what, value, unit="", at_most=np.inf, at_least=-np.inf):
    target = f"≤ {at_most:g}" if at_most < np.inf else f"≥ {at_least:g}" if at_least > -np.inf else ""
    verdict = "met" if at_least <= value <= at_most else "MISSED"
    shown = f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"
    print(
        f"{what}: {shown} {unit}".rstrip() + (f" (target {target}: {verdict})" if target else ""), flush=True
    )


@st.composite
def _plain_cases(draw):
    dim = draw(st.integers(1, 8))
    links = np.triu(draw(arrays(float, (dim, dim), elements=st.floats(0, 3))), 1)
    x0, slack, ridge = draw(arrays(float, (3, dim), elements=st.floats(0.1, 3)))
    A = np.diag((links + links.T).sum(1) + ridge) - links - links.T
    lam = draw(st.floats(0, 2))
    return A, slack - A @ x0 - lam, lam, x0


def plain_test_rate(examples=1000):
    """Cases a second of the baseline: a plain Hypothesis test of the orders, with d ≤ 8 and 20 sweeps."""

    @settings(max_examples=examples, deadline=None, database=None, derandomize=True)
    @given(_plain_cases())
    def test(case):
        A, b, lam, x0 = case
        L, x, y, z = np.linalg.eigvalsh(A)[-1], x0, x0.copy(), x0.copy()
        for _ in range(20):
            before, x = x, shrink(x - (A @ x + b) / L, lam / L)
            for j in range(len(b)):
                y[j] = shrink(y[j] - (A[j] @ y + b[j]) / L, lam / L)
                z[j] = shrink(z[j] - (A[j] @ z + b[j]) / A[j, j], lam / A[j, j])
            assert (np.diff([z, y, x, before], axis=0) >= -1e-9).all()
            values = [w @ A @ w / 2 + b @ w + lam * abs(w).sum() for w in (z, y, x, before)]
            assert (np.diff(values) >= -1e-9).all()

    rate = examples / seconds(test)
    report("baseline, a plain Hypothesis test", rate, "cases/s")
    return rate
