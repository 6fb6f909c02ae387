"""The soft threshold, and the steps and slopes that are built on it."""

import numpy as np

from verify.maths.arithmetic import Number


def soft_threshold(value: Number, threshold: Number) -> Number:
    """S_threshold(value): move towards zero by `threshold`, and stop there."""
    if isinstance(value, np.ndarray) or isinstance(threshold, np.ndarray):
        return value - np.minimum(np.maximum(value, -threshold), threshold)
    return value - min(max(value, -threshold), threshold)  # NumPy is slow on one number


def threshold_step(x: Number, gradient: Number, lam: Number, tau: Number) -> Number:
    """S_{λ/τ}(x − gradient/τ)."""
    return soft_threshold(x - gradient / tau, lam / tau)


def slope_towards(direction: Number, x: Number, gradient: Number, lam: Number) -> Number:
    """The one-sided derivative of f + λ|x| as x moves up (direction +1) or down (−1)."""
    is_outwards = direction * x >= 0
    if isinstance(is_outwards, np.ndarray):
        return direction * gradient + np.where(is_outwards, lam, -lam)
    return direction * gradient + (lam if is_outwards else -lam)  # NumPy is slow on one number
