"""Sound and faulty adapters `fit(task)`. The sound ones share no code with the gate, or with each other."""

import warnings
from dataclasses import replace

import numpy as np
from scipy import optimize, sparse, special

from tests.support import shrink

MEANS = {
    "squared": lambda eta: eta,
    "logistic": special.expit,
    "poisson": lambda eta: np.exp(eta.clip(max=50)),
}
INTEGRALS = {
    "squared": lambda eta: eta**2 / 2,
    "logistic": lambda eta: np.logaddexp(0, eta),
    "poisson": MEANS["poisson"],
}
VARIANCES = {
    "squared": np.ones_like,
    "logistic": lambda mean: mean * (1 - mean),
    "poisson": lambda mean: mean,
}


def dense(X):
    return np.array(X.toarray() if sparse.issparse(X) else X, dtype=float)


def stacked(task):
    """The intercept as a last column, with each column's penalty, ridge and lower bound."""
    X = np.column_stack([dense(task.X), np.full(len(task.y), float(task.intercept))])
    is_w = np.arange(X.shape[1]) < len(task.factors)
    lowest = np.where(is_w & task.positive, 0, -np.inf)
    return X, np.append(task.lam * task.factors, 0), task.l2 * is_w, lowest


def newton_cd(task, sweeps=3000, tol=1e-9, seed=None, on_sweep=lambda: None):
    """Coordinate descent on a quadratic model, as glmnet does it. With a seed, in random order."""
    (X, penalty, ridge, lowest), rng = stacked(task), np.random.default_rng(seed)
    w = np.zeros(X.shape[1]) if task.start is None else np.append(task.start, 0)

    def value(w):
        eta = X @ w
        return task.weights @ (INTEGRALS[task.loss](eta) - task.y * eta) + penalty @ abs(w) + ridge @ w**2 / 2

    for _ in range(1 if task.loss == "squared" else 60):
        mean, old = MEANS[task.loss](X @ w), w.copy()
        A = X.T * (task.weights * np.maximum(VARIANCES[task.loss](mean), 1e-3)) @ X + np.diag(ridge)
        slope, curvatures = task.weights * (mean - task.y) @ X + ridge * w, A.diagonal().tolist()
        columns = list(zip(A, curvatures, penalty.tolist(), lowest.tolist(), strict=True))
        for _ in range(sweeps):
            largest = 0
            on_sweep()
            for j in range(len(w)) if seed is None else rng.permutation(len(w)).tolist():
                (row, curvature, lam, low), here = columns[j], w.item(j)  # plain floats are quicker
                pull = curvature * here - slope.item(j)
                new = (pull - min(max(pull, -lam), lam)) / curvature if curvature else 0
                if step := max(new, low) - here:
                    w[j], largest = here + step, max(largest, curvature * step * step)
                    slope += step * row
            if largest <= tol**2:
                break
        while task.loss != "squared" and value(w) > value(old) + 1e-9 * (1 + abs(value(old))):
            w = (w + old) / 2
        if abs(X @ (w - old)).max() < 1e-7:
            break
    return w[:-1], w[-1]


def centring(task, tol=1e-9, shuffle=False, limit=3000):
    """Keeps every promise, since it centres the data and has a relative tolerance. Its work is its sweeps."""
    X, y, sweeps = dense(task.X), np.array(task.y, dtype=float), []
    centres = task.intercept and task.loss == "squared"
    X_mean, y_mean = (np.average(data, axis=0, weights=task.weights) * centres for data in (X, y))
    varies = np.ptp(X[task.weights > 0], axis=0) > 0 if centres else True
    centred = replace(task, X=(X - X_mean) * varies, y=y - y_mean, intercept=task.intercept and not centres)
    options = {"seed": np.random.SeedSequence() if shuffle else None, "on_sweep": lambda: sweeps.append(1)}
    w, c = newton_cd(centred, sweeps=limit, tol=tol * (np.linalg.norm(centred.y) or 1), **options)
    if task.loss == "squared" and len(sweeps) == limit:
        warnings.warn("did not converge", stacklevel=1)
    return w, c + y_mean - X_mean @ w, len(sweeps)


def fista(task, steps=4000):
    """With restarts; for the squared loss."""
    X, penalty, ridge, lowest = stacked(task)
    A, b = X.T * task.weights @ X + np.diag(ridge), task.weights * task.y @ X
    L, t = np.linalg.eigvalsh(A)[-1] or 1, 1
    w = ahead = np.zeros(len(b)) if task.start is None else np.append(task.start, 0)
    for _ in range(steps):
        old, w = w, np.maximum(shrink(ahead - (A @ ahead - b) / L, penalty / L), lowest)
        if abs(w - ahead).max() <= 1e-11 * abs(w).max():
            break
        t = 1 if (ahead - w) @ (w - old) > 0 else t + 1
        ahead = w + (t - 1) / (t + 2) * (w - old)
    return w[:-1], w[-1]


