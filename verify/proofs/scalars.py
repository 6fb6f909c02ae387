"""Lemmas about one coordinate: an entry a with partial derivative g, and another b with h.

Z3 is unreliable on products of unknowns. So even an obvious fact about them gets its own lemma or step.
"""

from z3 import And, If, Implies, Or, RealVal

from verify.proofs.facts import soft_is, step_is
from verify.proofs.language import (
    L,
    Positive,
    Real,
    Term,
    World,
    absolute,
    at_rest,
    lam,
    model,
    shrink,
    slope,
    soft,
    step,
)
from verify.proofs.lemmas import Finish, Script, Statement, Step, lemma

ONE = RealVal(1)


@lemma
def shrinkage_isotone(w: World, a: Real, b: Real, h: Real) -> Script:
    yield Statement(w.le(shrink(a, h), shrink(b, h)), given=[w.le(a, b), h >= 0])
    yield Finish()


@lemma
def shrinkage_scales(w: World, a: Real, t: Real, tau: Positive) -> Script:
    yield Statement(tau * shrink(a, t) == shrink(tau * a, tau * t))
    yield Finish()


@lemma
def step_isotone(w: World, a: Real, g: Real, b: Real, h: Real) -> Script:
    yield Statement(w.le(step(a, g, L), step(b, h, L)), given=[w.le(a - g / L, b - h / L)])
    yield Finish(
        [step_is(w, a, g, L), step_is(w, b, h, L), shrinkage_isotone(w, a - g / L, b - h / L, lam / L)]
    )


@lemma
def step_comes_to_rest(w: World, a: Real, g: Real, tau: Positive) -> Script:
    """The step minimises a model with curvature τ. Later lemmas use this, and so need no division."""
    new = step(a, g, tau)
    yield Statement(at_rest(new, g + tau * (new - a)))
    scales = shrinkage_scales(w, a - g / tau, lam / tau, tau)
    yield Step("the divisions cancel", And(tau * (a - g / tau) == tau * a - g, tau * (lam / tau) == lam))
    yield Step("without division", tau * new == shrink(tau * a - g, lam), [step_is(w, a, g, tau), scales])
    yield Finish()


@lemma
def side_is_a_slope(w: World, a: Real, g: Real, tau: Positive) -> Script:
    yield Statement(w.le(step(a, g, tau), a) == (slope(int(w.side), a, g) >= 0))
    yield Finish([step_comes_to_rest(w, a, g, tau)])


@lemma
def scale_invariance(w: World, a: Real, g: Real, tau: Positive) -> Script:
    yield Statement(w.le(step(a, g, tau), a) == w.le(step(a, g, ONE), a))
    yield Finish([side_is_a_slope(w, a, g, tau), side_is_a_slope(w, a, g, ONE)])


@lemma
def step_grows_with_tau(w: World, a: Real, g: Real, tau: Positive, sigma: Positive) -> Script:
    far, near = step(a, g, tau), step(a, g, sigma)
    yield Statement(w.le(far, near), given=[w.le(step(a, g, ONE), a), tau <= sigma])
    yield Step("it moves inwards", w.le(near, a), [scale_invariance(w, a, g, sigma)])
    yield Step("less curvature pulls back less", w.le(sigma * (near - a), tau * (near - a)))
    yield Finish([step_comes_to_rest(w, a, g, tau), step_comes_to_rest(w, a, g, sigma)])


@lemma
def secant_step(w: World, a: Real, g: Real, b: Real, h: Real, tau: Positive) -> Script:
    yield Statement(b == step(a, g, tau), given=[at_rest(b, h), h - g == tau * (b - a)])
    yield Finish([step_comes_to_rest(w, a, g, tau)])


@lemma
def rest_is_a_fixed_point(w: World, a: Real, g: Real, tau: Positive) -> Script:
    yield Statement(at_rest(a, g) == (step(a, g, tau) == a))
    yield Finish([step_comes_to_rest(w, a, g, tau)])


