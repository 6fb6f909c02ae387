"""The penalty Σ_j lam_j·|x_j|, with each x_j kept between its bounds. The paper's is λ‖x‖₁."""

import math
from typing import Literal, NamedTuple, get_args

import numpy as np

from verify.maths.arithmetic import (
    EXACT,
    FLOAT_TOLERANCE,
    PRECISE,
    PRECISE_TOLERANCE,
    Array,
    Number,
    arithmetic_of,
    like,
)
from verify.maths.errors import unknown_name
from verify.maths.shrinkage import slope_towards, soft_threshold

PenaltyName = Literal["l1", "separable"]
PENALTIES: tuple[PenaltyName, ...] = get_args(PenaltyName)


def penalty_named(name: str) -> PenaltyName:
    for known in PENALTIES:
        if name == known:
            return known
    raise unknown_name("penalty", str(name), PENALTIES)


def _slack(x: Array) -> Number:
    """How far outside a bound rounding may have left these points. That must not make F infinite."""
    arithmetic = arithmetic_of(x)
    if arithmetic is PRECISE:
        return PRECISE_TOLERANCE * (1 + abs(x))
    return 0 if arithmetic is EXACT else FLOAT_TOLERANCE * abs(x[np.isfinite(x)]).max(initial=0)


class Penalty(NamedTuple):
    """Each part broadcasts with the points that it is asked about.

    A coordinate that lacks a bound has an infinite one. If every one lacks both, both parts are None.
    """

    lam: Number
    lower: Number = None
    upper: Number = None

    def along(self, j: Number) -> "Penalty":
        """The term of coordinate j, to be asked about that entry alone. j may be an array of coordinates."""
        lam = self.lam[..., j if self.lam.shape[-1] > 1 else 0][()]
        return Penalty(lam) if self.lower is None else Penalty(lam, self.lower[j], self.upper[j])

    def without_bounds(self) -> "Penalty":
        return Penalty(self.lam)

    def terms(self, x: Number) -> Number:
        """The penalty on each entry. It is infinite outside the bounds."""
        if self.lower is None:
            return self.lam * abs(x)
        x = np.asarray(x)
        slack = _slack(x) if x.size else 0
        return np.where((x + slack < self.lower) | (x - slack > self.upper), math.inf, self.lam * abs(x))[()]

    def value(self, x: Array) -> Number:
        if self.lower is None and self.lam.shape[-1] == 1:  # one product is cheaper, in exact arithmetic
            return self.lam[..., 0][()] * abs(x).sum(-1)
        return self.terms(x).sum(-1)

    def nearest(self, x: Number) -> Number:
        """The nearest point within the bounds."""
        return x if self.lower is None else np.minimum(np.maximum(x, self.lower), self.upper)

    def prox(self, x: Number, tau: Number) -> Number:
        """The proximal map: the u that minimises the penalty at u, plus (τ/2)‖u − x‖²."""
        return self.nearest(soft_threshold(x, self.lam / tau))

    def step(self, x: Number, gradient: Number, tau: Number) -> Number:
        """The proximal gradient step of size 1/τ."""
        return self.prox(x - gradient / tau, tau)

    def slope_towards(self, direction: Number, x: Number, gradient: Number) -> Number:
        """F's one-sided derivative as x moves up (direction +1) or down (−1). It is infinite at a bound."""
        slope = slope_towards(direction, x, gradient, self.lam)
        if self.lower is None:
            return slope
        return np.where(np.where(direction > 0, x >= self.upper, x <= self.lower), math.inf, slope)[()]

    def ends(self, instead: Number) -> dict[str, Number]:
        """The bounds by their names, with `instead` in the place of an infinite one."""
        named = {} if self.lower is None else {"the lower bound": self.lower, "the upper bound": self.upper}
        finite = (np.where(abs(bound) == math.inf, instead, bound)[()] for bound in named.values())
        return {name: like(instead, bound) for name, bound in zip(named, finite, strict=True)}
