"""The families of f, before a linear term is chosen. Each knows what it can be built for.

A convex function of s·x_i − t·x_j with s, t ≥ 0 is isotone. So is a log-sum-exp of positive multiples of
coordinates, and so is a sum of such terms.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from strategies.blueprint import Blueprint, Layout
from strategies.breaking import with_hump
from verify.maths.arithmetic import Array, Number
from verify.maths.assumptions import CONVEXITY, ISOTONICITY, LIPSCHITZ, START, STRICTNESS, Assumption
from verify.maths.functions import Coupled, Function, apply, gram
from verify.maths.losses import LOSSES, LogSumExp, Loss

_SLOW_COUPLING = 12


def with_diagonal(f: Function, extra: Array) -> Function:
    return replace(f, A=f.A + extra[..., None] * np.eye(extra.shape[-1], dtype=f.A.dtype))


def _pair_terms(links: Array, balance: Array) -> tuple[Array, Array]:
    """A row v_j·e_i − v_i·e_j for each pair, and its weight. Any convex loss of such rows is isotone."""
    i, j = np.tril_indices(balance.shape[-1], -1)
    unit = np.eye(balance.shape[-1], dtype=int)
    return balance[..., j, None] * unit[i] - balance[..., i, None] * unit[j], abs(links[..., i, j])


def _strength(plan: Blueprint) -> Array:
    return np.where(plan.in_layout(Layout.SLOW), _SLOW_COUPLING, 1)


def _diagonal_matrix(entries: Array) -> Array:
    matrix: Array = entries[..., None] * np.eye(entries.shape[-1], dtype=int)
    return matrix


def _springs(plan: Blueprint, links: Array) -> Array:
    """The Hessian of the squares of `_pair_terms`. No entry off its diagonal is positive."""
    weights = (abs(links) + abs(links).mT) * _strength(plan)[..., None]
    off_diagonal = weights * plan.balance[..., None] * plan.balance[..., None, :]
    springs: Array = _diagonal_matrix(apply(weights, plan.balance**2)) - off_diagonal
    return springs


def _without(links: Array, flat: Array) -> Array:
    """The links that touch no flat coordinate."""
    kept: Array = links * ~(flat[..., None] | flat[..., None, :])
    return kept


@dataclass(frozen=True)
class Family:
    """Isotone quadratics. The other families override what differs. `share` sets the odds of being drawn."""

    name: str
    loss: Loss | None = field(default=None, compare=False)
    isotone: bool = True
    share: int = 1

    @property
    def is_quadratic(self) -> bool:
        return self.loss is None

    @property
    def is_exact(self) -> bool:
        return self.loss is None or bool(self.loss.knots)

    def can_build(self, breaking: frozenset[Assumption], planted: bool) -> bool:
        if self.is_quadratic:
            return not (planted and CONVEXITY in breaking)  # it would have no minimiser
        # Without a minimiser, a loss with flat tails could leave CCM with no coordinate minimum.
        unbreakable = {CONVEXITY, LIPSCHITZ} if self.is_exact else {CONVEXITY, LIPSCHITZ, STRICTNESS}
        return planted and not breaking & unbreakable

    def balance(self, plan: Blueprint) -> Array:
        return plan.balance

    def function(self, plan: Blueprint, links: Array, diagonal: Array, flat: Array) -> Function:
        """f with b = 0. It need not curve along the coordinates that are marked in `flat`."""
        return Function(_springs(plan, links) + _diagonal_matrix(diagonal), np.zeros_like(diagonal))

    def gaps(self, plan: Blueprint, gap: Array) -> Array:
        """The distances from the minimiser to the start."""
        return gap

    def finished(self, plan: Blueprint, f: Function, minimiser: Array, x0: Array) -> Function:
        """f, once the minimiser and the start are known."""
        return f

    def _coupled(self, ridge: Array, rows: Array, offsets: Array, weights: Array) -> Function:
        assert self.loss is not None
        f = Coupled(_diagonal_matrix(ridge), np.zeros_like(ridge), self.loss, rows, offsets, weights)
        return f.with_terms(weights > 0) if ridge.ndim == 1 and self.loss.separable else f


class Regression(Family):
    """Least squares, or a loss, on a design matrix with entries of both signs."""

    def function(self, plan: Blueprint, links: Array, diagonal: Array, flat: Array) -> Function:
        design, zeros = links + _diagonal_matrix(diagonal), np.zeros_like(diagonal)
        if self.loss is None:
            return Function(gram(design, zeros + 1), zeros)
        return self._coupled(zeros, design / 2, zeros, zeros + 1)


class Couplings(Family):
    """A loss of each linked pair, and of each coordinate."""

    def function(self, plan: Blueprint, links: Array, diagonal: Array, flat: Array) -> Function:
        pairs, weights = _pair_terms(links, self.balance(plan))
        rows = np.concatenate([pairs, _diagonal_matrix(np.ones_like(diagonal))], axis=-2)
        weights = np.concatenate([weights * _strength(plan), diagonal], axis=-1)
        # With no term at all, f would be a quadratic and not of this family.
        weights[..., -plan.dim] += ~weights.any(-1)
        return self._coupled(np.zeros_like(diagonal), rows, self.offsets(plan, rows), weights)

    def offsets(self, plan: Blueprint, rows: Array) -> Number:
        """They put the anchor in the curved part of a term, or just outside it."""
        return apply(np.sign(rows), plan.twice_offset) / 2 - apply(rows, plan.anchor)

    def gaps(self, plan: Blueprint, gap: Array) -> Array:
        # Far enough out, the flat coordinate's own couplings can only push it the right way.
        return np.where(plan.flat_coordinate, plan.balance * (1 + gap.max(-1)[..., None]), gap)


class Mixture(Couplings):
    """A coupled quadratic plus couplings by a loss. A link's number decides which it has, or both."""

    def function(self, plan: Blueprint, links: Array, diagonal: Array, flat: Array) -> Function:
        f = super().function(plan, links * (links > 0), diagonal, flat)
        return replace(f, A=_springs(plan, _without(links * (links != 1), flat)))


