"""Section 4, Analysis: what the assumptions and the two sides mean.

The claims are stated in verify/claims/foundations.py. With `cover=True`, a test fails as
inconclusive unless it sees the mix of cases that verify/checking/kinds.py requires for its claim.
"""

import pytest
from hypothesis import given

from verify import assert_claim, cases_for


@given(cases_for("quadratic-isotonicity"))
@pytest.mark.claim("quadratic-isotonicity", cover=True)
def test_quadratic_isotonicity(case):
    """§4 remark, isotonicity.

    For a quadratic, x − ∇f(x)/L preserves order exactly when no off-diagonal entry of A is positive.
    """
    assert_claim("quadratic-isotonicity", case)


@given(cases_for("hessian-isotonicity"))
@pytest.mark.claim("hessian-isotonicity", cover=True)
def test_hessian_isotonicity(case):
    """§4 remark, isotonicity.

    If no off-diagonal entry of the Hessian is ever positive, x − ∇f(x)/L preserves order.
    """
    assert_claim("hessian-isotonicity", case)


@given(cases_for("quadratic-strictness"))
@pytest.mark.claim("quadratic-strictness", cover=True)
def test_quadratic_strictness(case):
    """§4.4 assumption, strictness.

    A quadratic is strictly convex along coordinate j exactly when A_jj > 0.
    """
    assert_claim("quadratic-strictness", case)


@given(cases_for("fixed-point-optimality"))
@pytest.mark.claim("fixed-point-optimality", cover=True)
def test_fixed_point_optimality(case):
    """§4 equation, optimality: A point is both a super- and a subsolution exactly when it minimises F."""
    assert_claim("fixed-point-optimality", case)


@given(cases_for("scale-invariance"))
@pytest.mark.claim("scale-invariance", cover=True)
def test_scale_invariance(case):
    """§4 lemma, a side at any step size.

    Whether x ≥ S_{λ/τ}(x − ∇f(x)/τ), and whether x ≤ it, does not depend on τ > 0.
    """
    assert_claim("scale-invariance", case)


@given(cases_for("step-monotonicity"))
@pytest.mark.claim("step-monotonicity", cover=True)
def test_step_monotonicity(case):
    """§4 lemma, the step as τ grows.

    From a supersolution, S_{λ/τ}(x − ∇f(x)/τ) does not decrease in τ; from a subsolution, the reverse.
    """
    assert_claim("step-monotonicity", case)
