"""Section 4, Analysis: what the assumptions and the two sides mean."""

from collections.abc import Iterator

import numpy as np

from verify.claims.comparison import Comparison, at_most
from verify.claims.definition import Nontrivial, claim
from verify.claims.run import Run
from verify.claims.statements import ordered
from verify.maths.arithmetic import Array, Number, like
from verify.maths.assumptions import CONVEXITY, LIPSCHITZ, START

SECTION = "sec:Analysis"


def _off_diagonal(matrix: Array) -> Array:
    return np.where(np.eye(len(matrix), dtype=bool), 0, matrix)


def _forward(run: Run, x: Array) -> Number:
    return x - run.problem.f.gradient(x) / run.problem.L


def _raised_one_by_one(run: Run) -> Number:
    """Row j is x⁰ with entry j raised. These are the sharpest tests of isotonicity."""
    rise = abs(run.other - run.x0)
    return run.x0 + np.diag(np.where(rise > 0, rise, rise.max() or 1))


def _preserves_order(run: Run) -> Comparison:
    higher = np.vstack([_raised_one_by_one(run), np.maximum(run.x0, run.other)])
    names = ("(x⁰ − ∇f(x⁰)/L){i}", "the same entry at a higher point")
    return at_most(_forward(run, run.x0), _forward(run, higher), names, over="i", scale=run.length_scale)


@claim(
    "quadratic-isotonicity",
    paper=SECTION,
    assumes=[LIPSCHITZ],
    about="point",
    scope="quadratic",
    nontrivial=Nontrivial("A is not diagonal", lambda run: _off_diagonal(run.problem.f.A).any()),
)
def quadratic_isotonicity(run: Run) -> Comparison:
    """For a quadratic, x − ∇f(x)/L preserves order exactly when no off-diagonal entry of A is positive."""
    positive = _off_diagonal(run.problem.f.A) > 0
    if not positive.any():
        return _preserves_order(run)
    names = ("(u − ∇f(u)/L){i} at a higher point u", "the same entry at x⁰")
    return Comparison(
        _forward(run, _raised_one_by_one(run)), "<", _forward(run, run.x0), names, "i", where=positive
    )


def _hessian_is_nonpositive(run: Run) -> bool:
    ceiling = run.problem.f.hessian_ceiling
    return ceiling is not None and bool((_off_diagonal(ceiling) <= 0).all())


@claim(
    "hessian-isotonicity",
    paper=SECTION,
    assumes=[LIPSCHITZ],
    about="point",
    nontrivial=Nontrivial(
        "d ≥ 2 and the Hessian has that sign",
        lambda run: run.problem.dim > 1 and _hessian_is_nonpositive(run),
    ),
)
def hessian_isotonicity(run: Run) -> Iterator[Comparison]:
    """If no off-diagonal entry of the Hessian is ever positive, x − ∇f(x)/L preserves order."""
    if _hessian_is_nonpositive(run):
        yield _preserves_order(run)


@claim(
    "quadratic-strictness",
    paper="asmp:strict",
    assumes=[],
    about="point",
    scope="quadratic",
    nontrivial=Nontrivial("A is not zero", lambda run: run.problem.f.A.any()),
)
def quadratic_strictness(run: Run) -> Iterator[Comparison]:
    """A quadratic is strictly convex along coordinate j exactly when A_jj > 0."""
    f, ends = run.problem.f, _raised_one_by_one(run)
    middle, chord = f.value((run.x0 + ends) / 2), (f.value(run.x0) + f.value(ends)) / 2
    names, positive = ("f at the midpoint along {i}", "the chord there"), f.A.diagonal() > 0
    yield Comparison(middle, "<", chord, names, "i", where=positive)
    yield Comparison(middle, "≥", chord, names, "i", where=~positive)


def _points(run: Run) -> dict[str, Array]:
    return {"x⁰": run.x0} if run.case.minimiser is None else {"x⁰": run.x0, "x*": run.minimiser}


@claim(
    "fixed-point-optimality",
    paper="eq:optimality_cond, eq:equivalence",
    assumes=[CONVEXITY],
    about="point",
    scope="exact",
    nontrivial=Nontrivial(
        "F differs between the points compared",
        lambda run: len({run.problem.objective(x) for x in (run.other, *_points(run).values())}) > 1,
    ),
)
def fixed_point_optimality(run: Run) -> Iterator[Comparison]:
    """A point is both a super- and a subsolution exactly when it minimises F."""
    problem, F = run.problem, run.problem.objective
    safe_tau = 1 + max(abs(bound).sum() for bound in problem.f.hessian_bounds)
    for name, x in _points(run).items():
        if (problem.step(x, like(safe_tau, 1)) == x).all():
            for rival, u in {"u": run.other, **_points(run)}.items():
                yield at_most(F(x), F(u), (f"F({name}), at a fixed point,", f"F({rival})"), over="")
        else:
            names = (f"F after a short step from {name}", f"F({name}), at no fixed point,")
            yield Comparison(F(problem.step(x, safe_tau)), "<", F(x), names, over="")


@claim(
    "scale-invariance",
    paper="lem:scale",
    assumes=[],
    about="point",
    scope="exact",
    nontrivial=Nontrivial(
        "the step from x⁰ depends on τ",
        lambda run: any(
            (run.problem.step(run.x0, tau) != run.problem.step(run.x0, tau / tau)).any() for tau in run.taus
        ),
    ),
)
def scale_invariance(run: Run) -> Iterator[Comparison]:
    """Whether x ≥ S_{λ/τ}(x − ∇f(x)/τ), and whether x ≤ it, does not depend on τ > 0."""
    for name, x in _points(run).items():
        for tau in run.taus:
            signs = (np.sign(x - run.problem.step(x, t)) for t in (tau, tau / tau))
            names = (f"the sign of ({name} − its step){{i}} at τ = {tau}", "the sign at τ = 1")
            yield Comparison(next(signs), "=", next(signs), names, over="i")


@claim("step-monotonicity", paper="lem:monotonic", assumes=[START], about="point")
def step_monotonicity(run: Run) -> Comparison:
    """From a supersolution, S_{λ/τ}(x − ∇f(x)/τ) does not decrease in τ; from a subsolution, the reverse."""
    long, short = (run.problem.step(run.x0, tau * run.problem.L) for tau in sorted(run.taus))
    names = ("the step from x⁰{i} at min(τ)·L", "the step at max(τ)·L")
    return ordered(run, long, short, names, over="i")
