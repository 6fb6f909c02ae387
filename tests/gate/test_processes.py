"""Other processes, crashes and hangs, as a maintainer meets them."""

import os
import select
import shlex
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tests.gate import solvers
from tests.gate.fits import newton_cd
from tests.support import ROOT
from verify import InputError, check_solver
from verify.gate.answers.adapters import FunctionAdapter
from verify.gate.answers.process import CommandAdapter
from verify.gate.answers.tasks import plain
from verify.gate.settings import Gate

pytestmark = pytest.mark.slow
MINE = f"""
import faulthandler, os, sys, time
faulthandler.disable()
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

def overwrites(task):
    answer = newton_cd(task)
    task.X[:] = 0
    return answer

def transposed(task):
    return newton_cd(task)[0][:, None]
"""


@pytest.fixture
def gate(cli, monkeypatch):
    Path("mine.py").write_text(MINE)
    monkeypatch.delitem(sys.modules, "mine", raising=False)
    # Each crash costs a new interpreter.
    monkeypatch.setattr("verify.gate.survey._BUDGET", 2)
    monkeypatch.setattr("verify.gate.calling._CRASHES_ALLOWED", 3)
    return lambda *arguments: cli("gate", *arguments, "--examples", 30)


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


def test_a_closure_or_a_lambda_runs_in_its_own_process():
    parent = os.getpid()

    def elsewhere(task):
        assert os.getpid() != parent
        return newton_cd(task)

    check_solver(elsewhere, timeout=30, examples=5)
    check_solver(lambda problem, x, sweeps: solvers.ccm(problem, x, sweeps), timeout=30, examples=1)


LOCK = threading.Lock()


def takes_the_lock(task):
    with LOCK:
        return newton_cd(task)


def top_level(task):
    print("chatter")
    return newton_cd(task)


def test_a_function_of_a_test_file_runs_in_its_own_process():
    check_solver(top_level, timeout=30, examples=5)


def test_only_a_solver_that_cannot_be_sent_is_forked(monkeypatch):
    lock, parent = threading.Lock(), os.getpid()

    def unsendable(task):
        assert lock
        assert os.getpid() != parent
        return newton_cd(task) if task.X.any(0).all() else os._exit(7)

    def notes(solver, **options):
        return " ".join(check_solver(solver, timeout=30, examples=14, **options)[0].notes)

    assert "forked" not in notes(newton_cd)
    assert "was forked" in notes(unsendable, expected_failures={"no-exception": "it exits"})
    monkeypatch.delattr(os, "fork")
    with pytest.raises(InputError, match="top level of a module"):
        notes(unsendable)


def test_the_solvers_process_has_none_of_this_ones_locks():
    """A fork would copy the lock as held, by a thread that it lacks. That is how OpenMP comes to hang."""
    with LOCK:
        check_solver(takes_the_lock, timeout=5, examples=2)


def test_a_module_that_runs_the_gate_when_it_is_imported_does_not_do_so_for_ever(python, tmp_path):
    (tmp_path / "mine.py").write_text(
        f"{MINE}\nfrom verify import check_solver\ndef fit(task): return newton_cd(task)\n"
        "print(check_solver(fit, timeout=30, examples=1)[0].notes)"
    )
    assert "importing the solver's module runs the gate" in python("-c", "import mine").out


@pytest.mark.parametrize("ending", ["time.sleep(60)", "os._exit(7)", "None"], ids=["hang", "crash", "answer"])
@pytest.mark.parametrize("is_command", [False, True], ids=["function", "command"])
def test_a_solvers_own_children_end_with_it(tmp_path, ending, is_command):
    """The grandchild holds a pipe open for as long as it lives. It also holds the solver's output."""
    os.mkfifo(fifo := tmp_path / "fifo")
    reader = os.open(fifo, os.O_RDONLY | os.O_NONBLOCK)
    (script := tmp_path / "starts_a_child.py").write_text(
        f"{MINE}\ndef fit(task):\n    held = open({str(fifo)!r}, 'w')\n"
        f"    if not os.fork(): time.sleep(60); os._exit(0)\n    {ending}\n    return newton_cd(task)"
    )
    gate = Gate(timeout=1, target=f"{script}:fit")
    command = CommandAdapter([sys.executable, ROOT / "examples/serve.py", script, "fit"])
    with (command if is_command else FunctionAdapter(None)).opened(gate, []) as call:
        reply = call(plain([[1]], [1], 1))
    assert reply.fatal == {"time.sleep(60)": "timeout", "os._exit(7)": "crash"}.get(ending)
    assert select.select([reader], [], [], 20)[0]
    assert os.read(reader, 1) == b""
    os.close(reader)


