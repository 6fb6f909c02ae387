"""Z3's proofs, for every dimension. They raise a claim's evidence in the closing table to "proved"."""

import pytest

from tests.support import needs_prove
from verify import CLAIMS
from verify.checking.plugin import add_to_table
from verify.proofs.prove import prove


@needs_prove
@pytest.mark.parametrize("claim", CLAIMS)
def test_proof(claim, request):
    if request.config.getoption("penalty") == "separable":
        pytest.skip("Z3's proofs are for the ℓ1 penalty alone")
    (result,) = prove(claim)
    assert result.status == "proved", result.notes
    add_to_table(request.node, result)
