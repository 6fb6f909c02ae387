"""Inequalities that keep both sides and their position, so that a failure explains itself."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from verify.maths.arithmetic import Array, Number
from verify.maths.errors import InputError

Relation = Literal["≤", "≥", "<", "="]
_CLEAR_OF_ROUNDING = 10**4


@dataclass(frozen=True)
class Violation:
    """One failed inequality: `left relation right` is false. It shows within `sweeps` sweeps."""

    left_name: str
    left: Number
    relation: Relation
    right_name: str
    right: Number
    sweeps: int
    inner: bool


@dataclass(frozen=True, eq=False)
class Comparison:
    """`left relation right`, entry by entry.

    `over` names the axes: k is time (first axis) and i the coordinate (last axis). Row r of the time
    axis is step `first + r`, and a sweep has `stride` steps. In `names`, {k} is that step, {prev} the
    one before it, {i} the coordinate and {j} the coordinate that the step updated.
    `scale` is the size of the terms behind both sides, for the tolerance of a float run.
    `inner` marks what the paper's proof shows beyond its statement.
    """

    left: Number
    relation: Relation
    right: Number
    names: tuple[str, str] = ("left{k}", "right{k}")
    over: Literal["", "k", "i", "ki"] | None = None
    first: int = 0
    stride: int = 1
    scale: Number = None
    where: Number = None
    inner: bool = False

    @property
    def low_and_high(self) -> tuple[Number, Number]:
        return (self.right, self.left) if self.relation == "≥" else (self.left, self.right)

    def failing(self, tolerance: float) -> Array:
        """The entries that fail by more than `tolerance` times the scale. NaN fails, and so does 0 < 0."""
        low, high = self.low_and_high
        if self.relation == "<":
            holds = low < high
        elif not tolerance:
            holds = low == high if self.relation == "=" else low <= high
        else:
            holds = (abs(low - high) if self.relation == "=" else low - high) <= tolerance * self._scale()
        failing: Array = np.logical_not(holds)
        return failing if self.where is None else failing & self.where

    def ratio(self, tolerance: float) -> Number:
        """The largest low ÷ high; None if `high` is never clear of rounding, and NaN if it is no bound."""
        low, high, where = np.broadcast_arrays(*self.low_and_high, True if self.where is None else self.where)
        noise = tolerance * self._scale() if tolerance else 0
        if self.relation == "=" or (where & (high < -noise)).any():
            return np.nan
        clear = where & (high > noise * _CLEAR_OF_ROUNDING)
        return (low[clear] / high[clear]).max() if clear.any() else None

    def has_slack(self, tolerance: float) -> bool:
        """Whether the two sides differ anywhere."""
        differs = abs(self.left - self.right) > (tolerance * self._scale() if tolerance else 0)
        return bool(np.any(differs if self.where is None else differs & self.where))

    def _scale(self) -> Number:
        if self.scale is None:
            return max(np.max(abs(np.asarray(side)), initial=0) for side in (self.left, self.right))
        return np.asarray(self.scale)[..., None] if self.over in ("i", "ki") else self.scale

    def violation(self, tolerance: float, sweeps: int) -> Violation | None:
        """The earliest failure in a single case that runs for `sweeps` sweeps."""
        failing = self.failing(tolerance)
        if not failing.any():
            return None
        position = np.unravel_index(failing.argmax(), failing.shape)
        over = self.over if self.over is not None else "ki"[: failing.ndim]
        step = self.first + int(position[0]) if "k" in over else 0
        fields = {
            "k": step_label(step, self.stride),
            "prev": step_label(step - 1, self.stride),
            "j": f"[{(step - 1) % self.stride + 1}]",
            "i": f"[{position[-1] + 1}]" if "i" in over else "",
        }
        left, right = (np.broadcast_to(side, failing.shape)[position] for side in (self.left, self.right))
        left_name, right_name = (_fill(name, fields) for name in self.names)
        # Only a stated time axis tells when the failure shows; a guessed one may have been sliced.
        within = sweeps if self.over is None else max(1, -(-step // self.stride))
        return Violation(left_name, left, self.relation, right_name, right, within, self.inner)


def step_label(step: int, stride: int) -> str:
    """(k) for a whole sweep, and (k,j) for the inner iterate after coordinate j of the next."""
    k, j = divmod(step, stride)
    return f"({k},{j})" if j else f"({k})"


def _fill(name: str, fields: dict[str, str]) -> str:
    for field, text in fields.items():
        name = name.replace(f"{{{field}}}", text)
    return name


def at_most(
    left: Number, right: Number, names: tuple[str, str] = ("left", "right"), **details: Any
) -> Comparison:
    """State that left ≤ right in every entry. `details` are further fields of `Comparison`."""
    try:
        np.broadcast_shapes(np.shape(left), np.shape(right))
    except ValueError:
        raise InputError(f"cannot compare shapes {np.shape(left)} and {np.shape(right)}") from None
    return Comparison(np.asarray(left), "≤", np.asarray(right), names, **details)
