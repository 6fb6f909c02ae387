"""Section 3, Algorithms: what each step minimises, descent, and GD's rate."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from verify.claims.comparison import Comparison, at_most
from verify.claims.definition import claim
from verify.claims.nontrivial import FAR_FROM_DONE, moves, steps, steps_among_others
from verify.claims.run import Run
from verify.claims.statements import changes_one_coordinate, descends, meets_rate
from verify.maths.arithmetic import Array, Number, like
from verify.maths.assumptions import SMOOTH_CONVEX, STRICTNESS
from verify.maths.penalty import Penalty
from verify.maths.problem import Problem

SECTION = "sec:Algorithms"


@claim("ccd-one-coordinate", paper="alg:ccd", assumes=[], nontrivial=steps_among_others("ccd"))
def ccd_one_coordinate(run: Run) -> Iterator[Comparison]:
    """Step j of a sweep of CCD changes no entry but j."""
    return changes_one_coordinate(run, run.ccd)


@claim("ccm-one-coordinate", paper="alg:ccm", assumes=[], nontrivial=steps_among_others("ccm"))
def ccm_one_coordinate(run: Run) -> Iterator[Comparison]:
    """Step j of a sweep of CCM changes no entry but j."""
    return changes_one_coordinate(run, run.ccm)


@claim("gd-descent", paper=SECTION, assumes=SMOOTH_CONVEX, nontrivial=moves("gd"))
def gd_descent(run: Run) -> Iterator[Comparison]:
    """F never rises along GD's iterates x(k)."""
    return descends(run, run.gd)


@claim("ccd-descent", paper=SECTION, assumes=SMOOTH_CONVEX, nontrivial=moves("ccd"))
def ccd_descent(run: Run) -> Iterator[Comparison]:
    """F never rises along CCD's iterates y(k), inner ones included."""
    return descends(run, run.ccd)


@claim("ccm-descent", paper=SECTION, assumes=[*SMOOTH_CONVEX, STRICTNESS], nontrivial=moves("ccm"))
def ccm_descent(run: Run) -> Iterator[Comparison]:
    """F never rises along CCM's iterates z(k), inner ones included."""
    return descends(run, run.ccm)


@claim("gd-rate", paper="thm:gd", assumes=SMOOTH_CONVEX, needs_minimiser=True, nontrivial=FAR_FROM_DONE)
def gd_rate(run: Run) -> Comparison:
    """F(x(k)) − F(x*) ≤ L‖x* − x⁰‖²/(2k) for every minimiser x* and every k ≥ 1."""
    return meets_rate(run, run.gd)


def _minimises_model(
    run: Run, penalty: Penalty, old: Array, new: Array, slope: Array, **position: Number
) -> Iterator[Comparison]:
    """No rival has a lower model than `new`. The rivals owe nothing to the proximal map.

    The model is a parabola on each half-line, so its minimiser is 0, one of the two vertices, or a bound.
    """
    lam, L = penalty.lam, run.problem.L

    def model(alpha: Array) -> Number:
        return slope * (alpha - old) + L * (alpha - old) ** 2 / 2 + penalty.terms(alpha)

    rivals = {
        "0": like(old, 0),
        "the right vertex": old - (slope + lam) / L,
        "the left vertex": old - (slope - lam) / L,
    } | penalty.ends(old)
    for name, rival in rivals.items():
        names = ("the model at step {k}{i}", f"the model at {name}")
        yield at_most(model(new), model(rival), names, first=1, scale=run.value_scale, **position)


@claim(
    "gd-step-optimal", paper=SECTION, subject="GD's step", assumes=[], about="point", nontrivial=moves("gd")
)
def gd_step_optimal(run: Run) -> Iterator[Comparison]:
    """GD's step from x minimises ⟨∇f(x), u − x⟩ + (L/2)‖u − x‖² + λ‖u‖₁ over u."""
    x = run.gd
    return _minimises_model(
        run, run.problem.penalty, x.path[:-1], x.path[1:], x.path_gradients[:-1], over="ki"
    )


@claim("ccd-step-optimal", paper="eq:1d_over_approx", assumes=[], about="point", nontrivial=steps("ccd"))
def ccd_step_optimal(run: Run) -> Iterator[Comparison]:
    """Each of CCD's steps minimises the same model along its own coordinate."""
    step = run.ccd.moves
    penalty = run.ccd.penalty_of_moves
    return _minimises_model(
        run, penalty, step.before, step.after, step.slope_before, over="k", stride=run.problem.dim
    )


def _minimise_by_parabolas(problem: Problem, x: Array, j: int) -> Number:
    """Minimise F along coordinate j from its values alone, by fitting a parabola to each half-line.

    The fit ignores the bounds. Its minimiser is then compared with them.
    """
    unbounded = replace(problem, lower=None, upper=None)

    def along(alpha: Number, problem: Problem = unbounded) -> Number:
        return problem.objective(np.where(np.arange(len(x)) == j, alpha, x))

    best = zero = like(x[j], 0)
    at_zero = along(zero)
    for sign in (1, -1):
        near, far = along(zero + sign), along(zero + 2 * sign)
        curvature = at_zero - 2 * near + far
        if curvature > 0 and (vertex := (curvature / 2 + at_zero - near) / curvature) > 0:
            best = sign * vertex
            break
    ends = problem.penalty.along(j).ends(best).values()
    return min([best, *ends], key=partial(along, problem=problem)) if ends else best


@claim(
    "ccm-closed-form",
    paper=SECTION,
    assumes=[],
    about="point",
    scope="quadratic",
    nontrivial=steps("ccm"),
    subject="CCM on a quadratic",
)
def ccm_closed_form(run: Run) -> Iterator[Comparison]:
    """For a quadratic with A_jj > 0, minimising F along j gives S_{λ/A_jj}(z_j − (Az + b)_j/A_jj)."""
    dim, z = run.problem.dim, run.ccm
    if z.stride != dim:
        return
    found = np.array([_minimise_by_parabolas(run.problem, z.path[j], j) for j in range(dim)])
    names = ("z{k}{j}", "the minimiser found from values of F")
    curved = run.problem.f.A.diagonal() > 0
    yield Comparison(z.moves.after[:dim], "=", found, names, over="k", first=1, stride=dim, where=curved)
