"""Whether rounding can explain a large error in floats. It can where a run is ill-conditioned.

For example, F may be level to 16 digits along a coordinate, and CCM in floats then stops anywhere on that
plateau. Elsewhere, a large error that high precision does not share is a fault in the code for floats.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from verify.claims.run import SYMBOLS, Run
from verify.maths.arithmetic import FLOAT_TOLERANCE, PRECISE, high_precision
from verify.maths.errors import NoCoordinateMinimum
from verify.maths.user_function import UserFunction
from verify.solvers import Trajectory

# Relative to the size of the problem, like every tolerance. Half of the digits of a float are lost by then.
GROSS_ERROR = 1e-8
_NUDGE = 1e-15


def is_well_conditioned(run: Run, trajectories: Iterable[Trajectory]) -> bool:
    """Whether these methods keep their paths, when the gradient is changed by as much as rounding does."""
    if isinstance(run.problem.f, UserFunction):  # its gradient is not ours to change
        return False
    symbols = [w.name for w in trajectories]
    methods = [method for method, symbol in SYMBOLS.items() if symbol in symbols]
    with high_precision():
        sharp = run.to(PRECISE)
        f, length = sharp.problem.f, sharp.length_scale
        terms = abs(sharp.problem.curvatures).max() * length + abs(f.b).max() + np.max(sharp.problem.lam)
        # Equal nudges could cancel, and miss the direction in which a run is unstable.
        nudge = _NUDGE * terms * PRECISE.of(np.cos(np.arange(len(f.b))))
        for sign in (1, -1):
            nudged_f = replace(f, b=f.b + sign * nudge)
            nudged = sharp.on(sharp.case.with_problem(f=nudged_f))
            try:
                shifts = [abs(nudged.named(name).path - sharp.named(name).path).max() for name in methods]
            except NoCoordinateMinimum:
                return False
            if max(shifts, default=0) > FLOAT_TOLERANCE * length:
                return False
    return True
