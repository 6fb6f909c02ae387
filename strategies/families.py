"""The families of f, before a linear term is chosen."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from strategies.blueprint import Blueprint, Layout
from verify.maths.arithmetic import Arithmetic, Array, per_coordinate
from verify.maths.assumptions import CONVEXITY, ISOTONICITY, LIPSCHITZ, STRICTNESS
from verify.maths.functions import Coupled, Function, apply, gram
from verify.maths.losses import LOSSES


class Family(NamedTuple):
    loss: str | None
    isotone: bool


FAMILIES = {
    "quadratic": Family(None, True),
    "lasso": Family(None, False),
    "huber": Family("huber", True),
    "log-cosh": Family("log-cosh", True),
    "softplus": Family("softplus", True),
    "pairwise-logistic": Family("softplus", True),
    "log-sum-exp": Family("log-sum-exp", True),
    "logistic": Family("softplus", False),
    "two-wells": Family(None, True),  # a quadratic here; `breaking` adds the hump once the start is known
}
_SLOW_COUPLING = 12


def in_layout(blueprint: Blueprint, *layouts: Layout) -> Array:
    return per_coordinate(np.isin(blueprint.genes["layout"], layouts))


def balance_of(blueprint: Blueprint) -> Array:
    balance = blueprint.genes["balance"]
    return np.ones_like(balance) if blueprint.recipe.family == "pairwise-logistic" else balance


def flat_coordinate(blueprint: Blueprint) -> Array:
    """Marks the coordinate that breaks strictness, if one has to."""
    dim = blueprint.genes["gap"].shape[-1]
    return np.isin(np.arange(dim), [dim - 1] if STRICTNESS in blueprint.recipe.breaking else [])


def with_diagonal(f: Function, extra: Array) -> Function:
    return replace(f, A=f.A + extra[..., None] * np.eye(extra.shape[-1], dtype=f.A.dtype))


def _links(blueprint: Blueprint, idle: Array) -> Array:
    links, breaking = blueprint.genes["links"], blueprint.recipe.breaking
    if LIPSCHITZ in breaking:
        # On a connected graph the top eigenvalue exceeds every diagonal entry, which leaves room for L.
        links = np.where((links == 0) & np.eye(links.shape[-1], k=-1, dtype=bool), 1, links)
    kept: Array = links * ~(idle[..., None] | idle[..., None, :])
    return kept


def _pair_terms(links: Array, balance: Array) -> tuple[Array, Array]:
    """A row v_j·e_i − v_i·e_j for each pair, and its weight. Any convex loss of such rows is isotone."""
    i, j = np.tril_indices(balance.shape[-1], -1)
    unit = np.eye(balance.shape[-1], dtype=int)
    return balance[..., j, None] * unit[i] - balance[..., i, None] * unit[j], abs(links[..., i, j])


def _laplacian(links: Array, balance: Array) -> Array:
    """The Gram matrix of `_pair_terms`, without forming them."""
    weights = abs(links) + abs(links).mT
    degrees = apply(weights, balance**2)
    off_diagonal = weights * balance[..., None] * balance[..., None, :]
    matrix: Array = degrees[..., None] * np.eye(balance.shape[-1], dtype=int) - off_diagonal
    return matrix


def base_function(blueprint: Blueprint, arithmetic: Arithmetic) -> Function:
    """A convex f with b = 0, strict along every coordinate that has to be."""
    recipe, genes, balance = blueprint.recipe, blueprint.genes, balance_of(blueprint)
    family, unit = FAMILIES[recipe.family], np.eye(balance.shape[-1], dtype=int)
    diagonal = genes["diagonal"] * ~in_layout(blueprint, Layout.SINGULAR)
    may_be_flat = in_layout(blueprint, Layout.FLAT) & (diagonal == 0) & (STRICTNESS not in recipe.assuming)
    if recipe.breaking & {CONVEXITY, LIPSCHITZ, ISOTONICITY}:
        may_be_flat = may_be_flat & False
    flat = may_be_flat | flat_coordinate(blueprint)
    diagonal = diagonal * ~flat
    # A Huber coupling has flat tails, so its coordinates can be flat and still be linked.
    links = _links(blueprint, flat & (recipe.family != "huber"))
    strength = np.where(in_layout(blueprint, Layout.SLOW), _SLOW_COUPLING, 1)
    features = links + diagonal[..., None] * unit  # a design matrix, for the families that are not isotone
    zero = 0 * diagonal

    if family.loss is None:
        if family.isotone:
            matrix = _laplacian(links * strength[..., None], balance) + diagonal[..., None] * unit
        else:
            matrix = gram(features, 1 + zero)
        f = Function(matrix, zero).map(arithmetic.of)
    else:
        ridge, loss = zero, LOSSES[family.loss]
        if recipe.family == "logistic":
            rows, weights, offsets = features / 2, 1 + zero, zero
        elif recipe.family == "log-sum-exp":
            rows, weights, offsets = (balance * ~flat)[..., None] * unit / 2, 4 * strength, genes["other"] / 2
            ridge = diagonal // 2
        else:
            pairs, weights = _pair_terms(links, balance)
            rows = np.concatenate([pairs, unit + zero[..., None]], axis=-2)
            weights = np.concatenate([weights * strength, diagonal], axis=-1)
            if recipe.family == "pairwise-logistic":
                offsets = 0 * weights  # unary rows are comparisons with an item whose score is fixed at 0
            else:
                # Offsets put the anchor in the curved part of a term or just outside it.
                offsets = apply(np.sign(rows), genes["other"]) / 2 - apply(rows, genes["anchor"])
        coupled = Coupled(ridge[..., None] * unit, zero, loss, rows, offsets, weights)
        f = (coupled.with_terms(weights > 0) if zero.ndim == 1 and loss.separable else coupled).map(
            arithmetic.of
        )

    curved = f.hessian_bounds[0 if f.is_exact else 1].diagonal(axis1=-2, axis2=-1) > 0
    if recipe.family == "huber" and STRICTNESS not in recipe.assuming:
        flat = flat | in_layout(blueprint, Layout.SINGULAR)
    return with_diagonal(f, arithmetic.of(1 * (~curved & ~flat)))
