"""What follows a property test: a smaller counterexample, or one that sampling missed."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from strategies.batches import draw_batch, single
from strategies.construction import build
from verify.checking.properties import drawn_verdict
from verify.checking.seeds import entropy
from verify.claims.results import DEFAULT_EXAMPLES, Counterexample, Result
from verify.claims.run import Run
from verify.climbing.conjectures import short_search
from verify.counterexamples.corpus import with_corpus
from verify.counterexamples.shrinking import shrunk
from verify.counterexamples.simplify import complexity, height
from verify.maths.errors import Discarded
from verify.maths.problem import Case
from verify.requests import request_for, sweeps_for
from verify.solvers import Method

_SWEEPS, _RATE_SWEEPS = 4, 16
_EFFORT = {1: 0.25, 2: 1, 3: 2}  # cases in each dimension, for each example that was asked for
_RESTARTS, _EASY_HEIGHT = 3, 12


def _small_cases(result: Result, examples: int, seed: int) -> Iterator[Case]:
    if (claim := result.claim).cases is not None:
        return
    request = request_for(claim, result.dropped)
    recipes = request.recipes()
    sweeps = _RATE_SWEEPS if claim.needs_minimiser else _SWEEPS
    recipes = [recipe for recipe in recipes if recipe.family.is_quadratic] or recipes[:1]
    rng = np.random.default_rng(entropy(seed))
    for dim in request.dimensions(up_to=len(_EFFORT)):
        count = math.ceil(_EFFORT.get(dim, 1) * examples / len(recipes))
        batches = [draw_batch(rng, r, count, dim, sweeps_for(claim, dim, sweeps)) for r in recipes]
        for row, batch in product(range(count), batches):
            yield replace(build(single(batch, row)), seed=row if claim.is_conjecture else None)


def search_small(result: Result, examples: int, seed: int, methods: Mapping[str, Method] | None) -> Result:
    """Count small whole-number cases, a dimension at a time, so that the first failure is a smallest."""
    inner_only = None
    for case in _small_cases(result, examples, seed):
        run = Run(case, methods)
        try:
            verdict = drawn_verdict(result.claim, run, result.dropped)
        except Discarded:
            continue
        if verdict is None:
            continue
        result = result.judged(run, verdict)
        if verdict.refutes_as_stated:
            return result
        inner_only = inner_only or result.counterexample
    return result.refuted_by(inner_only) if inner_only else result


def _restarted(
    best: Counterexample, examples: int, seed: int, methods: Mapping[str, Method] | None
) -> Counterexample:
    """If shrinking got stuck at long numbers, shrink a few other failures too, and keep the simplest."""
    for other_seed in range(seed + 1, seed + 1 + _RESTARTS):
        if best.case.problem.f.family != "quadratic" or max(map(height, best.case.numbers())) <= _EASY_HEIGHT:
            break
        again = search_small(Result.empty(best.claim, best.dropped), examples, other_seed, methods)
        if again.counterexample:
            rival = shrunk(again.counterexample, methods)
            best = min(best, rival, key=lambda c: (not c.verdict.refutes_as_stated, complexity(c.case)))
    return best


def concluded(
    tested: Result,
    examples: int,
    seed: int,
    methods: Mapping[str, Method] | None = None,
    corpus: bool = True,
    small: Result | None = None,
    climbs: bool = True,
) -> Result:
    """The final result: the smallest counterexample, or else what the further searches find.

    `tested` is what the property test saw. `small` is the result of `search_small`, if that has been run.
    """
    if small is None and (tested.dropped or tested.counterexample):
        small = search_small(Result.empty(tested.claim, tested.dropped), examples, seed, methods)
    found = [result.counterexample for result in (small, tested) if result and result.counterexample]
    if small and tested.dropped:
        tested = tested.merged(small)
    if found:
        first = min(found, key=lambda c: (not c.verdict.refutes_as_stated, c.case.problem.dim))
        best = shrunk(first, methods)
        if small and small.counterexample:
            best = _restarted(best, examples, seed, methods)
        return tested.refuted_by(best)
    if tested.claim.is_conjecture and climbs and not methods:
        tested = short_search(
            tested, effort=examples / DEFAULT_EXAMPLES, rng=np.random.default_rng(entropy(seed))
        )
    return with_closing_notes(with_corpus(tested) if corpus and not methods else tested)


def with_closing_notes(tested: Result) -> Result:
    tested = tested.noting_discards()
    if tested.claim.is_conjecture and tested.cases and not (tested.nontrivial or tested.dropped):
        return tested.noting(
            f"the two sides of {tested.claim.id} were equal on every case, as they are in an empty claim."
            " If you expect that, also return an inequality with room to spare, such as descends(run, w)"
        )
    return tested
