import re
import shutil
from xml.etree import ElementTree

import pytest

from tests.support import ROOT

TESTS = """
from hypothesis import given
from verify import assert_claim, assert_holds, cases_for

@given(cases_for("ccd-gd-order"))
def test_order(case):
    assert_claim("ccd-gd-order", case)

def test_descent(check_claim):
    check_claim("gd-descent")

def test_something_else():
    result = assert_holds("shrinkage-isotone")
    print("seen", result.cases, result.details["seed"])
"""


@pytest.fixture
def run_pytest(python, tmp_path):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    with (tmp_path / "conftest.py").open("a") as conftest:
        conftest.write('settings.register_profile("few", settings.get_profile("ci"), max_examples=25)\n')
    (tmp_path / "test_mine.py").write_text(TESTS)
    return lambda *arguments: python("-m", "pytest", "--hypothesis-profile=few", *arguments)


def table(done):
    return [re.split("  +", line) for line in done.out.partition("= claims =")[2].splitlines() if "§" in line]


def test_the_table_is_the_same_under_xdist(run_pytest):
    pytest.importorskip("xdist")
    alone, spread = run_pytest(), run_pytest("-n", "2")
    assert (alone.status, spread.status) == (0, 0)
    assert [row[:4] for row in table(alone)] == [
        ["gd-descent", "§3 remark, descent", "held", "25"],
        ["ccd-gd-order", "§4.3 theorem, GD against CCD", "held", "25"],
    ]
    assert table(spread) == table(alone)
    assert "proved" not in alone.out


def test_drop_fails_the_claims_that_need_the_assumption(run_pytest, tmp_path):
    done = run_pytest("--drop", "isotonicity")
    assert "1 failed, 1 passed, 1 deselected" in done.out
    assert "ccd-gd-order fails without isotonicity (d = 2" in done.out
    assert "gd-descent does not assume isotonicity" in done.out
    assert re.search(r"case=Case\(Problem.quadratic\(\[\[.*x0=\[.*\)", done.out)
    assert len(list(tmp_path.glob("counterexamples/*.json"))) == 1


def test_a_failure_shows_the_smallest_counterexample_first_and_once(run_pytest, tmp_path):
    done = run_pytest("--drop", "isotonicity", "-k", "test_order", "--junitxml=junit.xml")
    text = done.out.partition("= claims =")[0]
    assert (text.count("Claimed:"), text.count("But:")) == (1, 1)
    assert text.index("Replay:") < text.index("Hypothesis also failed") < text.index("case=Case(")
    message = ElementTree.parse(tmp_path / "junit.xml").find(".//failure").get("message")
    assert re.search("But:.*", message)[0] == re.search("But:.*", text)[0]


@pytest.mark.parametrize(
    ("selection", "counts"),
    [([], "1 deselected"), (["-k", "gd-descent"], "1 passed"), (["test_mine.py::test_it"], "1 passed")],
)
def test_drop_leaves_out_a_claim_that_never_assumed_it_unless_it_is_named(
    run_pytest, tmp_path, selection, counts
):
    (tmp_path / "test_mine.py").write_text(
        "import pytest\nfrom hypothesis import given\nfrom verify import assert_claim, cases_for\n"
        "NAME = 'gd-descent'\n"
        "@given(cases_for(NAME))\n@pytest.mark.claim(NAME)\ndef test_it(case): assert_claim(NAME, case)"
    )
    done = run_pytest("--drop", "isotonicity", *selection)
    assert counts in done.out
    assert ("1 test was left out, for claims that do not assume isotonicity" in done.out) == (not selection)


def test_stopping_at_the_first_failure_exits_with_1(python, tmp_path):
    for name in ("conftest.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "tests").mkdir()
    shutil.copy(ROOT / "tests/conftest.py", tmp_path / "tests")
    shutil.copy(ROOT / "tests/paper/test_analysis.py", tmp_path / "tests")
    done = python("-m", "pytest", "--drop", "isotonicity", "-x")
    assert (done.status, "1 failed" in done.out) == (1, True)


def test_a_mistyped_assumption_is_a_usage_error(run_pytest):
    done = run_pytest("--drop", "isotone")
    assert done.status == pytest.ExitCode.USAGE_ERROR
    assert "did you mean isotonicity" in done.err


def test_an_inconclusive_claim_fails_its_test(run_pytest, tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "from hypothesis import given\n"
        "from verify import assert_claim, cases_for, claim\n"
        "empty = claim('empty', assumes=[])(lambda run: [])\n"
        "def test_fixture(check_claim): check_claim(empty)\n"
        "@given(cases_for(empty))\n"
        "def test_property(case): assert_claim(empty, case)"
    )
    done = run_pytest()
    assert "2 failed" in done.out
    assert "1 inconclusive" in done.out


def test_installing_the_package_does_not_touch_a_pytest_run(python, tmp_path):
    (tmp_path / "test_theirs.py").write_text(
        "import sys\ndef test_alone():\n"
        "    assert not {'verify', 'strategies', 'ccd_verify'} & set(sys.modules)"
    )
    assert python("-m", "pytest").status == 0


def test_hypothesis_options_work(run_pytest):
    options = "-s", "--hypothesis-seed=7", "--hypothesis-show-statistics"
    done = run_pytest(*options, "-k", "ccd-gd-order and hypothesis or something")
    assert "2 passed, 1 deselected" in done.out
    for part in ("family: quadratic", "%, non-trivial", "seen 25 7"):
        assert part in done.out
