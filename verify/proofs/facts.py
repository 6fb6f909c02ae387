"""All that a proof may take without proof. This file, `language` and `kernel` are the trusted part.

An assumption enters only through one of the five functions at the top, and each use is recorded.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from z3 import And, If, Implies, Int, Or

from verify.maths.assumptions import CONVEXITY, ISOTONICITY, LIPSCHITZ, START, STRICTNESS, Assumption
from verify.proofs import language as s
from verify.proofs.language import L, Sum, T, Term, World, at, d, f, grad, lam

if TYPE_CHECKING:
    from verify.proofs.kernel import Lemma


@dataclass(frozen=True)
class Fact:
    """A formula and where it comes from: an assumption, a lemma, or else a definition or a known rule."""

    name: str
    formula: Term
    assumption: Assumption | None = None
    lemma: "Lemma | None" = None


def each(w: World, fact: Callable[[Term], Fact]) -> Fact:
    """A fact about numbers, taken at every coordinate."""
    return replace(fact(Int("i")), formula=w.every(lambda i: fact(i).formula))


# The five assumptions


def convexity(w: World, p: Term, q: Term) -> Fact:
    return Fact(f"convexity at {p}, {q}", f(q) >= f(p) + w.tangent(p, q).total, CONVEXITY)


def lipschitz(w: World, p: Term, q: Term) -> Fact:
    formula = w.grad_distance2(p, q).total <= L * L * w.distance2(p, q).total
    return Fact(f"lipschitz at {p}, {q}", formula, LIPSCHITZ)


def isotonicity(w: World, p: Term, q: Term) -> Fact:
    preserved = w.every(lambda i: w.le(at(p, i) - grad(p, i) / L, at(q, i) - grad(q, i) / L))
    return Fact(f"isotonicity at {p}, {q}", Implies(w.below(p, q), preserved), ISOTONICITY)


def start(w: World) -> Fact:
    return Fact("start", w.on_side(s.x0), START)


def strictness(w: World, p: Term, q: Term, c: Term) -> Fact:
    along = And(c >= 0, c < d, w.agree_off(p, q, c), at(q, c) != at(p, c))
    above = f(q) > f(p) + grad(p, c) * (at(q, c) - at(p, c))
    return Fact(f"strictness at {p}, {q}", Implies(along, above), STRICTNESS)


# Definitions


def step_is(a: Term, g: Term, tau: Term) -> Fact:
    return Fact("the threshold step", Implies(tau > 0, s.step(a, g, tau) == s.shrink(a - g / tau, lam / tau)))


def shared_start() -> Fact:
    return Fact("the shared start", And(s.x(0) == s.x0, s.y(0, 0) == s.x0, s.z(0, 0) == s.x0))


def next_sweep(k: Term) -> Fact:
    return Fact(
        "the end of a sweep", Implies(k >= 0, And(s.y(k + 1, 0) == s.y(k, d), s.z(k + 1, 0) == s.z(k, d)))
    )


def gd_step(w: World, k: Term) -> Fact:
    return Fact("GD's step", Implies(k >= 0, w.every(lambda i: at(s.x(k + 1), i) == T(s.x(k), i))))


def ccd_step(w: World, k: Term, c: Term) -> Fact:
    p, q = s.y(k, c), s.y(k, c + 1)
    return Fact(
        "CCD's step", Implies(And(k >= 0, c >= 0, c < d), And(w.agree_off(p, q, c), at(q, c) == T(p, c)))
    )


def ccm_step(w: World, k: Term, c: Term) -> Fact:
    """Any minimiser along the coordinate will do. By Fermat's rule F falls in neither direction there."""
    p, q = s.z(k, c), s.z(k, c + 1)
    minimal = And(w.agree_off(p, q, c), w.F(q) <= w.F(p), s.at_rest(at(q, c), grad(q, c)))
    return Fact("CCM's step, with Fermat's rule", Implies(And(k >= 0, c >= 0, c < d), minimal))


def meet_is(w: World, p: Term, q: Term) -> Fact:
    nearer = w.every(lambda i: at(s.meet(p, q), i) == If(w.le(at(p, i), at(q, i)), at(p, i), at(q, i)))
    return Fact("the meet", nearer)


def probe_is(w: World, p: Term, q: Term) -> Fact:
    return Fact(
        "the probe", w.every(lambda i: L * (at(q, i) - at(s.probe(p, q), i)) == grad(q, i) - grad(p, i))
    )


def same_entries(w: World, p: Term, q: Term) -> Fact:
    return Fact("equal entries make equal points", Implies(w.every(lambda i: at(p, i) == at(q, i)), p == q))


# Sums over coordinates


def summed(w: World, terms: Sum) -> Fact:
    """A sum of terms that are not negative is at least 0, and at least each of them."""
    bounds = And(terms.total >= 0, w.every(lambda i: terms.term(i) <= terms.total))
    return Fact("summing over coordinates", Implies(w.every(lambda i: terms.term(i) >= 0), bounds))


def single_term(w: World, terms: Sum, c: Term) -> Fact:
    alone = And(c >= 0, c < d, w.every(lambda i: Or(i == c, terms.term(i) == 0)))
    return Fact("a sum with one term", Implies(alone, terms.total == terms.term(c)))


# Calculus


def fermat(w: World, p: Term) -> Fact:
    return Fact("Fermat's rule", Implies(s.minimises(p), w.every(lambda i: s.at_rest(at(p, i), grad(p, i)))))


def mean_value(w: World, p: Term, q: Term) -> Fact:
    """The mean value theorem for u ↦ overshoot(p, u) on the segment from p to q, multiplied by t."""
    m, t = s.between(p, q), s.fraction(p, q)
    on_segment = w.every(lambda i: at(m, i) - at(p, i) == t * (at(q, i) - at(p, i)))
    return Fact(
        "the mean value theorem", And(t > 0, t < 1, on_segment, t * w.overshoot(p, q) == w.excess(p, m).total)
    )
