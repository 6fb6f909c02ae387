"""The claims about a matrix or a Hessian."""

from z3 import And, Implies

from verify.proofs import scalars
from verify.proofs.facts import mean_value_bound, put_is, quadratic_is, same_entries, single_term, summed
from verify.proofs.language import (
    A,
    Coordinate,
    L,
    Point,
    Real,
    Sweeps,
    World,
    at,
    f,
    forward,
    grad,
    has_ceiling,
    put,
    quadratic,
    step,
    z,
)
from verify.proofs.lemmas import Finish, Script, Statement, Step, each, lemma
from verify.proofs.points import secant_is_at_most_L
from verify.proofs.steps import ccm_step


@lemma
def partials_are_linear(w: World, p: Point, q: Point, c: Coordinate, e: Coordinate) -> Script:
    yield Statement(
        grad(q, e) - grad(p, e) == A(e, c) * (at(q, c) - at(p, c)), given=[quadratic, w.agree_off(p, q, c)]
    )
    yield Finish([quadratic_is(w, p, q, e), single_term(w, w.row(e, p, q), c)])


@lemma
def along_a_coordinate(w: World, p: Point, c: Coordinate, a: Real) -> Script:
    q, move = put(p, c, a), a - at(p, c)
    yield Statement(f(q) == f(p) + grad(p, c) * move + A(c, c) * move * move / 2, given=[quadratic])
    both = w.tangent(p, q) - w.tangent(q, p)
    yield Step("one entry moves", And(w.agree_off(p, q, c), at(q, c) == a), [put_is(w, p, c, a)])
    yield Step(
        "the trapezium rule",
        2 * (f(q) - f(p)) == both.term(c),
        [quadratic_is(w, p, q, c), single_term(w, both, c)],
    )
    yield Step("in terms of the move", 2 * (f(q) - f(p)) == (grad(p, c) + grad(q, c)) * move)
    yield Step(
        "the new slope", grad(q, c) == grad(p, c) + A(c, c) * move, [partials_are_linear(w, p, q, c, c)]
    )
    yield Finish([scalars.trapezium_under_a_line(w, grad(p, c), grad(q, c), A(c, c), move)])


@lemma
def quadratic_strictness(w: World, p: Point, c: Coordinate, a: Real) -> Script:
    middle = (at(p, c) + a) / 2
    slack = f(p) + f(put(p, c, a)) - 2 * f(put(p, c, middle))
    yield Statement((slack > 0) == (A(c, c) > 0), given=[quadratic, a != at(p, c)])
    parabola = [along_a_coordinate(w, p, c, a), along_a_coordinate(w, p, c, middle)]
    yield Step("the chord's slack", 4 * slack == A(c, c) * (a - at(p, c)) * (a - at(p, c)), parabola)
    yield Finish()


@lemma
def ccm_closed_form(w: World, k: Sweeps, c: Coordinate) -> Script:
    p, q = z(k, c), z(k, c + 1)
    a, g, b, h = at(p, c), grad(p, c), at(q, c), grad(q, c)
    yield Statement(b == step(a, g, A(c, c)), given=[quadratic, A(c, c) > 0])
    yield Finish(
        [ccm_step(w, k, c), partials_are_linear(w, p, q, c, c), scalars.secant_step(w, a, g, b, h, A(c, c))]
    )


@lemma
def one_entry_keeps_order(w: World, p: Point, q: Point, c: Coordinate) -> Script:
    """Raising the other entries only lowers ∂_c f. Along entry c itself, f curves by L at most."""
    yield Statement(forward(p, c) <= forward(q, c), given=[has_ceiling, w.none_positive(), w.at_most(p, q)])
    r = put(q, c, at(p, c))
    row = w.row(c, p, r) * -1
    yield Step(
        "the corner",
        And(w.agree_off(r, q, c), at(r, c) == at(p, c), w.at_most(p, r)),
        [put_is(w, q, c, at(p, c))],
    )
    yield Step("in each entry", w.every(lambda i: row.term(i) >= 0))
    yield Step(
        "the others lower it", grad(r, c) <= grad(p, c), [summed(w, row), mean_value_bound(w, p, r, c)]
    )
    own = grad(q, c) - grad(r, c) <= L * (at(q, c) - at(r, c))
    yield Step("its own entry", own, [secant_is_at_most_L(w, r, q, c), same_entries(w, r, q)])
    yield Finish()


@lemma
def hessian_isotonicity(w: World, p: Point, q: Point) -> Script:
    given = [has_ceiling, w.none_positive(), w.at_most(p, q)]
    yield Statement(w.every(lambda i: forward(p, i) <= forward(q, i)), given)
    yield Finish([each(w, lambda i: one_entry_keeps_order(w, p, q, i))])


@lemma
def a_positive_entry_breaks_order(w: World, p: Point, q: Point, c: Coordinate, e: Coordinate) -> Script:
    raised = And(e != c, A(e, c) > 0, w.agree_off(p, q, c), at(p, c) < at(q, c))
    yield Statement(And(has_ceiling, Implies(raised, forward(q, e) < forward(p, e))), given=[quadratic])
    yield Step(
        "the partial rises", Implies(raised, grad(p, e) < grad(q, e)), [partials_are_linear(w, p, q, c, e)]
    )
    yield Finish([quadratic_is(w, p, q, c)])
