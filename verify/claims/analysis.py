"""Sections 4.1 to 4.5: how each method moves from a super- or subsolution, and how they compare."""

from collections.abc import Iterator

import numpy as np

from verify.claims.comparison import Comparison
from verify.claims.definition import claim
from verify.claims.nontrivial import moves, paths_differ, steps
from verify.claims.run import Run
from verify.claims.statements import is_monotone, keeps_side, stays_ahead
from verify.maths.arithmetic import like
from verify.maths.assumptions import ISOTONE_RUN, SMOOTH_CONVEX, STRICTNESS

STRICT_RUN = (*ISOTONE_RUN, STRICTNESS)


@claim("gd-monotone", paper="lem:GD_compare", assumes=ISOTONE_RUN, nontrivial=moves("gd"))
def gd_monotone(run: Run) -> Iterator[Comparison]:
    """From a supersolution, x(k+1) ≤ x(k); from a subsolution, the reverse."""
    return is_monotone(run, run.gd)


@claim("gd-invariant", paper="lem:GD_compare", assumes=ISOTONE_RUN, nontrivial=moves("gd"))
def gd_invariant(run: Run) -> Iterator[Comparison]:
    """Every x(k) is a supersolution if x⁰ is one, and likewise a subsolution."""
    return keeps_side(run, run.gd)


@claim("ccd-monotone", paper="lem:CCD_Compare", assumes=ISOTONE_RUN, nontrivial=moves("ccd"))
def ccd_monotone(run: Run) -> Iterator[Comparison]:
    """From a supersolution, y(k+1) ≤ y(k); from a subsolution, the reverse."""
    return is_monotone(run, run.ccd)


@claim("ccd-invariant", paper="lem:CCD_Compare", assumes=ISOTONE_RUN, nontrivial=moves("ccd"))
def ccd_invariant(run: Run) -> Iterator[Comparison]:
    """Every y(k), and every inner iterate, is on the side of x⁰."""
    return keeps_side(run, run.ccd)


@claim("ccd-gd-order", paper="thm:GD_CCD_Compare", assumes=ISOTONE_RUN, nontrivial=paths_differ("ccd", "gd"))
def ccd_gd_order(run: Run) -> Iterator[Comparison]:
    """From a supersolution, y(k) ≤ x(k); from a subsolution, the reverse."""
    return stays_ahead(run, run.ccd, run.gd)


@claim("ccm-update", paper="lem:CCM_update", assumes=[*SMOOTH_CONVEX, STRICTNESS], nontrivial=steps("ccm"))
def ccm_update(run: Run) -> Iterator[Comparison]:
    """A CCM step that moves is S_{λ/τ}(z_j − ∂_j f(z)/τ), with τ the secant slope of ∂_j f; and 0 < τ ≤ L."""
    step, L = run.ccm.moves, run.problem.L
    moved = abs(step.after - step.before) > run.length_tolerance
    distance = np.where(moved, step.after - step.before, 1)
    tau = (step.slope_after - step.slope_before) / distance
    # A secant over a short distance magnifies the rounding of its two slopes.
    at = {"over": "k", "first": 1, "stride": run.problem.dim, "scale": L * run.length_scale / abs(distance)}
    yield Comparison(like(tau, 0), "<", tau, ("0", "τ at z{k}"), where=moved, **at)
    yield Comparison(tau, "≤", L, ("τ at z{k}", "L"), where=moved, **at)
    usable = moved & (tau > 0)
    tau = np.where(usable, tau, L)
    formula = run.ccm.penalty_of_moves.step(step.before, step.slope_before, tau)
    at["scale"] = L * run.length_scale / tau
    yield Comparison(step.after, "=", formula, ("z{k}{j}", "the threshold step with τ"), where=usable, **at)


@claim("ccm-monotone", paper="lem:CCM_Compare", assumes=STRICT_RUN, nontrivial=moves("ccm"))
def ccm_monotone(run: Run) -> Iterator[Comparison]:
    """From a supersolution, z(k+1) ≤ z(k); from a subsolution, the reverse."""
    return is_monotone(run, run.ccm)


@claim("ccm-invariant", paper="lem:CCM_Compare", assumes=STRICT_RUN, nontrivial=moves("ccm"))
def ccm_invariant(run: Run) -> Iterator[Comparison]:
    """Every z(k), and every inner iterate, is on the side of x⁰."""
    return keeps_side(run, run.ccm)


@claim(
    "ccm-ccd-order", paper="thm:CCD_CCM_Compare", assumes=STRICT_RUN, nontrivial=paths_differ("ccm", "ccd")
)
def ccm_ccd_order(run: Run) -> Iterator[Comparison]:
    """From a supersolution, z(k) ≤ y(k), and so for inner iterates; from a subsolution, the reverse."""
    return stays_ahead(run, run.ccm, run.ccd)
