"""From a claim to the cases that it asks for. Sampling and every search start here."""

from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from hypothesis.strategies import SearchStrategy

from strategies.batches import draw_batch, single
from strategies.construction import build
from strategies.families import EXACT_FAMILIES, FAMILIES, QUADRATIC_FAMILIES
from strategies.recipes import Recipe, least_dim, recipes_for
from strategies.sampling import cases
from verify.claims.definition import Claim
from verify.claims.run import TrialRun
from verify.maths.arithmetic import FLOAT, like
from verify.maths.assumptions import SMOOTH_CONVEX, Assumption
from verify.maths.errors import Discarded, InputError, NoCoordinateMinimum, unknown_name
from verify.maths.operations import rounding_roots
from verify.maths.problem import Case

# `run.expected` runs a method once for each of its paths, so a case for it is kept to about this many.
_USUAL_PATHS = 36
_LARGEST_RANDOM_DIM = 6
_TRIAL_CASES = 12
_SCOPES = {"any": tuple(FAMILIES), "exact": EXACT_FAMILIES, "quadratic": QUADRATIC_FAMILIES}


class Request(NamedTuple):
    """Arguments of the strategy `cases`. Equal requests draw the same cases from the same seed."""

    assuming: tuple[Assumption, ...]
    breaking: tuple[Assumption, ...]
    families: tuple[str, ...]
    with_minimiser: bool
    lam: int | None
    sweeps: int | None
    min_dim: int
    max_dim: int | None
    penalty: str

    def strategy(self) -> SearchStrategy[Case]:
        return cases(**self._asdict())

    def recipes(self) -> list[Recipe]:
        return recipes_for(
            self.assuming, self.breaking, self.families, self.with_minimiser, self.lam is None, self.penalty
        )

    def dimensions(self, up_to: int) -> range:
        """Those that can be built, up to a limit that gives way to the claim's `min_dim`."""
        largest = max(self.min_dim, min(up_to, self.max_dim or up_to))
        return range(max(self.min_dim, least_dim(self.recipes()[0])), largest + 1)


def request_for(claim: Claim, dropped: tuple[Assumption, ...]) -> Request:
    assuming = tuple(name for name in claim.assumes if name not in SMOOTH_CONVEX)  # those hold unless broken
    sizes = claim.sweeps, claim.min_dim, largest_dim(claim)
    return Request(
        assuming, dropped, families_of(claim), claim.needs_minimiser, claim.lam, *sizes, claim.penalty
    )


def families_of(claim: Claim) -> tuple[str, ...]:
    """The families that can be drawn for the claim."""
    if claim.families is None:
        return _SCOPES[claim.scope]
    for name in claim.families:
        if name not in FAMILIES:
            raise unknown_name("family", name, FAMILIES)
    named = {*claim.families, *(QUADRATIC_FAMILIES if "quadratic" in claim.families else ())}
    return tuple(name for name in _SCOPES[claim.scope] if name in named)


def _trial_recipe(claim: Claim) -> Recipe:
    families, penalised = families_of(claim), claim.lam is None
    try:
        return recipes_for(claim.assumes, (), families, True, penalised, claim.penalty)[0]
    except InputError:  # its families can be built only once an assumption is dropped
        return recipes_for(claim.assumes, (), QUADRATIC_FAMILIES, True, penalised, claim.penalty)[0]


@cache
def paths_in(claim: Claim, dim: int, sweeps: int) -> int:
    """About how many paths the claim's expectations take on a case of this size; 0 if it takes none."""
    if not claim.is_conjecture or claim.cases is not None:
        return 0
    batch = draw_batch(np.random.default_rng(0), _trial_recipe(claim), _TRIAL_CASES, dim, sweeps)
    for row in range(_TRIAL_CASES):
        case = replace(build(single(batch, row)), seed=0)
        case = case.with_weights() if claim.reads_weights else case
        run = TrialRun(case if case.problem.f.is_exact else case.to(FLOAT), _USUAL_PATHS + 1)
        # A fault in the user's code is reported later, from a case that is really judged.
        with (
            suppress(Discarded, InputError, NoCoordinateMinimum),
            rounding_roots(),
            np.errstate(all="ignore"),
        ):
            claim.comparisons(run)
            return max(run.path_counts, default=0)
        if run.path_counts:
            return max(run.path_counts)
    return 0


def takes_expectations(claim: Claim) -> bool:
    dim = min(max(claim.min_dim, 2), claim.max_dim or claim.min_dim + 1)
    return paths_in(claim, dim, claim.sweeps or 4) > 0


def largest_dim(claim: Claim) -> int | None:
    if claim.max_dim or not takes_expectations(claim):
        return claim.max_dim
    dim = max(claim.min_dim, 2)  # in one dimension, a coordinate method has nothing to draw
    while dim < _LARGEST_RANDOM_DIM and paths_in(claim, dim + 1, claim.sweeps or 1) <= _USUAL_PATHS:
        dim += 1
    return dim


def sweeps_for(claim: Claim, dim: int, wanted: int) -> int:
    """The claim's own number of sweeps, or else as many of `wanted` as its expectations can afford."""
    if claim.sweeps or not takes_expectations(claim):
        return claim.sweeps or wanted
    sweeps = 1
    while sweeps < wanted and paths_in(claim, dim, sweeps + 1) <= _USUAL_PATHS:
        sweeps += 1
    return sweeps


def adapted(case: Case, claim: Claim, seed: int = 0) -> Case | None:
    """A case from any source, with what a drawn one would have for this claim; None if it is too large."""
    if not claim.is_conjecture:
        return case
    if case.problem.dim > (largest_dim(claim) or case.problem.dim):
        return None
    if case.other is None:
        case = replace(case, other=case.x0 + 1, taus=like(case.x0[0], np.array([1, 2])))
    sweeps = sweeps_for(claim, case.problem.dim, case.sweeps)
    return replace(case, sweeps=sweeps, seed=seed if case.seed is None else case.seed)
