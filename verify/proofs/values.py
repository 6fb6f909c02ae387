"""Descent, the orders between values, and the rates: sections 3 and 5."""

from collections.abc import Callable

from z3 import And, ToReal

from verify.proofs import orders, scalars
from verify.proofs.facts import gd_step, isotonicity, meet_is, same_entries, single_term, strictness, summed
from verify.proofs.language import (
    Coordinate,
    L,
    Point,
    Real,
    Steps,
    Sweeps,
    Term,
    World,
    at,
    at_rest,
    grad,
    meet,
    model,
    slope,
    x,
    x0,
    y,
    z,
)
from verify.proofs.lemmas import Fact, Finish, Induction, Lemma, Script, Statement, Step, each, lemma
from verify.proofs.points import (
    gd_operator_isotone,
    meet_keeps_side,
    ordered_upper_bound,
    outwards_is_uphill,
    part_way,
    part_way_descends,
    quadratic_upper_bound,
    side_by_step,
    three_points,
)
from verify.proofs.steps import ccd_step, ccm_step, ccm_step_descends, over_a_sweep


@lemma
def gd_step_optimal(w: World, k: Sweeps, u: Point) -> Script:
    p, q = x(k), x(k + 1)
    margin = w.model(p, u) - w.model(p, q)
    yield Statement(margin.total >= 0)
    minimal = each(w, lambda i: scalars.step_is_best(w, at(p, i), grad(p, i), at(q, i), at(u, i)))
    yield Step("in each entry", w.every(lambda i: margin.term(i) >= 0), [gd_step(w, k), minimal])
    yield Finish([summed(w, margin)])


@lemma
def ccd_step_optimal(w: World, k: Sweeps, c: Coordinate, b: Real) -> Script:
    a, g = at(y(k, c), c), grad(y(k, c), c)
    yield Statement(model(a, g, at(y(k, c + 1), c)) <= model(a, g, b))
    yield Finish([ccd_step(w, k, c), scalars.step_is_best(w, a, g, at(y(k, c + 1), c), b)])


@lemma
def gd_descent(w: World, k: Sweeps) -> Script:
    p, q = x(k), x(k + 1)
    yield Statement(w.F(q) <= w.F(p))
    yield Finish([gd_step(w, k), quadratic_upper_bound(w, p, q), part_way_descends(w, p, q)])


@lemma
def ccd_step_descends(w: World, k: Sweeps, c: Coordinate) -> Script:
    p, q = y(k, c), y(k, c + 1)
    yield Statement(w.F(q) <= w.F(p))
    yield Finish([ccd_step(w, k, c), quadratic_upper_bound(w, p, q), part_way_descends(w, p, q)])


@lemma
def ccd_descent(w: World, k: Sweeps, j: Steps) -> Script:
    yield Statement(w.F(y(k, j)) <= w.F(y(k, 0)))
    yield Induction(step=[ccd_step_descends(w, k, j)])


@lemma
def ccm_descent(w: World, k: Sweeps, j: Steps) -> Script:
    yield Statement(w.F(z(k, j)) <= w.F(z(k, 0)))
    yield Induction(step=[ccm_step_descends(w, k, j)])


def _no_higher(w: World, p: Term, q: Term) -> Term:
    return w.F(p) <= w.F(q)


ccd_sweep_descends = over_a_sweep(ccd_descent, _no_higher, y)
ccm_sweep_descends = over_a_sweep(ccm_descent, _no_higher, z)


def _gd_rate(name: str, upper_bound: Callable[[World, Term], list[Fact]]) -> Lemma:
    """GD's rate against any point u, given a source of the upper bound along each step."""

    def energy(w: World, k: Term, u: Term) -> Term:
        return ToReal(k) * (w.F(x(k)) - w.F(u)) + L / 2 * w.distance2(u, x(k)).total

    def one_step(w: World, k: Sweeps, u: Point) -> Script:
        p, q = x(k), x(k + 1)
        progress = w.distance2(u, p).total - w.distance2(u, q).total
        yield Statement(energy(w, k + 1, u) <= energy(w, k, u))
        yield Step(
            "it descends and comes closer",
            And(w.F(q) <= w.F(p), w.F(q) <= w.F(u) + L / 2 * progress),
            [gd_step(w, k), *upper_bound(w, k), part_way_descends(w, p, q), three_points(w, p, q, u)],
        )
        yield Finish([scalars.weighting_keeps_order(w, k, w.F(q), w.F(p))])

    def potential(w: World, k: Sweeps, u: Point) -> Script:
        yield Statement(energy(w, k, u) <= L / 2 * w.distance2(u, x0).total)
        yield Induction(step=[step_lemma(w, k, u)])

    def rate(w: World, k: Sweeps, u: Point) -> Script:
        yield Statement(_within_bound(w, x(k), k, u), given=[k >= 1])
        yield Step(
            "a distance is not negative", w.distance2(u, x(k)).total >= 0, [summed(w, w.distance2(u, x(k)))]
        )
        yield Finish([lyapunov(w, k, u)])

    step_lemma, lyapunov = Lemma(f"{name}-step", one_step), Lemma(f"{name}-lyapunov", potential)
    return Lemma(name, rate)


def _within_bound(w: World, p: Term, k: Term, u: Term) -> Term:
    """The bound, multiplied by 2k."""
    return 2 * ToReal(k) * (w.F(p) - w.F(u)) <= L * w.distance2(u, x0).total


