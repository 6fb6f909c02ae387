"""Adapters that put real solvers under the gate: `ccd-verify gate examples/adapters.py:sklearn_lasso`.

Each library is imported by its own adapter, so only that one has to be installed.
"""

import numpy as np


def sklearn_lasso(problem, x0, sweeps):
    from sklearn.linear_model import Lasso

    # scikit-learn divides the squared loss by the number of rows.
    model = Lasso(
        alpha=problem.lam / len(problem.y), fit_intercept=False, warm_start=True, max_iter=sweeps, tol=0
    )
    model.coef_ = x0
    return model.fit(problem.X, problem.y).coef_


def sklearn_lasso_path(problem, x0, sweeps):
    from sklearn.linear_model import lasso_path

    alphas = [problem.lam / len(problem.y)]
    options = {"coef_init": x0, "max_iter": sweeps, "tol": 0, "do_screening": False, "precompute": False}
    return lasso_path(problem.X, problem.y, alphas=alphas, **options)[1][:, 0]


def statsmodels_lasso(problem, x0, sweeps, zero_tol=1e-8):
    from statsmodels.api import OLS

    options = {"start_params": x0, "maxiter": sweeps, "cnvrg_tol": 0, "zero_tol": zero_tol}
    return (
        OLS(problem.y, problem.X)
        .fit_regularized(alpha=problem.lam / len(problem.y), L1_wt=1, **options)
        .params
    )


def statsmodels_without_freezing(problem, x0, sweeps):
    return statsmodels_lasso(problem, x0, sweeps, zero_tol=0)


def skglm_gram_cd(problem, x0, sweeps):
    from skglm.penalties import L1
    from skglm.solvers import GramCD

    solver = GramCD(max_iter=sweeps, greedy_cd=False, use_acc=False, tol=0, fit_intercept=False)
    return solver.solve(problem.X, problem.y, None, L1(problem.lam / len(problem.y)), w_init=x0)[0]


def skglm_anderson_cd(problem, x0, sweeps):
    from skglm.datafits import Quadratic
    from skglm.penalties import L1
    from skglm.solvers import AndersonCD

    # One outer iteration on a working set of all coordinates makes an epoch a sweep.
    solver = AndersonCD(max_iter=1, max_epochs=sweeps, p0=len(x0), tol=0, fit_intercept=False)
    X, penalty = np.asfortranarray(problem.X), L1(problem.lam / len(problem.y))
    return solver.solve(X, problem.y, Quadratic(), penalty, w_init=x0, Xw_init=X @ x0)[0]


def pyamg_gauss_seidel(problem, x0, sweeps):
    from pyamg.relaxation.relaxation import gauss_seidel
    from scipy.sparse import csr_array

    gauss_seidel(csr_array(problem.A), x0, -problem.b, iterations=sweeps)
    return x0


def pyproximal_gradient(problem, x0, sweeps):
    from pylops import MatrixMult
    from pyproximal import L1, L2
    from pyproximal.optimization.primal import ProximalGradient

    smooth = L2(Op=MatrixMult(problem.X), b=problem.y)
    return ProximalGradient(smooth, L1(sigma=problem.lam), x0, tau=1 / problem.L, niter=sweeps)