class PairwiseScores(Couplings):
    """Pairwise comparisons of scores. A row with one entry compares with an item whose score is 0."""

    def balance(self, plan: Blueprint) -> Array:
        return np.ones_like(plan.balance)

    def offsets(self, plan: Blueprint, rows: Array) -> Number:
        return np.zeros(rows.shape[:-1], dtype=int)


class OneTerm(Family):
    """One log-sum-exp over all coordinates."""

    def function(self, plan: Blueprint, links: Array, diagonal: Array, flat: Array) -> Function:
        rows = _diagonal_matrix(np.where(flat, 0, plan.balance)) / 2
        return self._coupled(diagonal // 2, rows, plan.twice_offset / 2, 4 * _strength(plan))


class SubsetTerms(Family):
    """Up to three log-sum-exp terms, each over a subset of the coordinates, and some quadratic couplings."""

    def function(self, plan: Blueprint, links: Array, diagonal: Array, flat: Array) -> Function:
        term, coordinate = np.nonzero(plan.subsets >> np.arange(3)[:, None] & 1)
        used, sizes = np.unique(term, return_counts=True)
        # The terms differ in their slopes, offsets and weights, even where they share a subset.
        rows = _diagonal_matrix(np.where(flat, 0, plan.balance))[..., coordinate, :] * (1 + term[:, None]) / 2
        offsets = plan.twice_offset[..., coordinate] / 2 - term
        A = _springs(plan, links * (links < 0)) + _diagonal_matrix(diagonal // 2)
        weights = _strength(plan) * (4 - used)
        return Coupled(A, np.zeros_like(diagonal), LogSumExp(sizes), rows, offsets, weights)


class TwoWells(Family):
    """A quadratic with a hump between the minimiser and the start."""

    @property
    def is_quadratic(self) -> bool:
        return False

    def can_build(self, breaking: frozenset[Assumption], planted: bool) -> bool:
        return planted and CONVEXITY in breaking

    def gaps(self, plan: Blueprint, gap: Array) -> Array:
        gap[..., :2] = 4
        gap[..., 0] = 4 if START in plan.assuming else 8  # so that gaps of opposite sign do not cancel
        return gap

    def finished(self, plan: Blueprint, f: Function, minimiser: Array, x0: Array) -> Function:
        paired = plan.has_a_pair and STRICTNESS in plan.assuming | plan.breaking
        return with_hump(f, minimiser, x0 - minimiser, paired, plan.arithmetic.of(plan.steepness))


FAMILIES = {
    family.name: family
    for family in (
        Family("quadratic", share=6),
        Regression("lasso", isotone=False, share=4),
        Couplings("huber", LOSSES["huber"], share=2),
        Couplings("log-cosh", LOSSES["log-cosh"]),
        Couplings("softplus", LOSSES["softplus"]),
        PairwiseScores("pairwise-logistic", LOSSES["softplus"]),
        OneTerm("log-sum-exp", LOSSES["log-sum-exp"]),
        Regression("logistic", LOSSES["softplus"], isotone=False),
        TwoWells("two-wells"),
        Mixture("huber-mixture", LOSSES["huber"], share=2),
        Mixture("log-cosh-mixture", LOSSES["log-cosh"]),
        SubsetTerms("log-sum-exp-subsets", LOSSES["log-sum-exp"]),
    )
}
QUADRATIC_FAMILIES = tuple(name for name, family in FAMILIES.items() if family.is_quadratic)
EXACT_FAMILIES = tuple(name for name, family in FAMILIES.items() if family.is_exact)


def base_function(plan: Blueprint) -> Function:
    """A convex f with b = 0, strict along every coordinate that has to be."""
    family, assuming, breaking = FAMILIES[plan.family], plan.assuming, plan.breaking
    diagonal, flat, links = plan.diagonal * ~plan.in_layout(Layout.SINGULAR), plan.flat_coordinate, plan.links
    if STRICTNESS not in assuming and not breaking & {CONVEXITY, LIPSCHITZ, ISOTONICITY}:
        flat = flat | (plan.in_layout(Layout.FLAT) & (diagonal == 0) & ~plan.witnesses)
    if LIPSCHITZ in breaking:
        # On a connected graph the top eigenvalue exceeds every diagonal entry, which leaves room for L.
        links = np.where((links == 0) & np.eye(plan.dim, k=-1, dtype=bool), 1, links)
    # A piecewise loss has flat tails, so its coordinates can be flat and still be linked.
    flat_tails = family.loss is not None and family.is_exact
    if not flat_tails:
        links = _without(links, flat)
    f = family.function(plan, links, diagonal * ~flat, flat).map(plan.arithmetic.of)
    if flat_tails and STRICTNESS not in assuming:
        flat = flat | plan.in_layout(Layout.SINGULAR)
    curved = f.hessian_bounds[0 if f.is_exact else 1].diagonal(axis1=-2, axis2=-1) > 0
    f = with_diagonal(f, plan.arithmetic.of(np.where(curved | flat, 0, 1)))
    return f.substituted(plan.arithmetic.of(plan.fineness)) if np.ndim(plan.fineness) else f
