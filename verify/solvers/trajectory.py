"""Running a method, and what is derived from its iterates."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from verify.maths.arithmetic import EXACT, Array, Number, arithmetic_of, is_rational
from verify.maths.errors import FloatInExactRun, InputError, NotRational, require_count
from verify.maths.operations import working_in
from verify.maths.ownership import is_ours
from verify.maths.penalty import Penalty
from verify.maths.problem import Problem

# One sweep, given (problem, x). It yields its inner iterates, or returns the next iterate. If it has such
# parameters, it also gets `k`, the sweeps made so far; `state`, a dict that lasts for the run; and `rng`.
Method: TypeAlias = Callable[..., Iterable[Array] | Array]
_MOST_STEPS = 5000
_SPARE_BITS = 2000


class Moves(NamedTuple):
    """For each inner step of a cyclic method: the updated entry and its partial derivative."""

    before: Array
    after: Array
    slope_before: Array
    slope_after: Array


@dataclass(frozen=True, eq=False)
class Trajectory:
    """`path` holds x⁰ and every inner iterate along its first axis, `stride` of them to a sweep."""

    problem: Problem
    name: str
    path: Array
    stride: int = 1
    is_random: bool = False  # one path of a random method

    @property
    def iterates(self) -> Array:
        """The iterate after k = 0, 1, ... whole sweeps."""
        return self.path[:: self.stride]

    @cached_property
    def values(self) -> Number:
        """F at each of `iterates`."""
        values = self.path_values if self.stride == 1 else self.problem.objective(self.iterates)
        values.flags.writeable = self.path.flags.writeable
        return values

    @cached_property
    def path_values(self) -> Number:
        return self.problem.objective(self.path, self.path_gradients)

    @cached_property
    def path_gradients(self) -> Number:
        exact_steps = self.stride > 1 and arithmetic_of(self.path) is EXACT
        return self.problem.f.gradient_along(self.path) if exact_steps else self.problem.f.gradient(self.path)

    @cached_property
    def moves(self) -> Moves:
        """Empty unless the method gives one iterate for each coordinate."""
        steps = np.arange(len(self.path) - 1 if self.stride == self.problem.dim else 0)
        j = steps % self.problem.dim
        return Moves(
            *(rows[steps + later, ..., j] for rows in (self.path, self.path_gradients) for later in (0, 1))
        )

    @property
    def penalty_of_moves(self) -> Penalty:
        """For each of `moves`, the term of the coordinate that it updates."""
        return self.problem.penalty.along(np.arange(len(self.moves.before)) % self.problem.dim)


def trace(
    method: Method, problem: Problem, x0: Array, sweeps: int, name: str = "x", *, seed: int | None = None
) -> Trajectory:
    """Run a method, in the arithmetic of the problem.

    >>> from verify import ccm
    >>> problem = Problem.quadratic([[2, -1], [-1, 3]], [-1, 2], lam=3, L=4)
    >>> print(*trace(ccm, problem, [1, 3], sweeps=1).iterates[1])
    1/2 0

    Args:
        method: `gd`, `ccd`, `ccm`, or a function of your own that makes one sweep from `(problem, x)`.
        problem: A problem with a smooth loss must be in floats; see `Case.to`.
        x0: The start.
        sweeps: How many times the method is called.
        name: The symbol of the iterates in messages.
        seed: Makes the generator of a method that has a parameter `rng`.

    Returns:
        A trajectory. Its `iterates` and `values` have a row for the start and for each sweep, and its `path`
        also has the iterates within a sweep.
    """
    if not is_random(method):
        return trace_drawing_from(None, method, problem, x0, sweeps, name)
    if seed is None:
        raise InputError(f"method {name} takes rng, so it needs a seed; give trace or the Case seed=0")
    return trace_drawing_from(np.random.default_rng(seed), method, problem, x0, sweeps, name)


def trace_drawing_from(
    rng: object, method: Method, problem: Problem, x0: Array, sweeps: int, name: str
) -> Trajectory:
    require_count("sweeps", sweeps, least=0)
    arithmetic = arithmetic_of(problem.f.b)
    if arithmetic is EXACT and not problem.f.is_exact:
        raise InputError(
            f"a {problem.f.family} function has no exact iterates. Convert first, with"
            " problem = problem.map(FLOAT.of) or case = case.to(FLOAT)"
        )
    path, strides = [arithmetic.of(x0)], set()
    if np.shape(path[0])[-1:] != (problem.dim,):
        raise InputError(f"x0 has shape {np.shape(path[0])}, but the problem has dimension {problem.dim}")
    problem.require_inside(path[0])
    wanted, offered = _further_parameters(method), dict[str, Any](state={}, rng=rng)
    is_watched = arithmetic is EXACT and not is_ours(method)
    # The numbers of a linear method grow by no more than about this much a step.
    bits_per_step = (
        2 * problem.dim * (32 + _bits([problem.L, *np.ravel(problem.lam), *path[0]])) if is_watched else 0
    )
    with working_in(arithmetic):
        for k in range(sweeps):
            offered["k"], before = k, len(path)
            sweep = method(problem, path[-1].copy(order="K"), **{key: offered[key] for key in wanted})
            for point in _points(sweep, path[0], name):
                path.append(point)
                if is_watched and not is_rational(point):
                    raise FloatInExactRun(f"method {name}", method)
                if is_watched and _grows_too_fast(path, bits_per_step):
                    raise NotRational(f"the exact iterates of method {name} gain digits too fast")
            strides.add(len(path) - before)
    if len(strides) > 1 or 0 in strides:
        raise InputError(
            f"method {name} must give the same number of iterates, at least one, in every sweep, but it gave"
            f" {' and '.join(map(str, sorted(strides)))}. To give only the last, return it"
        )
    return Trajectory(problem, name, _stack(path), strides.pop() if strides else 1, "rng" in wanted)


def _grows_too_fast(path: list[Array], bits_per_step: int) -> bool:
    """An exact line search triples its digits at each step, which is best noticed early."""
    bits = _bits(path[-1])
    if bits <= _SPARE_BITS + bits_per_step:
        return False
    return bits > 2 * _bits(path[-2]) or bits > _SPARE_BITS + bits_per_step * len(path)


def _bits(rationals: Iterable[Number]) -> int:
    return max(int(max(abs(x.numerator), x.denominator)).bit_length() for x in rationals)


def is_random(method: Method) -> bool:
    return "rng" in _further_parameters(method)


def _further_parameters(method: Method) -> list[str]:
    if is_ours(method):
        return []
    try:
        further = list(inspect.signature(method).parameters.values())[2:]
    except ValueError:  # compiled functions may have no signature
        return []
    return [p.name for p in further if p.name in ("k", "state", "rng") and p.default is p.empty]


def _points(sweep: Iterable[Array] | Array | None, start: Array, name: str) -> Iterator[Array]:
    if sweep is None:
        raise InputError(f"method {name} returned None, but it must yield or return its iterates")
    for count, x in enumerate([sweep] if isinstance(sweep, np.ndarray) else sweep):
        point = np.array(x, dtype=start.dtype)  # a copy lets a method work in place
        if point.shape != start.shape:
            raise InputError(
                f"method {name} must give iterates of the start's shape, {start.shape}, not {point.shape}"
            )
        if count > _MOST_STEPS + start.shape[-1] ** 2:
            raise InputError(
                f"method {name} yields without end. A method makes one sweep and stops;"
                " to remember between sweeps, give it a parameter `k` or `state`"
            )
        yield point


def _stack(points: list[Array]) -> Array:
    """Stack with the batch axis innermost in memory, where NumPy's loops are long."""
    return np.stack([x.T for x in points]).transpose(0, *range(points[0].ndim, 0, -1))
