"""Each claim states exactly the paper's inequalities. They are written again here, entry by entry.

The iterates are arbitrary numbers, so that no two inequalities agree by luck.
"""

from collections import Counter
from dataclasses import replace
from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest

from strategies import cases
from strategies.batches import draw_batch
from strategies.construction import build
from strategies.recipes import recipes_for
from tests.support import drawn, quadratic_case, shrink
from verify import CLAIMS, EXACT, Run, Side, descends, is_monotone, is_no_worse, keeps_side, stays_ahead
from verify.claims.run import SYMBOLS, Row

DIM, SWEEPS = 3, 2
COORDINATES, STEPS = range(DIM), range(DIM * SWEEPS)


@cache
def sample():
    options = {"min_dim": DIM, "max_dim": DIM, "sweeps": SWEEPS, "assuming": ()}
    quadratics = drawn(cases(families=["quadratic", "lasso"], **options), 1)
    indefinite = quadratic_case(
        [[-1, 2, 0], [2, 0, -1], [0, -1, 3]], [1, 0, 2], 1, 5, [1, -2, 0], SWEEPS, [0, 1, 3]
    )
    indefinite = replace(indefinite, other=indefinite.x0, taus=EXACT.of([3, "1/2"]))
    return [*quadratics[::2], indefinite, drawn(cases(families="huber", **options), 1)[-1]]


def arbitrary_run(case, side):
    rng = np.random.default_rng(0)

    def method(steps):
        def sweep(problem, x):
            for j in range(steps):
                x = np.where(
                    (np.arange(DIM) == j) & (rng.random() < 0.3), x, EXACT.of(rng.integers(-99, 99, DIM)) / 7
                )
                yield x

        return sweep

    return Run(case, {"gd": method(1), "ccd": method(DIM), "ccm": method(DIM)}).seen_from(side)


def stated(claim, run):
    """Each inequality as (low, relation, high, whether it is only the proof's)."""
    for c in claim.comparisons(run):
        for left, right, counts in np.broadcast(c.left, c.right, True if c.where is None else c.where):
            if counts:
                yield (right, "≤", left, c.inner) if c.relation == "≥" else (left, c.relation, right, c.inner)


