from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

from tests.support import quadratic_case, shrink, write_json
from verify import CLAIMS
from verify.climbing.spaces import ratio
from verify.search.stress import stress


@pytest.mark.parametrize("k", [1, 2, 10])
def test_a_linear_f_attains_half_of_gds_bound(k):
    case = quadratic_case([[0]], [0], 1, 1, [2 * k], sweeps=k, minimiser=[0])
    assert ratio(CLAIMS["gd-rate"], case) == Fraction(1, 2)


def test_stress_reaches_that_half(cli, tmp_path):
    done = cli("stress", "gd-rate", "--dim", 1, "--seed", 0, "--json")
    (result,) = done.json["results"]
    assert (done.status, result["status"]) == (0, "held")
    assert 0.499 <= result["ratio"] <= 0.5
    assert cli("replay", write_json(tmp_path / "worst.json", result["worst_case"])).status == 0


def gap_over_bound(found, cyclic_descent=False):
    """CCM or CCD in plain rationals, with none of the package's code."""
    exact = np.frompyfunc(mpq, 1, 1)
    A, b, lam, L, x0, best = (
        exact(np.array(found[name], dtype=object)) for name in ("A", "b", "lam", "L", "x0", "minimiser")
    )
    assert (shrink(best - (A @ best + b), lam) == best).all()
    eigenvalues = np.linalg.eigvalsh((A / L).astype(float))
    assert -1e-12 < eigenvalues[0] <= eigenvalues[-1] < 1 + 1e-12
    assert (x0 >= shrink(x0 - (A @ x0 + b), lam)).all()
    z, ratios = x0.copy(), []
    for k in range(1, found["k"] + 1):
        for j in range(len(z)):
            tau = L if cyclic_descent else A[j, j]
            z[j] = shrink(z[j] - (A[j] @ z + b[j]) / tau, lam / tau)
        value, least = (x @ A @ x / 2 + b @ x + lam * abs(x).sum() for x in (z, best))
        ratios.append((value - least) / (L * (best - x0) @ (best - x0) / (2 * k)))
    return max(ratios)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dim", "options"), [(3, []), (7, ["--space", "linear", "--restarts", 24]), (12, ["--restarts", 2])]
)
def test_ccm_exceeds_the_bound_without_isotonicity(cli, dim, options):
    done = cli("stress", "ccm-rate", "--drop", "isotonicity", "--dim", dim, "--seed", 0, "--json", *options)
    (result,) = done.json["results"]
    assert (done.status, len(result["counterexample"]["x0"])) == (1, dim)
    assert gap_over_bound(result["counterexample"]) > 1
    assert gap_over_bound(result["worst_case"]) == pytest.approx(result["ratio"])


@pytest.mark.parametrize("space", ["lasso", "huber"])
def test_with_every_assumption_the_search_stays_under_the_bound(space):
    result = stress("ccm-rate", dim=2, spaces=[space], restarts=2, seed=0)
    assert result.status == "held"
    assert 0 < result.ratio <= 0.5


def test_ccd_exceeds_the_bound_without_isotonicity_by_live_search(cli):
    done = cli("stress", "ccd-rate", "--drop", "isotonicity", "--dim", 101, "--seed", 0, "--json")
    (result,) = done.json["results"]
    assert (done.status, len(result["counterexample"]["x0"]), result["notes"]) == (1, 101, [])
    assert gap_over_bound(result["counterexample"], cyclic_descent=True) == pytest.approx(result["ratio"])
    replayed = cli("replay", result["file"])
    assert (replayed.status, len(replayed.out) < 2000) == (1, True)


@pytest.mark.parametrize("dropped", ["start", "strictness"])
def test_ccm_exceeds_the_bound_along_a_chain(dropped):
    result = stress("ccm-rate", drop=dropped, dim=3, seed=1, corpus=False)
    assert (result.status, result.evidence, result.counterexample.case.problem.dim) == ("refuted", "exact", 3)


def test_a_search_that_misses_does_not_pass_what_the_corpus_refutes():
    result = stress("ccm-rate", drop="isotonicity", dim=2, spaces=["linear"], restarts=1, seed=0)
    assert (result.status, result.ratio < 1) == ("refuted", True)
    assert "corpus" in result.notes[0]
