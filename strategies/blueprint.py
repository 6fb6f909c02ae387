"""The small whole numbers that a case is built from, and the values that each may take.

Hypothesis draws one blueprint at a time and NumPy draws them in batches; `construction` builds both.
In each table the simplest value comes first, and repeats set the odds.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from verify.maths.arithmetic import Array
from verify.maths.assumptions import Assumption
from verify.maths.problem import Side


class Layout(IntEnum):
    PLAIN = 0
    SLOW = 1  # strong couplings and a start along the weakest direction: dozens of sweeps matter
    SINGULAR = 2  # couplings only
    FLAT = 3  # some coordinates lack curvature, unless strictness is assumed
    ZEROED = 4  # λ so large that the minimiser is 0


PER_COORDINATE = {
    "anchor": (0, -1, 1, -2, 2, -3, 3),  # the minimiser if one is planted, otherwise the start
    "gap": (1, 2, 0, 3, 4, 6, 9),  # the start's distance from the minimiser, or else F's slope at it
    "diagonal": (1, 0, 0, 2, 4),
    "balance": (1, 1, 1, 2, 3),  # couplings vanish along this vector
    "tilt": (0, 2, -2, 1, -1),  # twice the subgradient of |x| where the minimiser is 0; ±2 is a tie
    "other": (1, -1, 0, 2, -2, 3, -4),  # a second point; also the signs and offsets that are free
}
LINKS = (1, -1, 2, 0, -2, 3, 0)  # a coordinate's couplings to the ones before it, nearest first
PER_CASE = {
    "layout": (*[Layout.PLAIN] * 6, *[Layout.SLOW, Layout.SINGULAR, Layout.FLAT] * 2, Layout.ZEROED),
    "twice_lam": (0, 2, 2, 4, 1, 6, 12),
    "looseness": (0, 0, 1, 1, 2, 3),
    "tie_shift": (0, 1, -1, 3, -3),
    "first_tau": (1, 2, 4, 6, 100),  # in quarters
    "second_tau": (8, 3, 12, 40, 4000),
}
SCALES = (0, 0, 0, 0, -8, 8, -3, 4)  # powers of ten, for x and for the Hessian


class Recipe(NamedTuple):
    """What a case must be. Convexity and the Lipschitz bound hold unless they are broken."""

    family: str
    assuming: frozenset[Assumption]
    breaking: frozenset[Assumption]
    planted: bool


@dataclass(frozen=True)
class Blueprint:
    """`genes` has an array for each name in the two tables, and `links`, a lower-triangular matrix."""

    recipe: Recipe
    genes: dict[str, Array]
    side: Side
    sweeps: int
    rotation: int = 0
    scales: tuple[int, int] = (0, 0)
