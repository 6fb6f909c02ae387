"""Section 3, Algorithms: what each step minimises, descent, and GD's rate.

The claims are stated in verify/claims/algorithms.py. With `cover=True`, a test fails as
inconclusive unless it sees the mix of cases that verify/checking/kinds.py requires for its claim.
"""

import pytest
from hypothesis import given

from verify import assert_claim, cases_for


@given(cases_for("ccd-one-coordinate"))
@pytest.mark.claim("ccd-one-coordinate", cover=True)
def test_ccd_one_coordinate(case):
    """§3 algorithm, CCD: Step j of a sweep of CCD changes no entry but j."""
    assert_claim("ccd-one-coordinate", case)


@given(cases_for("ccm-one-coordinate"))
@pytest.mark.claim("ccm-one-coordinate", cover=True)
def test_ccm_one_coordinate(case):
    """§3 algorithm, CCM: Step j of a sweep of CCM changes no entry but j."""
    assert_claim("ccm-one-coordinate", case)


@given(cases_for("gd-descent"))
@pytest.mark.claim("gd-descent", cover=True)
def test_gd_descent(case):
    """§3 remark, descent: F never rises along GD's iterates x(k)."""
    assert_claim("gd-descent", case)


@given(cases_for("ccd-descent"))
@pytest.mark.claim("ccd-descent", cover=True)
def test_ccd_descent(case):
    """§3 remark, descent: F never rises along CCD's iterates y(k), inner ones included."""
    assert_claim("ccd-descent", case)


@given(cases_for("ccm-descent"))
@pytest.mark.claim("ccm-descent", cover=True)
def test_ccm_descent(case):
    """§3 remark, descent: F never rises along CCM's iterates z(k), inner ones included."""
    assert_claim("ccm-descent", case)


@given(cases_for("gd-rate"))
@pytest.mark.claim("gd-rate", cover=True)
def test_gd_rate(case):
    """§3 theorem, GD's rate: F(x(k)) − F(x*) ≤ L‖x* − x⁰‖²/(2k) for every minimiser x* and every k ≥ 1."""
    assert_claim("gd-rate", case)


@given(cases_for("gd-step-optimal"))
@pytest.mark.claim("gd-step-optimal", cover=True)
def test_gd_step_optimal(case):
    """§3 remark, GD's step: GD's step from x minimises ⟨∇f(x), u − x⟩ + (L/2)‖u − x‖² + λ‖u‖₁ over u."""
    assert_claim("gd-step-optimal", case)


@given(cases_for("ccd-step-optimal"))
@pytest.mark.claim("ccd-step-optimal", cover=True)
def test_ccd_step_optimal(case):
    """§3 equation, CCD's step: Each of CCD's steps minimises the same model along its own coordinate."""
    assert_claim("ccd-step-optimal", case)


@given(cases_for("ccm-closed-form"))
@pytest.mark.claim("ccm-closed-form", cover=True)
def test_ccm_closed_form(case):
    """§3 remark, CCM on a quadratic.

    For a quadratic with A_jj > 0, minimising F along j gives S_{λ/A_jj}(z_j − (Az + b)_j/A_jj).
    """
    assert_claim("ccm-closed-form", case)
