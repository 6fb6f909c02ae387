"""How near a conjecture comes to failing, as a number that passes 1 when it does."""

import numpy as np

from verify.claims.comparison import Comparison
from verify.claims.results import Result
from verify.claims.run import Run
from verify.maths.arithmetic import FLOAT, Array
from verify.maths.assumptions import START
from verify.maths.errors import Discarded, InputError, NoCoordinateMinimum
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


def _views(asked: Result, run: Run, side: Side) -> list[Run]:
    if START not in asked.claim.assumes:
        return [run]
    return [run.seen_from(each) for each in (Side if START in asked.dropped else [side])]  # all must fail


def watched_score(asked: Result, run: Run, side: Side, choice: int | None) -> float:
    """The score of a float case, or NaN if the claim discards the case or cannot be run on it in floats.

    `side` is that of the start, if the claim assumes that it has one.

    A true and tight comparison can mask a false one. So `choice` picks one comparison, and whether only its
    last sweep counts. With None, all of them count.
    """
    run = asked.claim.fitted(run)
    scores = []
    for view in _views(asked, run, side):
        try:
            with np.errstate(all="ignore"):
                each = [_scores(comparison) for comparison in asked.claim.comparisons(view)]
        except (Discarded, NoCoordinateMinimum, InputError):
            return np.nan
        if choice is not None and each:
            entries = each[choice // 2 % len(each)]
            has_time_axis = entries.ndim and len(entries) and len(entries) - run.case.sweeps in (0, 1)
            each = [entries[-1] if choice % 2 and has_time_axis else entries]
        scores.append(max((float(np.nan_to_num(entries).max(initial=0)) for entries in each), default=0))
    return min(scores)
