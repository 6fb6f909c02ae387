"""The shapes that a coupling term can take. Each acts on the last axis of u = Cx + offsets."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from verify.maths.arithmetic import Array, Number, exp, like, log, log1p, tanh
from verify.maths.errors import InputError, unknown_name


class Loss(ABC):
    name: str
    formula: str
    # The second derivative stays within these bounds, and tends to 0 far from the origin.
    curvature: tuple[Fraction, Fraction] = (Fraction(0), Fraction(1))
    # Where the pieces of a piecewise quadratic meet. A loss with knots can be run exactly.
    knots: tuple[int, ...] = ()
    separable = True  # whether each row of C is a term of its own
    groups: tuple[int, ...] = ()  # if rows share terms, how many consecutive rows each term takes

    def per_row(self, weights: Array) -> Array:
        """From a weight for each term to one for each row of C."""
        return weights.repeat(self.groups, axis=-1) if self.groups else weights

    @abstractmethod
    def values(self, u: Array) -> Number: ...

    @abstractmethod
    def slopes(self, u: Array) -> Number: ...


def _clip(u: Array, bound: int) -> Number:
    return np.minimum(np.maximum(u, -bound), bound)


class Huber(Loss):
    name, formula = "huber", "u²/2 for |u| ≤ 1, then |u| − 1/2"
    knots = (-1, 1)

    def values(self, u: Array) -> Number:
        slope = _clip(u, 1)
        return slope * (2 * u - slope) / 2

    def slopes(self, u: Array) -> Number:
        return _clip(u, 1)


class Hump(Loss):
    """Not convex. It is never negative, so it cannot displace a minimiser at which it is zero."""

    name, formula = "hump", "1 − u²/2 for |u| ≤ 1, (2 − |u|)²/2 up to |u| = 2, then 0"
    curvature = (Fraction(-1), Fraction(1))
    knots = (-2, -1, 1, 2)

    def values(self, u: Array) -> Number:
        return np.where(abs(u) <= 1, 1 - u * u / 2, np.where(abs(u) <= 2, (2 - abs(u)) ** 2 / 2, like(u, 0)))

    def slopes(self, u: Array) -> Number:
        return _clip(u, 2) - 2 * _clip(u, 1)


class LogCosh(Loss):
    name, formula = "log-cosh", "log(2 cosh u)"

    def values(self, u: Array) -> Number:
        return abs(u) + log1p(exp(-2 * abs(u)))

    def slopes(self, u: Array) -> Number:
        return tanh(u)


class Softplus(Loss):
    name, formula = "softplus", "log(1 + exp u)"
    curvature = (Fraction(0), Fraction(1, 4))

    def values(self, u: Array) -> Number:
        return np.maximum(u, 0) + log1p(exp(-abs(u)))

    def slopes(self, u: Array) -> Number:
        small = exp(-abs(u))
        return np.where(u >= 0, 1, small) / (1 + small)


class LogSumExp(Loss):
    """A term that joins many rows of C: all of them, or else each of `groups` in turn."""

    name, formula = "log-sum-exp", "log(1 + Σ exp u_t)"
    curvature = (Fraction(0), Fraction(1, 2))
    separable = False

    def __init__(self, groups: Iterable[int] = ()) -> None:
        sizes = tuple(int(size) for size in groups)
        self.groups = sizes if len(sizes) > 1 else ()
        self._first_rows = np.cumsum([0, *self.groups[:-1]])

    def values(self, u: Array) -> Number:
        # Each term's largest argument is taken out, so that exp cannot overflow.
        top = np.maximum(np.maximum.reduceat(u, self._first_rows, axis=-1), 0)
        return top + log(exp(-top) + np.add.reduceat(exp(u - self.per_row(top)), self._first_rows, axis=-1))

    def slopes(self, u: Array) -> Number:
        return exp(u - self.per_row(self.values(u)))


LOSSES = {loss.name: loss for loss in (Huber(), Hump(), LogCosh(), Softplus(), LogSumExp())}


def loss_named(name: str, rows: int, groups: tuple[int, ...] = ()) -> Loss:
    """The loss for a matrix C with so many rows, which log-sum-exp may take in groups."""
    if name not in LOSSES:
        raise unknown_name("loss", name, LOSSES)
    if not groups:
        return LOSSES[name]
    if name != LogSumExp.name:
        raise InputError(f"only log-sum-exp takes groups; each row of a {name} loss is a term of its own")
    if sum(groups) != rows or any(size < 1 or size != int(size) for size in groups):
        sizes = ", ".join(map(str, groups))
        raise InputError(f"groups must be positive whole numbers that add up to C's {rows} rows, not {sizes}")
    return LogSumExp(groups)
