"""The problem F = f + a penalty, and a case: a problem with a start and a number of sweeps."""

import math
import reprlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, Self

import numpy as np

from verify.maths.arithmetic import (
    EXACT,
    FLOAT,
    Arithmetic,
    Array,
    Number,
    arithmetic_of,
    encode,
    like,
    per_coordinate,
    show,
)
from verify.maths.errors import InputError
from verify.maths.functions import Coupled, Function
from verify.maths.linalg import least_eigenvalue, require_symmetric
from verify.maths.losses import loss_named
from verify.maths.penalty import Penalty
from verify.maths.user_function import UserFunction


class Side(IntEnum):
    """A step raises no coordinate of a supersolution, and lowers none of a subsolution."""

    SUPER = 1
    SUB = -1

    @property
    def noun(self) -> str:
        return f"{self.name.lower()}solution"


def _numbers(name: str, values: Any) -> Number:
    """A user's number or array, as rationals."""
    rows = values if isinstance(values, list | tuple) else []
    lengths = [len(row) for row in rows if isinstance(row, list | tuple | np.ndarray)]
    for index, length in enumerate(lengths):
        if length != lengths[0]:
            raise InputError(
                f"{name} must be a rectangular array of finite numbers;"
                f" row {index + 1} has {length} entries and row 1 has {lengths[0]}"
            )
    try:
        return EXACT.of(values)
    except (TypeError, ValueError, ArithmeticError):
        raise InputError(f"{name} must hold finite numbers only, not {reprlib.repr(values)}") from None


Bounds = tuple[Number | None, ...]  # of one side: for each coordinate a number, or None for no bound


def _bounds(name: str, given: Any, dim: int, absent: float) -> Bounds:
    """A user's bounds of one side, as rationals. An infinite one on its own side is no bound."""
    entries = list(given) if isinstance(given, list | tuple) or np.ndim(given) else [given] * dim
    if len(entries) != dim or any(isinstance(entry, list | tuple) or np.ndim(entry) for entry in entries):
        raise InputError(f"{name} must be None, a number or a vector of {dim}, not {reprlib.repr(given)}")
    return tuple(None if entry is None or entry == absent else _numbers(name, entry) for entry in entries)


def encode_bounds(bounds: Bounds) -> list[Any]:
    return [None if bound is None else encode(bound) for bound in bounds]


