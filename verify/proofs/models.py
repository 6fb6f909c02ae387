"""Where Z3 looks for a model of an obligation's premises, to show that they do not conflict."""

from collections.abc import Callable, Sequence
from functools import cache

import z3

from verify.maths.problem import Side
from verify.proofs.language import INDEX, OVER_COORDINATES, POINT, L, Sum, Term, World, at, f, grad, lam, x0

_DIM = 2


def in_two_dimensions(premises: Sequence[Term], side: Side) -> list[Term]:
    """The premises with d = 2, and with their sums and quantifiers written out."""
    return [*World(side, _DIM).standing, *map(_spelt_out, premises)]


@cache
def in_example(formula: Term, side: Side) -> Term:
    """The formula for f(x) = ½‖x‖², L = 1 and λ = 0, if the start is (±1, 0) and every other point is 0.

    This settles most products of unknowns, on which Z3's search is unreliable. It only gives meanings to
    free symbols, so formulas that can hold together here can hold together in general.
    """
    is_start, i = z3.Var(0, POINT) == x0, z3.Var(1, INDEX)
    entry = z3.If(z3.And(is_start, i == 0), z3.RealVal(int(side)), 0)
    meanings = [(at, entry), (grad, entry), (f, z3.If(is_start, z3.RealVal("1/2"), 0))]
    numbers = [(L, z3.RealVal(1)), (lam, z3.RealVal(0))]
    return z3.substitute(z3.substitute_funs(formula, *meanings), *numbers)


@cache  # the obligations of a lemma share most of their premises
def _spelt_out(formula: Term) -> Term:
    return z3.substitute_funs(_unrolled(formula), *_SUMS)


@cache
def _unrolled(formula: Term) -> Term:
    if z3.is_quantifier(formula) and formula.qid() == OVER_COORDINATES:
        return z3.And([_unrolled(z3.substitute_vars(formula.body(), z3.IntVal(i))) for i in range(_DIM)])
    if z3.is_app(formula) and (parts := formula.children()) and all(map(z3.is_bool, parts)):
        return formula.decl()(*map(_unrolled, parts))
    return formula


def _definition(sum_of: Callable[..., Sum], *sorts: Term) -> tuple[Term, Term]:
    """The symbol that stands for a sum, and its value in two dimensions, from either side."""
    arguments = [z3.Var(n, sort) for n, sort in enumerate(sorts)]
    symbolic, written_out = (sum_of(World(Side.SUPER, dim), *arguments).total for dim in (None, _DIM))
    return symbolic.decl(), written_out


_SUMS = (
    _definition(World.norm1, POINT),
    _definition(World.distance2, POINT, POINT),
    _definition(World.grad_distance2, POINT, POINT),
    _definition(World.tangent, POINT, POINT),
    _definition(World.row, INDEX, POINT, POINT),
)
