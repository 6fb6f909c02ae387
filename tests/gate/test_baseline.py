"""With a baseline, the gate fails when the solver gets worse, and only then."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.gate import solvers
from tests.gate.fits import centring, misreading, newton_cd
from tests.support import ROOT
from verify import InputError, check_solver, parametrize_with_checks
from verify.gate.answers.objective import Objective
from verify.gate.answers.tasks import traits


def has_zero_column(task):
    return not task.X.any(0).all()


def is_wide(task):
    return task.X.shape[0] < task.X.shape[1]


def off_on_zero_columns(size):
    return lambda task: newton_cd(task)[0] + size * ~task.X.any(0)


def raising(when, error=ValueError):
    def fit(task):
        if when(task):
            raise error("declined")
        return newton_cd(task)

    return fit


def counting(work):
    return lambda task: (*newton_cd(task), work(task))


def warning(when, category=UserWarning):
    def fit(task):
        if when(task):
            warnings.warn("something is amiss", category, stacklevel=1)
        return newton_cd(task)

    return fit


def off_by(error):
    """A solver whose error is the same on every case."""

    def fit(task):
        objective, (w, _) = Objective(task), newton_cd(task, tol=1e-12)
        step = np.eye(len(w))[abs(task.X).sum(0).argmax()] * objective.size * 1e-5
        return w + step * error / objective.error(np.append(w + step, 0))

    return fit


@pytest.fixture
def path(tmp_path):
    return tmp_path / "baseline.json"


@pytest.fixture
def compare(path):
    """Record the first solver, and gate the second. Gives the report, which is empty for a pass."""

    def run(before, now, examples=56, max_slowdown=1.5, **options):
        options |= {"baseline": path, "examples": examples}
        check_solver(before, update_baseline=True, **options)
        try:
            check_solver(now, max_slowdown=max_slowdown, **options)
        except AssertionError as failure:
            return str(failure)
        return ""

    return run


def test_known_failures_pass_and_are_counted(compare, path):
    assert not compare(off_on_zero_columns(1), off_on_zero_columns(1))
    minimiser = check_solver(off_on_zero_columns(1), baseline=path, examples=56)[4]
    recorded = sum("minimiser" in line for line in json.loads(path.read_text())["cases"].values())
    assert minimiser.details["known"] == recorded >= 4
    assert any(f"{recorded} known failures" in note for note in minimiser.notes)


@pytest.mark.parametrize(
    ("before", "now", "words"),
    [
        (off_on_zero_columns(1), lambda task: np.zeros(task.X.shape[1]), "passed in the baseline"),
        (off_on_zero_columns(0.001), off_on_zero_columns(0.002), "times the tolerance in the baseline"),
        (raising(has_zero_column), raising(has_zero_column, TypeError), "failed no-exception (ValueError)"),
    ],
    ids=["new cases", "further", "another exception"],
)
def test_a_worse_solver_fails(compare, before, now, words):
    report = " ".join(compare(before, now).split())
    assert words in report
    assert "update_baseline=True" in report


def notes_of(solver, path, **options):
    results = check_solver(solver, baseline=path, **options)
    return "\n".join(note for result in results for note in result.notes)


def test_a_borderline_case_is_not_called_known(compare, path):
    assert not compare(off_by(0.99e-4), off_by(1.01e-4), examples=14)
    notes = notes_of(off_by(1.01e-4), path, examples=14)
    assert "0 known failures" in notes
    assert "borderline" in notes


def test_errors_that_scatter_around_the_tolerance_do_not_flip_on_another_machine(compare, path):
    def on_machine(number):
        def fit(task):
            luck = np.random.default_rng([number, *task.X.ravel().view(np.uint64)]).random()
            return off_by(1.6e-4 * luck**3)(task)

        return fit

    assert not compare(on_machine(0), on_machine(1))
    assert "unsteady" not in path.read_text()


def test_a_known_failure_that_is_neither_mended_nor_recurs_is_counted(compare, path):
    assert not compare(off_by(1.1e-4), newton_cd, examples=14)
    count = path.read_text().count('"minimiser": ')
    assert f"{count} known failures did not recur" in notes_of(newton_cd, path, examples=14)


def test_a_result_that_rounding_decides_does_not_flip_on_another_machine(compare):
    def on_machine(number):
        def fit(task):
            luck = np.random.default_rng([number, *task.X.ravel().view(np.uint64)]).random()
            return newton_cd(task)[0] + ("duplicate-columns" in traits(replace(task)) and luck < 0.5)

        return fit

    assert not compare(on_machine(0), on_machine(1), examples=140)


def test_an_example_does_not_shrink_into_a_known_fault(compare):
    doubled = misreading(lambda task: True, lam=lambda task: 2 * task.lam)
    report = compare(doubled, lambda task: doubled(replace(task, positive=False)), supports="positive")
    assert "minimiser fails only with positive w" in report


def test_mended_failures_are_announced_even_if_warnings_are_errors(compare, recwarn):
    warnings.simplefilter("error")
    assert not compare(off_on_zero_columns(1), newton_cd)
    assert "are mended" in str(recwarn.pop().message)


def test_an_update_changes_only_the_lines_of_cases_that_changed(compare, path):
    compare(off_on_zero_columns(1), off_on_zero_columns(1))
    old = path.read_text()
    compare(off_on_zero_columns(1.001), off_on_zero_columns(1))
    assert path.read_text() == old
    compare(newton_cd, newton_cd)
    changed = set(old.splitlines()) - set(path.read_text().splitlines())
    assert changed
    assert all('"minimiser": ' in line for line in changed)
    assert len(old) < 60 * 56


def test_a_failed_write_leaves_the_old_file(compare, path, monkeypatch):
    compare(newton_cd, newton_cd, examples=5)
    old = path.read_text()
    monkeypatch.setattr(os, "fsync", lambda _: os.close(-1))
    with pytest.raises(InputError, match="cannot write"):
        compare(raising(is_wide), newton_cd, examples=5)
    assert (path.read_text(), os.listdir(path.parent)) == (old, [path.name])


def test_a_slowdown_is_named(compare):
    slower = counting(lambda task: 30 if is_wide(task) else 10)
    assert "the work has grown with a wide X\n" in compare(counting(lambda task: 10), slower)


def test_a_change_that_does_not_repeat_does_not_count(compare):
    posed = set()

    def unlucky_once(task):
        is_first = (key := task.X.round(9).tobytes()) not in posed
        posed.add(key)
        return *warning(lambda task: is_first)(task), 100 if is_first else 10

    assert not compare(counting(lambda task: 10), unlucky_once, examples=14)


def test_more_sweeps_of_a_real_method_are_a_slowdown(compare):
    assert "no-slowdown fails" in compare(
        lambda task: centring(task, tol=1e-7), lambda task: centring(task, tol=1e-14)
    )


def test_an_estimators_work_is_its_iterations(compare):
    lasso = pytest.importorskip("sklearn.linear_model").Lasso
    assert "no-slowdown fails" in compare(lasso(tol=1e-7), lasso(tol=1e-14), examples=20)


@pytest.mark.parametrize(
    ("before", "now", "fails"),
    [
        (newton_cd, warning(is_wide), True),
        (newton_cd, warning(is_wide, DeprecationWarning), False),
    ],
    ids=["new", "a deprecation"],
)
def test_a_new_warning_fails(compare, before, now, fails):
    report = compare(before, now, examples=28)
    assert ("something is amiss" in report, bool(report)) == (fails, fails)


def test_a_check_that_a_baseline_leaves_no_room_for_is_left_out(compare, path):
    def noisy(task):
        return *warning(lambda task: True)(task), 7

    assert not compare(noisy, noisy, examples=5)
    results = check_solver(noisy, baseline=path, examples=5, max_slowdown=np.inf)
    assert results[-1].claim.id == "minimiser"
    assert sum("was left out" in note for note in results[0].notes) == 2


def test_without_a_baseline_work_and_warnings_are_reported():
    result = check_solver(lambda task: (*warning(lambda task: True)(task), 7), examples=10)[0]
    assert (result.details["work"], result.details["warnings"]) == (70, 10)
    assert any("work was 70" in note and "warnings on 10 of 10" in note for note in result.notes)


@pytest.mark.parametrize("work", [-1, np.nan, "many", [1, 2]], ids=str)
def test_work_must_be_a_count(work):
    with pytest.raises(AssertionError, match="work must be one number"):
        check_solver(counting(lambda task: work), examples=1)


@pytest.mark.parametrize(
    ("before", "now", "fails"),
    [
        ("0/0 on a zero column", "0/0 on a zero column", False),
        ("0/0 on a zero column", "one sweep too few", True),
        ("works in float32", "works in float32", False),
        ("λ off by 1e-6", "λ off by the number of rows", True),
    ],
)
def test_the_sweep_gate_has_a_baseline(compare, before, now, fails):
    assert bool(compare(solvers.FAULTY[before], solvers.FAULTY[now], examples=10)) == fails


@pytest.mark.parametrize(
    ("least_dim", "fails"), [(2, False), (100, True)], ids=["as usual", "for the first time"]
)
def test_a_sweep_solver_may_go_on_saying_that_it_was_stopped_early(compare, least_dim, fails):
    def warning_from(dim):
        def solve(problem, x, sweeps):
            if len(x) >= dim:
                warnings.warn("did not converge", stacklevel=1)
            return solvers.ccm(problem, x, sweeps)

        return solve

    assert bool(compare(warning_from(least_dim), warning_from(1), examples=10)) == fails


@pytest.mark.slow
def test_known_hangs_are_waited_for_only_once(compare, path):
    def fit(task):
        return time.sleep(60) if task.X.shape[1] == 1 else newton_cd(task)

    assert not compare(fit, fit, examples=28, timeout=0.5)
    assert check_solver(fit, baseline=path, examples=28, timeout=0.5)[0].details["known"] == 1
    assert path.read_text().count('"timeout"') == 2


def test_a_saved_case_counts_once_the_baseline_has_it(compare, tmp_path):
    options = {"save": tmp_path, "examples": 28}
    with pytest.raises(AssertionError):
        check_solver(off_on_zero_columns(1), **options)
    assert not compare(off_on_zero_columns(1), off_on_zero_columns(1), **options)
    assert '"saved/minimiser-' in (tmp_path / "baseline.json").read_text()


def test_the_decorator_takes_a_baseline(compare, path):
    compare(counting(lambda task: 10), counting(lambda task: 10), examples=14)
    slower, failed = counting(lambda task: 100), []
    for parameters in parametrize_with_checks([slower], baseline=path, examples=14).args[1]:
        try:
            parameters.values[1](slower)
        except AssertionError as failure:
            failed.append((parameters.id, "grown overall" in str(failure)))
    assert failed == [("<lambda>-no-slowdown", True)]
    with pytest.raises(InputError, match="could never fail"):
        parametrize_with_checks([slower], baseline=path, update_baseline=True)


MINE = f"""
import sys
sys.path.append({str(ROOT)!r})
from tests.gate.fits import centring as sound

