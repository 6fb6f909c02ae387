"""The time and the findings of `stress`, and the plot in docs/search.md. Arguments select parts."""

import json
import time
from itertools import product
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure

from benchmarks.measure import command, report, run_parts
from strategies.hilbert import hilbert_case
from tests.search.test_conjectures import rate, stays_near
from tests.support import ROOT
from verify import CLAIMS, FLOAT, ISOTONE_RUN, SMOOTH_CONVEX
from verify.climbing.spaces import ratio
from verify.search.stress import stress

# Label → claim, dropped assumption, search space.
SERIES = {
    "CCM without isotonicity, λ ≥ 0": ("ccm-rate", ["isotonicity"], "lasso"),
    "CCM without isotonicity, λ = 0": ("ccm-rate", ["isotonicity"], "linear"),
}
DIMS, LINEAR_DIMS = (2, 3, 4, 6, 8), (2, 4, 6, 7, 8, 12, 24)


def headline():
    """The command as a user runs it, at every dimension from 7 to 24."""
    ratios, timings = {}, []
    with TemporaryDirectory() as folder:
        for dim in range(7, 25):
            options = ["--drop", "isotonicity", "--dim", dim, "--seed", dim, "--save", folder, "--json"]
            run = command("verify", "stress", "ccm-rate", *options, status=1)
            ratios[dim] = json.loads(run.out)["ratio"]
            timings.append(run.seconds)
            report(f"d = {dim}, in {run.seconds:.0f} s", ratios[dim])
    report("slowest", max(timings), "s", at_most=60)
    return ratios


def series(claim, drop, space, dims):
    ratios = {
        dim: stress(claim, drop=drop, dim=dim, spaces=[space], seed=0, corpus=False).ratio for dim in dims
    }
    print(claim, "without", *drop, f"({space}):", {dim: round(r, 4) for dim, r in ratios.items()}, flush=True)
    return ratios


def plot(lines):
    figure = Figure(figsize=(10, 4), layout="constrained")
    searched, family = figure.subplots(1, 2)
    for (label, ratios), marker in zip(lines.items(), "os^vD*", strict=False):
        searched.plot(list(ratios), list(ratios.values()), marker=marker, markersize=4, label=label)
    dims = [2**power for power in range(1, 13)]
    for method in ("ccm", "ccd"):
        ratios = [ratio(CLAIMS[f"{method}-rate"], hilbert_case(dim, method, FLOAT)) for dim in dims]
        family.plot(dims, ratios, marker="o", markersize=4, label=method.upper())
    for axes, title in (
        (searched, "The largest found by search"),
        (family, "The Hilbert family, after one sweep"),
    ):
        axes.axhline(1, color="black", linestyle="--", linewidth=1, label="the paper's bound")
        axes.set(title=title, xscale="log", xlabel="dimension d", ylabel="gap ÷ bound", ylim=(0, None))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.spines[["top", "right"]].set_visible(False)
        axes.legend(frameon=False, fontsize=8)
    figure.savefig(ROOT / "docs/ratios.png", dpi=100)


def timed(what, claim, **options):
    start = time.perf_counter()
    result = stress(claim, corpus=False, **options)
    report(
        f"{what}: {result.status} at {result.ratio or 0:.4f}, in",
        time.perf_counter() - start,
        "s",
        at_most=60,
    )
    return result.ratio


def walls():
    dims = (2, 4, 8, 16, 32, 64, 94, 100, 128, 181, 256)
    return {
        d: timed(f"ccd-rate, d = {d}", "ccd-rate", drop="isotonicity", dim=d, restarts=1, seed=0)
        for d in dims
    }


def without_start():
    for space, dims in (("lasso", (2, 3, 4, 6, 8, 12)), ("huber", (2, 3, 4)), ("linear", (4, 8, 16))):
        series("ccd-rate", ["start"], space, dims)


def conjectures():
    """Each but the last is false by about 3%, or less."""
    strict = [*SMOOTH_CONVEX, "strictness"]
    chosen = {
        "GD ≤ 0.2425": rate("gd", "0.2425", SMOOTH_CONVEX),
        "CCD ≤ 0.263": rate("ccd", "0.263", SMOOTH_CONVEX),
        "CCM ≤ 0.83": rate("ccm", "0.83", strict),
        "CCM ≤ 0.169, with every assumption": rate("ccm", "0.169", [*ISOTONE_RUN, "strictness"]),
        "CCD stays near": stays_near,
    }
    for name, seed in product(chosen, range(3)):
        timed(f"{name}, seed {seed}", chosen[name], seed=seed)
    timed("GD ≤ 1/4, which is true", rate("gd", "1/4", SMOOTH_CONVEX), seed=0)


def figure():
    lines = {"CCD without isotonicity": walls()}
    for label, (claim, drop, space) in SERIES.items():
        lines[label] = series(claim, drop, space, LINEAR_DIMS if space == "linear" else DIMS)
    plot(lines)


if __name__ == "__main__":
    run_parts(headline, conjectures, without_start, figure)
