"""Check claims about a run in bulk: NumPy batches in floats, with every suspect judged again exactly."""

import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from joblib import Parallel, delayed

from strategies.batches import draw_batch, single
from strategies.blueprint import Recipe
from strategies.construction import build
from strategies.recipes import QUADRATIC_FAMILIES, least_dim, recipes_for
from verify.campaigns.corpus import known_refutation
from verify.campaigns.drawing import choose_seed, entropy
from verify.campaigns.refutation import Question
from verify.campaigns.results import Progress, Result, no_progress, sampled_status, split_drop
from verify.claims import CLAIMS, claims_named, is_the_papers
from verify.claims.definition import Claim
from verify.claims.run import Run
from verify.maths.arithmetic import Array
from verify.maths.assumptions import CONVEXITY, ISOTONICITY, START, STRICTNESS, Assumption, assumptions_named
from verify.maths.errors import InputError, NoCoordinateMinimum, require_count
from verify.maths.problem import Case, Side

DEFAULT_DIM, DEFAULT_SWEEPS = 8, 20
_BATCH_ENTRIES = 250_000  # numbers in one trajectory of a batch: it stays in cache, and bounds the memory
_LARGEST_BATCH = 4000
_FEWEST_BATCHES = 16  # so that even a short soak meets each dimension, and both sides
_MOST_ENTRIES_PER_CASE = 2_000_000


class _Job(NamedTuple):
    """One batch. Its place in the plan seeds it, so it is the same on any worker."""

    questions: tuple[Question, ...]
    recipe: Recipe
    size: int
    dim: int
    sweeps: int
    seed: tuple[int, ...]


@dataclass
class _Count:
    cases: int = 0
    nontrivial: int = 0
    failure: Case | None = None


@dataclass
class Soaked:
    results: list[Result] = field(default_factory=list)
    interrupted: bool = False


def soak(
    claims: Iterable[str | Claim] | None = None,
    *,
    cases: int,
    drop: str | Iterable[str] = (),
    families: Sequence[str] | None = None,
    max_dim: int = DEFAULT_DIM,
    sweeps: int = DEFAULT_SWEEPS,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> Soaked:
    """Judge each claim on `cases` random cases, or until it is refuted or the user interrupts."""
    for name, value in (("cases", cases), ("max_dim", max_dim), ("sweeps", sweeps)):
        require_count(name, value)
    chosen = [c for c in CLAIMS.values() if c.about == "run"] if claims is None else claims_named(claims)
    for claim in chosen:
        if claim.about != "run" or not is_the_papers(claim):
            raise InputError(f"soak covers the paper's claims about a run; use check for {claim.id}")
    names, seed = assumptions_named(drop), choose_seed(seed)
    counts = {Question(claim, split_drop(claim, names)[0]): _Count() for claim in chosen}
    plans = [_plan(pool, cases, families, max_dim, sweeps, entropy(seed)) for pool in _pools(counts)]
    soaked = Soaked()
    try:
        # A short soak would be over before a worker had started.
        _work(plans, counts, workers or (-1 if cases > 20_000 else 1), cases, progress)
    except KeyboardInterrupt:
        soaked.interrupted = True
    for question, count in counts.items():
        found = question.counterexample(count.failure) if count.failure else None
        notes = (
            split_drop(question.claim, names)[1]
            + ("interrupted, so the counts are partial",) * soaked.interrupted
        )
        if not found and known_refutation(question.claim, question.dropped):
            notes += (f"soak missed a known counterexample to {question.claim.id}; check shows it",)
        evidence = found.verdict.arithmetic.value if found else "floats" if count.nontrivial else None
        status = sampled_status(found is not None, count.nontrivial)
        soaked.results.append(
            Result(
                question.claim,
                status,
                count.cases,
                count.nontrivial,
                question.dropped,
                evidence,
                found,
                notes,
                {"seed": seed},
            )
        )
    return soaked


def _pools(questions: Iterable[Question]) -> list[list[Question]]:
    """Questions that can share their cases."""
    pools: dict[object, list[Question]] = {}
    for question in questions:
        claim = question.claim
        key = (
            (claim.assumes, question.dropped, claim.needs_minimiser)
            if question.dropped
            else ISOTONICITY in claim.assumes
        )
        pools.setdefault(key, []).append(question)
    return list(pools.values())


def _plan(
    pool: list[Question],
    cases: int,
    families: Sequence[str] | None,
    max_dim: int,
    sweeps: int,
    seed: tuple[int, int],
) -> Iterator[_Job]:
    assumes: set[Assumption] = {name for question in pool for name in question.claim.assumes}
    dropped, planted = pool[0].dropped, any(question.claim.needs_minimiser for question in pool)
    planted |= STRICTNESS in dropped and CONVEXITY not in dropped  # so that a flat coordinate has a minimum
    default = ["two-wells"] if CONVEXITY in dropped and planted else QUADRATIC_FAMILIES
    recipes = recipes_for(assumes, dropped, families or default, planted)
    dims = range(least_dim(recipes[0]), max_dim + 1)
    if not dims:
        raise InputError(f"dropping {', '.join(dropped)} needs a dimension of at least {dims.start}")

    def entries(recipe: Recipe, dim: int) -> int:
        width = dim if recipe.family in QUADRATIC_FAMILIES else dim * (dim + 1) // 2  # coupling terms
        return dim * sweeps * width

    if max(entries(recipe, max_dim) for recipe in recipes) > _MOST_ENTRIES_PER_CASE:
        raise InputError(f"one case of dimension {max_dim} over {sweeps} sweeps is past soak's memory limit")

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
            yield _Job(tuple(pool), recipe, size, dim, sweeps, (*seed, index))
            done, index = done + size, index + 1

    return jobs()


def _work(
    plans: list[Iterator[_Job]], counts: dict[Question, _Count], workers: int, cases: int, progress: Progress
) -> None:
    by_id = {question.claim.id: count for question, count in counts.items()}

    def open_jobs() -> Iterator[_Job]:
        while plans:
            job = next(plan := plans.pop(0), None)
            if job and (asked := tuple(q for q in job.questions if by_id[q.claim.id].failure is None)):
                plans.append(plan)
                yield job._replace(questions=asked)

    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", message=".*tasks.*", module="joblib"
        )  # about work left at an interrupt
        # Results come back in the plan's order, so nothing depends on which worker was quicker.
        for batch in Parallel(workers, return_as="generator")(map(delayed(_judge_batch), open_jobs())):
            for name, new in batch.items():
                if (count := by_id[name]).failure is None:
                    count.cases += new.cases
                    count.nontrivial += new.nontrivial
                    count.failure = new.failure
            progress(
                sum(cases if count.failure else count.cases for count in by_id.values()), cases * len(by_id)
            )


