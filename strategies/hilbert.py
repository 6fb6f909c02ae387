"""A family on which gap ÷ bound grows as log² d after one sweep, for CCD and for CCM. See docs/search.md."""

from fractions import Fraction

import numpy as np

from verify.maths.arithmetic import EXACT, Arithmetic, Array, like
from verify.maths.functions import Function
from verify.maths.problem import Case, Problem

ALPHA = {"ccd": Fraction(16, 25), "ccm": Fraction(9, 25)}  # for both, √(α(1 − α)) = 12/25


def hilbert_matrix(dim: int, method: str, arithmetic: Arithmetic = EXACT) -> Array:
    """For the coordinates p₁, q₁, p₂, q₂, ... By Hilbert's inequality, 0 ⪯ A ⪯ I."""
    index, alpha = np.arange(dim // 2), arithmetic.of(ALPHA[method])
    A: Array = np.diag(np.tile([alpha, 1 - alpha], dim // 2))
    A[0::2, 1::2] = arithmetic.of(Fraction(12, 25) * Fraction(7, 11)) / arithmetic.of(
        2 * (index - index[:, None]) + 1
    )
    A[1::2, 0::2] = A[0::2, 1::2].T
    return np.asarray(arithmetic.of(A))


def hilbert_case(dim: int, method: str, arithmetic: Arithmetic = EXACT) -> Case:
    """From p = 0, q = −1 to x* = 0. A wall stops each q at 0, so p_i is pulled only by the q_j with j ≥ i."""
    A, alpha = hilbert_matrix(dim, method, arithmetic), arithmetic.of(ALPHA[method])
    pulls = np.triu(A[0::2, 1::2]).sum(1)
    # These costs on p leave the largest gap.
    costs = pulls * (1 - alpha) / (2 - alpha) if method == "ccd" else like(pulls, 0)
    lam = 2 + 8 * pulls.max() ** 2
    b, x0 = arithmetic.of(np.zeros((2, dim)))
    b[0::2], x0[1::2] = costs - lam, -1
    return Case(
        Problem(Function(A, b), lam, arithmetic.of(1)), arithmetic.of(x0), 1, arithmetic.of(np.zeros(dim))
    )
