"""The functions that are worst for first-order methods. Each has a few positive parameters, and x* = 0."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from verify.maths.arithmetic import EXACT, FLOAT, Array, Number, arithmetic_of, like
from verify.maths.functions import Coupled, Function
from verify.maths.losses import LOSSES
from verify.maths.problem import Case, Problem, Side

Built = tuple[Problem, Array]  # a problem and its start
_NOTCH_REACH = 4


def _quadratic(A: Any, lam: Number, L: Number) -> Problem:
    matrix = like(L, np.array(A))
    return Problem(Function(matrix, like(matrix[0], 0)), like(L, lam), L)


def huber(distance: Number, ridge: Number = 0) -> Built:
    """Far out its slope is constant, so a method that starts there creeps in at one speed."""
    one, zero = np.array([like(distance, 1)]), np.array([like(distance, 0)])
    f = Coupled(ridge * one[None], zero, LOSSES["huber"], one[None], zero, one)
    return Problem(f, zero[0], one[0] + ridge), distance * one


def notched(excess: Number, distance: Number, width: Number) -> Built:
    """Curvature L, but for μ = 1 between x = 1 and 1 + width. Momentum can cycle on it for ever.

    Two Huber terms give the curvature L on either side of the notch. They reach beyond any iterate that
    matters, and past them the curvature is μ again.
    """
    one = like(excess, np.ones(1, dtype=int))
    reach = _NOTCH_REACH * (1 + distance + width)
    centres = np.array([1 - reach, 1 + width + reach])
    terms = np.stack([one, one]) / reach, -centres / reach, np.concatenate([one, one]) * excess * reach**2
    f = Coupled(one[None], 0 * one, LOSSES["huber"], *terms)
    return Problem(replace(f, b=-f.gradient(0 * one)), 0 * excess, 1 + excess), distance * one


def absolute_value(distance: Number, ridge: Number = 0) -> Built:
    """The same for proximal methods: the penalty |x|, with next to no smooth part."""
    return _quadratic([[ridge]], 1, like(distance, 1) + ridge), np.array([distance])


def parabola(excess: Number) -> Built:
    """Curvature μ = 1, and a larger L. With no excess, long steps overshoot the most."""
    return _quadratic([[1]], 0, 1 + excess), np.array([like(excess, 1)])


def two_eigenvalues(excess: Number, second: Number) -> Built:
    """Eigenvalues μ = 1 and L, between which a line search zigzags."""
    return _quadratic([[1, 0], [0, 1 + excess]], 0, 1 + excess), np.array([like(second, 1), second])


def equal_correlations(dim: int) -> Callable[..., Built]:
    """A multiple of (1 − c)I + c·11ᵀ, on which cyclic order is slow. The slowest start is a wave."""

    def built(coupling: Number, wavelength: Number, phase: Number) -> Built:
        A = np.eye(dim, dtype=int) + like(coupling, np.ones((dim, dim), dtype=int)) * coupling
        wave = np.cos(2 * np.pi * np.arange(dim) / dim / float(wavelength) + np.log(float(phase)))
        return _quadratic(A, 0, 1 + dim * coupling), arithmetic_of(A).of(np.rint(100 * wave))

    return built


class Shape(NamedTuple):
    """`scan` gives, for a number of sweeps, the values of each parameter to try before climbing."""

    build: Callable[..., Built]
    dim: int
    scan: Callable[[int], list[Array]]

    def case(self, parameters: Array, sweeps: int, dim: int, side: Side = Side.SUPER) -> Case:
        """In the arithmetic of the parameters. Any further coordinates start at the minimiser."""
        problem, x0 = self.build(*parameters)
        if dim > self.dim:
            problem, x0 = _widened(problem, dim), _padded(x0, dim)
        case = Case(problem, x0, sweeps, like(x0, 0))
        return case if side is Side.SUPER else case.mirrored()


def _padded(values: Array, dim: int) -> Array:
    padded: Array = like(values.flat[0], np.zeros((*values.shape[:-1], dim), dtype=int))
    padded[..., : values.shape[-1]] = values
    return padded


def _widened(problem: Problem, dim: int) -> Problem:
    f, own = problem.f, problem.dim
    A = problem.L * np.eye(dim, dtype=int)
    A[:own, :own] = f.A
    if isinstance(f, Coupled):
        f = Coupled(A, _padded(f.b, dim), f.loss, _padded(f.C, dim), f.offsets, f.weights)
    else:
        f = Function(A, _padded(f.b, dim))
    return Problem(f, problem.lam, problem.L)


def _distances(sweeps: int, count: int) -> Array:
    """The worst start is about k steps out for gradient descent, and k² for accelerated methods."""
    return np.array([2 * sweeps, 2 * sweeps + 1, *np.geomspace(0.8, 2 * (sweeps + 1) ** 2, count)])


_RIDGES, _EXCESSES = np.array([0.01, 0.1, 1]), np.array([0.001, 0.3, 1, 3, 9, 99])


def shapes(correlated_dims: list[int]) -> list[Shape]:
    waves = [np.array([0.3, 3, 30]), np.array([1, 2]), np.array([1, 4])]
    # With a width of 5/4, the tuned heavy-ball method cycles from these starts once L/μ is about 20.
    notches = [np.array([8, 19, 20, 24, 99]), np.array([4, 10]), np.array([1.25, 3])]
    return [
        Shape(huber, 1, lambda k: [_distances(k, 10)]),
        Shape(absolute_value, 1, lambda k: [_distances(k, 10)]),
        Shape(parabola, 1, lambda k: [_EXCESSES]),
        Shape(two_eigenvalues, 2, lambda k: [_EXCESSES[1:], np.array([0.01, 0.1, 0.5, 2])]),
        Shape(huber, 1, lambda k: [_distances(k, 3), _RIDGES]),
        Shape(absolute_value, 1, lambda k: [_distances(k, 3), _RIDGES]),
        Shape(notched, 1, lambda k: notches),
        *(Shape(equal_correlations(dim), dim, lambda k: waves) for dim in correlated_dims),
    ]


def rounded(parameters: Array, grid: int) -> Array:
    """Rationals near the parameters: multiples of 1/grid above 1, and their reciprocals below."""
    large = np.maximum(FLOAT.of(parameters), 1 / FLOAT.of(parameters))
    near = EXACT.of(np.rint(large * grid)) / grid
    return np.asarray(np.where(parameters >= 1, near, 1 / near))
