"""What the theorems may assume. A further hypothesis, such as False, would make a proof worthless."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from verify.claims import CLAIMS
from verify.proofs.coq.compiler import Rejected

# As Coq prints them. Whether a claim makes one of the five assumptions is checked when it is reported.
_ASSUMPTIONS = {"convexity", "lipschitz", "isotonicity", "(start s x0)", "strictness"}
_RANGES = {"(c < d)%nat", "(j <= d)%nat", "(1 <= k)%nat"}
_CCM_RUN = "(ccm_run x0 z)"
# These only say what a claim speaks of.
_OF_CLAIMS = {
    "shrinkage-isotone": {"(0 <= t)", "(a <= b)"},
    "ccd-one-coordinate": {"(i <> c)"},
    "ccm-one-coordinate": {"(i <> c)"},
    "ccm-closed-form": {"(quadratic A b)", "(0 < A c c)"},
    "quadratic-isotonicity": {"(quadratic A b)"},
    "hessian-isotonicity": {"(hessian H)", "(forall p : point, off_diagonal_nonpositive (H p))"},
    "quadratic-strictness": {"(quadratic A b)"},
    "scale-invariance": {"(0 < tau)"},
    "step-monotonicity": {"(0 < tau <= sigma)"},
    "ccm-update": {"(z k (S c) c <> z k c c)"},
    "value-order": {"(below s x0 u)"},
}
# The theorems that are not named after a claim. Each must be there, with no hypothesis but these.
FURTHER_THEOREMS = {
    "ccm_steps_exist": {"convexity", "strictness", "(exists xstar : point, minimiser xstar)"},
    "optimality_condition": {"convexity"},
    "threshold_equivalence": {"(0 < tau)"},
    "main_theorem": {*_ASSUMPTIONS - {"lipschitz"}, _CCM_RUN, "(minimiser xstar)", "(1 <= k)%nat"},
}

_FROM_A_SIDE = {"isotonicity", "(start s x0)"}
_RATE = {"convexity", "(feasible u)", "(1 <= k)%nat"}
_SHUFFLED = {*_FROM_A_SIDE, "(covers o)"}
# The theorems of GeneralTheorems.v, in its order. It must have these and no others, since all are shown.
GENERAL_THEOREMS = {
    "any_closed_convex_penalty": {"(forall j : nat, closed_convex (D j) (h j))"},
    "weighted_l1_with_bounds": {
        "(forall j : nat, 0 <= weight j)",
        "(forall j : nat, exists a : R, within (low j) (high j) a)",
    },
    "general_ccd_order": _FROM_A_SIDE,
    "general_ccm_order": {*_FROM_A_SIDE, "strictness", _CCM_RUN},
    "general_main_theorem": {*_FROM_A_SIDE, *_RATE, "strictness", _CCM_RUN},
    "general_ccm_steps_exist": FURTHER_THEOREMS["ccm_steps_exist"],
    "any_order_ahead_of_gd": {*_FROM_A_SIDE, "(safe_and_full s o x0 w)"},
    "any_order_rate": {*_FROM_A_SIDE, *_RATE, "(safe_and_full s o x0 w)"},
    "shuffled_ccd": {*_SHUFFLED, "(run_of ccd_move o x0 w)"},
    "shuffled_ccm": {*_SHUFFLED, "strictness", "(run_of ccm_step o x0 w)"},
    "shuffled_own_steps": {*_SHUFFLED, "(curvature_bounds Lc)", "(run_of (own_step_move Lc) o x0 w)"},
}


def claim_of(theorem: str) -> str:
    """A theorem is named after its claim. A second one for the same claim adds `_without_NAME`."""
    return theorem.split("_without_")[0].replace("_", "-")


def _allowed(theorem: str) -> set[str] | None:
    """None for a theorem that is never reported."""
    if (claim := claim_of(theorem)) not in CLAIMS:
        return FURTHER_THEOREMS.get(theorem)
    run = {_CCM_RUN} if claim.startswith("ccm-") else set()
    return _ASSUMPTIONS | _RANGES | run | _OF_CLAIMS.get(claim, set())


def require_only_expected(hypotheses: Mapping[str, Sequence[str]]) -> None:
    """Raises `Rejected` if Theorems.v lacks a theorem, or one assumes too much. The keys are the names."""
    _require(FURTHER_THEOREMS, _allowed, hypotheses)


def require_general_as_expected(hypotheses: Mapping[str, Sequence[str]]) -> None:
    """The same for GeneralTheorems.v, which may have no theorem but those that are listed above."""
    _require(GENERAL_THEOREMS, GENERAL_THEOREMS.get, hypotheses)
    if unlisted := sorted(hypotheses.keys() - GENERAL_THEOREMS.keys()):
        raise Rejected(f"hypotheses.py does not say what the general theorem {unlisted[0]} may assume")


def _require(
    names: Iterable[str],
    allowed_in: Callable[[str], set[str] | None],
    hypotheses: Mapping[str, Sequence[str]],
) -> None:
    if missing := sorted(set(names) - hypotheses.keys()):
        raise Rejected(f"the Coq files lack the theorem {missing[0]}")
    for theorem, own in hypotheses.items():
        if (allowed := allowed_in(theorem)) is not None and (extra := sorted(set(own) - allowed)):
            raise Rejected(f"the theorem {theorem} assumes {extra[0]}, which is no part of its claim")
