"""At which sweep a comparison of plain arrays fails, such as `at_most(run.gaps(w)[3:], bound)`.

The arrays may have been sliced or combined in any way, so their shapes do not tell. Instead the claim is
shown its run with all that follows some sweep spoilt. An entry belongs to the first sweep that gives it.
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
from verify.maths.arithmetic import FLOAT, Array, Number
from verify.maths.errors import Discarded, InputError, NoCoordinateMinimum
from verify.solvers import Method, Trajectory
from verify.solvers.expectation import RandomPath


class _SpoiltRun(Run):
    """A run that is right only as far as `last_sweep`. The later iterates are slightly off."""

    last_sweep = 0

    def _spoilt(self, rows: Array) -> Number:
        shifts = self.arithmetic.of(np.arange(1, rows.size + 1).reshape(rows.shape)) / rows.size
        return rows + shifts * np.where(rows != 0, rows, abs(self.x0).max() + 1) / 10**7

    def _cut(self, w: Trajectory) -> Trajectory:
        path, first = w.path.copy(), self.last_sweep * w.stride + 1
        if first < len(path):
            path[first:] = self._spoilt(path[first:])
        return replace(w, path=path)

    def of(self, method: Method | Trajectory, name: str | None = None) -> Trajectory:
        return self._cut(super().of(method, name))

    def paths_of(self, method: Method) -> list[RandomPath]:
        return [path._replace(trajectory=self._cut(path.trajectory)) for path in super().paths_of(method)]


class _BlankedRun(_SpoiltRun):
    """The later iterates are NaN, which shows even through a minimum. But not every claim can take NaN."""

    def _spoilt(self, rows: Array) -> Number:
        return np.nan

    @property
    def k(self) -> Array:
        return np.where(super().k <= self.last_sweep, super().k, np.nan)


def _sweep_finder(claim: Claim, part: _SpoiltRun, index: int) -> Callable[[Position], int]:
    """Gives the sweep of each entry of the claim's comparison number `index`."""

    @cache
    def stated(last_sweep: int) -> list[Comparison]:
        view = part.seen_from(part.side)
        view.last_sweep = last_sweep
        with np.errstate(all="ignore"):
            return claim.comparisons(view)

    def sides(last_sweep: int, position: Position) -> list[Number]:
        with suppress(IndexError):  # a claim may leave out what it cannot compare
            comparison = stated(last_sweep)[index]
            return [side[position] for side in np.broadcast_arrays(comparison.left, comparison.right)]
        return []

    def sweep_of(position: Position) -> int:
        known = sides(part.case.sweeps, position)
        if not known or any(side != side for side in known):
            raise FloatingPointError
        return bisect_left(range(part.case.sweeps), True, key=lambda sweep: sides(sweep, position) == known)

    return sweep_of


def _place(sweep_of: Callable[[Position], int], shape: tuple[int, ...], position: Position) -> Place | None:
    """None if the comparison does not seem to depend on the run. Along the entries, the sweep is constant."""
    if not (sweep_of(position) or sweep_of(tuple(size - 1 for size in shape))):
        return None
    for axis in reversed(range(len(shape)) if shape != (1,) else []):
        first, last = ((*position[:axis], end, *position[axis + 1 :]) for end in (0, shape[axis] - 1))
        if sweep_of(first) == sweep_of(last):
            return Place(sweep_of(position), position[axis])
    return Place(sweep_of(position), None)


def place_of(claim: Claim, run: Run, index: int, shape: tuple[int, ...], position: Position) -> Place:
    """Of one entry of the claim's comparison number `index`, which has this shape."""
    for kind, arithmetic in ((_BlankedRun, FLOAT), (_SpoiltRun, run.arithmetic)):
        with suppress(InputError, Discarded, NoCoordinateMinimum, ArithmeticError):
            part = kind(run.case.to(arithmetic), run.methods).seen_from(run.side)
            if place := _place(_sweep_finder(claim, part, index), shape, position):
                return place
    # The claim makes its own iterates. Only a row for the start and for every sweep is surely time.
    if shape and shape[0] == run.case.sweeps + 1 and shape != (run.problem.dim,):
        return Place(position[0], position[-1] if len(shape) > 1 else None)
    return Place(None, position[0] if len(shape) == 1 else None)
