"""Lemmas about points, and about one step between two of them."""

from z3 import And, Implies, Or

from verify.proofs import scalars
from verify.proofs.facts import (
    convexity,
    fermat,
    isotonicity,
    lipschitz,
    mean_value,
    meet_is,
    minimiser_is,
    probe_is,
    single_term,
    start,
    strictness,
    summed,
)
from verify.proofs.language import (
    Coordinate,
    L,
    Point,
    Positive,
    T,
    Term,
    World,
    at,
    at_rest,
    between,
    f,
    grad,
    lam,
    meet,
    minimises,
    probe,
    step,
    x0,
)
from verify.proofs.lemmas import Fact, Finish, Script, Statement, Step, each, lemma
from verify.proofs.scalars import ONE


def side_by_step(w: World, p: Term) -> Fact:
    return each(w, lambda i: scalars.scale_invariance(w, at(p, i), grad(p, i), L))


def side_by_slope(w: World, p: Term) -> Fact:
    return each(w, lambda i: scalars.side_is_a_slope(w, at(p, i), grad(p, i), ONE))


def part_way(w: World, p: Term, q: Term) -> Term:
    """Each entry of q lies between p and GD's step from p, in the direction in which the methods move."""
    return w.every(lambda i: And(w.le(T(p, i), at(q, i)), w.le(at(q, i), at(p, i))))


@lemma
def step_monotonicity(w: World, c: Coordinate, tau: Positive, sigma: Positive) -> Script:
    a, g = at(x0, c), grad(x0, c)
    yield Statement(w.le(step(a, g, tau), step(a, g, sigma)), given=[tau <= sigma])
    yield Finish([start(w), scalars.step_grows_with_tau(w, a, g, tau, sigma)])


@lemma
def gd_operator_isotone(w: World, p: Point, q: Point) -> Script:
    yield Statement(w.every(lambda i: w.le(T(p, i), T(q, i))), given=[w.below(p, q)])
    yield Finish(
        [
            isotonicity(w, p, q),
            each(w, lambda i: scalars.step_isotone(w, at(p, i), grad(p, i), at(q, i), grad(q, i))),
        ]
    )


@lemma
def part_way_keeps_side(w: World, p: Point, q: Point) -> Script:
    yield Statement(w.on_side(q), given=[part_way(w, p, q)])
    yield Finish([gd_operator_isotone(w, q, p), side_by_step(w, q)])


@lemma
def meet_keeps_side(w: World, p: Point, q: Point) -> Script:
    m = meet(p, q)
    yield Statement(w.on_side(m), given=[w.on_side(p), w.on_side(q)])
    yield Finish(
        [
            meet_is(w, p, q),
            *(gd_operator_isotone(w, m, u) for u in (p, q)),
            *(side_by_step(w, u) for u in (p, q, m)),
        ]
    )


@lemma
def quadratic_upper_bound(w: World, p: Point, q: Point) -> Script:
    yield Statement(w.overshoot(p, q) <= 0)
    m = between(p, q)
    squares = w.grad_distance2(p, m) - w.distance2(p, m) * (L * L) - w.excess(p, m) * (2 * L)
    yield Step("complete the square", w.every(lambda i: squares.term(i) >= 0))
    yield Step("no excess", w.excess(p, m).total <= 0, [summed(w, squares), lipschitz(w, p, m)])
    yield Finish([mean_value(w, p, q)])


@lemma
def ordered_upper_bound(w: World, p: Point, q: Point) -> Script:
    """Between ordered points, isotonicity does the work of the Lipschitz bound."""
    yield Statement(w.overshoot(p, q) <= 0, given=[w.below(q, p)])
    m = between(p, q)
    yield Step("the mean value point is ordered too", w.below(m, p), [mean_value(w, p, q)])
    secants = each(
        w, lambda i: scalars.secant_of_ordered_entries(w, at(p, i), grad(p, i), at(m, i), grad(m, i))
    )
    yield Step(
        "no excess in any entry",
        w.every(lambda i: w.excess(p, m).term(i) <= 0),
        [isotonicity(w, m, p), secants],
    )
    yield Finish([summed(w, w.excess(p, m) * -1), mean_value(w, p, q)])


@lemma
def part_way_descends(w: World, p: Point, q: Point) -> Script:
    """The two points may be in any order here, so the lemma holds from any start."""

    def within(i: Term) -> Term:
        return Or(
            *(
                And(low <= at(q, i), at(q, i) <= high)
                for low, high in ((T(p, i), at(p, i)), (at(p, i), T(p, i)))
            )
        )

    yield Statement(w.F(q) <= w.F(p), given=[w.every(within), w.overshoot(p, q) <= 0])
    gain = w.norm1(p) * lam - w.model(p, q)
    helps = each(w, lambda i: scalars.part_of_a_step_helps(w, at(p, i), grad(p, i), at(q, i)))
    yield Step("each entry gains", w.every(lambda i: gain.term(i) >= 0), [helps])
    yield Finish([summed(w, gain)])


