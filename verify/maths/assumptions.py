"""The paper's five assumptions, decided in exact arithmetic for a rational case."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from verify.maths.arithmetic import Array, show
from verify.maths.errors import unknown_name
from verify.maths.functions import Coupled
from verify.maths.linalg import negative_direction
from verify.maths.optimality import downhill
from verify.maths.problem import Case, Side


class Assumption(StrEnum):
    CONVEXITY = "convexity"
    LIPSCHITZ = "lipschitz"
    ISOTONICITY = "isotonicity"
    START = "start"
    STRICTNESS = "strictness"

    @property
    def letter(self) -> str:
        return "T" if self is Assumption.STRICTNESS else self.name[0]


CONVEXITY, LIPSCHITZ, ISOTONICITY, START, STRICTNESS = Assumption
SMOOTH_CONVEX = (CONVEXITY, LIPSCHITZ)
ISOTONE_RUN = (*SMOOTH_CONVEX, ISOTONICITY, START)


def assumptions_named(names: str | Iterable[str]) -> tuple[Assumption, ...]:
    """The named assumptions, once each and in the usual order."""
    names = [names] if isinstance(names, str) else list(names)
    for name in names:
        if name not in list(Assumption):
            raise unknown_name("assumption", name, Assumption)
    return tuple(assumption for assumption in Assumption if assumption in names)


@dataclass(frozen=True)
class Finding:
    """Whether an assumption holds (None: undecided), and why."""

    holds: bool | None
    reason: str = ""


def _decide(case: Case, bounds: list[Array | None], fault: Callable[[Array, str], str | None]) -> Finding:
    """The assumption holds if no bound shows a fault, and is broken if a real Hessian does."""
    f = case.problem.f
    if all(bound is not None and fault(bound, "") is None for bound in bounds):
        return Finding(True)
    for hessian in f.known_hessians:
        if reason := fault(hessian, "∇²f" if isinstance(f, Coupled) else "A"):
            return Finding(False, reason + (" somewhere" if isinstance(f, Coupled) else ""))
    return Finding(None, "the bounds on its Hessian do not settle it")


def _curvature_along(v: Array, matrix: Array, name: str) -> str:
    """The Rayleigh quotient along v, written as an entry if it is one."""
    if len(support := np.flatnonzero(v)) == 1:
        j = support[0]
        return f"{name}[{j + 1},{j + 1}] = {show(matrix[j, j])}"
    return f"at v = {show(v)}, vᵀ{name}v / vᵀv = {show(v @ matrix @ v / (v @ v))}"


def _convexity(case: Case) -> Finding:
    def fault(matrix: Array, name: str) -> str | None:
        v = negative_direction(matrix)
        return None if v is None else f"{_curvature_along(v, matrix, name)} < 0"

    return _decide(case, [case.problem.f.hessian_bounds[0]], fault)


def _lipschitz(case: Case) -> Finding:
    L = case.problem.L
    ceiling = L * np.eye(case.problem.dim, dtype=object)

    def fault(matrix: Array, name: str) -> str | None:
        for sign, limit in ((1, f"> L = {show(L)}"), (-1, f"< −L = {show(-L)}")):
            if (v := negative_direction(ceiling - matrix if sign > 0 else ceiling + matrix)) is not None:
                return f"{_curvature_along(v, matrix, name)} {limit}"
        return None

    low, high = case.problem.f.hessian_bounds
    return _decide(case, [high] if low is high else [low, high], fault)


def _isotonicity(case: Case) -> Finding:
    L = case.problem.L

    def fault(matrix: Array, name: str) -> str | None:
        too_large = np.argwhere(matrix > L * np.eye(len(matrix), dtype=object))
        if not too_large.size:
            return None
        i, j = too_large[0]
        return f"{name}[{i + 1},{j + 1}] = {show(matrix[i, j])} > " + (f"L = {show(L)}" if i == j else "0")

    return _decide(case, [case.problem.f.hessian_ceiling], fault)


def _start(case: Case) -> Finding:
    obstacles = downhill(case.problem, case.x0)
    if not all(coordinates.size for coordinates in obstacles.values()):
        return Finding(True)
    return Finding(
        False,
        f"x⁰ is no supersolution at coordinate {obstacles[Side.SUPER][0] + 1}"
        f" and no subsolution at coordinate {obstacles[Side.SUB][0] + 1}",
    )


def _strictness(case: Case) -> Finding:
    f = case.problem.f
    least, most = (bound.diagonal() for bound in f.hessian_bounds)
    # A smooth loss curves everywhere, although its curvature has no positive lower bound.
    strict = (least > 0) | ((least == 0) & (most > 0) & (isinstance(f, Coupled) and not f.is_exact))
    if strict.all():
        return Finding(True)
    for hessian in f.known_hessians:
        if (flat := np.flatnonzero(~strict & (hessian.diagonal() <= 0))).size:
            unit = np.arange(len(least)) == flat[0]
            entry = _curvature_along(unit, hessian, "∇²f" if isinstance(f, Coupled) else "A")
            return Finding(False, entry + (" somewhere" if isinstance(f, Coupled) else ""))
    return Finding(None, "the bounds on its Hessian do not settle it")


_TESTS = dict(zip(Assumption, (_convexity, _lipschitz, _isotonicity, _start, _strictness), strict=True))


def assess(case: Case, assumption: Assumption) -> Finding:
    return _TESTS[assumption](case)