class Paper:
    def __init__(self, run):
        self.run, self.case, self.problem = run, run.case, run.problem
        self.f, self.F, self.lam, self.L = (
            run.problem.f,
            run.problem.objective,
            run.problem.lam,
            run.problem.L,
        )
        self.x0, self.u, self.one = run.x0, run.other, EXACT.of(1)

    def path(self, method):
        return list(self.run.named(method).path)

    def views(self, method):
        """The iterates after whole sweeps, and then the inner ones."""
        path = self.path(method)
        return [(path, False)] if method == "gd" else [(path[::DIM], False), (path, True)]

    def step(self, x, tau):
        return shrink(x - self.f.gradient(x) / tau, self.lam / tau)

    def below(self, x, u, inner=False):
        return [
            (a, "≤", b, inner) if self.run.side > 0 else (b, "≤", a, inner) for a, b in zip(x, u, strict=True)
        ]

    def descent(self, method):
        return [(self.F(new), "≤", self.F(old), i) for w, i in self.views(method) for old, new in pairwise(w)]

    def monotone(self, method):
        return [c for w, i in self.views(method) for old, new in pairwise(w) for c in self.below(new, old, i)]

    def invariant(self, method):
        return [
            c for w, i in self.views(method) for x in w[1:] for c in self.below(self.step(x, self.L), x, i)
        ]

    def pairs(self, method, rival):
        for (w, inner), (v, _) in zip(self.views(method), self.views(rival), strict=False):
            yield from ((a, b, inner) for a, b in list(zip(w, v, strict=True))[1 if inner else 0 :])

    def order(self, method, rival):
        return [c for a, b, inner in self.pairs(method, rival) for c in self.below(a, b, inner)]

    def value(self, method, rival):
        return [(self.F(a), "≤", self.F(b), inner) for a, b, inner in self.pairs(method, rival)]

    def rate(self, method):
        best, w = self.case.minimiser, self.views(method)[0][0]
        return [
            (self.F(w[k]) - self.F(best), "≤", self.L * sum((best - self.x0) ** 2) / (2 * k)) for k in (1, 2)
        ]

    def one_coordinate(self, method):
        w = self.path(method)
        return [(w[s + 1][i], "=", w[s][i]) for s in STEPS for i in COORDINATES if i != s % DIM]

    def step_optimal(self, method):
        for s, (old, new) in enumerate(pairwise(self.path(method))):
            for i in COORDINATES if method == "gd" else [s % DIM]:
                g, a = self.f.gradient(old)[i], old[i]
                points = new[i], 0, a - (g + self.lam) / self.L, a - (g - self.lam) / self.L
                taken, *rivals = (g * (t - a) + self.L / 2 * (t - a) ** 2 + self.lam * abs(t) for t in points)
                yield from ((taken, "≤", rival) for rival in rivals)

    def update(self, method):
        for s, (old, new) in enumerate(pairwise(self.path(method))):
            if new[j := s % DIM] != old[j]:
                tau = (self.f.gradient(new)[j] - self.f.gradient(old)[j]) / (new[j] - old[j])
                yield from [(0, "<", tau), (tau, "≤", self.L)]
                if tau > 0:
                    yield new[j], "=", self.step(old, tau)[j]

    def closed_form(self, method):
        z, A = self.path(method), self.f.A
        return [(z[j + 1][j], "=", self.step(z[j], A[j, j])[j]) for j in COORDINATES if A[j, j] > 0]

    def quadratic_upper_bound(self):
        h = self.u - self.x0
        return [
            (
                self.f.value(self.u),
                "≤",
                self.f.value(self.x0) + self.f.gradient(self.x0) @ h + self.L / 2 * h @ h,
            )
        ]

    def shrinkage_isotone(self):
        thresholds = [tau * unit for tau in self.case.taus for unit in (1, max(abs(self.x0)) / 4)]
        thresholds.append(self.case.problem.lam / self.L)
        ends = [sorted(pair) for pair in zip(self.x0, self.u, strict=True)]
        return [(shrink(low, t), "≤", shrink(high, t)) for t in thresholds for low, high in ends]

    def raised(self, j):
        rise = abs(self.u - self.x0)
        return self.x0 + (np.arange(DIM) == j) * (rise[j] or max(rise) or 1)

    def forward(self, x):
        return x - self.f.gradient(x) / self.L

    def hessian_isotonicity(self):
        if np.triu(self.f.hessian_ceiling, 1).max() <= 0:
            for higher in [*map(self.raised, COORDINATES), np.maximum(self.x0, self.u)]:
                yield from ((self.forward(self.x0)[i], "≤", self.forward(higher)[i]) for i in COORDINATES)

    def quadratic_isotonicity(self):
        positive = [(i, j) for i in COORDINATES for j in COORDINATES if i != j and self.f.A[i, j] > 0]
        falls = [(self.forward(self.raised(j))[i], "<", self.forward(self.x0)[i]) for i, j in positive]
        return falls or self.hessian_isotonicity()

    def quadratic_strictness(self):
        for j in COORDINATES:
            middle = self.f.value((self.x0 + self.raised(j)) / 2)
            chord = (self.f.value(self.x0) + self.f.value(self.raised(j))) / 2
            yield (middle, "<", chord) if self.f.A[j, j] > 0 else (chord, "≤", middle)

    def fixed_point_optimality(self):
        points, tau = (self.x0, self.case.minimiser), 1 + max(abs(H).sum() for H in self.f.hessian_bounds)
        for x in points:
            if all(self.step(x, self.one) == x):
                yield from ((self.F(x), "≤", self.F(rival)) for rival in (self.u, *points))
            else:
                yield self.F(self.step(x, tau)), "<", self.F(x)

    def scale_invariance(self):
        for x, tau, i in product((self.x0, self.case.minimiser), self.case.taus, COORDINATES):
            yield np.sign(x - self.step(x, tau))[i], "=", np.sign(x - self.step(x, self.one))[i]

    def step_monotonicity(self):
        return self.below(*(self.step(self.x0, pick(self.case.taus) * self.L) for pick in (min, max)))

    def value_order(self):
        side, h = int(self.run.side), self.u - self.x0
        return [
            (self.F(self.x0), "≤", self.F(self.x0 + side * way)) for way in (np.maximum(side * h, 0), abs(h))
        ]


