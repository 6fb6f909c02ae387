"""What the theorems may assume. A further hypothesis, such as False, would make a proof worthless."""

from collections.abc import Mapping, Sequence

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
    """Raises `Rejected` if a theorem is missing, or assumes too much. The keys are the theorems' names."""
    if missing := sorted(FURTHER_THEOREMS.keys() - hypotheses.keys()):
        raise Rejected(f"the Coq files lack the theorem {missing[0]}")
    for theorem, own in hypotheses.items():
        if (allowed := _allowed(theorem)) is not None and (extra := sorted(set(own) - allowed)):
            raise Rejected(f"the theorem {theorem} assumes {extra[0]}, which is no part of its claim")
