"""A failure in floats is run again in high precision. That must excuse rounding, and nothing else."""

import shutil

import pytest
import scipy.optimize

from tests.support import ROOT, verdict_on, write_json
from verify import EXACT, Case, Problem, assert_claim, check, replay, soak
from verify.checking.documents import result_document
from verify.checking.table import results_text
from verify.claims.comparison import Comparison
from verify.counterexamples.files import file_document
from verify.maths.losses import LogCosh
from verify.solvers import line_search

SMOOTH = Case(Problem.quadratic([[1]], [-2], 0, 2).coupled("log-cosh", [[1]], [0], [1]), [3], sweeps=1)
# Between x = −40 and x = 40 the two slopes cancel to far more digits than floats have.
PLATEAU = Case(
    Problem.quadratic([[0]], [0], 0, 2).coupled("log-cosh", [[1], [1]], [40, -40], [1, 1]), [50], sweeps=1
)
BLUNT_LINE_SEARCH = """
import scipy.optimize
brentq = scipy.optimize.brentq
scipy.optimize.brentq = lambda f, low, high, **options: brentq(f, low, high, xtol=1e-3 * high)
"""


def miss_by(monkeypatch, error):
    brentq = scipy.optimize.brentq
    monkeypatch.setattr(scipy.optimize, "brentq", lambda *args, **options: brentq(*args, **options) + error)


def test_sound_floats_need_no_second_run():
    verdict = verdict_on(SMOOTH, "ccm-update")
    assert (verdict.violations, verdict.is_second_run) == ((), False)


def test_a_small_error_is_counted_and_excused(monkeypatch):
    miss_by(monkeypatch, 1e-10)
    verdict = verdict_on(SMOOTH, "ccm-update")
    assert (verdict.violations, verdict.is_second_run, verdict.float_fault) == ((), True, None)


def test_second_runs_are_in_the_result(monkeypatch):
    brentq = scipy.optimize.brentq
    monkeypatch.setattr(scipy.optimize, "brentq", lambda *args, **kw: brentq(*args, **kw) * (1 + 1e-10))
    (result,) = check("ccm-update", examples=20, seed=0)
    assert result.status == "held"
    assert result_document(result)["second_runs"] == result.second_runs > 0
    assert '"second runs" counts' in results_text([result])


def test_a_gross_error_fails_the_assertion(monkeypatch):
    miss_by(monkeypatch, 1e-4)
    with pytest.raises(AssertionError, match=r"far more than rounding can explain.*z\(1\)\[1\] = .*Case\("):
        assert_claim("ccm-update", SMOOTH)


def test_floats_that_find_no_minimum_are_a_fault(monkeypatch):
    bracket = line_search._bracket

    def in_high_precision_only(descent, reach, *options):
        return bracket(descent, reach, *options) if reach.dtype == object else None

    monkeypatch.setattr(line_search, "_bracket", in_high_precision_only)
    assert "no minimum along coordinate 1" in verdict_on(SMOOTH, "ccm-descent").float_fault


def test_a_fault_outside_the_solvers_is_found_too(monkeypatch):
    values = LogCosh.values
    monkeypatch.setattr(LogCosh, "values", lambda self, u: values(self, u) * (1 if u.dtype == object else -9))
    assert "F(x(1)) = " in verdict_on(SMOOTH, "gd-descent").float_fault


def test_a_gross_error_is_excused_where_rounding_can_cause_one(monkeypatch):
    monkeypatch.setattr(scipy.optimize, "brentq", lambda *args, **options: 92.0)  # just past the plateau
    verdict = verdict_on(PLATEAU, "ccm-invariant")
    assert (verdict.violations, verdict.is_second_run, verdict.float_fault) == ((), True, None)


