"""Trying a claim on the worst functions known: scan each at several horizons, then climb from the best."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import scipy  # its parts load on first use

from verify.claims.judging import misfit
from verify.claims.results import Result
from verify.claims.run import Run
from verify.climbing.scores import watched_score
from verify.climbing.shapes import Shape, parabola, rounded, shapes, two_eigenvalues
from verify.counterexamples.cost import MAX_WORK, exact_work
from verify.maths.arithmetic import EXACT, Array
from verify.maths.problem import Case, Side
from verify.requests import adapted, largest_dim, sweeps_for

HORIZONS = (1, 2, 12, 3, 7, 5, 20, 40)  # a short search takes the first few
_CORRELATED_DIMS = (2, 3, 4, 8, 16)
_LONG_RUN = 60
_MOST_STEPS = 400  # sweeps times the dimension
_GRIDS = (1, 3, 10, 100, 10**4)
_MOST_EXACT_WORK = MAX_WORK / 20
_EVALUATIONS = 30  # of a climb, for each parameter
_LARGEST_LOG = 12  # beyond this, a parameter is as good as 0 or infinite


@dataclass(frozen=True)
class Point:
    """A shape with its parameters. `score` passes 1 where the claim fails, and is NaN if it was discarded."""

    asked: Result
    shape: Shape
    sweeps: int
    dim: int
    parameters: Array
    side: Side = Side.SUPER
    score: float = np.nan

    def _case(self, parameters: Array) -> Case:
        case = adapted(self.shape.case(parameters, self.sweeps, self.dim, self.side), self.asked.claim)
        assert case is not None
        return case

    def at(self, parameters: Array) -> "Point":
        score = watched_score(self.asked, Run(self._case(parameters)), self.side, None)
        return replace(self, parameters=parameters, score=score)

    def fits_the_claim(self) -> bool:
        return not misfit(self.asked.claim, Run(self._case(rounded(self.parameters, 1))), self.asked.dropped)

    def roundings(self) -> Iterator[Case]:
        """Rational cases near the point, coarsest first."""
        for parameters in dict.fromkeys(tuple(rounded(self.parameters, grid)) for grid in _GRIDS):
            if exact_work(case := self._case(np.array(parameters)), inner=True) <= _MOST_EXACT_WORK:
                yield case


def _correlated_dims(asked: Result, dim: int | None) -> list[int]:
    """Cyclic order falls behind only slowly as the dimension grows, so these go up to the claim's limit."""
    least, most = asked.claim.min_dim, largest_dim(asked.claim) or _MOST_STEPS
    return [dim] if dim else sorted({min(max(d, least), most) for d in _CORRELATED_DIMS})


def _best_on_each_side(first: Point, grid: list[Array]) -> list[Point]:
    """Most claims score a case and its mirror image alike, and for those one side is enough."""

    def best(side: Side) -> Point:
        points = map(replace(first, side=side).at, grid)
        return max(points, key=lambda point: np.nan_to_num(point.score, nan=-1))

    above = best(Side.SUPER)
    mirrored = replace(above, side=Side.SUB).at(above.parameters)
    is_alike = above.score > 0 and math.isclose(above.score, mirrored.score)
    return [above] if is_alike else [above, best(Side.SUB)]


def scan(asked: Result, horizons: tuple[int, ...], dim: int | None = None) -> list[Point]:
    """The best point of each shape that fits the claim, at each horizon."""
    claim, best = asked.claim, []
    for shape in shapes(_correlated_dims(asked, dim)):
        size = dim or max(shape.dim, claim.min_dim)
        if not shape.dim <= size <= (largest_dim(claim) or size):
            continue
        for sweeps in dict.fromkeys(
            sweeps_for(claim, size, min(k, max(_MOST_STEPS // size, 1))) for k in horizons
        ):
            grid = [np.array(values, dtype=float) for values in product(*shape.scan(sweeps))]
            if not (first := Point(asked, shape, sweeps, size, grid[0])).fits_the_claim():
                break
            best += _best_on_each_side(first, grid)
    return best


def long_runs(asked: Result, dim: int | None = None) -> Iterator[Case]:
    """Quadratics for many sweeps. A linear rate may fail only where its sides are too small to be scored."""
    for shape in (shape for shape in shapes([]) if shape.build in (parabola, two_eigenvalues)):
        size = dim or max(shape.dim, asked.claim.min_dim)
        if shape.dim <= size <= _MOST_STEPS // _LONG_RUN:
            for excess, side in product((1, 3, 9), Side):
                yield shape.case(EXACT.of([excess, 1][: shape.dim]), _LONG_RUN, size, side)


def most_promising(points: list[Point]) -> list[Point]:
    """The best point of each shape and side, then the second best of each, and so on."""
    ranked = sorted((point for point in points if point.score > 0), key=lambda point: -point.score)
    places = [
        sum(other.shape is point.shape and other.side is point.side for other in ranked[:index])
        for index, point in enumerate(ranked)
    ]
    return [ranked[index] for index in np.argsort(places, kind="stable")]


def polished(start: Point) -> Point:
    """Nelder and Mead's method, on the logarithms of the parameters. It copes with the kinks of a peak."""

    def at(logs: Array) -> Point:
        return start.at(np.exp(logs.clip(-_LARGEST_LOG, _LARGEST_LOG)))

    logs = np.log(start.parameters)
    options = {
        "initial_simplex": logs + 0.4 * np.eye(len(logs) + 1, len(logs), k=-1),
        "maxfev": _EVALUATIONS * len(logs),
        "xatol": 1e-3,
        "fatol": 1e-6,
    }
    found = scipy.optimize.minimize(
        lambda logs: -np.nan_to_num(at(logs).score), logs, method="Nelder-Mead", options=options
    )
    return at(found.x)
