"""From a blueprint to a case that meets its recipe by construction: one rational case, or a float batch.

The start is a supersolution exactly when F's slope upwards is ≥ 0 along every coordinate. So either b is
chosen to give those slopes, or b plants a minimiser and the diagonal is raised until they follow.
"""

from dataclasses import replace

import numpy as np

from strategies.blueprint import Blueprint, Layout
from strategies.boxes import boxed, pressure, weighted
from strategies.breaking import with_negative_curvature, with_positive_coupling
from strategies.families import FAMILIES, base_function, with_diagonal
from verify.maths.arithmetic import EXACT, FLOAT, Arithmetic, Array, Number, ceil, like
from verify.maths.assumptions import CONVEXITY, ISOTONICITY, LIPSCHITZ, START, STRICTNESS, assess
from verify.maths.functions import Function
from verify.maths.optimality import sharp_gradient
from verify.maths.problem import Case, Problem
from verify.solvers.minimiser import nearer_minimiser

_ZEROING_LAM = 90
# A slope that is short by less than this is short only by the rounding of floats.
_FLOAT_MARGIN = 2.0**-36
# A slope that is short by more than this is really short, since high precision rounds far less.
_PRECISE_MARGIN = 2.0**-216


def build(plan: Blueprint) -> Case:
    arithmetic, dim = plan.arithmetic, plan.dim
    lam = arithmetic.of(
        np.where(plan.layout == Layout.ZEROED, _ZEROING_LAM, plan.twice_lam / 2) * plan.penalised
    )
    lam = weighted(plan, lam)

    f = base_function(plan)
    if ISOTONICITY in plan.breaking:
        f = with_positive_coupling(f)
    case = (_planted if plan.planted else _fitted)(plan, f, lam, arithmetic)
    case = replace(
        case,
        other=case.problem.penalty.nearest(case.x0 + plan.point(plan.displacement)),
        taus=arithmetic.of(np.stack([plan.first_tau, plan.second_tau], axis=-1) / 4),
    )
    case = case.with_problem(L=_step_constant(plan, case, arithmetic))
    if STRICTNESS in plan.breaking:
        case = case.with_problem(tie_shift=arithmetic.of(plan.tie_shift))
    if arithmetic is EXACT and case.minimiser is not None and CONVEXITY not in plan.breaking:
        case = replace(case, minimiser=nearer_minimiser(case.problem, case.minimiser, case.x0))
    if plan.side < 0:
        case = case.flipped(arithmetic.of(np.full(dim, -1)))
    if plan.rotation % dim:
        case = case.restricted(np.roll(np.arange(dim), plan.rotation))
    if any(plan.scales):
        case = case.scaled(*(arithmetic.of(10) ** power for power in plan.scales))
    return case


def _slope_signs(plan: Blueprint) -> Array:
    """+1 where the start must look like a supersolution, −1 like a subsolution."""
    signs = np.ones_like(plan.lean) if START in plan.assuming else plan.lean.copy()
    if START in plan.breaking:
        signs[..., :2] = 1, -1
    signs[..., plan.flat_coordinate] = 1
    return signs


def _excess_slope(plan: Blueprint, problem: Problem, x0: Array) -> Number:
    """≥ 0 where a coordinate has the sign that `_slope_signs` asks for. A witness must have it strictly."""
    signs, gradient, slope_towards = (
        _slope_signs(plan),
        sharp_gradient(problem.f, x0),
        problem.penalty.slope_towards,
    )
    inwards = slope_towards(-signs, x0, gradient)
    return np.where(plan.witnesses, -inwards - 1, slope_towards(signs, x0, gradient))


def _fitted(plan: Blueprint, f: Function, lam: Number, arithmetic: Arithmetic) -> Case:
    """Choose the start, then b. F need not be bounded below."""
    if CONVEXITY in plan.breaking:
        f = with_negative_curvature(f, plan.has_a_pair)
    x0 = plan.point(plan.anchor)
    slack = arithmetic.of(plan.gap)
    problem, signs = Problem(f, lam, 1), _slope_signs(plan)
    b = signs * (slack - _excess_slope(plan, problem, x0))
    # CCM needs a minimum along a zero column; clipping b keeps the slope's sign.
    bounded = np.minimum(np.maximum(b, -problem.penalty.lam), problem.penalty.lam)
    problem = replace(problem, f=replace(f, b=np.where((f.A == 0).all(-1), bounded, b)))
    return Case(boxed(plan, problem, signs, x0, x0 - plan.point(signs) / 2), x0, plan.sweeps)


