"""Edits that break one assumption with certainty and leave the others. They act on the first coordinates."""

from dataclasses import replace

import numpy as np

from verify.maths.arithmetic import Array, Number, like, per_coordinate
from verify.maths.functions import Coupled, Function, apply, dot
from verify.maths.losses import LOSSES


def _square(f: Function, weight: Number, *entries: int) -> Function:
    """f plus weight·(entries·x)²/2."""
    row = np.zeros(f.b.shape[-1], dtype=int)
    row[: len(entries)] = entries
    return replace(f, A=f.A + per_coordinate(per_coordinate(weight)) * np.outer(row, row).astype(f.A.dtype))


def with_positive_coupling(f: Function) -> Function:
    """Make A[1,2] positive, and keep f convex."""
    coupling = f.A[..., 0, 1]
    first = np.arange(f.b.shape[-1]) == 0
    f = f.substituted(like(f.b, np.where(per_coordinate(coupling < 0) & first, -1, 1)))
    return _square(f, like(coupling, np.where(coupling == 0, 1, 0)), 1, 1)


def with_negative_curvature(f: Function, paired: bool) -> Function:
    """Make a quadratic indefinite: by A[1,2], which keeps its sign and the diagonal, or else by A[1,1]."""
    A = f.A.copy()
    if paired:
        size = like(A[..., 0, 0], (A[..., 0, 0] + A[..., 1, 1]) // 2 + 1)
        A[..., 0, 1] = A[..., 1, 0] = np.where(A[..., 0, 1] > 0, size, -size)
    else:
        A[..., 0, 0] = -np.maximum(A[..., 0, 0], like(A[..., 0, 0], 1))
    return replace(f, A=A)


def with_hump(f: Function, minimiser: Array, gap: Array, paired: bool, steepness: Array) -> Function:
    """Put a hump between the minimiser and the start, steep enough to make a second well.

    It is level at both points, so neither changes its status. A paired hump runs across coordinates 1
    and 2; a coupling of the same depth then keeps f convex along each, and the Hessian's entry [1,2]
    at or below its old value. That coupling leaves the start's slopes alone if the two gaps are equal.
    """
    across = like(gap, np.where(np.arange(gap.shape[-1]) < (2 if paired else 1), 1, 0))
    depth = (dot(across, apply(f.A, across)) + 1) * steepness
    if paired:
        f = _square(f, depth, 1, -1)
    stretch = 4 / dot(across, gap)
    row = across * per_coordinate(stretch)
    offset = per_coordinate(-2 - dot(row, minimiser))
    return Coupled(f.A, f.b, LOSSES["hump"], row[..., None, :], offset, per_coordinate(depth / stretch**2))
