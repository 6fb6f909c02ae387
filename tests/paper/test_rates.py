"""Section 5, Convergence Rates.

The claims are stated in verify/claims/rates.py. With `cover=True`, a test fails as
inconclusive unless it sees the mix of cases that verify/checking/kinds.py requires for its claim.
"""

import pytest
from hypothesis import given

from verify import assert_claim, cases_for


@given(cases_for("value-order"))
@pytest.mark.claim("value-order", cover=True)
def test_value_order(case):
    """§5 lemma, order and value.

    If y is a supersolution and y ≤ x, or a subsolution and y ≥ x, then F(y) ≤ F(x).
    """
    assert_claim("value-order", case)


@given(cases_for("ccd-gd-value"))
@pytest.mark.claim("ccd-gd-value", cover=True)
def test_ccd_gd_value(case):
    """§5 theorem, the main result: F(y(k)) ≤ F(x(k)): CCD is never behind GD in value."""
    assert_claim("ccd-gd-value", case)


@given(cases_for("ccm-ccd-value"))
@pytest.mark.claim("ccm-ccd-value", cover=True)
def test_ccm_ccd_value(case):
    """§5 theorem, the main result.

    F(z(k)) ≤ F(y(k)), and so for inner iterates: CCM is never behind CCD in value.
    """
    assert_claim("ccm-ccd-value", case)


@given(cases_for("ccd-rate"))
@pytest.mark.claim("ccd-rate", cover=True)
def test_ccd_rate(case):
    """§5 theorem, the main result.

    F(y(k)) − F(x*) ≤ L‖x* − x⁰‖²/(2k) for every minimiser x* and every k ≥ 1.
    """
    assert_claim("ccd-rate", case)


@given(cases_for("ccm-rate"))
@pytest.mark.claim("ccm-rate", cover=True)
def test_ccm_rate(case):
    """§5 theorem, the main result.

    F(z(k)) − F(x*) ≤ L‖x* − x⁰‖²/(2k) for every minimiser x* and every k ≥ 1.
    """
    assert_claim("ccm-rate", case)
