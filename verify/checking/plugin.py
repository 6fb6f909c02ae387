"""For pytest: the `--drop` option, the `check_claim` fixture and the closing table."""

from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from functools import wraps
from textwrap import indent
from typing import Any

import pytest

from verify.checking import selection
from verify.checking.check import check
from verify.checking.conclusion import concluded, with_closing_notes
from verify.checking.domain import Question
from verify.checking.properties import FloatsAreWrong, Refuted
from verify.checking.recorder import Recorder
from verify.checking.table import notes_text, results_table, row_of
from verify.checking.testing import suite_options
from verify.claims import CLAIMS, claim_named
from verify.claims.definition import Claim
from verify.claims.results import DEFAULT_FOLDER, Counterexample, Result, Status
from verify.console.options import PENALTY_HELP
from verify.console.text import paragraphs, spell_out_symbols
from verify.counterexamples.files import saved
from verify.counterexamples.formatting import format_counterexample, headline
from verify.maths.assumptions import assumptions_named
from verify.maths.errors import InputError
from verify.maths.penalty import PENALTIES

_PROPERTY = "ccd-verify"
_GRAVITY = (Status.PROVED, Status.HELD, Status.INCONCLUSIVE, Status.REFUTED)
_OTHER_CASE = (
    "Hypothesis also failed on the case below. The one above was shrunk further, so read that one first."
)


class ClaimFailed(pytest.fail.Exception, AssertionError):  # type: ignore[name-defined,misc]
    """pytest shows its message and no traceback, and `xfail(raises=AssertionError)` still applies."""

    def __init__(self, counterexample: Counterexample, *further: str) -> None:
        super().__init__(paragraphs(format_counterexample(counterexample), *further), pytrace=False)  # type: ignore[call-arg]
        self.counterexample = counterexample


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.getgroup("ccd-verify").addoption(
        "--drop",
        action="extend",
        type=lambda names: names.split(","),
        default=[],
        metavar="NAME",
        help="test only the claims that make this assumption, on cases that break it (may be repeated)",
    )
    parser.getgroup("ccd-verify").addoption("--penalty", choices=PENALTIES, help=PENALTY_HELP)


def pytest_configure(config: pytest.Config) -> None:
    try:
        assumptions_named(config.getoption("drop"))
    except InputError as error:
        raise pytest.UsageError(str(error)) from None
    spell_out_symbols()
    config.addinivalue_line("markers", selection.MARKER)
    config.pluginmanager.register(_Session())


def add_to_table(item: pytest.Item, result: Result) -> None:
    """The row travels with the test's report, so it crosses xdist workers."""
    item.user_properties.append((_PROPERTY, {"row": row_of(result), "notes": list(result.notes)}))


def _reported(item: pytest.Item, result: Result) -> Result:
    """The result, saved and in the table."""
    result = saved(result, DEFAULT_FOLDER)
    add_to_table(item, result)
    return result


def _why_inconclusive(result: Result) -> str:
    if result.floats_are_wrong:
        why = "its runs in floats cannot be trusted"
    elif result.nontrivial:
        why = "its cases were too narrow"
    else:
        why = f"none of {result.cases} cases could have failed"
    return paragraphs(f"{result.claim.id} is inconclusive: {why}.", notes_text([result]))


@pytest.fixture
def check_claim(request: pytest.FixtureRequest) -> Callable[[str | Claim], Result]:
    """Check a claim as `--drop`, `--penalty`, `--hypothesis-seed` and the Hypothesis profile direct."""

    def check_one(claim: str | Claim) -> Result:
        asked = {
            "drop": request.config.getoption("drop", []),
            "penalty": request.config.getoption("penalty", None),
        }
        (checked,) = check(claim_named(claim), **asked, **suite_options())
        result = _reported(request.node, checked)
        repeat = f"To repeat this run, add --hypothesis-seed={result.details['seed']}"
        if result.counterexample:
            raise ClaimFailed(result.counterexample, repeat)
        if result.status is Status.INCONCLUSIVE:
            pytest.fail(paragraphs(_why_inconclusive(result), repeat), pytrace=False)
        return result

    return check_one


def _final_result(item: pytest.Item, recorder: Recorder, question: Question) -> Result:
    result, options = recorder.final_result(question), suite_options()
    if recorder.may_choose_cases(question):
        return _reported(item, concluded(result, options["examples"], options["seed"]))
    if recorder.domains[question].given:
        result = result.noting(
            f"a test kept some cases of cases_for from assert_claim, so {result.claim.id} was judged on the"
            " others alone, and no search was made"
        )
    return _reported(item, with_closing_notes(result))


@contextmanager
def _watching(item: Any, recorder: Recorder) -> Iterator[None]:
    """Tells the recorder when an example reaches the test's own code. `inner_test` is there for plugins."""
    body = item.obj.hypothesis.inner_test

    @wraps(body)
    def watched(*arguments: Any, **options: Any) -> Any:
        __tracebackhide__ = True
        recorder.turn.has_begun = True
        return body(*arguments, **options)

    item.obj.hypothesis.inner_test = watched
    try:
        yield
    finally:
        item.obj.hypothesis.inner_test = body


