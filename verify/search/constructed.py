"""A counterexample that was reasoned out, because no search here reaches it."""

import numpy as np

from verify.maths.arithmetic import EXACT, like
from verify.maths.functions import Coupled
from verify.maths.losses import LOSSES
from verify.maths.problem import Case, Problem


def taut_chain(dim: int = 13, weight: int = 16, sweeps: int = 120) -> Case:
    """CCM misses its rate without strictness, if it may take any coordinate minimiser.

    Huber links join the coordinates in a chain. Only the last one has to move, from 1 to 0, and its link
    is slack enough to let it. But F is level along the others, so each may jump up by 1 before its turn
    comes. That pulls the chain taut, and the last coordinate has to drag all the rest behind it.
    """
    unit = np.eye(dim, dtype=int)
    links = (unit - np.roll(unit, -1, axis=1))[:-1]
    x0, last = np.ones(dim, dtype=int), unit[-1]
    b = weight * links.sum(0) - (1 - last)
    f = Coupled(like(unit, 0), b, LOSSES["huber"], links, -1 - unit[0, :-1], np.full(dim - 1, weight))
    return Case(Problem(f, 1, 4 * weight, tie_shift=1), x0, sweeps, x0 - last).to(EXACT)
