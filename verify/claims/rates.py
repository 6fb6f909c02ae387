"""Section 5, Convergence Rates."""

from collections.abc import Iterator

import numpy as np

from verify.claims.analysis import STRICT_RUN
from verify.claims.comparison import Comparison, at_most
from verify.claims.definition import claim
from verify.claims.nontrivial import FAR_FROM_DONE, paths_differ
from verify.claims.run import Run
from verify.claims.statements import is_no_worse, meets_rate
from verify.maths.assumptions import CONVEXITY, ISOTONE_RUN, START
from verify.maths.problem import Side

MAIN = "thm:main_theorem"


@claim("value-order", paper="lem:func_compare", assumes=[CONVEXITY, START], about="point")
def value_order(run: Run) -> Iterator[Comparison]:
    """If y is a supersolution and y ≤ x, or a subsolution and y ≥ x, then F(y) ≤ F(x)."""
    F, x0, u = run.problem.objective, run.x0, run.other
    if run.side is Side.SUPER:
        beyond = {"max(x⁰, u)": np.maximum(x0, u), "x⁰ + |u − x⁰|": x0 + abs(u - x0)}
    else:
        beyond = {"min(x⁰, u)": np.minimum(x0, u), "x⁰ − |u − x⁰|": x0 - abs(u - x0)}
    for name, x in beyond.items():
        yield at_most(
            F(x0), F(run.problem.penalty.nearest(x)), ("F(x⁰)", f"F({name})"), over="", scale=run.value_scale
        )


@claim("ccd-gd-value", paper=MAIN, assumes=ISOTONE_RUN, nontrivial=paths_differ("ccd", "gd"))
def ccd_gd_value(run: Run) -> Iterator[Comparison]:
    """F(y(k)) ≤ F(x(k)): CCD is never behind GD in value."""
    return is_no_worse(run, run.ccd, run.gd)


@claim("ccm-ccd-value", paper=MAIN, assumes=STRICT_RUN, nontrivial=paths_differ("ccm", "ccd"))
def ccm_ccd_value(run: Run) -> Iterator[Comparison]:
    """F(z(k)) ≤ F(y(k)), and so for inner iterates: CCM is never behind CCD in value."""
    return is_no_worse(run, run.ccm, run.ccd)


@claim("ccd-rate", paper=MAIN, assumes=ISOTONE_RUN, needs_minimiser=True, nontrivial=FAR_FROM_DONE)
def ccd_rate(run: Run) -> Comparison:
    """F(y(k)) − F(x*) ≤ L‖x* − x⁰‖²/(2k) for every minimiser x* and every k ≥ 1."""
    return meets_rate(run, run.ccd)


@claim("ccm-rate", paper=MAIN, assumes=STRICT_RUN, needs_minimiser=True, nontrivial=FAR_FROM_DONE)
def ccm_rate(run: Run) -> Comparison:
    """F(z(k)) − F(x*) ≤ L‖x* − x⁰‖²/(2k) for every minimiser x* and every k ≥ 1."""
    return meets_rate(run, run.ccm)
