"""Cyclic coordinate descent: the paper's Algorithm 2."""

from collections.abc import Iterator

from verify.maths.arithmetic import Array
from verify.maths.problem import Problem


def ccd(problem: Problem, y: Array) -> Iterator[Array]:
    """One sweep of cyclic coordinate descent on `problem`, from `y`. It yields the point after each step.

    It takes GD's step one coordinate at a time, each with a fresh gradient.
    """
    for j in range(problem.dim):
        y = y.copy(order="K")
        y[..., j] = problem.penalty.along(j).step(y[..., j], problem.f.partial(y, j), problem.L)
        yield y
