"""Sections 4.1 to 4.5: how each method moves from a super- or subsolution, and how they compare.

The claims are stated in verify/claims/analysis.py.
"""


def test_gd_monotone(check_claim):
    check_claim("gd-monotone")


def test_gd_invariant(check_claim):
    check_claim("gd-invariant")


def test_ccd_monotone(check_claim):
    check_claim("ccd-monotone")


def test_ccd_invariant(check_claim):
    check_claim("ccd-invariant")


def test_ccd_gd_order(check_claim):
    check_claim("ccd-gd-order")


def test_ccm_update(check_claim):
    check_claim("ccm-update")


def test_ccm_monotone(check_claim):
    check_claim("ccm-monotone")


def test_ccm_invariant(check_claim):
    check_claim("ccm-invariant")


def test_ccm_ccd_order(check_claim):
    check_claim("ccm-ccd-order")
