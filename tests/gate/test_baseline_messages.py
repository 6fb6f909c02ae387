"""A run with a baseline says what it compared, what it could not compare, and what to do next."""

import re
import shlex
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from tests.gate import solvers
from tests.gate.fits import newton_cd
from tests.gate.test_baseline import MINE, counting, is_wide, notes_of, off_on_zero_columns
from verify import InputError, check_solver, parametrize_with_checks
from verify.gate.baseline.comparing import Changes
from verify.gate.baseline.slowdowns import slowdowns
from verify.gate.baseline.wording import slowdown_report
from verify.gate.settings import Gate


@pytest.fixture
def options(tmp_path):
    return {"baseline": tmp_path / "baseline.json", "examples": 28}


def recording_notes(solver, **options):
    return "\n".join(check_solver(solver, update_baseline=True, **options)[0].notes)


def report_of(before, now, **options):
    check_solver(before, update_baseline=True, **options)
    with pytest.raises(AssertionError) as failure:
        check_solver(now, **options)
    return " ".join(str(failure.value).split())


def test_an_update_with_other_settings_says_that_nothing_was_compared(options):
    assert "no comparison" not in recording_notes(off_on_zero_columns(1), **options)
    known = options["baseline"].read_text().count('"minimiser": ')
    notes = recording_notes(lambda task: np.zeros(task.X.shape[1]), seed=1, **options)
    assert re.search(f"no comparison .* had {known} known failures.* seed was 0 and is now 1", notes)


def test_an_update_of_a_damaged_file_says_that_nothing_was_compared(options):
    options["baseline"].write_text('{\n "baseline": "ccd-verify gate",')
    assert re.search("no comparison .* damaged", recording_notes(newton_cd, **options))


def test_forgotten_flags_are_answered_with_the_recorded_settings_first(cli):
    Path("mine.py").write_text(MINE)
    solver, flags = ("gate", "mine.py:faulty", "--baseline", "b.json"), ("--examples", 14, "--skip", "ties")
    assert cli(*solver, *flags, "--update-baseline").status == 0
    first, second = re.findall("ccd-verify (gate [^`]*)", cli(*solver, "--seed", 3).err)
    assert ("--update-baseline" in first, "--update-baseline" in second) == (False, True)
    assert cli(*shlex.split(first)).status == 0


@pytest.mark.parametrize(("solver", "default"), [(newton_cd, 1e-4), (solvers.ccm, 1e-9)])
def test_naming_the_default_tolerance_changes_no_setting(options, solver, default):
    options["examples"] = 5
    for before, now in [(None, default), (default, None)]:
        options["baseline"].unlink(missing_ok=True)
        check_solver(solver, tolerance=before, update_baseline=True, **options)
        assert check_solver(solver, tolerance=now, **options)


def slowdown_text(works, traits):
    """The report on cases whose names are their data, so that a short name is a small case."""
    examiner = SimpleNamespace(traits=lambda name: frozenset(traits[name]), shown=str)
    changes = Changes(works=works, slowdowns=slowdowns(works, examiner.traits, 1.5))
    return slowdown_report(changes, examiner, Gate())


def test_a_slowdown_shows_a_case_that_grew():
    works = {"small": (24, 24), "larger1": (10, 90), "larger2": (10, 90), "larger3": (10, 90)}
    assert "from 10 to 90" in slowdown_text(works, dict.fromkeys(works, ()))


def test_a_slowdown_names_the_options_that_all_its_slower_cases_have():
    traits = {f"slow{n}": {"constant-y", "intercept", "weights"} for n in range(3)}
    traits |= {"same": {"constant-y"}} | {f"other{n}": {["intercept", "weights"][n % 2]} for n in range(40)}
    title = slowdown_text({name: (1, 100 if "slow" in name else 1) for name in traits}, traits).split("\n")[0]
    assert "intercept" in title
    assert "weights" in title


def test_a_new_fault_on_failing_cases_warns_that_the_example_may_show_the_old_one(options):
    warning = "may show the known fault"
    assert warning in report_of(off_on_zero_columns(0.01), off_on_zero_columns(1), **options)
    assert warning not in report_of(newton_cd, off_on_zero_columns(1), **options)


def test_work_that_is_lost_on_some_cases_is_noted(options):
    check_solver(counting(lambda task: 10), update_baseline=True, **options)
    partly = counting(lambda task: 10 if is_wide(task) else None)
    assert "no longer reports its work on" in notes_of(partly, options["baseline"], examples=28)


@pytest.mark.parametrize("work", [None, 0])
def test_work_that_is_lost_everywhere_is_the_first_thing_said(options, work):
    report = report_of(counting(lambda task: 10), counting(lambda task: work), **options)
    assert report.startswith("no-slowdown is inconclusive")


def test_work_that_is_always_zero_is_noted(options):
    assert "was 0 on every case" in recording_notes(counting(lambda task: 0), **options)


def test_a_failure_without_a_size_is_named_once(options):
    report = report_of(newton_cd, lambda task: newton_cd(task)[0] + 1e-14, supports="exact-zeros", **options)
    assert "has now failed exact-zeros." in report


def test_the_hint_for_recording_names_the_solver(options):
    with pytest.raises(InputError, match=r"run: check_solver\(newton_cd, examples=28, "):
        check_solver(newton_cd, **options)


def test_the_decorator_explains_a_missing_baseline_once(options):
    errors = []
    for parameters in parametrize_with_checks([newton_cd], **options).args[1]:
        with pytest.raises(InputError) as error:
            parameters.values[1](newton_cd)
        errors.append(str(error.value))
        assert "run_gate" not in [entry.name for entry in error.traceback]
    assert ["does not exist" in error for error in errors] == [True] + [False] * (len(errors) - 1)


def test_a_sweep_solver_in_float32_is_told_to_set_a_tolerance(options):
    options["examples"] = 10
    assert "rounding of float32" in recording_notes(solvers.in_float32, **options)
    assert "rounding of float32" not in recording_notes(solvers.in_float32, tolerance=1e-4, **options)
    assert "rounding of float32" not in recording_notes(solvers.ccm, **options)
