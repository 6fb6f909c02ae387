"""Sound and faulty solvers for the gate. Each fault is one small change to a textbook solver."""

from functools import partial

import numpy as np

from tests.support import shrink


def minimise_along(x, slope, curvature, lam):
    pull = curvature * x - slope
    if curvature <= 0 or -lam <= pull <= lam:
        return 0.0
    return (pull - lam if pull > 0 else pull + lam) / curvature


def ccm(problem, x, sweeps, update=minimise_along, visit=lambda x, k: range(len(x)), finish=lambda x: x):
    # Plain floats are quicker than NumPy's.
    rows, b, curvatures = list(problem.A), problem.b.tolist(), problem.A.diagonal().tolist()
    for k in range(sweeps):
        for j in visit(x, k):
            x[j] = update(x.item(j), float(rows[j].dot(x)) + b[j], curvatures[j], problem.lam)
    return finish(x)


def ccd(problem, x, sweeps):
    for _ in range(sweeps):
        for j in range(len(x)):
            x[j] = shrink(x[j] - problem.gradient(x)[j] / problem.L, problem.lam / problem.L)
    return x


def gd(problem, x, sweeps, L=None):
    L = L or problem.L
    for _ in range(sweeps):
        x = shrink(x - problem.gradient(x) / L, problem.lam / L)
    return x


def with_residual(problem, x, sweeps, warm=True, tracks=lambda old, new: True):
    """CCM as Lasso codes write it, on X and y."""
    X, residual = problem.X, problem.y - warm * problem.X @ x
    columns, norms = list(X.T), (X**2).sum(0).tolist()
    for _ in range(sweeps):
        for j, old in enumerate(x.tolist()):
            x[j] = new = minimise_along(old, -float(columns[j].dot(residual)), norms[j], problem.lam)
            if new != old and tracks(old, new):
                residual -= (new - old) * columns[j]
    return x


def in_float32(problem, x, sweeps):
    A, b, x = (values.astype(np.float32) for values in (problem.A, problem.b, x))
    for _ in range(sweeps):
        for j in range(len(x)):
            x[j] = minimise_along(x[j], A[j] @ x + b[j], A[j, j], np.float32(problem.lam))
    return x


def changing(**changes):
    """CCM on a copy of the problem with some fields changed."""

    def solve(problem, x, sweeps):
        fields = vars(problem) | {name: change(problem) for name, change in changes.items()}
        return ccm(type("Changed", (), fields), x, sweeps)

    return solve


def updating(rule):
    """CCM in which rule(old, minimiser, curvature) gives the new entry."""
    return partial(ccm, update=lambda x, slope, c, lam: rule(x, minimise_along(x, slope, c, lam), c))


def stopping(is_done):
    def solve(problem, x, sweeps):
        for _ in range(sweeps):
            old = x.copy()
            if is_done(old, ccm(problem, x, 1)):
                break
        return x

    return solve


def freezes_zeros(problem, x, sweeps, after=0):
    frozen = np.zeros(len(x), dtype=bool)
    for k in range(sweeps):
        ccm(problem, x, 1, visit=lambda x, _: np.flatnonzero(~frozen))
        frozen[:] |= (x == 0) & (k >= after)
    return x


def lam_scales_the_update(problem, x, sweeps):
    for _ in range(sweeps):
        x = problem.lam * shrink(x - problem.gradient(x) / problem.L, 1 / problem.L)
    return x


def with_momentum(problem, x, sweeps, after=0):
    previous = x
    for k in range(sweeps):
        previous, x = x, gd(problem, x + (k > after) * (x - previous) * 0.95, 1)
    return x


def rescales_in_place(problem, x, sweeps):
    problem.A *= 2
    problem.b *= 2
    problem.lam *= 2
    return ccm(problem, x, sweeps)


def caches_by_shape(problem, x, sweeps, diagonals={}):  # noqa: B006 - the fault
    diagonal = diagonals.setdefault(len(x), problem.A.diagonal().copy())
    for _ in range(sweeps):
        for j in range(len(x)):
            x[j] = minimise_along(x[j], problem.gradient(x)[j], diagonal[j], problem.lam)
    return x


def inverts_A(problem, x, sweeps):
    np.linalg.inv(problem.A)
    return ccm(problem, x, sweeps)


def shuffled(problem, x, sweeps, seed=0):
    rng = np.random.default_rng(seed)
    return ccm(problem, x, sweeps, visit=lambda x, k: rng.permutation(len(x)))


def with_replacement(problem, x, sweeps):
    rng = np.random.default_rng(0)
    return ccm(problem, x, sweeps, visit=lambda x, k: rng.integers(len(x), size=len(x)))


def jacobi(problem, x, sweeps):
    for _ in range(sweeps):
        columns = zip(x, problem.gradient(x), problem.A.diagonal(), strict=True)
        x = np.array([minimise_along(*column, problem.lam) for column in columns])
    return x


# Name → the solver, and the gate's options.
SOUND = {
    "ccm": (ccm, {"method": "ccm"}),
    "ccm on X and y": (with_residual, {"method": "ccm"}),
    "Gauss–Seidel": (
        partial(ccm, update=lambda x, g, c, lam: x - g / c),
        {"method": "ccm", "problems": "linear"},
    ),
    "ccd": (ccd, {"method": "ccd", "problems": "smooth"}),
    "gd": (gd, {"method": "gd", "problems": "smooth"}),
    "shuffled": (shuffled, {}),
    "float32": (in_float32, {"tolerance": 1e-4}),
}

