import ast
import io
import re
from pathlib import Path

import pytest

import strategies
import verify
from tests.support import ROOT
from verify import CLAIMS, api
from verify.console import text as terminal
from verify.console.text import spell_out_symbols
from verify.maths import extras


def test_list_shows_each_claim_its_place_and_its_assumptions(cli):
    rows = [re.split("  +", line) for line in cli("list").out.splitlines()[1:-2]]
    assert [row[0] for row in rows] == list(CLAIMS)
    assert ["gd-rate", "§3 theorem, GD's rate", "thm:gd", "convexity, lipschitz"] in rows
    assert [entry["claim"] for entry in cli("list", "--json").json["results"]] == list(CLAIMS)


def test_check_closes_with_the_table_and_leaves_no_files(cli):
    done = cli("check", "gd-rate", "ccm-update", "--examples", 20)
    assert (done.status, done.err) == (0, "")
    assert done.out.split()[:8] == [
        "claim",
        "paper",
        "verdict",
        "cases",
        "non-trivial",
        "exact",
        "floats",
        "ratio",
    ]
    assert "2 held" in done.out
    assert not list(Path().iterdir())


def test_json_is_the_only_output(cli):
    done = cli("check", "ccd-gd-order", "--drop", "isotonicity", "--json")
    (result,) = done.json["results"]
    assert (done.status, done.json["format"]) == (1, 1)
    assert (result["claim"], result["dropped"], result["status"]) == (
        "ccd-gd-order",
        ["isotonicity"],
        "refuted",
    )
    assert result["cases"] >= result["nontrivial"] >= 1
    assert " ".join(result["counterexample"]) == "format claim dropped family A b lam L x0 k"


def test_the_same_seed_gives_the_same_result_in_another_process(python, tmp_path):
    # Hypothesis borrows constants from whatever modules are loaded. They must not reach the cases.
    (tmp_path / "noise.py").write_text("NOISE = [b'abc', 'a' * 16, 'a' * 26, 101, 250, 4000, 0.3]")
    (tmp_path / "run.py").write_text(
        "import importlib, sys, verify\n"
        "importlib.import_module(sys.argv[2])\n"
        "seen = []\n"
        "watch = lambda run: seen.append(run.x0.tolist()) or verify.descends(run, run.gd)\n"
        "verify.check(verify.claim('watch', assumes=[])(watch), examples=20, seed=int(sys.argv[1]))\n"
        "print(seen)"
    )
    first, again, other = (
        python("run.py", seed, module, PYTHONHASHSEED=salt).out
        for seed, module, salt in ((5, "os", "1"), (5, "noise", "2"), (6, "os", "1"))
    )
    assert first == again != other


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "COMMAND"),
        (["chek"], "invalid choice"),
        (["check", "gd-rates"], "did you mean gd-rate"),
        (["check", "zzz"], "choose from"),
        (["check", "--drop", "isotone"], "did you mean isotonicity"),
        (["check", "--examples", "0"], "at least 1"),
        (["check", "--seed", "x"], "--seed"),
        (["check", "nowhere.py:mine"], "no such file"),
        (["soak"], "--cases"),
        (["soak", "value-order", "--cases", "5"], "use check"),
        (["soak", "--cases", "5", "--family", "hubber"], "did you mean huber"),
        (["soak", "--cases", "5", "--dim", "5000"], "memory limit"),
        (["stress", "gd-descent"], "gd-rate"),
        (["stress", "ccm-rate", "--dim", "99"], "limit of 48"),
        (["stress", "gd-rate", "--drop", "convexity"], "use check"),
        (["report"], "-o"),
    ],
    ids=str,
)
def test_wrong_usage_gets_one_line(cli, arguments, words):
    cli(*arguments).assert_usage_error(words)


def test_an_inconclusive_check_exits_3(cli):
    Path("empty.py").write_text(
        "from verify import claim\nempty = claim('empty', assumes=[])(lambda run: [])"
    )
    assert cli("check", "empty.py:empty", "--examples", 10).status == 3


def test_a_crash_does_not_read_as_refuted(cli, monkeypatch):
    monkeypatch.setattr("verify.checking.command.columns", lambda rows: 1 / 0)
    assert cli("list").status == 70


@pytest.mark.parametrize(
    ("arguments", "extra"), [(["prove"], "prove"), (["report", "-o", "r.html"], "report")]
)
def test_a_missing_extra_gives_the_install_command(cli, monkeypatch, arguments, extra):
    monkeypatch.setattr(extras, "find_spec", lambda name: None)
    cli(*arguments).assert_usage_error(f'pip install ".[{extra}]"')


def test_extras_are_imported_late(python):
    code = "import sys, verify.cli; print({'z3', 'numba', 'matplotlib', 'jinja2'} & set(sys.modules))"
    assert python("-c", code).out.strip() == "set()"


def test_a_terminal_that_lacks_the_symbols_still_gets_the_verdict(python):
    arguments = "check", "gd-descent", "--drop", "lipschitz", "--seed", 0
    done = python("-m", "verify", *arguments, PYTHONIOENCODING="ascii")
    assert (done.status, done.err) == (1, "")
    assert "\n  lambda  = " in done.out
    assert "F(x(1)) <= F(x(0))" in done.out
    assert "\\" not in done.out


def test_every_symbol_of_the_output_has_a_plain_spelling():
    spell_out_symbols()
    for path in (ROOT / "verify").rglob("*.py"):
        if path.parent.name not in ("report", "reading"):  # pages, and what is read
            nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            for text in (str(n.value) for n in nodes if isinstance(n, ast.Constant) and n not in docstrings):
                assert text.encode("ascii", "ccd-verify").count(b"?") == text.count("?"), (path, text)


def test_progress_shows_on_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    tqdm, screen = terminal.tqdm, Terminal()
    monkeypatch.setattr(
        terminal, "tqdm", lambda **kw: tqdm(**kw | {"delay": 0, "mininterval": 0, "file": screen})
    )
    with terminal.progress_bar("check") as progress:
        progress(1, 4)
    assert "check  25%" in screen.getvalue()


def test_the_public_names_exist_and_are_documented():
    manual = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "docs").glob("*.md"))
    assert sorted(verify.__all__) == sorted(name for name in vars(api) if not name.startswith("_"))
    assert [name for name in verify.__all__ + strategies.__all__ if f"`{name}" not in manual] == []


def test_a_command_loads_only_what_it_needs(python):
    done = python("-c", "import sys, verify.cli; verify.cli.main(['list']); print(*sys.modules)")
    assert "verify.checking" in done.out.split()
    assert not {"scipy.optimize", "scipy.sparse", "verify.gate", "verify.inspection"} & set(done.out.split())