def faulty(task):
    w, c, work = sound(task)
    return w + ~task.X.any(0), c, work

def slower(task):
    return *faulty(task)[:2], 2 * sound(task)[2]
"""
SETTINGS = ("--examples", 14, "--baseline", "b.json")


@pytest.fixture(scope="module")
def first_baseline(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("recorded")).joinpath("mine.py").write_text(MINE)
    words = ["gate", "mine.py:faulty", *map(str, SETTINGS), "--update-baseline"]
    subprocess.run([sys.executable, "-m", "verify", *words], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture
def recorded(cli, first_baseline):
    shutil.copytree(first_baseline, ".", dirs_exist_ok=True)
    return Path("b.json")


@pytest.mark.slow
def test_the_printed_commands_accept_a_failure_and_record_a_mended_one(cli):
    def follow(done):
        return cli(*shlex.split(done.out.splitlines()[-1])[1:])

    Path("mine.py").write_text(MINE)
    assert follow(cli("gate", "mine.py:faulty", "--examples", 14)).status == 0
    settings = ("--examples", 14, "--baseline", "gate-baseline.json")
    assert cli("gate", "mine.py:faulty", *settings).status == 0
    mended = cli("gate", "mine.py:sound", *settings)
    assert (mended.status, "1 known failure of the baseline is mended" in mended.out) == (0, True)
    assert follow(mended).status == 0
    assert cli("gate", "mine.py:faulty", *settings).status == 1


def test_a_command_reports_its_work(cli, recorded):
    command = shlex.join([sys.executable, str(ROOT / "examples/serve.py"), "mine.py", "slower"])
    done = cli("gate", "--command", command, *SETTINGS, "--json")
    (failed,) = (result for result in done.json["results"] if result["status"] == "refuted")
    assert (done.status, failed["claim"]) == (1, "no-slowdown")
    assert failed["slowdowns"][0]["factor"] == pytest.approx(2)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda text: text[:400], "is damaged"),
        (lambda text: "", "is damaged"),
        (lambda text: "".join(line for line in text.splitlines(True) if '"tall/' not in line), "removed"),
        (lambda text: text.replace('"work": ', '"work": -', 1), "has work = -"),
        (lambda text: text.replace('"seed"', '"sead"'), "the setting seed is missing"),
    ],
    ids=["cut short", "empty", "a lost line", "a bad number", "a lost setting"],
)
def test_a_damaged_baseline_is_wrong_usage_and_can_be_recorded_again(cli, recorded, edit, words):
    whole = recorded.read_text()
    recorded.write_text(edit(whole))
    cli("gate", "mine.py:faulty", *SETTINGS).assert_usage_error(words, "--update-baseline")
    assert cli("gate", "mine.py:faulty", *SETTINGS, "--update-baseline").status == 0
    assert recorded.read_text() == whole


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--seed", 1], "seed was 0 and is now 1"),
        (["--supports", "l2"], "supports was empty and is now l2"),
        (["--skip", "ties"], "skip was empty"),
        (["--tolerance", 0.01], "tolerance was not set"),
        (["--examples", 15], "examples was 14"),
        (["--baseline", "none.json"], "does not exist"),
        (["--baseline", "mine.py", "--update-baseline"], "is not a baseline"),
        (["--baseline", "."], "cannot read"),
        (["--max-slowdown", 0.5], "at least 1"),
    ],
    ids=str,
)
def test_other_settings_or_another_file_are_wrong_usage(cli, recorded, arguments, words):
    cli("gate", "mine.py:faulty", *SETTINGS, *arguments).assert_usage_error(words)
    assert Path("mine.py").read_text() == MINE


@pytest.mark.parametrize(
    "content", ['{"a": 1}\n{"a": 2}\n', "{", "notes", '{"advice": "ccd-verify gate mine.py:fit"}\n' * 2, "[]"]
)
def test_a_file_that_is_not_recognisably_a_baseline_is_never_overwritten(path, content):
    path.write_text(content)
    with pytest.raises(InputError, match="is not a baseline"):
        check_solver(newton_cd, baseline=path, update_baseline=True, examples=1)
    assert path.read_text() == content


@pytest.mark.parametrize("place", ['{\n "baseline"', ' "cases": {'], ids=["at the top", "further down"])
def test_a_merge_conflict_is_not_settled_by_recording_again(cli, recorded, place):
    recorded.write_text(conflicted := recorded.read_text().replace(place, f"<<<<<<< HEAD\n{place}"))
    for update in ([], ["--update-baseline"]):
        done = cli("gate", "mine.py:faulty", *SETTINGS, *update)
        done.assert_usage_error("has merge conflicts", "git checkout --ours -- b.json", "--baseline b.json`")
    assert recorded.read_text() == conflicted


def test_a_newer_format_is_never_overwritten(cli, recorded):
    recorded.write_text(recorded.read_text().replace('"format": 1', '"format": 2'))
    cli("gate", "mine.py:faulty", *SETTINGS, "--update-baseline").assert_usage_error("upgrade ccd-verify")
    cli("gate", "mine.py:faulty", "--update-baseline").assert_usage_error("needs a file")
