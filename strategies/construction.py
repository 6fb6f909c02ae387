"""From a blueprint to a case that meets its recipe by construction: one rational case, or a float batch.

The start is a supersolution exactly when F's slope upwards is ≥ 0 along every coordinate. So either b is
chosen to give those slopes, or b plants a minimiser and the diagonal is raised until they follow.
"""

from dataclasses import replace

import numpy as np

from strategies.blueprint import Blueprint, Layout
from strategies.breaking import with_hump, with_negative_curvature, with_positive_coupling
from strategies.families import balance_of, base_function, flat_coordinate, in_layout, with_diagonal
from verify.maths.arithmetic import EXACT, FLOAT, Arithmetic, Array, Number, ceil, per_coordinate
from verify.maths.assumptions import CONVEXITY, ISOTONICITY, LIPSCHITZ, START, STRICTNESS, assess
from verify.maths.functions import Function
from verify.maths.optimality import sharp_gradient
from verify.maths.problem import Case, Problem
from verify.maths.shrinkage import slope_towards
from verify.solvers.minimiser import nearer_minimiser

_ZEROING_LAM = 90
_BLUR = 2.0**-36  # far above the rounding of floats; its sixth power is far above that of high precision


def build(blueprint: Blueprint) -> Case:
    recipe, genes = blueprint.recipe, blueprint.genes
    arithmetic = EXACT if genes["gap"].ndim == 1 else FLOAT
    dim = genes["gap"].shape[-1]
    lam = arithmetic.of(np.where(genes["layout"] == Layout.ZEROED, _ZEROING_LAM, genes["twice_lam"] / 2))

    f = base_function(blueprint, arithmetic)
    if ISOTONICITY in recipe.breaking:
        f = with_positive_coupling(f)
    case = (_planted if recipe.planted else _fitted)(blueprint, f, lam, arithmetic)
    case = replace(
        case,
        other=case.x0 + arithmetic.of(genes["other"]),
        taus=arithmetic.of(np.stack([genes["first_tau"], genes["second_tau"]], axis=-1) / 4),
    )
    case = case.with_problem(L=_step_constant(blueprint, case, arithmetic))
    if STRICTNESS in recipe.breaking:
        case = case.with_problem(tie_shift=arithmetic.of(genes["tie_shift"]))
    if arithmetic is EXACT and case.minimiser is not None and CONVEXITY not in recipe.breaking:
        case = replace(case, minimiser=nearer_minimiser(case.problem, case.minimiser, case.x0))
    if blueprint.side < 0:
        case = case.flipped(arithmetic.of(np.full(dim, -1)))
    if blueprint.rotation % dim:
        case = case.restricted(np.roll(np.arange(dim), blueprint.rotation))
    if any(blueprint.scales):
        case = case.scaled(*(arithmetic.of(10) ** power for power in blueprint.scales))
    return case


def _slope_signs(blueprint: Blueprint) -> Array:
    """+1 where the start must look like a supersolution, −1 like a subsolution."""
    recipe, other = blueprint.recipe, blueprint.genes["other"]
    signs = np.ones_like(other) if START in recipe.assuming else np.where(other < 0, -1, 1)
    if START in recipe.breaking:
        signs[..., :2] = 1, -1
    signs[..., flat_coordinate(blueprint)] = 1
    return signs


def _witnesses(blueprint: Blueprint) -> Array:
    """The two coordinates that keep a broken start from either side."""
    return np.arange(blueprint.genes["gap"].shape[-1]) < 2 * (START in blueprint.recipe.breaking)


def _excess_slope(blueprint: Blueprint, x0: Array, gradient: Array, lam: Number) -> Number:
    """≥ 0 where a coordinate has the sign that `_slope_signs` asks for. A witness must have it strictly."""
    signs, lam = _slope_signs(blueprint), per_coordinate(lam)
    inwards = slope_towards(-signs, x0, gradient, lam)
    return np.where(_witnesses(blueprint), -inwards - 1, slope_towards(signs, x0, gradient, lam))


def _paired(blueprint: Blueprint) -> bool:
    """Whether convexity is broken across two coordinates, not along one."""
    return bool(blueprint.genes["gap"].shape[-1] - flat_coordinate(blueprint).sum() > 1)


def _fitted(blueprint: Blueprint, f: Function, lam: Number, arithmetic: Arithmetic) -> Case:
    """Choose the start, then b. F need not be bounded below."""
    if CONVEXITY in blueprint.recipe.breaking:
        f = with_negative_curvature(f, _paired(blueprint))
    x0 = arithmetic.of(blueprint.genes["anchor"])
    slack = arithmetic.of(blueprint.genes["gap"])
    b = _slope_signs(blueprint) * (slack - _excess_slope(blueprint, x0, sharp_gradient(f, x0), lam))
    # CCM needs a minimum along a zero column; clipping b keeps the slope's sign.
    bounded = np.minimum(np.maximum(b, -per_coordinate(lam)), per_coordinate(lam))
    b = np.where(
        flat_coordinate(blueprint) & (f.hessian_bounds[1].diagonal(axis1=-2, axis2=-1) == 0), bounded, b
    )
    return Case(Problem(replace(f, b=b), lam, 1), x0, blueprint.sweeps)


