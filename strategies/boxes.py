"""Weights and bounds for a blueprint. The bounds are put where a run will meet them."""

import numpy as np

from strategies.blueprint import Blueprint
from verify.maths.arithmetic import Array, Number
from verify.maths.problem import Problem

# As in blueprint.py, the simplest value comes first. It gives the plain ℓ1 penalty.
PER_COORDINATE = {
    "twice_weight": (2, 2, 2, 0, 4, 1, 6),
    # How far a bound is past the start, and past the point that the run heads for. −1 is for no bound.
    "behind": (-1, -1, -1, 0, 0, 1),
    "ahead": (-1, -1, -1, 0, 0, 0, 1),
    "push": (3, 0, 1, 9),  # how hard f presses the minimiser against a bound that it lies on
}


def weighted(plan: Blueprint, lam: Number) -> Number:
    return lam * plan.box["twice_weight"] / 2 if plan.box else lam


def pressure(plan: Blueprint, signs: Array) -> Number:
    """The part of the gradient at the minimiser that the bounds balance."""
    return signs * plan.box["push"] * (plan.box["ahead"] == 0) if plan.box else 0


def boxed(plan: Blueprint, problem: Problem, signs: Array, x0: Array, goal: Array) -> Problem:
    """With bounds around the start and the goal. `signs` is +1 where the start is the higher of the two."""
    if not plan.box:
        return problem
    behind, ahead = (
        np.where(room < 0, None, point + outwards * plan.point(room))
        for room, point, outwards in ((plan.box["behind"], x0, signs), (plan.box["ahead"], goal, -signs))
    )
    return problem.within(np.where(signs > 0, ahead, behind), np.where(signs > 0, behind, ahead))
