"""Search spaces: smooth maps from parameters to cases that meet a question's assumptions.

A batch of float parameters gives a batch of cases; one vector of rationals gives one exact case.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from strategies.families import with_diagonal
from verify.claims.definition import Claim
from verify.claims.results import Result
from verify.claims.run import REFERENCE_METHODS, Row, Run
from verify.climbing.scores import watched_score
from verify.maths.arithmetic import FLOAT, FLOAT_TOLERANCE, Array, Number, arithmetic_of, like, per_coordinate
from verify.maths.assumptions import ISOTONICITY, LIPSCHITZ, START, Assumption
from verify.maths.errors import NoCoordinateMinimum
from verify.maths.functions import Coupled, Function, gram
from verify.maths.losses import LOSSES
from verify.maths.problem import Case, Problem, Side
from verify.maths.shrinkage import slope_towards, soft_threshold

Kind = Literal["linear", "lasso", "huber"]
_DWARFING = 12
_RANK = 3  # the worst cases for CCM have low rank


@dataclass(frozen=True)
class Space:
    """`linear` has λ = 0; `lasso` has λ ≥ 0; `huber` adds couplings.

    A conjecture's climb watches one comparison, so that a true and tight one cannot mask a false one.
    `seed` picks it, and is the seed of the cases. For `Side.SUB`, each case is mirrored.
    """

    asked: Result  # the claim, and what is dropped
    kind: Kind
    dim: int
    sweeps: int
    seed: int = 0
    side: Side = Side.SUPER

    @property
    def is_solved(self) -> bool:
        """Whether the worst start is worked out, and so is no parameter."""
        return self.kind == "linear" and not self.asked.claim.is_conjecture

    def keeps(self, assumption: Assumption) -> bool:
        return assumption in self.asked.claim.assumes and assumption not in self.asked.dropped

    @cached_property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        d = self.dim
        rank = d if self.asked.claim.is_conjecture else min(_RANK, d)
        shapes: dict[str, tuple[int, ...]] = {
            "factor": (d * (d + 1) // 2, 2) if self.keeps(ISOTONICITY) else (rank, d)
        }
        if not self.is_solved:
            shapes |= {"lam": (), "slack": (), "dual": (d,), "start": (d,)}
        if self.kind == "huber":
            shapes |= {"rows": shapes["factor"], "offsets": shapes["factor"][:1]}
        return shapes

    @property
    def size(self) -> int:
        return sum(int(np.prod(shape)) for shape in self.shapes.values())

    def _unpack(self, parameters: Array) -> dict[str, Number]:
        ends = np.cumsum([int(np.prod(shape)) for shape in self.shapes.values()])
        pieces = np.split(parameters, ends[:-1], axis=-1)
        return {
            name: piece.reshape(*parameters.shape[:-1], *shape)[()] if shape else piece[..., 0][()]
            for (name, shape), piece in zip(self.shapes.items(), pieces, strict=True)
        }

    def _rows(self, factor: Array) -> Number:
        """Free rows, or rows s·e_i − t·e_j with s, t ≥ 0, whose convex functions are isotone."""
        if not self.keeps(ISOTONICITY):
            return factor
        i, j = np.tril_indices(self.dim)
        unit = np.eye(self.dim, dtype=int).astype(factor.dtype)
        return abs(factor[..., :1]) * unit[i] - abs(factor[..., 1:]) * unit[j] * (i != j)[:, None]

    def _quadratic(self, factor: Array) -> Function:
        rows = self._rows(factor)
        return Function(gram(rows, like(rows[..., 0], 1)), like(rows[..., 0, :], 0))

    def _linear_problem(self, parameters: Array, grid: int | None) -> Problem:
        f = self._quadratic(self._unpack(parameters)["factor"])
        return Problem(f, like(f.b[..., 0][()], 0), self._step_constant(f, 0, grid))

    def case(self, parameters: Array, grid: int | None = None) -> Case:
        """With a `grid`, L is rounded up to a multiple of 1/grid."""
        if self.is_solved:
            problem = self._linear_problem(parameters, grid)
            worst, _ = self._worst_start(problem.map(FLOAT.of))
            return Case(problem, arithmetic_of(parameters).of(worst), self.sweeps, problem.f.b)
        p = self._unpack(parameters)
        f = self._quadratic(p["factor"])
        if self.kind == "huber":
            f = Coupled(f.A, f.b, LOSSES["huber"], self._rows(p["rows"]), p["offsets"], like(p["offsets"], 1))
        # One number a coordinate gives both the minimiser and the subgradient that plants it.
        lam, minimiser = (
            like(p["lam"], 0) if self.kind == "linear" or self.asked.claim.lam == 0 else abs(p["lam"]),
            soft_threshold(p["dual"], 1),
        )
        pull = per_coordinate(lam) * (p["dual"] - minimiser)
        x0 = minimiser + p["start"]
        if self.keeps(ISOTONICITY) and self.keeps(START):
            gap = abs(p["start"])
            x0 = minimiser + gap
            slope = slope_towards(1, x0, f.gradient(x0) - f.gradient(minimiser) - pull, per_coordinate(lam))
            f = with_diagonal(f, np.maximum(-slope, like(gap, 0)) / np.where(gap > 0, gap, 1))
        f = replace(f, b=-f.gradient(minimiser) - pull)
        problem = Problem(f, lam, self._step_constant(f, p["slack"] ** 2, grid))
        case = Case(problem, x0, self.sweeps, minimiser)
        if not self.asked.claim.is_conjecture:
            return case
        if self.keeps(START):
            case = from_above(case)
        if self.side is Side.SUB:
            case = case.mirrored()
        taus = np.stack([like(lam, 1), like(lam, 2)], axis=-1)  # as on a drawn case
        return replace(case, other=case.x0 + 1, taus=taus, seed=self.seed)

    def _step_constant(self, f: Function, slack: Number, grid: int | None) -> Number:
        high = FLOAT.of(f.hessian_bounds[1])
        if self.keeps(LIPSCHITZ):
            least = np.linalg.eigvalsh(high)[..., -1]
        else:
            least = high.diagonal(axis1=-2, axis2=-1).max(-1) / (1 if self.keeps(ISOTONICITY) else 3)
        L = least + FLOAT.of(slack)
        return L if grid is None else arithmetic_of(f.b).of(np.maximum(np.ceil(L * grid - 1e-9), 1)) / grid

    def _worst_start(self, problem: Problem) -> tuple[Number, Number]:
        """With λ = 0 a sweep is a matrix M, and the worst start is the top eigenvector of (Mᵏ)ᵀAMᵏ.

        Gives that start and its ratio.
        """
        f, method = problem.f, REFERENCE_METHODS[self.asked.claim.id.partition("-")[0]]
        *_, images = method(problem, np.moveaxis(like(f.A, np.eye(self.dim)), -2, 0))
        power = np.linalg.matrix_power(np.moveaxis(images, 0, -1), self.sweeps)
        energies, starts = np.linalg.eigh(np.nan_to_num(power.mT @ f.A @ power, posinf=0, neginf=0))
        worst = starts[..., -1]
        return worst / abs(worst).max(-1, keepdims=True), self.sweeps * energies[..., -1] / problem.L

    def ratios(self, parameters: Array, grid: int | None = None) -> Number:
        """gap ÷ bound for a batch of float parameters; 0 where that is undefined."""
        with np.errstate(all="ignore"):
            try:
                if self.is_solved:
                    found = self._worst_start(self._linear_problem(parameters, grid))[1]
                elif self.asked.claim.is_conjecture:
                    found = self.scores(parameters, grid)
                else:
                    found = ratio(self.asked.claim, self.case(parameters, grid))
            except NoCoordinateMinimum:
                found = np.zeros(len(parameters))
        return np.nan_to_num(found, posinf=0, neginf=0)

    def scores(self, parameters: Array, grid: int | None = None) -> Array:
        """A conjecture's score for each row of float parameters; NaN where it discards the case."""
        with np.errstate(all="ignore"):
            batch = Run(self.case(parameters, grid))
        rows = (Row(batch, row, self.seed) for row in range(len(parameters)))
        return np.array([watched_score(self.asked, row, self.side, self.seed) for row in rows])

    def parameters_of(self, case: Case) -> Array:
        """Of a quadratic case with a minimiser, scaled so that L and the distance to x* are about 1."""
        case = case.to(FLOAT)
        assert case.minimiser is not None
        case = case.scaled(1 / (abs(case.x0 - case.minimiser).max() or 1), 1 / case.problem.L)
        assert case.minimiser is not None
        A, lam, best = case.problem.f.A, case.problem.lam, case.minimiser
        eigenvalues, vectors = np.linalg.eigh(A)
        factor = (vectors * np.sqrt(eigenvalues.clip(0))).T
        if self.keeps(ISOTONICITY):
            # An isotone A has a positive v with Av ≥ 0. That splits A into a square for each pair of
            # coordinates, which vanishes along v, and a square for each coordinate.
            v, (i, j) = (
                abs(np.linalg.solve(A + 1e-9 * np.eye(self.dim), np.ones(self.dim))),
                np.tril_indices(self.dim),
            )
            own = np.where(i == j, (A @ v / v)[i], A[i, j] * v[j] / v[i])
            factor = np.sqrt(abs(np.stack([own, A[i, j] * v[i] / v[j]], axis=-1)))
        dual = best - case.problem.f.gradient(best) / (lam or 1)
        return np.concatenate(
            [factor.ravel(), [lam, np.sqrt(max(0, 1 - eigenvalues[-1]))], dual, case.x0 - best]
        )

    def in_whole_numbers(self, parameters: Array, largest: int) -> Number:
        """Parameters of nearly the same ratio, rescaled so that rounding leaves entries up to `largest`."""
        p = self._unpack(parameters)
        stretch = largest / abs(p["factor"]).max()
        p["factor"] = p["factor"] * stretch
        if self.kind == "linear" and not self.keeps(ISOTONICITY):
            # CCM's steps do not depend on the lengths of the columns, but the bound does. The ratio is
            # largest when one column is far longer than the rest.
            lengths = abs(p["factor"]).max(0)
            p["factor"] *= largest / lengths * np.where(lengths == lengths.max(), _DWARFING, 1)
        if self.kind != "linear":
            length = max(1, largest // 3) / abs(p["start"]).max()
            p["lam"], p["slack"] = p["lam"] * stretch**2 * length, p["slack"] * stretch
            p["start"], p["dual"] = (
                p["start"] * length,
                p["dual"] + (length - 1) * soft_threshold(p["dual"], 1),
            )
        return np.rint(np.concatenate([np.ravel(piece) for piece in p.values()]))


def from_above(case: Case) -> Case:
    """Flipping signs makes any start a supersolution. It keeps every assumption but isotonicity."""
    problem = case.problem
    slopes = slope_towards(1, case.x0, problem.f.gradient(case.x0), per_coordinate(problem.lam))
    noise = 0 if case.x0.dtype == object else FLOAT_TOLERANCE
    return case.flipped(like(case.x0, np.where(slopes < -noise, -1, 1)))


def ratio(claim: Claim, case: Case) -> Number:
    """The largest gap ÷ bound over the sweeps, as the claim itself states them."""
    (rate,) = claim.comparisons(Run(case))
    return (rate.left * (rate.right > 0) / np.where(rate.right > 0, rate.right, 1)).max(0)
