"""Lemmas about one coordinate: an entry a with partial derivative g, and another b with h."""

from z3 import And, Or, RealVal

from verify.proofs.facts import step_is
from verify.proofs.kernel import Finish, Script, Statement, lemma
from verify.proofs.language import L, Term, World, absolute, at_rest, lam, model, shrink, slope, step

ONE = RealVal(1)


@lemma
def shrinkage_isotone(w: World, a: Term, b: Term, h: Term) -> Script:
    yield Statement(w.le(shrink(a, h), shrink(b, h)), given=[w.le(a, b), h >= 0])
    yield Finish()


@lemma
def step_isotone(w: World, a: Term, g: Term, b: Term, h: Term) -> Script:
    yield Statement(w.le(step(a, g, L), step(b, h, L)), given=[w.le(a - g / L, b - h / L)])
    yield Finish([step_is(a, g, L), step_is(b, h, L), shrinkage_isotone(w, a - g / L, b - h / L, lam / L)])


@lemma
def side_is_a_slope(w: World, a: Term, g: Term, tau: Term) -> Script:
    yield Statement(w.le(step(a, g, tau), a) == (slope(int(w.side), a, g) >= 0))
    yield Finish([step_is(a, g, tau)])


@lemma
def scale_invariance(w: World, a: Term, g: Term, tau: Term) -> Script:
    yield Statement(w.le(step(a, g, tau), a) == w.le(step(a, g, ONE), a))
    yield Finish([side_is_a_slope(w, a, g, tau), side_is_a_slope(w, a, g, ONE)])


@lemma
def step_grows_with_tau(w: World, a: Term, g: Term, tau: Term, sigma: Term) -> Script:
    yield Statement(w.le(step(a, g, tau), step(a, g, sigma)), given=[w.le(step(a, g, ONE), a), tau <= sigma])
    yield Finish([side_is_a_slope(w, a, g, ONE), step_is(a, g, tau), step_is(a, g, sigma)])


@lemma
def rest_is_a_fixed_point(w: World, a: Term, g: Term, tau: Term) -> Script:
    yield Statement(at_rest(a, g) == (step(a, g, tau) == a))
    yield Finish([step_is(a, g, tau)])


@lemma
def secant_step(w: World, a: Term, g: Term, b: Term, h: Term, tau: Term) -> Script:
    yield Statement(b == step(a, g, tau), given=[at_rest(b, h), h - g == tau * (b - a)])
    yield Finish([step_is(a, g, tau)])


@lemma
def step_minimises_model(w: World, a: Term, g: Term, b: Term) -> Script:
    new = step(a, g, L)
    yield Statement(model(a, g, new) + L * (b - new) * (b - new) / 2 <= model(a, g, b))
    yield Finish([step_is(a, g, L)])


@lemma
def part_of_a_step_helps(w: World, a: Term, g: Term, b: Term) -> Script:
    new = step(a, g, L)
    yield Statement(
        model(a, g, b) <= model(a, g, a), given=[Or(And(new <= b, b <= a), And(a <= b, b <= new))]
    )
    yield Finish([step_is(a, g, L)])


@lemma
def moving_out_costs(w: World, a: Term, g: Term, b: Term) -> Script:
    """The per-coordinate value order. A coordinate at rest has the slope for either direction."""
    given = Or(And(w.le(a, b), slope(int(w.side), a, g) >= 0), at_rest(a, g))
    yield Statement(g * (b - a) + lam * absolute(b) - lam * absolute(a) >= 0, given=[given])
    yield Finish()


@lemma
def step_is_best(w: World, a: Term, g: Term, b: Term) -> Script:
    yield Statement(model(a, g, step(a, g, L)) <= model(a, g, b))
    yield Finish([step_minimises_model(w, a, g, b)])
