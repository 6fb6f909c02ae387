"""The kinds of case that the paper's tests need to see. Many stand for a branch in one of its proofs.

Each least share is so far below the usual one that 200 cases almost never fall short by chance. The benchmark
`strategies false_alarms` works out how often.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from verify.claims.definition import Claim
from verify.claims.judging import Verdict
from verify.claims.run import Run
from verify.maths.arithmetic import FLOAT, Array
from verify.maths.assumptions import LIPSCHITZ, START
from verify.maths.functions import Coupled
from verify.maths.problem import Side

_ABOUT_F_ALONE = (
    "quadratic-upper-bound",
    "shrinkage-isotone",
    "quadratic-isotonicity",
    "hessian-isotonicity",
    "quadratic-strictness",
)
_NEAR_LEAST_L = 1.1
_FELT_SHARE = 0.01  # a penalty that changes a step by less than this share of its length hardly acts on it


class Seen:
    """A case that a claim was judged on."""

    def __init__(self, run: Run, verdict: Verdict) -> None:
        self.run, self.verdict = run, verdict
        self.case, self.problem, self.f = run.case, run.problem, run.problem.f

    @cached_property
    def bounds(self) -> Array:
        """A row of lower bounds and a row of upper ones, in floats."""
        penalty, far = self.problem.penalty, np.full(self.problem.dim, np.inf)
        return np.asarray(FLOAT.of([-far, far] if penalty.lower is None else [penalty.lower, penalty.upper]))

    @cached_property
    def iterates(self) -> Array:
        """Those of the claim's first method, in floats. For a claim with none, x⁰ and one step of GD."""
        if self.verdict.trajectories:
            iterates = self.verdict.trajectories[0].iterates
        else:
            run = self.run.to(self.verdict.arithmetic)
            iterates = np.array([run.x0, run.problem.step(run.x0, run.problem.L)])
        return np.asarray(FLOAT.of(iterates))


class Kind(NamedTuple):
    """At least `least_share` of the cases must pass `test`, for each claim that the kind `applies` to."""

    name: str
    least_share: float
    applies: Callable[[Claim], bool]
    test: Callable[[Seen], object]


def _always(claim: Claim) -> bool:
    return True


def _only(*ids: str) -> Callable[[Claim], bool]:
    return lambda claim: claim.id in ids


def _has_sides(claim: Claim) -> bool:
    return START in claim.assumes


def _has_penalty(claim: Claim) -> bool:
    return claim.id not in _ABOUT_F_ALONE


def _has_box(claim: Claim) -> bool:
    return claim.penalty == "separable" and (_has_penalty(claim) or claim.id == "shrinkage-isotone")


def _has_sweeps(claim: Claim) -> bool:
    return claim.about == "run"


def _bounds_the_step(claim: Claim) -> bool:
    return LIPSCHITZ in claim.assumes


def _takes_losses(claim: Claim) -> bool:
    return claim.scope != "quadratic"


def _takes_smooth_losses(claim: Claim) -> bool:
    return claim.scope == "any"


def _is_quadratic(seen: Seen) -> bool:
    return seen.f.family == "quadratic"


def _links_beyond_neighbours(seen: Seen) -> bool:
    return _is_quadratic(seen) and bool(np.triu(seen.f.A != 0, 2).any())


def _has_a_loss_of_a_pair(seen: Seen) -> bool:
    f = seen.f
    return isinstance(f, Coupled) and f.loss.separable and bool(((f.C != 0).sum(-1) == 2).any())


def _is_a_mixture(seen: Seen) -> bool:
    return isinstance(seen.f, Coupled) and bool(np.triu(seen.f.A != 0, 1).any())


def _has_uneven_scales(seen: Seen) -> bool:
    curvatures = [curvature for curvature in seen.problem.curvatures if curvature > 0]
    return bool(curvatures and max(curvatures) > 10**4 * min(curvatures))


def _has_a_step_to_zero(seen: Seen) -> bool:
    before, after = seen.iterates[:-1], seen.iterates[1:]
    return bool((((after == 0) | (before * after < 0)) & (seen.problem.lam > 0)).any())


def _has_a_shortened_step(seen: Seen) -> bool:
    """Only the first sweep counts, since beside the tiny steps of a later one any penalty looks large."""
    before, after = seen.iterates[:2]
    is_felt = _FELT_SHARE * abs(after - before).max() <= FLOAT.of(seen.problem.lam / seen.problem.L)
    return bool((is_felt & (before * after > 0) & (before != after)).any())


def _has_a_sparse_minimiser(seen: Seen) -> bool:
    best = seen.case.minimiser
    return best is not None and bool(best.any() and ((best == 0) & (seen.problem.lam > 0)).any())


def _starts_far_away(seen: Seen) -> bool:
    """In two coordinates or more, x⁰ is further from x* than x* is from zero. That holds in any units."""
    best = seen.case.minimiser
    return best is not None and bool(((best != 0) & (abs(seen.case.x0 - best) > abs(best))).sum() >= 2)


def _has_a_tight_L(seen: Seen) -> bool:
    least_valid = np.linalg.eigvalsh(FLOAT.of(seen.f.hessian_bounds[1]))[-1]
    return bool(float(seen.problem.L) <= _NEAR_LEAST_L * least_valid)


def _has_a_positive_coupling(seen: Seen) -> bool:
    return bool(np.triu(seen.f.A > 0, 1).any())