def _gaps(blueprint: Blueprint) -> Array:
    """Distances from the minimiser to the start."""
    recipe, gap, balance = blueprint.recipe, blueprint.genes["gap"], balance_of(blueprint)
    gap = np.where(in_layout(blueprint, Layout.SLOW, Layout.SINGULAR), balance * (1 + gap[..., :1]), gap)
    gap = np.maximum(gap, _witnesses(blueprint))
    if recipe.family == "two-wells":
        gap[..., :2] = 4
        gap[..., 0] = 4 if START in recipe.assuming else 8  # so that gaps of opposite sign do not cancel
    # Far enough out, the flat coordinate's own couplings can only push it the right way.
    return np.where(
        flat_coordinate(blueprint) & (recipe.family == "huber"), balance * (1 + gap.max(-1)[..., None]), gap
    )


def _planted(blueprint: Blueprint, f: Function, lam: Number, arithmetic: Arithmetic) -> Case:
    """Choose the minimiser and the start, raise the diagonal until the start is as asked, then choose b."""
    recipe, genes = blueprint.recipe, blueprint.genes
    anchor = genes["anchor"] * ~in_layout(blueprint, Layout.ZEROED)
    minimiser = arithmetic.of(anchor)
    subgradient = arithmetic.of(np.where(anchor == 0, genes["tilt"] / 2, np.sign(anchor)))

    def planted_in(f: Function) -> Function:
        return replace(f, b=f.b - sharp_gradient(f, minimiser) - per_coordinate(lam) * subgradient)

    f, signs, gap = planted_in(f), _slope_signs(blueprint), _gaps(blueprint)
    x0 = minimiser + arithmetic.of(signs * gap)
    if START in recipe.assuming | recipe.breaking:
        bound = _witnesses(blueprint) if START in recipe.breaking else True
        # Irrational slopes are rounded, yet a float batch and its rational cases must choose alike.
        blur = arithmetic.of(0 if f.is_exact else _BLUR)
        while True:
            deficit = np.maximum(-_excess_slope(blueprint, x0, sharp_gradient(f, x0), lam), 0 * x0) * bound
            # The diagonal has no pull on a coordinate that starts at the minimiser.
            if not (stuck := (deficit > blur) & (gap == 0)).any():
                break
            gap = gap + stuck
            x0 = minimiser + arithmetic.of(signs * gap)
        needed = deficit / arithmetic.of(np.maximum(gap, 1))
        whole = ceil(needed - blur)
        f = planted_in(with_diagonal(f, np.where(needed > whole + blur**6, whole + blur, whole)))
    if recipe.family == "two-wells":
        paired = _paired(blueprint) and STRICTNESS in recipe.assuming | recipe.breaking
        steepness = arithmetic.of(2 + genes["first_tau"] % 7)
        f = planted_in(with_hump(f, minimiser, x0 - minimiser, paired, steepness))
    return Case(Problem(f, lam, 1), x0, blueprint.sweeps, minimiser)


def _step_constant(blueprint: Blueprint, case: Case, arithmetic: Arithmetic) -> Number:
    """L: the top eigenvalue rounded up to a whole number or a sixteenth, or a multiple; or else too small."""
    recipe, looseness = blueprint.recipe, blueprint.genes["looseness"]
    low, high = case.problem.f.hessian_bounds
    bounds = (low, high) if CONVEXITY in recipe.breaking else (high,)
    norm = np.max([abs(np.linalg.eigvalsh(FLOAT.of(bound))).max(-1) for bound in bounds], axis=0)
    if LIPSCHITZ in recipe.breaking:
        if ISOTONICITY in recipe.assuming:
            return np.maximum(high.diagonal(axis1=-2, axis2=-1).max(-1), arithmetic.of(0.5))
        return arithmetic.of(np.floor(norm + 1e-9) * np.choose(looseness, (2, 1, 4, 7))) / 8
    grid = np.where(looseness == 1, 16, 1)
    # The allowance lets L equal an eigenvalue that is on the grid, in spite of rounding.
    L = arithmetic.of(np.maximum(np.ceil(norm * grid - 1e-9), 1) / grid * np.choose(looseness, (1, 1, 2, 10)))
    if arithmetic is EXACT and float(L) - norm < 1e-6 and not assess(case.with_problem(L=L), LIPSCHITZ).holds:
        return L + 1
    return L
