"""`check`, `prove`, the paper's tests, and the search for each listed counterexample."""

import json

from benchmarks.measure import command, plain_test_rate, report, seconds
from tests.dropping.cells import SMALLEST
from verify import check
from verify.campaigns.drawing import Round, numbers_in
from verify.campaigns.simplify import height

SEEDS = range(20)


def commands():
    baseline = plain_test_rate()
    runs = [command("verify", "check", "--json", "--seed", seed) for seed in range(3)]
    slowest = max(runs)
    verdicts = sum(result["cases"] for result in json.loads(slowest.out)["results"])
    report("check, slowest of 3 seeds", slowest.seconds, "s", at_most=20)
    report("  its verdicts a second ÷ the baseline's cases", verdicts / slowest.seconds / baseline)
    for name, arguments, limit in (
        ("prove", ["verify", "prove"], 30),
        ("pytest", ["pytest", "tests/paper"], 60),
    ):
        taken = command(*arguments).seconds
        report(name, taken, "s", at_most=limit)
        report("  ÷ check", taken / slowest.seconds)


def searches():
    timings, results = [], []
    for claim, name in SMALLEST:
        for seed in SEEDS:
            Round.cases.cache_clear()  # each search must draw its own cases
            timings.append(seconds(lambda: results.extend(check(claim, drop=name, seed=seed, corpus=False))))  # noqa: B023
    found = [result.counterexample for result in results if result.counterexample]
    smallest = [c for c in found if c.case.problem.dim == SMALLEST[c.claim.id, *c.dropped]]
    quadratics = [c.case for c in found if c.case.problem.f.family == "quadratic"]
    report("searches that found the listed dimension", len(smallest), at_least=len(results))
    report(
        "largest numerator or denominator",
        max(height(x) for c in quadratics for x in numbers_in(c)),
        at_most=12,
    )
    start_up = command("verify", "list").seconds
    report("slowest search, with the command's start-up", max(timings) + start_up, "s", at_most=5)


if __name__ == "__main__":
    commands()
    searches()
