"""Section 2, Preliminaries and Notation.

The claims are stated in verify/claims/preliminaries.py. With `cover=True`, a test fails as
inconclusive unless it sees the mix of cases that verify/checking/kinds.py requires for its claim.
"""

import pytest
from hypothesis import given

from verify import assert_claim, cases_for


@given(cases_for("quadratic-upper-bound"))
@pytest.mark.claim("quadratic-upper-bound", cover=True)
def test_quadratic_upper_bound(case):
    """§2 inequality, an upper bound on f: f(u) ≤ f(x) + ⟨∇f(x), u − x⟩ + (L/2)‖u − x‖² for all x and u."""
    assert_claim("quadratic-upper-bound", case)


@given(cases_for("shrinkage-isotone"))
@pytest.mark.claim("shrinkage-isotone", cover=True)
def test_shrinkage_isotone(case):
    """§2 definition, the soft threshold: The soft threshold preserves order: x ≤ u gives S_τ(x) ≤ S_τ(u)."""
    assert_claim("shrinkage-isotone", case)
