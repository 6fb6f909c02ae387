"""Helpers that tests share. The textbook formulas here owe nothing to the code under test."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import special

from verify import EXACT, Case, Problem
from verify.campaigns.drawing import Round
from verify.maths.extras import has_extra

ROOT = Path(__file__).resolve().parent.parent

needs_prove = pytest.mark.skipif(not has_extra("prove"), reason="needs the prove extra")
needs_report = pytest.mark.skipif(not has_extra("report"), reason="needs the report extra")


def quadratic_case(A, b, lam, L, x0, sweeps=1, minimiser=None):
    return Case(Problem.quadratic(A, b, lam, L), x0, sweeps, minimiser).to(EXACT)


def drawn(strategy, rounds):
    """A fixed sample, in rounds of 25 as the campaigns draw it."""
    return [case for seed in range(rounds) for case in Round(lambda: strategy, 25, seed).cases()]


def write_json(path, content):
    path.write_text(json.dumps(content), encoding="utf-8")
    return path


def shrink(v, threshold):
    return np.sign(v) * np.maximum(abs(v) - threshold, 0)


_LOSSES = {
    "huber": lambda u: special.huber(1, u),
    "hump": lambda u: np.where(abs(u) <= 1, 1 - u**2 / 2, np.maximum(2 - abs(u), 0) ** 2 / 2),
    "log-cosh": lambda u: np.logaddexp(u, -u),
    "softplus": lambda u: np.logaddexp(0, u),
    "log-sum-exp": lambda u: special.logsumexp([0, *u], keepdims=True),
}


def textbook_value(f, x):
    """f(x) in floats, from f's numbers alone."""
    terms = 0 if f.family == "quadratic" else f.weights @ _LOSSES[f.family](f.C @ x + f.offsets)
    return x @ f.A @ x / 2 + f.b @ x + terms