def _explained(item: pytest.Item, recorder: Recorder, error: Exception) -> BaseException:
    """The failure of a property test, with its counterexamples in full."""
    refuted = [question for question, result in recorder.results.items() if result.counterexample]
    results = [_final_result(item, recorder, question) for question in refuted]
    found = [result.counterexample for result in results if result.counterexample]
    if not isinstance(error, Refuted | FloatsAreWrong):
        for counterexample in found:
            error.add_note(f"\n{format_counterexample(counterexample)}")
        return error
    if found:
        label = _OTHER_CASE if recorder.may_choose_cases(refuted[0]) else ""
        from_hypothesis = indent("\n".join(getattr(error, "__notes__", ())), "  ")
        return ClaimFailed(found[0], *map(format_counterexample, found[1:]), label, from_hypothesis)
    distrusted = [_reported(item, result) for result in recorder.results.values() if result.floats_are_wrong]
    if not distrusted:  # it came from a check that the test made for itself
        return error
    return pytest.fail.Exception(paragraphs(*map(_why_inconclusive, distrusted)), pytrace=False)


def _conclude_passed_test(item: pytest.Item, recorder: Recorder) -> None:
    """Fails the test if a search refutes its claim, or if it showed less than it should."""
    for name in selection.claims_to_cover(item):
        if name not in [claim.id for claim, _ in recorder.results]:
            why = f"this test asks for the mix of cases of {name}, but gave no case of it to assert_claim"
            pytest.fail(why, pytrace=False)
    caught_on_purpose = list(filter(recorder.has_failed, recorder.results))
    could_have_failed = caught_on_purpose or any(result.nontrivial for result in recorder.results.values())
    results = {
        question: _final_result(item, recorder, question)
        for question in recorder.results
        if question not in caught_on_purpose
    }
    for question, result in results.items():
        if result.counterexample:
            raise ClaimFailed(result.counterexample, notes_text([result]))
        must_hold = recorder.covers or recorder.may_choose_cases(question) or not could_have_failed
        if result.status is Status.INCONCLUSIVE and must_hold:
            pytest.fail(_why_inconclusive(result), pytrace=False)


class _Session:
    def __init__(self) -> None:
        self.rows: dict[tuple[str, str, str], dict[str, str]] = {}
        self.proved: set[tuple[str, str, str]] = set()
        self.notes: set[str] = set()

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        """So that `-k` takes a claim's id, label or section."""
        for claim in selection.claims_of(item):
            item.extra_keyword_matches |= {claim.id, *claim.labels, f"§{claim.section}"}

    def pytest_collection_modifyitems(self, config: pytest.Config, items: list[pytest.Item]) -> None:
        dropped = config.getoption("drop")
        if not dropped:
            return
        about_claims = [item for item in items if selection.is_about_a_claim(item)]
        kept = [
            item
            for item in about_claims
            if selection.is_selected_by_name(item) or not selection.is_unaffected(item, dropped)
        ]
        config.hook.pytest_deselected(items=[item for item in items if item not in kept])
        items[:] = kept
        if left_out := len(about_claims) - len(kept):
            tests = "1 test was" if left_out == 1 else f"{left_out} tests were"
            note = f"{tests} left out, for claims that do not assume {' or '.join(dropped)}"
            self.notes.add(note)
            for item in kept:  # under xdist, only a test's report reaches the terminal
                item.user_properties.append((_PROPERTY, {"notes": [note]}))

    @pytest.hookimpl(wrapper=True, trylast=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Generator[None, None, None]:
        __tracebackhide__ = True
        if not selection.is_property_test(item):
            return (yield)
        recorder = Recorder(
            item.config.getoption("drop"),
            covers=bool(selection.claims_to_cover(item)),
            penalty=item.config.getoption("penalty"),
        )
        try:
            with recorder.active(), _watching(item, recorder):
                yield
        except Exception as error:
            if (failure := _explained(item, recorder, error)) is error:
                raise
            __tracebackhide__ = False  # or pytest would remark that every frame is hidden
            raise failure from None
        _conclude_passed_test(item, recorder)
        return None

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_makereport(self, call: pytest.CallInfo[None]) -> Generator[None, Any, Any]:
        """pytest cuts the message short in its summary and in JUnit files, so those get the headline."""
        report = yield
        crash = getattr(report.longrepr, "reprcrash", None)
        if crash and call.excinfo and isinstance(call.excinfo.value, ClaimFailed):
            crash.message = headline(call.excinfo.value.counterexample)
        return report

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        for name, entry in report.user_properties:
            if name == _PROPERTY and report.when == "call" and isinstance(entry, dict):
                self.notes.update(entry["notes"])
                if not (row := entry.get("row")):
                    continue
                key = row["claim"], row["without"], row["penalty"]  # Z3's proofs are for ℓ1 alone
                if row["verdict"] == Status.PROVED:
                    self.proved.add(key)
                    self.rows.setdefault(key, row)
                else:  # of several tests of one claim, the table shows the worst, and then the latest
                    both = [row, self.rows[key]] if key in self.rows else [row]
                    self.rows[key] = max(both, key=lambda one: _GRAVITY.index(one["verdict"]))

    @pytest.hookimpl(trylast=True)
    def pytest_terminal_summary(self, terminalreporter: Any) -> None:
        if not self.rows:
            for note in sorted(self.notes):
                terminalreporter.write_line(f"Note: {note}.")
            return
        order = {name: place for place, name in enumerate(CLAIMS)}
        rows = [
            row | {"proof": "proved"} if key in self.proved and row["verdict"] == Status.HELD else row
            for key, row in sorted(
                self.rows.items(), key=lambda item: (order.get(item[0][0], len(order)), item[0])
            )
        ]
        terminalreporter.section("claims")
        for line in [*(f"Note: {note}." for note in sorted(self.notes)), results_table(rows)]:
            terminalreporter.write_line(line)
        if proved := sum(bool(row["proof"]) for row in rows):
            terminalreporter.write_line(
                f"{proved} of these {len(rows)} claims are proved for every dimension, by Z3 in this run."
            )
