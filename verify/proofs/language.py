"""The terms that proofs are written in.

Points are an uninterpreted sort, and the dimension d is a symbol, so what is proved holds for every d.
f, its gradient and the iterates are uninterpreted too: all that is known of them is in `facts`.
"""

from collections.abc import Callable
from dataclasses import InitVar, dataclass
from typing import Annotated, Any, NamedTuple, TypeAlias

import z3

from verify.maths.problem import Side

Term: TypeAlias = Any
PerCoordinate: TypeAlias = Callable[[Term], Term]

POINT, INDEX, REAL, BOOL = z3.DeclareSort("Point"), z3.IntSort(), z3.RealSort(), z3.BoolSort()
lam, L, d = z3.Real("lam"), z3.Real("L"), z3.Int("d")
x0 = z3.Const("x0", POINT)

at = z3.Function("at", POINT, INDEX, REAL)  # p_i
grad = z3.Function("grad", POINT, INDEX, REAL)  # ∂_i f(p)
f = z3.Function("f", POINT, REAL)
step = z3.Function("step", REAL, REAL, REAL, REAL)  # (a, g, τ) ↦ S_{λ/τ}(a − g/τ)
soft = z3.Function("soft", REAL, REAL, REAL)  # (a, t) ↦ S_t(a)
minimises = z3.Function("minimises", POINT, BOOL)
least_along = z3.Function("least_along", POINT, INDEX, BOOL)  # p minimises F along that coordinate

A = z3.Function("A", INDEX, INDEX, REAL)
quadratic = z3.Bool("quadratic")  # f(x) = ½xᵀAx + bᵀx
has_ceiling = z3.Bool("has_ceiling")  # f has a Hessian, and no entry of it ever exceeds that of A

x = z3.Function("x", INDEX, POINT)  # GD after k sweeps
y = z3.Function("y", INDEX, INDEX, POINT)  # CCD after k sweeps and j more steps
z = z3.Function("z", INDEX, INDEX, POINT)  # CCM likewise

put = z3.Function("put", POINT, INDEX, REAL, POINT)  # p with one entry replaced
meet = z3.Function("meet", POINT, POINT, POINT)  # the entrywise minimum, or maximum from a subsolution
between = z3.Function("between", POINT, POINT, POINT)  # the mean value point, and how far along it is
fraction = z3.Function("fraction", POINT, POINT, REAL)
probe = z3.Function("probe", POINT, POINT, POINT)  # q − (∇f(q) − ∇f(p))/L


class Sort(NamedTuple):
    """What a parameter ranges over."""

    base: Term
    within: Callable[[Term], Term] = lambda value: z3.BoolVal(True)


SWEEPS, STEPS = Sort(INDEX, lambda k: k >= 0), Sort(INDEX, lambda j: z3.And(j >= 0, j <= d))
Sweeps: TypeAlias = Annotated[Any, SWEEPS]  # sweeps done
Steps: TypeAlias = Annotated[Any, STEPS]  # steps done in this sweep
Coordinate: TypeAlias = Annotated[Any, Sort(INDEX, lambda c: z3.And(c >= 0, c < d))]
Point: TypeAlias = Annotated[Any, Sort(POINT)]
Real: TypeAlias = Annotated[Any, Sort(REAL)]
Positive: TypeAlias = Annotated[Any, Sort(REAL, lambda tau: tau > 0)]


class Unproved(Exception):
    """A proof failed. The message says where."""


_KEY = object()  # a Sum's constructor asks for it, so that a script does not make one by mistake
OVER_COORDINATES = "coordinates"  # marks the quantifiers that `World.every` makes
_BOUND = z3.Int("i!all")  # the variable of each of them, so that its name owes nothing to a counter


def absolute(a: Term) -> Term:
    return z3.If(a >= 0, a, -a)


def shrink(a: Term, threshold: Term) -> Term:
    return z3.If(a > threshold, a - threshold, z3.If(a < -threshold, a + threshold, 0))


def slope(direction: int, a: Term, g: Term) -> Term:
    """F's one-sided derivative at entry a with partial derivative g, going up (+1) or down (−1)."""
    return direction * g + z3.If(direction * a >= 0, lam, -lam)


def at_rest(a: Term, g: Term) -> Term:
    return z3.And(slope(1, a, g) >= 0, slope(-1, a, g) >= 0)


def model(a: Term, g: Term, u: Term) -> Term:
    """One coordinate's share of the upper model of F, built at a and taken at u."""
    return g * (u - a) + L * (u - a) * (u - a) / 2 + lam * absolute(u)


def forward(p: Term, i: Term) -> Term:
    return at(p, i) - grad(p, i) / L


def T(p: Term, i: Term) -> Term:
    """Entry i of GD's step from p."""
    return step(at(p, i), grad(p, i), L)


