"""Adapters for old releases. `releases` runs each in its own environment, through examples/serve.py."""

import numpy as np


def sklearn_lasso(task):
    from sklearn.linear_model import Lasso

    model = Lasso(task.lam / len(task.y), fit_intercept=task.intercept, tol=1e-11, max_iter=100000)
    return model.fit(task.X, task.y).coef_.ravel(), float(model.intercept_)


def sklearn_warm(task):
    from sklearn.linear_model import MultiTaskLasso

    model = MultiTaskLasso(task.lam / len(task.y), fit_intercept=False, tol=1e-11, warm_start=True)
    return model.fit(task.X, task.y[:, None]).coef_[0]


def celer_lasso(task):
    from celer import Lasso

    model = Lasso(
        task.lam / len(task.y), weights=task.factors, fit_intercept=False, tol=1e-11, max_epochs=1000
    )
    return model.fit(task.X, task.y).coef_


def pyglmnet(task):
    from pyglmnet import GLM

    options = {"solver": "cdfast", "fit_intercept": False, "tol": 1e-12, "max_iter": 2000}
    model = GLM("gaussian", alpha=1, reg_lambda=task.lam / len(task.y), **options)
    return np.ravel(model.fit(task.X, task.y).beta_)
