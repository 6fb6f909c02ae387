"""Check claims about a run in bulk: NumPy batches in floats, with every suspect judged again exactly."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from strategies.batches import draw_batch, single
from strategies.blueprint import Blueprint
from strategies.construction import build
from strategies.families import FAMILIES, QUADRATIC_FAMILIES
from strategies.recipes import Recipe, least_dim, recipes_for
from verify.checking.check import check
from verify.checking.properties import drawn_verdict
from verify.checking.seeds import choose_seed, entropy
from verify.checking.workers import spread
from verify.claims import CLAIMS, claims_named
from verify.claims.comparison import Comparison
from verify.claims.conditioning import GROSS_ERROR, is_well_conditioned
from verify.claims.definition import Claim
from verify.claims.judging import evaluate, largest
from verify.claims.results import Progress, Result, no_progress
from verify.claims.run import Row, Run
from verify.counterexamples.corpus import with_corpus
from verify.counterexamples.shrinking import shrunk
from verify.maths.arithmetic import Array
from verify.maths.assumptions import CONVEXITY, ISOTONICITY, START, STRICTNESS, Assumption, assumptions_named
from verify.maths.errors import Discarded, InputError, NoCoordinateMinimum, require_count
from verify.maths.problem import Side
from verify.requests import families_of, request_for, sweeps_for

DEFAULT_DIM, DEFAULT_SWEEPS = 8, 20
_BATCH_ENTRIES = 250_000  # numbers in one trajectory of a batch: it stays in cache, and bounds the memory
_LARGEST_BATCH = 4000
_FEWEST_BATCHES = 16  # so that even a short soak meets each dimension, and both sides
_MOST_ENTRIES_PER_CASE = 2_000_000


class _Job(NamedTuple):
    """One batch. Its place in the plan seeds it, so it is the same on any worker."""

    asked: tuple[Result, ...]  # empty, to be counted into
    recipe: Recipe
    size: int
    dim: int
    sweeps: int
    seed: tuple[int, ...]


class Soaked(list[Result]):
    """A result for each claim. `interrupted` says whether Ctrl-C cut the counts short."""

    interrupted = False

    @property
    def results(self) -> list[Result]:
        return list(self)


def soak(
    claims: str | Claim | Iterable[str | Claim] | None = None,
    *,
    cases: float = 10_000,
    drop: str | Iterable[str] = (),
    families: Sequence[str] | None = None,
    max_dim: int = DEFAULT_DIM,
    sweeps: int = DEFAULT_SWEEPS,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Soaked:
    """Judge claims on many random cases, in floats. A failure is confirmed exactly, and shrunk.

    >>> soak("gd-descent", cases=500, seed=0)[0].cases
    500

    Args:
        claims: The paper's claims about a run, or conjectures. The default is all of the former.
        cases: How many cases to judge for each claim, unless it is refuted sooner.
        drop: Assumptions that every case must break.
        families: Names from `FAMILIES`. The default is the quadratic ones.
        max_dim: The largest dimension. A conjecture's own `min_dim` and `max_dim` also apply.
        sweeps: The length of each run, unless a conjecture gives its own.
        seed: The same seed gives the same results, on any number of workers.
        workers: How many processes to use. The default is one for each core, in a long soak.
        progress: Called with the number of cases done, and the total.

    Returns:
        A list with a `Result` for each claim.
    """
    require_count("cases", int(cases) if isinstance(cases, float) and cases.is_integer() else cases)
    cases = int(cases)  # it may be written as 1e6
    families = [families] if isinstance(families, str) else families
    for name, value in (("max_dim", max_dim), ("sweeps", sweeps)):
        require_count(name, value)
    chosen = [c for c in CLAIMS.values() if c.about == "run"] if claims is None else claims_named(claims)
    for claim in chosen:
        if claim.about != "run":
            raise InputError(
                f"{claim.id} is about one point, and soak takes only claims about a run; use check"
            )
        if claim.penalty != "l1" and claim.cases is None:
            raise InputError(
                f"soak keeps to the ℓ1 penalty, and {claim.id} is about weights and bounds; use check, with"
                " more examples"
            )
    names, seed = assumptions_named(drop), choose_seed(seed)
    results = {claim: Result.empty(claim, names, seed=seed) for claim in chosen}
    built = [result for result in results.values() if result.claim.cases is None]
    plans = [_plan(pool, cases, families, max_dim, sweeps, entropy(seed)) for pool in _pools(built)]
    # A short soak would be over before a worker had started, and a worker may not find a user's code.
    workers = (
        1 if any(claim.is_conjecture for claim in chosen) else workers or (None if cases > 20_000 else 1)
    )
    soaked = Soaked()
    try:
        _work(plans, results, workers, cases, progress)
        for claim in chosen:
            if claim.cases is not None:  # only Hypothesis can draw from a user's strategy
                (results[claim],) = check(claim, drop=names, examples=cases, seed=seed)
    except KeyboardInterrupt:
        soaked.interrupted = True
    for result in results.values():
        if soaked.interrupted:
            result = result.noting("interrupted, so the counts are partial")
        found = result.counterexample
        soaked.append(result.refuted_by(shrunk(found)) if found else with_corpus(result).noting_discards())
    return soaked


def _pools(results: Iterable[Result]) -> list[list[Result]]:
    """Claims that can share their cases."""
    pools: dict[object, list[Result]] = {}
    for result in results:
        key = (
            request_for(result.claim, result.dropped)
            if result.dropped
            else ISOTONICITY in result.claim.assumes
        )
        pools.setdefault(result.claim if result.claim.is_conjecture else key, []).append(result)
    return list(pools.values())


def _plan(
    pool: list[Result],
    cases: int,
    families: Sequence[str] | None,
    max_dim: int,
    sweeps: int,
    seed: tuple[int, int],
) -> Iterator[_Job]:
    assumes: set[Assumption] = {name for result in pool for name in result.claim.assumes}
    dropped, planted = pool[0].dropped, any(result.claim.needs_minimiser for result in pool)
    planted |= STRICTNESS in dropped and CONVEXITY not in dropped  # so that a flat coordinate has a minimum
    default = ["two-wells"] if CONVEXITY in dropped and planted else QUADRATIC_FAMILIES
    allowed = families_of(pool[0].claim)
    if outside := [name for name in families or () if name in FAMILIES and name not in allowed]:
        raise InputError(
            f"{pool[0].claim.id} is not about the family {outside[0]}; choose from {', '.join(allowed)}"
        )
    usual = [name for name in default if name in allowed] or allowed
    claim = pool[0].claim  # only a conjecture has limits of its own, and it is alone in its pool
    recipes = recipes_for(assumes, dropped, families or usual, planted, penalised=claim.lam is None)
    limits = request_for(claim, dropped).dimensions(up_to=max_dim)
    dims = range(max(limits.start, least_dim(recipes[0])), limits.stop)
    if not dims:
        raise InputError(
            f"dropping {', '.join(dropped)} needs a dimension of at least {dims.start}, not {dims.stop - 1}"
        )
    sweeps, max_dim = claim.sweeps or sweeps, dims[-1]

    def entries(recipe: Recipe, dim: int) -> int:
        width = dim if recipe.family.is_quadratic else dim * (dim + 1) // 2  # coupling terms
        return dim * sweeps * width

    if max(entries(recipe, max_dim) for recipe in recipes) > _MOST_ENTRIES_PER_CASE:
        raise InputError(
            f"one case of dimension {max_dim} over {sweeps} sweeps is past soak's memory limit;"
            " lower --dim or --sweeps"
        )

    def jobs() -> Iterator[_Job]:
        done = index = 0
        while done < cases:
            # Largest first, so that the least number of batches still reaches the dimension asked for.
            dim, recipe = dims[-1 - index % len(dims)], recipes[(index + index // len(dims)) % len(recipes)]
            size = min(
                _LARGEST_BATCH,
                max(1, _BATCH_ENTRIES // entries(recipe, dim)),
                -(-cases // _FEWEST_BATCHES),
                cases - done,
            )
            yield _Job(tuple(pool), recipe, size, dim, sweeps_for(claim, dim, sweeps), (*seed, index))
            done, index = done + size, index + 1

    return jobs()


def _work(
    plans: list[Iterator[_Job]],
    results: dict[Claim, Result],
    workers: int | None,
    cases: int,
    progress: Progress,
) -> None:
    def open_jobs() -> Iterator[_Job]:
        while plans:
            job = next(plan := plans.pop(0), None)
            if job and (asked := tuple(r for r in job.asked if not _is_settled(results[r.claim]))):
                plans.append(plan)
                yield job._replace(asked=asked)

    # Batches come back in the plan's order, so nothing depends on which worker was quicker.
    for batch in spread(_judge_batch, open_jobs(), workers):
        for new in batch:
            # A worker sends back a copy of the claim.
            if not _is_settled(
                old := results[new.claim if new.claim.is_conjecture else CLAIMS[new.claim.id]]
            ):
                total = old.merged(new)
                found = new.counterexample and replace(new.counterexample, claim=old.claim)
                results[old.claim] = total.refuted_by(found) if found else total
        progress(sum(cases if r.counterexample else r.cases for r in results.values()), cases * len(results))


def _is_settled(result: Result) -> bool:
    return bool(result.counterexample) or result.floats_are_wrong


def _judge_batch(job: _Job) -> list[Result]:
    # Allocating and freeing one large block raises glibc's threshold for returning memory to the system.
    # Without it, each batch's arrays are mapped afresh, and the page faults cost 40% of the time.
    np.empty(4_000_000)
    blueprint = draw_batch(np.random.default_rng(job.seed), job.recipe, job.size, job.dim, job.sweeps)
    with np.errstate(all="ignore"):
        # With the batch axis innermost in memory, every NumPy loop is long.
        run = Run(build(blueprint).map(np.asfortranarray))
        count = _counted_one_by_one if job.asked[0].claim.is_conjecture else _counted
        return [count(result, run, blueprint) for result in job.asked]


def _counted_one_by_one(result: Result, batch: Run, blueprint: Blueprint) -> Result:
    """A user's statement sees one case at a time. The first is judged exactly, which shows up any fault."""
    claim = result.claim
    seeds = np.random.default_rng(abs(blueprint.links).sum()).integers(10**6, size=len(batch.x0)).tolist()
    for row, seed in enumerate(seeds):
        try:
            run, verdict = Row(batch, row, seed), None
            sides = (
                [] if START in result.dropped else [blueprint.side] if START in claim.assumes else run.sides
            )
            # After an error in floats, the exact case says whether rounding was its cause.
            with suppress(InputError, NoCoordinateMinimum):
                verdict = evaluate(claim, run, sides) if row else None
            if verdict is None or verdict.violations:
                exact = Run(replace(build(single(blueprint, row)), seed=seed))
                verdict = drawn_verdict(claim, exact, result.dropped)
                result = result.judged(exact, verdict) if verdict else result.plus(1, 0)
            else:
                result = result.judged(run, verdict)
        except Discarded:
            result = result.discarding(1)
        if result.counterexample:
            break
    return result


