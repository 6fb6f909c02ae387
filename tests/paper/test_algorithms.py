"""Section 3, Algorithms: what each step minimises, descent, and GD's rate.

The claims are stated in verify/claims/algorithms.py.
"""


def test_gd_descent(check_claim):
    check_claim("gd-descent")


def test_ccd_descent(check_claim):
    check_claim("ccd-descent")


def test_ccm_descent(check_claim):
    check_claim("ccm-descent")


def test_gd_rate(check_claim):
    check_claim("gd-rate")


def test_gd_step_optimal(check_claim):
    check_claim("gd-step-optimal")


def test_ccd_step_optimal(check_claim):
    check_claim("ccd-step-optimal")


def test_ccm_closed_form(check_claim):
    check_claim("ccm-closed-form")
