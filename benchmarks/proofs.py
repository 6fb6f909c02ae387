"""Whether Z3's proofs depend on luck, with the Z3 that is installed. Arguments select parts."""

import random
import subprocess
import sys
from resource import RUSAGE_CHILDREN, getrusage

import z3

from benchmarks.measure import command, report, run_parts, tree_at
from tests.proofs.queries import QUICK, every_query, shaken
from tests.support import ROOT
from verify import CLAIMS

BEFORE = "5ec9059"
SEEDS = range(30)
ORDERS = 100


def seeds():
    """Each query under many seeds, each with another order of its premises."""
    tries = [[shaken(text, seed) for seed in SEEDS] for text in every_query()]
    steady = sum({answer for answer, _ in row} in ({"sat"}, {"unsat"}) for row in tries)
    report(f"queries settled under all {len(SEEDS)} seeds", steady, at_least=len(tries))
    report("  most work in one try", max(work for row in tries for _, work in row), "units", at_most=QUICK)


def orders():
    """Each order has a new process. Sizes are spread evenly on a log scale, since large subsets are slow."""
    rng, sizes, passed = random.Random(0), [], 0
    for _ in range(ORDERS):
        claims = rng.sample(list(CLAIMS), round(2 * (len(CLAIMS) / 2) ** rng.random()))
        done = subprocess.run(
            [sys.executable, "-m", "verify", "prove", *claims], cwd=ROOT, capture_output=True
        )
        if done.returncode:
            print("not proved:", *claims)
        sizes.append(len(claims))
        passed += done.returncode == 0
    what = f"orders of {min(sizes)} to {max(sizes)} claims ({sum(sizes)} in all) that were proved"
    report(what, passed, at_least=ORDERS)


def _cpu_to_prove_all(tree):
    before = getrusage(RUSAGE_CHILDREN)
    command("verify", "prove", cwd=tree)
    after = getrusage(RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def speed():
    with tree_at(BEFORE) as old:
        pairs = [[_cpu_to_prove_all(tree) for tree in (old, ROOT)] for _ in range(3)]
    before, after = map(sum, zip(*pairs, strict=True))
    report("prove, mean of 3 runs", after / 3, "s of CPU")
    report(f"  ÷ the same at {BEFORE}", after / before, at_most=1)


if __name__ == "__main__":
    print("Z3", z3.get_version_string())
    run_parts(seeds, orders, speed)
