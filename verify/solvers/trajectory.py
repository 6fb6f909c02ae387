"""Running a method, and what is derived from its iterates."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from gmpy2 import mpq

from verify.maths.arithmetic import EXACT, Array, Number, arithmetic_of, is_rational
from verify.maths.errors import InputError, require_count
from verify.maths.problem import Problem

# One sweep, given (problem, x). It yields its inner iterates, or returns the next iterate. If it has such
# parameters, it also gets `k`, the sweeps made so far; `state`, a dict that lasts for the run; and `rng`.
Method: TypeAlias = Callable[..., Iterable[Array] | Array]
_MOST_STEPS, _MOST_BITS = 5000, 2_000_000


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

    @property
    def iterates(self) -> Array:
        """The iterate after k = 0, 1, ... whole sweeps."""
        return self.path[:: self.stride]

    @cached_property
    def values(self) -> Number:
        """F at each of `iterates`."""
        return self.path_values if self.stride == 1 else self.problem.objective(self.iterates)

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


def trace(
    method: Method, problem: Problem, x0: Array, sweeps: int, name: str = "x", *, seed: int | None = None
) -> Trajectory:
    """Run `sweeps` sweeps of a method from x0, in the arithmetic of the problem. `seed` makes its `rng`."""
    require_count("sweeps", sweeps, least=0)
    arithmetic = arithmetic_of(problem.f.b)
    if arithmetic is EXACT and not problem.f.is_exact:
        raise InputError(
            f"a {problem.f.family} function has no exact iterates. Convert first: case = case.to(FLOAT)"
        )
    path, strides = [arithmetic.of(x0)], set()
    if np.shape(path[0])[-1:] != (problem.dim,):
        raise InputError(f"x0 has shape {np.shape(path[0])}, but the problem has dimension {problem.dim}")
    wanted, state = _further_parameters(method), dict[Any, Any]()
    if "rng" in wanted and seed is None:
        raise InputError(f"method {name} takes rng, so it needs a seed, and none was given")
    offered: dict[str, Any] = {
        "state": state,
        "rng": np.random.default_rng(seed) if "rng" in wanted else None,
    }
    for k in range(sweeps):
        offered["k"] = k
        sweep = method(problem, path[-1].copy(order="K"), **{key: offered[key] for key in wanted})
        points = list(_points(sweep, path[0], name))
        strides.add(len(points))
        path += points
    if len(strides) > 1 or 0 in strides:
        raise InputError(f"method {name} must give the same number of iterates, at least one, in every sweep")
    stacked = _stack(path)
    if arithmetic is EXACT:
        require_rational(stacked, f"method {name}")
    return Trajectory(problem, name, stacked, strides.pop() if strides else 1)


def _further_parameters(method: Method) -> list[str]:
    if getattr(method, "__module__", "").startswith("verify."):
        return []
    try:
        further = list(inspect.signature(method).parameters.values())[2:]
    except ValueError:  # compiled functions may have no signature
        return []
    return [p.name for p in further if p.name in ("k", "state", "rng") and p.default is p.empty]


def _points(sweep: Iterable[Array] | Array | None, start: Array, name: str) -> Iterator[Array]:
    if sweep is None:
        raise InputError(f"method {name} must yield or return its iterates")
    for count, x in enumerate([sweep] if isinstance(sweep, np.ndarray) else sweep):
        point = np.array(x, dtype=start.dtype)  # a copy lets a method work in place
        if point.shape != start.shape:
            raise InputError(f"method {name} must give iterates of the start's shape, {start.shape}")
        if count > _MOST_STEPS + start.shape[-1] ** 2:
            raise InputError(
                f"method {name} yields without end. A method makes one sweep and stops;"
                " to remember between sweeps, give it a parameter `k` or `state`"
            )
        if isinstance(last := point.flat[-1], mpq) and last.denominator.bit_length() > _MOST_BITS:
            raise InputError(
                f"the exact iterates of method {name} gain digits too fast; use cases with fewer sweeps"
            )
        yield point


def _stack(points: list[Array]) -> Array:
    """Stack with the batch axis innermost in memory, where NumPy's loops are long."""
    return np.stack([x.T for x in points]).transpose(0, *range(points[0].ndim, 0, -1))


def require_rational(values: Number, source: str) -> None:
    if not is_rational(values):
        raise InputError(
            f"{source} left exact arithmetic, so rounding could decide the verdict. Avoid floats and roots:"
            " write 3 * x / 2 or Fraction(3, 2) * x for 1.5 * x, and compare squares of norms"
        )
