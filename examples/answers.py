"""Adapters for solvers' final answers: `ccd-verify gate examples/answers.py:glum --supports intercept,l2`.

Each library is imported by its own adapter, so only that one has to be installed. An estimator with
scikit-learn's conventions needs no adapter: `ccd-verify gate sklearn.linear_model:ElasticNet`.
"""

import numpy as np


def sklearn_logistic(task, solver="saga"):
    """--supports logistic,intercept,l2,weights,sparse --skip squared"""
    from sklearn.linear_model import LogisticRegression

    penalty = task.lam + task.l2
    options = {"solver": solver, "tol": 1e-10, "max_iter": 100_000, "random_state": 0}
    model = LogisticRegression(
        C=1 / penalty, l1_ratio=task.lam / penalty, fit_intercept=task.intercept, **options
    )
    model.fit(task.X, task.y, sample_weight=task.weights)
    return model.coef_[0], np.ravel(model.intercept_)[0]


def statsmodels(task):
    """--supports intercept,l2,start,logistic,poisson"""
    from statsmodels.api import GLM, OLS, families

    X, start, penalty = task.X, task.start, task.lam + task.l2
    alpha = np.append(np.full(X.shape[1], penalty), [0] * task.intercept) / len(X)
    if task.intercept:
        X, start = np.column_stack([X, np.ones(len(X))]), None if start is None else np.append(start, 0)
    family = families.Binomial() if task.loss == "logistic" else families.Poisson()
    model = OLS(task.y, X) if task.loss == "squared" else GLM(task.y, X, family)
    options = {"start_params": start, "maxiter": 2000, "cnvrg_tol": 1e-9}
    w = model.fit_regularized(alpha=alpha, L1_wt=task.lam / penalty, **options).params
    return (w[:-1], w[-1]) if task.intercept else w


def glum(task):
    """--supports intercept,l2,weights,factors,unpenalised,positive,logistic,poisson --skip constant-y"""
    from glum import GeneralizedLinearRegressor

    columns = task.X.shape[1]
    model = GeneralizedLinearRegressor(
        family={"squared": "normal", "logistic": "binomial", "poisson": "poisson"}[task.loss],
        alpha=2 / task.weights.sum(),
        l1_ratio=0.5,
        P1=task.lam * task.factors,
        P2=np.full(columns, task.l2),
        fit_intercept=task.intercept,
        lower_bounds=np.zeros(columns) if task.positive else None,
        start_params=None if task.start is None else np.append([0] * task.intercept, task.start),
        solver="irls-cd",
        gradient_tol=1e-9,
    )
    model.fit(task.X, task.y, sample_weight=task.weights)
    return model.coef_, model.intercept_


def pylops_fista(task):
    """--supports start"""
    from pylops import MatrixMult
    from pylops.optimization.sparsity import fista

    # PyLops minimises ‖Xw − y‖² + eps·‖w‖₁.
    step = 1 / (np.linalg.norm(task.X, 2) ** 2 or 1)
    options = {"x0": task.start, "niter": 5000, "alpha": step, "tol": 1e-13}
    return fista(MatrixMult(task.X), task.y, eps=2 * task.lam, **options)[0]


def skglm_groups(task):
    """--supports factors,unpenalised. With no weight on its groups, the sparse group Lasso is the Lasso."""
    from skglm.datafits import QuadraticGroup
    from skglm.penalties import WeightedL1GroupL2
    from skglm.solvers import GroupBCD

    ends, columns = np.int32([0, len(task.factors)]), np.arange(len(task.factors), dtype=np.int32)
    penalty = WeightedL1GroupL2(task.lam / len(task.y), np.zeros(1), task.factors, ends, columns)
    solver = GroupBCD(ws_strategy="fixpoint", fit_intercept=False, tol=1e-10)
    return solver.solve(task.X, task.y, QuadraticGroup(ends, columns), penalty)[0]
