"""Inequalities that keep both sides and their position, so that a failure explains itself."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import wraps
from numbers import Real
from typing import Any, Literal, NamedTuple, ParamSpec

import numpy as np
from gmpy2 import mpfr

from verify.maths.arithmetic import Array, Number
from verify.maths.errors import InputError

Relation = Literal["≤", "≥", "<", "="]
Position = tuple[int, ...]
_CLEAR_OF_ROUNDING = 10**4
_PRECISE_FLOOR = 2.0**-140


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
    place: str = ""


class Place(NamedTuple):
    """Where a comparison fails, as far as is known. `entry` counts from 0."""

    sweep: int | None
    entry: int | None

    def text(self, sweeps: int) -> str:
        entry = [] if self.entry is None else [f"entry {self.entry + 1}"]
        if self.sweep is None:
            return " in ".join([*entry, f"a run of {sweeps} sweep{'s' * (sweeps != 1)}"])
        return ", ".join([f"sweep {self.sweep}", *entry])


# Gives the place of an entry, from the shape of the comparison and the entry's position.
Locate = Callable[[tuple[int, ...], Position], Place]


def _no_truth_value() -> InputError:
    return InputError(
        "a comparison or statement has no truth value, so `and`, `or`, `not`, `if` and `assert` cannot"
        " take one. To state both A and B, write `return A, B`. To state A only where a condition holds,"
        " write `at_most(left, right, where=condition)`, or `if condition: yield A`"
    )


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

    def __bool__(self) -> bool:
        raise _no_truth_value()

    @property
    def low_and_high(self) -> tuple[Number, Number]:
        return (self.right, self.left) if self.relation == "≥" else (self.left, self.right)

    def non_strict(self) -> "Comparison":
        """With ≤ for <. Rounding can neither make a strict inequality hold nor refute it."""
        return replace(self, relation="≤") if self.relation == "<" else self

    def failing(self, tolerance: float) -> Array:
        """The entries that fail by more than `tolerance` times the scale. NaN fails, and so does 0 < 0."""
        low, high = self.low_and_high
        if self.relation == "<":
            holds = low < high
        elif not tolerance:
            holds = low == high if self.relation == "=" else low <= high
        else:
            holds = (abs(low - high) if self.relation == "=" else low - high) <= tolerance * self._scale()
            if not np.all(holds):  # both sides may be infinite
                holds = holds | (low == high)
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

    def has_entries_below_rounding(self, tolerance: float) -> bool:
        """Whether some entries are so much smaller than the rest that floats cannot judge them."""
        size = np.maximum(abs(np.asarray(self.left)), abs(np.asarray(self.right)))
        return self.scale is None and bool(
            np.any((size > 0) & (size < _CLEAR_OF_ROUNDING * tolerance * self._scale()))
        )

    def has_slack(self, tolerance: float) -> bool:
        """Whether the two sides differ anywhere."""
        differs = abs(self.left - self.right) > (tolerance * self._scale() if tolerance else 0)
        return bool(np.any(differs if self.where is None else differs & self.where))

    def _scale(self) -> Number:
        if self.scale is None:
            # F is infinite outside the bounds, and that must not excuse every other entry.
            left, right = (
                np.where(abs(x) == np.inf, 0, abs(x)) for x in map(np.asarray, (self.left, self.right))
            )
            largest = max(np.max(left, initial=0), np.max(right, initial=0))
            if any(isinstance(np.ravel(side)[0], mpfr) for side in (left, right) if np.size(side)):
                # Each entry can be judged against its own size, far down the tail of a linear rate.
                return np.maximum(left, right) + largest * _PRECISE_FLOOR
            return largest
        return np.asarray(self.scale)[..., None] if self.over in ("i", "ki") else self.scale

    def violation(self, tolerance: float, sweeps: int, locate: Locate | None = None) -> Violation | None:
        """The first failure in a single case that runs for `sweeps` sweeps. Unnamed axes need `locate`."""
        failing = self.failing(tolerance)
        if not failing.any():
            return None
        position = tuple(map(int, np.unravel_index(failing.argmax(), failing.shape)))
        if self.over is None:
            place = locate(failing.shape, position) if locate else Place(None, None)
            step, stride, entry, within, where = place.sweep or 0, 1, place.entry, sweeps, place.text(sweeps)
        else:
            step, stride = self.first + position[0] if "k" in self.over else 0, self.stride
            entry = position[-1] if "i" in self.over else None
            within, where = max(1, -(-step // stride)), ""  # the names say where
        fields = {
            "k": step_label(step, stride),
            "prev": step_label(step - 1, stride),
            "j": f"[{(step - 1) % stride + 1}]",
            "i": "" if entry is None else f"[{entry + 1}]",
        }
        left, right = (np.broadcast_to(side, failing.shape)[position] for side in (self.left, self.right))
        left_name, right_name = (_fill(name, fields) for name in self.names)
        return Violation(left_name, left, self.relation, right_name, right, within, self.inner, where)


class StatedComparisons(Iterator[Comparison]):
    """What a statement gives. A bare generator would count as true, and `A and B` would drop A."""

    def __init__(self, comparisons: Iterator[Comparison]) -> None:
        self._comparisons = comparisons

    def __next__(self) -> Comparison:
        return next(self._comparisons)

    def __bool__(self) -> bool:
        raise _no_truth_value()


P = ParamSpec("P")


def statement(generator: Callable[P, Iterator[Comparison]]) -> Callable[P, Iterator[Comparison]]:
    @wraps(generator)
    def stated(*args: P.args, **kwargs: P.kwargs) -> Iterator[Comparison]:
        return StatedComparisons(generator(*args, **kwargs))

    return stated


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
    """State that left ≤ right in every entry.

    Args:
        left: A number or an array.
        right: A number, or an array that broadcasts with `left`.
        names: What a counterexample calls the two sides.
        details: `where=mask` limits the statement to the entries that the mask marks.

    Returns:
        A comparison for a claim to return or yield.
    """
    try:
        np.broadcast_shapes(np.shape(left), np.shape(right))
    except ValueError:
        raise InputError(
            f"at_most cannot compare shapes {np.shape(left)} and {np.shape(right)}. A trajectory's"
            " `values` and `iterates` have a row for the start, which `run.gaps` and `run.k` do not"
        ) from None
    for side in (left, right):
        if np.size(side) and not isinstance(np.asarray(side).flat[0], Real | np.bool_):
            hint = "; take its .iterates or .values" if hasattr(side, "iterates") else ""
            raise InputError(f"at_most compares numbers or arrays, not a {type(side).__name__}{hint}")
    return Comparison(np.asarray(left), "≤", np.asarray(right), names, **details)