@dataclass(frozen=True, eq=False)
class Problem:
    """The problem of minimising F(x) = f(x) + lam·‖x‖₁, with steps of size 1/L.

    Make one with `Problem.quadratic` or `Problem.smooth`. `within` adds bounds.

    Attributes:
        f: The smooth part, with `f.value(x)` and `f.gradient(x)`.
        lam: λ, the weight of the penalty. It may be a vector, with a weight for each coordinate.
        L: The Lipschitz constant that the methods use.
        tie_shift: If F has many minimisers along coordinate j, CCM takes the one nearest to x_j + tie_shift.
        lower: None if the problem has no bounds. Otherwise each coordinate's lower bound, or None.
        upper: The same for the upper bounds.
    """

    f: Function
    lam: Number
    L: Number
    tie_shift: Number = 0
    lower: Bounds | None = None
    upper: Bounds | None = None

    @classmethod
    def quadratic(cls, A: Any, b: Any, lam: Number, L: Number, arithmetic: Arithmetic = EXACT) -> Self:
        """The problem with f(x) = ½xᵀAx + bᵀx, in `arithmetic`. Numbers may be strings such as "-3/4"."""
        f = Function(_numbers("A", A), _numbers("b", b))
        problem = cls(f, _numbers("lam", lam), _numbers("L", L))
        if np.ndim(f.b) != 1 or np.shape(f.A) != 2 * f.b.shape or not f.b.size:
            raise InputError(
                "A must be a square matrix with a row for each entry of the vector b,"
                f" but their shapes are {np.shape(f.A)} and {np.shape(f.b)}"
            )
        require_symmetric(f.A)
        if np.shape(problem.lam) not in ((), f.b.shape):
            raise InputError(f"lam must be a number or a vector of {problem.dim}, not {reprlib.repr(lam)}")
        if np.any(problem.lam < 0):
            raise InputError(f"lam must not be negative, but is {show(problem.lam)}")
        if problem.L <= 0:
            raise InputError(f"L must be positive, but is {problem.L}")
        return problem.map(arithmetic.of)

    @classmethod
    def smooth(
        cls,
        value: Any,
        gradient: Any,
        *,
        low: Any,
        high: Any,
        lam: Number,
        L: Number,
        ceiling: Any = None,
        formula: str = "your function",
    ) -> Self:
        """The problem with a function f of your own.

        Args:
            value: A function that gives f(x).
            gradient: A function that gives ∇f(x).
            low: A matrix below every Hessian of f, in the semidefinite order.
            high: A matrix above every Hessian of f.
            lam: λ, the weight of the penalty, or a vector with a weight for each coordinate.
            L: The Lipschitz constant that the methods use.
            ceiling: A matrix that no entry of a Hessian exceeds. It is needed to show isotonicity.
            formula: How a counterexample writes f.
        """
        if np.ndim(low) != 2:
            raise InputError(f"low and high must be matrices, such as 2 * np.eye(d, dtype=int), not {low!r}")
        problem = cls.quadratic(low, [0] * len(low), lam, L)
        most, above = (None if A is None else cls.quadratic(A, problem.b, lam, L).A for A in (high, ceiling))
        return replace(problem, f=UserFunction(problem.A, problem.b, most, above, value, gradient, formula))

    def coupled(self, loss: str, C: Any, offsets: Any, weights: Any, groups: Iterable[int] = ()) -> Self:
        """This quadratic problem, with Σ_t weights_t · loss((Cx + offsets)_t) added to f.

        `loss` is "huber", "hump", "log-cosh", "softplus" or "log-sum-exp". The last joins all rows of C in
        one term with one weight. For several such terms, `groups` gives the number of rows in each.
        """
        rows = _numbers("C", C)
        if np.ndim(rows) != 2 or np.shape(rows)[1] != self.dim:
            raise InputError(f"C must be a matrix with {self.dim} columns, but has shape {np.shape(rows)}")
        shape = loss_named(loss, len(rows), tuple(groups))
        if np.any((weights := _numbers("weights", weights)) < 0):
            raise InputError("weights must not be negative, since the bounds on the Hessian rest on that")
        terms = map(arithmetic_of(self.f.b).of, (rows, _numbers("offsets", offsets), weights))
        return replace(self, f=Coupled(self.f.A, self.f.b, shape, *terms))

    def within(self, lower: Any = None, upper: Any = None) -> Self:
        """This problem with each x_j kept between `lower` and `upper`, in the place of any earlier bounds.

        Each side is a number, a vector or None. An entry of None means no bound.

        >>> problem = Problem.quadratic([[1, 0], [0, 1]], [4, 4], lam=[1, 0], L=1).within([None, "1/2"], None)
        >>> print(*problem.step(EXACT.of([1, 1]), problem.L))
        -3 1/2
        """
        sides = _bounds("lower", lower, self.dim, -math.inf), _bounds("upper", upper, self.dim, math.inf)
        for j, (low, high) in enumerate(zip(*sides, strict=True)):
            if low is not None and high is not None and low > high:
                raise InputError(
                    f"the bounds of coordinate {j + 1} cross: lower is {low}, and upper is {high}"
                )
        if all(bound is None for side in sides for bound in side):
            return replace(self, lower=None, upper=None)
        return replace(self, lower=sides[0], upper=sides[1])._map_bounds(arithmetic_of(self.f.b).of)

    def _map_bounds(self, convert: Callable[[Number], Number]) -> Self:
        if self.lower is None or self.upper is None:
            return self
        lower, upper = (
            tuple(b if b is None else convert(b) for b in side) for side in (self.lower, self.upper)
        )
        return replace(self, lower=lower, upper=upper)

    @property
    def has_weights(self) -> bool:
        """Whether `lam` has an entry for each coordinate. In a batch it has one for each case."""
        return bool(np.ndim(self.lam) == np.ndim(self.f.b))

    @property
    def is_plain(self) -> bool:
        """Whether the penalty is the paper's, λ‖x‖₁."""
        return self.lower is None and not self.has_weights

    @cached_property
    def penalty(self) -> Penalty:
        lam = self.lam if self.has_weights else per_coordinate(self.lam)
        if self.lower is None or self.upper is None:
            return Penalty(lam)
        sides = (self.lower, -math.inf), (self.upper, math.inf)
        return Penalty(
            lam,
            *(np.array([b if b is not None else far for b in side], self.f.b.dtype) for side, far in sides),
        )

    def require_inside(self, x0: Array) -> None:
        if self.lower is None or np.shape(x0) != (self.dim,):
            return
        if (outside := np.flatnonzero((x0 < self.penalty.lower) | (x0 > self.penalty.upper))).size:
            j = outside[0]
            limits = " and ".join(show(side[j]) for side in (self.penalty.lower, self.penalty.upper))
            raise InputError(
                f"the start is outside the bounds: x0[{j + 1}] = {show(x0[j])} is not between {limits}"
            )

    def flipped(self, signs: Array) -> Self:
        """The problem after x_j → signs_j · x_j."""
        problem = replace(self, f=self.f.substituted(signs))
        if self.lower is None:
            return problem
        ends = signs * np.array([self.penalty.lower, self.penalty.upper])
        return problem.within(ends.min(0), ends.max(0))

    def restricted(self, coordinates: Array) -> Self:
        lam = self.lam[coordinates] if self.has_weights else self.lam
        problem = replace(self, f=self.f.restricted(coordinates), lam=lam)
        if self.lower is None:
            return problem
        return problem.within(self.penalty.lower[coordinates], self.penalty.upper[coordinates])

    def scaled(self, length: Number, curvature: Number) -> Self:
        return replace(
            self._map_bounds(lambda bound: bound * length),
            f=self.f.substituted(like(self.f.b, 1) / per_coordinate(length), curvature * length**2),
            lam=self.lam * curvature * length,
            L=self.L * curvature,
            tie_shift=self.tie_shift * length,
        )

    def tied(self, shift: Number) -> Self:
        """This problem with another `tie_shift`."""
        return replace(self, tie_shift=arithmetic_of(self.f.b).of(shift))

    def __repr__(self) -> str:
        f = self.f
        if not isinstance(f.A, np.ndarray):
            return object.__repr__(self)
        within = ""
        if self.lower is not None and self.upper is not None:
            within = f".within({encode_bounds(self.lower)}, {encode_bounds(self.upper)})"
        if isinstance(f, UserFunction):
            return f"Problem.smooth(<{f.formula}>, lam={encode(self.lam)!r}, L={encode(self.L)!r}){within}"
        numbers = ", ".join(repr(encode(part)) for part in (f.A, f.b))
        floats = "" if f.b.dtype == object else ", arithmetic=FLOAT"
        code = f"Problem.quadratic({numbers}, lam={encode(self.lam)!r}, L={encode(self.L)!r}{floats})"
        if isinstance(f, Coupled):
            terms = ", ".join(str(encode(part)) for part in (f.C, f.offsets, f.weights))
            groups = f", groups={list(f.loss.groups)}" if f.loss.groups else ""
            code += f".coupled({f.loss.name!r}, {terms}{groups})"
        return code + within + (f".tied({encode(self.tie_shift)!r})" if np.any(self.tie_shift) else "")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    @property
    def dim(self) -> int:
        return int(self.f.b.shape[-1])

    @property
    def A(self) -> Array:
        return self._quadratic().A

    @property
    def b(self) -> Array:
        return self._quadratic().b

    def _quadratic(self) -> Function:
        if self.f.family != "quadratic":
            raise InputError(
                f'a {self.f.family} function has no A and b; limit the claim with families="quadratic"'
            )
        return self.f

    @property
    def curvatures(self) -> Array:
        """L_j: along coordinate j, f never curves more than this. For a quadratic it is A_jj."""
        return self.f.hessian_bounds[1].diagonal(axis1=-2, axis2=-1)

    @cached_property
    def mu(self) -> Number:
        """μ: in no direction does f curve less. For a quadratic it is A's least eigenvalue, rounded down."""
        low = self.f.hessian_bounds[0]
        if exact := vars(self).get("_converted_from"):  # rounding could make a singular f seem not convex
            return arithmetic_of(self.f.b).of(exact.mu)
        if low.dtype != object:
            return np.linalg.eigvalsh(low)[..., 0][()]
        return arithmetic_of(self.f.b).of(least_eigenvalue(EXACT.of(low)))

    def objective(self, x: Array, gradient: Array | None = None) -> Number:
        """F(x), which is infinite outside the bounds. If ∇f(x) is at hand, giving it saves work."""
        smooth = self.f.value(x) if gradient is None else self.f.value_given(x, gradient)
        return smooth + self.penalty.value(x)

    def step(self, x: Array, tau: Number, gradient: Array | None = None) -> Number:
        """The proximal gradient step of size 1/τ for all coordinates. For ℓ1 it is S_{λ/τ}(x − ∇f(x)/τ)."""
        gradient = self.f.gradient(x) if gradient is None else gradient
        return self.penalty.step(x, gradient, per_coordinate(tau))

    def map(self, convert: Callable[[Number], Number]) -> Self:
        shift = convert(self.tie_shift) if np.any(self.tie_shift) else 0
        mapped = replace(
            self, f=self.f.map(convert), lam=convert(self.lam), L=convert(self.L), tie_shift=shift
        )
        return mapped._map_bounds(convert)