def _judge_batch(job: _Job) -> dict[str, _Count]:
    # Freeing one large block makes glibc keep smaller ones for reuse. Page faults cost 40% otherwise.
    np.empty(4_000_000)
    blueprint = draw_batch(np.random.default_rng(job.seed), job.recipe, job.size, job.dim, job.sweeps)
    counts = {}
    with np.errstate(all="ignore"):
        # With the batch axis innermost in memory, every NumPy loop is long.
        run = Run(build(blueprint).map(np.asfortranarray))
        for question in job.questions:
            claim = question.claim
            sides = list(Side) if START in question.dropped else [blueprint.side]
            assert claim.nontrivial is not None
            try:
                suspect = np.logical_and.reduce([_failing(claim, run.seen_from(side)) for side in sides])
                nontrivial = claim.nontrivial.test(run) & ~suspect
            except NoCoordinateMinimum:  # for some case of the batch, so each is judged alone
                suspect, nontrivial = np.ones(job.size, dtype=bool), np.zeros(job.size, dtype=bool)
            count = counts[claim.id] = _Count(job.size, int(nontrivial.sum()))
            for row in np.flatnonzero(suspect):
                case = build(single(blueprint, int(row)))
                verdict = question.ask(case)
                if verdict and verdict.violations:
                    counts[claim.id] = _Count(int(row) + 1, int(nontrivial[:row].sum()) + 1, case)
                    break
                count.cases -= verdict is None
                count.nontrivial += bool(verdict and verdict.nontrivial)
    return counts


def _failing(claim: Claim, run: Run) -> Array:
    """Which cases of a batch fail in floats."""
    failing = np.zeros(len(run.x0), dtype=bool)
    for comparison in claim.comparisons(run):
        entries = comparison.failing(run.tolerance)
        if entries.any():
            failing |= entries.any(axis=(0, -1) if comparison.over == "ki" else 0)
    return failing