@pytest.mark.parametrize("name", CLAIMS)
def test_the_claim_states_the_papers_inequalities(name):
    methods = [word for word in name.split("-") if word in SYMBOLS]
    statement = "_".join(word for word in name.split("-") if word not in SYMBOLS)
    for case, side in product(sample(), Side):
        if CLAIMS[name].covers(case.problem.f):
            run = arbitrary_run(case, side)
            expected = [(*entry, False)[:4] for entry in getattr(Paper(run), statement)(*methods)]
            assert Counter(stated(CLAIMS[name], run)) == Counter(expected)


@pytest.mark.parametrize("name", CLAIMS)
def test_a_failure_is_dated_to_the_sweep_that_shows_it(name):
    """High precision goes only that far, and the counterexample is cut there."""
    case = sample()[0]
    short, long = (
        CLAIMS[name].comparisons(arbitrary_run(replace(case, sweeps=k), Side.SUPER)) for k in (1, 2)
    )
    for early, late in zip(short, long, strict=True):
        if "k" in late.over:
            rows = len(np.broadcast_arrays(late.left, late.right)[0])
            failing = (
                replace(late, left=np.arange(rows) == row, relation="≤", right=0, where=None, over="k")
                for row in range(rows)
            )
            first_sweep = len(np.broadcast_arrays(early.left, early.right)[0])
            assert [c.violation(0, 9).sweeps for c in failing] == [
                1 + (row >= first_sweep) for row in range(rows)
            ]


@pytest.mark.parametrize("name", [name for name, claim in CLAIMS.items() if claim.about == "run"])
def test_a_batch_states_what_each_of_its_cases_does(name):
    claim, recipe = CLAIMS[name], recipes_for(["strictness"], (), "quadratic", True)[0]
    plan = draw_batch(np.random.default_rng(1), recipe, 40, 2, 3)
    batch = Run(build(plan))
    together = claim.comparisons(batch)
    for row in range(0, 40, 3):
        alone = Row(batch, row, 0)
        for many, one in zip(together, claim.comparisons(Run(alone.case)), strict=True):
            excess = np.where(True if many.where is None else many.where, many.left - many.right, 0)[:, row]
            assert excess == pytest.approx(
                np.where(True if one.where is None else one.where, one.left - one.right, 0), abs=1e-7
            )
        assert (
            claim.nontrivial.test(batch)[row]
            == claim.nontrivial.test(Run(alone.case))
            == claim.nontrivial.test(alone)
        )
        assert (batch.length_scale[row], batch.least_value[row]) == pytest.approx(
            (alone.length_scale, alone.least_value)
        )


def test_inner_steps_are_compared_only_where_both_methods_have_them():
    run = Run(quadratic_case([[2, -1], [-1, 2]], [1, -4], 1, 3, [3, 4], sweeps=2))
    longer, whole = (run.of(lambda problem, x, n=n: [x] * n) for n in (3, 1))
    for statement in (descends, is_monotone, keeps_side):
        assert [len(list(statement(run, w))) for w in (run.gd, run.ccd)] == [1, 2]
    for statement in (stays_ahead, is_no_worse):
        pairs = [(run.ccd, run.ccm), (run.ccd, longer), (longer, run.ccd), (run.gd, whole)]
        assert [len(list(statement(run, *pair))) for pair in pairs] == [2, 1, 1, 1]


def test_just_the_rates_need_a_minimiser():
    assert [name for name, claim in CLAIMS.items() if claim.needs_minimiser] == [
        "gd-rate",
        "ccd-rate",
        "ccm-rate",
    ]
    assert all(
        claim.has_ratio == claim.needs_minimiser and not claim.is_conjecture for claim in CLAIMS.values()
    )