def _counted(result: Result, run: Run, blueprint: Blueprint) -> Result:
    claim, size = result.claim, len(run.x0)
    sides = list(Side) if START in result.dropped else [blueprint.side]
    assert claim.nontrivial is not None
    try:
        stated = [claim.comparisons(run.seen_from(side)) for side in sides]
        suspect = _failing(stated, run.tolerance, size)
        # A ratio is kept only from a batch that floats settle.
        ratios = (c.ratio(run.tolerance) for c in stated[0] if claim.has_ratio and not suspect.any())
        nontrivial = (claim.nontrivial.test(run) & ~suspect).sum()
        result = result.plus(int((~suspect).sum()), int(nontrivial), ratio=largest(ratios))
    except NoCoordinateMinimum:  # for some case of the batch, so each is judged alone
        stated, suspect = [], np.ones(size, dtype=bool)
    decidable = [[comparison.non_strict() for comparison in from_one_side] for from_one_side in stated]
    failed, gross = (
        _failing(decidable, tolerance, size) if stated and suspect.any() else np.zeros(size, dtype=bool)
        for tolerance in (run.tolerance, GROSS_ERROR)
    )
    for row in np.flatnonzero(suspect):
        alone = Run(build(single(blueprint, int(row))))
        verdict = drawn_verdict(claim, alone, result.dropped)
        if verdict and failed[row] and not verdict.violations:
            verdict = replace(verdict, is_second_run=True)
            if gross[row] and is_well_conditioned(alone, verdict.trajectories):
                verdict = replace(verdict, float_fault="it runs a batch of cases")
        result = result.judged(alone, verdict) if verdict else result.plus(1, 0)
        if _is_settled(result):
            break
    return result


def _failing(stated: list[list[Comparison]], tolerance: float, size: int) -> Array:
    """Which cases of a batch fail in floats from every side. `stated` has the comparisons for each side."""
    failing = np.zeros((len(stated), size), dtype=bool)
    for from_one_side, comparisons in zip(failing, stated, strict=True):
        for comparison in comparisons:
            entries = comparison.failing(tolerance)
            if entries.any():
                from_one_side |= entries.any(axis=(0, -1) if comparison.over == "ki" else 0)
    return np.asarray(failing.all(0))
