"""Section 2, Preliminaries and Notation."""

import numpy as np

from verify.claims.comparison import Comparison, at_most
from verify.claims.definition import Nontrivial, claim
from verify.claims.run import Run
from verify.maths.arithmetic import Number, like
from verify.maths.assumptions import LIPSCHITZ


def _tangent(run: Run) -> Number:
    f = run.problem.f
    return f.value(run.x0) + f.gradient(run.x0) @ (run.other - run.x0)


@claim(
    "quadratic-upper-bound",
    paper="eq:generalized_hessian",
    assumes=[LIPSCHITZ],
    about="point",
    nontrivial=Nontrivial(
        "f rises above its tangent",
        lambda run: run.problem.f.value(run.other) - _tangent(run) > run.value_tolerance,
    ),
)
def quadratic_upper_bound(run: Run) -> Comparison:
    """f(u) ≤ f(x) + ⟨∇f(x), u − x⟩ + (L/2)‖u − x‖² for all x and u."""
    ceiling = _tangent(run) + run.problem.L * ((run.other - run.x0) ** 2).sum() / 2
    names = ("f(u)", "f(x⁰) + ⟨∇f(x⁰), u − x⁰⟩ + (L/2)‖u − x⁰‖²")
    return at_most(run.problem.f.value(run.other), ceiling, names, over="", scale=run.value_scale)


@claim(
    "shrinkage-isotone",
    paper="eq:shrinkage",
    assumes=[],
    about="point",
    nontrivial=Nontrivial("the two points differ", lambda run: (run.x0 != run.other).any()),
)
def shrinkage_isotone(run: Run) -> Comparison:
    """The soft threshold preserves order: x ≤ u gives S_τ(x) ≤ S_τ(u)."""
    # Each τ is tried as it is and in units of the points, so that it cuts between them at any scale.
    thresholds = np.outer([1, abs(run.x0).max() / 4], run.taus).reshape(-1, 1)
    thresholds = np.vstack([like(run.x0, thresholds), like(run.x0, run.problem.penalty.lam / run.problem.L)])
    penalty = run.problem.penalty._replace(lam=thresholds)
    low, high = (penalty.prox(pick(run.x0, run.other), 1) for pick in (np.minimum, np.maximum))
    return at_most(low, high, ("S(min(x⁰, u)){i}", "S(max(x⁰, u)){i}"), over="i", scale=run.length_scale)