# Modelled on faults that solvers have shipped; docs/gate-findings.md has the sources.
# In this order, they are modelled on: scikit-learn-contrib/skglm issue 229, selective-inference/R-software
# pull 36, JuliaStats/Lasso.jl pull 28, statsmodels issue 7476, mlpack/ensmallen pull 443, CEA-COSMIC/pysap
# issue 39, PyLops/pyproximal pull 143 and paiml/aprender pull 2133.
SHIPPED = {
    "ignores the warm start": lambda problem, x, sweeps: ccm(problem, 0 * x, sweeps),
    "residual as if x⁰ were 0": partial(with_residual, warm=False),
    "0/0 on a zero column": partial(ccm, update=lambda x, g, c, lam: shrink(c * x - g, lam) / c),
    "never revisits a zero": freezes_zeros,
    "one sweep too few": lambda problem, x, sweeps: ccm(problem, x, sweeps - 1),
    "uses 1 for L": partial(gd, L=1),
    "λ scales the update": lam_scales_the_update,
    "λ off by the number of rows": changing(lam=lambda problem: problem.lam * len(problem.y)),
}

DEVISED = {
    "skips a zero column": updating(lambda old, new, c: new if c else old),
    "skips a tiny column": updating(lambda old, new, c: old if 0 < c < 1e-7 else new),
    "adds 1e-12 to the curvature": partial(
        ccm, update=lambda x, g, c, lam: minimise_along(x, g, c, lam) * c / (c + 1e-12)
    ),
    "flushes tiny entries": updating(lambda old, new, c: new * (abs(new) > 1e-8)),
    "ignores tiny moves": updating(lambda old, new, c: new if abs(new - old) > 1e-10 else old),
    "clips large entries": updating(lambda old, new, c: np.clip(new, -1e7, 1e7)),
    "stops at zero when crossing": updating(lambda old, new, c: 0.0 if old * new < 0 else new),
    "keeps entries non-negative": updating(lambda old, new, c: max(new, 0)),
    "over-relaxes by 0.1%": updating(lambda old, new, c: old + 1.001 * (new - old)),
    "under-relaxes by 0.1%": updating(lambda old, new, c: old + 0.999 * (new - old)),
    "λ off by 1e-6": changing(lam=lambda problem: problem.lam * (1 + 1e-6)),
    "λ = 0 becomes 1e-6": changing(lam=lambda problem: problem.lam or 1e-6),
    "hidden ridge": changing(A=lambda problem: problem.A + 1e-10 * np.eye(len(problem.A))),
    "drops far couplings": changing(A=lambda problem: np.triu(np.tril(problem.A, 8), -8)),
    "skips the last coordinate past 16": partial(ccm, visit=lambda x, k: range(len(x) - (len(x) > 16))),
    "drops the tail after unrolling by 32": partial(
        ccm, visit=lambda x, k: range(len(x) // 32 * 32 or len(x))
    ),
    "a 64-bit active mask": partial(ccm, visit=lambda x, k: range(min(len(x), 64))),
    "idles every 20th sweep": partial(ccm, visit=lambda x, k: range(len(x) * (k % 20 != 19))),
    "visits zeros every 5th sweep": partial(ccm, visit=lambda x, k: np.flatnonzero((x != 0) | (k % 5 == 0))),
    "freezes zeros from the second sweep": partial(freezes_zeros, after=1),
    "freezes zeros after 10 sweeps": partial(freezes_zeros, after=10),
    "at most 100 sweeps": lambda problem, x, sweeps: ccm(problem, x, min(sweeps, 100)),
    "one sweep too many": lambda problem, x, sweeps: ccm(problem, x, sweeps + 1),
    "stops on an absolute tolerance": stopping(lambda old, new: abs(new - old).max() < 1e-9),
    "stops on a signed change": stopping(lambda old, new: (new - old).max() <= 0),
    "stops when the last entry rests": stopping(lambda old, new: old[-1] == new[-1]),
    "stale residual on reaching zero": partial(with_residual, tracks=lambda old, new: new != 0),
    "stale gradient": jacobi,
    "momentum from sweep 25": partial(with_momentum, after=24),
    "L is the largest diagonal entry, halved": lambda p, x, k: gd(p, x, k, p.A.diagonal().max() / 2),
    "samples with replacement": with_replacement,
    "truncates the start": lambda problem, x, sweeps: ccm(problem, np.trunc(x), sweeps),
    "works in float32": in_float32,
    "unseeded order": partial(shuffled, seed=None),
    "caches by shape": caches_by_shape,
    "rescales the problem in place": rescales_in_place,
    "raises on a singular A": inverts_A,
    "squeezes d = 1": partial(ccm, finish=np.squeeze),
    "returns nothing": partial(ccm, finish=lambda x: None),
}
FAULTY = SHIPPED | DEVISED
# These stay ahead of GD for as long as the gate watches. They are faults in a solver that claims to be CCM.
ONLY_AS_CCM = {"one sweep too many", "stale gradient", "idles every 20th sweep", "at most 100 sweeps"}
