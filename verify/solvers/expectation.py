"""Exact expectations over a random method's draws, by running it once for every way that they can fall."""

from collections.abc import Callable, Iterator, MutableSequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from random import Random
from typing import Any, NamedTuple, NoReturn

import numpy as np

from verify.maths.arithmetic import EXACT, FLOAT, Arithmetic, Array, Number, arithmetic_of, show
from verify.maths.errors import InputError
from verify.maths.problem import Problem
from verify.solvers.trajectory import Method, Trajectory, trace_drawing_from

MOST_PATHS = 20_000
# A path is taken to be endless after so many draws that could have fallen otherwise, or so many in all.
_MOST_FORKS, _MOST_DRAWS = 1000, 100_000
_RANDOM_PROBES = 8
_UNUSED_BITS = np.random.PCG64(0)
_SUM_TOLERANCE = 1e-8  # as in NumPy's `choice`


class TooManyPaths(InputError):
    pass


class _TooManyDraws(Exception):
    pass


class ScriptedGenerator(np.random.Generator):
    """Stands in for NumPy's generator. Of the draws with several outcomes, number i takes script[i].

    After the script, `otherwise` picks an outcome from their number. It is a subclass so that
    `np.random.default_rng(rng)` gives it back.
    """

    def __init__(self, script: list[int], otherwise: Callable[[int], int], arithmetic: Arithmetic) -> None:
        super().__init__(_UNUSED_BITS)
        self._script, self._otherwise, self._draws = script, otherwise, 0
        self._arithmetic = arithmetic
        self._counts: list[int] = []  # of the possible outcomes of each draw so far, if it has several
        self.probability = arithmetic.of(1)

    @property
    def paths(self) -> int:
        """How many paths there are, if they all branch as this one did."""
        return prod(self._counts)

    def next_script(self) -> list[int] | None:
        """Like an odometer: advance the last draw that has an outcome left."""
        taken = self._script + [0] * (len(self._counts) - len(self._script))
        for place in reversed(range(len(self._counts))):
            if taken[place] + 1 < self._counts[place]:
                return [*taken[:place], taken[place] + 1]
        return None

    def _outcome(self, count: int) -> int:
        if count < 1:
            raise InputError("rng was asked to draw from nothing")
        self._draws, place = self._draws + 1, len(self._counts)
        if self._draws > _MOST_DRAWS or place > _MOST_FORKS:
            raise _TooManyDraws
        if count == 1:
            return 0
        self._counts.append(count)
        return self._script[place] if place < len(self._script) else self._otherwise(count)

    def _uniform(self, count: int) -> int:
        outcome = self._outcome(count)
        self.probability = self.probability / count
        return outcome

    def _weighted(self, weights: Array) -> int:
        possible = np.flatnonzero(weights > 0)
        index = int(possible[self._outcome(len(possible))])
        self.probability = self.probability * weights[index] / weights.sum()
        return index

    def integers(
        self, low: Any, high: Any = None, size: Any = None, dtype: Any = int, endpoint: bool = False
    ) -> Any:
        low, high = (0, low) if high is None else (low, high)
        lows, highs = np.broadcast_arrays(low, high, np.zeros(() if size is None else size))[:2]
        draws = [
            int(a) + self._uniform(int(b) - int(a) + endpoint)
            for a, b in zip(lows.flat, highs.flat, strict=True)
        ]
        return np.array(draws, dtype=dtype).reshape(lows.shape)[()]

    def choice(self, a: Any, size: Any = None, replace: bool = True, p: Any = None) -> Any:  # type: ignore[override]
        items = np.arange(a) if np.ndim(a) == 0 else np.asarray(a)
        weights = (
            self._arithmetic.of(np.ones(len(items), dtype=int)) if p is None else self._checked(p, len(items))
        )
        indices = np.zeros(() if size is None else size, dtype=int)
        for place in np.ndindex(indices.shape):
            indices[place] = index = self._weighted(weights)
            if not replace:
                weights[index] *= 0
        return items[indices[()]]

    def _checked(self, p: Any, count: int) -> Array:
        weights: Array = np.array(self._arithmetic.of(p), ndmin=1)
        excess = abs(weights.sum() - 1)
        is_off = excess > 0 if self._arithmetic is EXACT else FLOAT.of(excess) > _SUM_TOLERANCE
        if weights.shape != (count,) or (weights < 0).any() or is_off:
            raise InputError(
                f"p must be {count} probabilities that add up to exactly 1, not {show(weights)}."
                " Write Fraction(1, 10) for 0.1"
            )
        return weights

    def permutation(self, x: Any) -> Any:  # type: ignore[override]
        return self.choice(x, size=x if np.ndim(x) == 0 else len(x), replace=False)

    def shuffle(self, x: MutableSequence[Any]) -> None:  # type: ignore[override]
        before = [np.copy(item) if isinstance(item, np.ndarray) else item for item in x]
        x[:] = [before[index] for index in self.permutation(len(x))]

    def __getattribute__(self, name: str) -> Any:
        if name in _UNLISTABLE:
            raise InputError(
                f"run.expected cannot list the outcomes of rng.{name}. Draw with rng.integers, rng.choice,"
                " rng.permutation or rng.shuffle, which have finitely many"
            )
        return super().__getattribute__(name)

    def __reduce__(self) -> NoReturn:
        raise InputError("run.expected cannot list the outcomes of a copy of rng. Draw from rng itself")