def _has_only_negative_couplings(seen: Seen) -> bool:
    return bool(np.triu(seen.f.A < 0, 1).any()) and not _has_a_positive_coupling(seen)


def _has_a_zero_weight(seen: Seen) -> bool:
    return bool(np.any(seen.problem.lam) and not np.all(seen.problem.lam))


def _has_unequal_weights(seen: Seen) -> bool:
    return len(set(np.ravel(seen.problem.lam)) - {0}) > 1


def _is_bounded_on(sides: int) -> Callable[[Seen], bool]:
    return lambda seen: sides in np.isfinite(seen.bounds).sum(0)


def _has_a_box_without_zero(seen: Seen) -> bool:
    return bool((seen.bounds[0] > 0).any() or (seen.bounds[1] < 0).any())


def _starts_on_a_bound(seen: Seen) -> bool:
    return bool((seen.iterates[0] == seen.bounds).any())


def _reaches_a_bound(seen: Seen) -> bool:
    before, after = seen.iterates[:-1, None], seen.iterates[1:, None]
    return bool(((after == seen.bounds) & (after != before)).any())


_ISOTONE_IFF, _STRICT_IFF = _only("quadratic-isotonicity"), _only("quadratic-strictness")
_OPTIMAL_IFF, _SIDE_IFF = _only("fixed-point-optimality"), _only("scale-invariance")

KINDS = (
    Kind("a supersolution as the start", 0.2, _has_sides, lambda seen: seen.run.sides == [Side.SUPER]),
    Kind("a subsolution as the start", 0.2, _has_sides, lambda seen: seen.run.sides == [Side.SUB]),
    Kind("λ > 0", 0.4, _has_penalty, lambda seen: np.any(seen.problem.lam)),
    Kind("λ = 0", 0.05, _has_penalty, lambda seen: not np.any(seen.problem.lam)),
    Kind("d ≤ 2", 0.05, _always, lambda seen: seen.problem.dim <= 2),
    Kind("d ≥ 5", 0.08, _always, lambda seen: seen.problem.dim >= 5),
    Kind("at most 3 sweeps", 0.08, _has_sweeps, lambda seen: seen.case.sweeps <= 3),
    Kind("at least 8 sweeps", 0.05, _has_sweeps, lambda seen: seen.case.sweeps >= 8),
    Kind("a quadratic f", 0.1, _always, _is_quadratic),
    Kind("a quadratic f with couplings beyond a chain", 0.03, _always, _links_beyond_neighbours),
    Kind("a loss that couples two coordinates", 0.03, _takes_losses, _has_a_loss_of_a_pair),
    Kind("a coupled quadratic plus a loss", 0.01, _takes_losses, _is_a_mixture),
    Kind("a smooth loss", 0.05, _takes_smooth_losses, lambda seen: not seen.f.is_exact),
    Kind("coordinates of very different scales", 0.01, _always, _has_uneven_scales),
    Kind("a step that the penalty holds at zero or sends across it", 0.04, _has_penalty, _has_a_step_to_zero),
    Kind("a step that the penalty only shortens", 0.15, _has_penalty, _has_a_shortened_step),
    Kind("a minimiser with zero and non-zero entries", 0.02, _has_penalty, _has_a_sparse_minimiser),
    Kind("a start far from the minimiser in several coordinates", 0.03, _has_penalty, _starts_far_away),
    Kind("an L within 10% of the least valid one", 0.2, _bounds_the_step, _has_a_tight_L),
    Kind("a weight of zero beside a positive one", 0.05, _has_box, _has_a_zero_weight),
    Kind("unequal positive weights", 0.15, _has_box, _has_unequal_weights),
    Kind("a coordinate with a bound on one side only", 0.3, _has_box, _is_bounded_on(1)),
    Kind("a coordinate with bounds on both sides", 0.2, _has_box, _is_bounded_on(2)),
    Kind("bounds that exclude zero", 0.15, _has_box, _has_a_box_without_zero),
    Kind("a start on a bound", 0.25, _has_box, _starts_on_a_bound),
    Kind("an iterate that reaches a bound", 0.04, _has_box, _reaches_a_bound),
    # Both sides of each "if and only if".
    Kind("a positive entry off the diagonal of A", 0.05, _ISOTONE_IFF, _has_a_positive_coupling),
    Kind("couplings that are all negative", 0.1, _ISOTONE_IFF, _has_only_negative_couplings),
    Kind("a zero on the diagonal of A", 0.01, _STRICT_IFF, lambda seen: not seen.f.A.diagonal().all()),
    Kind("a positive entry on the diagonal of A", 0.4, _STRICT_IFF, lambda seen: seen.f.A.diagonal().any()),
    Kind("a point that is a minimiser", 0.2, _OPTIMAL_IFF, lambda seen: seen.case.minimiser is not None),
    Kind("a point that is no minimiser", 0.4, _OPTIMAL_IFF, lambda seen: len(seen.run.sides) < 2),
    Kind("a start on one side only", 0.1, _SIDE_IFF, lambda seen: len(seen.run.sides) == 1),
    Kind("a start on neither side", 0.1, _SIDE_IFF, lambda seen: not seen.run.sides),
    Kind("a chance to fail (non-trivial)", 0.4, _always, lambda seen: seen.verdict.nontrivial),
)
