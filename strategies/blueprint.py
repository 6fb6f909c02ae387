"""A blueprint is the small whole numbers that a case is built from.

Hypothesis draws one blueprint at a time and NumPy draws them in batches; `construction` builds both.
The tables list the values that each number may take. The simplest comes first, and repeats set the odds.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from verify.maths.arithmetic import EXACT, FLOAT, Arithmetic, Array, Number, per_coordinate
from verify.maths.assumptions import START, STRICTNESS, Assumption
from verify.maths.problem import Side


class Layout(IntEnum):
    PLAIN = 0
    SLOW = 1  # strong couplings and a start along the weakest direction: dozens of sweeps matter
    SINGULAR = 2  # couplings only
    FLAT = 3  # some coordinates lack curvature, unless strictness is assumed
    ZEROED = 4  # λ so large that the minimiser is 0


PER_COORDINATE = {
    "anchor": (0, -1, 1, -2, 2, -3, 3),
    "gap": (1, 2, 0, 3, 4, 6, 9),
    "diagonal": (1, 0, 0, 2, 4),
    "balance": (1, 1, 1, 2, 3),
    "tilt": (0, 2, -2, 1, -1),
    "lean": (1, -1),
    "twice_offset": (1, -1, 0, 2, -2, 3, -4),
    "displacement": (1, -1, 0, 2, -2, 3, -4),
}
LINKS = (1, -1, 2, 0, -2, 3, 0)
PER_CASE = {
    "layout": (*[Layout.PLAIN] * 6, *[Layout.SLOW, Layout.SINGULAR, Layout.FLAT] * 2, Layout.ZEROED),
    "twice_lam": (0, 2, 2, 4, 1, 6, 12),
    "looseness": (0, 0, 1, 1, 2, 3),
    "tie_shift": (0, 1, -1, 3, -3),
    "steepness": (3, 4, 6, 8),
    "first_tau": (1, 2, 4, 6, 100),
    "second_tau": (8, 3, 12, 40, 4000),
}
SUBSETS = (3, 1, 2, 5, 6, 7, 4)


@dataclass(frozen=True, eq=False)
class Blueprint:
    # What the case must be; see `Recipe`.
    family: str
    assuming: frozenset[Assumption]
    breaking: frozenset[Assumption]
    planted: bool
    penalised: bool

    side: Side
    sweeps: int
    links: Array  # couplings, below the diagonal
    anchor: Array  # the minimiser if one is planted, otherwise the start
    gap: Array  # how far the start is from rest: a distance if planted, otherwise F's slope
    diagonal: Array
    balance: Array  # couplings vanish along this vector
    tilt: Array  # twice the subgradient of |x| where the minimiser is 0; ±2 is a tie
    lean: Array  # the sign of F's slope at a start that need be on no side
    twice_offset: Array  # twice the offset in the coupling terms
    displacement: Array  # from the start to a second point
    layout: Array
    twice_lam: Array
    looseness: Array  # how far L is above the least valid value
    tie_shift: Array  # which minimiser CCM takes, where it has a choice
    steepness: Array  # of a hump
    first_tau: Array  # two step sizes for claims about a point, in quarters
    second_tau: Array
    subsets: Array  # bit t says that the coordinate is in term t of a log-sum-exp; the same for a whole batch
    box: dict[str, Array] | None = None  # for weights and bounds; see boxes.py
    rotation: int = 0  # moves the coordinates that break an assumption away from the front
    fineness: Number = 1  # each coordinate's unit is so many times smaller
    scales: tuple[int, int] = (0, 0)  # powers of ten, for x and for the Hessian

    @property
    def dim(self) -> int:
        return int(self.gap.shape[-1])

    @property
    def arithmetic(self) -> Arithmetic:
        return EXACT if self.gap.ndim == 1 else FLOAT

    def point(self, units: Array) -> Number:
        """The point that has so many of its own units in each coordinate."""
        return self.arithmetic.of(units) / self.fineness

    @property
    def flat_coordinate(self) -> Number:
        """Marks the last coordinate, if it has to break strictness."""
        return (np.arange(self.dim) == self.dim - 1) & (STRICTNESS in self.breaking)

    @property
    def witnesses(self) -> Number:
        """Marks the first two coordinates, if they have to keep the start from either side."""
        return (np.arange(self.dim) < 2) & (START in self.breaking)

    @property
    def has_a_pair(self) -> bool:
        """Whether convexity can be broken across two coordinates, not along one."""
        return bool(self.dim - self.flat_coordinate.sum() > 1)

    def in_layout(self, *layouts: Layout) -> Array:
        return per_coordinate(np.logical_or.reduce([self.layout == layout for layout in layouts]))