gd_rate = _gd_rate("gd-rate", lambda w, k: [quadratic_upper_bound(w, x(k), x(k + 1))])
ordered_gd_rate = _gd_rate(
    "ordered-gd-rate", lambda w, k: [orders.gd_monotone(w, k), ordered_upper_bound(w, x(k), x(k + 1))]
)


@lemma
def ccd_gd_value(w: World, k: Sweeps) -> Script:
    yield Statement(w.F(y(k, 0)) <= w.F(x(k)))
    yield Finish(
        [orders.ccd_invariant(w, k, 0), orders.ccd_gd_order(w, k, 0), outwards_is_uphill(w, y(k, 0), x(k))]
    )


@lemma
def ccm_ccd_value(w: World, k: Sweeps, j: Steps) -> Script:
    yield Statement(w.F(z(k, j)) <= w.F(y(k, j)))
    yield Finish(
        [
            orders.ccm_invariant(w, k, j),
            orders.ccm_ccd_order(w, k, j),
            outwards_is_uphill(w, z(k, j), y(k, j)),
        ]
    )


@lemma
def ccd_rate(w: World, k: Sweeps, u: Point) -> Script:
    yield Statement(_within_bound(w, y(k, 0), k, u), given=[k >= 1])
    yield Finish([ccd_gd_value(w, k), ordered_gd_rate(w, k, u)])


@lemma
def ccm_rate(w: World, k: Sweeps, u: Point) -> Script:
    yield Statement(_within_bound(w, z(k, 0), k, u), given=[k >= 1])
    yield Finish([ccm_ccd_value(w, k, 0), ccd_rate(w, k, u)])


# The value orders again, without convexity. Take the slower method's iterate p, and cap the faster method's
# whole path at p. The capped path leads from p to the faster iterate, and F never rises along it.


@lemma
def capped_ccd_step_descends(w: World, k: Sweeps, c: Coordinate, p: Point) -> Script:
    old, new = meet(p, y(k, c)), meet(p, y(k, c + 1))
    yield Statement(w.F(new) <= w.F(old), given=[w.on_side(p)])
    yield Step(
        "the capped point keeps its side",
        w.on_side(old),
        [orders.ccd_invariant(w, k, c), meet_keeps_side(w, p, y(k, c))],
    )
    meets = [meet_is(w, p, y(k, c)), meet_is(w, p, y(k, c + 1))]
    moves = [ccd_step(w, k, c), orders.ccd_step_monotone(w, k, c), gd_operator_isotone(w, old, y(k, c))]
    yield Step("it takes part of a step", part_way(w, old, new), [*meets, *moves, side_by_step(w, old)])
    yield Finish([ordered_upper_bound(w, old, new), part_way_descends(w, old, new)])


@lemma
def capped_ccm_step_descends(w: World, k: Sweeps, c: Coordinate, p: Point) -> Script:
    q = z(k, c + 1)
    old, new = meet(p, z(k, c)), meet(p, q)
    a, g, b = at(new, c), grad(new, c), at(old, c)
    yield Statement(w.F(new) <= w.F(old))
    shape = And(
        w.agree_off(new, old, c),
        w.below(new, q),
        w.le(a, b),
        (a == b) | (a == at(q, c)),
        at_rest(at(q, c), grad(q, c)),
    )
    using = [meet_is(w, p, z(k, c)), meet_is(w, p, q), ccm_step(w, k, c), orders.ccm_step_monotone(w, k, c)]
    yield Step("it moves inwards along one coordinate", shape, using)
    yield Step(
        "F still rises outwards where it stops",
        (a == b) | (slope(int(w.side), a, g) >= 0),
        [isotonicity(w, new, q)],
    )
    penalty = single_term(w, w.norm1(old) - w.norm1(new), c)
    yield Finish(
        [same_entries(w, new, old), strictness(w, new, old, c), penalty, scalars.moving_out_costs(w, a, g, b)]
    )


def _capped(name: str, path: Term, step_descends: Lemma) -> Lemma:
    def script(w: World, k: Sweeps, j: Steps, p: Point) -> Script:
        yield Statement(w.F(meet(p, path(k, j))) <= w.F(p), given=[w.on_side(p), w.below(p, x0)])
        yield Induction([meet_is(w, p, x0), same_entries(w, meet(p, x0), p)], [step_descends(w, k, j, p)])

    return Lemma(name, script)


capped_ccd_descends = _capped("capped-ccd-descends", y, capped_ccd_step_descends)
capped_ccm_descends = _capped("capped-ccm-descends", z, capped_ccm_step_descends)


@lemma
def ccd_gd_value_by_capping(w: World, k: Sweeps) -> Script:
    fast, slow = y(k, 0), x(k)
    yield Statement(w.F(fast) <= w.F(slow))
    using = [orders.ccd_gd_order(w, k, 0), meet_is(w, slow, fast), same_entries(w, meet(slow, fast), fast)]
    yield Step("the cap does not bite", meet(slow, fast) == fast, using)
    yield Finish([orders.gd_invariant(w, k), orders.gd_below_start(w, k), capped_ccd_descends(w, k, 0, slow)])


@lemma
def ccm_ccd_value_by_capping(w: World, k: Sweeps, j: Steps) -> Script:
    fast, slow = z(k, j), y(k, j)
    yield Statement(w.F(fast) <= w.F(slow))
    using = [orders.ccm_ccd_order(w, k, j), meet_is(w, slow, fast), same_entries(w, meet(slow, fast), fast)]
    yield Step("the cap does not bite", meet(slow, fast) == fast, using)
    yield Finish(
        [orders.ccd_invariant(w, k, j), orders.ccd_monotone(w, k, j), capped_ccm_descends(w, k, j, slow)]
    )
