"""Running a method, and what is derived from its iterates."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from verify.maths.arithmetic import EXACT, Array, Number, arithmetic_of, is_rational
from verify.maths.errors import InputError, require_count
from verify.maths.problem import Problem

# One sweep. It yields its inner iterates, or returns the next iterate.
Method: TypeAlias = Callable[[Problem, Array], Iterable[Array] | Array]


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


def trace(method: Method, problem: Problem, x0: Array, sweeps: int, name: str = "x") -> Trajectory:
    """Run `sweeps` sweeps of a method from x0, in the arithmetic of the problem."""
    require_count("sweeps", sweeps, least=0)
    arithmetic = arithmetic_of(problem.f.b)
    path, strides = [arithmetic.of(x0)], set()
    if np.shape(path[0])[-1:] != (problem.dim,):
        raise InputError(f"x0 has shape {np.shape(path[0])}, but the problem has dimension {problem.dim}")
    for _ in range(sweeps):
        sweep = method(problem, path[-1].copy(order="K"))
        if sweep is None:
            raise InputError(f"method {name} must yield or return its iterates")
        # Copies let a method work in place.
        points = [
            np.array(x, dtype=path[0].dtype) for x in ([sweep] if isinstance(sweep, np.ndarray) else sweep)
        ]
        if any(x.shape != path[0].shape for x in points):
            raise InputError(f"method {name} must give iterates of the start's shape, {path[0].shape}")
        strides.add(len(points))
        path += points
    if len(strides) > 1 or 0 in strides:
        raise InputError(f"method {name} must give the same number of iterates, at least one, in every sweep")
    stacked = _stack(path)
    if arithmetic is EXACT:
        require_rational(stacked, f"method {name}")
    return Trajectory(problem, name, stacked, strides.pop() if strides else 1)


def _stack(points: list[Array]) -> Array:
    """Stack with the batch axis innermost in memory, where NumPy's loops are long."""
    return np.stack([x.T for x in points]).transpose(0, *range(points[0].ndim, 0, -1))


def require_rational(values: Number, source: str) -> None:
    if not is_rational(values):
        raise InputError(
            f"{source} left exact arithmetic, so rounding could decide the verdict. Avoid floats and roots:"
            " write 3 * x / 2 or Fraction(3, 2) * x for 1.5 * x, and compare squares of norms"
        )
