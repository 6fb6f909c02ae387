"""What an exact run would cost. Its iterates gain digits at every step, so a small case can be dear."""

from math import inf, lcm

import numpy as np

from verify.counterexamples.simplify import height
from verify.maths.errors import InputError
from verify.maths.functions import Coupled
from verify.maths.linalg import is_clearly_definite
from verify.maths.problem import Case

MAX_ITERATE_DIGITS = 50_000
MAX_WORK = 10**9


def exact_work(case: Case, inner: bool) -> float:
    """An estimate, in operations on digits. `inner`: whether inner iterates are judged too."""
    problem, f, dim = case.problem, case.problem.f, case.problem.dim
    terms = len(f.C) if isinstance(f, Coupled) else 0
    if f.is_exact:
        common = 1
        for number in case.numbers():
            if (common := lcm(common, int(number.denominator))).bit_length() > 4 * MAX_ITERATE_DIGITS:
                break
        largest = max(map(height, [problem.L, *f.A.flat, *(f.C.flat if isinstance(f, Coupled) else ())]))
        growth = 0.3 * (common * largest).bit_length()
        digits = growth * dim * case.sweeps
    else:
        growth, digits = 200, 1000
    work = dim * (dim + terms) * (dim if inner else 1) * case.sweeps * digits
    elimination = dim**3 * (dim + terms) * growth / 3
    if elimination > MAX_WORK / 10 and not terms and digits <= MAX_ITERATE_DIGITS:
        margin = problem.L * np.eye(dim, dtype=object) - f.A
        if is_clearly_definite(f.A) and is_clearly_definite(margin):
            elimination = 0
    work += elimination
    return work if digits <= MAX_ITERATE_DIGITS else inf


def require_affordable(case: Case, inner: bool) -> None:
    if exact_work(case, inner) > MAX_WORK:
        raise InputError(
            f"{case.sweeps} sweeps in dimension {case.problem.dim} with numbers this long are past the limit"
            " on exact work; use fewer sweeps or fewer digits"
        )