@lemma
def three_points(w: World, p: Point, q: Point, u: Point) -> Script:
    progress = w.distance2(u, p).total - w.distance2(u, q).total
    given = [w.every(lambda i: at(q, i) == T(p, i)), w.overshoot(p, q) <= 0]
    yield Statement(w.F(q) <= w.F(u) + L / 2 * progress, given)
    margin = (
        w.tangent(p, u) + w.norm1(u) * lam + (w.distance2(u, p) - w.distance2(u, q)) * (L / 2) - w.model(p, q)
    )
    minimal = each(w, lambda i: scalars.step_minimises_model(w, at(p, i), grad(p, i), at(q, i), at(u, i)))
    yield Step("in each entry", w.every(lambda i: margin.term(i) >= 0), [minimal])
    yield Finish([summed(w, margin), convexity(w, p, u)])


@lemma
def outwards_is_uphill(w: World, p: Point, q: Point) -> Script:
    resting = w.every(lambda i: at_rest(at(p, i), grad(p, i)))
    yield Statement(w.F(p) <= w.F(q), given=[Or(And(w.on_side(p), w.below(p, q)), resting)])
    rise = w.tangent(p, q) + (w.norm1(q) - w.norm1(p)) * lam
    costs = each(w, lambda i: scalars.moving_out_costs(w, at(p, i), grad(p, i), at(q, i)))
    yield Step("in each entry", w.every(lambda i: rise.term(i) >= 0), [side_by_slope(w, p), costs])
    yield Finish([summed(w, rise), convexity(w, p, q)])


@lemma
def value_order(w: World, q: Point) -> Script:
    yield Statement(w.F(x0) <= w.F(q), given=[w.below(x0, q)])
    yield Finish([start(w), outwards_is_uphill(w, x0, q)])


@lemma
def fixed_point_optimality(w: World, p: Point, u: Point) -> Script:
    fixed = w.every(lambda i: step(at(p, i), grad(p, i), ONE) == at(p, i))
    yield Statement(And(Implies(fixed, w.F(p) <= w.F(u)), Implies(minimises(p), fixed)))
    equivalence = each(w, lambda i: scalars.rest_is_a_fixed_point(w, at(p, i), grad(p, i), ONE))
    yield Finish(
        [
            equivalence,
            outwards_is_uphill(w, p, u),
            each(w, lambda i: minimiser_is(w, p, i)),
            each(w, lambda i: fermat(w, p, i)),
        ]
    )


@lemma
def partial_rises(w: World, p: Point, q: Point, c: Coordinate) -> Script:
    rises = And(
        Implies(at(p, c) < at(q, c), grad(p, c) < grad(q, c)),
        Implies(at(p, c) > at(q, c), grad(p, c) > grad(q, c)),
    )
    yield Statement(rises, given=[w.agree_off(p, q, c)])
    yield Finish([strictness(w, p, q, c), strictness(w, q, p, c)])


@lemma
def secant_is_at_most_L(w: World, p: Point, q: Point, c: Coordinate) -> Script:
    yield Statement(w.excess(p, q).term(c) <= 0, given=[w.agree_off(p, q, c)])
    total = w.tangent(p, q) + w.tangent(q, p) + (w.distance2(p, q) + w.distance2(q, p)) * (L / 2)
    yield Step("the other entries add nothing", w.every(lambda i: Or(i == c, total.term(i) == 0)))
    yield Step(
        "both upper bounds",
        total.total >= 0,
        [quadratic_upper_bound(w, p, q), quadratic_upper_bound(w, q, p)],
    )
    yield Finish([single_term(w, total, c)])


@lemma
def cocoercivity(w: World, p: Point, q: Point) -> Script:
    yield Statement(2 * L * (f(q) - f(p) - w.tangent(p, q).total) >= w.grad_distance2(p, q).total)
    r = probe(p, q)
    gain = w.tangent(p, r) - w.tangent(q, r) - w.distance2(q, r) * (L / 2) - w.tangent(p, q)
    surplus = gain * (2 * L) - w.grad_distance2(p, q)
    yield Step("in each entry", w.every(lambda i: surplus.term(i) >= 0), [probe_is(w, p, q)])
    yield Step(
        "at the probe",
        f(q) - f(p) - w.tangent(p, q).total >= gain.total,
        [convexity(w, p, r), quadratic_upper_bound(w, q, r)],
    )
    yield Finish([summed(w, surplus)])


@lemma
def level_move_keeps_gradient(w: World, p: Point, q: Point, c: Coordinate) -> Script:
    level = (grad(q, c) - grad(p, c)) * (at(q, c) - at(p, c)) <= 0
    yield Statement(w.every(lambda i: grad(q, i) == grad(p, i)), given=[w.agree_off(p, q, c), level])
    both = w.tangent(p, q) + w.tangent(q, p)
    squares = w.grad_distance2(p, q) + w.grad_distance2(q, p)
    yield Step("the tangents", both.total >= 0, [single_term(w, both, c)])
    yield Step("the gradients", squares.total <= 0, [cocoercivity(w, p, q), cocoercivity(w, q, p)])
    yield Step("squares", w.every(lambda i: squares.term(i) >= 0))
    yield Finish([summed(w, squares)])
