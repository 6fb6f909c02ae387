"""Soak's speed beside a plain Hypothesis test, and its memory."""

from benchmarks.measure import command, plain_test_rate, report
from verify import CLAIMS

# These share one pool of cases, so a case is counted once however many claims judge it.
ISOTONE = [claim.id for claim in CLAIMS.values() if "isotonicity" in claim.assumes]


def soak(cases, workers):
    return command("verify", "soak", *ISOTONE, "--cases", cases, "--workers", workers, "--seed", 0)


if __name__ == "__main__":
    runs, baseline = {}, 0
    for cases, workers in ((10**5, 1), (10**7, 1), (10**7, 2)):
        baseline = max(baseline, plain_test_rate())  # its best, since a machine's speed drifts
        runs[cases, workers] = soak(cases, workers)
    for workers in (1, 2):
        rate = 10**7 / runs[10**7, workers].seconds
        report(f"soak of {len(ISOTONE)} claims on {workers} workers", rate, "cases/s")
        report("  ÷ the baseline", rate / baseline, at_least=200)
    for cases in (10**5, 10**7):
        report(f"memory of one worker, {cases:,} cases", runs[cases, 1].megabytes, "MB", at_most=500)
    report("  the longer ÷ the shorter", runs[10**7, 1].megabytes / runs[10**5, 1].megabytes)
