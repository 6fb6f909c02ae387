import shutil

import pytest

from tests.support import ROOT

TESTS = """
def test_order(check_claim):
    check_claim("ccd-gd-order")

def test_descent(check_claim):
    check_claim("gd-descent")

def test_something_else():
    assert 1 + 1 == 2
"""


@pytest.fixture
def run_pytest(python, tmp_path):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    with (tmp_path / "conftest.py").open("a") as conftest:
        conftest.write('settings.register_profile("few", settings.get_profile("ci"), max_examples=25)\n')
    (tmp_path / "test_mine.py").write_text(TESTS)
    return lambda *arguments: python("-m", "pytest", "--hypothesis-profile=few", *arguments)


def table(done):
    return [
        line.split()
        for line in done.out.partition("= claims =")[2].splitlines()
        if "sec:" in line or "thm:" in line
    ]


def test_the_table_is_the_same_under_xdist(run_pytest):
    pytest.importorskip("xdist")
    alone, spread = run_pytest(), run_pytest("-n", "2")
    assert (alone.status, spread.status) == (0, 0)
    assert [row[:4] for row in table(alone)] == [
        ["gd-descent", "sec:Algorithms", "held", "25"],
        ["ccd-gd-order", "thm:GD_CCD_Compare", "held", "25"],
    ]
    assert table(spread) == table(alone)


def test_drop_fails_the_claims_that_need_the_assumption(run_pytest, tmp_path):
    done = run_pytest("--drop", "isotonicity")
    assert "1 failed, 1 passed, 1 deselected" in done.out
    assert "ccd-gd-order fails without isotonicity (d = 2" in done.out
    assert "gd-descent does not assume isotonicity" in done.out
    assert len(list(tmp_path.glob("counterexamples/*.json"))) == 1


def test_a_mistyped_assumption_is_a_usage_error(run_pytest):
    done = run_pytest("--drop", "isotone")
    assert done.status == pytest.ExitCode.USAGE_ERROR
    assert "did you mean isotonicity" in done.err


def test_an_inconclusive_claim_fails_its_test(run_pytest, tmp_path):
    (tmp_path / "test_mine.py").write_text(
        "from verify import claim\n"
        "def test_empty(check_claim):\n"
        "    check_claim(claim('empty', assumes=[])(lambda run: []))"
    )
    done = run_pytest()
    assert done.status == 1
    assert "1 inconclusive" in done.out


def test_installing_the_package_does_not_touch_a_pytest_run(python, tmp_path):
    (tmp_path / "test_theirs.py").write_text(
        "import sys\ndef test_alone():\n"
        "    assert not {'verify', 'strategies', 'ccd_verify'} & set(sys.modules)"
    )
    assert python("-m", "pytest").status == 0
