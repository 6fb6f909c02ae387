"""A user's strategy is the whole domain: no other case is tried, shown or saved."""

import json
import re
import shutil
from pathlib import Path

import pytest
from hypothesis import strategies as st

from verify import SMOOTH_CONVEX, Case, Problem, at_most, check, claim, stress

PLUGIN = "-p", "verify.pytest_plugin"
UNBROKEN = "own was given cases of your own that do not break convexity"
UNMODIFIED = """
from hypothesis import given, settings, strategies as st
from ccd_verify import SMOOTH_CONVEX, assert_claim, at_most, cases_for, claim

@claim("too-tight", assumes=SMOOTH_CONVEX, needs_minimiser=True, lam=0, sweeps=5, families="huber")
def too_tight(run):
    return at_most(run.gaps(run.gd)[-1], run.problem.L * run.radius_squared / 23)

once = settings(max_examples=1, deadline=None, derandomize=True)

@once
@given(cases_for(too_tight))
def test_given(case):
    assert_claim(too_tight, case)

@once
@given(st.data())
def test_drawn(data):
    assert_claim(too_tight, data.draw(cases_for(too_tight)))

draws = []

@once
@given(cases_for(too_tight), st.integers().filter(lambda n: draws.append(n) or len(draws) > 3))
def test_beside_a_strategy_that_rejects(case, number):
    assert_claim(too_tight, case)
"""


def test_the_plugin_changes_nothing_on_a_users_own_strategy(python, tmp_path):
    shutil.copy(Path(__file__).with_name("users_tests.py"), tmp_path / "test_mine.py")

    def run(*options):
        done = python("-m", "pytest", "-rA", *options)
        outcomes = {name: end for end, name in re.findall(r"^(PASSED|FAILED) \S+::(\w+)", done.out, re.M)}
        return outcomes, json.loads((tmp_path / "seen.json").read_text())

    (plain, seen_plainly), (plugged, seen) = run(), run(*PLUGIN)
    assert seen == seen_plainly
    assert len(seen["catching"]) == 60
    assert set(seen["sweeps that the statement saw"]) == {10}
    assert len(plain) == 12
    assert [name for name, end in plain.items() if end == "FAILED"] == [
        "test_that_fails_after_ten_sweeps",
        "test_that_fails_and_is_dear_to_shrink",
    ]
    assert plugged == plain | {"test_that_could_not_have_failed": "FAILED"}
    saved = [json.loads(path.read_text("utf-8")) for path in sorted(tmp_path.glob("counterexamples/*"))]
    assert [(len(one["x0"]) >= 9, one["k"]) for one in saved] == [(True, 25), (False, 10)]


def test_drop_leaves_a_users_own_strategy_alone(python, tmp_path):
    shutil.copy(Path(__file__).with_name("users_tests.py"), tmp_path / "test_mine.py")
    done = python("-m", "pytest", *PLUGIN, "--drop", "isotonicity", "test_mine.py", "-k", "own_strategy")
    assert "cases of your own that do not break isotonicity" in done.out
    assert done.status == 0


def test_an_unmodified_cases_for_is_still_searched(python, tmp_path):
    (tmp_path / "test_mine.py").write_text(UNMODIFIED)
    assert "3 passed" in python("-m", "pytest").out
    assert "3 failed" in python("-m", "pytest", *PLUGIN).out


@pytest.mark.parametrize("search", [lambda c: check(c, seed=0)[0], lambda c: stress(c, seed=0)])
def test_a_claim_with_cases_sees_and_reports_only_those(search):
    only = Case(Problem.quadratic([[1]], [0], 0, 2), [1], sweeps=10, minimiser=[0], other=[3], seed=7)
    sweeps = set()

    @claim("ten-steps", assumes=SMOOTH_CONVEX, cases=st.just(only))
    def small_throughout(run):
        sweeps.add(run.case.sweeps)
        return at_most(run.gd.iterates[3:] * 9, 1)

    found = search(small_throughout).counterexample
    assert (repr(found.case), sweeps) == (repr(only), {10})
    assert found.verdict.violations[0].place == "sweep 3, entry 1"


def test_dropping_what_a_claims_own_cases_all_meet_shows_nothing():
    convex = st.just(Case(Problem.quadratic([[1]], [0], 0, 2), [1], sweeps=1))

    def without_convexity(bound):
        stated = claim("own", assumes=SMOOTH_CONVEX, cases=convex)(lambda run: at_most(run.gd.values, bound))
        return check(stated, drop="convexity", seed=0)[0]

    true, false = without_convexity(1), without_convexity(0)
    assert (true.status, true.notes) == ("inconclusive", (UNBROKEN,))
    assert false.counterexample.dropped == ()


def test_the_replay_line_names_a_claim_that_a_function_made(cli):
    Path("made.py").write_text(
        "from verify import at_most, claim\n"
        "def below(bound): return claim('below', assumes=[])(lambda run: at_most(run.problem.dim, bound))\n"
        "below_zero = below(0)\n"
    )
    line = cli("check", "made.py").out.partition("Replay:")[2].splitlines()[0]
    assert cli(*line.split()[1:]).status == 1
