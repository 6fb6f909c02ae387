"""Section 5, Convergence Rates.

The claims are stated in verify/claims/rates.py.
"""


def test_value_order(check_claim):
    check_claim("value-order")


def test_ccd_gd_value(check_claim):
    check_claim("ccd-gd-value")


def test_ccm_ccd_value(check_claim):
    check_claim("ccm-ccd-value")


def test_ccd_rate(check_claim):
    check_claim("ccd-rate")


def test_ccm_rate(check_claim):
    check_claim("ccm-rate")
