"""How near a conjecture comes to failing, as a number that passes 1 when it does."""

from contextlib import suppress

import numpy as np

from verify.claims.comparison import Comparison
from verify.claims.results import Result
from verify.claims.run import Run
from verify.maths.arithmetic import FLOAT, Array
from verify.maths.assumptions import START
from verify.maths.errors import NoCoordinateMinimum, SetAside
from verify.maths.problem import Side

_NOISE = 1e-9  # the search's numbers are of size 1


def _scores(comparison: Comparison) -> Array:
    """low ÷ high where both are positive, high ÷ low where both are negative, and 0 where they are equal."""
    low, high = map(FLOAT.of, comparison.low_and_high)
    if comparison.relation == "=":
        low, high = np.maximum(low, high), np.minimum(low, high)
    over, under = np.maximum(low, 0) - np.minimum(high, 0), np.maximum(high, 0) - np.minimum(low, 0)
    counts = abs(low - high) > _NOISE * (1 + abs(high))
    return np.where(
        counts if comparison.where is None else counts & comparison.where, over / (under + _NOISE), 0
    )


def watched_score(asked: Result, run: Run, choice: int) -> float:
    """`choice` picks a comparison, and whether only its last sweep counts."""
    scores = []
    with suppress(SetAside, NoCoordinateMinimum):
        for side in Side if START in asked.dropped else [Side.SUPER]:  # both must fail
            comparisons = asked.claim.comparisons(run.seen_from(side))
            entries = _scores(comparisons[choice // 2 % len(comparisons)]) if comparisons else np.zeros(1)
            last_only = (
                choice % 2 and entries.ndim and len(entries) - run.case.sweeps in (0, 1) and len(entries)
            )
            scores.append(float((entries[-1] if last_only else entries).max(initial=0)))
    return min(scores, default=0)
