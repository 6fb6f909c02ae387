"""Stress beside PEPit, its time at each dimension, the open cells, and the plot in docs/search.md."""

import json
from tempfile import TemporaryDirectory

from matplotlib.figure import Figure
from PEPit import PEP
from PEPit.functions import ConvexFunction, SmoothConvexFunction
from PEPit.primitive_steps import proximal_step

from benchmarks.measure import command, report
from tests.support import ROOT
from verify.search.stress import stress

# Label → claim, dropped assumption, search space.
SERIES = {
    "CCM without isotonicity, λ ≥ 0": ("ccm-rate", ["isotonicity"], "lasso"),
    "CCM without isotonicity, λ = 0": ("ccm-rate", ["isotonicity"], "linear"),
    "CCM without start": ("ccm-rate", ["start"], "lasso"),
    "CCD without isotonicity": ("ccd-rate", ["isotonicity"], "lasso"),
    "CCD without start": ("ccd-rate", ["start"], "lasso"),
}
DIMS, LINEAR_DIMS = (2, 3, 4, 6, 8), (2, 4, 6, 7, 8, 12, 24)


def pepit_ratio(sweeps):
    """The worst gap ÷ bound of proximal gradient descent, with L = 1 and ‖x⁰ − x*‖ = 1."""
    problem = PEP()
    f, penalty = problem.declare_function(SmoothConvexFunction, L=1), problem.declare_function(ConvexFunction)
    total, x = f + penalty, problem.set_initial_point()
    best = total.stationary_point()
    problem.set_initial_condition((x - best) ** 2 <= 1)
    for _ in range(sweeps):
        x, _, _ = proximal_step(x - f.gradient(x), penalty, 1)
    problem.set_performance_metric(total(x) - total(best))
    return problem.solve(verbose=0) * 2 * sweeps


def against_pepit():
    reached = stress("gd-rate", seed=0).details["ratio"]
    report("stress gd-rate", reached, at_least=0.499)
    for sweeps in (1, 2, 5, 10):
        report(f"  ÷ PEPit's worst case at k = {sweeps}", reached / pepit_ratio(sweeps))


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
    ratios = {dim: stress(claim, drop=drop, dim=dim, spaces=[space], seed=0).details["ratio"] for dim in dims}
    print(claim, "without", *drop, f"({space}):", {dim: round(r, 4) for dim, r in ratios.items()}, flush=True)
    return ratios


def plot(lines):
    axes = Figure(figsize=(7, 4), layout="constrained").subplots()
    for (label, ratios), marker in zip(lines.items(), "os^vD*", strict=False):
        axes.plot(list(ratios), list(ratios.values()), marker=marker, markersize=4, label=label)
    axes.axhline(1, color="black", linestyle="--", linewidth=1, label="the paper's bound")
    axes.set(xlabel="dimension d", ylabel="largest gap ÷ bound found", ylim=(0, None), xticks=range(2, 25, 2))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, fontsize=8, loc="upper left")
    axes.figure.savefig(ROOT / "docs/ratios.png", dpi=110)


if __name__ == "__main__":
    against_pepit()
    lines = {"CCM without isotonicity, default search": headline()}
    for label, (claim, drop, space) in SERIES.items():
        lines[label] = series(claim, drop, space, LINEAR_DIMS if space == "linear" else DIMS)
        if space == "lasso":
            series(claim, drop, "huber", (2, 3))
            series(claim, drop, "linear", (8,))
    plot(lines)
