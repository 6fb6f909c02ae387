"""Section 4, Analysis: what the assumptions and the two sides mean.

The claims are stated in verify/claims/foundations.py.
"""

from hypothesis import given

from verify import assert_claim, cases_for


@given(cases_for("quadratic-isotonicity"))
def test_quadratic_isotonicity(case):
    """§4 remark, isotonicity.

    For a quadratic, x − ∇f(x)/L preserves order exactly when no off-diagonal entry of A is positive.
    """
    assert_claim("quadratic-isotonicity", case)


@given(cases_for("hessian-isotonicity"))
def test_hessian_isotonicity(case):
    """§4 remark, isotonicity.

    If no off-diagonal entry of the Hessian is ever positive, x − ∇f(x)/L preserves order.
    """
    assert_claim("hessian-isotonicity", case)


@given(cases_for("quadratic-strictness"))
def test_quadratic_strictness(case):
    """§4.4 assumption, strictness.

    A quadratic is strictly convex along coordinate j exactly when A_jj > 0.
    """
    assert_claim("quadratic-strictness", case)


@given(cases_for("fixed-point-optimality"))
def test_fixed_point_optimality(case):
    """§4 equation, optimality: A point is both a super- and a subsolution exactly when it minimises F."""
    assert_claim("fixed-point-optimality", case)


@given(cases_for("scale-invariance"))
def test_scale_invariance(case):
    """§4 lemma, a side at any step size.

    Whether x ≥ S_{λ/τ}(x − ∇f(x)/τ), and whether x ≤ it, does not depend on τ > 0.
    """
    assert_claim("scale-invariance", case)


@given(cases_for("step-monotonicity"))
def test_step_monotonicity(case):
    """§4 lemma, the step as τ grows.

    From a supersolution, S_{λ/τ}(x − ∇f(x)/τ) does not decrease in τ; from a subsolution, the reverse.
    """
    assert_claim("step-monotonicity", case)