@dataclass(frozen=True)
class Sum:
    """Σ_i term(i). `total` stands for its value. Only a `World` makes one, and then only these rules do."""

    key: InitVar[object]
    world: "World"
    total: Term
    term: PerCoordinate

    def __post_init__(self, key: object) -> None:
        if key is not _KEY:
            raise Unproved("only a World makes a Sum")

    def __add__(self, other: "Sum") -> "Sum":
        if type(other) is not Sum or other.world != self.world:
            raise Unproved("a Sum is added to something that is no Sum of its world")
        return Sum(_KEY, self.world, self.total + other.total, lambda i: self.term(i) + other.term(i))

    def __mul__(self, factor: Term) -> "Sum":
        factor = REAL.cast(factor)
        return Sum(_KEY, self.world, factor * self.total, lambda i: factor * self.term(i))

    def __sub__(self, other: "Sum") -> "Sum":
        return self + other * -1


@dataclass(frozen=True)
class World:
    """A side to argue from. With a `dim`, quantifiers and sums are spelt out, so that models can be found."""

    side: Side
    dim: int | None = None

    def __post_init__(self) -> None:
        # The number 1 equals Side.SUPER, so two worlds could otherwise be equal and yet argue differently.
        if type(self.side) is not Side:
            raise Unproved(f"a world's side must be a Side, not {self.side!r}")

    @property
    def standing(self) -> list[Term]:
        return [lam >= 0, L > 0, d >= 1 if self.dim is None else d == self.dim]

    def every(self, statement: PerCoordinate) -> Term:
        if self.dim is not None:
            return z3.And([statement(z3.IntVal(i)) for i in range(self.dim)])
        i, first = z3.FreshConst(INDEX, "i"), z3.IntVal(0)
        # A fresh constant is only a name, and a term made earlier may have it too. ForAll would then bind it.
        rest = statement(first)
        if not z3.substitute_vars(z3.substitute(rest, (i, first), (_BOUND, first)), first).eq(rest):
            raise Unproved("a quantifier would capture a variable of its statement")
        body = z3.Implies(z3.And(i >= 0, i < d), statement(i))
        return z3.ForAll([_BOUND], z3.substitute(body, (i, _BOUND)), qid=OVER_COORDINATES)

    def _sum(self, name: str, arguments: tuple[Term, ...], term: PerCoordinate) -> Sum:
        if self.dim is not None:
            return Sum(_KEY, self, z3.Sum([term(z3.IntVal(i)) for i in range(self.dim)]), term)
        return Sum(_KEY, self, z3.Function(name, *(a.sort() for a in arguments), REAL)(*arguments), term)

    def norm1(self, p: Term) -> Sum:
        return self._sum("norm1", (p,), lambda i: absolute(at(p, i)))

    def distance2(self, p: Term, q: Term) -> Sum:
        return self._sum("distance2", (p, q), lambda i: (at(q, i) - at(p, i)) * (at(q, i) - at(p, i)))

    def grad_distance2(self, p: Term, q: Term) -> Sum:
        return self._sum(
            "grad_distance2", (p, q), lambda i: (grad(q, i) - grad(p, i)) * (grad(q, i) - grad(p, i))
        )

    def tangent(self, p: Term, q: Term) -> Sum:
        """⟨∇f(p), q − p⟩."""
        return self._sum("tangent", (p, q), lambda i: grad(p, i) * (at(q, i) - at(p, i)))

    def row(self, c: Term, p: Term, q: Term) -> Sum:
        """Entry c of A(q − p)."""
        return self._sum("row", (c, p, q), lambda i: A(c, i) * (at(q, i) - at(p, i)))

    def excess(self, p: Term, q: Term) -> Sum:
        """⟨∇f(q) − ∇f(p), q − p⟩ − L‖q − p‖²."""
        negated: Sum = self.tangent(q, p) + self.tangent(p, q) + self.distance2(p, q) * L
        return negated * -1

    def model(self, p: Term, q: Term) -> Sum:
        """The upper model of F built at p and taken at q, less f(p)."""
        penalty: Sum = self.distance2(p, q) * (L / 2) + self.norm1(q) * lam
        return self.tangent(p, q) + penalty

    def F(self, p: Term) -> Term:
        return f(p) + lam * self.norm1(p).total

    def overshoot(self, p: Term, q: Term) -> Term:
        """How far f(q) is above the quadratic upper bound built at p."""
        return f(q) - f(p) - self.tangent(p, q).total - L / 2 * self.distance2(p, q).total

    def le(self, a: Term, b: Term) -> Term:
        """a ≤ b from a supersolution; a ≥ b from a subsolution."""
        return a <= b if self.side is Side.SUPER else a >= b

    def below(self, p: Term, q: Term) -> Term:
        return self.every(lambda i: self.le(at(p, i), at(q, i)))

    def on_side(self, p: Term) -> Term:
        """The paper's definition of a super- or subsolution."""
        return self.every(lambda i: self.le(step(at(p, i), grad(p, i), 1), at(p, i)))

    def at_most(self, p: Term, q: Term) -> Term:
        """p ≤ q, from either side."""
        return self.every(lambda i: at(p, i) <= at(q, i))

    def none_positive(self) -> Term:
        """Off the diagonal of A."""
        return self.every(lambda i: self.every(lambda j: z3.Or(i == j, A(i, j) <= 0)))

    def agree_off(self, p: Term, q: Term, c: Term) -> Term:
        return self.every(lambda i: z3.Or(i == c, at(q, i) == at(p, i)))
