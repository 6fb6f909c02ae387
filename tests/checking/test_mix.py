"""A test of the paper notices when its cases get weaker."""

import shutil
from dataclasses import replace

import numpy as np
import pytest

from strategies import sampling
from strategies.blueprint import Layout
from strategies.construction import build
from tests.support import ROOT
from verify import CLAIMS, Side, check
from verify.checking.kinds import KINDS
from verify.checking.mix import needs_of


def first_two(plan):
    vectors = {
        name: value[:2] for name, value in vars(plan).items() if np.ndim(value) == 1 and name != "scales"
    }
    return {**vectors, "links": plan.links[:2, :2]}


def without_loss_pairs(plan):
    return {} if plan.family in ("quadratic", "log-sum-exp-subsets") else {"links": 0 * plan.links}


def only_the_first_far_away(plan):
    return {"gap": plan.gap * (np.arange(plan.dim) == 0), "layout": np.array(Layout.PLAIN)}


def far_from_zero(plan):
    return {"anchor": abs(plan.anchor) + 1, "planted": True, "layout": np.array(Layout.PLAIN)}


# A change to every blueprint, and the kind of case that must then be reported as missing.
NARROWINGS = {
    "a subsolution as the start": lambda plan: {"side": Side.SUPER},
    "λ > 0": lambda plan: {"twice_lam": plan.twice_lam * (plan.twice_lam == 12)},
    "λ = 0": lambda plan: {"twice_lam": plan.twice_lam + 1},
    "d ≥ 5": first_two,
    "at least 8 sweeps": lambda plan: {"sweeps": 1},
    "a chance to fail (non-trivial)": lambda plan: {"links": 0 * plan.links},
    "a quadratic f with couplings beyond a chain": lambda plan: {"links": np.triu(plan.links, -1)},
    "a loss that couples two coordinates": without_loss_pairs,
    "a step that the penalty holds at zero or sends across it": far_from_zero,
    "a step that the penalty only shortens": lambda plan: {"twice_lam": plan.twice_lam / 2**19},
    "a minimiser with zero and non-zero entries": lambda plan: {"anchor": abs(plan.anchor) + 1},
    "a start far from the minimiser in several coordinates": only_the_first_far_away,
    "an L within 10% of the least valid one": lambda plan: {"looseness": np.array(3)},
}
# The same for each side of each "if and only if", with the claim that it is in.
ONE_SIDED = {
    "a positive entry off the diagonal of A": ("quadratic-isotonicity", {"family": "quadratic"}),
    "couplings that are all negative": ("quadratic-isotonicity", {"breaking": {"isotonicity"}}),
    "a zero on the diagonal of A": ("quadratic-strictness", {"assuming": {"strictness"}}),
    "a point that is a minimiser": ("fixed-point-optimality", {"family": "quadratic", "planted": False}),
    "a start on neither side": ("scale-invariance", {"family": "quadratic", "assuming": {"start"}}),
    "a start on one side only": ("scale-invariance", {"family": "quadratic", "breaking": {"start"}}),
}


def narrow(monkeypatch, change):
    monkeypatch.setattr(sampling, "build", lambda plan: build(replace(plan, **change(plan))))


def assert_short_of(kind, claim):
    (result,) = check(claim, examples=100, seed=0)
    assert (result.status, result.cases) == ("inconclusive", 100)
    assert any(f"to have {kind}, but" in note for note in result.notes)


@pytest.mark.slow
@pytest.mark.parametrize("kind", NARROWINGS)
def test_a_narrowed_strategy_makes_check_inconclusive(monkeypatch, kind):
    narrow(monkeypatch, NARROWINGS[kind])
    assert_short_of(kind, "ccd-gd-order")


@pytest.mark.parametrize("kind", ONE_SIDED)
def test_an_if_and_only_if_needs_both_of_its_sides(monkeypatch, kind):
    claim, change = ONE_SIDED[kind]
    narrow(
        monkeypatch,
        lambda plan: change if plan.dim > 1 or "breaking" not in change else {"gap": 0 * plan.gap},
    )
    assert_short_of(kind, claim)


def test_the_usual_strategy_has_the_mix():
    (result,) = check("ccd-gd-order", seed=0)
    assert (result.status, result.notes) == ("held", ())
    one_sided = {kind.name for kind in KINDS} - set(needs_of(result.claim.with_penalty("separable")))
    assert set(result.details["mix"]) == set(needs_of(result.claim))
    assert one_sided == {*ONE_SIDED, "a positive entry on the diagonal of A", "a point that is no minimiser"}