def test_a_line_search_that_is_wrong_in_the_third_digit_is_not_hidden(python, tmp_path):
    shutil.copy(ROOT / "tests/paper/test_analysis.py", tmp_path)
    (tmp_path / "conftest.py").write_text(
        (ROOT / "conftest.py").read_text("utf-8") + BLUNT_LINE_SEARCH, "utf-8"
    )
    done = python("-m", "pytest", "-k", "test_ccm_update", "--hypothesis-seed=0")
    assert "1 failed" in done.out
    assert "ccm-update is inconclusive: its runs in floats cannot be trusted" in done.out


@pytest.mark.slow
def test_check_goes_on_to_the_other_claims(monkeypatch):
    miss_by(monkeypatch, 1e-3)
    broken, sound = check(["ccm-update", "ccd-descent"], examples=30, seed=0)
    assert (broken.status, broken.evidence, sound.status) == ("inconclusive", None, "held")
    assert "far more than rounding can explain" in broken.notes[0]


def test_soak_does_not_hide_a_fault_in_its_batches(monkeypatch):
    monkeypatch.setattr(line_search, "_FLOAT_BITS", 10)
    (result,) = soak("ccm-update", cases=100, families="log-cosh", max_dim=3, sweeps=2, seed=0)
    assert (result.status, result.second_runs > 0) == ("inconclusive", True)
    assert "a batch of cases" in result.notes[0]


def test_soak_does_not_blame_floats_for_a_strict_inequality_that_they_cannot_decide(monkeypatch):
    """Along so flat a loss, the secant slope τ > 0 of a short step rounds to 0."""
    undecided = []
    failing = Comparison.failing

    def watched(self, tolerance):
        entries = failing(self, tolerance)
        undecided.append(self.relation == "<" and entries.any())
        return entries

    monkeypatch.setattr(Comparison, "failing", watched)
    (result,) = soak("ccm-update", cases=300, families="log-sum-exp", max_dim=4, seed=2)
    assert any(undecided)
    assert (result.status, result.second_runs) == ("held", 0)


@pytest.mark.parametrize("L", [2, 5000])
def test_a_loose_L_is_no_excuse(monkeypatch, L):
    miss_by(monkeypatch, 1e-3)
    assert verdict_on(SMOOTH.with_problem(L=EXACT.of(L)), "ccm-update").float_fault


def test_the_rounding_of_a_run_that_diverges_is_no_fault():
    problem = Problem.quadratic([[3, 3, 0], [3, "7/10", 0], [0, 0, 1]], [1, "1/7", 0], 0, 8)
    case = Case(problem.coupled("log-cosh", [[0, 0, 1]], [0], [1]), [1, 2, 1], sweeps=20)
    verdict = verdict_on(case, "ccm-update")
    assert (verdict.violations, verdict.is_second_run, verdict.float_fault) == ((), True, None)


def test_replay_does_not_hide_a_fault(monkeypatch, tmp_path):
    miss_by(monkeypatch, 1e-3)
    path = write_json(tmp_path / "case.json", file_document("ccm-update", (), SMOOTH))
    assert replay(path).status == "inconclusive"


def test_a_refutation_is_kept_when_a_test_ends_at_a_fault_in_floats(python, tmp_path):
    (tmp_path / "test_mine.py").write_text(
        f"{BLUNT_LINE_SEARCH}\n"
        "from hypothesis import given, settings, strategies as st\n"
        "from verify import Case, Problem, assert_claim\n"
        "@settings(deadline=None)\n"
        "@given(st.none())\n"
        "def test_both(nothing):\n"
        "    try:\n"
        "        uphill = Case(Problem.quadratic([[4]], [0], 0, 1), [1], sweeps=1)\n"
        "        assert_claim('gd-descent', uphill, drop='lipschitz')\n"
        "    finally:\n"
        f"        assert_claim('ccm-update', {SMOOTH!r})\n"
    )
    done = python("-m", "pytest", "-p", "verify.pytest_plugin")
    assert "1 failed" in done.out
    assert "gd-descent fails without lipschitz" in done.out
