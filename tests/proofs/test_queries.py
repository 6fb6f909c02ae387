"""A query to Z3 depends only on its claim, and is too easy for luck to decide it."""

import pytest

pytest.importorskip("z3")

from tests.proofs.queries import every_query, in_a_new_process, shaken, watching
from verify.proofs.prove import prove

# Between them these have inductions, sums, nested quantifiers and shared lemmas.
CLAIMS = ["gd-rate", "ccd-invariant", "hessian-isotonicity"]


@pytest.mark.slow
def test_a_claim_has_the_same_queries_whatever_ran_before_it():
    alone = {claim: in_a_new_process([claim], hash_seed=0)[claim] for claim in CLAIMS}
    assert all(run["verdict"] == "proved" and run["queries"] for run in alone.values())
    assert in_a_new_process(CLAIMS, hash_seed=1) == alone
    assert in_a_new_process(CLAIMS[::-1], hash_seed=2) == alone


def test_what_is_exported_is_what_was_solved(tmp_path):
    with watching() as texts:
        prove("ccd-invariant", export=tmp_path)
    without_titles = {path.read_text("utf-8").partition("\n")[2] for path in tmp_path.iterdir()}
    assert without_titles == set(texts[::2])  # a search for a model follows each obligation


@pytest.mark.slow
def test_every_query_is_settled_quickly_under_other_seeds_and_orders():
    for text in every_query():
        assert {shaken(text, seed)[0] for seed in range(3)} in ({"sat"}, {"unsat"}), text
