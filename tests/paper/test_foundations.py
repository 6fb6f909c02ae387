"""Section 4, Analysis: what the assumptions and the two sides mean.

The claims are stated in verify/claims/foundations.py.
"""


def test_quadratic_isotonicity(check_claim):
    check_claim("quadratic-isotonicity")


def test_hessian_isotonicity(check_claim):
    check_claim("hessian-isotonicity")


def test_quadratic_strictness(check_claim):
    check_claim("quadratic-strictness")


def test_fixed_point_optimality(check_claim):
    check_claim("fixed-point-optimality")


def test_scale_invariance(check_claim):
    check_claim("scale-invariance")


def test_step_monotonicity(check_claim):
    check_claim("step-monotonicity")
