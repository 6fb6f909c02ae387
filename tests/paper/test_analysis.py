"""Sections 4.1 to 4.5: how each method moves from a super- or subsolution, and how they compare.

The claims are stated in verify/claims/analysis.py. With `cover=True`, a test fails as
inconclusive unless it sees the mix of cases that verify/checking/kinds.py requires for its claim.
"""

import pytest
from hypothesis import given

from verify import assert_claim, cases_for


@given(cases_for("gd-monotone"))
@pytest.mark.claim("gd-monotone", cover=True)
def test_gd_monotone(case):
    """§4.1 lemma, GD's iterates: From a supersolution, x(k+1) ≤ x(k); from a subsolution, the reverse."""
    assert_claim("gd-monotone", case)


@given(cases_for("gd-invariant"))
@pytest.mark.claim("gd-invariant", cover=True)
def test_gd_invariant(case):
    """§4.1 lemma, GD's iterates: Every x(k) is a supersolution if x⁰ is one, and likewise a subsolution."""
    assert_claim("gd-invariant", case)


@given(cases_for("ccd-monotone"))
@pytest.mark.claim("ccd-monotone", cover=True)
def test_ccd_monotone(case):
    """§4.2 lemma, CCD's iterates: From a supersolution, y(k+1) ≤ y(k); from a subsolution, the reverse."""
    assert_claim("ccd-monotone", case)


@given(cases_for("ccd-invariant"))
@pytest.mark.claim("ccd-invariant", cover=True)
def test_ccd_invariant(case):
    """§4.2 lemma, CCD's iterates: Every y(k), and every inner iterate, is on the side of x⁰."""
    assert_claim("ccd-invariant", case)


@given(cases_for("ccd-gd-order"))
@pytest.mark.claim("ccd-gd-order", cover=True)
def test_ccd_gd_order(case):
    """§4.3 theorem, GD against CCD: From a supersolution, y(k) ≤ x(k); from a subsolution, the reverse."""
    assert_claim("ccd-gd-order", case)


@given(cases_for("ccm-update"))
@pytest.mark.claim("ccm-update", cover=True)
def test_ccm_update(case):
    """§4.4 lemma, CCM's step.

    A CCM step that moves is S_{λ/τ}(z_j − ∂_j f(z)/τ), with τ the secant slope of ∂_j f; and 0 < τ ≤ L.
    """
    assert_claim("ccm-update", case)


@given(cases_for("ccm-monotone"))
@pytest.mark.claim("ccm-monotone", cover=True)
def test_ccm_monotone(case):
    """§4.4 lemma, CCM's iterates: From a supersolution, z(k+1) ≤ z(k); from a subsolution, the reverse."""
    assert_claim("ccm-monotone", case)


@given(cases_for("ccm-invariant"))
@pytest.mark.claim("ccm-invariant", cover=True)
def test_ccm_invariant(case):
    """§4.4 lemma, CCM's iterates: Every z(k), and every inner iterate, is on the side of x⁰."""
    assert_claim("ccm-invariant", case)


@given(cases_for("ccm-ccd-order"))
@pytest.mark.claim("ccm-ccd-order", cover=True)
def test_ccm_ccd_order(case):
    """§4.5 theorem, CCD against CCM.

    From a supersolution, z(k) ≤ y(k), and so for inner iterates; from a subsolution, the reverse.
    """
    assert_claim("ccm-ccd-order", case)