def _planted(plan: Blueprint, f: Function, lam: Number, arithmetic: Arithmetic) -> Case:
    """Choose the minimiser and the start, raise the diagonal until the start is as asked, then choose b."""
    family = FAMILIES[plan.family]
    anchor = plan.anchor * ~plan.in_layout(Layout.ZEROED)
    minimiser = plan.point(anchor)
    subgradient = arithmetic.of(np.where(anchor == 0, plan.tilt / 2, np.sign(anchor)))
    signs = _slope_signs(plan)
    wanted = pressure(plan, signs) - Problem(f, lam, 1).penalty.lam * subgradient

    def planted_in(f: Function) -> Function:
        return replace(f, b=f.b - sharp_gradient(f, minimiser) + wanted)

    def problem_of(f: Function, x0: Array) -> Problem:
        return boxed(plan, Problem(f, lam, 1), signs, x0, minimiser)

    along_balance = family.balance(plan) * (1 + plan.gap[..., :1])
    gap = np.where(plan.in_layout(Layout.SLOW, Layout.SINGULAR), along_balance, plan.gap)
    gap = family.gaps(plan, np.maximum(gap, plan.witnesses))
    f = planted_in(f)
    x0 = minimiser + plan.point(signs * gap)
    if START in plan.assuming | plan.breaking:
        bound = plan.witnesses if START in plan.breaking else True
        # Irrational slopes are rounded, yet a float batch and its rational cases must choose alike.
        margin, fine_margin = arithmetic.of([0, 0] if f.is_exact else [_FLOAT_MARGIN, _PRECISE_MARGIN])
        while True:
            deficit = np.maximum(-_excess_slope(plan, problem_of(f, x0), x0), like(x0, 0)) * bound
            # The diagonal has no pull on a coordinate that starts at the minimiser.
            if not (stuck := (deficit > margin) & (gap == 0)).any():
                break
            gap = gap + stuck
            x0 = minimiser + plan.point(signs * gap)
        needed = deficit / plan.point(np.maximum(gap, 1))
        whole = ceil(needed - margin)
        f = planted_in(with_diagonal(f, np.where(needed > whole + fine_margin, whole + margin, whole)))
    if (finished := family.finished(plan, f, minimiser, x0)) is not f:
        f = planted_in(finished)
    return Case(problem_of(f, x0), x0, plan.sweeps, minimiser)


def _step_constant(plan: Blueprint, case: Case, arithmetic: Arithmetic) -> Number:
    """L: the top eigenvalue rounded up to a whole number or a sixteenth, or a multiple; or else too small."""
    looseness = plan.looseness
    low, high = case.problem.f.hessian_bounds
    bounds = (low, high) if CONVEXITY in plan.breaking else (high,)
    norm = np.max([abs(np.linalg.eigvalsh(FLOAT.of(bound))).max(-1) for bound in bounds], axis=0)
    if LIPSCHITZ in plan.breaking:
        if ISOTONICITY in plan.assuming:
            return np.maximum(high.diagonal(axis1=-2, axis2=-1).max(-1), arithmetic.of(0.5))
        return arithmetic.of(np.floor(norm + 1e-9) * np.choose(looseness, (2, 1, 4, 7, 3))) / 8
    grid = np.where(looseness == 1, 16, 1)
    # The allowance lets L equal an eigenvalue that is on the grid, in spite of rounding.
    L = arithmetic.of(
        np.maximum(np.ceil(norm * grid - 1e-9), 1) / grid * np.choose(looseness, (1, 1, 2, 10, 1.5))
    )
    is_close = arithmetic is EXACT and float(L) - norm < 1e-6 + 1e-12 * norm
    if is_close and not assess(case.with_problem(L=L), LIPSCHITZ).holds:
        return L + 1
    return L