def test_a_solver_does_not_outlive_a_gate_that_is_killed(tmp_path):
    os.mkfifo(fifo := tmp_path / "fifo")
    (script := tmp_path / "spins.py").write_text(
        f"import re\ndef fit(task):\n    held = open({str(fifo)!r}, 'w')\n"
        "    re.match('(a*)*b', 'a' * 40)  # it hangs, and no thread can run meanwhile"
    )
    with (
        subprocess.Popen([sys.executable, "-m", "verify", "gate", f"{script}:fit"]) as gate,
        fifo.open() as held,
    ):
        gate.kill()
        assert select.select([held], [], [], 20)[0]


def test_a_scripts_solver_can_send_the_scripts_functions_to_its_own_workers(python, tmp_path):
    (tmp_path / "script.py").write_text(
        f"{MINE}\nimport pickle\nfrom verify import check_solver\ndef helper(task): return newton_cd(task)\n"
        "def fit(task): return pickle.loads(pickle.dumps(helper))(task)\n"
        "print(check_solver(fit, timeout=30, examples=1)[0].notes)"
    )
    assert "imported its modules afresh" in python("script.py").out


def test_a_known_crash_is_kept_out_of_pytests_own_process(gate, python):
    assert gate("mine.py:crashes", "--baseline", "b.json", "--update-baseline").status == 0
    Path("test_mine.py").write_text(
        "from ccd_verify import parametrize_with_checks\nfrom mine import crashes\n"
        "@parametrize_with_checks([crashes], baseline='b.json', examples=30)\n"
        "def test_gate(solver, check): check(solver)"
    )
    assert "6 passed" in python("-m", "pytest").out


def test_a_command_is_judged_on_its_input_only_if_it_says(gate, python):
    done = gate("--command", served("overwrites"))
    assert (done.status, "problem-unchanged fails" in done.out) == (1, True)
    Path("silent.py").write_text((ROOT / "examples/serve.py").read_text().replace('"changed"', '"other"'))
    Path("test_mine.py").write_text(
        "import sys\nfrom ccd_verify import parametrize_with_checks\n"
        "command = [sys.executable, 'silent.py', 'mine.py', 'overwrites']\n"
        "@parametrize_with_checks(command=command, examples=3)\n"
        "def test_gate(solver, check): check(solver)"
    )
    out = python("-m", "pytest", "-rs").out
    assert "4 passed, 1 skipped" in out
    assert "problem-unchanged was left out" in out
    silent, baseline = (
        served("overwrites").replace(str(ROOT / "examples/serve.py"), "silent.py"),
        ("--baseline", "b.json"),
    )
    gate("--command", served("overwrites"), *baseline, "--update-baseline")
    unchanged, hiding = (gate("--command", command, *baseline) for command in (served("overwrites"), silent))
    assert (unchanged.status, "left out, because it fails on every case" in unchanged.out) == (0, True)
    assert (hiding.status, "no longer have the field" in hiding.out, "mended" in hiding.out) == (
        3,
        True,
        False,
    )


@pytest.mark.parametrize("file", ["json.py", "verify.py"])
def test_a_solvers_file_may_have_the_name_of_a_module_and_be_slow_to_load(python, tmp_path, file):
    (tmp_path / file).write_text(
        "import time, numpy as np\ntime.sleep(1.5)\n"
        "fit = lambda task: np.zeros(task.X.shape[1])  # right for a large lam, and for no other\n"
    )
    script = "import ccd_verify; raise SystemExit(ccd_verify.main())"
    done = python("-P", "-c", script, "gate", f"{file}:fit", "--timeout", 1, "--examples", 3, "--json")
    assert [result["claim"] for result in done.json["results"] if result["status"] != "held"] == ["minimiser"]


def test_a_commands_start_does_not_count_towards_its_timeout(tmp_path):
    (script := tmp_path / "mine.py").write_text(f"{MINE}\ntime.sleep(1.5)")
    check_solver(
        command=[sys.executable, ROOT / "examples/serve.py", script, "newton_cd"], timeout=1, examples=3
    )


def test_windows_takes_the_quotes_off_a_path_and_keeps_its_backslashes(monkeypatch):
    with monkeypatch.context() as windows:
        windows.setattr(sys, "platform", "win32")
        words = CommandAdapter(r'"C:\Program Files\R\Rscript.exe" tools\fit.R --tag="a b"').words
    assert words == [r"C:\Program Files\R\Rscript.exe", r"tools\fit.R", "--tag=a b"]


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
