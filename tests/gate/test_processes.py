"""Other processes, crashes and hangs, as a maintainer meets them."""

import shlex
import sys
from pathlib import Path

import pytest

from tests.support import ROOT
from verify import check_solver

MINE = f"""
import os, sys, time
sys.path.append({str(ROOT)!r})
from tests.gate.fits import newton_cd, centres_y_alone

def crashes(task):
    return os.abort() if not task.X.any(0).all() else newton_cd(task)

def hangs(task):
    return time.sleep(60) if task.X.shape[1] == 1 else newton_cd(task)

def sweeps_crash(problem, x, sweeps):
    os._exit(3)

def lacks_a_library(task):
    import no_such_library

def transposed(task):
    return newton_cd(task)[0][:, None]
"""


@pytest.fixture
def gate(python, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    return lambda *arguments: python("-m", "verify", "gate", *arguments, "--examples", 30)


def served(name):
    return shlex.join([sys.executable, str(ROOT / "examples/serve.py"), "mine.py", name])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["mine.py:crashes"], ["only with a zero column", "SIGABRT"]),
        (["mine.py:hangs", "--timeout", 0.3], ["no answer within the timeout of 0.3 s", "X = [["]),
        (["mine.py:sweeps_crash"], ["exit status 3", "A  = [["]),
        (["mine.py:transposed"], ["valid-result fails", "shape (1, 1)"]),
        (["--command", served("centres_y_alone"), "--supports", "intercept"], ["only with an intercept"]),
    ],
    ids=["crash", "hang", "crash in a sweep", "shape", "command"],
)
def test_a_finding_comes_with_its_case(gate, arguments, words):
    done = gate(*arguments)
    assert done.status == 1
    assert all(part in done.out for part in words), done.out


def test_a_command_is_started_once_and_may_chatter(tmp_path):
    starts, script = tmp_path / "starts", tmp_path / "mine.py"
    script.write_text(f"{MINE}\nprint('loading')\nopen({str(starts)!r}, 'a').write('x')")
    command = [sys.executable, ROOT / "examples/serve.py", script, "newton_cd"]
    check_solver(command=command, supports="intercept,start,sparse,float32", examples=60)
    assert starts.read_text() == "x"


def test_a_command_that_dies_on_a_task_is_a_finding():
    dies = [sys.executable, "-c", "import os, sys; sys.stdin.readline() and os.abort()"]
    with pytest.raises(AssertionError, match="SIGABRT"):
        check_solver(command=dies, examples=5)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["mine.py:lacks_a_library"], "not installed"),
        (["--command", served("lacks_a_library")], "not installed"),
        (["--command", "no-such-program"], "cannot run"),
        (["--command", served("misspelt")], "no answer"),
        (["mine.py:newton_cd", "--supports", "intercpt"], "did you mean intercept"),
        (["mine.py:newton_cd", "--skip", "zero-column"], "did you mean zero-columns"),
        (["mine.py:crashes", "--method", "ccm"], "gives only its answer"),
        (["mine.py:sweeps_crash", "--supports", "l2"], "for an adapter fit(task)"),
        ([], "either a solver or a --command"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_usage_is_no_failed_check(cli, arguments, words):
    Path("mine.py").write_text(MINE)
    cli("gate", *arguments, "--examples", 5).assert_usage_error(words)
