"""The strategies: how well they shrink, and whether the paper's tests notice when they are narrowed."""

import math
import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from scipy.stats import binom

from benchmarks.measure import report, run_parts
from tests.strategies.test_shrinking import FALSE_PROPERTIES, shrunk_size
from tests.support import ROOT
from verify import check
from verify.checking.mix import needs_of
from verify.claims.results import DEFAULT_EXAMPLES

SEEDS = int(os.environ.get("SEEDS", 50))
PENALTY = os.environ.get("PENALTY", "l1")
# Each changes one line: the file, the old text and the new.
MUTANTS = {
    "only supersolutions": ("sampling.py", "random.choice(sides)", "sides[0]"),
    "λ almost always 0": ("sampling.py", '(*PER_CASE["twice_lam"], 0)', "(0, 0, 0, 0, 0, 0, 0, 2)"),
    "d ≤ 2": ("sampling.py", "DEFAULT_MAX_DIM = 12", "DEFAULT_MAX_DIM = 2"),
    "one sweep": ("sampling.py", "min(count, most_sweeps(dim))", "1"),
    "only diagonal matrices": ("blueprint.py", "LINKS = (1, -1, 2, 0, -2, 3, 0)", "LINKS = (0,)"),
    "only tridiagonal matrices": ("sampling.py", 'min(j, coordinate["reach"])', "min(j, 1)"),
    "no pairwise loss terms": (
        "families.py",
        "[weights * _strength(plan), diagonal]",
        "[weights * 0, diagonal]",
    ),
    "λ too small to matter": ("construction.py", "plan.twice_lam / 2", "plan.twice_lam / 2**20"),
    "most coordinates start at the minimiser": (
        "construction.py",
        "np.maximum(gap, plan.witnesses)",
        "np.maximum(gap * (np.arange(plan.dim) == 0), plan.witnesses)",
    ),
    "no zero in the minimiser": ("blueprint.py", "(0, -1, 1, -2, 2, -3, 3)", "(1, 2, 3)"),
    "L is never the least valid one": ("construction.py", "(1, 1, 2, 10, 1.5)", "(10, 10, 10, 10, 10)"),
    "one side of an if and only if": ("recipes.py", " or ISOTONICITY not in kept", ""),
}
_GUARDED_TESTS = "test_ccd_gd_order or test_ccm_ccd_value or test_quadratic_isotonicity"


def mutants():
    """Each must make at least one of three tests of the paper fail as inconclusive."""
    for name, (file, old, new) in MUTANTS.items():
        with TemporaryDirectory() as copy:
            for part in ("verify", "strategies", "tests"):
                shutil.copytree(ROOT / part, Path(copy, part))
            for part in ("conftest.py", "pyproject.toml"):
                shutil.copy(ROOT / part, copy)
            source = (path := Path(copy, "strategies", file)).read_text("utf-8")
            assert source.count(old) == 1, f"the mutant {name!r} no longer fits {file}"
            path.write_text(source.replace(old, new), "utf-8")
            tests = "tests/paper", "-k", _GUARDED_TESTS, "--hypothesis-seed=0"
            done = subprocess.run([sys.executable, "-m", "pytest", *tests], cwd=copy, capture_output=True)
        failed = done.stdout.decode().count("is inconclusive: its cases were too narrow.\n\n")
        report(f"{name}: tests that failed as inconclusive", failed, at_least=1)


def false_alarms():
    """Besides counting them, this estimates their chance from each kind's mean share, as a binomial tail."""
    results = []
    with suppress(KeyboardInterrupt):  # Ctrl-C reports the seeds that are done
        for seed in range(SEEDS):
            results += check(seed=seed, penalty=PENALTY)
            print(f"seed {seed}: {sum(r.status != 'held' for r in results)} false alarms so far", flush=True)
    report(f"false alarms in {len(results)} checks", sum(r.status != "held" for r in results), at_most=0)
    report("second runs in high precision", sum(result.second_runs for result in results))
    shares = {}
    for result in results:
        for kind, least in needs_of(result.claim).items():
            shares.setdefault((result.claim, kind, least), []).append(result.details["mix"][kind])
    chances = {}
    for (claim, kind, least), seen in shares.items():
        drawn = DEFAULT_EXAMPLES * (3 if claim.needs_minimiser else 4) // 4  # a rate has tight cases too
        chances[f"{claim.id}, {kind}"] = binom.cdf(math.ceil(least * drawn) - 1, drawn, np.mean(seen))
    report("chance of a false alarm in a check of the whole paper", sum(chances.values()), at_most=1e-3)
    report(f"  the largest part of it ({max(chances, key=chances.get)})", max(chances.values()))


def shrinking():
    ends = [
        shrunk_size(holds, seed) == tuple(minimum)
        for holds, *minimum in FALSE_PROPERTIES.values()
        for seed in range(100, 110)
    ]
    report(f"share of {len(ends)} runs that end at the minimum", sum(ends) / len(ends), at_least=0.9)


if __name__ == "__main__":
    run_parts(mutants, false_alarms, shrinking)