@dataclass(frozen=True, eq=False)
class Case:
    """What a claim is judged on. It prints as the code that makes it.

    Attributes:
        problem: The `Problem`.
        x0: The start.
        sweeps: How many sweeps the methods make.
        minimiser: A minimiser of F, which claims about a rate need.
        other: A second point, for claims about a point and not about a run.
        taus: Two reciprocal step sizes τ, for the same claims.
        seed: Makes the generator of a random method.
    """

    problem: Problem
    x0: Array
    sweeps: int
    minimiser: Array | None = None
    other: Array | None = None
    taus: Array | None = None
    seed: int | None = None

    def __post_init__(self) -> None:
        in_floats = getattr(self.problem.f.b, "dtype", None) == np.float64
        for name, value in vars(self).items():
            if isinstance(value, list | tuple):
                object.__setattr__(self, name, (FLOAT if in_floats else EXACT).of(value))
        self.problem.require_inside(self.x0)

    def __repr__(self) -> str:
        """Code that makes this case."""
        given = (f"{name}={encode(v)}" for name, v in list(vars(self).items())[1:] if v is not None)
        return f"Case({self.problem!r}, {', '.join(given)})"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))  # Hypothesis would otherwise print a dataclass field by field

    def numbers(self) -> list[Number]:
        """Every number of the case, but for its sweeps."""
        numbers: list[Number] = []

        def collect(values: Number) -> Number:
            numbers.extend(np.ravel(values))
            return values

        self.map(collect)
        return numbers

    def _moved(self, problem: Problem, convert: Callable[[Array], Array]) -> Self:
        """With another problem, and each point converted."""
        minimiser, other = (None if x is None else convert(x) for x in (self.minimiser, self.other))
        return replace(self, problem=problem, x0=convert(self.x0), minimiser=minimiser, other=other)

    def with_problem(self, **changes: Number) -> Self:
        return replace(self, problem=replace(self.problem, **changes))

    def map(self, convert: Callable[[Number], Number]) -> Self:
        taus = None if self.taus is None else convert(self.taus)
        return replace(self._moved(self.problem.map(convert), convert), taus=taus)

    def to(self, arithmetic: Arithmetic) -> Self:
        """The same case in another arithmetic, such as `FLOAT`."""
        converted = self.map(arithmetic.of)
        if arithmetic is not EXACT and arithmetic_of(self.x0) is EXACT:
            vars(converted.problem)["_converted_from"] = self.problem
        return converted

    def flipped(self, signs: Array) -> Self:
        """The case after x_j → signs_j · x_j, which the methods commute with."""
        return self._moved(self.problem.flipped(signs), lambda x: x * signs)

    def mirrored(self) -> Self:
        """The case after x → −x, which turns a supersolution into a subsolution."""
        return self.flipped(like(self.x0, -np.ones(self.x0.shape, dtype=int)))

    def restricted(self, coordinates: Array) -> Self:
        """The case on the given coordinates, in the given order."""
        return self._moved(self.problem.restricted(coordinates), lambda x: x[..., coordinates])

    def scaled(self, length: Number, curvature: Number) -> Self:
        """The same runs, with points `length` times as large and Hessians `curvature` times."""
        return self._moved(self.problem.scaled(length, curvature), lambda x: x * per_coordinate(length))

    def with_weights(self) -> Self:
        """The same case with `lam` as a vector, as a conjecture about weights expects it."""
        return self.with_problem(lam=like(self.x0, self.problem.penalty.lam))