def bounded_bfgs(task):
    """Splits w into its positive and negative parts."""
    X, penalty, ridge, lowest = stacked(task)
    lengths = np.sqrt(task.weights @ X**2 + ridge)
    units = np.where(lengths > 0, lengths, 1)

    def value_and_gradient(parts):
        plus, minus = parts.reshape(2, -1) / units
        w = plus - minus
        eta = X @ w
        value = task.weights @ (INTEGRALS[task.loss](eta) - task.y * eta) + ridge @ w**2 / 2
        slope = task.weights * (MEANS[task.loss](eta) - task.y) @ X + ridge * w
        return value + penalty @ (plus + minus), np.append(
            (penalty + slope) / units, (penalty - slope) / units
        )

    bounds = [(0, None)] * len(units) + [(0, None if low else 0) for low in lowest]
    options = {"ftol": 0, "gtol": 1e-9, "maxcor": 30}
    parts = np.zeros(len(bounds))
    for _ in range(3):  # it can stall, and a fresh start cures that
        parts = optimize.minimize(value_and_gradient, parts, jac=True, bounds=bounds, options=options).x
        parts -= np.tile(parts.reshape(2, -1).min(0), 2)
    w = np.subtract(*parts.reshape(2, -1)) / units
    return w[:-1], w[-1]


def misreading(when, **changes):
    """A sound solver that, on some tasks, is given other fields than the task has."""

    def fit(task):
        edits = {name: change(task) for name, change in changes.items()} if when(task) else {}
        return newton_cd(replace(task, **edits))

    return fit


def refusing(when):
    def fit(task):
        if when(task):
            raise TypeError("not supported")
        return newton_cd(task)

    return fit


def always(task):
    return True


def is_sparse(task):
    return sparse.issparse(task.X)


def centres_y_alone(task):
    c = np.mean(task.y) * task.intercept
    return newton_cd(replace(task, y=task.y - c, intercept=False))[0], c


def penalises_the_intercept(task):
    X = np.column_stack([task.X, np.full(len(task.y), task.intercept)])
    w, _ = newton_cd(replace(task, X=X, factors=np.append(task.factors, 1), intercept=False))
    return w[:-1], w[-1]


def unweighted_sparse_means(task):
    if not (task.intercept and is_sparse(task)):
        return newton_cd(task)
    X, mean = dense(task.X), np.average(task.y, weights=task.weights)
    w, _ = newton_cd(replace(task, X=X - X.mean(0), y=task.y - mean, intercept=False))
    return w, mean - X.mean(0) @ w


def keeps_the_start_of_a_zero_column(task):
    w, c = newton_cd(task)
    if task.intercept and task.start is not None:
        w = np.where(task.X.any(0), w, task.start)
    return w, c


def drops_a_tied_column(task):
    pulls = abs(task.y @ task.X)
    tied = (pulls == pulls.max()) & (np.arange(len(pulls)) > pulls.argmax())
    return newton_cd(replace(task, X=task.X * ~tied))


def centres_in_place(task):
    answer = newton_cd(task)
    if task.intercept and task.X.flags.f_contiguous and not task.X.flags.c_contiguous:
        task.X -= task.X.mean(0)
    return answer


def standardises(task):
    spread = task.X.std(0) if task.intercept else np.ones(len(task.factors))
    w, c = newton_cd(replace(task, X=task.X / spread, factors=task.factors / spread))
    return w / spread, c


def clips(task):
    w, c = newton_cd(replace(task, positive=False))
    return np.maximum(w, 0) if task.positive else w, c


def as_if_contiguous(task):
    return np.lib.stride_tricks.as_strided(task.y, strides=(task.y.itemsize,))


def rounding(edit):
    """A sound solver whose w is edited at the end."""

    def fit(task):
        w, c, _ = centring(task)
        return edit(w), c

    return fit


def in_one_pass(task):
    """Centres the Gram matrix and not the data, so that an offset cancels every digit."""
    n, mean = len(task.y), task.X.mean(0) * task.intercept
    spreads = np.sqrt(np.maximum((task.X**2).sum(0) - n * mean**2, 1e-30))
    exact = np.linalg.norm(task.X - mean, axis=0)
    return centring(
        replace(task, factors=np.where(exact > 1e-9, np.minimum(spreads / (exact + 1e-300), 9), 1))
    )


def small_working_set(task):
    kept = np.argsort(-abs(centring(task)[0]), kind="stable")[:64]
    return centring(replace(task, X=task.X * np.isin(range(len(task.factors)), kept)))


