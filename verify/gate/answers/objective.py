"""A task's objective, the paper's test of a minimiser, and a minimiser that passes it. A point is (w, c)."""

import math
from functools import cached_property, lru_cache

import numpy as np
from scipy import special

from verify.gate.answers.tasks import Task
from verify.maths.arithmetic import Array, Number
from verify.maths.functions import gram
from verify.maths.shrinkage import soft_threshold, threshold_step

_CERTIFIED = 1e-10
_RIDGE = 1e-11
_SINGULAR = 1e-3  # the least curvature ÷ the greatest, with the columns scaled
_MOST_STEPS, _NEAR = 800, 1e-5
_MANY_UNKNOWNS = 50  # from here on, Newton's method starts from a rough answer, since it adds one at a time
_LEAST_LAM = 1e-8  # relative to the data; below it, the penalty is lost in the tolerance of any solver
_LARGEST_PREDICTOR = 8  # further out, a logistic or Poisson term is flat or steep beyond use


class Objective:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.design = np.column_stack([task.X, np.full(len(task.y), float(task.intercept))])
        self.penalties = np.append(task.lam * task.factors, 0)
        is_w = np.arange(len(self.penalties)) < len(task.factors)
        self.ridge, self.nonnegative = task.l2 * is_w, is_w & task.positive
        curvatures = task.weights @ self.design**2 + self.ridge
        self.taus = np.where(curvatures > 0, curvatures, curvatures.max() or 1)
        self.size = math.sqrt(task.weights @ self._terms(np.zeros(len(is_w)))[1] ** 2) or 1.0

    def _terms(self, point: Array) -> tuple[Array, Array, Array]:
        """Each row's loss, and its first and second derivative."""
        eta, y = self.design @ point, self.task.y
        if self.task.loss == "squared":
            return (eta - y) ** 2 / 2, eta - y, np.ones(len(y))
        if self.task.loss == "logistic":
            mean = special.expit(eta)
            return np.logaddexp(0, eta) - y * eta, mean - y, mean * (1 - mean)
        mean = np.exp(np.minimum(eta, 200))
        return mean - y * eta, mean - y, mean

    def value(self, point: Array) -> float:
        smooth = self.task.weights @ self._terms(point)[0] + self.ridge @ point**2 / 2
        return float(smooth + self.penalties @ abs(point))

    def gradient(self, point: Array) -> Number:
        return self.task.weights * self._terms(point)[1] @ self.design + self.ridge * point

    def hessian(self, point: Array) -> Number:
        return gram(self.design, self.task.weights * self._terms(point)[2]) + np.diag(self.ridge)

    def error(self, point: Array) -> float:
        """How far the threshold step moves an entry, in its effect on the fit and relative to y.

        It is 0 exactly when the point is both a super- and a subsolution, which is when it is a minimiser.
        """
        stepped = threshold_step(point, self.gradient(point), self.penalties, self.taus)
        stepped = np.where(self.nonnegative, np.maximum(stepped, 0), stepped)
        return float((abs(point - stepped) * np.sqrt(self.taus)).max() / self.size)

    def excess(self, point: Array) -> float:
        """How far the objective is above the least, relative to ‖y‖². Breaking w ≥ 0 gains nothing."""
        assert self.minimiser is not None
        allowed = np.where(self.nonnegative, np.maximum(point, 0), point)
        return float(
            (np.max([self.value(point), self.value(allowed)]) - self.value(self.minimiser)) / self.size**2
        )

    @cached_property
    def minimiser(self) -> Array | None:
        """By Newton's method on one orthant at a time. None unless it is certified."""
        point = self._rough_minimiser() if len(self.taus) > _MANY_UNKNOWNS else np.zeros(len(self.taus))
        for _ in range(60 + 6 * len(point)):
            gradient = self.gradient(point)
            pull = np.where(
                point == 0,
                soft_threshold(gradient, self.penalties),
                gradient + self.penalties * np.sign(point),
            )
            pull[self.nonnegative & (point == 0) & (pull > 0)] = 0
            sizes = abs(pull) / np.sqrt(self.taus) / self.size
            if sizes.max() <= _CERTIFIED:
                return point if self.error(point) <= 2 * _CERTIFIED else None
            free, worst = point != 0, sizes.argmax()
            step = self._newton(point, pull, free | (np.arange(len(point)) == worst))
            if not free[worst] and step[worst] * pull[worst] > 0:  # it may not leave 0 until the rest settle
                step = self._newton(point, pull, free)
            point = self._descend(point, step)
            if self.task.loss != "squared" and abs(self.design @ point).max() > 3 * _LARGEST_PREDICTOR:
                break
        return None

    def _rough_minimiser(self) -> Array:
        """By proximal gradient steps, whose length grows for as long as the objective falls."""
        point, stiffness = np.zeros(len(self.taus)), 1.0
        for _ in range(150):
            stepped = threshold_step(point, self.gradient(point), self.penalties, stiffness * self.taus)
            stepped = np.maximum(stepped, np.where(self.nonnegative, 0, -np.inf))
            falls = self.value(stepped) < self.value(point)
            point, stiffness = (stepped, stiffness * 0.9) if falls else (point, stiffness * 2)
        return point

    def _newton(self, point: Array, pull: Array, free: Array) -> Array:
        # The ridge turns a slope in the null space into a long step, which ends where an entry is zero.
        block = (self.hessian(point) + _RIDGE * np.diag(self.taus))[free][:, free]
        step = np.zeros(len(point))
        step[free] = -np.linalg.solve(block, pull[free])
        return step

    def _descend(self, point: Array, step: Array) -> Array:
        walled = ((self.penalties > 0) | self.nonnegative) & (point * step < 0)
        walls = np.where(walled, -point / np.where(walled, step, 1), np.inf)
        length, before = min(1, walls.min()), self.value(point)
        while length > 1e-15 and self.value(point + length * step) > before + 1e-13 * (
            abs(before) + self.size**2
        ):
            length /= 2
        return np.where(walls <= length, 0, point + length * step)

    def is_fair(self, worst_condition: float) -> bool:
        """Whether there is a certified minimiser, near which even a plain first-order method is quick."""
        if 0 < self.task.lam < _LEAST_LAM * self.size * math.sqrt(self.taus[:-1].max()):
            return False
        if (best := self.minimiser) is None:
            return False
        if self.task.loss != "squared" and abs(self.design @ best).max() > _LARGEST_PREDICTOR:
            return False
        hessian, in_play = self.hessian(best), abs(self.gradient(best)) >= 0.99 * self.penalties
        largest = max(
            np.linalg.eigvalsh(matrix)[-1] for matrix in (hessian, self.hessian(np.zeros_like(best)))
        )
        active = np.linalg.eigvalsh(hessian[in_play][:, in_play])
        # A column that is nearly tied, and not needed, leaves the model only by a slow drift.
        nearly_tied = in_play & (abs(self.gradient(best)) < (1 - 1e-7) * self.penalties)
        curved = active if nearly_tied.any() else active[active > 1e-13 * largest]
        return bool((curved * worst_condition >= largest).all())

    @cached_property
    def has_one_minimiser(self) -> bool:
        assert self.minimiser is not None
        in_play = abs(self.gradient(self.minimiser)) >= 0.99 * self.penalties
        in_play[-1] = self.task.intercept
        units = self.taus[in_play] ** -0.5
        hessian = self.hessian(self.minimiser)[in_play][:, in_play] * units * units[:, None]
        return bool((np.linalg.eigvalsh(hessian) > 1e-8).all())

    def clear_zeros(self, tolerance: float) -> Array:
        """The coefficients that are 0 at the minimiser, and at every point within the tolerance of it."""
        assert self.minimiser is not None
        gradient = self.gradient(self.minimiser)
        slack = np.where(self.nonnegative, self.penalties + gradient, self.penalties - abs(gradient))
        least = np.maximum(0.1 * self.penalties, 20 * tolerance * self.size * np.sqrt(self.taus))
        return np.flatnonzero(((self.minimiser == 0) & (slack > least))[:-1])

    def is_soon_reached(self, start: Array | None) -> bool:
        """Whether plain gradient steps on the quadratic model get to a minimiser in good time.

        Along a null direction only the penalty pulls, so no condition number says how long the way takes.
        """
        best, units = self.minimiser, self.taus**-0.5
        assert best is not None
        hessian = self.hessian(best) * units * units[:, None]
        used = np.flatnonzero(hessian.diagonal())
        curvatures = np.linalg.eigvalsh(hessian[used][:, used])
        if not used.size or curvatures[0] > _SINGULAR * curvatures[-1]:
            return True
        point = np.zeros(len(best)) if start is None else np.append(start, 0) / units
        point[hessian.diagonal() == 0] = 0  # a coordinate method takes a zero column there at once
        offset, L = self.gradient(best) * units - hessian @ (best / units), curvatures[-1]
        penalties, lowest = self.penalties * units, np.where(self.nonnegative, 0, -np.inf)
        for _ in range(_MOST_STEPS):
            stepped = np.maximum(threshold_step(point, hessian @ point + offset, penalties, L), lowest)
            if L * abs(stepped - point).max() <= _NEAR * self.size:
                return True
            point = stepped
        return False


@lru_cache(maxsize=2048)  # by identity, so that a case's minimiser is worked out once
def objective_of(task: Task) -> Objective:
    return Objective(task)
