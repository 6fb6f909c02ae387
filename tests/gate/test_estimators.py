"""The gate gives an estimator each part of a task, in scikit-learn's terms."""

import numpy as np
import pytest

from tests.gate.fits import newton_cd
from tests.gate.support import failures, pasted
from verify import check_solver
from verify.gate.answers.tasks import plain


class Net:
    """An elastic net with a factor for each column, written from scikit-learn's definition."""

    def __init__(self, alpha=1.0, l1_ratio=0.5, weights=None, warm_start=False):
        self.set_params(alpha=alpha, l1_ratio=l1_ratio, weights=weights, warm_start=warm_start)

    def get_params(self, deep=True):
        return {name: getattr(self, name) for name in ("alpha", "l1_ratio", "weights", "warm_start")}

    def set_params(self, **parameters):
        vars(self).update(parameters)

    def fit(self, X, y):
        total, factors = len(y) * self.alpha, np.ones(X.shape[1]) if self.weights is None else self.weights
        task = plain(X, y, total * self.l1_ratio, l2=total * (1 - self.l1_ratio), factors=factors)
        self.coef_ = newton_cd(task)[0]


class KeepsItsStart(Net):
    def fit(self, X, y):
        if not (self.warm_start and hasattr(self, "coef_")):
            super().fit(X, y)


def test_a_sound_estimator_passes_with_every_option_that_it_declares():
    results = check_solver(Net, examples=40)
    assert results[0].details["supports"] == ["l2", "factors", "start"]


def test_a_fault_of_the_warm_start_is_found_and_its_pasted_test_shows_it():
    (failure,) = failures(KeepsItsStart, examples=40)
    assert "start" in failure.cause
    with pytest.raises(AssertionError):
        pasted(failure, KeepsItsStart)()
    pasted(failure, Net)()
