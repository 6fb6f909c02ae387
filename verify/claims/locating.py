"""At which sweep a comparison of plain arrays fails, such as `at_most(run.gaps(w)[3:], bound)`.

The arrays may have been sliced or combined in any way, so their shapes do not tell. Instead the claim is
shown its run with NaN for all that follows some sweep. An entry belongs to the first sweep that gives it.
"""

from bisect import bisect_left
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cache

import numpy as np

from verify.claims.comparison import Comparison, Place, Position
from verify.claims.definition import Claim
from verify.claims.run import Run
from verify.maths.arithmetic import FLOAT, Array
from verify.maths.errors import Discarded, InputError, NoCoordinateMinimum
from verify.solvers import Method, Trajectory
from verify.solvers.expectation import RandomPath


class _PartRun(Run):
    """A run in floats that is known only as far as `last_sweep`."""

    last_sweep = 0

    def _cut(self, w: Trajectory) -> Trajectory:
        path = np.array(w.path, dtype=float)
        path[self.last_sweep * w.stride + 1 :] = np.nan
        return replace(w, path=path)

    def of(self, method: Method | Trajectory, name: str | None = None) -> Trajectory:
        return self._cut(super().of(method, name))

    def paths_of(self, method: Method) -> list[RandomPath]:
        return [path._replace(trajectory=self._cut(path.trajectory)) for path in super().paths_of(method)]

    @property
    def k(self) -> Array:
        return np.where(super().k <= self.last_sweep, super().k, np.nan)


def _sweep_finder(claim: Claim, run: Run, index: int) -> Callable[[Position], int]:
    """Gives the sweep of each entry of the claim's comparison number `index`."""
    part = _PartRun(run.case.to(FLOAT), run.methods)

    @cache
    def stated(last_sweep: int) -> list[Comparison]:
        view = part.seen_from(run.side)
        view.last_sweep = last_sweep
        with np.errstate(all="ignore"):
            return claim.comparisons(view)

    def sides(last_sweep: int, position: Position) -> list[float]:
        with suppress(IndexError):  # a claim may leave out what it cannot compare
            comparison = stated(last_sweep)[index]
            return [float(side[position]) for side in np.broadcast_arrays(comparison.left, comparison.right)]
        return []

    def sweep_of(position: Position) -> int:
        known = sides(run.case.sweeps, position)
        if not known or np.isnan(known).any():
            raise FloatingPointError
        return bisect_left(range(run.case.sweeps), True, key=lambda sweep: sides(sweep, position) == known)

    return sweep_of


def place_of(claim: Claim, run: Run, index: int, shape: tuple[int, ...], position: Position) -> Place:
    """Of one entry of the claim's comparison number `index`, which has this shape."""
    with suppress(InputError, Discarded, NoCoordinateMinimum, ArithmeticError):
        sweep_of = _sweep_finder(claim, run, index)
        if (sweep := sweep_of(position)) or sweep_of(tuple(size - 1 for size in shape)):
            ends = [(*position[:-1], end) for end in (0, shape[-1] - 1)] if shape else []
            has_entries = len(shape) > 1 or (shape > (1,) and sweep_of(ends[0]) == sweep_of(ends[1]))
            return Place(sweep, position[-1] if has_entries else None)
    return _place_by_shape(run, shape, position)


def _place_by_shape(run: Run, shape: tuple[int, ...], position: Position) -> Place:
    """For a claim that makes its own iterates, or cannot take NaN. An axis as long as the run is time."""
    sweeps = run.case.sweeps
    if shape and shape[0] in (sweeps, sweeps + 1) and shape != (run.problem.dim,):
        return Place(position[0] + sweeps + 1 - shape[0], position[-1] if len(shape) > 1 else None)
    return Place(None, position[-1] if shape else None)