# Name → the solver, the options that the fault needs, and the cause that its report must name.
FAULTY = {
    "rejects sparse arrays": (
        refusing(lambda t: isinstance(t.X, sparse.sparray)),
        "sparse",
        {"sparse", "sparse-array"},
    ),
    "needs sorted indices": (
        refusing(lambda t: is_sparse(t) and not t.X.has_sorted_indices),
        "sparse",
        {"sparse", "unsorted-indices"},
    ),
    "needs a start": (refusing(lambda t: t.start is None), "start", set()),
    "rejects read-only X": (refusing(lambda t: not t.X.flags.writeable), "layouts", {"read-only"}),
    "rejects float32 with weights": (
        refusing(lambda t: t.X.dtype == np.float32 and (t.weights != 1).any()),
        "float32,weights",
        {"float32", "weights"},
    ),
    "warm start on one column": (
        refusing(lambda t: t.start is not None and t.X.shape[1] == 1),
        "start",
        {"start", "one-column"},
    ),
    "skips unpenalised columns": (
        misreading(always, X=lambda t: t.X * (t.factors > 0)),
        "unpenalised",
        {"unpenalised"},
    ),
    "rescales the factors": (
        misreading(always, factors=lambda t: t.factors / t.factors.mean()),
        "factors",
        {"factors"},
    ),
    "ignores weights on sparse X": (
        misreading(is_sparse, weights=lambda t: np.ones(len(t.y))),
        "sparse,weights",
        {"sparse", "weights"},
    ),
    "takes a weight of 0 for 1": (
        misreading(always, weights=lambda t: t.weights + (t.weights == 0)),
        "weights",
        {"weights", "zero-weights"},
    ),
    "doubles l2": (misreading(always, l2=lambda t: 2 * t.l2), "l2", {"l2"}),
    "ignores positive with l2 alone": (
        misreading(lambda t: t.lam == 0, positive=lambda t: False),
        "l2,positive",
        {"l2", "positive", "zero-lam"},
    ),
    "ignores the stride of y": (misreading(always, y=as_if_contiguous), "layouts", {"strided"}),
    "truncates lam on integers": (
        misreading(lambda t: t.X.dtype.kind == "i", lam=lambda t: int(t.lam)),
        "layouts",
        {"integers"},
    ),
    "halves lam in logistic loss": (
        misreading(lambda t: t.loss == "logistic", lam=lambda t: t.lam / 2),
        "logistic",
        {"logistic"},
    ),
    "no Poisson intercept": (
        misreading(lambda t: t.loss == "poisson", intercept=lambda t: False),
        "poisson,intercept",
        {"poisson", "intercept"},
    ),
    "lam off by 1%": (misreading(always, lam=lambda t: t.lam * 1.01), "", set()),
    "zero for a constant y": (
        misreading(lambda t: np.ptp(t.y) == 0, y=lambda t: 0 * t.y),
        "",
        {"constant-y"},
    ),
    "centres y alone": (centres_y_alone, "intercept", {"intercept"}),
    "penalises the intercept": (penalises_the_intercept, "intercept", {"intercept"}),
    "unweighted sparse means": (
        unweighted_sparse_means,
        "sparse,weights,intercept",
        {"sparse", "weights", "intercept"},
    ),
    "keeps the start of a zero column": (
        keeps_the_start_of_a_zero_column,
        "start,intercept",
        {"start", "intercept", "zero-columns"},
    ),
    "drops a tied column": (drops_a_tied_column, "", None),
    "centres in place": (centres_in_place, "intercept,layouts", {"intercept", "fortran-order"}),
    "divides by a spread of 0": (standardises, "intercept", {"intercept", "constant-columns"}),
    "clips instead of constraining": (clips, "positive", {"positive"}),
    "flushes tiny coefficients": (rounding(lambda w: w * (abs(w) > 1e-8)), "units", {"units"}),
    "caps large coefficients": (rounding(lambda w: w.clip(-1e8, 1e8)), "units", {"units"}),
    "a variance in one pass": (in_one_pass, "intercept,offsets", {"offsets"}),
    "a working set of 64": (small_working_set, "large", {"large"}),
    "never returns a 0": (rounding(lambda w: w + 1e-13), "exact-zeros", set()),
}
EVERYTHING = "intercept,l2,weights,factors,unpenalised,positive,start,sparse,float32,layouts,logistic,poisson"
SOUND = {
    "Newton with CD": (newton_cd, EVERYTHING),
    "random order": (lambda task: newton_cd(task, seed=np.random.SeedSequence()), "intercept,weights,start"),
    "FISTA": (fista, "intercept,l2,weights,factors,unpenalised,positive,start"),
    "L-BFGS-B": (bounded_bfgs, "intercept,l2,unpenalised,positive,logistic,poisson"),
}
