"""Directed search: maximise left ÷ right for a rate or a conjecture, then judge the best case exactly."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from verify.checking.check import check
from verify.checking.seeds import choose_seed, entropy
from verify.claims import claim_named
from verify.claims.definition import Claim
from verify.claims.results import Progress, Result, no_progress
from verify.counterexamples.corpus import with_corpus
from verify.maths.assumptions import CONVEXITY
from verify.maths.errors import InputError, require_count
from verify.search.stress.chains import along_chains
from verify.search.stress.conjectures import stress_conjecture
from verify.search.stress.plan import has_walls, spaces_for
from verify.search.stress.rates import stress_rate

RATES = ("gd-rate", "ccd-rate", "ccm-rate")
_FIRST_EXAMPLES, _ONLY_EXAMPLES = 50, 2000


def stress(
    claim: str | Claim,
    *,
    drop: str | Iterable[str] = (),
    dim: int | None = None,
    spaces: Iterable[str] | None = None,
    restarts: int | None = None,
    seed: int | None = None,
    corpus: bool = True,
    progress: Progress = no_progress,
) -> Result:
    """`cases` counts the cases that were judged exactly; `ratio` is the best that the search reached."""
    claim, seed = claim_named(claim), choose_seed(seed)
    if claim.about != "run" or not (claim.is_conjecture or claim.id in RATES):
        raise InputError(
            f"stress needs a conjecture about a run, or a claim with a bound: {', '.join(RATES)}"
        )
    asked = Result.empty(claim, drop, seed=seed)
    if CONVEXITY in asked.dropped:
        raise InputError("stress cannot search without convexity; use check or soak")
    require_count("restarts", 1 if restarts is None else restarts)
    rng, plan = np.random.default_rng(entropy(seed)), spaces_for(asked, dim, spaces)
    if claim.is_conjecture:
        # Drawn cases show up slips, and are all there is for a family that has no space.
        examples = _FIRST_EXAMPLES if plan else _ONLY_EXAMPLES
        (result,) = check(claim, drop=drop, examples=examples, seed=seed, corpus=False)
        if not plan:
            result = result.noting(f"{claim.id} has no space to climb in, so Hypothesis searched instead")
        elif not result.counterexample:
            with threadpool_limits(1):
                result = stress_conjecture(result, plan, restarts, rng, progress)
    else:
        result = asked
    if not (result.counterexample or spaces or claim.cases is not None):
        result = along_chains(result, dim, rng)
    if not (result.counterexample or claim.is_conjecture):
        with threadpool_limits(1):  # the matrices are small, and threads would only contend
            result = stress_rate(result, plan, dim, has_walls(asked) and not spaces, restarts, rng, progress)
    if not corpus:
        return result
    final = with_corpus(result)
    return final if claim.is_conjecture else replace(final, peak=result.peak)
