"""Each claim's goal and its sampled statement agree on exact runs, where they hold and where they fail."""

from contextlib import suppress
from functools import cache
from itertools import product

import numpy as np
import pytest

pytest.importorskip("z3")

import z3

from strategies import cases
from tests.claims.test_can_fail import WRONG_SOLVERS
from tests.proofs.interpretation import Undefined, evaluator, meanings_on
from tests.support import drawn, shrink
from verify import CLAIMS, Problem, Run, Side
from verify.counterexamples.corpus import FOLDER
from verify.counterexamples.parsing import parse_case, read_document
from verify.maths import penalty
from verify.maths.functions import Function
from verify.proofs.goals import GOALS
from verify.proofs.language import World
from verify.proofs.lemmas import sorts_of


def raised(run):
    rise = abs(run.other - run.x0)
    return run.x0 + np.diag(np.where(rise > 0, rise, rise.max() or 1))


def sampled_arguments(name, run, side):
    """The values of the goal's parameters, other than indices, at which the claim looks."""
    problem, x0 = run.problem, run.x0
    points = [x for x in (x0, run.case.minimiser) if x is not None]
    if name.endswith("-rate"):
        return [{"u": run.minimiser}]
    if name.endswith("-isotonicity"):
        return [{"p": x0, "q": q} for q in (*raised(run), np.maximum(x0, run.other))]
    arguments = {
        "quadratic-upper-bound": lambda: [{"p": x0, "q": run.other}],
        "shrinkage-isotone": lambda: [
            {"a": min(pair), "b": max(pair), "t": t}
            for pair in zip(x0, run.other, strict=True)
            for t in (*run.taus, *run.taus * abs(x0).max() / 4, problem.lam / problem.L)
        ],
        "gd-step-optimal": lambda: [
            {"k": k, "u": problem.step(x, problem.L)} for k, x in enumerate(run.gd.path)
        ],
        "ccd-step-optimal": lambda: [
            {"k": n // problem.dim, "c": n % problem.dim, "b": problem.step(y, problem.L)[n % problem.dim]}
            for n, y in enumerate(run.ccd.path)
        ],
        "ccm-closed-form": lambda: [{"k": 0}],
        "quadratic-strictness": lambda: [
            {"p": x0, "c": c, "a": a} for c, a in enumerate(raised(run).diagonal())
        ],
        "fixed-point-optimality": lambda: [{"p": p, "u": u} for p in points for u in (*points, run.other)],
        "scale-invariance": lambda: [
            {"a": a, "g": g, "tau": tau}
            for x in points
            for a, g in zip(x, problem.f.gradient(x), strict=True)
            for tau in run.taus
        ],
        "step-monotonicity": lambda: [dict(zip(("tau", "sigma"), sorted(run.taus * problem.L), strict=True))],
        "value-order": lambda: [
            {"q": q}
            for q in (
                (np.maximum if side > 0 else np.minimum)(x0, run.other),
                x0 + int(side) * abs(run.other - x0),
            )
        ],
    }
    return arguments.get(name, lambda: [{}])()


@cache
def goal(name, side, dim):
    constants = (z3.Const(key, sort.base) for key, sort in sorts_of(GOALS[name]).items())
    statement = GOALS[name](World(side, dim), *constants)
    return evaluator(z3.Implies(z3.And(*statement.given), statement.shows))


def goal_holds(name, run, side, symbols):
    sorts, dim = sorts_of(GOALS[name]), run.problem.dim
    holds, meanings = goal(name, side, dim), meanings_on(run, side) | symbols
    ranges = {"k": range(run.case.sweeps + 1), "j": range(dim + 1), "c": range(dim), "e": range(dim)}
    for given in sampled_arguments(name, run, side):
        given = {key: tuple(value) if np.ndim(value) else value for key, value in given.items()}
        indices = [key for key in sorts if key not in given]
        for values in product(*(ranges[key] for key in indices)):
            if name.endswith("-invariant") and not any(values):
                continue  # the start's side is assumed, and not claimed
            with suppress(Undefined):
                if not holds(meanings | given | dict(zip(indices, values, strict=True))):
                    return False
    return True


class Bent(Function):
    """Its values are not those of its A."""

    def value(self, x):
        return super().value(x) - (x * x).sum(-1)


def trials(name, monkeypatch):
    """Sound runs, the corpus, wrong solvers; and wrong arithmetic for claims that nothing else breaks."""
    claim = CLAIMS[name]
    families = ["quadratic", "lasso"] + ["huber"] * (claim.scope != "quadratic")
    sample = drawn(cases(assuming=claim.assumes, families=families, max_dim=3, sweeps=6, scaled=False), 1)
    yield from ((Run(case), {}) for case in sample)
    for path in FOLDER.glob(f"{name}-without-*.json"):
        yield Run(parse_case(read_document(path))), {}
    for _, method, wrong in (row for row in WRONG_SOLVERS if row[0] == name):
        yield from ((Run(case, {method: wrong}), {}) for case in sample)
    if name == "quadratic-strictness":
        yield from ((Run(case.with_problem(f=Bent(case.problem.A, case.problem.b))), {}) for case in sample)
    if name == "shrinkage-isotone":
        monkeypatch.setattr(penalty, "soft_threshold", soft := lambda x, t: x - t * (x > 0) + t * (x < 0))
        yield from ((Run(case), {"soft": soft}) for case in sample)
    if name == "scale-invariance":
        monkeypatch.setattr(Problem, "step", lambda p, x, tau: shrink(x - p.f.gradient(x) / tau, p.lam))
        for case in sample:
            yield Run(case), {"step": lambda a, g, tau, lam=case.problem.lam: shrink(a - g / tau, lam)}


@pytest.mark.parametrize("name", CLAIMS)
def test_the_goal_agrees_with_the_sampled_statement(name, monkeypatch):
    claim, outcomes = CLAIMS[name], set()
    for run, symbols in trials(name, monkeypatch):
        sampled, stated = [], []
        for side in Side:
            sampled.append(not any(c.failing(0).any() for c in claim.comparisons(run.seen_from(side))))
            stated.append(goal_holds(name, run, side, symbols))
        # A claim that does not assume a start speaks of both sides at once.
        assert stated == sampled if "start" in claim.assumes else all(stated) == all(sampled), run.case
        outcomes.add(any(sampled))
    assert outcomes == {True, False}
