import gc
from dataclasses import replace
from itertools import combinations

import pytest

from strategies import FAMILIES
from verify import CLAIMS, ccd
from verify.checking.documents import results_document
from verify.claims.comparison import Comparison
from verify.claims.run import REFERENCE_METHODS, Run
from verify.search.soak import soak


def test_every_claim_about_a_run_is_judged_on_the_cases_asked_for(cli):
    done = cli("soak", "--cases", "2e3", "--seed", 0, "--json")
    assert done.status == 0
    assert [r["claim"] for r in done.json["results"]] == [c.id for c in CLAIMS.values() if c.about == "run"]
    assert all(r["cases"] == 2000 and 1000 < r["nontrivial"] < 2000 for r in done.json["results"])


@pytest.mark.parametrize("family", [name for name in FAMILIES if name != "two-wells"])
def test_other_families(family):
    claim = "ccm-descent" if family in ("lasso", "logistic") else "ccm-ccd-order"
    (result,) = soak([claim], cases=64, families=[family], max_dim=3, sweeps=3, seed=0).results
    assert (result.status, result.cases) == ("held", 64)


@pytest.mark.slow
def test_the_result_does_not_depend_on_the_workers():
    alone, spread, reseeded = (
        results_document(
            soak(["ccd-rate", "ccm-invariant"], cases=5000, drop="start", seed=s, workers=w).results
        )
        for s, w in ((1, 1), (1, 2), (2, 1))
    )
    assert alone == spread
    assert alone["results"][0]["nontrivial"] != reseeded["results"][0]["nontrivial"]


@pytest.mark.parametrize(
    ("claim", "name"),
    [
        ("gd-rate", "convexity"),
        ("ccd-descent", "lipschitz"),
        ("ccd-gd-order", "isotonicity"),
        ("ccd-gd-value", "start"),
        ("ccm-monotone", "strictness"),
    ],
)
def test_a_failure_is_confirmed_exactly_and_shrunk(claim, name):
    (result,) = soak([claim], cases=5000, drop=name, seed=0).results
    assert (result.status, result.evidence) == ("refuted", "exact")
    assert result.counterexample.case.problem.dim <= 3


@pytest.mark.parametrize("names", list(combinations(CLAIMS["ccm-rate"].assumes, 2)), ids="+".join)
def test_assumptions_drop_together(names):
    for result in soak(
        ["ccm-descent", "ccm-rate"], cases=64, drop=names, max_dim=3, sweeps=3, seed=0
    ).results:
        assert result.nontrivial > 0


def test_soak_finds_what_check_cannot():
    options = {"families": ["huber"], "max_dim": 3, "sweeps": 4, "seed": 0, "workers": 1}
    assert soak(["ccm-ccd-value"], cases=10**6, drop="strictness", **options).results[0].status == "refuted"


def test_soak_uses_the_corpus_as_check_does():
    (result,) = soak(["ccm-rate"], cases=50, drop="isotonicity", seed=0).results
    assert result.status == "refuted"
    assert "by the corpus" in result.notes[0]


def test_a_slightly_wrong_solver_is_caught(monkeypatch):
    monkeypatch.setitem(REFERENCE_METHODS, "ccd", lambda p, y: ccd(replace(p, L=p.L + p.L / 10**8), y))
    assert soak(["ccd-gd-order"], cases=500, seed=0).results[0].status == "refuted"


def test_rounding_alone_refutes_nothing(monkeypatch):
    monkeypatch.setattr("verify.search.soak.Run", lambda case: Run(case, tolerance=1e-30))
    (result,) = soak(["ccm-invariant"], cases=100, max_dim=4, seed=0).results
    assert result.status == "held"
    assert result.exact_cases > 0


def test_an_interrupted_soak_reports_what_it_has():
    def interrupt(done, total):
        raise KeyboardInterrupt

    soaked = soak(["gd-monotone"], cases=10**9, seed=0, workers=2, progress=interrupt)
    (result,) = soaked.results
    assert soaked.interrupted
    assert 0 < result.cases < 10**9
    assert "partial" in result.notes[0]


def test_no_batch_waits_for_the_garbage_collector():
    """It runs ever more rarely in a long soak, so arrays in a reference cycle would pile up."""

    def alive():
        return sum(type(thing) in (Comparison, Run) for thing in gc.get_objects())

    gc.disable()
    try:
        before = alive()
        soak(cases=64, seed=0)
        assert alive() == before
    finally:
        gc.enable()
