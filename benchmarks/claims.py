"""`check`, `prove`, and the search for each listed counterexample. Arguments select parts."""

import subprocess

import numpy as np

from benchmarks.measure import RELEASED, command, report, run_parts, seconds, tree_at
from tests.dropping.cells import SMALLEST
from verify import check
from verify.counterexamples.corpus import CERTIFICATES
from verify.counterexamples.simplify import height

SEEDS = range(20)


def first_command(tree):
    """The README's first command, in a tree with no virtual environment yet."""
    line = next(line for line in (tree / "README.md").read_text("utf-8").splitlines() if "venv" in line)
    return seconds(lambda: subprocess.run(line, shell=True, cwd=tree, check=True, capture_output=True))


def commands():
    with tree_at(RELEASED) as old, tree_at("HEAD") as new:
        before, after = (first_command(tree) for tree in (old, new))
        report("the README's first command", after, "s")
        report(f"  ÷ the same at {RELEASED}", after / before, at_most=1)
        pairs = [
            [command("verify", "check", "--seed", n, cwd=t).seconds for t in (old, new)] for n in range(3)
        ]
        before, after = np.sum(pairs, axis=0)
        report("check, mean of 3 seeds", after / 3, "s")
        report(f"  ÷ the same at {RELEASED}", after / before, at_most=1)
        report("prove", command("verify", "prove").seconds, "s", at_most=30)
        report("prove --coq", command("verify", "prove", "--coq").seconds, "s", at_most=30)
        certificate = CERTIFICATES / "ccd-rate-without-start.json"
        report("replay of the certificate", command("verify", "replay", certificate, status=1).seconds, "s")


def paper_tests():
    """Without the proofs. The two trees take turns, so that a drift in the machine's speed hits both."""
    tests = "pytest", "-q", "-n", 0, "tests/paper", "--ignore", "tests/paper/test_proofs.py"
    with tree_at(RELEASED) as old, tree_at("HEAD") as new:
        pairs = [
            [command(*tests, f"--hypothesis-seed={n}", cwd=t).seconds for t in (old, new)] for n in range(3)
        ]
    before, after = np.sum(pairs, axis=0)
    report("tests/paper without the proofs on one core, mean of 3 seeds", after / 3, "s")
    report(f"  ÷ the same at {RELEASED}", after / before, at_most=1)


def all_tests():
    with tree_at(RELEASED) as old, tree_at("HEAD") as new:
        before, after = (command("pytest", "-q", "-n", 2, cwd=tree).seconds for tree in (old, new))
        report("all tests on two cores", after, "s")
        report(f"  ÷ the same at {RELEASED}", after / before, at_most=0.5)
        quick = command("pytest", "-q", "-n", 2, "-m", "not slow", cwd=new)
        report("  those not marked slow", quick.seconds, "s")


def rates():
    for name, least in (("gd-rate", 0.45), ("ccd-rate", 0.45), ("ccm-rate", 0.25)):
        results = [check(name, seed=seed)[0] for seed in SEEDS]
        report(f"{name}: least ratio over {len(SEEDS)} seeds", min(r.ratio for r in results), at_least=least)
        report("  least non-trivial share", min(r.nontrivial / r.cases for r in results), at_least=0.5)


def searches():
    timings, results = [], []
    for claim, name in SMALLEST:
        for seed in SEEDS:
            timings.append(seconds(lambda: results.extend(check(claim, drop=name, seed=seed, corpus=False))))  # noqa: B023
    found = [result.counterexample for result in results if result.counterexample]
    smallest = [c for c in found if c.case.problem.dim == SMALLEST[c.claim.id, *c.dropped]]
    quadratics = [c.case for c in found if c.case.problem.f.family == "quadratic"]
    report("searches that found the listed dimension", len(smallest), at_least=len(results))
    report(
        "largest numerator or denominator",
        max(height(x) for c in quadratics for x in c.numbers()),
        at_most=12,
    )
    start_up = command("verify", "list").seconds
    report("slowest search, with the command's start-up", max(timings) + start_up, "s", at_most=5)


if __name__ == "__main__":
    run_parts(commands, paper_tests, all_tests, rates, searches)