_UNLISTABLE = {name for name in vars(np.random.Generator) if name[0] != "_"} - vars(ScriptedGenerator).keys()


class RandomPath(NamedTuple):
    probability: Number
    trajectory: Trajectory
    among: int  # an estimate of the number of paths


def random_paths(method: Method, problem: Problem, x0: Array, sweeps: int, name: str) -> Iterator[RandomPath]:
    """Every path that the method can take."""
    size = f"over {sweeps} sweep{'s' * (sweeps != 1)} in dimension {problem.dim}"
    too_many = TooManyPaths(
        f"method {name} has more than {MOST_PATHS:,} paths {size}, too many for run.expected."
        " Ask for fewer sweeps, or a smaller dimension"
    )

    def follow(script: list[int], otherwise: Callable[[int], int]) -> tuple[ScriptedGenerator, Trajectory]:
        rng = ScriptedGenerator(script, otherwise, arithmetic_of(problem.f.b))
        try:
            return rng, trace_drawing_from(rng, method, problem, x0, sweeps, name)
        except _TooManyDraws:
            raise InputError(
                f"the paths of method {name} have no end that run.expected can find: one of them made more"
                f" than {_MOST_FORKS:,} draws {size}. If it draws again until it likes the outcome, draw once"
                " from the outcomes that it likes, with rng.choice"
            ) from None

    script: list[int] | None = []
    done, is_probed = 0, False
    while script is not None:
        rng, trajectory = follow(script, lambda count: 0)
        if rng.paths > MOST_PATHS and not is_probed:
            # One long path proves little. But if there are few paths, a random one seldom suggests many.
            probes = [
                lambda count: count - 1,
                lambda count: count // 2,
                *[Random(0).randrange] * _RANDOM_PROBES,
            ]
            if min(follow([], probe)[0].paths for probe in probes) > MOST_PATHS:
                raise too_many
            is_probed = True
        if (done := done + 1) > MOST_PATHS:
            raise too_many
        yield RandomPath(rng.probability, trajectory, rng.paths)
        script = rng.next_script()


@dataclass(frozen=True, eq=False)
class Expectation(Trajectory):
    """`iterates` holds E[x(k)], and `values` holds E[F(x(k))], which is not F at the mean."""

    paths: tuple[RandomPath, ...] = ()

    @cached_property
    def path_values(self) -> Number:
        return sum(path.probability * path.trajectory.values for path in self.paths)


def expectation(paths: list[RandomPath], name: str) -> Expectation:
    iterates = np.sum([path.probability * path.trajectory.iterates for path in paths], axis=0)
    return Expectation(paths[0].trajectory.problem, name, iterates, paths=tuple(paths))