def _uphill(a: Term, g: Term, b: Term) -> Term:
    """F does not fall as the entry leaves a for b."""
    return And(Implies(a < b, slope(1, a, g) >= 0), Implies(a > b, slope(-1, a, g) >= 0))


@lemma
def moving_out_costs(w: World, a: Real, g: Real, b: Real) -> Script:
    """One coordinate's share of `value-order`. At a minimiser, the premise holds for both directions."""
    yield Statement(g * (b - a) + lam * absolute(b) - lam * absolute(a) >= 0, given=[_uphill(a, g, b)])
    penalty_slope = If(a < b, slope(1, a, 0), -slope(-1, a, 0))
    yield Step("the penalty is convex", lam * absolute(b) - lam * absolute(a) >= penalty_slope * (b - a))
    yield Step("the tangent rises", (g + penalty_slope) * (b - a) >= 0)
    yield Finish()


@lemma
def dropping_a_square(w: World, g: Real, h: Real, a: Real, b: Real) -> Script:
    yield Statement(g <= h, given=[g + L * (b - a) * (b - a) / 2 <= h])
    yield Step("the square", (b - a) * (b - a) >= 0)
    yield Finish()


@lemma
def secant_of_ordered_entries(w: World, a: Real, g: Real, b: Real, h: Real) -> Script:
    yield Statement(
        (h - g) * (b - a) <= L * (b - a) * (b - a), given=[w.le(b, a), w.le(b - h / L, a - g / L)]
    )
    yield Step("without division", w.le(L * (b - a), h - g))
    yield Finish()


@lemma
def weighting_keeps_order(w: World, t: Real, a: Real, b: Real) -> Script:
    yield Statement(t * a <= t * b, given=[t >= 0, a <= b])
    yield Finish()


@lemma
def trapezium_under_a_line(w: World, g: Real, h: Real, a: Real, t: Real) -> Script:
    """Over a move t, the partial derivative goes from g to h at the rate a."""
    yield Statement((g + h) * t == 2 * g * t + a * t * t, given=[h == g + a * t])
    yield Finish()


# In the next two lemmas the step's result is the parameter h. A proof that uses them then gets its own
# products word for word, which Z3 handles far better than products that are only equal.


@lemma
def step_minimises_model(w: World, a: Real, g: Real, h: Real, b: Real) -> Script:
    yield Statement(model(a, g, h) + L * (b - h) * (b - h) / 2 <= model(a, g, b), given=[h == step(a, g, L)])
    partial = g + L * (h - a)
    yield Step("the model is at rest", at_rest(h, partial), [step_comes_to_rest(w, a, g, L)])
    yield Finish([moving_out_costs(w, h, partial, b)])


@lemma
def step_is_best(w: World, a: Real, g: Real, h: Real, b: Real) -> Script:
    least, other = model(a, g, h), model(a, g, b)
    yield Statement(least <= other, given=[h == step(a, g, L)])
    yield Finish([step_minimises_model(w, a, g, h, b), dropping_a_square(w, least, other, h, b)])


@lemma
def part_of_a_step_helps(w: World, a: Real, g: Real, b: Real) -> Script:
    new, partial = step(a, g, L), g + L * (b - a)
    before, after = model(a, g, a), model(a, g, b)
    yield Statement(after <= before, given=[Or(And(new <= b, b <= a), And(a <= b, b <= new))])
    yield Step("the way back is uphill", _uphill(b, partial, a), [step_comes_to_rest(w, a, g, L)])
    yield Finish([moving_out_costs(w, b, partial, a), dropping_a_square(w, after, before, a, b)])


@lemma
def soft_threshold_isotone(w: World, a: Real, b: Real, t: Real) -> Script:
    yield Statement(soft(a, t) <= soft(b, t), given=[a <= b, t >= 0])
    yield Finish([soft_is(w, a, t), soft_is(w, b, t)])