@pytest.mark.parametrize("options", [{"examples": 30}, {"examples": 100, "drop": "convexity"}])
def test_few_examples_and_dropped_assumptions_need_no_mix(monkeypatch, options):
    narrow(monkeypatch, NARROWINGS["a subsolution as the start"])
    assert check("gd-monotone", seed=0, **options)[0].status == "held"


def test_a_claim_needs_only_the_kinds_that_bear_on_it():
    assert set(needs_of(CLAIMS["quadratic-strictness"])) == {
        "d ≤ 2",
        "d ≥ 5",
        "a quadratic f",
        "a quadratic f with couplings beyond a chain",
        "coordinates of very different scales",
        "a zero on the diagonal of A",
        "a positive entry on the diagonal of A",
        "a chance to fail (non-trivial)",
    }


def test_pytest_judges_the_cases_that_a_marked_test_really_saw(python, tmp_path):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    (tmp_path / "test_mine.py").write_text(
        "import dataclasses, pytest\n"
        "from hypothesis import given, settings\n"
        "from verify import assert_claim, cases_for\n"
        "short = cases_for('gd-descent').map(lambda case: dataclasses.replace(case, sweeps=1))\n"
        "@settings(max_examples=100)\n@given(short)\n@pytest.mark.claim('gd-descent', cover=True)\n"
        "def test_marked(case): assert_claim('gd-descent', case)\n"
        "@settings(max_examples=100)\n@given(short)\n"
        "def test_narrow_on_purpose(case): assert_claim('gd-descent', case)\n"
    )
    done = python("-m", "pytest", "--hypothesis-show-statistics")
    assert "1 failed, 1 passed" in done.out
    assert "gd-descent is inconclusive" in done.out
    assert "to have at least 8 sweeps, but 0 of 100 did" in done.out
    assert "%, has λ > 0" in done.out


def test_a_test_that_falls_short_keeps_its_own_seed_and_database(python, tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "import pytest\n"
        "from hypothesis import given, seed, settings\n"
        "from hypothesis.database import InMemoryExampleDatabase\n"
        "from verify import assert_claim\n"
        "from strategies import cases\n"
        "seen, database, short = [], InMemoryExampleDatabase(), cases(max_dim=2, sweeps=1)\n"
        "def judge(case): seen.append(repr(case)); assert_claim('gd-descent', case)\n"
        "marked = pytest.mark.claim('gd-descent', cover=True)\n"
        "chosen = settings(max_examples=100, deadline=None, derandomize=False, database=database)\n"
        "@marked\n@seed(123)\n@chosen\n@given(short)\n"
        "def test_seeded(case): judge(case)\n"
        "@marked\n@chosen\n@given(short)\n"
        "def test_stored(case): judge(case)\n"
        "def test_afterwards():\n"
        "    first = seen[:100]\n"
        "    assert len(seen) == 200\n"
        "    test_seeded()\n"
        "    assert seen[200:] == first\n"
        "    assert test_stored._hypothesis_internal_use_settings.database is database\n"
    )
    done = python("-m", "pytest", "-p", "verify.pytest_plugin")
    assert "2 failed, 1 passed" in done.out


def test_cover_cannot_pass_unchecked_and_the_table_keeps_the_worst_row(python, tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "import pytest\n"
        "from hypothesis import given, settings\n"
        "from verify import assert_claim\n"
        "from strategies import cases\n"
        "short = given(cases(max_dim=1, sweeps=1, families='quadratic'))\n"
        "@pytest.mark.claim('gd-descent', cover=True)\n@settings(deadline=None)\n@short\n"
        "def test_narrow(case): assert_claim('gd-descent', case)\n"
        "@pytest.mark.claim('ccd-descent', cover=True)\n@settings(deadline=None)\n@short\n"
        "def test_another_claim(case): assert_claim('shrinkage-isotone', case)\n"
        "@settings(deadline=None)\n@short\n"
        "def test_unmarked(case): assert_claim('gd-descent', case)\n"
    )
    done = python("-m", "pytest", "-p", "verify.pytest_plugin")
    assert "2 failed, 1 passed" in done.out
    assert "mix of cases of ccd-descent, but gave no case of it to assert_claim" in done.out
    assert "1 inconclusive." in done.out
