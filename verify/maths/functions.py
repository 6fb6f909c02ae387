"""The smooth part f. The last axis of a point is the coordinate; leading axes are batches."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np

from verify.maths.arithmetic import Array, Number, per_coordinate
from verify.maths.losses import Huber, LogSumExp, Loss

_LONG = 100_000  # entries; such vectors meet a sparse matrix twice as fast one at a time


def dot(x: Array, y: Array) -> Number:
    if x.ndim == y.ndim == 1:
        return x @ y
    return (x * y).sum(-1) if x.dtype == object else np.einsum("...i,...i->...", x, y)


def apply(matrix: Array, x: Array) -> Number:
    if x.ndim == 2 and x.shape[1] >= _LONG and len(x):
        return np.array([matrix @ row for row in x])
    return x @ matrix.T if matrix.ndim == 2 else np.einsum("...ij,...j->...i", matrix, x)


def _apply_along(matrix: Array, path: Array) -> Array:
    """An inner step changes few entries, and exact products are dear, so each product updates the last."""
    products = [matrix @ path[0]]
    for before, after in pairwise(path):
        moved = np.flatnonzero(before != after)
        products.append(products[-1] + matrix[:, moved] @ (after[moved] - before[moved]))
    return np.array(products)


def gram(rows: Array, weights: Array) -> Number:
    """Σ_t weights_t · rows_tᵀ rows_t."""
    return (rows * weights[..., None]).mT @ rows


def _curving_together(C: Array, offsets: Array, weights: Array) -> Array:
    """Marks the Huber terms that make up the most curvature.

    Each term curves on a band only. Of terms with parallel rows, whose bands need not meet, this marks those
    that curve at the point where their sum curves most.
    """
    bands: dict[tuple[Number, ...], list[tuple[int, Number, Number, Number]]] = {}
    for t, (row, offset, weight) in enumerate(zip(C.tolist(), offsets, weights, strict=True)):
        if lead := next((entry for entry in row if entry), 0):
            low, high = sorted([(-1 - offset) / lead, (1 - offset) / lead])
            direction = tuple(entry and entry / lead for entry in row)
            bands.setdefault(direction, []).append((t, low, high, weight * lead**2))
    marks = np.zeros(len(C), dtype=int)
    for parallel in bands.values():
        # The sum is largest just above the lower end of some band.
        meeting = [[band for band in parallel if band[1] <= start < band[2]] for _, start, _, _ in parallel]
        marks[[band[0] for band in max(meeting, key=lambda met: sum(band[3] for band in met))]] = 1
    return marks


@dataclass(frozen=True, eq=False)
class Function:
    """f(x) = ½xᵀAx + bᵀx. `Coupled` adds further terms to it."""

    A: Array
    b: Array

    @property
    def family(self) -> str:
        return "quadratic"

    @property
    def is_exact(self) -> bool:
        """Whether rational points have rational values, gradients and coordinate minimisers."""
        return True

    def value(self, x: Array) -> Number:
        return dot(x, apply(self.A, x) + 2 * self.b) / 2

    def value_given(self, x: Array, gradient: Array) -> Number:
        """f(x), where the gradient is at hand and can spare a product with A."""
        return dot(x, gradient + self.b) / 2

    def gradient(self, x: Array) -> Number:
        return apply(self.A, x) + self.b

    def gradient_along(self, path: Array) -> Number:
        """The gradient at each row of an exact path."""
        return _apply_along(self.A, path) + self.b

    def partial(self, x: Array, j: int) -> Number:
        return dot(self.A[..., j, :], x) + self.b[..., j]

    @cached_property
    def hessian_bounds(self) -> tuple[Array, Array]:
        """Matrices below and above every Hessian of f, in the semidefinite order."""
        return self.A, self.A

    @cached_property
    def hessian_ceiling(self) -> Array | None:
        """A matrix that is entrywise at least every Hessian of f, if one is known."""
        return self.A

    @property
    def known_hessians(self) -> list[Array]:
        """Matrices that the Hessian certainly reaches or approaches."""
        return [self.A]

    def map(self, convert: Callable[[Number], Number]) -> Self:
        return replace(self, A=convert(self.A), b=convert(self.b))

    def substituted(self, factors: Array, height: Number = 1) -> Self:
        """x ↦ height · f(factors · x)."""
        scaled = factors * per_coordinate(height)
        return replace(self, A=self.A * scaled[..., None] * factors[..., None, :], b=self.b * scaled)

    def restricted(self, coordinates: Array) -> Self:
        """f of the given coordinates in the given order, with the others at zero."""
        return replace(self, A=self.A[..., coordinates[:, None], coordinates], b=self.b[..., coordinates])


@dataclass(frozen=True, eq=False)
class Coupled(Function):
    """f(x) = ½xᵀAx + bᵀx + Σ_t weights_t · loss((Cx + offsets)_t), with weights ≥ 0."""

    loss: Loss
    C: Array
    offsets: Array
    weights: Array

    @property
    def family(self) -> str:
        return self.loss.name

    @property
    def is_exact(self) -> bool:
        return bool(self.loss.knots)

    @cached_property
    def row_weights(self) -> Array:
        """For each row of C, the weight of its term."""
        return self.loss.per_row(self.weights)

    def arguments(self, x: Array) -> Number:
        return apply(self.C, x) + self.offsets

    def value(self, x: Array) -> Number:
        return super().value(x) + (self.weights * self.loss.values(self.arguments(x))).sum(-1)

    def value_given(self, x: Array, gradient: Array) -> Number:
        return self.value(x)

    def gradient(self, x: Array) -> Number:
        return super().gradient(x) + apply(self.C.mT, self.row_weights * self.loss.slopes(self.arguments(x)))

    def gradient_along(self, path: Array) -> Number:
        slopes = self.row_weights * self.loss.slopes(_apply_along(self.C, path) + self.offsets)
        return super().gradient_along(path) + _apply_along(self.C.T, slopes)

    def partial(self, x: Array, j: int) -> Number:
        slopes = self.loss.slopes(self.arguments(x))
        return super().partial(x, j) + dot(self.C[..., j] * self.row_weights, slopes)

    @cached_property
    def _curving_weights(self) -> Array:
        """The rows' weights, but 0 for those that a bound on the Hessian can leave out."""
        if self.C.ndim > 2 or not isinstance(self.loss, Huber):
            return self.row_weights
        return np.asarray(self.weights * _curving_together(self.C, self.offsets, self.weights))

    @cached_property
    def hessian_bounds(self) -> tuple[Array, Array]:
        terms = gram(self.C, self._curving_weights)
        low, high = (self.A + terms * bound.numerator / bound.denominator for bound in self.loss.curvature)
        return low, high

    @cached_property
    def hessian_ceiling(self) -> Array | None:
        if not self.loss.separable and (self.C > 0).any() and (self.C < 0).any():
            return None
        up, down = np.maximum(self.C, 0), np.maximum(-self.C, 0)
        same_sign = gram(up, self._curving_weights) + gram(down, self._curving_weights)
        opposite = gram(abs(self.C), self._curving_weights) - same_sign
        low, high = self.loss.curvature
        ceiling: Array = (
            self.A
            + same_sign * high.numerator / high.denominator
            - opposite * low.numerator / low.denominator
        )
        return ceiling

    @property
    def known_hessians(self) -> list[Array]:
        # Far out every term flattens. A lone term also passes through both of its bounds.
        return [self.A, *self.hessian_bounds] if self.loss.separable and len(self.C) == 1 else [self.A]

    def map(self, convert: Callable[[Number], Number]) -> Self:
        terms = {name: convert(getattr(self, name)) for name in ("C", "offsets", "weights")}
        mapped = replace(super().map(convert), **terms)
        if isinstance(self.loss, Huber) and self.C.dtype == object and mapped.C is not self.C:
            # Rounding could change which terms meet, and with that a claim's `problem.curvatures`.
            vars(mapped)["_curving_weights"] = np.where(
                self._curving_weights != 0, mapped.weights, 0 * mapped.weights
            )
        return mapped

    def substituted(self, factors: Array, height: Number = 1) -> Self:
        return replace(
            super().substituted(factors, height),
            C=self.C * factors[..., None, :],
            weights=self.weights * per_coordinate(height),
        )

    def restricted(self, coordinates: Array) -> Self:
        return replace(super().restricted(coordinates), C=self.C[..., coordinates])

    def with_terms(self, keep: Array) -> Function:
        """A single function with only the rows of C that are marked in `keep`."""
        if not keep.any():
            return Function(self.A, self.b)
        kept = replace(self, C=self.C[keep], offsets=self.offsets[keep])
        if self.loss.separable:
            return replace(kept, weights=self.weights[keep])
        if not self.loss.groups:
            return kept
        terms, sizes = np.unique(self.loss.per_row(np.arange(len(self.weights)))[keep], return_counts=True)
        return replace(kept, loss=LogSumExp(sizes), weights=self.weights[terms])
