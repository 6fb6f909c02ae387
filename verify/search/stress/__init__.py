"""Directed search: maximise left ÷ right for a rate or a conjecture, then judge the best case exactly."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from verify.checking.check import Checker
from verify.checking.seeds import choose_seed, entropy
from verify.claims import claim_named
from verify.claims.definition import Claim
from verify.claims.results import Progress, Result, Status, no_progress
from verify.climbing.conjectures import LONG_WORK, Search
from verify.climbing.extremal import HORIZONS
from verify.climbing.plan import searches_first_sweep, spaces_for
from verify.climbing.spaces import Space
from verify.counterexamples.corpus import with_corpus
from verify.maths.assumptions import CONVEXITY
from verify.maths.errors import InputError, require_count
from verify.search.stress.chains import along_chains
from verify.search.stress.rates import stress_rate

RATES = ("gd-rate", "ccd-rate", "ccm-rate")
_FIRST_EXAMPLES, _ONLY_EXAMPLES = 50, 2000
_POLISHES = 30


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
    """Search for the case on which a bound comes nearest to failing, by numerical optimisation.

    >>> round(stress("gd-rate", dim=1, restarts=1, seed=0).ratio, 2)
    0.5

    Args:
        claim: "gd-rate", "ccd-rate", "ccm-rate", or a conjecture about a run.
        drop: Assumptions that every case must break.
        dim: The dimension to search in. The default is several small ones.
        spaces: Any of "linear" (quadratics with λ = 0), "lasso" (λ ≥ 0) and "huber". The default also tries
            the worst functions known.
        restarts: How many climbs to make.
        seed: The same seed gives the same result.
        corpus: False leaves out the counterexamples that ship with the package.
        progress: Called with the work done so far, and the total.

    Returns:
        A `Result`. Its `ratio` is the largest left side ÷ right side that was reached, and its
        `details["worst_case"]` is the case that reached it.
    """
    claim, seed = claim_named(claim), choose_seed(seed)
    if claim.about != "run" or not (claim.is_conjecture or claim.id in RATES):
        raise InputError(
            f"{claim.id} has no bound to climb towards. stress takes a conjecture about a run,"
            f" or one of {', '.join(RATES)}; for other claims use check or soak"
        )
    result = Result.empty(claim, drop, seed=seed)
    if CONVEXITY in result.dropped:
        raise InputError("stress cannot search without convexity; use check or soak")
    require_count("restarts", 1 if restarts is None else restarts)
    spaces = [spaces] if isinstance(spaces, str) else spaces
    rng, plan = np.random.default_rng(entropy(seed)), spaces_for(result, dim, spaces)
    with threadpool_limits(1):  # the matrices are small, and threads would only contend
        if claim.is_conjecture:
            search = _climbed(_sampled(result, plan, seed), plan, dim, not spaces, restarts, rng, progress)
            result = search.outcome()
            if search.climbs and search.discarded == search.climbs and not result.counterexample:
                return replace(result, status=Status.INCONCLUSIVE)
        if not (result.counterexample or spaces or claim.cases is not None):
            result = along_chains(result, dim, rng)
        if not (result.counterexample or claim.is_conjecture):
            result = stress_rate(
                result, plan, dim, searches_first_sweep(result) and not spaces, restarts, rng, progress
            )
        if not (result.counterexample or claim.is_conjecture or spaces) and plan:
            result = _climbed(result, [], dim, True, restarts, rng, progress).result
    if not corpus:
        return result
    final = with_corpus(result)
    return final if claim.is_conjecture else replace(final, peak=result.peak)


def _sampled(empty: Result, plan: list[Space], seed: int) -> Result:
    """Drawn cases show up faults in a user's code, and are all there is for a family that has no space."""
    checker = Checker(_FIRST_EXAMPLES if plan else _ONLY_EXAMPLES, seed, corpus=False, climbs=False)
    (result,) = checker.all([empty], 1, no_progress)
    return (
        result
        if plan
        else result.noting(f"{empty.claim.id} has no space to climb in, so Hypothesis searched instead")
    )


def _climbed(
    result: Result,
    plan: list[Space],
    dim: int | None,
    tries_worst_functions: bool,
    restarts: int | None,
    rng: np.random.Generator,
    progress: Progress,
) -> Search:
    search = Search(result, keep_dim=bool(dim) and not result.claim.is_conjecture)
    if tries_worst_functions and result.claim.cases is None and not result.counterexample:
        search.on_worst_functions(len(HORIZONS), restarts or _POLISHES, dim)
    search.in_spaces(plan, LONG_WORK, restarts, rng, progress)
    return search
