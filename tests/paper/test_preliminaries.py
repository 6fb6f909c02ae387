"""Section 2, Preliminaries and Notation.

The claims are stated in verify/claims/preliminaries.py.
"""


def test_quadratic_upper_bound(check_claim):
    check_claim("quadratic-upper-bound")


def test_shrinkage_isotone(check_claim):
    check_claim("shrinkage-isotone")
