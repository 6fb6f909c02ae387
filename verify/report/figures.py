"""Inline SVG figures, drawn by Matplotlib. No text of a user's goes into one."""

import io
import re
from collections.abc import Mapping
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from verify.claims.run import REFERENCE_METHODS, Run
from verify.claims.statements import meets_rate
from verify.maths.arithmetic import FLOAT, Array
from verify.maths.problem import Case
from verify.maths.shrinkage import slope_towards

# Okabe and Ito's colours, with markers as well, for readers who cannot tell colours apart.
_STYLES: dict[str, dict[str, Any]] = {
    "gd": {"color": "#0072b2", "marker": "o"},
    "ccd": {"color": "#d55e00", "marker": "s"},
    "ccm": {"color": "#009e73", "marker": "^"},
}
_SHADE = "#fbeec1"
_OVER = "#fbe0db"
_GRID = 241


def _axes() -> Any:
    axes = Figure(figsize=(4.3, 3.9), layout="constrained").subplots()
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def _svg(axes: Any, extra_handles: list[Any]) -> str:
    handles = [*axes.get_legend_handles_labels()[0], *extra_handles]
    axes.figure.legend(handles=handles, loc="outside upper center", ncols=3, frameon=False, fontsize=9)
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "ccd-verify"}):
        axes.figure.savefig(text := io.StringIO(), format="svg")
    svg = text.getvalue()
    # Inline, an SVG needs no prologue or namespaces, and its group ids would repeat across figures.
    return re.sub(
        r'<metadata>.*?</metadata>| xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"',
        "",
        svg[svg.index("<svg") :],
        flags=re.S,
    )


def paths_figure(case: Case) -> str:
    """The three methods over the contours of F, in two dimensions, with the supersolutions shaded."""
    run, axes = Run(case.to(FLOAT)), _axes()
    problem, points = (
        run.problem,
        np.vstack([run.minimiser, *(run.named(name).path for name in REFERENCE_METHODS)]),
    )
    margin = np.ptp(points, axis=0).max() / 8
    u, v = np.meshgrid(*np.linspace(points.min(0) - margin, points.max(0) + margin, _GRID).T)
    grid = np.stack([u, v], axis=-1)
    slack = slope_towards(1, grid, problem.f.gradient(grid), problem.lam).min(-1)
    axes.contourf(u, v, slack, levels=[0, np.inf], colors=[_SHADE])
    axes.contour(
        u,
        v,
        np.sqrt(abs(problem.objective(grid) - problem.objective(run.minimiser))),
        12,
        colors="#aab",
        linewidths=0.6,
    )
    for name, style in _STYLES.items():
        w = run.named(name)
        axes.plot(*w.path.T, **style, markevery=w.stride, markersize=4, linewidth=1.3, label=name.upper())
    axes.plot(*run.minimiser, "k*", markersize=11, label="minimiser")
    axes.annotate("x⁰", run.x0, xytext=(5, 5), textcoords="offset points")
    axes.set(xlabel="x₁", ylabel="x₂")
    return _svg(axes, [Patch(color=_SHADE, label="supersolutions")])


def gaps_figure(gaps: Mapping[str, Array], constant: float | None) -> str:
    """F − F* against k on a log scale, beside the bound constant/k."""
    axes = _axes()
    k = np.arange(1, len(gaps["gd"]))
    floor = 1e-12 * max(gaps["gd"][0], 1e-200)  # below this a gap is rounding
    for name, values in gaps.items():
        shown = np.where(np.isfinite(values[1:]) & (values[1:] > floor), values[1:], np.nan)
        axes.plot(k, shown, **_STYLES[name], markersize=4, markevery=max(1, len(k) // 12), label=name.upper())
    if constant:
        axes.plot(k, constant / k, "k--", linewidth=1.2, label="L‖x* − x⁰‖²/(2k)")
    if constant or any((values[1:] > floor).any() for values in gaps.values()):
        axes.set_yscale("log")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel="sweeps k", ylabel="F − F*")
    return _svg(axes, [])


def case_gaps_figure(case: Case) -> str:
    run = Run(case.to(FLOAT))
    best = run.problem.objective(run.minimiser)
    constant = run.problem.L * ((run.minimiser - run.x0) ** 2).sum() / 2
    return gaps_figure({name: run.named(name).values - best for name in REFERENCE_METHODS}, constant)


def ratios_figure(case: Case) -> str:
    """gap ÷ bound against k. The axis is linear, so that an excess is seen at its size."""
    run, axes = Run(case), _axes()
    for name, style in _STYLES.items():
        rate = meets_rate(run, run.named(name))
        axes.plot(
            FLOAT.of(run.k), FLOAT.of(rate.left / rate.right), **style, markersize=6, label=name.upper()
        )
    top = 1.1 * max(axes.get_ylim()[1], 1)
    axes.axhline(1, color="black", linestyle="--", linewidth=1.2, label="the bound")
    axes.axhspan(1, top, color=_OVER)
    axes.set(xlabel="sweeps k", ylabel="gap ÷ bound", ylim=(0, top))
    return _svg(axes, [Patch(color=_OVER, label="over the bound")])
