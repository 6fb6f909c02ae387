"""Every claim without each of its assumptions."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from joblib import Parallel, delayed

from verify.campaigns.check import check
from verify.campaigns.constructed import taut_chain
from verify.campaigns.corpus import with_corpus
from verify.campaigns.drawing import choose_seed
from verify.campaigns.files import document, to_text, write_atomically
from verify.campaigns.prove import prove
from verify.campaigns.refutation import Question, refutes_as_stated
from verify.campaigns.results import Counterexample, Progress, Result, Status, no_progress
from verify.campaigns.simplify import shortened
from verify.campaigns.soak import soak
from verify.campaigns.stress import stress
from verify.claims import CLAIMS
from verify.claims.trial import Trial
from verify.maths.assumptions import STRICTNESS, Assumption
from verify.maths.errors import InputError
from verify.maths.extras import has_extra

DEFAULT_MATRIX_EXAMPLES = 100


def matrix(
    *,
    examples: int = DEFAULT_MATRIX_EXAMPLES,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress = no_progress,
) -> list[Result]:
    """A live search in each cell. Where it finds nothing, the corpus may refute the cell, or Z3 prove it."""
    return [_completed(result) for result in _searched(examples, choose_seed(seed), workers, progress)]


def _searched(examples: int, seed: int, workers: int | None, progress: Progress) -> list[Result]:
    cells = [(claim.assumes, name, claim.id) for claim in CLAIMS.values() for name in claim.assumes]
    # Cells with the same assumptions draw the same cases, so they go to the same worker.
    jobs = [
        delayed(check)([claim for *_, claim in group], drop=name, examples=examples, seed=seed, corpus=False)
        for (_, name), group in groupby(
            sorted(cells, key=lambda cell: (-len(cell[0]), cell)), key=lambda cell: cell[:2]
        )
    ]
    found: dict[tuple[str, Assumption], Result] = {}
    for results in Parallel(workers or -1, return_as="generator")(jobs):
        for result in results:
            claim = CLAIMS[result.claim.id]  # a worker sends back a copy
            counterexample = result.counterexample and replace(result.counterexample, claim=claim)
            found[claim.id, result.dropped[0]] = replace(result, claim=claim, counterexample=counterexample)
        progress(len(found), len(cells))
    return [found[claim, name] for _, name, claim in cells]


def _completed(sampled: Result) -> Result:
    if (sampled := with_corpus(sampled)).counterexample:
        return sampled
    if has_extra("prove") and prove(sampled.claim, drop=sampled.dropped)[0].status is Status.PROVED:
        return replace(sampled, status=Status.PROVED, evidence="proved")
    return sampled


def _directed(seed: int) -> Iterator[tuple[str, Result]]:
    """What sampling cannot find, each with a suffix for its file."""
    yield (
        "",
        soak(
            ["ccm-ccd-value"],
            cases=10**6,
            drop=STRICTNESS,
            families=["huber"],
            max_dim=3,
            sweeps=4,
            seed=seed,
        ).results[0],
    )
    question = Question(CLAIMS["ccm-rate"], (STRICTNESS,))
    chain = shortened(taut_chain(), lambda case: refutes_as_stated(question.ask(case)))
    found = Counterexample.of(question.claim, question.dropped, Trial(chain))
    yield "", Result(question.claim, Status.REFUTED, 1, 1, question.dropped, "exact", found)
    yield "", stress("ccm-rate", drop="isotonicity", dim=3, seed=seed)
    yield (
        "-unpenalised",
        stress("ccm-rate", drop="isotonicity", dim=7, spaces=["linear"], restarts=24, seed=seed),
    )


def write_corpus(
    folder: Path, *, seed: int | None = None, workers: int | None = None, progress: Progress = no_progress
) -> list[Result]:
    """Search for every counterexample afresh, and write one file for each."""
    seed = seed or 0
    sampled = [
        ("", result)
        for result in _searched(DEFAULT_MATRIX_EXAMPLES, seed, workers, progress)
        if result.counterexample
    ]
    written = []
    for suffix, result in [*sampled, *_directed(seed)]:
        path = folder / f"{result.claim.id}-without-{result.dropped[0]}{suffix}.json"
        if result.counterexample is None:
            raise InputError(f"seed {seed} found no counterexample for {path.name}; try another")
        write_atomically(path, to_text(document(result.counterexample)))
        written.append(replace(result, counterexample=replace(result.counterexample, file=path)))
    return written
